/** Freezing the plant, and its speed. */

import { api } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { clockTime } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";

const SPEEDS = [0.5, 1, 2, 5, 20, 100];

export function clockControls() {
  const [time, result] = [h("span", { class: "value live plant-time" }), outcome()];
  let paused = false;
  const change = (body) => result.attempt(async () => show(await api.put("/clock", body)));
  const freeze = h("button", { onclick: () => change({ paused: !paused }) }, "Freeze");
  const speeds = SPEEDS.map((speed) => h("button", { onclick: () => change({ speed }) }, `${speed}×`));

  function show(clock) {
    paused = clock.paused;
    setText(time, clockTime(clock.time));
    setText(freeze, paused ? "Resume" : "Freeze");
    freeze.classList.toggle("primary", paused);
    speeds.forEach((button, index) => (button.ariaPressed = String(SPEEDS[index] === clock.speed)));
  }

  const speed = h("div", { class: "row", role: "group", "aria-label": "Speed" }, h("span", { class: "muted" }, "Speed"), speeds);
  const row = h("div", { class: "row spread" }, h("div", { class: "row" }, h("span", { class: "muted" }, "Plant time"), time, freeze), speed);
  return { element: h("div", { class: "stack" }, row, result.element), destroy: subscribe({}, ({ clock }) => show(clock)) };
}
