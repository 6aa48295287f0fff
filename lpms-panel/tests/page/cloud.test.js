import assert from "node:assert/strict";
import { test } from "node:test";

import { arrange } from "../../page/draw/cloud.js";
import { estimateShell, missingCells } from "../../page/draw/shell.js";
import { add, IDENTITY, norm, scale, subtract, transform } from "../../page/draw/space.js";

const IRON = [300, -70, 20];
const KIND = { leastRadius: 40, isOffset: true };

/** Evenly spread, on a golden spiral. */
const DIRECTIONS = Array.from({ length: 1000 }, (_, index) => {
  const z = (index + 0.5) / 500 - 1;
  const [across, angle] = [Math.sqrt(1 - z * z), index * Math.PI * (3 - Math.sqrt(5))];
  return [across * Math.cos(angle), across * Math.sin(angle), z];
});
const reading = (direction) => add(IRON, scale(direction, 50));

test("a cap of readings shows its sphere, in spite of wild ones", () => {
  const cap = DIRECTIONS.filter(([x]) => x > 0.3).map(reading);
  const wild = DIRECTIONS.filter((_, index) => index % 90 === 0).map((it) => add(cap[0], scale(it, 45)));
  const { centre, radius } = estimateShell([...cap, ...wild]);
  assert.ok(norm(subtract(centre, IRON)) < 1 && Math.abs(radius - 50) < 1);
});

test("a sensor at rest shows no sphere", () => {
  assert.equal(estimateShell(DIRECTIONS.map(() => IRON)), null);
  assert.equal(estimateShell(DIRECTIONS.map((noise) => add(IRON, scale(noise, 0.3)))), null);
});

test("the missing cells are those without readings on the shell", () => {
  const upper = DIRECTIONS.filter(([, , z]) => z > 0).map(reading);
  const wild = DIRECTIONS.map((direction) => reading(scale(direction, 2)));
  const missing = missingCells({ matrix: IDENTITY, centre: IRON, radius: 50 }, [...upper, ...wild]);
  assert.equal(missing.length, 36);
  assert.ok(missing.every(({ band }) => band < 3));
});

test("the ellipsoid is drawn through the readings, with patches where they are missing", () => {
  const matrix = [
    [2, 0, 0],
    [0, 0.5, 0],
    [0, 0, 1],
  ];
  const points = DIRECTIONS.filter(([, y]) => y > 0).map(([x, y, z]) => reading([x / 2, 2 * y, z]));
  const cloud = arrange(points, { matrix, centre: IRON, radius: 50 }, KIND);
  assert.deepEqual([cloud.points.length, cloud.missing.length], [points.length, 36]);
  for (const point of [...cloud.points, ...cloud.grid.flat()]) {
    assert.ok(Math.abs(norm(transform(matrix, point)) - 1) < 1e-9);
  }
  assert.ok(cloud.patches.flat().every(([, y]) => y < 1e-9));
});
