/** Each actuator stands on the yoke at y = 186, and returns the spots where its supply lines join it. */

import { words } from "../lib/format.js";
import { STROKE, box, disc, group, pair, path, text } from "./sheet.js";

const TOP = 30;
const BOTTOM = 180;
const MIDDLE = (TOP + BOTTOM) / 2;
const SHUT = MIDDLE + STROKE / 2;

const height = (state) => SHUT - STROKE * state.stem;
const pushes = ({ medium, opens }) => `${words(medium)} to ${opens ? "open" : "close"}`;
const rod = (from) => box("steel", -5, from, 10, 280 - from);

/** The springs stand on the side that the pressure does not. */
function springs(sheet, valve, places, radius, thickness) {
  const ends = valve.opens
    ? (state) => [TOP + 3, height(state) - thickness]
    : (state) => [height(state) + thickness, BOTTOM - 3];
  sheet.add(...places.map((x) => sheet.spring(x, radius, ends)));
  sheet.label("Spring", valve.opens ? 52 : 162, [places.at(-1) + radius, valve.opens ? 52 : 162]);
}

function diaphragm(sheet, valve) {
  const side = valve.opens ? 1 : -1; // towards the pressure
  const half = (way) => {
    const [wall, knee] = [MIDDLE + 75 * way, MIDDLE + 52 * way];
    return `L124,${knee}Q121,${wall} 96,${wall}H-96Q-121,${wall} -124,${knee}L-130,${MIDDLE}`;
  };
  const rubber = (state) => {
    const [y, roll] = [height(state), (height(state) + MIDDLE) / 2 - 30 * side];
    return `M-130,${MIDDLE}C-120,${roll} -102,${roll} -98,${y}H98C102,${roll} 120,${roll} 130,${MIDDLE}`;
  };
  sheet.add(
    path("hollow", `M130,${MIDDLE}${half(1)}M130,${MIDDLE}${half(-1)}`),
    sheet.chamber((state) => rubber(state) + half(side)),
  );
  springs(sheet, valve, [-58, 58], 24, 9);
  sheet.add(
    path("casing", `M150,${MIDDLE + 4}H130${half(1)}v4H-150M150,${MIDDLE - 4}H130${half(-1)}v-4H-150`),
    sheet.changing("rubber", (state) => `M-150,${MIDDLE}H-130${rubber(state)}H150`),
    pair(box("steel", 138, MIDDLE - 13, 7, 26, 1)),
    sheet.rising("stem", path("dark", `M-96,${SHUT - 2 * side}H96v${-12 * side}h-5v${5 * side}H-91v${-5 * side}h-5Z`)),
    sheet.rising("stem", rod(SHUT - 12), box("steel", -11, SHUT - 15, 22, 26, 2)),
  );
  sheet.label("Case", valve.opens ? 24 : 44, [108, TOP + 3]);
  sheet.label("Diaphragm", valve.opens ? 134 : 76, [40, SHUT], "stem");
  sheet.label("Plate", valve.opens ? 80 : 134, [93, SHUT - 10 * side], "stem");
  sheet.label(pushes(valve), MIDDLE + 30 * side, [-80, MIDDLE + 48 * side]);
  return [[-124, MIDDLE + 54 * side]];
}

function cylinder(sheet, valve) {
  const r = valve.medium === "oil" ? 52 : 78;
  const space = (below) => (state) => `M${-r},${height(state)}H${r}V${below ? BOTTOM : TOP}H${-r}Z`;
  sheet.add(box("cut", -r - 9, TOP - 9, 2 * r + 18, BOTTOM - TOP + 18, 3), box("hollow", -r, TOP, 2 * r, BOTTOM - TOP));
  sheet.add(sheet.chamber(space(valve.opens)));
  if (valve.double_acting) sheet.add(sheet.chamber(space(!valve.opens), "pressureB"));
  if (valve.spring) springs(sheet, valve, [0], r - 20, 9);
  const piston = [box("dark", -r, SHUT - 9, 2 * r, 18), pair(box("seal", r - 7, SHUT - 4, 7, 8, 3))];
  sheet.add(sheet.rising("stem", rod(SHUT), ...piston));
  const side = valve.opens ? 1 : -1;
  sheet.label("Cylinder", 24, [r + 4, TOP + 4]);
  sheet.label("Piston", MIDDLE, [r - 16, SHUT], "stem");
  sheet.label(pushes(valve), MIDDLE + 30 * side, [12 - r, MIDDLE + 42 * side]);
  return (valve.double_acting ? [side, -side] : [side]).map((way) => [-r, MIDDLE + 62 * way]);
}

function motor(sheet, valve) {
  const threads = Array.from({ length: 18 }, (_, n) => `M-7,${82 + 5 * n}l14,-3`).join("");
  const teeth = path("teeth", "M-46,122H46");
  sheet.follow((state) => teeth.setAttribute("stroke-dashoffset", 400 * state.stem));
  sheet.add(
    path("cut", "M-20,30H20V84H72V188H-72V84H-20Z"),
    path("hollow", "M-13,37H13V92H64V180H-64V92H-13Z"),
    box("steel", -168, 96, 96, 52, 8),
    text("mark", -120, 129, "M"),
    box("dark", -72, 117, 26, 10),
    sheet.rising("stem", rod(160), box("steel", -7, 76, 14, 94), path("line", threads)),
    box("steel", -46, 110, 92, 24, 2),
    teeth,
  );
  sheet.label(valve.actuator === "stepper" ? "Stepper" : "Motor", 76, [-140, 102]);
  sheet.label("Stem screw", 56, [4, 92], "stem");
  sheet.label("Gear and nut", 122, [42, 122]);
  return [[-160, 148]];
}

function solenoid(sheet, valve) {
  const turns = Array.from({ length: 14 }, (_, n) => `M34,${52 + 8 * n}h36`).join("");
  sheet.add(box("cut", -82, TOP - 8, 164, BOTTOM - TOP + 16, 4), box("hollow", -26, TOP, 52, BOTTOM - TOP));
  sheet.add(pair(group("", box("hollow", 30, 44, 44, 120), path("winding", turns))));
  springs(sheet, valve, [0], 16, 22);
  sheet.add(sheet.rising("stem", rod(SHUT), box("dark", -23, SHUT - 22, 46, 44, 2)));
  sheet.label("Coil", 76, [-52, 76]);
  sheet.label("Plunger", MIDDLE, [14, SHUT], "stem");
  return [[-82, 150]];
}

/** The line's pressure lifts the plug itself, and only a spring holds it down. */
function springLoaded(sheet, valve) {
  sheet.add(box("cut", -52, TOP - 9, 104, BOTTOM - TOP + 18, 10), box("hollow", -43, TOP, 86, BOTTOM - TOP, 4));
  springs(sheet, valve, [0], 28, 4);
  sheet.add(sheet.rising("stem", rod(SHUT), box("dark", -38, SHUT - 4, 76, 8)), disc("steel", 0, TOP - 14, 7));
  sheet.label("Set screw", 20, [-2, TOP - 14]);
  return [];
}

const DRAWINGS = {
  "spring-diaphragm": diaphragm,
  piston: cylinder,
  "double-acting": cylinder,
  "electro-hydraulic": cylinder,
  hydraulic: cylinder,
  electric: motor,
  stepper: motor,
  solenoid,
  reducing: diaphragm,
  backpressure: diaphragm,
  relief: springLoaded,
  check: springLoaded,
};

export const drawActuator = (sheet, valve) => DRAWINGS[valve.actuator](sheet, valve);
