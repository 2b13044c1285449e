/** Curves that may double back, such as a valve's signature. */

import { h } from "../lib/dom.js";
import { axis, fittedPlot, legendKey, token } from "./chart.js";

const EMPTY = [null, [[], []]];

function extent(columns) {
  let [least, most] = [Infinity, -Infinity];
  for (const value of columns.flat().filter(Number.isFinite))
    [least, most] = [Math.min(least, value), Math.max(most, value)];
  const margin = 0.04 * (most - least) || 0.5;
  return least > most ? [0, 1] : [least - margin, most + margin];
}

/** uPlot's own lines need x in order, so these are drawn on its canvas by hand. */
function drawCurves(plot, curves) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  for (const { x, y, stroke, dash } of curves) {
    Object.assign(ctx, { strokeStyle: stroke, lineWidth: 1.75 * devicePixelRatio, lineJoin: "round" });
    ctx.setLineDash(dash.map((length) => length * devicePixelRatio));
    ctx.beginPath();
    x.forEach(
      (value, at) => y[at] !== null && ctx.lineTo(plot.valToPos(value, "x", true), plot.valToPos(y[at], "y", true)),
    );
    ctx.stroke();
  }
  ctx.restore();
}

/**
 * `update([{label, x, y, dashed?, colour?}])` draws these curves; `colour` names a token of base.css, such as "muted".
 * @param {{xLabel: string, yLabel: string, height?: number, xRange?: number[], yRange?: number[]}} axes Labels carry units.
 */
export function xyPlot({ xLabel, yLabel, height = 320, xRange, yRange }) {
  const [legend, host] = [h("div", { class: "legend" }), h("div", { class: "plot" })];
  let curves = [];
  const ranges = () => ({
    x: xRange ?? extent(curves.map(({ x }) => x)),
    y: yRange ?? extent(curves.map(({ y }) => y)),
  });
  const options = {
    mode: 2,
    height,
    series: [{}, { facets: [{ scale: "x" }, { scale: "y" }], paths: () => null }],
    scales: { x: { time: false, range: () => ranges().x }, y: { range: () => ranges().y } },
    axes: [axis({ label: xLabel, size: 28 }), axis({ label: yLabel })],
    cursor: { show: false },
    hooks: { draw: [(plot) => drawCurves(plot, curves)] },
  };
  const plot = fittedPlot(host, options, EMPTY);

  function update(given) {
    curves = given.map((curve, index) => ({
      ...curve,
      stroke: token(curve.colour ?? `pen-${(index % 4) + 1}`),
      dash: curve.dashed ? [5, 4] : [],
    }));
    legend.replaceChildren(...curves.map((curve) => legendKey(curve, curve.label)));
    plot.batch(() => Object.entries(ranges()).forEach(([name, [min, max]]) => plot.setScale(name, { min, max })));
    plot.redraw();
  }

  const element = h("figure", { class: "chart", "aria-label": `${yLabel} against ${xLabel}` }, legend, host);
  return { element, update, destroy: () => plot.destroy() };
}
