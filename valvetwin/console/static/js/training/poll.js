/** Following a route that has no stream. */

import { api, ApiError } from "../lib/api.js";

const PERIOD_MS = 500;

/** Calls `show(answer)` twice a second, never with an older answer after a newer one. */
export function poll(path, show) {
  let [timer, latest] = [0, 0];
  async function refresh() {
    clearTimeout(timer);
    const mine = ++latest;
    try {
      const answer = await api.get(path);
      if (mine === latest) show(answer);
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error); // the header tells of a lost connection
    }
    if (mine === latest) timer = setTimeout(refresh, PERIOD_MS);
  }
  function stop() {
    latest++;
    clearTimeout(timer);
  }
  refresh();
  return { refresh, stop };
}
