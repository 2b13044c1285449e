/** The drawing sheet. The stem's axis is x = 0, and y runs down: actuator, yoke, bonnet, body. */

import { svg } from "../lib/dom.js";

/** Full travel, in the drawing's units. Up is open. */
export const STROKE = 32;
const MARGIN = 200;
const GLIDE_MS = 200;

/**
 * @typedef {object} State What the drawing shows at one instant. Shares run from 0 to 1.
 * @property {number} stem True travel of the actuator.
 * @property {number} plug True travel of the plug, which lost motion or a broken stem sets apart.
 * @property {number} pressure True pressure in the actuator, as a share of its range.
 * @property {number} pressureB The same on the other side of a piston.
 * @property {number} flow True flow as a share of its range, negative if it runs backwards.
 * @property {boolean} paused
 * @property {Record<string, number>} points What the sensors claim.
 */

export const path = (kind, d) => svg("path", { class: kind, d });
export const box = (kind, x, y, width, height, rx = 0) => svg("rect", { class: kind, x, y, width, height, rx });
export const disc = (kind, cx, cy, r) => svg("circle", { class: kind, cx, cy, r });
export const text = (kind, x, y, words = "") => svg("text", { class: kind, x, y }, words);
export const group = (transform, ...shapes) => svg("g", transform ? { transform } : {}, ...shapes);

/** A shape and its mirror image across the stem, as a section shows anything round. */
export const pair = (shape) => group("", shape, group("scale(-1 1)", shape.cloneNode(true)));

export class Sheet {
  animations = [];
  #updates = [];
  #shown = null;
  #frame = 0;
  #parts = group("");
  #labels = group("");

  constructor() {
    const lines = [box("hatch-ground", 0, 0, 6, 6), path("hatch-line", "M3,0V6")];
    const tile = { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
    const defs = svg("defs", {}, svg("pattern", tile, ...lines));
    this.element = svg("svg", { class: "cutaway", viewBox: "-300 4 600 612", role: "img" }, defs);
    this.element.append(this.#parts, this.#labels);
  }

  add(...shapes) {
    this.#parts.append(...shapes);
  }

  /** @param {(state: State) => void} update */
  follow(update) {
    this.#updates.push(update);
  }

  /** States come five times a second, and the stem glides from one to the next. @param {State} state */
  show(state) {
    const [from, start] = [this.#shown ?? state, performance.now()];
    const moved = STROKE * Math.max(Math.abs(state.stem - from.stem), Math.abs(state.plug - from.plug));
    const draw = () => {
      const done = moved < 0.5 ? 1 : Math.min(1, (performance.now() - start) / GLIDE_MS);
      const between = (part) => from[part] + (state[part] - from[part]) * done;
      this.#shown = { ...state, stem: between("stem"), plug: between("plug") };
      for (const update of this.#updates) update(this.#shown);
      if (done < 1) this.#frame = requestAnimationFrame(draw);
    };
    cancelAnimationFrame(this.#frame);
    draw();
  }

  /** An endless animation would keep the drawing in memory after the page has dropped it. */
  destroy() {
    for (const animation of this.animations) animation.cancel();
  }

  /** Shapes that rise with the "stem" or the "plug". */
  rising(part, ...shapes) {
    const moving = svg("g", { "data-part": part }, ...shapes);
    this.follow((state) => moving.setAttribute("transform", `translate(0 ${(-STROKE * state[part]).toFixed(2)})`));
    return moving;
  }

  /** A shape whose outline is worked out from the state. */
  changing(kind, outline) {
    const shape = path(kind, "");
    this.follow((state) => shape.setAttribute("d", outline(state)));
    return shape;
  }

  /** A space under pressure, which is the darker the more it holds. */
  chamber(outline, pressure = "pressure") {
    const space = this.changing("chamber", outline);
    this.follow((state) => space.setAttribute("fill-opacity", 0.12 + 0.88 * state[pressure]));
    return space;
  }

  /** A coil spring about `x`, between the two heights that `ends` gives. */
  spring(x, radius, ends) {
    const halves = 11;
    const wire = (first) => (state) => {
      const [top, bottom] = ends(state);
      const at = (n) => `${x + (n % 2 ? radius : -radius)},${top + 3 + ((bottom - top - 6) * n) / halves}`;
      return Array.from({ length: halves }, (_, n) => (n % 2 === first ? `M${at(n)}L${at(n + 1)}` : "")).join("");
    };
    return group("", this.changing("coil behind", wire(1)), this.changing("coil", wire(0)));
  }

  /** A name in the margin at height `y`, with a leader to a spot, which may rise with the "stem" or the "plug". */
  label(words, y, [toX, toY], part) {
    const side = toX < 0 ? -1 : 1;
    const height = (state) => toY - (part ? STROKE * state[part] : 0);
    this.#labels.append(
      this.changing("leader", (state) => `M${side * MARGIN},${y}h${side * -12}L${toX},${height(state)}`),
      this.changing("leader-end", (state) => `M${toX},${height(state)}h0`),
      text(side < 0 ? "name end" : "name", side * (MARGIN + 4), y + 4, words),
    );
  }
}
