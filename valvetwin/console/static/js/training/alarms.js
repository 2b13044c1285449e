/** The alarm list. Priority and state are told by shape and word as well as by colour. */

import { api } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { clockTime, words } from "../lib/format.js";

const MARKS = { high: "■", medium: "▲", low: "◆" };
const HEADINGS = ["Priority", "Time", "Valve", "Alarm", "State", "Acknowledged"];

function alarmRow({ id, tag, priority, time, message }, open, acknowledge) {
  const state = h("td");
  const button = h("button", { onclick: () => acknowledge([id]), "aria-label": `Acknowledge ${tag}: ${message}` });
  const element = h(
    "tr",
    { "data-priority": priority },
    h("td", {}, h("span", { class: "priority" }, `${MARKS[priority]} ${words(priority)}`)),
    h("td", {}, clockTime(time)),
    h("td", {}, h("button", { class: "link", onclick: () => open(tag) }, tag)),
    h("td", {}, message),
    state,
    h("td", {}, button),
  );
  function update({ active, acknowledged }) {
    element.className = `${active ? "active" : "returned"}${acknowledged ? "" : " new"}`;
    setText(state, active ? "Active" : "Returned");
    setText(button, acknowledged ? "✓ Yes" : "Acknowledge");
    button.ariaDisabled = acknowledged; // `disabled` would drop the focus
  }
  return { element, update };
}

export function alarmList({ open, refresh }) {
  const [body, summary, refused] = [h("tbody"), h("span", { class: "muted live", role: "status" }), outcome()];
  const table = h("table", {}, h("thead", {}, h("tr", {}, HEADINGS.map((text) => h("th", {}, text)))), body);
  let [rows, waiting] = [new Map(), []];
  const acknowledge = (ids) => refused.attempt(() => api.post("/training/acknowledge", { ids })).then(refresh);
  const all = h("button", { onclick: () => acknowledge(waiting) }, "Acknowledge all");

  function update({ run, alarms, alarm_count: count }) {
    const kept = rows;
    rows = new Map();
    for (const alarm of alarms) {
      const key = [run, alarm.id, alarm.time].join();
      rows.set(key, kept.get(key) ?? alarmRow(alarm, open, acknowledge));
      rows.get(key).update(alarm);
    }
    const wanted = [...rows.values()].map((row) => row.element);
    if (wanted.length !== body.children.length || wanted.some((row, at) => row !== body.children[at])) {
      const focused = document.activeElement;
      body.replaceChildren(...wanted);
      if (body.contains(focused)) focused.focus({ preventScroll: true });
    }
    waiting = alarms.filter((alarm) => !alarm.acknowledged).map((alarm) => alarm.id);
    const shown = count > alarms.length ? `The first ${alarms.length} of ${count}` : `${count} listed`;
    setText(summary, count ? `${shown}, ${waiting.length} to acknowledge` : "None");
    table.hidden = all.hidden = !count;
  }

  const heading = h("div", { class: "row" }, h("h2", {}, "Alarms"), summary, all);
  return { element: h("section", { class: "panel alarms" }, heading, refused.element, h("div", { class: "scroll" }, table)), update };
}
