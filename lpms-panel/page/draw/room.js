/** A field with posts, as seen by a head that stands in its middle. Lengths are in m. */

import { fill, label, stroke } from "./pen.js";
import { add, scale, subtract, transform } from "./space.js";

/**
 * @import { Matrix, Vector } from "./space.js"
 * @import { Sheet } from "./surface.js"
 */

const GROUND = -1.6;
const REACH = 20;
/** What is nearer to the eye's plane is cut away. */
const NEAR = 0.1;
const POSTS = ["Ahead", "45°", "Left", "135°", "Behind", "135°", "Right", "45°"];
const POST_DISTANCE = 6;

/**
 * The part of an outline that lies in front of the eye.
 * @param {Vector[]} outline Forward, left and up from the eye.
 */
export function clip(outline) {
  return outline.flatMap((point, index) => {
    const next = outline[(index + 1) % outline.length];
    const kept = point[0] >= NEAR ? [point] : [];
    if (point[0] >= NEAR === next[0] >= NEAR) return kept;
    return [...kept, add(point, scale(subtract(next, point), (NEAR - point[0]) / (next[0] - point[0])))];
  });
}

/** @type {(x: number, y: number, z: number, half: number) => Vector[]} A level square. */
const square = (x, y, z, half) =>
  [
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
  ].map(([right, ahead]) => [x + right * half, y + ahead * half, z]);

/**
 * @param {Sheet} sheet
 * @param {Matrix} view Turns the scene's vectors into the head's: forward, left and up.
 */
export function drawRoom(sheet, view) {
  const { width, height, palette } = sheet;
  const focus = Math.max(width, height) / 2;
  /** @param {Vector[][]} outlines */
  const seen = (outlines) =>
    outlines
      .map((outline) => clip(outline.map((point) => transform(view, point))))
      .filter((outline) => outline.length > 0)
      .map((outline) =>
        [...outline, outline[0]].map(([x, y, z]) => [
          width / 2 - (focus * y) / x,
          height / 2 - (focus * z) / x,
        ]),
      );

  fill(sheet, seen([square(0, 0, GROUND, REACH)]), palette.own, 0.12);
  const marks = Array.from({ length: REACH + 1 }, (_, index) => 2 * index - REACH);
  const grid = marks.flatMap((at) => [
    [
      [at, -REACH, GROUND],
      [at, REACH, GROUND],
    ],
    [
      [-REACH, at, GROUND],
      [REACH, at, GROUND],
    ],
  ]);
  stroke(sheet, seen(grid), palette.muted, { opacity: 0.4 });
  for (const [index, name] of POSTS.entries()) {
    const angle = (2 * Math.PI * index) / POSTS.length;
    const [x, y] = [POST_DISTANCE * Math.cos(angle), POST_DISTANCE * Math.sin(angle)];
    const [foot, top] = [GROUND, index % 2 ? -0.4 : 1].map((z) => square(x, y, z, 0.3));
    const faces = seen(foot.map((corner, at) => [corner, foot[(at + 1) % 4], top[(at + 1) % 4], top[at]]));
    const color = index === 0 ? palette.accent : palette.own;
    for (const face of faces) fill(sheet, [face], color, 0.25);
    stroke(sheet, faces, color, { width: 1.5 });
    for (const [at] of seen([[[x, y, top[0][2] + 0.35]]]))
      label(sheet, name, at, palette.text, { size: 15, weight: 700 });
  }
  const [x, y] = [width / 2, height / 2];
  stroke(
    sheet,
    [
      [
        [x - 9, y],
        [x + 9, y],
      ],
      [
        [x, y - 9],
        [x, y + 9],
      ],
    ],
    palette.text,
  );
}
