/** The panel that shows one test: running, kept or uploaded. */

import { api, download } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { localTime } from "../widgets/parts.js";
import { testPlot } from "./curves.js";
import { testName } from "./launcher.js";
import { figures, findings } from "./verdict.js";

/** `onBaseline` is given the number of a test that has just become the baseline. */
export function resultPanel(pressureUnit, onBaseline) {
  const [title, actions, result] = [h("h2", {}, "No test yet"), h("div", { class: "row" }), outcome()];
  const welcome = h("p", { class: "muted" }, "Run a test while the valve is sound, and keep it as the baseline. Later tests are drawn over it, and show what has changed.");
  const [above, below] = [h("div", { class: "stack", "aria-live": "polite" }, welcome), h("div", { class: "stack" })];
  const plot = testPlot(pressureUnit);
  const button = (label, action, kind) => h("button", { class: kind, onclick: () => result.attempt(action) }, label);

  function fill(heading, buttons, first, last) {
    setText(title, heading);
    actions.replaceChildren(...buttons.filter(Boolean));
    above.replaceChildren(...first.filter(Boolean));
    below.replaceChildren(...last);
  }

  function showRunning(kind, curve, baseline) {
    fill(`${testName(kind)}: recording`, [], [], []);
    plot.show(kind, curve, baseline);
  }

  function showKept(test) {
    const path = `/tests/${test.id}`;
    const name = `${test.tag}-${test.kind}-${test.id}`.replace(/[^\p{L}\p{N}_-]+/gu, "_");
    const sure = () => !test.result.findings.length || confirm("This test has findings. As the baseline, it makes them the valve's normal state. Go on?");
    const keep = () => sure() && api.put(`${path}/baseline`).then(() => onBaseline(test.id));
    const eligible = !test.baseline && test.outcome !== "aborted";
    const invite = eligible && !test.baseline_curve && test.outcome === "passed" && !test.result.findings.length;
    const alert = test.kind === "signature" ? " It also sets the limit of the friction alert." : "";
    const invitation = h("div", { class: "finding question row" }, h("p", {}, `Is the valve sound? Then keep this test to compare later ones with.${alert}`), button("Set as baseline", keep, "primary"));
    const buttons = [
      eligible && !invite && button("Set as baseline", keep),
      button("Download trace", () => download(`${path}/trace`, `${name}.csv`)),
      button("Download report", () => download(`${path}/report`, `${name}.html`)),
    ];
    fill(`${testName(test.kind)}, ${localTime(test.time)}`, buttons, [...findings(test), invite && invitation], figures(test));
    plot.show(test.kind, test.curve, test.baseline_curve);
  }

  function showUploaded(test, name) {
    fill(`${testName(test.kind)} from ${name}`, [], findings(test), figures(test));
    plot.show(test.kind, test.curve, test.baseline_curve);
    element.scrollIntoView({ block: "nearest" });
  }

  const head = h("div", { class: "row spread" }, title, actions);
  const element = h("section", { class: "panel stack", "aria-label": "Result" }, head, result.element, above, plot.element, below);
  return { element, showRunning, showKept, showUploaded, attempt: result.attempt, destroy: plot.destroy };
}
