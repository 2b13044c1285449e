/** Playing a scenario, shipped or uploaded, and following it. */

import { api } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { clockTime } from "../lib/format.js";
import { keepLooking, redrawn } from "../lib/refresh.js";
import { field, table } from "../widgets/parts.js";

function timeline({ events, failures }) {
  const mark = (event) => (["started", "passed"].includes(event) ? event : h("span", { class: "badge" }, event));
  const why = ({ line, event }) => failures.find((failure) => failure.line === line && failure.status === event)?.message;
  const row = (each) => [clockTime(each.time_s), [each.step, h("p", { class: "hint" }, why(each))], mark(each.event)];
  return events.length > 0 && table(["Time", "Step, latest first", ""], events.toReversed().map(row));
}

export function scenarioPanel() {
  const [shelf, result] = [h("ul", { class: "choices" }), outcome()];
  const act = (request) => result.attempt(request).then(watch.now);
  const [title, bar] = [h("span", {}), h("progress", { "aria-label": "Played" })];
  const stop = h("button", { onclick: () => act(() => api.delete("/scenario")) }, "Stop");
  const events = h("div", { class: "timeline", tabindex: 0, role: "group", "aria-label": "Timeline" });
  const current = h("div", { class: "stack", hidden: true }, h("div", { class: "row spread" }, title, stop), bar, events);
  const showEvents = redrawn(events, timeline);
  const file = h("input", { type: "file", accept: ".yaml,.yml", onchange: upload });

  async function upload() {
    const [chosen] = file.files;
    if (chosen) await act(() => api.post(`/scenario/upload?${new URLSearchParams({ name: chosen.name })}`, chosen));
    file.value = "";
  }

  const offer = ({ name, title: label, description, duration_s }) =>
    h(
      "li",
      {},
      h("div", {}, h("strong", {}, label), h("span", { class: "muted" }, ` · ${clockTime(duration_s)}`), h("p", { class: "hint" }, description)),
      h("button", { "aria-label": `Play ${label}`, onclick: () => act(() => api.post("/scenario", { name })) }, "Play"),
    );

  const watch = keepLooking(async () => {
    const now = await api.get("/scenario");
    current.hidden = !now;
    if (!now) return;
    stop.hidden = bar.hidden = !now.playing;
    bar.value = now.played_s / now.duration_s;
    setText(title, `${now.name} · ${now.summary ?? `${clockTime(now.played_s)} of ${clockTime(now.duration_s)}`}`);
    showEvents({ events: now.timeline, failures: now.failures });
  }, 1000);

  result.attempt(async () => {
    const shipped = await api.get("/scenarios");
    shelf.append(...(shipped.length ? shipped.map(offer) : [h("li", { class: "muted" }, "No shipped scenario fits this plant.")]));
  });
  return { element: h("div", { class: "stack" }, current, shelf, field("Or play a file of your own", file), result.element), destroy: watch.stop };
}
