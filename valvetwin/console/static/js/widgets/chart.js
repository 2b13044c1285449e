/** What the trend and the x-y plot share. */

import uPlot from "../../vendor/uplot/uPlot.esm.js";
import { h, svg } from "../lib/dom.js";

export const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export const axis = (more) => ({
  stroke: token("muted"),
  font: `12px ${token("font")}`,
  labelFont: `12px ${token("font")}`,
  labelSize: 18,
  grid: { stroke: token("grid"), width: 1 },
  ticks: { show: false },
  ...more,
});

/** A legend's entry: a sample of the line, and its name. */
export function legendKey({ stroke, dash = [] }, ...children) {
  const line = svg("path", { d: "M0 4h22", stroke, "stroke-width": 2, "stroke-dasharray": dash.join(" ") || null });
  return h("span", {}, svg("svg", { width: 22, height: 8, "aria-hidden": "true" }, line), children);
}

/** A uPlot that keeps the width of `host`. */
export function fittedPlot(host, options, data) {
  const plot = new uPlot({ width: host.clientWidth || 300, legend: { show: false }, ...options }, data, host);
  const fit = () => host.clientWidth && plot.setSize({ width: host.clientWidth, height: options.height });
  const observer = new ResizeObserver(() => requestAnimationFrame(fit));
  observer.observe(host);
  plot.hooks.destroy = [() => observer.disconnect()];
  return plot;
}
