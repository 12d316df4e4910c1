// The shapes of what the API gives. See docs/reference/web.md.

/**
 * @typedef {{name: string, colour: string, pattern: string}} Led
 * @typedef {{kind: string, since_s: number, strikes: number}} FaultInForce
 * @typedef {{name: string, position_rev: number, speed_rpm: number}} Shaft
 */

/**
 * @typedef {object} Device
 * @property {string} name
 * @property {string} model
 * @property {string} bus
 * @property {?string} shaft
 * @property {?string} parent
 * @property {?string} parent_port
 * @property {?string} label
 * @property {number} [node]
 * @property {boolean} powered
 * @property {string} state
 * @property {boolean} [error]
 * @property {number} [al_status_code]
 * @property {number} [error_register]
 * @property {?number} [position]
 * @property {?number} sensed_rev
 * @property {?number} temperature_c
 * @property {?number} supply_v
 * @property {number} [alarms]
 * @property {number} [warnings]
 * @property {Led[]} [leds]
 * @property {FaultInForce[]} faults
 * @property {{kind: string}[]} coming_faults
 */

/**
 * @typedef {object} Finding
 * @property {string} id
 * @property {number} time_s
 * @property {string} device
 * @property {string[]} objects
 * @property {string} master_did
 * @property {string} consequence
 * @property {?string} chapter
 * @property {number} count
 */

/**
 * @typedef {object} Status
 * @property {number} time_s
 * @property {Shaft[]} shafts
 * @property {Device[]} devices
 * @property {Record<string, number>} [ethercat]
 * @property {Record<string, number>} [can]
 * @property {Finding[]} [findings]
 * @property {Record<string, any>} [timing]
 */

/**
 * @typedef {object} FaultKey
 * @property {string} name
 * @property {string} type
 * @property {boolean} [required]
 * @property {string} [default]
 * @property {string} meaning
 * @property {string[]} [choices]
 */

/**
 * @typedef {object} FaultKind
 * @property {string} kind
 * @property {string} stage
 * @property {'lasts' | 'strikes' | 'happens'} nature
 * @property {string} summary
 * @property {string} [occasion]
 * @property {FaultKey[]} keys
 */

/**
 * @typedef {object} Bench
 * @property {number} started_ms
 * @property {{name: string, faults: number[]}[]} devices
 * @property {FaultKind[]} faults
 */

/**
 * @typedef {object} BenchEvent
 * @property {number} time_s
 * @property {string} source
 * @property {string} kind
 * @property {string} text
 * @property {string} [name]
 * @property {number} [code]
 */

/**
 * @typedef {object} DictionaryRow
 * @property {string} object
 * @property {string} name
 * @property {string} type
 * @property {string} access
 * @property {?(number | string)} value
 * @property {string} [hex]
 */

export {};
