/** A long table in a box that scrolls, by keyboard too. */

import { h } from "../lib/dom.js";

export const cells = (...contents) => h("tr", {}, contents.map((content) => h("td", {}, content)));

export function scrollingTable(label, headings, body) {
  const head = h("thead", {}, h("tr", {}, headings.map((heading) => h("th", { scope: "col" }, heading))));
  return h("div", { class: "scrolls", tabindex: 0, role: "region", "aria-label": label }, h("table", {}, head, body));
}
