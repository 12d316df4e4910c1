// Each bus, with its devices in cable order, and its branches indented.
import {namesOfBits} from './alarms.js';
import {byId, fixed, hex, make, refill, setText} from './dom.js';

/** @typedef {import('./types.js').Device} Device */
/** @typedef {import('./types.js').Status} Status */

/** @param {Device} device */
export function isEncoder(device) {
  return device.temperature_c !== null;
}

/** @param {Device} device */
function stateBadge(device) {
  const running = device.state === 'op' || device.state === 'operational';
  const tone = device.error ? 'bad' : running ? 'good' : device.powered ? 'warn' : '';
  const state = device.bus === 'ethercat' && device.powered ? device.state.toUpperCase() :
    device.state;

  return {tone, text: device.error ? `${state}, error` : state};
}

/**
 * @param {Device} device
 * @returns {string[][]} the tone and the text of each
 */
function troublesOf(device) {
  const {al_status_code: code, error_register: register} = device;

  return [
    ...code ? [['bad', `AL status code ${hex(code, 4)}`]] : [],
    ...register ? [['bad', `error register ${hex(register, 2)}`]] : [],
    ...namesOfBits(device, 'alarms').map((name) => ['bad', `alarm: ${name}`]),
    ...namesOfBits(device, 'warnings').map((name) => ['warn', `warning: ${name}`]),
    ...device.faults.map((fault) => ['warn', `fault: ${fault.kind}`]),
  ];
}

/** @param {import('./types.js').Led} led */
function makeLamp({name, colour, pattern}) {
  const meaning = `${name} LED: ${pattern === 'off' ? pattern : `${colour}, ${pattern}`}`;
  const light = make('span',
    {'class': 'led', 'data-name': name, 'data-colour': colour, 'data-pattern': pattern});

  return make('span', {'class': 'lamp', 'role': 'img', 'title': meaning, 'aria-label': meaning},
    make('span', {class: 'socket'}, light), name, make('i', {}, pattern));
}

/**
 * The families' speed objects differ in their units, and saturate; so the speed is computed from
 * what the encoder senses.
 * @returns {(turns: ?number, time: number) => ?number} in rpm
 */
function makeTachometer() {
  /** @type {{turns: ?number, time: number, rpm: ?number}} */
  let latest = {turns: null, time: 0, rpm: null};

  return (turns, time) => {
    if (turns === null || latest.turns === null) {
      latest = {turns, time, rpm: null};
    } else if (time - latest.time > 0.4) {
      latest = {turns, time, rpm: 60 * (turns - latest.turns) / (time - latest.time)};
    }
    return latest.rpm;
  };
}

/**
 * @param {Device} first
 * @param {number} number
 * @param {boolean} inTree
 * @param {(name: string) => void} choose
 */
function makeCard(first, number, inTree, choose) {
  const {name, model, shaft, label, parent, parent_port: port} = first;
  const id = `encoder-${number}`;
  const radio = make('input', {type: 'radio', name: 'encoder', id});
  const [state, about] = [make('span'), make('small')];
  const [position, speed] = [make('span', {class: 'position'}), make('span', {class: 'speed'})];
  const tachometer = makeTachometer();
  const [lamps, troubles] = [make('span', {class: 'bar'}), make('span', {class: 'bar'})];
  const element = make('li', {'data-name': name}, radio,
    make('label', {class: 'encoder', for: id},
      make('span', {class: 'bar'}, make('b', {}, name), state),
      ...label ? [make('span', {class: 'label'}, label)] : [], about,
      make('span', {class: 'readings', ...isEncoder(first) ? {} : {hidden: ''}},
        make('span', {title: 'Object 6004h'}, make('small', {}, 'Position'), position),
        make('span', {title: 'By the change of its position'}, speed, make('small', {}, ' rpm'))),
      lamps, troubles));

  radio.checked = number === 0;
  radio.addEventListener('change', () => choose(name));

  /**
   * @param {Device} device
   * @param {number} time
   */
  function show(device, time) {
    const badge = stateBadge(device);
    const list = troublesOf(device);
    const leds = device.leds || [];

    element.classList.toggle('cut', device.faults.some((fault) => fault.kind === 'link-down'));
    state.className = `state badge last ${badge.tone}`;
    setText(state, badge.text);
    setText(about, [model !== name && model, device.node && `node ${device.node}`,
      inTree && parent && `at port ${port} of ${parent}`, shaft && `on ${shaft}`,
      isEncoder(device) && `${fixed(device.temperature_c, 0)} °C`].filter(Boolean).join(' · '));
    setText(position, fixed(device.position, 0));
    setText(speed, fixed(tachometer(device.sensed_rev, time), 1));
    lamps.hidden = leds.length === 0;
    refill(lamps, leds, () => leds.map(makeLamp));
    refill(troubles, list,
      () => list.map(([tone, text]) => make('span', {class: `badge ${tone}`}, text)));
  }
  return {element, show};
}

/**
 * A slave's last child continues its cable. Each earlier child starts a branch.
 * @param {Device[]} devices of one bus, in the order in which a frame meets them
 * @param {HTMLElement[]} cards
 */
function makeCable(devices, cards) {
  const trunk = make('ol', {class: 'cable'});
  const lastChildren = new Map(devices.map(({name, parent}) => [parent, name]));
  /** @type {Map<?string, HTMLElement>} */
  const cables = new Map();

  devices.forEach(({name, parent}, number) => {
    let cable = cables.get(parent) || trunk;

    if (parent && lastChildren.get(parent) !== name) {
      cable = cable.appendChild(make('li', {class: 'branch'}))
        .appendChild(make('ol', {class: 'cable'}));
    }
    cable.append(cards[number]);
    cables.set(name, cable);
  });
  return trunk;
}

/**
 * @param {Status} first
 * @param {(name: string) => void} choose
 * @returns {(status: Status) => void}
 */
export function createBuses(first, choose) {
  const parents = first.devices.map(({parent}) => parent).filter(Boolean);
  const inTree = new Set(parents).size < parents.length;
  const cards = first.devices.map((device, number) => makeCard(device, number, inTree, choose));
  const buses = /** @type {const} */ ([['ethercat', 'EtherCAT', 'ethercat'],
    ['canopen', 'CANopen', 'can']]).map(([bus, title, key]) => {
    const members = cards.filter((_, number) => first.devices[number].bus === bus);
    const counters = make('span', {class: 'quiet'});

    if (members.length > 0) {
      byId('buses').append(make('div', {class: 'bus'},
        make('div', {class: 'bar'}, make('h2', {}, title), counters),
        makeCable(first.devices.filter((device) => device.bus === bus),
          members.map((card) => card.element))));
    }
    return {key, counters};
  });

  return (status) => {
    status.devices.forEach((device, number) => cards[number].show(device, status.time_s));
    for (const {key, counters} of buses) {
      const counts = Object.entries(status[key] || {}).filter(([, count]) => count > 0);

      setText(counters,
        counts.map(([what, count]) => `${count} ${what}`).join(' · ') || 'no frames yet');
    }
  };
}
