/** What joins the actuator to the body: the yoke, then a bonnet for a sliding stem or a linkage for a shaft. */

import { STROKE, box, disc, group, pair, path, text } from "./sheet.js";

const COUPLING = 276;

export function drawYoke(sheet) {
  const ticks = [0, 1, 2, 3, 4].map((n) => `M27,${COUPLING - (STROKE * n) / 4}h${n % 2 ? 4 : 7}`).join("");
  sheet.add(
    pair(path("cut", "M7,183H52Q74,186 74,212V322Q74,346 50,348H24V336H48Q62,334 62,320V214Q62,199 48,198H7Z")),
    box("dial", 26, COUPLING - STROKE - 9, 36, STROKE + 18, 2),
    path("line", ticks),
    text("scale", 36, COUPLING - STROKE + 4, "100"),
    text("scale", 36, COUPLING + 4, "0 %"),
    sheet.rising("stem", box("dark", -12, COUPLING - 9, 24, 18, 2), path("dark", `M12,${COUPLING - 4}l14,4l-14,4Z`)),
  );
  sheet.label("Yoke", 208, [68, 212]);
  sheet.label("Travel scale", 258, [54, 260]);
}

export function drawBonnet(sheet) {
  const rings = [0, 1, 2, 3, 4].map((n) => `M4,${359 + 7 * n}l10,-4`).join("");
  sheet.add(
    pair(path("cut", "M14,332H24V384Q26,400 46,402H72V418H38V426H5V394H14Z")),
    pair(group("", box("seal", 4, 350, 10, 44), path("rings", rings))),
    pair(path("steel", "M5,318H34V325H14V350H5Z")),
    pair(box("steel", 57, 395, 8, 42, 1)),
    sheet.rising("plug", box("steel", -4, COUPLING + 9, 8, 484 - COUPLING - 9)),
  );
  sheet.label("Stem", 300, [1, 304]);
  sheet.label("Packing", 364, [10, 372]);
  sheet.label("Bonnet", 396, [44, 410]);
}

/** The body is seen along its shaft, so the shaft is drawn opened out, as a chain line from the linkage. */
export function drawLinkage(sheet, valve) {
  const [y, lever] = [376, valve.lever];
  const radius = lever ? STROKE / Math.SQRT2 : STROKE / (Math.PI / 2);
  const x = lever ? radius * 0.85 : radius + 6;
  const arm = lever ? box("dark", -radius - 6, -6, radius + 14, 12, 6) : disc("pinion", 0, 0, radius);
  const turning = group("", arm, box("steel", -5, -5, 10, 10));
  sheet.follow((state) => turning.setAttribute("transform", `translate(${x} ${y}) rotate(${90 * state.stem - 45})`));
  const end = y + STROKE / 2 + (lever ? 0 : 18);
  const rack = lever ? [] : [path("rack", `M6,${y - 4}V${end}`)];
  sheet.add(
    box("housing", -34, 348, 96, 66, 8),
    path("chain", `M${x},${y}V420L0,436V500`),
    turning,
    sheet.rising("stem", box("steel", -4, COUPLING + 9, 8, end - COUPLING - 9), ...rack),
  );
  sheet.label("Rod", 300, [1, 304]);
  sheet.label(lever ? "Lever" : "Rack, pinion", 360, [lever ? 10 : x + 10, y - 6]);
  sheet.label("Shaft", 410, [x, 418]);
}
