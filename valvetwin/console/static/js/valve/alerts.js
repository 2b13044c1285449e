/** The alerts that are active now. */

import { h, panel } from "../lib/dom.js";
import { activeAlerts } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";
import { BY_GRAVITY, healthSymbol } from "../widgets/health.js";

export function alerts(tag, known) {
  const list = h("ul", { class: "valve-alerts live", "aria-live": "polite" });
  const item = ({ health, message }) => h("li", {}, healthSymbol(health, { label: false }).element, message);
  let shown = null;
  const destroy = subscribe({ tags: [tag], points: ["alerts"] }, ({ valves }) => {
    if (valves[tag].alerts === shown) return;
    shown = valves[tag].alerts;
    const active = activeAlerts(known, shown).sort((a, b) => BY_GRAVITY.indexOf(a.health) - BY_GRAVITY.indexOf(b.health));
    list.replaceChildren(...(active.length ? active.map(item) : [h("li", { class: "muted" }, "None")]));
  });
  return { element: panel("Alerts", list), destroy };
}
