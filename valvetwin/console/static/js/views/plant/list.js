/** A large plant: only the rows in sight exist, and only their values are streamed. */

import { h } from "../../lib/dom.js";
import { words } from "../../lib/format.js";
import { subscribe } from "../../lib/stream.js";
import { POINTS, linkTo, summary } from "./summary.js";

const ROW_HEIGHT = 44; // as in plant.css
const SPARE_ROWS = 12; // on either side, so that Tab and a short scroll find them ready
const COLUMNS = ["Tag", "Description", "Setpoint", "Travel", "", "Process value", "Status", ""];

let scrolledTo = 0;

function row(valve, alerts) {
  const live = summary(valve, alerts);
  const link = h("a", { href: linkTo("valve", valve.tag) }, valve.tag);
  const about = valve.description || words(valve.preset);
  const cells = [link, about, live.setpoint, live.travel, live.level, live.process, live.health, live.note];
  const element = h(
    "div",
    { role: "row", "data-tag": valve.tag },
    cells.map((cell) => h("div", { role: "cell" }, cell)),
  );
  return { element, update: live.update };
}

export function list(valves, alerts) {
  const head = h(
    "div",
    { role: "row", class: "head" },
    COLUMNS.map((title) => h("div", { role: "columnheader" }, title)),
  );
  const body = h("div", { role: "rowgroup" });
  const element = h("div", { class: "valve-list", role: "table", "aria-label": "Valves", onscroll: draw }, head, body);
  const rows = new Map();
  let [shown, streamed, unsubscribe] = [valves, "", () => {}];

  /** Rows that stay are not moved in the document, which would cost them the focus. */
  function place(inSight, first) {
    const staying = new Set(inSight.map(({ tag }) => tag));
    for (const [tag, old] of rows) {
      if (staying.has(tag)) continue;
      old.element.remove();
      rows.delete(tag);
    }
    inSight.forEach((valve, at) => {
      if (!rows.has(valve.tag)) {
        rows.set(valve.tag, row(valve, alerts));
        body.insertBefore(rows.get(valve.tag).element, body.children[at] ?? null);
      }
      rows.get(valve.tag).element.style.top = `${(first + at) * ROW_HEIGHT}px`;
      rows.get(valve.tag).element.ariaRowIndex = first + at + 2;
    });
  }

  function stream(tags) {
    if (JSON.stringify(tags) === streamed) return;
    streamed = JSON.stringify(tags);
    unsubscribe();
    unsubscribe = subscribe({ tags, points: POINTS }, (frame) =>
      tags.forEach((tag) => rows.get(tag).update(frame.valves[tag])),
    );
  }

  function draw() {
    scrolledTo = element.scrollTop;
    const top = Math.floor(scrolledTo / ROW_HEIGHT);
    const first = Math.max(0, top - SPARE_ROWS);
    const inSight = shown.slice(first, top + Math.ceil(innerHeight / ROW_HEIGHT) + SPARE_ROWS);
    place(inSight, first);
    stream(inSight.map(({ tag }) => tag));
  }

  addEventListener("resize", draw);
  return {
    element,
    show(matching) {
      shown = matching;
      element.hidden = !shown.length;
      element.ariaRowCount = shown.length + 1;
      body.style.height = `${shown.length * ROW_HEIGHT}px`;
      if (!streamed) element.scrollTop = scrolledTo;
      draw();
    },
    destroy() {
      removeEventListener("resize", draw);
      element.removeEventListener("scroll", draw);
      unsubscribe();
    },
  };
}
