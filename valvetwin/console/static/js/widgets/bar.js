/** An analog bar, with a pointer for what the value should be. */

import { h } from "../lib/dom.js";

export function bar([low, high] = [0, 100]) {
  const level = h("span", { class: "bar-level" });
  const pointer = h("span", { class: "bar-pointer", hidden: true });
  const share = (value) => `${Math.min(100, Math.max(0, (100 * (value - low)) / (high - low))).toFixed(1)}%`;
  function update(value, wanted = null) {
    level.style.width = share(value);
    pointer.hidden = wanted === null;
    pointer.style.left = share(wanted ?? low);
  }
  return { element: h("span", { class: "bar live", "aria-hidden": "true" }, level, pointer), update };
}
