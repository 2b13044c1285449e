/** Test a valve, and read what is wrong with it. */

import { historyList } from "../diagnostics/history.js";
import { launcher } from "../diagnostics/launcher.js";
import { resultPanel } from "../diagnostics/result.js";
import { uploadForm } from "../diagnostics/upload.js";
import { api, valvePath } from "../lib/api.js";
import { h, panel } from "../lib/dom.js";
import { keepLooking } from "../lib/refresh.js";
import { subscribe } from "../lib/stream.js";
import { tagPicker } from "../widgets/parts.js";

function heading(tag, { valves }) {
  const picker = tagPicker(valves, tag, (next) => (location.hash = `#/diagnostics/${encodeURIComponent(next)}`));
  const { description } = valves.find((valve) => valve.tag === tag);
  return h("div", { class: "row" }, h("h1", {}, "Diagnostics"), picker, h("span", { class: "muted" }, description));
}

export async function mount(element, { tag, plant }) {
  let overview = await api.get(`${valvePath(tag)}/tests`);
  let [clock, recording, finished] = [null, null, null];
  const result = resultPanel(overview.pressure_unit, (id) => reload().then(() => show(id)));
  const history = historyList(overview.pressure_unit, (id) => result.attempt(() => show(id)));
  const tests = launcher(tag, overview.kinds, () => watch.now());

  async function reload() {
    history.update((overview = await api.get(`${valvePath(tag)}/tests`)));
  }

  async function show(id) {
    result.showKept(await api.get(`/tests/${id}`));
    history.mark(id);
  }

  async function baselineCurve(kind) {
    const baseline = overview.tests.find((test) => test.baseline && test.kind === kind);
    return baseline && (await api.get(`/tests/${baseline.id}`)).curve;
  }

  /** A master may start a test too, so the server's count of them tells when there is a new result. */
  async function look() {
    const state = await api.get(`${valvePath(tag)}/test`);
    tests.update(state, clock);
    if (state.curve) {
      if (recording?.kind !== state.kind) recording = { kind: state.kind, baseline: await baselineCurve(state.kind) };
      result.showRunning(state.kind, state.curve, recording.baseline);
      history.mark(null);
    } else if (state.finished !== finished) {
      await reload();
      [finished, recording] = [state.finished, null];
      if (overview.tests.length) await result.attempt(() => show(overview.tests[0].id));
    }
  }

  const upload = uploadForm(tag, (test, name) => {
    result.showUploaded(test, name);
    history.mark(null);
  });
  const choices = overview.kinds.length ? tests.element : h("p", { class: "muted" }, "This device takes no signal, so no test can drive it.");
  const main = h("div", { class: "stack" }, panel("Run a test", choices), result.element);
  const side = h("div", { class: "stack" }, panel("History", history.element), panel("Analyse a trace from elsewhere", upload));
  element.append(h("div", { class: "stack" }, heading(tag, plant), h("div", { class: "main-and-side" }, main, side)));

  const watch = keepLooking(look, 300);
  const unsubscribe = subscribe({}, (frame) => (clock = frame.clock));
  return () => [watch.stop, unsubscribe, result.destroy, history.destroy].forEach((undo) => undo());
}
