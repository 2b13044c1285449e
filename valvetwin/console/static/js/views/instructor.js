/** The instructor station. */

import { api } from "../lib/api.js";
import { h, outcome, panel } from "../lib/dom.js";
import { clockControls } from "../station/clock.js";
import { scenarioPanel } from "../station/scenarios.js";
import { snapshotPanel } from "../station/snapshots.js";
import { truthTable } from "../station/truth.js";
import { faultForm, presentFaults } from "../widgets/faults.js";
import { field, tagPicker } from "../widgets/parts.js";

function injector(valves, tag, onInjected) {
  const host = h("div");
  const pick = (chosen) => host.replaceChildren(faultForm(chosen, onInjected));
  pick(tag);
  return h("div", { class: "stack" }, field("Valve", tagPicker(valves, tag, pick)), host);
}

function faultsPanel(present) {
  const result = outcome();
  const clearAll = h("button", { onclick: () => result.attempt(() => api.delete("/faults")).then(present.refresh) }, "Clear all");
  const head = h("div", { class: "row spread" }, h("h2", {}, "Faults in the plant"), clearAll);
  return h("section", { class: "panel stack" }, head, result.element, present.element);
}

export function mount(element, { tag, plant }) {
  const [clock, present, truth, scenarios] = [clockControls(), presentFaults(), truthTable(plant.valves), scenarioPanel()];
  const main = h(
    "div",
    { class: "stack" },
    h("section", { class: "panel", "aria-label": "Clock" }, clock.element),
    h("div", { class: "form-and-list" }, panel("Inject a fault", injector(plant.valves, tag, present.refresh)), faultsPanel(present)),
    panel("True values, and what the sensors claim", truth.element),
    panel("Snapshots", snapshotPanel()),
  );
  const side = h("div", { class: "stack" }, panel("Scenarios", scenarios.element));
  element.append(h("div", { class: "stack" }, h("h1", {}, "Instructor station"), h("div", { class: "main-and-side" }, main, side)));
  return () => [clock, present, truth, scenarios].forEach((part) => part.destroy());
}
