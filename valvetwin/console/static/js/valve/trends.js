/** Travel, pressure and the process, over one span of time. */

import { h } from "../lib/dom.js";
import { trend } from "../widgets/trend.js";

const SPANS = { "30 s": 30, "2 min": 120, "10 min": 600 };
const FIRST_SPAN = 120;
const LABELS = { pressure: "Actuator", pressure_b: "Other side", supply_pressure: "Supply" };

function groups({ points }) {
  const aim = "master_setpoint" in points ? "master_setpoint" : "loop_setpoint";
  const sameUnit = points[aim]?.unit === points.process_value?.unit;
  return [
    ["setpoint", "travel"],
    ["pressure", "pressure_b", "supply_pressure"],
    sameUnit ? [aim, "process_value"] : ["process_value"],
  ].filter((names) => names.some((name) => name in points));
}

export function trends(valve) {
  const charts = groups(valve).map((points) => trend({ tag: valve.tag, points, seconds: FIRST_SPAN, height: 176, labels: LABELS }));
  const buttons = Object.entries(SPANS).map(([label, seconds]) =>
    h("button", { type: "button", "aria-pressed": String(seconds === FIRST_SPAN), onclick: (event) => choose(event.target, seconds) }, label),
  );

  function choose(pressed, seconds) {
    for (const button of buttons) button.ariaPressed = button === pressed;
    for (const chart of charts) chart.setSpan(seconds);
  }

  const spans = h("div", { class: "segmented", role: "group", "aria-label": "Span of the trends" }, buttons);
  const header = h("header", { class: "row spread" }, h("h2", {}, "Trends"), spans);
  return {
    element: h("section", { class: "panel stack" }, header, charts.map((chart) => chart.element)),
    destroy: () => charts.forEach((chart) => chart.destroy()),
  };
}
