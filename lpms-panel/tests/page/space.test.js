import assert from "node:assert/strict";
import { test } from "node:test";

import { visibleExit } from "../../page/draw/bodies.js";
import { Camera } from "../../page/draw/camera.js";
import { clock, fixed } from "../../page/draw/figures.js";
import * as space from "../../page/draw/space.js";

function assertNear(actual, expected, tolerance = 1e-9) {
  const errors = expected.flat().map((value, index) => Math.abs(actual.flat()[index] - value));
  assert.ok(Math.max(...errors) <= tolerance, `${actual} is not ${expected}`);
}

test("a quarter turn about up points the sensor's X north, whatever the quaternion's length", () => {
  assertNear(space.transform(space.rotationOf([3, 0, 0, 3]), [1, 0, 0]), [0, 1, 0]);
});

test("the angles are Z-Y-X", () => {
  const quaternion = [0.9515485, 0.0381346, 0.1893079, 0.2392983];
  assertNear(space.scale(space.eulerOf(quaternion), space.DEGREES), [10, 20, 30], 1e-4);
});

test("the angle between orientations takes the short way", () => {
  const angles = [
    [1, 1, 0, 0],
    [-1, -1, 0, 0],
    [-1, 0, 0, 0],
  ].map((it) => space.angleBetween([1, 0, 0, 0], it));
  assertNear(angles, [Math.PI / 2, Math.PI / 2, 0]);
});

test("a matrix times its inverse is the identity", () => {
  const matrix = [
    [2, 1, 0],
    [0, 3, -1],
    [4, 0, 1],
  ];
  assertNear(space.multiply(matrix, space.invert(matrix)), space.IDENTITY);
});

test("the camera starts with east to the right, north away and up on top", () => {
  const [east, north, up] = space.IDENTITY.map(new Camera().lens(200, 200, 1).project);
  assert.ok(east[0] > 150 && north[2] < -0.5 && up[1] < 50);
});

test("no orbit mirrors the picture or goes over a pole", () => {
  const camera = new Camera();
  for (let step = 0; step < 12; step++) {
    camera.orbit(0.7, step < 4 ? 0.5 : -0.5);
    const { view } = camera.lens(200, 200, 1);
    assertNear([space.determinant(view)], [1]);
    assert.ok(view[1][2] >= 0);
  }
});

test("an axis is in front of the body only if it leaves by a visible face", () => {
  const exit = (tip) => visibleExit([0.5, 0.4, 0.2], space.rotationOf([1, 0, 0, 1]), [7, 0, 0], tip);
  assertNear(exit([1, 0, 0]), [0.4, 0, 0]);
  assert.equal(exit([-1, 0, 0]), null);
  assert.equal(exit([0, 0, 1]), null);
});

test("figures have no minus zero, and times carry over", () => {
  assert.deepEqual(
    [-0.04, -0.06, NaN, null].map((it) => fixed(it, 1)),
    ["0.0", "-0.1", "–", "–"],
  );
  assert.deepEqual([5.31, 59.97, 3725].map(clock), ["0:05.3", "1:00.0", "1:02:05.0"]);
});
