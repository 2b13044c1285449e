/** Every point that can be written, but for those on the faceplate. The present value stands apart from the new one. */

import { writePoint } from "../lib/api.js";
import { h, outcome, panel, setText } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";

const ELSEWHERE = ["setpoint", "target", "loop_current", "mode", "test", "loop_setpoint", "loop_mode", "master_setpoint"];

const short = (value) => Number(value.toPrecision(5));

function editor(name, info) {
  const shared = { "aria-label": `New ${words(name).toLowerCase()}`, required: true };
  if (!info.choices.length) return h("input", { ...shared, type: "number", step: "any" });
  return h("select", shared, ["", ...info.choices].map((choice) => h("option", {}, choice)));
}

function setting(tag, name, info) {
  const [input, now, refused] = [editor(name, info), h("span", { class: "value live" }), outcome()];
  async function submit(event) {
    event.preventDefault();
    const typed = input.value;
    const written = await refused.attempt(() => writePoint(tag, name, input.valueAsNumber ?? typed));
    if (written && input.value === typed) input.value = "";
  }
  const label = h("span", {}, words(name), h("small", {}, info.description));
  return {
    element: h("form", { class: "setting", onsubmit: submit }, label, now, input, h("button", {}, "Set"), refused.element),
    update: (values) => setText(now, info.choices[values[name]] ?? `${short(values[name])} ${info.unit}`.trim()),
  };
}

export function settings({ tag, points }) {
  const writable = Object.entries(points).filter(([name, info]) => info.writable && !ELSEWHERE.includes(name));
  const rows = writable.map(([name, info]) => setting(tag, name, info));
  return {
    element: panel("Settings", h("div", { class: "scrolls" }, rows.map((row) => row.element))),
    destroy: subscribe({ tags: [tag] }, ({ valves }) => rows.forEach((row) => row.update(valves[tag]))),
  };
}
