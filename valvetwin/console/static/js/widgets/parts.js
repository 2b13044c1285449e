/** Small pieces of forms and tables. */

import { h } from "../lib/dom.js";

export const field = (label, control, unit) =>
  h("label", { class: "field" }, h("span", {}, label), h("span", { class: "inline" }, control, unit));

/** A cell is text or an element. */
export const table = (headings, rows) =>
  h(
    "table",
    {},
    h("thead", {}, h("tr", {}, headings.map((text) => h("th", { scope: "col" }, text)))),
    h("tbody", {}, rows.map((cells) => h("tr", {}, cells.map((cell) => h("td", {}, cell))))),
  );

/** A form that runs `action` in place of loading a page. */
export function form(action, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    action();
  };
  return h("form", { class: "stack", onsubmit }, children);
}

/** A list of the plant's tags. */
export function tagPicker(valves, tag, onPick) {
  const options = valves.map((valve) => h("option", { value: valve.tag, selected: valve.tag === tag }, valve.tag));
  return h("select", { "aria-label": "Valve", onchange: (event) => onPick(event.target.value) }, options);
}

export const localTime = (iso) => new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
