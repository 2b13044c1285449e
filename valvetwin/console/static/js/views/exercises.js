/** The instructor's side of training: start an exercise, watch it with the answer in sight, and end it. */

import { api } from "../lib/api.js";
import { h, outcome, panel, setText } from "../lib/dom.js";
import { clockTime } from "../lib/format.js";
import { debriefView } from "../training/debrief.js";
import { poll } from "../training/poll.js";

function exerciseRow({ number, title, duration_s: seconds, cases }, act) {
  const options = cases.map((text, index) => h("option", { value: index + 1 }, text));
  const select = h("select", { "aria-label": `Case of ${title}` }, h("option", { value: "" }, "Drawn at random"), options);
  const start = () => act(() => api.post("/training/start", { number, case: Number(select.value) || null }));
  const button = h("button", { onclick: start, "aria-label": `Start ${title}` }, "Start");
  return h("tr", {}, [title, clockTime(seconds), select, button].map((cell) => h("td", {}, cell)));
}

function catalogue({ exercises, problems, folder }, act) {
  const headings = h("tr", {}, ["Exercise", "Length", "Case", ""].map((text) => h("th", {}, text)));
  return panel(
    "Exercises",
    exercises.length > 0 && h("table", { class: "catalogue" }, headings, exercises.map((one) => exerciseRow(one, act))),
    h("p", { class: "hint" }, "Starting one resets the whole plant. Put your own in ", h("code", {}, folder)),
    problems.length > 0 && h("details", {}, h("summary", {}, `${problems.length} cannot be used on this plant`), problems.map((text) => h("pre", {}, text))),
  );
}

export async function mount(element) {
  const [refused, progress, host] = [outcome(), h("span", { class: "value live" }), h("div")];
  const act = (action) => refused.attempt(action).then(() => state.refresh());
  const end = h("button", { class: "primary", onclick: () => act(() => api.post("/training/finish")) }, "End and debrief");
  const drop = h("button", { onclick: () => act(() => api.delete("/exercises/current")) }, "Discard");
  const bar = h("section", { class: "panel row", hidden: true }, progress, end, drop);
  const list = catalogue(await api.get("/exercises"), act);
  element.append(h("div", { class: "stack" }, refused.element, list, bar, host));
  let [shown, view, drawn] = [null, null, null];

  const state = poll("/exercises/current", ({ run, exercise, debrief }) => {
    const running = Boolean(exercise) && !exercise.over;
    [list.hidden, bar.hidden, end.hidden] = [running, !exercise, !running];
    if (shown !== (exercise && run)) {
      shown = exercise && run;
      view?.destroy();
      view = exercise && debriefView(exercise);
      host.replaceChildren(view?.element ?? "");
    }
    if (!exercise) return;
    const left = clockTime(exercise.duration_s - exercise.time_s);
    setText(progress, running ? `${left} left. The hidden steps start at ${clockTime(exercise.started_at + debrief.onset_s)}.` : "Finished.");
    const now = [run, exercise.time_s, debrief.timeline.length].join();
    if (now !== drawn) view.update(debrief);
    drawn = now;
  });

  return () => {
    state.stop();
    view?.destroy();
  };
}
