/** A debrief: the score and its working, the timeline over the trend, and the lesson. */

import { h, panel } from "../lib/dom.js";
import { clockTime, quantity, words } from "../lib/format.js";
import { axis, fittedPlot, legendKey, token } from "../widgets/chart.js";

/** Each kind of event has a letter, and a lane above the trend so that those of one moment do not hide each other. */
const EVENTS = {
  fault: { letter: "F", name: "Hidden step", lane: 0 },
  notice: { letter: "N", name: "Noticed", lane: 0 },
  alarm: { letter: "A", name: "Alarm", lane: 1 },
  return: { letter: "R", name: "Returned", lane: 1 },
  acknowledge: { letter: "K", name: "Acknowledged", lane: 2 },
  write: { letter: "W", name: "Action", lane: 3 },
  diagnosis: { letter: "D", name: "Diagnosis", lane: 4 },
};
const LANE = 13;
const PENS = [
  { key: "idle", label: "If nobody had acted", colour: "line", dash: [], width: 1.5 },
  { key: "shown", label: "As the instrument showed it", colour: "pen-2", dash: [5, 4], width: 1.25 },
  { key: "true", label: "True value", colour: "pen-1", dash: [], width: 2 },
];

export const limitText = ({ tag, point, low, high, unit }) => `${tag} ${words(point).toLowerCase()} ${low} to ${high} ${unit}`;

function shadeLimits(plot, { low, high }) {
  const [top, bottom] = [high, low].map((value) => plot.valToPos(value, "y", true));
  plot.ctx.fillStyle = token("raised");
  plot.ctx.fillRect(plot.bbox.left, top, plot.bbox.width, bottom - top);
}

function markEvents(plot, timeline) {
  const { ctx, bbox } = plot;
  ctx.save();
  Object.assign(ctx, { font: `600 ${12 * devicePixelRatio}px ${token("font")}`, textAlign: "center", textBaseline: "top" });
  for (const { time, what } of timeline) {
    const x = plot.valToPos(time, "x", true);
    ctx.fillStyle = token(what === "fault" ? "failure" : "muted");
    ctx.fillText(EVENTS[what].letter, x, (2 + LANE * EVENTS[what].lane) * devicePixelRatio);
    ctx.fillRect(x, bbox.top, 1, what === "fault" || what === "notice" ? bbox.height : 8);
  }
  ctx.restore();
}

function chart(limit) {
  const host = h("div", { class: "plot" });
  const pens = PENS.map((pen) => ({ ...pen, stroke: token(pen.colour), points: { show: false } }));
  let timeline = [];
  function range(_, least, most) {
    const [low, high] = [Math.min(least ?? limit.low, limit.low), Math.max(most ?? limit.high, limit.high)];
    return [low - 0.1 * (high - low), high + 0.1 * (high - low)];
  }
  const options = {
    height: 300,
    padding: [5 * LANE + 4, 24, 0, 0],
    series: [{}, ...pens],
    scales: { x: { time: false }, y: { range } },
    axes: [axis({ values: (_, ticks) => ticks.map(clockTime), incrs: [5, 15, 30, 60, 300, 600], space: 80, size: 28 }), axis({ label: limit.unit })],
    cursor: { show: false },
    hooks: { drawClear: [(plot) => shadeLimits(plot, limit)], draw: [(plot) => markEvents(plot, timeline)] },
  };
  const plot = fittedPlot(host, options, [[], [], [], []]);
  const legend = h("div", { class: "legend" }, pens.map((pen) => legendKey(pen, pen.label)), h("span", {}, `Limits, in white: ${limitText(limit)}`));
  function update(report, values) {
    timeline = report.timeline;
    plot.setData([report.times_s, ...PENS.map(({ key }) => values[key])]);
  }
  return { element: h("figure", { class: "chart" }, legend, host), update, destroy: () => plot.destroy() };
}

const fact = (name, value) => h("div", {}, h("dt", {}, name), h("dd", {}, value));
const named = (answer) => (answer ? `${answer.valve}: ${answer.cause}` : "None given");

function facts(report) {
  const delay = report.time_to_notice_s;
  return [
    fact("Score", `${report.score} of 100`),
    fact("Time to notice", delay === null ? "Not reported" : delay > 0 ? quantity(delay, "s", 0) : "Too early"),
    fact("Time outside limits", quantity(report.time_outside_s, "s", 0)),
    fact("Diagnosis given", named(report.diagnosis)),
    fact("The cause", named(report.answer)),
  ];
}

const scoreRow = ({ name, points, most, formula, working }) =>
  h("tr", {}, h("th", {}, name), h("td", {}, working, h("p", { class: "hint" }, formula)), h("td", { class: "number value" }, `${points} of ${most}`));

const eventRow = ({ time, what, text }) =>
  h("tr", {}, h("td", {}, clockTime(time)), h("th", {}, `${EVENTS[what].letter} · ${EVENTS[what].name}`), h("td", {}, text));

/** The server counts from the exercise's start; the trends and alarms that the trainee saw were on the plant's clock. */
const onPlantClock = (report, start) => ({
  ...report,
  times_s: report.times_s.map((time) => start + time),
  timeline: report.timeline.map((entry) => ({ ...entry, time: start + entry.time })),
});

/** `update(debrief)` takes one that is final, or so far. */
export function debriefView({ title, started_at: start }) {
  const [figures, plots, score, events] = [h("dl", { class: "debrief-figures" }), h("div"), h("tbody"), h("tbody")];
  const [explanation, lesson] = [h("p"), h("p", { class: "lesson" })];
  let charts = null;
  function update(debrief) {
    const report = onPlantClock(debrief, start);
    if (!charts) {
      charts = report.trends.map(chart);
      plots.append(...charts.map((one) => one.element));
      explanation.textContent = report.explanation;
      lesson.textContent = report.lesson;
    }
    charts.forEach((one, index) => one.update(report, report.trends[index]));
    figures.replaceChildren(...facts(report));
    score.replaceChildren(...report.parts.map(scoreRow));
    events.replaceChildren(...report.timeline.map(eventRow));
  }
  const element = h(
    "div",
    { class: "stack" },
    h("section", { class: "panel stack" }, h("h1", {}, `Debrief: ${title}`), figures, explanation, lesson, plots),
    h("div", { class: "halves" }, panel("Timeline", h("div", { class: "scroll", tabindex: 0 }, h("table", {}, events))), panel("How the score is made", h("table", {}, score))),
  );
  return { element, update, destroy: () => charts?.forEach((one) => one.destroy()) };
}
