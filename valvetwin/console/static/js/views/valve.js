/** One valve: its faceplate, its insides, its trends, and all that there is to look up about it. */

import { about, api, valvePath } from "../lib/api.js";
import { h, panel } from "../lib/dom.js";
import { addresses } from "../valve/addresses.js";
import { alerts } from "../valve/alerts.js";
import { inside } from "../valve/inside.js";
import { settings } from "../valve/settings.js";
import { traffic } from "../valve/traffic.js";
import { trends } from "../valve/trends.js";
import { faceplate } from "../widgets/faceplate.js";
import { faultPanel } from "../widgets/faults.js";

function heading(valve, faults) {
  function toFaults() {
    faults.scrollIntoView({ block: "nearest" });
    faults.querySelector("select")?.focus();
  }
  return h(
    "header",
    { class: "row" },
    h("h1", {}, valve.tag),
    h("p", { class: "muted" }, valve.description),
    h("button", { type: "button", onclick: toFaults }, "Break it"),
    h("a", { class: "button primary", href: `#/diagnostics/${encodeURIComponent(valve.tag)}` }, "Diagnose it"),
  );
}

function nameplate(rows) {
  const entries = Object.entries(rows).map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]);
  return panel("Nameplate", h("dl", { class: "facts" }, entries));
}

export async function mount(element, { tag, plant }) {
  const path = valvePath(tag);
  const [valve, built, found] = await Promise.all([about(tag), api.get(`${path}/nameplate`), api.get(`${path}/addresses`)]);
  const parts = {
    faceplate: faceplate(tag),
    alerts: alerts(tag, plant.alerts),
    inside: inside(valve, built),
    faults: faultPanel(tag),
    trends: trends(valve),
    settings: settings(valve),
    traffic: traffic(tag),
  };
  const faults = panel("Break it", parts.faults.element);
  const column = (name, ...children) => h("div", { class: `stack valve-${name}` }, children);
  element.append(
    heading(valve, faults),
    column("operate", parts.faceplate.element, parts.alerts.element, nameplate(built.nameplate)),
    column("section", parts.inside.element, faults),
    column("trends", parts.trends.element),
    column("reference", parts.settings.element, addresses(valve, found), parts.traffic.element),
  );
  return () => Object.values(parts).forEach((part) => part.destroy());
}
