/** A valve's past tests, and where their figures are heading. */

import { h } from "../lib/dom.js";
import { localTime } from "../widgets/parts.js";
import { xyPlot } from "../widgets/xyplot.js";
import { testName } from "./launcher.js";

const SPANS = [["days", 86_400_000], ["hours", 3_600_000], ["minutes", 60_000], ["seconds", 1000]];

function trendPlot({ name, points, low_limit, high_limit }, pressureUnit) {
  const [symbol, size] = name.endsWith("_pa") ? [pressureUnit.symbol, pressureUnit.pa] : [name.endsWith("_n") ? "N" : "%", 1];
  const ages = points.map(({ time }) => Date.parse(time) - Date.parse(points[0].time));
  const [span, ms] = SPANS.find(([, length]) => ages.at(-1) > 2 * length) ?? SPANS.at(-1);
  const x = ages.map((age) => age / ms);
  const limit = (label, value) => value !== null && { label, x, y: x.map(() => value / size), colour: "muted", dashed: true };
  const plot = xyPlot({ xLabel: `Since the first test (${span})`, yLabel: symbol, height: 150 });
  const measured = { label: "Measured", x, y: points.map(({ value }) => value / size) };
  plot.update([measured, limit("High limit", high_limit), limit("Low limit", low_limit)].filter(Boolean));
  return plot;
}

/** `onPick` is given the number of a test to show. */
export function historyList(pressureUnit, onPick) {
  const [list, outlook] = [h("div", { class: "history" }), h("div", { class: "stack" })];
  let plots = [];
  const destroy = () => plots.splice(0).forEach((plot) => plot.destroy());

  const line = ({ id, kind, time, baseline, headline }) =>
    h(
      "button",
      { "data-test": id, onclick: () => onPick(id) },
      h("span", {}, h("strong", {}, testName(kind)), baseline && " · baseline"),
      h("span", { class: "muted" }, localTime(time)),
      h("span", { class: "hint" }, headline),
    );

  function trend(figure) {
    const [title, latest, limits, reason] = figure.cells;
    const plot = figure.points.length > 1 && trendPlot(figure, pressureUnit);
    if (plot) plots.push(plot);
    const state = figure.state === "crossed" && h("span", { class: "badge" }, "Past its limit");
    const summary = h("p", { class: "row" }, h("strong", {}, title), latest, state);
    return h("div", {}, summary, h("p", { class: "hint" }, `Limit ${limits}; ${reason}.`), plot && plot.element);
  }

  function update({ tests, trends }) {
    destroy();
    list.replaceChildren(...(tests.length ? tests.map(line) : [h("p", { class: "muted" }, "No tests yet.")]));
    outlook.replaceChildren(...(trends.length ? [h("h3", {}, "Trends"), ...trends.map(trend)] : []));
  }

  function mark(id) {
    for (const button of list.querySelectorAll("button")) button.ariaCurrent = String(button.dataset.test === String(id));
  }

  return { element: h("div", { class: "stack" }, list, outlook), update, mark, destroy };
}
