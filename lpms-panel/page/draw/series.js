/** From a history to what a plot draws: thinned lines, gaps and a scale. */

/** @import { History } from "./history.js" */

/**
 * The rows from `from` seconds on, and the one before, which carries a line to the plot's edge.
 * @param {History} history
 * @param {number} from
 */
const firstRow = (history, from) => Math.max(history.search(from) - 1, 0);

/**
 * Thins a channel to the lowest and highest value of each `step` seconds, in their order, so that
 * no spike is lost. Steps are counted from time 0, or the line would shimmer as it scrolls.
 * @param {History} history
 * @param {number} channel
 * @param {number} from In seconds.
 * @param {number} step
 * @param {number} [to] In seconds; the row after it is the last.
 * @returns {number[][]} The unbroken runs, each as time, value, time, value…
 */
export function decimate(history, channel, from, step, to = Infinity) {
  /** @type {number[][]} */
  const runs = [];
  let isBroken = true;
  const last = Math.min(history.search(to), history.length - 1);
  for (let row = firstRow(history, from); row <= last;) {
    let low = history.value(row, channel);
    if (!Number.isFinite(low)) {
      isBroken = true;
      row += 1;
      continue;
    }
    if (isBroken || history.followsGap(row)) runs.push([]);
    isBroken = false;
    const end = (Math.floor(history.time(row) / step) + 1) * step;
    let [high, lowRow, highRow] = [low, row, row];
    for (row += 1; row < history.length && history.time(row) < end; row++) {
      const value = history.value(row, channel);
      if (!Number.isFinite(value) || history.followsGap(row)) break;
      if (value < low) [low, lowRow] = [value, row];
      if (value > high) [high, highRow] = [value, row];
    }
    const run = runs[runs.length - 1];
    const [earlier, later] = [Math.min(lowRow, highRow), Math.max(lowRow, highRow)];
    run.push(history.time(earlier), history.value(earlier, channel));
    if (later > earlier) run.push(history.time(later), history.value(later, channel));
  }
  return runs;
}

/**
 * The spans without samples from `from` seconds on. Those less than `step` apart are joined.
 * @param {History} history
 * @param {number} from
 * @param {number} step
 */
export function gapsOf(history, from, step) {
  /** @type {{start: number, end: number}[]} */
  const gaps = [];
  for (let row = firstRow(history, from) + 1; row < history.length; row++) {
    if (!history.followsGap(row)) continue;
    const [start, end, last] = [history.time(row - 1), history.time(row), gaps.at(-1)];
    if (last && start - last.end < step) last.end = end;
    else gaps.push({ start, end });
  }
  return gaps;
}

/**
 * The lowest and highest value of any run; null if there is none.
 * @param {number[][]} runs
 * @returns {[number, number] | null}
 */
export function extent(runs) {
  let [low, high] = [Infinity, -Infinity];
  for (const run of runs) {
    for (let at = 1; at < run.length; at += 2) {
      low = Math.min(low, run[at]);
      high = Math.max(high, run[at]);
    }
  }
  return low <= high ? [low, high] : null;
}

/**
 * Three to six round values, evenly spaced, that enclose `low` and `high`.
 * @param {number} low
 * @param {number} high
 * @param {number} leastSpan Keeps noise, or a constant, from filling the plot.
 */
export function scaleFor(low, high, leastSpan) {
  const span = Math.max(high - low, leastSpan, Math.abs(high) * 1e-6);
  const middle = (low + high) / 2;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 4) ?? 10);
  // The slack keeps rounding from adding a tick beyond a value that lies on one.
  const first = Math.floor((middle - span / 2) / step + 1e-6);
  const last = Math.ceil((middle + span / 2) / step - 1e-6);
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
  return { ticks, decimals: Math.max(0, -Math.floor(Math.log10(step) + 1e-6)) };
}
