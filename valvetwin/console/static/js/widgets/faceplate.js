/** What an operator sees of a valve and its local controller, and moves them with. */

import { about, writePoint } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { pointText, qualityOf, words } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";
import { bar } from "./bar.js";
import { entry, modeButtons } from "./controls.js";
import { healthSymbol } from "./health.js";

const [OUT_OF_SERVICE, MANUAL, AUTO, CASCADE] = [0, 1, 2, 3];
const [LOOP_MANUAL, LOOP_AUTO, LOOP_CASCADE] = [0, 1, 2];
const LABELS = { loop_value: "Measured", loop_setpoint: "Setpoint", loop_output: "Output", target: "Target" };
const MEASURED = { pump: "Flow", fixed: "Flow", tank: "Level", exchanger: "Temperature", header: "Pressure" };

/** The one point that moves the valve in its present mode, or why there is none. */
function valveDemand({ mode, loop_mode: loopMode, test }, hasLoop) {
  if (test) return { why: "A test has the valve." };
  if (mode === OUT_OF_SERVICE) return { why: "Out of service. Choose Manual or Auto to move the valve." };
  if (mode === MANUAL) return { point: "target", label: "Move to", why: "In manual the valve ignores its setpoint." };
  if (hasLoop && loopMode !== LOOP_MANUAL)
    return { why: "The controller moves the valve. To take over, put the controller in Manual." };
  return mode === CASCADE
    ? { point: "loop_current", label: "New current" }
    : { point: "setpoint", label: "New setpoint" };
}

function loopDemand({ loop_mode: loopMode, mode }) {
  if (loopMode === LOOP_MANUAL) return { why: "In manual you set the valve yourself." };
  const why = mode < AUTO ? "The valve is not following the controller. Put the valve in Auto." : null;
  const point = { [LOOP_AUTO]: "loop_setpoint", [LOOP_CASCADE]: "master_setpoint" }[loopMode];
  return { point, label: loopMode === LOOP_AUTO ? "Loop setpoint" : "Master setpoint", why };
}

function reading(valve, name, { label = LABELS[name] ?? words(name), against } = {}) {
  const info = valve.points[name];
  if (!info) return null;
  const [value, quality] = [h("span", { class: "value live", "data-point": name }), h("span", { class: "quality" })];
  const level = against === undefined ? null : bar(info.range);
  return {
    element: h(
      "div",
      { class: level ? "reading main" : "reading" },
      h("span", {}, label),
      quality,
      value,
      level?.element,
    ),
    update(values) {
      const trust = qualityOf(info, values.quality);
      setText(value, pointText(info, values[name]));
      setText(quality, trust === "good" ? "" : trust);
      level?.update(values[name], valve.points[against] ? values[against] : null);
    },
  };
}

function valveParts(valve, write) {
  const hasLoop = "loop_mode" in valve.points;
  const readings = [reading(valve, "travel", { against: "target" }), reading(valve, "setpoint")];
  if (!hasLoop) readings.push(reading(valve, "process_value", { label: MEASURED[valve.process] }));
  if (valve.self_acting) return [...readings, { element: h("p", { class: "hint" }, "This device acts by itself.") }];
  return [
    hasLoop && { element: h("h3", {}, "Valve") },
    ...readings,
    modeButtons("Valve mode", valve.points.mode.choices, "mode", write),
    entry(valve, (values) => valveDemand(values, hasLoop), write),
  ];
}

function loopParts(valve, write) {
  if (!valve.points.loop_mode) return [];
  const hasMaster = "master_setpoint" in valve.points;
  const measured = MEASURED[valve.process];
  const inner = valve.points.loop_value.unit === valve.points.process_value.unit ? measured : "Flow";
  return [
    { element: h("h3", {}, "Controller") },
    hasMaster && reading(valve, "process_value", { label: measured, against: "master_setpoint" }),
    reading(valve, "master_setpoint"),
    reading(valve, "loop_value", { label: inner, against: "loop_setpoint" }),
    reading(valve, "loop_setpoint"),
    modeButtons("Controller mode", valve.points.loop_mode.choices.slice(0, hasMaster ? 3 : 2), "loop_mode", write),
    entry(valve, loopDemand, write),
  ];
}

/** A refusal names points as a program would; an operator knows them by their labels. */
function plainly(message, tag) {
  if (!message.startsWith(`${tag}.`)) return message;
  const text = message
    .slice(tag.length + 1)
    .replaceAll("_", " ")
    .replace(/ mode \(\d(\.0)?\)/, " mode");
  return `Refused: the ${text}.`;
}

/** It follows the stream by itself. @returns {{element: HTMLElement, destroy: () => void}} */
export function faceplate(tag) {
  const [health, refused] = [healthSymbol(), outcome()];
  const element = h("section", { class: "panel faceplate", "aria-label": `Faceplate of ${tag}` });
  const write = (point, value) =>
    refused.attempt(() =>
      writePoint(tag, point, value).catch((error) => Promise.reject(Error(plainly(error.message, tag)))),
    );
  let parts = [];
  element.append(h("header", {}, h("h2", {}, tag), health.element), refused.element);
  refused.attempt(async () => {
    const valve = await about(tag);
    parts = [...valveParts(valve, write), ...loopParts(valve, write)].filter(Boolean);
    refused.element.before(...parts.map((part) => part.element));
  });
  const destroy = subscribe({ tags: [tag] }, ({ valves }) => {
    health.update(valves[tag].health);
    for (const part of parts) part.update?.(valves[tag]);
  });
  return { element, destroy };
}
