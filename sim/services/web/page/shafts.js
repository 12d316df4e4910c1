// Each shaft as a dial, with its controls.
import {send} from './api.js';
import {byId, fixed, make, onSubmit, setText} from './dom.js';

/** @typedef {import('./types.js').Shaft} Shaft */

const RAMP = '0.5 s';
const POSITIONING = {speed: '600 rpm', acceleration: '50 rev/s2'};
const JOGS = ['0.1 deg', '1 deg', '10 deg', '90 deg', '1 rev', '10 rev'];

/** The needle runs on between two statuses, but not for long. */
const COAST_MS = 400;

/**
 * @param {string} text
 * @param {string} title
 * @param {() => unknown} action
 */
function makeButton(text, title, action) {
  const button = make('button', {type: 'button', title}, text);

  button.addEventListener('click', action);
  return button;
}

/**
 * @param {string} name
 * @param {HTMLElement} control
 * @param {string} unit
 * @param {HTMLElement[]} buttons
 */
function makeRow(name, control, unit, ...buttons) {
  control.setAttribute('aria-label', unit ? `${name} in ${unit}` : name);
  return make('form', {class: `row ${name.toLowerCase()}`}, make('span', {class: 'name'}, name),
    control, make('span', {class: 'unit'}, unit), ...buttons);
}

/**
 * @param {Shaft} first
 * @param {HTMLElement} place
 */
function makeControls({name: shaft, speed_rpm: rpm}, place) {
  const number = {type: 'number', step: 'any', required: ''};
  const speed = make('input', {...number, value: String(Math.round(rpm) || 60)});
  const position = make('input', {...number, value: '0'});
  const jog = make('select', {}, ...JOGS.map((step) => make('option', {}, step)));
  const move = (/** @type {object} */ keys) => send({move: {shaft, ...keys}}, place);
  const put = () => send({set: {shaft, position: `${position.value} rev`}}, place);
  const rows = [
    makeRow('Speed', speed, 'rpm', make('button', {title: 'Ramp to this speed'}, 'Run'),
      makeButton('Stop', 'Ramp to a stop', () => move({speed: '0 rpm', over: RAMP}))),
    makeRow('Position', position, 'rev', make('button', {title: 'Move there, and stop'}, 'Go'),
      makeButton('Put', 'Set the angle without a move', () => position.reportValidity() && put())),
    makeRow('Jog', jog, '',
      makeButton('−', 'Jog backwards', () => move({by: `-${jog.value}`, ...POSITIONING})),
      makeButton('+', 'Jog forwards', () => move({by: jog.value, ...POSITIONING}))),
  ];

  jog.value = '10 deg';
  onSubmit(rows[0], () => move({speed: `${speed.value} rpm`, over: RAMP}));
  onSubmit(rows[1], () => move({to: `${position.value} rev`, ...POSITIONING}));
  return rows;
}

/** @param {Shaft} first */
function makeShaft(first) {
  const needle = make('div', {class: 'needle'});
  const [position, speed] = [make('p', {class: 'turns'}), make('p', {class: 'rpm'})];
  const element = make('div', {'class': 'shaft', 'role': 'group', 'aria-label': first.name});

  element.append(
    make('div', {class: 'face'}, make('div', {class: 'dial'}, needle),
      make('div', {}, make('h2', {}, first.name), position, speed)),
    ...makeControls(first, element), make('p', {class: 'refusal', role: 'alert'}));
  byId('shafts').append(element);
  return {needle, position, speed, latest: first};
}

/**
 * @param {import('./types.js').Status} first
 * @returns {(status: import('./types.js').Status) => void}
 */
export function createShafts(first) {
  const used = new Set(first.devices.map((device) => device.shaft));

  // The first shaft exists even if nobody has asked for it.
  const shown = (/** @type {Shaft[]} */ shafts) =>
    shafts.filter((shaft, number) => number > 0 || used.has(shaft.name));
  const dials = shown(first.shafts).map(makeShaft);
  const calm = matchMedia('(prefers-reduced-motion: reduce)');
  let heardMs = performance.now();

  // Half the usual frame rate is smooth enough, and halves the work of a PC without a GPU.
  function turnNeedles() {
    const minutes = calm.matches ? 0 : Math.min(performance.now() - heardMs, COAST_MS) / 60000;

    for (const {needle, latest} of dials) {
      const turns = (latest.position_rev + latest.speed_rpm * minutes) % 1;

      needle.style.transform = `rotate(${turns.toFixed(4)}turn)`;
    }
    setTimeout(() => requestAnimationFrame(turnNeedles), 20);
  }

  turnNeedles();
  return (status) => {
    heardMs = performance.now();
    shown(status.shafts).forEach((shaft, number) => {
      dials[number].latest = shaft;
      setText(dials[number].position, `${fixed(shaft.position_rev, 4)} rev`);
      setText(dials[number].speed, `${fixed(shaft.speed_rpm, 1)} rpm`);
    });
  };
}
