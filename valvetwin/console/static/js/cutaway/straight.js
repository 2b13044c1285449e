/** Bodies that the fluid runs straight through. Those with a sliding stem return the shapes that rise with it. */

import { SHELL, flanges, stream } from "./pipe.js";
import { STROKE, disc, group, pair, path } from "./sheet.js";

const PIPE = "M-196,474H196V526H-196Z";
const THROUGH = "M-190,500H190";

/** A straight run, on either side of whatever closes it. */
function run(sheet, outline, ...hollows) {
  sheet.add(path("cut", outline), flanges(), path("downstream", PIPE));
  sheet.add(path("upstream", "M-196,474H0V526H-196Z"), ...hollows);
}

function gate(sheet) {
  const neck = "M-180,464H-110L-60,474H-34V436H-72V418H72V436H34V474H60L110,464H180V536H110L60,528H34V542H-34V528H-60L-110,536H-180Z";
  const bore = "M196,474H110L60,484H18V426H0V530H14V516H60L110,526H196Z";
  sheet.add(path("cut", neck), flanges(), group("scale(-1 1)", path("upstream", bore)), path("downstream", bore));
  sheet.add(stream(sheet, "M-190,500C-60,500 -60,511 0,511S60,500 190,500"));
  sheet.add(pair(path("dark", "M14,474h9v10h-9ZM11,516h12v10h-12Z")));
  sheet.label("Gate", 426, [6, 496], "plug");
  sheet.label("Seat", 582, [18, 522]);
  return [path("steel", "M-15,476H15L11,519H-11Z")];
}

function weir(sheet) {
  const sag = (state) => 490 - STROKE * state.plug;
  const membrane = (state) => `M-66,462C-40,462 -36,${sag(state)} 0,${sag(state)}S40,462 66,462`;
  run(sheet, `${SHELL}H-180Z`, path("downstream", "M-110,475L-66,462H66L110,475Z"));
  sheet.add(stream(sheet, "M-190,500H-110C-60,500 -40,486 0,486S60,500 110,500H190"));
  sheet.add(path("cut", "M-90,527C-40,527 -30,493 0,493S40,527 90,527Z"));
  sheet.add(sheet.changing("hollow", (state) => `${membrane(state)}L38,426H-38Z`), sheet.changing("rubber", membrane));
  sheet.label("Diaphragm", 426, [52, 465]);
  sheet.label("Weir", 582, [8, 510]);
  return [path("steel", "M-26,470H26Q18,487 0,487T-26,470Z")];
}

const ball = (d) => () => [disc("downstream", 0, 0, 44), path("steel", d)];

/** Each is drawn shut, about its shaft. */
const CLOSURES = {
  ball: ["Ball", ball("M-24,-37A44,44 0 0 0 -24,37ZM24,-37A44,44 0 0 1 24,37Z")],
  "v-ball": ["Ball segment", ball("M-31,-31A44,44 0 0 0 -31,31L-25,25Q-33,15 -34,4H0V-4H-34Q-33,-15 -25,-25Z")],
  butterfly: ["Disc", () => [path("steel", "M0,-26Q13,0 0,26Q-13,0 0,-26Z")]],
  "eccentric-plug": ["Plug", () => [path("steel", "M-33,-28Q-54,0 -33,28L-26,10L4,8V-6L-26,-10Z")]],
};

function quarterTurn(sheet, valve) {
  const [name, shapes] = CLOSURES[valve.body];
  const wafer = valve.body === "butterfly";
  const middle = wafer ? "H-22V446H22V464H180V536H22V554H-22V536" : "H-66Q-44,438 0,438T66,464H180V536H66Q44,562 0,562T-66,536";
  run(sheet, `M-180,464${middle}H-180Z`, ...(wafer ? [] : [disc("downstream", 0, 500, 49)]));
  const turning = group("", ...shapes(), disc("dark", 0, 0, 5));
  turning.dataset.part = "plug";
  sheet.follow((state) => turning.setAttribute("transform", `translate(0 500) rotate(${(90 * state.plug).toFixed(2)})`));
  const seat = wafer ? "M-9,468h18v6h-18ZM-9,526h18v6h-18Z" : "M-48,466h16l-5,9h-11ZM-48,534h16l-5,-9h-11Z";
  sheet.add(turning, stream(sheet, THROUGH), path("seal", seat));
  sheet.label(name, 434, [3, 498]);
  sheet.label("Seat", 582, [wafer ? -5 : -42, 530]);
}

export const STRAIGHT = {
  gate,
  diaphragm: weir,
  ...Object.fromEntries(Object.keys(CLOSURES).map((body) => [body, quarterTurn])),
};
