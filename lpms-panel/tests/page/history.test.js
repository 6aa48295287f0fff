import assert from "node:assert/strict";
import { test } from "node:test";

import { History } from "../../page/draw/history.js";
import { decimate, extent, gapsOf, scaleFor } from "../../page/draw/series.js";
import { describeRows, historyOf, receive, retain } from "../../page/stream.js";

const INDICES = { time: 0, host_time: 1, lost: 2, heave: 3 };
const HEAVE = INDICES.heave;

const row = (time, heave, { lost = 0, host = NaN } = {}) => [time, host, lost, heave];
const sequence = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function filled(rows, capacity = 1024) {
  const history = new History({ width: 4, indices: INDICES }, capacity);
  history.append(Float64Array.from(rows.flat()), 0);
  return history;
}

test("a full ring drops its oldest rows", () => {
  const history = filled(
    sequence(21, (n) => row(n / 8, n)),
    8,
  );
  assert.deepEqual(
    sequence(history.length, (n) => history.value(n, HEAVE)),
    [13, 14, 15, 16, 17, 18, 19, 20],
  );
  assert.deepEqual(
    [0, 2, 9].map((time) => history.search(time)),
    [0, 3, 8],
  );
});

test("the newest row is exact, and an output that is not sent is null", () => {
  const history = filled([row(99_999_999.0025, NaN)]);
  assert.deepEqual(history.latest("time", 1), [99_999_999.0025]);
  assert.equal(history.latest("heave", 1), null);
});

test("thinning keeps each spike, in order, with at most two points a step", () => {
  const spikes = { 300: 9, 301: -7 };
  const [run, ...others] = decimate(
    filled(sequence(1024, (n) => row(n / 512, spikes[n] ?? 0))),
    HEAVE,
    0,
    0.25,
  );
  assert.equal(others.length, 0);
  assert.ok(run.length <= 2 * 2 * 8);
  assert.deepEqual(run.slice(4, 8), [300 / 512, 9, 301 / 512, -7]);
  assert.deepEqual(extent([run]), [-7, 9]);
});

test("a line is broken by a loss or a missing value, even within one step", () => {
  const history = filled([row(0, 1), row(0.125, 2, { lost: 1 }), row(0.25, NaN), row(0.375, 3)]);
  assert.deepEqual(decimate(history, HEAVE, 0, 1), [
    [0, 1],
    [0.125, 2],
    [0.375, 3],
  ]);
  assert.deepEqual(gapsOf(history, 0, 0.01), [{ start: 0, end: 0.125 }]);
});

test("a pause is a gap, and a slower rate is none", () => {
  const history = filled([0, 0.001, 0.002, 0.25, 0.5, 4, 4.25].map((time) => row(time, 0)));
  assert.deepEqual(gapsOf(history, 0, 0.01), [{ start: 0.5, end: 4 }]);
});

test("a clock that starts again leaves a gap as long as the host saw", () => {
  const history = filled([row(500, 1, { host: 10 }), row(0, 2, { host: 13 }), row(0.25, 3, { host: 13.25 })]);
  assert.deepEqual(gapsOf(history, 0, 0.01), [{ start: 0, end: 3 }]);
  assert.equal(history.time(2), 3.25);
});

test("a scale is round, encloses its values, and has room for a constant", () => {
  assert.deepEqual(scaleFor(-3, 12, 0.1), { ticks: [-5, 0, 5, 10, 15], decimals: 0 });
  assert.deepEqual(scaleFor(25, 25, 2), { ticks: [24, 24.5, 25, 25.5, 26], decimals: 1 });
  assert.ok(scaleFor(3e38, 3e38, 1).ticks.length <= 6);
});

test("blocks fill their own source, which is cleared by a reset and freed when it goes", () => {
  describeRows({ columns: Object.entries(INDICES).map(([name, index]) => ({ name, index })), rowWidth: 4 });
  const block = (id, reset, ...rows) => [
    id,
    reset,
    rows.length,
    ...rows.flatMap((it) => [...it, 1, 0, 0, id]),
  ];
  const send = (...blocks) => receive(Float64Array.from(blocks.flat()).buffer);

  send(block(1, 0, row(0, 5), row(0.1, 6)), block(2, 0, row(0, 7)));
  assert.deepEqual([historyOf(1).length, historyOf(2).latest("host_quat", 4)], [2, [1, 0, 0, 2]]);
  send(block(1, 1, row(9, 8)));
  assert.deepEqual([historyOf(1).length, historyOf(1).latest("heave", 1)], [1, [8]]);
  retain([2]);
  assert.deepEqual([historyOf(1), historyOf(2).length], [null, 1]);
  assert.throws(() => send(block(2, 0, row(1, 1)).slice(0, -1)), /cut short/);
});
