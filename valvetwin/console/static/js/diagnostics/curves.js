/** A test's curve over its baseline's. */

import { h } from "../lib/dom.js";
import { xyPlot } from "../widgets/xyplot.js";

/** For each kind of test: its two axes, and whether the setpoint belongs on the plot. */
function axesOf(kind, pressureUnit) {
  const time = { label: "Time (s)", of: (curve) => curve.time_s };
  const travel = { label: "Travel (%)", of: (curve) => curve.travel_pct };
  const setpoint = { label: "Setpoint (%)", of: (curve) => curve.setpoint_pct ?? [] };
  const pressure = {
    label: `Actuator pressure (${pressureUnit.symbol})`,
    of: (curve) => curve.pressure_pa.map((value) => value && value / pressureUnit.pa),
  };
  const special = { signature: [travel, pressure], "error-band": [setpoint, travel], "air-leak": [time, pressure] };
  return special[kind] ?? [time, travel, setpoint];
}

export function testPlot(pressureUnit) {
  const element = h("div");
  let [plot, plotted] = [null, null];

  function show(kind, curve, baseline) {
    const [x, y, asked] = axesOf(kind, pressureUnit);
    if (kind !== plotted) {
      plot?.destroy();
      [plot, plotted] = [xyPlot({ xLabel: x.label, yLabel: y.label, height: 360 }), kind];
      element.replaceChildren(plot.element);
    }
    const curves = [
      baseline && { label: "Baseline", x: x.of(baseline), y: y.of(baseline), colour: "muted", dashed: true },
      asked && { label: "Setpoint", x: x.of(curve), y: asked.of(curve), colour: "pen-2" },
      { label: "This test", x: x.of(curve), y: y.of(curve), colour: "pen-1" },
    ];
    plot.update(curves.filter(Boolean));
  }

  return { element, show, destroy: () => plot?.destroy() };
}
