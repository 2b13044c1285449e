/** What is true in each valve, beside what its sensors claim. */

import { api } from "../lib/api.js";
import { h, setText } from "../lib/dom.js";
import { decimalsFor, quantity } from "../lib/format.js";
import { keepLooking, redrawn } from "../lib/refresh.js";
import { table } from "../widgets/parts.js";

const COLUMNS = { travel: "Travel", pressure: "Actuator", supply_pressure: "Supply", flow: "Flow", process_value: "Process", friction: "Friction" };
/** Of a point's span: more than noise explains. */
const DISAGREEMENT = 0.02;

function pair() {
  const [truth, claim] = [h("div", { class: "value" }, "–"), h("span", { class: "muted" })];
  function update(point, estimated) {
    if (!point) return;
    const text = (value) => quantity(value, point.unit, decimalsFor(point.span));
    const wrong = !estimated && (point.quality === "bad" || Math.abs(point.read - point.true) > DISAGREEMENT * point.span);
    const reading = estimated && !point.read ? "unknown" : point.quality === "bad" ? "bad reading" : text(point.read);
    setText(truth, text(point.true));
    setText(claim, wrong ? `≠ ${reading}` : reading);
    claim.className = wrong ? "badge" : "muted";
  }
  return { element: [truth, claim], update };
}

export function truthTable(valves) {
  const search = h("input", { type: "search", placeholder: "Find a tag", "aria-label": "Find a tag", oninput: () => watch.now() });
  const [host, count] = [h("div", { class: "truth live" }), h("p", { class: "hint" })];
  const names = Object.keys(COLUMNS);
  let cells = [];
  const layOut = redrawn(host, (tags) => {
    cells = tags.map(() => names.map(pair));
    const label = () => [h("div", {}, "true"), h("span", { class: "muted" }, "sensor")];
    const link = (tag) => h("a", { href: `#/valve/${encodeURIComponent(tag)}` }, tag);
    return table(["Valve", "", ...Object.values(COLUMNS)], tags.map((tag, row) => [link(tag), label(), ...cells[row].map(({ element }) => element)]));
  });
  const watch = keepLooking(async () => {
    const found = await api.get(`/truth?${new URLSearchParams({ search: search.value.trim() })}`);
    layOut(found.valves.map(({ tag }) => tag));
    found.valves.forEach(({ points }, row) => names.forEach((name, column) => cells[row][column].update(points[name], name === "friction")));
    const partial = found.matches > found.valves.length ? `${found.valves.length} of ${found.matches} valves, the faulty ones first.` : "";
    setText(count, found.matches ? partial : "No tag matches.");
  }, 500);
  return { element: h("div", { class: "stack" }, valves.length > 8 && search, host, count), destroy: watch.stop };
}
