/** A valve in section, put together from the drawings of its actuator and its body. */

import { drawActuator } from "./actuators.js";
import { drawGlobe } from "./globes.js";
import { drawLine, drawPositioner, drawSensingLine } from "./instruments.js";
import { Sheet } from "./sheet.js";
import { STRAIGHT } from "./straight.js";
import { drawBonnet, drawLinkage, drawYoke } from "./yoke.js";

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/**
 * @param construction As the valve's `construction` route gives it.
 * @param {(point: string) => number} top The top of a point's range.
 * @param {(point: string, value: number) => string} format
 */
export function cutaway(construction, top, format) {
  const valve = { ...construction, format, share: (point, value) => clamp(value / top(point), 0, 1) };
  const sheet = new Sheet();
  const plug = (STRAIGHT[valve.body] ?? drawGlobe)(sheet, valve);
  drawYoke(sheet);
  (valve.rotary ? drawLinkage : drawBonnet)(sheet, valve);
  if (plug) sheet.add(sheet.rising("plug", ...plug));
  const ports = drawActuator(sheet, valve);
  if (valve.medium !== "line") drawPositioner(sheet, valve, ports);
  else if (ports.length) drawSensingLine(sheet, valve, ports);
  if (valve.in_line) drawLine(sheet, valve);
  else sheet.element.classList.add("dry");

  function show(truth, points, paused) {
    sheet.show({
      stem: clamp(truth.points.travel / 100, 0, 1),
      plug: clamp(truth.plug_pct / 100, 0, 1),
      pressure: valve.share(valve.medium === "line" ? "inlet_pressure" : "pressure", truth.points.pressure),
      pressureB: valve.share("pressure", points.pressure_b),
      flow: clamp(truth.points.flow / top("flow"), -1, 1),
      paused,
      points,
    });
    const open = `${Math.round(truth.plug_pct)} % open`;
    sheet.element.setAttribute("aria-label", `Section of a ${valve.body} valve, ${valve.actuator} actuator, ${open}`);
  }
  return { element: sheet.element, show, destroy: () => sheet.destroy() };
}
