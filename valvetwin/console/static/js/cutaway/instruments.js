/** The positioner and its gauges. Alone in the drawing, these show what the sensors claim. */

import { STROKE, box, disc, group, path, text } from "./sheet.js";

const SWEEP = 270;
const TITLES = { air: "Positioner", oil: "Servo valve", power: "Drive unit" };

function gauge(sheet, valve, x, title, point) {
  const ticks = [0, 1, 2, 3, 4, 5, 6].map((n) => group(`rotate(${SWEEP * (n / 6 - 0.5)})`, path("line", "M0,-21v5")));
  const [needle, reading] = [path("needle", "M0,4V-18"), text("claim middle", 0, 53)];
  sheet.add(group(`translate(${x} 276)`, disc("dial", 0, 0, 23), ...ticks, needle, disc("dark", 0, 0, 2.5)));
  sheet.add(group(`translate(${x} 276)`, text("scale middle", 0, 38, title), reading));
  sheet.follow(({ points }) => {
    needle.setAttribute("transform", `rotate(${SWEEP * (valve.share("supply_pressure", points[point]) - 0.5)})`);
    reading.textContent = valve.format(point, points[point]);
  });
}

/** `ports` are where the actuator takes its air, oil or current. */
export function drawPositioner(sheet, valve, ports) {
  const line = valve.medium === "power" ? "cable" : "tube";
  const title = valve.medium === "air" && !valve.positioner ? "I/P converter" : TITLES[valve.medium];
  const travel = text("claim middle", -177, valve.medium === "power" ? 292 : 354);
  sheet.add(
    ...ports.map(([x, y], n) => path(line, `M${-160 - 16 * n},226V${y}H${x}`)),
    path(line, "M-298,276H-262"),
    text("scale", -298, 268, { air: "Air", oil: "Oil", power: "Power" }[valve.medium]),
    box("housing", -262, 226, 170, 138, 8),
    text("name middle", -177, 244, title),
    travel,
  );
  if (valve.positioner) sheet.add(sheet.changing("link", (state) => `M-92,260L-12,${276 - STROKE * state.stem}`));
  sheet.follow(({ points }) => (travel.textContent = `Travel ${valve.format("travel", points.travel)}`));
  if (valve.medium === "power") return;
  gauge(sheet, valve, -219, "Supply", "supply_pressure");
  gauge(sheet, valve, -135, "Output", "pressure");
}

/** A regulator's diaphragm feels the line through a tube, from the side whose pressure it holds. */
export function drawSensingLine(sheet, valve, [[x, y]]) {
  const side = valve.actuator === "reducing" ? 1 : -1;
  sheet.add(path("tube", `M${160 * side},474V${y}H${-x * side}`));
  sheet.label("Sensing line", 330, [160 * side, 330]);
}

/** The line's gauges, each beside an arrow that shows which way the fluid is meant to go. */
export function drawLine(sheet, valve) {
  for (const [x, title, point] of [[-248, "Inlet", "inlet_pressure"], [248, "Outlet", "outlet_pressure"]]) {
    const reading = text("claim middle", x, 532);
    const below = valve.body === "angle" && valve.flow_to_open === x < 0; // that port is underneath
    const arrow = path("arrow", "M-16,-4h20v-7l12,11l-12,11v-7h-20Z");
    const turn = below ? 90 * Math.sign(x) : 0;
    sheet.add(text("name middle", x, 478, title), group(`translate(${x} 500) rotate(${turn})`, arrow), reading);
    sheet.follow(({ points }) => (reading.textContent = valve.format(point, points[point])));
  }
  const flows = valve.body.startsWith("three-way") ? { flow: "A ", flow_b: "B " } : { flow: "" };
  Object.entries(flows).forEach(([point, port], n) => {
    const reading = text("claim middle", 248, 549 + 16 * n);
    sheet.add(reading);
    sheet.follow(({ points }) => (reading.textContent = port + valve.format(point, points[point])));
  });
}
