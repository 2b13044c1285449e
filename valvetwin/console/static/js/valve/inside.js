/** The cutaway and the forces beside it. The truth is not in the stream, so each frame asks for it. */

import { cutaway } from "../cutaway/cutaway.js";
import { api, valvePath } from "../lib/api.js";
import { h, panel } from "../lib/dom.js";
import { pointText } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";
import { forceBalance } from "./forces.js";

export function inside(valve, { construction, force_unit: unit }) {
  const top = (point) => (valve.points[point] ?? { range: [0, 1] }).range[1];
  const drawing = cutaway(construction, top, (point, value) => pointText(valve.points[point], value));
  const forces = forceBalance(construction, unit);
  let asking = false;

  async function follow({ clock, valves }) {
    if (asking) return;
    asking = true;
    const truth = await api.get(`${valvePath(valve.tag)}/truth`).catch(() => null); // the header tells of a lost connection
    asking = false;
    if (!truth) return;
    drawing.show(truth, valves[valve.tag], clock.paused);
    forces.show(truth);
  }

  const element = panel(
    "Inside the valve",
    h("p", { class: "hint" }, "The drawing and the forces are the truth. Gauges and readings are what the sensors claim."),
    h("div", { class: "inside" }, h("div", { class: "live" }, drawing.element), forces.element),
  );
  const unsubscribe = subscribe({ tags: [valve.tag] }, follow);
  function destroy() {
    unsubscribe();
    drawing.destroy();
  }
  return { element, destroy };
}
