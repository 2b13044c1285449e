/** A faceplate's controls. Each has `update(values)`, and never touches what the operator is typing. */

import { h, setText } from "../lib/dom.js";
import { words } from "../lib/format.js";

export function modeButtons(label, choices, point, write) {
  const buttons = choices.map((choice) =>
    h("button", { type: "button", onclick: () => write(point, choice) }, words(choice)),
  );
  return {
    element: h("div", { class: "segmented", role: "group", "aria-label": label }, buttons),
    update: (values) =>
      buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === values[point])),
  };
}

/** A box for a new value. `demandOf(values)` gives the `{point, label}` that may be written now, and `why` as a hint. */
export function entry(valve, demandOf, write) {
  const input = h("input", { type: "number", step: "any", inputmode: "decimal", required: true });
  const [label, unit, hint] = [h("span"), h("span", { class: "unit" }), h("p", { class: "hint" })];
  const form = h(
    "form",
    { class: "entry", hidden: true, onsubmit: submit },
    h("label", {}, label, input),
    unit,
    h("button", {}, "Set"),
  );
  let point;

  async function submit(event) {
    event.preventDefault();
    const typed = input.value;
    if ((await write(point, input.valueAsNumber)) && input.value === typed) input.value = "";
  }

  function update(values) {
    const demand = demandOf(values);
    setText(hint, demand.why ?? "");
    if (demand.point === point) return;
    point = demand.point;
    form.hidden = !point;
    input.value = ""; // a number meant for one point must not go to another
    if (!point) return;
    const info = valve.points[point];
    label.textContent = demand.label;
    unit.textContent = info.unit;
    input.placeholder = info.range.map((end) => Number(end.toPrecision(4))).join(" to ");
  }

  return { element: h("div", {}, form, hint), update };
}
