// What the bits of the alarms (6503h) and the warnings (6505h) mean, by each family's manual.

/** @typedef {Record<number, string>} Bits */

/** @type {Record<string, {alarms: Bits, warnings: Bits}>} */
const FAMILIES = {
  'hengstler-ac58': {
    alarms: {0: 'position error'},
    warnings: {
      0: 'speed limit', 2: 'CPU watchdog', 3: 'operating time', 14: 'synchronisation',
      15: 'temperature limit',
    },
  },
  'kuebler-58': {
    alarms: {0: 'position error', 1: 'hardware check'},
    warnings: {0: 'overspeed', 2: 'watchdog', 3: 'operating time'},
  },
  'baumer-eam580rs': {
    alarms: {
      0: 'position error type 1', 1: 'commissioning diagnostics', 12: 'data integrity',
      13: 'general hardware', 14: 'data acquisition', 15: 'position error type 2',
    },
    warnings: {
      2: 'CPU watchdog', 4: 'battery charge', 12: 'data integrity', 13: 'general hardware',
      14: 'data acquisition',
    },
  },
  'baumer-eb360': {
    alarms: {
      0: 'position', 1: 'commissioning diagnostics', 12: 'position not valid', 15: 'battery empty',
    },
    warnings: {
      0: 'frequency exceeded', 2: 'CPU watchdog', 3: 'operating time', 4: 'battery charge',
      12: 'mounting error', 13: 'multiturn system', 14: 'singleturn system',
      15: 'multiturn supervision',
    },
  },
};

/**
 * @param {import('./types.js').Device} device
 * @param {'alarms' | 'warnings'} word
 */
export function namesOfBits(device, word) {
  const family = Object.keys(FAMILIES).find((name) => device.model.startsWith(name));
  const names = family ? FAMILIES[family][word] : {};

  return [...Array(16).keys()].filter((bit) => (device[word] || 0) >> bit & 1)
    .map((bit) => names[bit] || `bit ${bit}`);
}
