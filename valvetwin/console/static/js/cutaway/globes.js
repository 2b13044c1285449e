/** Bodies whose plug comes down on a seat. Each returns the shapes that rise with the plug. */

import { SHELL, flanges, stream } from "./pipe.js";
import { box, group, pair, path, text } from "./sheet.js";

const BELLY = "C90,536 70,586 0,586C-70,586 -90,536 -120,536H-180Z";
const UNDER = "M-196,474H-122C-90,474 -84,514 -48,514H-24V498H24V514H40C64,514 62,574 -4,574C-66,574 -84,526 -122,526H-196Z";
const OVER = "M196,526H122C90,526 84,498 48,498H-46C-72,498 -70,448 -38,440V426H38V440C78,446 86,474 122,474H196Z";

const CONTOURED = "M-29,480H29V495L23,501C22,516 12,528 0,529C-12,528 -22,516 -23,501L-29,495Z";
const PISTON = "M-27,464H27V496L24,500H-24L-27,496Z";
const NEEDLE = "M-9,470H9V496L0,530L-9,496Z";

const seatRing = (y, bore = 24) => pair(path("dark", `M${bore + 3},${y - 3}H38v21H${bore}V${y + 1}Z`));
const bottomFlange = () => box("cut", -56, 590, 112, 16);

/** A plug that closes with the flow has the same body, turned end for end. */
function globe(sheet, valve) {
  const caged = ["cage", "multi-stage"].includes(valve.body);
  const route = "M-190,500H-124C-88,500 -84,546 -36,546C-6,546 10,530 14,504C18,480 40,472 66,476S100,500 124,500H190";
  const way = valve.flow_to_open ? 1 : -1;
  const [under, over] = valve.flow_to_open ? ["upstream", "downstream"] : ["downstream", "upstream"];
  const section = [path("cut", SHELL + BELLY), flanges(), path(over, OVER), path(under, UNDER)];
  sheet.add(group(`scale(${way} 1)`, ...section, stream(sheet, route, (state) => way * state.flow)));
  sheet.add(seatRing(498, valve.body === "needle" ? 8 : 24));
  if (caged) sheet.add(pair(path(valve.body === "cage" ? "cage" : "cage stacked", "M32,426V496")));
  sheet.label("Plug", 426, [16, 488], "plug");
  sheet.label("Seat", 582, [32, 510]);
  sheet.label("Body", 582, [-50, 574]);
  if (caged) sheet.label("Cage", 414, [-32, 440]);
  return [path("steel", caged ? PISTON : valve.body === "needle" ? NEEDLE : CONTOURED)];
}

function angle(sheet, valve) {
  const [side, below] = valve.flow_to_open ? ["downstream", "upstream"] : ["upstream", "downstream"];
  const way = valve.flow_to_open ? -1 : 1;
  const section = [
    path("cut", "M-180,450H-72V418H72V500Q72,530 40,540V592H-40V540Q-50,522 -80,522H-180Z"),
    path("cut", "M-196,430h18v112h-18Z"),
    bottomFlange(),
    path(side, "M-196,460H-70Q-40,456 -38,426H38Q58,450 58,498H-50L-80,512H-196Z"),
    path(below, "M-24,498H24L28,606H-28Z"),
    stream(sheet, "M-190,486H-50Q-10,484 -8,520V602", (state) => way * state.flow),
  ];
  sheet.add(group(`scale(${way} 1)`, ...section), seatRing(498));
  sheet.label("Plug", 426, [16, 488], "plug");
  sheet.label("Seat", 582, [32, 510]);
  return [path("steel", CONTOURED)];
}

/** The inlet feeds the space between two seats, so the forces on the two plugs nearly cancel. */
function doubleSeat(sheet) {
  const plug = (y) => path("steel", `M-28,${y - 10}H28v7l-5,5Q16,${y + 18} 0,${y + 18}T-23,${y + 2}l-5,-5Z`);
  sheet.add(
    path("cut", `${SHELL}C100,536 100,596 40,596H-40C-100,596 -100,536 -120,536H-180Z`),
    flanges(),
    path("downstream", "M196,474H122C84,474 84,436 38,430V426H-38Q-62,440 -60,474H44Q70,476 70,514T44,556H-60Q-60,586 -30,586H36C90,586 90,526 122,526H196Z"),
    path("upstream", "M-196,474H-122Q-96,474 -76,486H-24V474H24V486H40Q58,490 58,514T40,544H24V556H-24V544H-70Q-100,526 -122,526H-196Z"),
    stream(sheet, "M-190,500H-50Q-14,500 -12,474C0,440 70,450 92,482Q104,500 124,500H190"),
    stream(sheet, "M-110,500C-60,510 -16,516 -12,556C0,584 70,580 88,530Q98,502 124,500"),
    pair(path("dark", "M24,472h14v15h-14ZM24,542h14v15h-14Z")),
  );
  sheet.label("Two plugs", 426, [16, 470], "plug");
  sheet.label("Seats", 582, [32, 550]);
  return [box("steel", -4, 480, 8, 60), plug(474), plug(544)];
}

/** One plug between two seats: rising, it opens port A below it and closes port B above. */
function threeWay(sheet, valve) {
  const mixing = valve.body === "three-way-mixing";
  const [common, branch] = mixing ? ["downstream", "upstream"] : ["upstream", "downstream"];
  const way = mixing ? 1 : -1;
  const other = (state) => way * valve.share("flow_b", state.points.flow_b);
  const section = [
    path("cut", `${SHELL}C96,536 80,570 40,578V592H-40V578C-80,570 -96,536 -120,536H-180Z`),
    flanges(),
    bottomFlange(),
    path(common, "M196,474H122Q100,474 80,470H-44Q-60,494 -44,518H80Q100,526 122,526H196Z"),
    path(branch, "M-196,474H-122C-84,474 -84,436 -38,430V426H38V458H24V470H-24V458H-46C-80,460 -70,526 -122,526H-196Z"),
    path(branch, "M-24,518H24L28,606H-28Z"),
    stream(sheet, "M8,602V530Q12,500 60,500H190", (state) => way * state.flow),
    stream(sheet, "M-190,500H-124C-84,500 -90,444 -30,444C10,444 0,496 60,498", other),
  ];
  sheet.add(group(`scale(${way} 1)`, ...section), pair(path("dark", "M24,457h14v14h-14ZM24,517h14v14h-14Z")));
  sheet.add(text("name", 62, 603, "Port A"), text("name middle", -150 * way, 456, "Port B"));
  sheet.label("Plug", 426, [16, 510], "plug");
  sheet.label("Seats", 582, [-32, 524]);
  return [box("steel", -4, 480, 8, 24), path("steel", "M-22,500H22l8,6v8l-8,6H-22l-8,-6v-8Z")];
}

const DRAWINGS = { angle, "double-seat": doubleSeat, "three-way-mixing": threeWay, "three-way-diverting": threeWay };

export const drawGlobe = (sheet, valve) => (DRAWINGS[valve.body] ?? globe)(sheet, valve);
