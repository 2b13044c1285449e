/** One loop as an operator has it: faceplate, tuning and trends. */

import { about, api, writePoint } from "../lib/api.js";
import { h, outcome, panel, setText } from "../lib/dom.js";
import { quantity } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";
import { faceplate } from "../widgets/faceplate.js";
import { trend } from "../widgets/trend.js";

const MOST_TABS = 8;
const GAUGES = { inlet_pressure: "Inlet", outlet_pressure: "Outlet", pressure: "Actuator", supply_pressure: "Supply" };
const TUNING = {
  loop_gain: "Gain",
  loop_integral_time: "Integral time",
  loop_derivative_time: "Derivative time",
  master_gain: "Master gain",
  master_integral_time: "Master integral",
};

/** A value beside a box for a new one. */
function setting(label, unit, write) {
  const now = h("span", { class: "value live" });
  const input = h("input", { type: "number", step: "any", required: true, "aria-label": `New ${label.toLowerCase()}` });
  const refused = outcome();
  async function submit(event) {
    event.preventDefault();
    if (await refused.attempt(() => write(input.valueAsNumber))) input.value = "";
  }
  const element = h("form", { class: "setting", onsubmit: submit }, h("span", {}, label), now, input, h("button", {}, "Set"), refused.element);
  return { element, show: (value) => setText(now, quantity(value, unit, value < 100 ? 2 : 0)) };
}

function tuning({ tag, points }) {
  const names = Object.keys(TUNING).filter((name) => name in points);
  if (!names.length) return null;
  const settings = names.map((name) => setting(TUNING[name], points[name].unit, (value) => writePoint(tag, name, value)));
  const show = ({ valves }) => names.forEach((name, at) => settings[at].show(valves[tag][name]));
  return { element: panel("Tuning", settings.map((one) => one.element)), destroy: subscribe({ tags: [tag], points: names }, show) };
}

function trends({ tag, points: has }) {
  const wanted = "master_setpoint" in has ? "master_setpoint" : "loop_setpoint";
  const labels = { [wanted]: "Setpoint", setpoint: "Output to the valve", ...GAUGES };
  const charts = [
    ["Process", ["process_value", wanted]],
    ["Valve", ["travel", "setpoint"]],
    ["Line gauges", ["inlet_pressure", "outlet_pressure"]],
    ["Actuator gauges", ["pressure", "supply_pressure"]],
  ];
  return charts
    .filter(([, [first]]) => first in has)
    .map(([title, points]) => {
      const chart = trend({ tag, points, labels, height: 150, seconds: 180 });
      return { element: panel(title, chart.element), destroy: chart.destroy };
    });
}

/** Buttons for a few valves, and a list that can be typed into for many. */
function chooser(valves, open) {
  if (valves.length > MOST_TABS) {
    const options = valves.map(({ tag, description }) => h("option", { value: tag }, `${tag} ${description}`));
    const element = h("select", { "aria-label": "Loop", onchange: () => open(element.value) }, options);
    return { element, show: (tag) => (element.value = tag) };
  }
  const buttons = valves.map(({ tag, description }) => h("button", { onclick: () => open(tag) }, h("strong", {}, tag), " ", description));
  return {
    element: h("div", { class: "row", role: "group", "aria-label": "Loop" }, buttons),
    show: (tag) => buttons.forEach((button, at) => (button.ariaPressed = valves[at].tag === tag)),
  };
}

export function loopView(plant) {
  const [controls, charts, failed] = [h("div", { class: "stack" }), h("div", { class: "trends" }), outcome()];
  const choice = chooser(plant.valves, open);
  let [parts, handles, opened, turn, shownRun] = [[], [], null, 0, null];

  async function open(tag) {
    const mine = ++turn;
    choice.show((opened = tag));
    await failed.attempt(async () => {
      const valve = await about(tag);
      if (mine !== turn) return;
      parts.forEach((part) => part.destroy());
      const [plate, tune, plots] = [faceplate(tag), tuning(valve), trends(valve)];
      const own = handles.filter((handle) => handle.tag === tag).map((handle) => handle.element);
      controls.replaceChildren(...[own.length && panel("Also yours to set", own), plate.element, tune?.element].filter(Boolean));
      charts.replaceChildren(...plots.map((plot) => plot.element));
      parts = [plate, tune, ...plots].filter(Boolean);
    });
  }

  function update({ run, exercise }) {
    const running = exercise && !exercise.over ? exercise : null;
    if (shownRun !== (running ? run : 0)) {
      shownRun = running ? run : 0;
      const write = (index) => (value) => api.put(`/training/handles/${index}`, { value });
      handles = (running?.handles ?? []).map(({ tag, label, unit }, index) => ({ tag, ...setting(label, unit, write(index)) }));
      open(running?.limits[0].tag ?? opened ?? plant.valves[0].tag);
    }
    handles.forEach((handle, index) => handle.show(running.handles[index].value));
  }

  const element = h("div", { class: "stack" }, choice.element, failed.element, h("div", { class: "loop" }, controls, charts));
  return { element, open, update };
}
