// Polls the status, and passes it to each part of the page.
import {createActions} from './actions.js';
import {TokenNeeded, get, getScenario, hasToken, keepToken} from './api.js';
import {createBuses, isEncoder} from './buses.js';
import {byId, inputById, onSubmit, setText} from './dom.js';
import {createFeed} from './feed.js';
import {download} from './files.js';
import {showFindings} from './findings.js';
import {createLog} from './log.js';
import {createObjects} from './objects.js';
import {createPlots} from './plots.js';
import {createShafts} from './shafts.js';
import {createTabs} from './tabs.js';
import {showTiming} from './timing.js';

/** @typedef {import('./types.js').Status} Status */

const PAUSE_MS = 100;
const RETRY_MS = 500;

/** @param {number} ms */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @param {boolean} live */
function showLink(live) {
  document.body.classList.toggle('gone', !live);
  document.querySelectorAll('fieldset').forEach((controls) => controls.disabled = !live);
  document.title = live ? 'encsim' : 'encsim: gone';
  byId('gone').hidden = live;
  byId('link').className = `badge ${live ? 'good' : 'bad'}`;
  setText(byId('link'), live ? 'Live' : 'Gone');
}

/**
 * @param {import('./types.js').Bench} bench
 * @param {Status} first
 * @returns {(status: Status) => Promise<void>}
 */
function createPage(bench, first) {
  const names = first.devices.map(({name}) => name);
  let chosen = names[0];
  let latest = first;

  byId('bench').hidden = byId('save').hidden = false;
  createTabs();

  const showBuses = createBuses(first, (name) => {
    chosen = name;
    showChosen();
  });
  const [showShafts, showActions] = [createShafts(first), createActions(bench)];
  const [showPlots, showLog, showObjects] = [createPlots(), createLog(), createObjects()];
  const feed = createFeed(names);

  function showChosen() {
    const device = latest.devices[names.indexOf(chosen)];

    document.querySelectorAll('.chosen').forEach((place) => setText(place, chosen));
    showActions(device);
    byId('plots').hidden = !isEncoder(device);
    byId('no-plots').hidden = isEncoder(device);
    showPlots(chosen);
  }

  byId('log').addEventListener('input', showLog);
  byId('log-tab').addEventListener('click', showLog);
  return (status) => {
    const trouble = feed(chosen);

    latest = status;
    setText(byId('clock'), `${status.time_s.toFixed(1)} s`);
    showBuses(status);
    showShafts(status);
    showChosen();
    if (trouble) {
      setText(byId('marks'), `The plots and the log have stopped: ${trouble}`);
    }
    showLog();
    showFindings(status.findings || []);
    showTiming(status.timing);
    return showObjects(chosen);
  };
}

/**
 * Ends only by an error. A large bench is asked less often.
 * @param {(status: Status) => Promise<void>} show
 */
async function follow(show) {
  for (;;) {
    const beganMs = performance.now();
    const status = await get('status');

    showLink(true);
    await show(status);
    await sleep(Math.max(PAUSE_MS, Math.min(2 * (performance.now() - beganMs), 2000)));
  }
}

function askForToken() {
  byId('bench').hidden = byId('gone').hidden = byId('link').hidden = true;
  byId('login').hidden = false;
  setText(byId('login-hint'), hasToken() ? 'That token is wrong.' :
    'Enter the one that encsim was started with.');
  byId('token').focus();
}

async function run() {
  /** @type {?{started: number, show: (status: Status) => Promise<void>}} */
  let page = null;

  for (;; await sleep(RETRY_MS)) {
    try {
      const bench = await get('bench');

      if (page && page.started !== bench.started_ms) {
        return location.reload();
      }
      page = page || {started: bench.started_ms, show: createPage(bench, await get('status'))};
      await getScenario();
      await follow(page.show);
    } catch (error) {
      if (error instanceof TokenNeeded) {
        return askForToken();
      }
      console.warn(error);
      showLink(false);
    }
  }
}

// What follows a # is never sent, and it leaves the address bar here.
if (location.hash.startsWith('#token=')) {
  keepToken(location.hash.slice('#token='.length));
  history.replaceState(null, '', location.pathname);
}
onSubmit(byId('login'), () => {
  keepToken(inputById('token').value.trim());
  location.reload();
});
byId('save').addEventListener('click', async () => download('by-hand.yaml', await getScenario()));
run();
