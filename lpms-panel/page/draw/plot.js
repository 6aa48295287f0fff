/** One output against time, with the newest sample at the right edge. */

import { fill, label, stroke } from "./pen.js";
import { decimate, extent, gapsOf, scaleFor } from "./series.js";

/** @import { Sheet } from "./surface.js" */
/**
 * @typedef {object} Plot
 * @property {{channel: number, color: "x" | "y" | "z" | "w" | "accent"}[]} lines
 * @property {number} factor From a sample's unit to the one shown.
 * @property {number} leastSpan The least height of the scale, in the unit shown.
 * @property {number} [turn] A full turn in the unit shown, if the values wrap around.
 */

/** Pixels around the lines, for the scales. */
export const MARGIN = { left: 52, right: 12, top: 8, bottom: 22 };
/** Pixels for each pair of lowest and highest values. */
const COLUMN = 2;

/**
 * @param {Sheet} sheet
 * @param {import("./history.js").History} history
 * @param {Plot} plot
 * @param {{seconds: number, back: number, cursor: number | null}} view The stretch shown, and how far its end and
 *   the cursor lie before the newest sample, in seconds.
 */
export function drawPlot(sheet, history, plot, { seconds, back, cursor }) {
  const { context, palette } = sheet;
  const [left, right] = [MARGIN.left, sheet.width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, sheet.height - MARGIN.bottom];
  const newest = history.time(history.length - 1);
  const from = newest - back - seconds;
  const step = (seconds * COLUMN) / Math.max(right - left, 1);
  const lines = plot.lines.map(({ channel }) => decimate(history, channel, from, step, from + seconds));
  const [low, high] = extent(lines.flat()) ?? [0, 0];
  const { ticks, decimals } = plot.turn
    ? { ticks: [-2, -1, 0, 1, 2].map((quarters) => (quarters * (plot.turn ?? 0)) / 4), decimals: 0 }
    : scaleFor(low * plot.factor, high * plot.factor, plot.leastSpan);
  const [least, most] = [ticks[0], ticks[ticks.length - 1]];
  /** @type {(time: number) => number} */
  const xOf = (time) => left + ((time - from) / seconds) * (right - left);
  /** @type {(value: number) => number} */
  const yOf = (value) => bottom - ((value - least) / (most - least)) * (bottom - top);

  for (const tick of ticks) {
    const y = Math.round(yOf(tick)) + 0.5;
    stroke(
      sheet,
      [
        [
          [left, y],
          [right, y],
        ],
      ],
      palette.line,
      { opacity: tick === 0 ? 1 : 0.55 },
    );
    label(sheet, tick.toFixed(decimals), [left - 7, y], palette.muted, { align: "right" });
  }
  for (let fifths = 0; fifths <= 5; fifths++) {
    const ago = (seconds * fifths) / 5;
    const x = Math.round(xOf(from + seconds - ago)) + 0.5;
    stroke(
      sheet,
      [
        [
          [x, top],
          [x, bottom + 4],
        ],
      ],
      palette.line,
      { opacity: 0.55 },
    );
    label(sheet, `${Number((-ago - back).toFixed(3))} s`, [x, bottom + 14], palette.muted);
  }

  context.beginPath();
  context.rect(left, 0, sheet.width - left, bottom + 2);
  context.clip();
  for (const gap of gapsOf(history, from, step)) {
    drawGap(sheet, Math.max(xOf(gap.start), left), xOf(gap.end), top, bottom);
  }
  if (cursor !== null) {
    stroke(sheet, [[top, bottom].map((y) => [xOf(newest - cursor), y])], palette.muted);
  }
  context.lineJoin = "bevel";
  context.lineCap = "square";
  // Lines under one screen pixel wide are drawn several times faster, but dense screens hide them.
  context.lineWidth = devicePixelRatio < 2 ? 0.99 / devicePixelRatio : 1;
  for (const [index, runs] of lines.entries()) {
    context.beginPath();
    for (const run of runs) {
      for (let at = 0; at < run.length; at += 2) {
        const [x, y] = [xOf(run[at]), yOf(run[at + 1] * plot.factor)];
        const jump = at === 0 ? Infinity : Math.abs(run[at + 1] - run[at - 1]) * plot.factor;
        // The small step back makes a lone sample show as a dot.
        if (jump >= (plot.turn ?? Infinity) / 2) context.moveTo(x - 0.1, y);
        context.lineTo(x, y);
      }
    }
    context.strokeStyle = palette[plot.lines[index].color];
    context.stroke();
  }
}

/**
 * Shades a gap, at least wide enough to be seen, under a solid cap.
 * @param {Sheet} sheet
 * @param {number} start
 * @param {number} end
 * @param {number} top
 * @param {number} bottom
 */
function drawGap(sheet, start, end, top, bottom) {
  const [left, right] = [Math.min(start, end - 2), end];
  /** @type {(y: number) => number[][][]} */
  const downTo = (y) => [
    [
      [left, top],
      [right, top],
      [right, y],
      [left, y],
    ],
  ];
  fill(sheet, downTo(bottom), sheet.palette.missing, 0.2);
  fill(sheet, downTo(top + 3), sheet.palette.missing);
  if (right - left > 32) label(sheet, "gap", [(left + right) / 2, top + 13], sheet.palette.warn);
}
