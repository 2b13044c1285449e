/** The latest writes to a valve on every protocol, newest first, with the reason for each refusal. */

import { api } from "../lib/api.js";
import { h, panel } from "../lib/dom.js";
import { clockTime } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";
import { cells, scrollingTable } from "./table.js";

const PERIOD_MS = 1000;
const HEADINGS = ["Time", "Protocol", "From", "Request", "Outcome"];

function exchange({ time, protocol, peer, request, refused }) {
  const result = refused ? [h("span", { class: "badge" }, "Refused"), " ", refused] : "Accepted";
  return cells(clockTime(time), protocol, peer, h("code", {}, request), result);
}

export function traffic(tag) {
  const body = h("tbody");
  const nothing = h("tr", {}, h("td", { colspan: HEADINGS.length, class: "muted" }, "Nothing has been written yet. Reads are not logged."));
  let [asked, shown] = [-Infinity, ""];

  // On the stream's beat, so that it rests while the connection is lost or the tab is hidden.
  const destroy = subscribe({}, async () => {
    if (performance.now() - asked < PERIOD_MS) return;
    asked = Infinity;
    const log = await api.get(`/traffic?${new URLSearchParams({ tag })}`).catch(() => null);
    asked = performance.now();
    if (!log || JSON.stringify(log) === shown) return;
    shown = JSON.stringify(log);
    body.replaceChildren(...(log.length ? log.reverse().map(exchange) : [nothing]));
  });
  return { element: panel("Traffic", scrollingTable("Traffic log", HEADINGS, body)), destroy };
}
