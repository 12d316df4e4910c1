// Faults, power and temperature of the chosen device.
import {send} from './api.js';
import {isEncoder} from './buses.js';
import {byId, fixed, inputById, make, onSubmit, refill, setText} from './dom.js';

/** @typedef {import('./types.js').Device} Device */
/** @typedef {import('./types.js').FaultKey} FaultKey */
/** @typedef {import('./types.js').FaultKind} FaultKind */

/** @type {Record<string, string>} */
const EXAMPLES = {
  time: '200 ms', angle: '90 deg', speed: '60 rpm', ratio: '50 %', temperature: '95 C',
  voltage: '12 V', field: '10 mT', number: '3', object: '6004h',
};

/** @param {FaultKey} key */
function makeField(key) {
  const choices = key.choices && [...key.required || key.default ? [] : [''], ...key.choices];
  const control = choices ?
    make('select', {name: key.name}, ...choices.map((choice) => make('option', {}, choice))) :
    make('input', {name: key.name, placeholder: `as in ${EXAMPLES[key.type]}`, size: '8'});

  control.required = Boolean(key.required);
  if (key.default) {
    control.value = key.default;
  }
  return make('label', {}, key.name, control, make('small', {}, key.meaning));
}

/**
 * The keys that every kind takes.
 * @param {FaultKind} kind
 * @returns {FaultKey[]}
 */
function scheduleOf(kind) {
  const counted = kind.nature === 'strikes' ? kind.occasion : 'repeats';

  return [
    {name: 'after', type: 'time', meaning: 'Delay of its start'},
    {name: 'every', type: 'time', meaning: 'Period of its repeats'},
    {name: 'count', type: 'number', meaning: `Ends after this number of ${counted}`},
    {name: 'probability', type: 'ratio', meaning: `Share of the ${counted}`},
  ];
}

/** @param {FaultKind} kind */
function showKind(kind) {
  const duration = {name: 'for', type: 'time', meaning: 'If empty, until it is cleared'};
  const keys = kind.nature === 'happens' ? kind.keys : [...kind.keys, duration];

  setText(byId('kind-summary'), kind.summary);
  byId('kind-keys').replaceChildren(...keys.map(makeField));
  byId('schedule').replaceChildren(...scheduleOf(kind).map(makeField));
  byId('actions').querySelectorAll('.refusal').forEach((line) => setText(line, ''));
}

/** @param {FaultKind[]} kinds */
function offerKinds(kinds) {
  const list = inputById('kind');
  const before = list.value;
  const stages = [...new Set(kinds.map((kind) => kind.stage))];

  list.replaceChildren(...stages.map((label) => make('optgroup', {label},
    ...kinds.filter((kind) => kind.stage === label).map(({kind}) => make('option', {}, kind)))));
  if (kinds.some(({kind}) => kind === before)) {
    list.value = before;
  }
  list.onchange = () => kinds.filter(({kind}) => kind === list.value).forEach(showKind);
  list.dispatchEvent(new Event('change'));
}

/** @param {string} device */
function startFault(device) {
  const form = /** @type {HTMLFormElement} */ (byId('fault'));
  const given = [...new FormData(form)].filter(([, value]) => String(value).trim() !== '');

  send({fault: {device, kind: inputById('kind').value, ...Object.fromEntries(given)}}, form);
}

/**
 * @param {string} device
 * @param {string} kind
 */
function makeFaultInForce(device, kind) {
  const clear = make('button', {'aria-label': `Clear ${kind}`}, 'Clear');

  clear.addEventListener('click', () => {
    send({clear: {device, kind}}, byId('fault'));
    byId('start').focus({preventScroll: true});
  });
  return make('li', {class: 'row'},
    make('span', {class: 'grow'}, make('b', {}, kind), ' ', make('small')), clear);
}

/** @param {Device} device */
function showFaultsInForce({name, faults, coming_faults: coming}) {
  const list = byId('in-force');
  const kinds = [...faults, ...coming].map(({kind}) => kind).sort();

  refill(list, [name, kinds], () => kinds.map((kind) => makeFaultInForce(name, kind)));
  list.querySelectorAll('small').forEach((note, number) => {
    const fault = faults.find(({kind}) => kind === kinds[number]);
    const strikes = fault && fault.strikes > 0 ? `, strikes: ${fault.strikes}` : '';

    setText(note, fault ? `since ${fault.since_s.toFixed(1)} s${strikes}` : 'scheduled');
  });
}

/**
 * @param {import('./types.js').Bench} bench
 * @returns {(device: Device) => void}
 */
export function createActions(bench) {
  const place = byId('surroundings');
  let device = '';
  let powered = true;

  onSubmit(byId('fault'), () => startFault(device));
  byId('clear-all').addEventListener('click', () => send({clear: {device}}, byId('fault')));
  byId('power').addEventListener('click',
    () => send({power: {device, state: powered ? 'off' : 'on'}}, place));
  onSubmit(byId('supply'),
    () => send({set: {device, supply: `${inputById('volts').value} V`}}, place));
  onSubmit(byId('temperature'),
    () => send({set: {device, temperature: `${inputById('degrees').value} C`}}, place));

  return (chosen) => {
    if (chosen.name !== device) {
      offerKinds(bench.devices.filter(({name}) => name === chosen.name)
        .flatMap(({faults}) => faults.map((number) => bench.faults[number])));
    }
    device = chosen.name;
    powered = chosen.powered;
    showFaultsInForce(chosen);
    setText(byId('powered'), powered ? 'on' : 'off');
    setText(byId('power'), powered ? 'Switch off' : 'Switch on');
    byId('supply').hidden = byId('temperature').hidden = !isEncoder(chosen);
    setText(byId('supply-now'), `${fixed(chosen.supply_v, 1)} V`);
    setText(byId('temperature-now'), `${fixed(chosen.temperature_c, 1)} °C`);
  };
}
