/** Numbers, units and names as the console shows them. */

export function number(value, decimals = 1) {
  if (!Number.isFinite(value)) return "–";
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

/** Decimals that suit a span, so that a changing value keeps its width. */
export const decimalsFor = (span) => (span >= 500 ? 0 : span >= 20 ? 1 : span >= 0.5 || !span ? 2 : 4);

export const quantity = (value, unit, decimals = decimalsFor(Math.abs(value))) =>
  `${number(value, decimals)}${unit ? "\u00a0" : ""}${unit ?? ""}`;

/** A value with its unit, or the name of its choice. `info` is one of `about(tag).points`. */
export function pointText(info, value) {
  if (info.choices.length) return info.choices[value] ?? "–";
  const span = info.range[1] - info.range[0];
  return quantity(value, info.unit, decimalsFor(span < 1e6 ? span : Math.abs(value)));
}

/** "good", "uncertain" or "bad", given the valve's `quality` point. */
export const qualityOf = (info, word) =>
  info.quality_shift === null ? "good" : ["good", "uncertain", "bad", "bad"][(word >> info.quality_shift) & 3];

/** Seconds as h:mm:ss. */
export function clockTime(seconds) {
  const whole = Math.floor(Math.max(0, seconds));
  const pad = (part) => String(part % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${pad(Math.floor(whole / 60))}:${pad(whole)}`;
}

/** "packing-friction" and "supply_pressure" as a label. */
export const words = (name) => name.charAt(0).toUpperCase() + name.slice(1).replace(/[-_]/g, " ");

/** Those of `plantOutline().alerts` that the value of an `alerts` point holds. */
export const activeAlerts = (alerts, word) => alerts.filter(({ bit }) => (word >>> bit) & 1);
