// The simulator's HTTP API.

const PATIENCE_MS = 4000;

export class TokenNeeded extends Error {}

/** @param {string} token */
export function keepToken(token) {
  sessionStorage.setItem('token', token);
}

export function hasToken() {
  return sessionStorage.getItem('token') !== null;
}

/**
 * @param {string} path
 * @param {RequestInit} options
 */
async function request(path, options) {
  const token = sessionStorage.getItem('token');
  const headers = new Headers(token ? {Authorization: `Bearer ${encodeURI(token)}`} : {});
  const response = await fetch(`api/${path}`, {...options, headers});

  if (response.status === 401) {
    throw new TokenNeeded();
  }
  return response;
}

/**
 * A simulator that is frozen, or behind a pulled cable, must count as gone too.
 * @param {string} path
 * @param {RequestInit} options
 */
async function ask(path, options = {}) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), PATIENCE_MS);

  try {
    return await (await request(path, {...options, signal: controller.signal})).text();
  } finally {
    clearTimeout(timer);
  }
}

/** @param {string} path */
export async function get(path) {
  const reply = JSON.parse(await ask(path));

  if (!reply.ok) {
    throw new Error(reply.error);
  }
  return reply;
}

let latestScenario = '';

/** Falls back on the latest copy, so that the user's work survives a stop of the simulator. */
export async function getScenario() {
  const text = await ask('scenario').catch(() => latestScenario);

  latestScenario = text;
  return text;
}

/**
 * Sends a step, and shows a refusal in the `.refusal` within `place`.
 * @param {object} step
 * @param {Element} place
 */
export async function send(step, place) {
  const reply = await ask('step', {method: 'POST', body: JSON.stringify(step)}).then(JSON.parse)
    .catch(() => ({error: 'The simulator does not answer.'}));

  place.querySelectorAll('.refusal').forEach((line) => line.replaceChildren(reply.error || ''));
  if (reply.ok) {
    getScenario();
  }
}

/**
 * Reads the stream until it ends. EventSource could not send the token.
 * @param {string[]} plotted
 * @param {AbortSignal} signal
 * @param {(type: string, data: any) => void} take
 */
export async function listen(plotted, signal, take) {
  const response = await request(`events?plot=${plotted.join(',')}`, {signal});

  if (!response.ok || !response.body) {
    throw new Error((await response.json()).error);
  }

  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';

  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const messages = (rest + part.value).split('\n\n');

    rest = messages.pop() || '';
    for (const message of messages) {
      const found = /^event: (.*)\ndata: (.*)$/s.exec(message);

      if (found) {
        take(found[1], JSON.parse(found[2]));
      }
    }
  }
}
