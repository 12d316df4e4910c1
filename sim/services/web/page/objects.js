// The object dictionary of the chosen device, with live values.
import {get} from './api.js';
import {byId, inputById, make, matches, refill, setText} from './dom.js';
import {downloadCsv} from './files.js';

/** @typedef {import('./types.js').DictionaryRow} DictionaryRow */

const PERIOD_MS = 250;

/** @param {DictionaryRow} row */
function makeRow({object, name, type, access}) {
  return make('tr', {}, make('td', {}, object), make('td', {}, name), make('td', {class: 'number'}),
    make('td', {class: 'number quiet'}), make('td', {}, type), make('td', {}, access));
}

/** @returns {(device: string) => Promise<void>} */
export function createObjects() {
  const table = /** @type {HTMLTableSectionElement} */ (byId('object-rows'));
  /** @type {DictionaryRow[]} */
  let rows = [];
  let latest = {device: '', timeMs: 0};

  function found() {
    const search = inputById('object-search').value.replace(/\b0x/gi, '').replace(/h?:/gi, 'h:');
    let objectName = '';

    // A sub-index is also found by the name of its object.
    return rows.filter(({object, name}) => {
      objectName = object.endsWith(':00') ? name : objectName;
      return matches(`${object} ${objectName} ${name}`, search);
    });
  }

  function show() {
    const shown = found();

    refill(table, [latest.device, shown.map(({object}) => object)], () => shown.map(makeRow));
    shown.forEach(({value, hex}, number) => {
      setText(table.rows[number].cells[2], value === null ? '–' : String(value));
      setText(table.rows[number].cells[3], hex || '');
    });
    setText(byId('object-count'), shown.length === 1 ? '1 entry' : `${shown.length} entries`);
  }

  byId('object-search').addEventListener('input', show);
  byId('objects-csv').addEventListener('click', () => downloadCsv('encsim-objects.csv', [
    ['device', 'object', 'name', 'type', 'access', 'value'],
    ...found().map((row) => [latest.device, row.object, row.name, row.type, row.access, row.value]),
  ]));

  return async (device) => {
    const isFresh = device === latest.device && performance.now() < latest.timeMs + PERIOD_MS;

    if (!byId('objects').hidden && !isFresh) {
      latest = {device, timeMs: performance.now()};
      rows = (await get(`objects?device=${device}`)).objects;
      show();
    }
  };
}
