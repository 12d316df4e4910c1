// The plots of the chosen encoder, with its faults and emergencies marked.
import {createChart} from './chart.js';
import {byId, hex, inputById, setText} from './dom.js';

/** @typedef {import('./chart.js').Row} Row */
/** @typedef {import('./chart.js').Mark} Mark */

const KEPT_S = 120;
const GAP_S = 0.2;
const REDRAW_MS = 180;
const MOST_MARKS = 500;
const [TRUE_REV, SENSED_REV, TRUE_RPM, SENSED_RPM, ERROR_DEG, POSITION, SPEED] =
  [1, 2, 3, 4, 5, 6, 7];

/** @type {(ofTrue: number, ofReported: number) => import('./chart.js').Series[]} */
const pair = (ofTrue, ofReported) => [{label: 'true', column: ofTrue, colour: 'true'},
  {label: 'reported', column: ofReported, colour: 'reported'}];

/**
 * Neither noise nor the spike of a jump may take up the whole plot.
 * @param {number[][]} extents
 */
function speedRange([[least, most], [low, high]]) {
  const top = Math.max(-least, most);
  const [margin, reach] = [top / 20 + 1, 1.5 * top + 60];

  return [Math.max(Math.min(least - margin, low), -reach),
    Math.min(Math.max(most + margin, high), reach)];
}

/** @type {import('./chart.js').ChartSetup[]} */
const CHARTS = [
  {
    title: 'Position', series: pair(TRUE_REV, SENSED_REV),
    rangeFor: ([truth, sensed]) =>
      [Math.min(truth[0] - 0.01, sensed[0]), Math.max(truth[1] + 0.01, sensed[1])],
    unitFor: () => ({name: 'rev', scale: 1, digits: 4}),
  },
  {
    title: 'Speed', series: pair(TRUE_RPM, SENSED_RPM), rangeFor: speedRange,
    unitFor: () => ({name: 'rpm', scale: 1, digits: 1}),
  },
  {
    title: 'Error', series: [{label: 'reported − true', column: ERROR_DEG, colour: 'reported'}],
    unitFor: (degrees) => degrees < 0.1 ? {name: 'arcsec', scale: 3600, digits: 1} :
      degrees < 720 ? {name: 'deg', scale: 1, digits: 3} : {name: 'rev', scale: 1 / 360, digits: 3},
  },
  {
    title: 'In its objects', series: [{label: 'position', column: POSITION, colour: 'reported'},
      {label: 'speed', column: SPEED, colour: 'second', onRight: true}],
    unitFor: () => ({name: '', scale: 1, digits: 0}),
  },
];

/** @type {Map<string, Row[]>} */
const samples = new Map();
/** @type {Map<string, Mark[]>} */
const marks = new Map();

/** @param {Row} row */
const timeOf = (row) => Number(row[0]);

/** @param {number} time */
const emptyRow = (time) => [time, ...Array(SPEED).fill(null)];

/** @param {{device: string, row: Row}} sample */
export function addSample({device, row}) {
  const rows = samples.get(device) || [];
  const latest = rows.length > 0 ? timeOf(rows[rows.length - 1]) : -Infinity;

  if (rows.length > 0 && timeOf(row) > latest + GAP_S) {
    rows.push(emptyRow(latest + GAP_S / 2));
  }
  if (timeOf(row) > latest) {
    rows.push(row);
  }
  while (timeOf(rows[0]) < timeOf(row) - KEPT_S) {
    rows.shift();
  }
  samples.set(device, rows);
}

/** @param {import('./types.js').BenchEvent} event */
export function addMark({source, kind, name, code, time_s: time}) {
  const list = marks.get(source) || [];
  const label = name || 'power off';

  if (kind === 'fault-begins' || kind === 'power-off') {
    list.push({label, from: time, to: Infinity, alarm: false});
  } else if (kind === 'fault-ends' || kind === 'power-on') {
    list.filter((mark) => mark.label === label && mark.to > time).forEach((mark) => mark.to = time);
  } else if (kind === 'emergency') {
    list.push({label: `EMCY ${hex(code || 0, 4)}`, from: time, to: time, alarm: true});
  }
  if (list.length > MOST_MARKS) {
    list.splice(list.findIndex((mark) => mark.to < Infinity), 1);
  }
  marks.set(source, list);
}

/** @param {Mark[]} shown */
function listMarks(shown) {
  const texts = shown.slice(-4).map(({label, from}) => `${label} at ${from.toFixed(3)} s`);

  setText(byId('marks'), texts.length > 0 ? `Marked: ${texts.join(' · ')}` :
    'Faults and emergencies are marked here as they happen.');
}

/** @returns {(device: string) => void} */
export function createPlots() {
  const charts = CHARTS.map((setup) => createChart(setup, zoom));
  /** @type {{device: string, rows: Row[], marks: Mark[]}} */
  let view = {device: '', rows: [], marks: []};
  let paused = false;
  let drawnMs = 0;

  /** @param {boolean} on */
  function pause(on) {
    paused = on;
    setText(byId('pause'), on ? 'Go on' : 'Pause');
  }

  /** @param {number[]} range */
  function draw(range) {
    charts.forEach((chart) => chart(view.rows, view.marks, range));
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  function zoom(from, to) {
    pause(true);
    draw([from, to]);
  }

  byId('pause').addEventListener('click', () => pause(!paused));
  byId('span').addEventListener('change', () => pause(false));
  return (device) => {
    if (device === view.device && (paused || performance.now() < drawnMs + REDRAW_MS)) {
      return;
    }

    const rows = samples.get(device) || [emptyRow(0)];
    const span = Number(inputById('span').value);
    const from = Math.max(timeOf(rows[rows.length - 1]) - span, 0);

    view = {
      device,
      rows: rows.filter((row) => timeOf(row) >= from),
      marks: (marks.get(device) || []).filter((mark) => mark.to >= from),
    };
    pause(false);
    listMarks(view.marks);
    draw([from, from + span]);
    drawnMs = performance.now();
  };
}
