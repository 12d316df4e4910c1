// One plot, drawn by dygraphs. Its caption is ours, as dygraphs writes its legend as HTML.
import {byId, fixed, make, setText} from './dom.js';

/**
 * @typedef {(number | null)[]} Row a sample; the first column is the time
 * @typedef {{label: string, from: number, to: number, alarm: boolean}} Mark
 * @typedef {{label: string, column: number, colour: string, onRight?: boolean}} Series
 * @typedef {{name: string, scale: number, digits: number}} Unit
 * @typedef {{toDomXCoord: (x: number) => number, updateOptions: (options: object) => void}} Graph
 * @typedef {{x: number, y: number, w: number, h: number}} Area
 */

/**
 * @typedef {object} ChartSetup
 * @property {string} title
 * @property {Series[]} series
 * @property {(largest: number) => Unit} unitFor by the first series
 * @property {(extents: number[][]) => number[]} [rangeFor] by those of the series
 */

/**
 * @type {{PLUGINS: object[], Plugins: {Legend: object},
 *         new (place: HTMLElement, rows: Row[], options: object): Graph}}
 */
const Dygraph = Reflect.get(window, 'Dygraph');

Dygraph.PLUGINS = Dygraph.PLUGINS.filter((plugin) => plugin !== Dygraph.Plugins.Legend);

const LABEL_HEIGHT = 13;

/** @param {string} name */
function themeColour(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
}

/**
 * @param {CanvasRenderingContext2D} canvas
 * @param {Area} area
 * @param {Graph} graph
 * @param {Mark[]} marks
 */
function drawMarks(canvas, area, graph, marks) {
  const lineEnds = [0, 0, 0];
  const placed = marks.map((mark) => ({
    ...mark,
    left: Math.max(graph.toDomXCoord(mark.from), area.x),
    right: Math.min(graph.toDomXCoord(mark.to), area.x + area.w),
  })).filter(({left, right}) => left <= right);
  const [fault, faultText, alarm] = ['fault', 'warn', 'bad'].map(themeColour);

  // As one shape, faults that overlap do not darken each other.
  canvas.save();
  canvas.beginPath();
  placed.forEach(({left, right}) => canvas.rect(left, area.y, right - left, area.h));
  canvas.fillStyle = `${fault}33`;
  canvas.fill();
  canvas.font = '11px sans-serif';
  for (const mark of placed) {
    const width = canvas.measureText(mark.label).width;
    const start = Math.min(mark.left + 4, area.x + area.w - width);
    const line = lineEnds.findIndex((end) => end < start);

    canvas.fillStyle = mark.alarm ? alarm : fault;
    canvas.fillRect(mark.left, area.y, 1.5, area.h);
    if (line >= 0) {
      canvas.fillStyle = mark.alarm ? alarm : faultText;
      canvas.fillText(mark.label, start, area.y + LABEL_HEIGHT * (line + 1));
      lineEnds[line] = start + width + 4;
    }
  }
  canvas.restore();
}

/** @param {number} value */
function tickText(value) {
  return String(Number(value.toPrecision(12)));
}

/**
 * The least and the greatest value in a column.
 * @param {Row[]} rows
 * @param {number} column
 */
function extentOf(rows, column) {
  const extent = [Infinity, -Infinity];

  for (const {[column]: value} of rows) {
    if (value !== null) {
      extent[0] = Math.min(extent[0], value);
      extent[1] = Math.max(extent[1], value);
    }
  }
  return extent;
}

/** @param {number[][]} extents */
function unionOf(extents) {
  return [Math.min(...extents.map(([low]) => low)), Math.max(...extents.map(([, high]) => high))];
}

/**
 * Leaves room above the curves for the labels of the marks.
 * @param {number[]} range
 */
function padded([low, high]) {
  if (low < high) {
    return [low - 0.08 * (high - low), high + 0.32 * (high - low)];
  }
  return low === high ? [low - 2.5, high + 3] : [-2.5, 3];
}

