/** What all bodies share. The pipe's axis is y = 500, and the fluid comes from the left. */

import { pair, path } from "./sheet.js";

/** The outline of a body with a bonnet, from the inlet over the top to the underside of the outlet. */
export const SHELL = "M-180,464H-120C-90,464 -88,438 -72,432V418H72V432C88,438 90,464 120,464H180V536H120";

export const flanges = () => pair(path("cut", "M178,444h18v112h-18Z"));

/** Dashes that run along `route` as fast as the fluid does, and fade out as it stops. */
export function stream(sheet, route, share = (state) => state.flow) {
  const dashes = path("stream", route);
  const running = dashes.animate({ strokeDashoffset: [22, 0] }, { duration: 250, iterations: Infinity });
  sheet.animations.push(running);
  const still = matchMedia("(prefers-reduced-motion: reduce)");
  sheet.follow((state) => {
    running.playbackRate = state.paused || still.matches ? 0 : share(state);
    dashes.setAttribute("opacity", Math.min(1, 40 * Math.abs(share(state))));
  });
  return dashes;
}
