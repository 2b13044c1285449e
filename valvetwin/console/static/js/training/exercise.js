/** The trainee's side of an exercise: choosing one, working it, and its debrief. */

import { api } from "../lib/api.js";
import { h, outcome, panel, setText } from "../lib/dom.js";
import { clockTime } from "../lib/format.js";
import { debriefView, limitText } from "./debrief.js";

const RULES = "Your first report and last diagnosis count. Finishing early plays the rest with the controls as they stand.";

function choosing(mayStart, act) {
  const list = h("div", { class: "row" });
  if (!mayStart) return { element: panel("No exercise is running", h("p", { class: "muted" }, "Your instructor starts them.")) };
  const button = ({ number, title, duration_s: seconds }) =>
    h("button", { onclick: () => act(() => api.post("/training/start", { number })) }, title, " ", h("span", { class: "muted" }, `${Math.round(seconds / 60)} min`));
  act(async () => {
    const exercises = await api.get("/training/exercises");
    list.append(...(exercises.length ? exercises.map(button) : ["No exercise suits this plant."]));
  });
  return { element: panel("Start an exercise", list, h("p", { class: "hint" }, "Starting one resets the whole plant.")) };
}

function choice(label, options) {
  const select = h("select", { required: true }, h("option", { value: "" }, "Choose…"), options.map((text) => h("option", { value: text }, text)));
  return { select, element: h("label", {}, label, select) };
}

function working(plant, exercise, act) {
  const [left, given] = [h("span", { class: "value live" }), h("span", { class: "hint", role: "status" })];
  const notice = h("button", { class: "primary", onclick: () => act(() => api.post("/training/notice")) });
  const [valve, cause] = [choice("Valve", plant.valves.map(({ tag }) => tag)), choice("Cause", exercise.causes)];
  function submit(event) {
    event.preventDefault();
    act(() => api.put("/training/diagnosis", { valve: valve.select.value, cause: cause.select.value }));
  }
  const finish = h("button", { onclick: () => act(() => api.post("/training/finish")) }, "Finish now");
  const element = h(
    "section",
    { class: "panel stack exercise" },
    h("div", { class: "row" }, h("h1", {}, exercise.title), left, finish),
    h("p", {}, exercise.briefing),
    h("div", { class: "row" }, notice, h("form", { class: "row", onsubmit: submit }, valve.element, cause.element, h("button", {}, "Give diagnosis")), given),
    h("p", { class: "hint" }, `Limits: ${exercise.limits.map(limitText).join("; ")}. `, RULES),
  );
  function update({ duration_s: duration, time_s: time, noticed_s: noticed, diagnosis }) {
    setText(left, `${clockTime(duration - time)} left`);
    setText(notice, noticed === null ? "Something is wrong" : `Reported at ${clockTime(exercise.started_at + noticed)}`);
    notice.disabled = noticed !== null;
    setText(given, diagnosis ? `Given: ${diagnosis.valve}, ${diagnosis.cause}` : "");
  }
  return { element, update };
}

function debriefing(exercise, mayStart, act) {
  const view = debriefView(exercise);
  act(async () => view.update(await api.get("/training/debrief")));
  return { element: h("div", { class: "stack" }, view.element, mayStart && choosing(true, act).element), destroy: view.destroy };
}

export function exercisePanel(plant, refresh) {
  const [host, refused] = [h("div"), outcome()];
  const act = (action) => refused.attempt(action).then(refresh);
  let [stage, part] = [null, null];

  function update({ run, exercise, may_start: mayStart }) {
    const now = `${run} ${exercise?.over}`;
    if (now !== stage) {
      stage = now;
      part?.destroy?.();
      if (!exercise) part = choosing(mayStart, act);
      else part = exercise.over ? debriefing(exercise, mayStart, act) : working(plant, exercise, act);
      host.replaceChildren(part.element);
      scrollTo(0, 0);
    }
    part.update?.(exercise);
  }

  return { element: h("div", { class: "stack" }, host, refused.element), update };
}
