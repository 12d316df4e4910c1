// Keeps the stream of events open, and passes them to the log and the plots.
import {listen} from './api.js';
import {addToLog} from './log.js';
import {addMark, addSample} from './plots.js';

/** @typedef {import('./types.js').BenchEvent} BenchEvent */

const MOST_PLOTTED = 8;
const RETRY_MS = 1000;

/** A new stream starts with the latest events, which the page may have already. */
let latestId = 0;
let latestTime = 0;

/** @param {string} text */
function note(text) {
  addToLog({time_s: latestTime, source: 'this page', kind: 'note', text});
}

/**
 * @param {string} type
 * @param {any} data
 */
function take(type, data) {
  if (type === 'sample') {
    addSample(data);
  } else if (type === 'dropped') {
    note(`${data.count} events and samples came too fast, and are missing`);
  } else if (type === 'event' && data.id > latestId) {
    latestId = data.id;
    latestTime = data.time_s;
    addToLog(data);
    addMark(data);
  }
}

/**
 * @param {string[]} devices
 * @returns {(chosen: string) => string} opens the stream if need be; tells why there is none
 */
export function createFeed(devices) {
  let plotted = devices.slice(0, MOST_PLOTTED);
  /** @type {?AbortController} */
  let open = null;
  let trouble = '';

  function connect() {
    const own = open = new AbortController();

    listen(plotted, own.signal, (type, data) => {
      trouble = '';
      take(type, data);
    }).catch((error) => trouble = own.signal.aborted ? '' : error.message)
      .then(() => setTimeout(() => open = open === own ? null : open, RETRY_MS));
  }

  return (chosen) => {
    if (!plotted.includes(chosen)) {
      plotted = [...plotted.slice(1), chosen];
      if (open) {
        open.abort();
      }
      connect();
    } else if (!open) {
      connect();
    }
    return trouble;
  };
}
