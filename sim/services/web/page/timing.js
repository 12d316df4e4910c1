// The delays that the host has caused.
import {byId, make, refill} from './dom.js';

/** @type {Record<string, string>} */
const KINDS = {
  ethercat: 'EtherCAT answers', can: 'Reactions to CAN frames', timer: 'Timers',
  stall: 'Pulses of the bus thread',
};
const HEADINGS = ['Count', 'Median [µs]', '99 % [µs]', '99.9 % [µs]', 'Worst [µs]', 'At [s]'];

/**
 * @param {string} kind
 * @param {Record<string, number>} lateness
 */
function makeRow(kind, lateness) {
  const figures = ['median_us', 'p99_us', 'p999_us', 'worst_us', 'worst_at_s']
    .map((key) => lateness[key].toFixed(1));

  return make('tr', {}, make('td', {}, KINDS[kind] || kind),
    ...[String(lateness.count), ...figures].map((text) => make('td', {class: 'number'}, text)));
}

/** @param {Record<string, any>} timing */
function makeTiming(timing) {
  const measured = Object.entries(timing).filter(([, value]) => value && value.count > 0);

  return [
    make('p', {}, 'The delays that this host has caused since the start.'),
    make('table', {},
      make('tr', {}, make('th', {}, 'Of'),
        ...HEADINGS.map((heading) => make('th', {class: 'number'}, heading))),
      ...measured.map(([kind, lateness]) => makeRow(kind, lateness))),
    make('p', {class: 'quiet'},
      timing.realtime ? 'The bus thread polls. ' : 'The bus thread sleeps; --realtime polls. ',
      `Frames that the kernel has dropped: ${timing.kernel_dropped}.`),
  ];
}

/** @param {Record<string, any> | undefined} timing */
export function showTiming(timing) {
  refill(byId('timing'), timing || null, () => timing ? makeTiming(timing) :
    [make('p', {class: 'quiet'}, 'This run does not measure its timing.')]);
}
