/** Points of one valve against simulated time: the recent past on opening, then live. */

import { about, api, valvePath } from "../lib/api.js";
import { h, outcome, setText } from "../lib/dom.js";
import { clockTime, pointText, words } from "../lib/format.js";
import { subscribe } from "../lib/stream.js";
import { axis, fittedPlot, legendKey, token } from "./chart.js";

const KEPT_SECONDS = 3600;
const KEPT_SAMPLES = 6000;
const GAP_MS = 2000;
const LEAST_SPAN = 0.1; // of a point's range, so that noise does not fill the chart
const TICKS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];

const isDemand = (name) => name.endsWith("setpoint") || name === "target";

function pens(valve, names) {
  const colours = ["pen-1", "pen-2", "pen-3", "pen-4"].map(token);
  const measured = names.filter((name) => !isDemand(name));
  return names.map((name) => ({
    scale: valve.points[name].unit,
    stroke: isDemand(name) ? token("ink") : colours[measured.indexOf(name) % colours.length],
    dash: isDemand(name) ? [5, 4] : [],
    width: isDemand(name) ? 1.25 : 1.75,
    points: { show: false },
  }));
}

function scale([low, high]) {
  return {
    range(_, least, most) {
      if (least === null) return [low, high];
      const margin = Math.max(0.1 * (most - least), (LEAST_SPAN * (high - low) - (most - least)) / 2);
      return [least - margin, most + margin];
    },
  };
}

function options(valve, names, series, height) {
  const ranges = new Map(names.map((name) => [valve.points[name].unit, valve.points[name].range]));
  const times = (_, ticks) => ticks.map((tick) => (tick < 0 ? "" : clockTime(tick)));
  const sides = [...ranges.keys()].map((unit, index) =>
    axis({ scale: unit, label: unit, size: 46, ...(index && { side: 1, grid: { show: false } }) }),
  );
  return {
    height,
    series: [{}, ...series],
    scales: { x: { time: false }, ...Object.fromEntries([...ranges].map(([unit, range]) => [unit, scale(range)])) },
    axes: [axis({ values: times, incrs: TICKS, space: 80, size: 28 }), ...sides],
    cursor: { y: false, drag: { x: false, y: false } },
  };
}

/**
 * Points that the valve lacks are left out. Each unit gets an axis. `setSpan(seconds)` changes the width in time.
 * @param {{tag: string, points: string[], seconds?: number, height?: number, labels?: Object<string, string>}} wanted
 * @returns {{element: HTMLElement, setSpan: (seconds: number) => void, destroy: () => void}}
 */
export function trend({ tag, points, seconds = 120, height = 200, labels = {} }) {
  const [legend, host, failed] = [h("div", { class: "legend" }), h("div", { class: "plot live" }), outcome()];
  host.style.minHeight = `${height}px`;
  let valve, names, data, plot, readouts;
  let [lastFrame, loading, destroyed] = [-Infinity, false, false];

  async function load() {
    valve = await about(tag);
    names = points.filter((name) => name in valve.points);
    const past = await api.get(`${valvePath(tag)}/recent?${new URLSearchParams(names.map((name) => ["point", name]))}`);
    if (destroyed) return;
    data = [past.time, ...names.map((name) => past.points[name])];
    if (!plot) build();
    draw();
    lastFrame = performance.now();
  }

  function build() {
    const series = pens(valve, names);
    readouts = names.map(() => h("span", { class: "value live" }));
    legend.append(
      ...names.map((name, index) => legendKey(series[index], labels[name] ?? words(name), readouts[index])),
    );
    plot = fittedPlot(host, { ...options(valve, names, series, height), hooks: { setCursor: [showValues] } }, data);
  }

  /** Those under the pointer, or else the latest. */
  function showValues(chart) {
    const at = chart.cursor.idx ?? data[0].length - 1;
    names.forEach((name, index) => setText(readouts[index], pointText(valve.points[name], data[index + 1][at])));
  }

  function draw() {
    const now = data[0].at(-1);
    plot.batch(() => {
      plot.setData(data, false);
      plot.setScale("x", { min: Math.max(0, now - seconds), max: Math.max(now, seconds) });
    });
    showValues(plot);
  }

  function append(time, values) {
    data[0].push(time);
    names.forEach((name, index) => data[index + 1].push(values[name]));
    while (data[0].length > KEPT_SAMPLES || data[0][0] < time - KEPT_SECONDS) data.forEach((column) => column.shift());
    draw();
  }

  /** After a gap in the stream, or a restore that turned time back, the server knows what happened. */
  async function reload() {
    loading = true;
    await failed.attempt(load);
    loading = false;
  }

  let before = -Infinity;
  const unsubscribe = subscribe({ tags: [tag], points }, ({ clock: { time }, valves }) => {
    if (loading) return;
    const broken = time < before || performance.now() - lastFrame > GAP_MS;
    before = time;
    if (broken) return void reload();
    lastFrame = performance.now();
    if (time > data[0].at(-1)) append(time, valves[tag]);
  });
  reload();

  return {
    element: h("figure", { class: "chart", "aria-label": `Trend of ${tag}` }, legend, host, failed.element),
    setSpan(span) {
      seconds = span;
      if (plot) draw();
    },
    destroy() {
      destroyed = true;
      unsubscribe();
      plot?.destroy();
    },
  };
}
