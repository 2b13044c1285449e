/** Giving a valve faults, and clearing those that it has. */

import { api, valvePath } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { clockTime, words } from "../lib/format.js";
import { keepLooking, redrawn } from "../lib/refresh.js";
import { field, form } from "./parts.js";

const faultPath = (tag, name) => `${valvePath(tag)}/faults/${name}`;
const withTimes = (size) => (/[^\d.e+-]/.test(size) ? size : `× ${size}`);

function stateOf({ acting, size, size_now, starts_in_s, period_s }) {
  const sized = size && (acting && size_now !== size ? `${withTimes(size_now)}, heading for ${withTimes(size)}` : withTimes(size));
  const timed = starts_in_s > 0 ? `starts in ${clockTime(starts_in_s)}` : period_s && `intermittent, now ${acting ? "on" : "off"}`;
  return [sized, timed].filter(Boolean).join(" · ");
}

/** The faults of one valve, or without a `tag` of the whole plant. */
export function presentFaults(tag) {
  const [list, result] = [h("ul", { class: "fault-list live", "aria-label": "Faults present" }), outcome()];
  let states = [];
  const item = ([owner, name], index) => {
    const onclick = () => result.attempt(() => api.delete(faultPath(owner, name))).then(watch.now);
    const link = !tag && [h("a", { href: `#/valve/${encodeURIComponent(owner)}` }, owner), " "];
    states[index] = h("span", { class: "muted" });
    const text = h("span", {}, link, h("strong", {}, words(name)), " ", states[index]);
    return h("li", { class: "fault" }, text, h("button", { onclick, "aria-label": `Clear ${words(name)} on ${owner}` }, "Clear"));
  };
  const show = redrawn(list, (names) => (names.length ? names.map(item) : h("li", { class: "muted" }, "No faults.")));
  const watch = keepLooking(async () => {
    const faults = await api.get(`/faults?${new URLSearchParams(tag ? { tag } : {})}`);
    show(faults.map((fault) => [fault.tag, fault.name]));
    faults.forEach((fault, index) => setText(states[index], stateOf(fault)));
  }, 1000);
  return { element: h("div", { class: "stack" }, list, result.element), refresh: watch.now, destroy: watch.stop };
}

function timingFields() {
  const box = (placeholder) => h("input", { type: "number", min: 0, step: "any", placeholder });
  const boxes = { after: box("0"), ramp: box("0"), period: box("never"), duty: box("50") };
  const fields = [
    field("Starts after", boxes.after, "s"),
    field("Grows over", boxes.ramp, "s"),
    field("Comes and goes every", boxes.period, "s"),
    field("Acting for", boxes.duty, "%"),
  ];
  const given = () => Object.entries(boxes).filter(([, input]) => input.value && !input.disabled);
  const summary = h("summary", {}, "Timing: at once");
  const oninput = () => setText(summary, given().length ? "Timing: as set here" : "Timing: at once");
  return {
    element: h("details", { oninput }, summary, h("div", { class: "fields" }, fields)),
    values: () => Object.fromEntries(given().map(([name, input]) => [name, input.valueAsNumber])),
    allowRamp: (allowed) => (boxes.ramp.disabled = !allowed),
  };
}

function grouped(catalogue) {
  const option = ({ name }) => h("option", { value: name }, words(name));
  return [...new Set(catalogue.map(({ group }) => group))].map((label) =>
    h("optgroup", { label }, catalogue.filter(({ group }) => group === label).map(option)),
  );
}

function injectionForm(tag, catalogue, onInjected) {
  const choice = h("select", { onchange: describe, "aria-label": "Fault" }, grouped(catalogue));
  const [size, unit] = [h("input", { required: true, "aria-label": "Size" }), h("span", { class: "unit" })];
  const [about, sizeField] = [h("div", { class: "fault-about" }), field("Size", size, unit)];
  const [timing, result] = [timingFields(), outcome()];
  const chosen = () => catalogue.find(({ name }) => name === choice.value);

  function describe() {
    const fault = chosen();
    sizeField.hidden = size.disabled = !fault.size;
    size.value = fault.size?.typical.split(" ")[0] ?? "";
    unit.textContent = fault.unit || "×";
    timing.allowRamp(Boolean(fault.size));
    const line = (label, text) => (text ? h("p", {}, h("span", { class: "muted" }, `${label}: `), text) : "");
    const range = fault.size && `${fault.size.meaning}, from ${fault.size.low} to ${fault.size.high}.`;
    about.replaceChildren(line("Cause", fault.cause), line("Symptoms", fault.symptoms), line("Size", range));
  }

  async function inject() {
    const [fault, typed] = [chosen(), size.value.trim()];
    const value = fault.size && (Number.isFinite(Number(typed)) ? `${typed} ${fault.unit}`.trim() : typed);
    if (await result.attempt(() => api.put(faultPath(tag, fault.name), { value, ...timing.values() }))) onInjected();
  }

  describe();
  const first = h("div", { class: "fault-choice" }, field("Fault", choice), sizeField, h("button", { class: "primary" }, "Inject"));
  return form(inject, first, result.element, about, timing.element);
}

/** The form alone, for a page that lists the faults present elsewhere. */
export function faultForm(tag, onInjected) {
  const result = outcome();
  const element = h("div", {}, result.element);
  result.attempt(async () => element.append(injectionForm(tag, await api.get(faultPath(tag, "catalogue")), onInjected)));
  return element;
}

/** @returns {{element: HTMLElement, destroy: () => void}} Without a frame or title, which are the page's to give. */
export function faultPanel(tag) {
  const present = presentFaults(tag);
  return { element: h("div", { class: "stack" }, present.element, faultForm(tag, present.refresh)), destroy: present.destroy };
}
