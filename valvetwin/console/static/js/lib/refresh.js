/** Keeping part of a page up to date with what the stream does not carry. */

import { ApiError } from "./api.js";

/**
 * Runs `look` now and then every `interval` ms, never twice at once. `now()` looks again without waiting.
 * A request that fails is simply made again: the header tells of a lost connection.
 */
export function keepLooking(look, interval) {
  let [timer, stopped, queue] = [0, false, Promise.resolve()];
  async function once() {
    clearTimeout(timer);
    if (stopped) return;
    try {
      if (!document.hidden && !document.body.classList.contains("stale")) await look();
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error);
    }
    timer = setTimeout(now, interval);
  }
  const now = () => (queue = queue.then(once));
  now();
  return { now, stop: () => void (stopped = true) };
}

/** `show(data)` fills `element` with `build(data)` only when the data has changed, so that focus stays put. */
export function redrawn(element, build) {
  let shown;
  return (data) => {
    if (shown === (shown = JSON.stringify(data))) return;
    element.replaceChildren(...[build(data)].flat(Infinity).filter(Boolean));
  };
}
