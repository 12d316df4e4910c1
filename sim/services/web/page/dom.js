// Makes and changes elements. Strings only ever become text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);

  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * Leaves an unchanged text alone, so that the user can select it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) {
    element.textContent = text;
  }
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuilds the children only if their data has changed, which keeps focus and animations.
 * @param {Element} element
 * @param {unknown} data
 * @param {() => Node[]} makeChildren
 */
export function refill(element, data, makeChildren) {
  const key = JSON.stringify(data);

  if (shown.get(element) !== key) {
    shown.set(element, key);
    element.replaceChildren(...makeChildren());
  }
}

/**
 * @param {HTMLElement} form
 * @param {() => unknown} action
 */
export function onSubmit(form, action) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    action();
  });
}

/**
 * Whether the text has each word of the search, in any letter case.
 * @param {string} text
 * @param {string} search
 */
export function matches(text, search) {
  return search.toLowerCase().split(' ').every((word) => text.toLowerCase().includes(word));
}

/**
 * A dash for what is missing, and no sign before a zero.
 * @param {number | null | undefined} value
 * @param {number} digits
 */
export function fixed(value, digits) {
  return Number.isFinite(value) ? Number(value).toFixed(digits).replace(/^-(?=[0.]*$)/, '') : '–';
}

/**
 * @param {number} value
 * @param {number} digits
 */
export function hex(value, digits) {
  return `${value.toString(16).toUpperCase().padStart(digits, '0')}h`;
}
