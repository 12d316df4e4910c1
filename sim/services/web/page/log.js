// The log of events.
import {byId, inputById, make, matches} from './dom.js';
import {downloadCsv} from './files.js';

/** @typedef {import('./types.js').BenchEvent} BenchEvent */

/** Of requests and of other events each, so that a busy master pushes out no fault. */
const MOST_KEPT = 2000;
const MOST_SHOWN = 200;

/** @type {{event: BenchEvent, number: number}[][]} */
const [requests, others] = [[], []];
let count = 0;
let changed = true;

/** @param {BenchEvent} event */
export function addToLog(event) {
  const list = event.kind === 'request' ? requests : others;

  list.push({event, number: count++});
  list.splice(0, list.length - MOST_KEPT);
  changed = changed || list === others || inputById('requests').checked;
}

function chosenEvents() {
  const search = inputById('log-search').value;

  return others.concat(inputById('requests').checked ? requests : [])
    .sort((a, b) => a.number - b.number).map(({event}) => event)
    .filter(({source, text}) => matches(`${source} ${text}`, search));
}

/** @param {BenchEvent} event */
function makeRow({kind, time_s: time, source, text}) {
  return make('tr', {class: kind}, make('td', {class: 'number'}, time.toFixed(6)),
    make('td', {class: 'whole'}, source), make('td', {}, text));
}

/** @returns {() => void} */
export function createLog() {
  byId('log').addEventListener('input', () => changed = true);
  byId('log-csv').addEventListener('click', () => downloadCsv('encsim-log.csv', [
    ['time_s', 'source', 'event'],
    ...chosenEvents().map((event) => [event.time_s, event.source, event.text])]));

  return () => {
    if (changed && !byId('log').hidden) {
      changed = false;
      byId('log-rows').replaceChildren(...chosenEvents().slice(-MOST_SHOWN).reverse().map(makeRow));
    }
  };
}
