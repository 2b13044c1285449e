/** A small plant: each valve with its trend. */

import { h } from "../../lib/dom.js";
import { words } from "../../lib/format.js";
import { subscribe } from "../../lib/stream.js";
import { trend } from "../../widgets/trend.js";
import { POINTS, linkTo, summary } from "./summary.js";

function card(valve, alerts) {
  const { tag } = valve;
  const live = summary(valve, alerts);
  const chart = trend({ tag, points: ["setpoint", "travel", "process_value"], height: 180 });
  const figure = (label, value) => h("div", {}, h("dt", {}, label), h("dd", {}, value));
  const title = h("a", { href: linkTo("valve", tag) }, h("strong", {}, tag), valve.description || words(valve.preset));
  const element = h(
    "article",
    { class: "panel card", "data-tag": tag },
    h("header", {}, h("h2", {}, title), live.health),
    h(
      "dl",
      {},
      figure("Valve setpoint", live.setpoint),
      figure("Travel", live.travel),
      figure("Process value", live.process),
      live.note,
    ),
    live.level,
    chart.element,
  );
  const unsubscribe = subscribe({ tags: [tag], points: POINTS }, ({ valves }) => live.update(valves[tag]));
  return { valve, element, undo: [unsubscribe, chart.destroy] };
}

export function cards(valves, alerts) {
  const all = valves.map((valve) => card(valve, alerts));
  return {
    element: h(
      "div",
      { class: "cards" },
      all.map(({ element }) => element),
    ),
    show: (shown) => all.forEach(({ valve, element }) => (element.hidden = !shown.includes(valve))),
    destroy: () => all.flatMap(({ undo }) => undo).forEach((undo) => undo()),
  };
}
