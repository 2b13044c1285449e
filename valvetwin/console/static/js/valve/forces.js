/** The forces on the stem as a waterfall: each bar starts where the last one ended, so a balance ends at zero. */

import { h, setText } from "../lib/dom.js";
import { quantity } from "../lib/format.js";

const ORDER = ["actuator", "fluid", "spring", "seat", "friction"];
const SPARE = 1.25;

function row(name) {
  const [label, value, bar] = [h("span"), h("span", { class: "value live" }), h("span", { class: "force-bar" })];
  const element = h("div", { class: "force", "data-force": name }, label, value, h("span", { class: "force-track live" }, bar));
  return { element, label, value, bar };
}

/** An end of the scale stays put until the bars outgrow it or shrink far below it, so that they can be seen to change. */
const refit = (end, needed) => (needed > end || needed < 0.3 * end ? SPARE * needed : end);

function motion({ sliding, forces_n: forces, breakaway_n: breakaway }, force) {
  if (sliding) return [`Sliding ${forces.friction < 0 ? "open" : "shut"}`, "Friction drags against the motion."];
  const taken = `Friction takes up ${force(Math.abs(forces.friction))}`;
  return ["Held", `${taken}. It holds up to ${force(breakaway)} once the stem has rested.`];
}

export function forceBalance(construction, unit) {
  const names = ORDER.filter((name) => name !== "spring" || construction.spring);
  const rows = [...names, "sum"].map(row);
  const [state, why, travel] = [h("strong", { class: "live" }), h("p", { class: "hint" }), h("span", { class: "value live" })];
  const force = (newtons) => quantity(newtons / unit.newtons, unit.symbol, unit.newtons > 100 ? 2 : 0);
  const titles = { actuator: construction.medium === "line" ? "Line pressure" : "Actuator", fluid: "Fluid" };
  let [closing, opening] = [0, 0];

  const element = h(
    "div",
    { class: "forces" },
    h("h3", {}, construction.rotary ? "Forces on the rod" : "Forces on the stem"),
    h("div", { class: "force-ways" }, h("span", {}, "← closing"), h("span", {}, "opening →")),
    h("div", { class: "force-rows" }, rows.map((one) => one.element)),
    h("p", { class: "reading" }, "True opening", travel),
    h("div", { class: "motion" }, state, why),
  );

  function show(truth) {
    const forces = truth.forces_n;
    const totals = names.reduce((sums, name) => [...sums, sums.at(-1) + forces[name]], [0]);
    opening = refit(opening, Math.max(1, ...totals));
    closing = refit(closing, Math.max(0.05 * opening, -Math.min(...totals)));
    const percent = (newtons) => `${((100 * newtons) / (closing + opening)).toFixed(2)}%`;
    const labels = { spring: "Spring", seat: forces.seat < 0 ? "Travel stop" : "Seat", friction: "Friction", sum: "Sum", ...titles };
    element.style.setProperty("--zero", percent(closing));
    [...names, "sum"].forEach((name, index) => {
      const [from, to] = name === "sum" ? [0, totals.at(-1)] : totals.slice(index);
      const { label, value, bar } = rows[index];
      setText(label, labels[name]);
      setText(value, force(to - from).replace(/^(?=[\d.]*[1-9])/, "+"));
      bar.classList.toggle("closing", to < from);
      Object.assign(bar.style, { left: percent(closing + Math.min(from, to)), width: percent(Math.abs(to - from)) });
    });
    const [word, reason] = motion(truth, force);
    setText(state, word);
    setText(why, reason);
    setText(travel, quantity(Math.min(100, Math.max(0, truth.plug_pct)), "%", 1));
  }

  return { element, show };
}
