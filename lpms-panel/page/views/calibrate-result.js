/** A fit's residuals and figures. */

import { el } from "../dom.js";
import { fixed } from "../draw/figures.js";

/**
 * @import { Fit } from "../types.js"
 * @import { Procedure } from "./calibrate-procedures.js"
 */

/**
 * The error before and after, as two bars on one scale.
 * @param {Fit} fit
 * @param {Procedure} procedure
 * @param {boolean} isFinal A provisional fit compares with the raw points, not with the present calibration.
 */
export function residuals(fit, { instrument: { unit, decimals }, onlyMeasures }, isFinal) {
  const [before, after] = [fit.residual_before, fit.residual_after];
  const longest = Math.max(before ?? 0, after ?? 0) || 1;
  /** @type {(name: string, value: number | null, kind: string) => HTMLElement} */
  const row = (name, value, kind) => {
    const text = value === null ? "too far off to measure" : `${fixed(value, decimals)} ${unit}`;
    const line = el("div", { class: kind }, el("dt", null, name), el("dd", { class: "number" }, text));
    line.style.setProperty("--share", `${(100 * (value ?? longest)) / longest}%`);
    return line;
  };
  if (onlyMeasures) return el("dl", { class: "calibrate-residuals" }, row("Residual", after, "after"));
  return el(
    "dl",
    { class: "calibrate-residuals" },
    row(isFinal ? "Residual before" : "Residual, uncorrected", before, "before"),
    row(isFinal ? "Residual after" : "With the fit so far", after, "after"),
  );
}

/**
 * Whether the calibration that the sensor had fits the points about as well as the new one.
 * @param {Fit} fit
 */
export const gainsLittle = ({ residual_before: before, residual_after: after }) =>
  before !== null && after !== null && after > 0.9 * before;

/**
 * What the fit measured.
 * @param {Fit} fit
 * @param {Procedure} procedure
 */
export function figures(fit, { name, instrument: { unit, decimals }, onlyMeasures }) {
  /** @type {[string, (number | null)[], number][]} */
  const all = [
    [`Offset in ${unit}`, !onlyMeasures && name !== "mag_alignment" ? fit.offset : [], decimals],
    ["Matrix", !onlyMeasures && name !== "gyro_bias" ? fit.matrix : [], 4],
    ["Field in µT", [fit.strength], 2],
    ["East, north, up", fit.reference ?? [], 3],
  ];
  const rows = all
    .filter(([, numbers]) => Number.isFinite(numbers[0]))
    .flatMap(([title, numbers, places]) => [
      el("dt", null, title),
      el("dd", { class: "number" }, ...numbers.map((it) => el("span", null, fixed(it, places)))),
    ]);
  if (fit.undetermined.length > 0) {
    const names = fit.undetermined.map((it) => el("span", null, it));
    rows.push(el("dt", null, "Undetermined"), el("dd", null, ...names));
  }
  return el("dl", { class: "calibrate-figures" }, ...rows);
}
