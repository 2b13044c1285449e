/** The NAMUR NE 107 symbols. Each has its own shape and name, so colour is never alone. */

import { h, svg } from "../lib/dom.js";

const HEALTHS = ["Normal", "Failure", "Function check", "Out of specification", "Maintenance"];

/** From the gravest to normal, as NE 107 ranks them. */
export const BY_GRAVITY = [1, 2, 3, 4, 0];

const SHAPES = [
  ["M10 3a7 7 0 1 0 0 14a7 7 0 0 0 0-14z", "M6.8 10.2l2.2 2.2l4.2-4.6"],
  ["M10 1a9 9 0 1 0 0 18a9 9 0 0 0 0-18z", "M6.5 6.5l7 7m0-7l-7 7"],
  ["M0.5 2h19l-9.5 17z", "M10 13V8.5M7.8 4.8v1.5a2.2 2.2 0 0 0 4.4 0V4.8"],
  ["M10 1l9.5 17.5H0.5z", "M8 9.5a2 2 0 1 1 2.8 1.8q-.8.4-.8 1.5m0 3v.1"],
  ["M10 0l10 10l-10 10L0 10z", "M10 5.5c4.5 5.5 2 8 0 8s-4.5-2.5 0-8z"],
];

/** `update(health)` takes the value of the `health` point. */
export function healthSymbol(health = null, { label = true } = {}) {
  const element = h("span", { class: "health" });
  let shown = null;
  function update(next) {
    if (next === shown) return;
    element.dataset.health = shown = next;
    const [outline, mark] = SHAPES[next];
    const paths = [svg("path", { class: "outline", d: outline }), svg("path", { class: "mark", d: mark })];
    element.replaceChildren(
      svg("svg", { viewBox: "0 0 20 20", "aria-hidden": "true" }, paths),
      h("span", { class: label ? null : "unseen" }, HEALTHS[next]),
    );
  }
  update(health);
  return { element, update };
}
