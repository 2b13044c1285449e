/** Starting and aborting a test. */

import { api, valvePath } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { words } from "../lib/format.js";

const FAST = 20;
const PURPOSES = {
  signature: "Friction, spring, bench set and seat load",
  step: "Speed and overshoot, by size of step",
  deadband: "The least reversal that moves the stem",
  "partial-stroke": "Shows that it moves; stays in service",
  "error-band": "Tracking over the whole stroke",
  "stroke-time": "Time to open and to close",
  "air-leak": "Pressure lost while blocked in",
  calibration: "Finds the stops, and resets the travel",
};

export const testName = (kind) => (kind === "deadband" ? "Dead band" : words(kind));

/** `update(state)` takes what the valve's `test` route gives. `onChange` is called after a start or an abort. */
export function launcher(tag, kinds, onChange) {
  const [path, result] = [`${valvePath(tag)}/test`, outcome()];
  const fast = h("input", { type: "checkbox" });
  const question = h("div", { class: "finding question", role: "group", "aria-label": "Take out of service", hidden: true });
  const [progress, abort] = [h("span", { role: "status" }), h("button", { onclick: () => act(() => api.delete(path)) }, "Abort")];
  const hurry = h("button", { onclick: () => act(() => api.put(path, { speed: FAST })) }, `Finish at ${FAST}× speed`);
  const running = h("div", { class: "row", hidden: true }, abort, hurry, progress);
  const buttons = kinds.map((kind) =>
    h("button", { onclick: () => choose(kind) }, h("strong", {}, testName(kind)), h("span", { class: "hint" }, PURPOSES[kind])),
  );
  let mode = "auto";

  async function act(request) {
    question.hidden = true;
    if (await result.attempt(request)) onChange();
  }

  const start = (kind, take_out_of_service) =>
    act(() => api.post(path, { kind, take_out_of_service, speed: fast.checked ? FAST : null }));

  function choose(kind) {
    if (kind === "partial-stroke" || !["auto", "cascade"].includes(mode)) return start(kind, false);
    const agree = h("button", { class: "primary", onclick: () => start(kind, true) }, "Take out of service and run");
    question.replaceChildren(
      h("strong", {}, `${tag} is in service`),
      h("p", {}, `The ${testName(kind).toLowerCase()} test moves the valve and upsets its process. It goes back to ${mode} afterwards, even if you close this page.`),
      h("div", { class: "row" }, agree, h("button", { onclick: () => (question.hidden = true) }, "Cancel")),
    );
    question.hidden = false;
    agree.focus();
  }

  function update(state, clock) {
    mode = state.mode;
    running.hidden = !state.kind;
    offer.hidden = Boolean(state.kind);
    hurry.hidden = clock?.speed >= FAST;
    for (const button of buttons) button.disabled = Boolean(state.kind);
    const back = state.returns_to ? ` The valve then goes back to ${state.returns_to}.` : "";
    const doing = clock?.paused ? "waits, because the clock is frozen" : "is running";
    setText(progress, state.kind ? `The ${testName(state.kind).toLowerCase()} test ${doing}.${back}` : "");
  }

  const offer = h("label", { class: "offer" }, fast, `Run the whole plant ${FAST} times faster meanwhile (a signature takes two minutes of plant time)`);
  const element = h("div", { class: "stack" }, h("div", { class: "test-kinds" }, buttons), offer, question, running, result.element);
  return { element, update };
}
