/** What a finished test says: its findings, and then its figures. */

import { h } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { table } from "../widgets/parts.js";

const callout = (severity, title, ...lines) =>
  h("div", { class: `finding ${severity}` }, h("strong", {}, title), lines.map((line) => h("p", {}, line)));

function allClear({ result, baseline }) {
  if (baseline) return "This test is the baseline. Later tests are compared with it.";
  if (result.compared) return "Nothing has moved past its threshold since the baseline.";
  return "There is no baseline to compare with, so a change such as grown friction would not be seen.";
}

export function findings(test) {
  const { findings: found, outcome, abort_cause, failure } = test.result;
  const named = found.map(({ severity, fault, evidence, action }) =>
    callout(severity, `${words(severity)}: ${words(fault).toLowerCase()}`, evidence, [h("b", {}, "What to do: "), action]),
  );
  const cause = abort_cause ?? (found.length ? null : failure);
  if (cause) named.push(callout("warning", `The test ${outcome === "aborted" ? "was aborted" : "failed"}`, `Cause: ${cause}.`));
  return named.length ? named : [callout("none", "No findings", allClear(test))];
}

export function figures({ figures: rows, result, baseline_curve }) {
  const columns = baseline_curve ? 3 : 2;
  const remarks = [...new Set(Object.values(result.reasons ?? {}))].map((reason) => `Not measured: ${reason}.`);
  return [
    rows.length ? table(["Measurement", "This test", "Baseline"].slice(0, columns), rows.map((row) => row.slice(0, columns))) : "",
    ...[...remarks, ...(result.notes ?? [])].map((text) => h("p", { class: "hint" }, text)),
  ];
}
