/** The live values that a card and a row both show. */

import { h, setText } from "../../lib/dom.js";
import { activeAlerts, decimalsFor, quantity } from "../../lib/format.js";
import { bar } from "../../widgets/bar.js";
import { BY_GRAVITY, healthSymbol } from "../../widgets/health.js";

export const POINTS = ["setpoint", "target", "travel", "process_value", "health", "alerts", "mode", "test"];

const TRAVEL_SENSOR = "travel_sensor";
const OUT_OF_AUTO = ["Out of service", "In manual"];

export const linkTo = (view, tag) => `#/${view}/${encodeURIComponent(tag)}`;

/** The gravest alert, or else what keeps the valve from following its setpoint. */
function remark(active, { mode, test }) {
  const gravity = ({ health }) => BY_GRAVITY.indexOf(health);
  const [gravest, ...more] = active.filter(({ health }) => health).sort((one, other) => gravity(one) - gravity(other));
  if (gravest) return gravest.message + (more.length ? ` (+${more.length})` : "");
  return test ? "Under test" : (OUT_OF_AUTO[mode] ?? "");
}

export function summary(valve, alerts) {
  const [setpoint, travel, process] = [0, 1, 2].map(() => h("span", { class: "value live" }));
  const [level, health, note] = [bar(), healthSymbol(), h("span", { class: "remark live" })];
  const decimals = decimalsFor(valve.process_range[1] - valve.process_range[0]);
  function update(values) {
    const active = activeAlerts(alerts, values.alerts);
    const blind = active.some(({ name }) => name === TRAVEL_SENSOR);
    setText(setpoint, valve.self_acting ? "–" : quantity(values.setpoint, "%", 1));
    setText(travel, blind ? "bad" : quantity(values.travel, "%", 1));
    setText(process, valve.process_unit === null ? "–" : quantity(values.process_value, valve.process_unit, decimals));
    setText(note, remark(active, values));
    level.update(blind ? 0 : values.travel, valve.self_acting ? null : values.target);
    health.update(values.health);
  }
  return { setpoint, travel, process, note, level: level.element, health: health.element, update };
}