/**
 * @param {number[]} left
 * @param {number[]} right
 */
function axesFor(left, right) {
  const ticks = {axisLabelFormatter: tickText, pixelsPerLabel: 22, independentTicks: true};

  return {
    x: {axisLabelFormatter: (/** @type {number} */ s) => `${tickText(s)} s`, pixelsPerLabel: 45},
    y: {...ticks, valueRange: padded(left), axisLabelWidth: 68},
    y2: {...ticks, valueRange: padded(right), axisLabelWidth: 44},
  };
}

/** @param {Series[]} series */
function styleOf(series) {
  return {
    labels: ['time', ...series.map(({label}) => label)],
    series: Object.fromEntries(series.map(({label, colour, onRight}) => [label, {
      color: themeColour(colour), strokeWidth: colour === 'true' ? 3.5 : 1.25,
      axis: onRight ? 'y2' : 'y1',
    }])),
    gridLineColor: themeColour('true'),
    gridLineWidth: 0.15,
    axisLineColor: themeColour('true'),
    axisLabelFontSize: 11,
    rightGap: 14,
  };
}

/**
 * @param {ChartSetup} setup
 * @param {(from: number, to: number) => void} zoomed
 * @returns {(rows: Row[], marks: Mark[], range: number[]) => void}
 */
export function createChart({title, series, unitFor, rangeFor = unionOf}, zoomed) {
  const heading = make('b');
  const readouts = series.map(() => make('span', {class: 'series'}));
  const place = make('div', {'class': 'chart', 'role': 'img', 'aria-label': `Plot: ${title}`});
  let unit = unitFor(0);
  let pointed = false;
  /** @type {Mark[]} */
  let marked = [];

  /** @param {(number | null)[]} values */
  const readOut = (values) => values.forEach((value, number) => setText(readouts[number],
    `${series[number].label} ${fixed(value, unit.digits)}`));

  series.forEach(({colour}, n) => readouts[n].style.setProperty('--colour', `var(--${colour})`));
  byId('plots').append(make('figure', {}, make('figcaption', {}, heading, ...readouts), place));

  const graph = new Dygraph(place, [[0, ...series.map(() => null)]], {
    ...styleOf(series),
    axes: axesFor([0, 0], [0, 0]),
    zoomCallback: zoomed,
    /** @type {(canvas: CanvasRenderingContext2D, area: Area, self: Graph) => void} */
    underlayCallback: (canvas, area, self) => drawMarks(canvas, area, self, marked),
    /** @type {(event: Event, time: number, points: {yval: ?number}[]) => void} */
    highlightCallback: (_event, _time, points) => readOut(points.map(({yval}) => yval)),
  });

  place.addEventListener('mouseenter', () => pointed = true);
  place.addEventListener('mouseleave', () => pointed = false);
  matchMedia('(prefers-color-scheme: dark)')
    .addEventListener('change', () => graph.updateOptions(styleOf(series)));

  return (rows, marks, range) => {
    const seen = rows.filter(([time]) => Number(time) >= range[0] && Number(time) <= range[1]);
    const extents = series.map(({column}) => extentOf(seen, column));

    unit = unitFor(Math.max(-extents[0][0], extents[0][1]));

    const scaled = (/** @type {?number} */ value) => value === null ? null : value * unit.scale;
    const file = rows.map((row) => [row[0], ...series.map(({column}) => scaled(row[column]))]);
    const left = rangeFor(extents.filter((_, number) => !series[number].onRight));
    const axes = axesFor(left.map((value) => value * unit.scale), extents[extents.length - 1]);

    marked = marks;
    setText(heading, unit.name ? `${title} [${unit.name}]` : title);
    if (!pointed) {
      readOut(series.map(({column}) => seen.length ? scaled(seen[seen.length - 1][column]) : null));
    }
    graph.updateOptions({file, axes, dateWindow: range});
  };
}
