/** The recent samples of each source, filled from the socket's binary messages. */

import { History } from "./draw/history.js";

/** Half a minute at 1000 Hz, the highest rate of any model. */
const CAPACITY = 32768;
/** A block's source id, reset flag and count. */
const HEADER = 3;

/** @type {Map<number, History>} */
const histories = new Map();
/** @type {import("./draw/history.js").Layout | null} */
let layout = null;

/**
 * Says where each number lies in a row. Call it before `receive`.
 * @param {{columns: {name: string, index: number}[], rowWidth: number}} about
 */
export function describeRows({ columns, rowWidth }) {
  const indices = Object.fromEntries(columns.map(({ name, index }) => [name, index]));
  layout = { width: rowWidth + 4, indices: { ...indices, host_quat: rowWidth } };
}

/**
 * Stores the blocks of one binary message.
 * @param {ArrayBuffer} buffer
 */
export function receive(buffer) {
  if (!layout) throw new Error("samples arrived before their description");
  const numbers = new Float64Array(buffer);
  for (let at = 0; at < numbers.length;) {
    const [id, reset, count] = numbers.subarray(at, at + HEADER);
    const end = at + HEADER + count * layout.width;
    if (!(count >= 0 && end <= numbers.length)) throw new Error("a block of samples is cut short");
    const history = histories.get(id) ?? new History(layout, CAPACITY);
    histories.set(id, history);
    if (reset) history.clear();
    history.append(numbers.subarray(at + HEADER, end), performance.now());
    at = end;
  }
}

/**
 * Frees the samples of every source but these.
 * @param {number[]} ids
 */
export function retain(ids) {
  for (const id of histories.keys()) {
    if (!ids.includes(id)) histories.delete(id);
  }
}

/**
 * The samples of a source, or null if it has none.
 * @param {number} id
 */
export function historyOf(id) {
  const history = histories.get(id);
  return history?.length ? history : null;
}
