/** A stick figure on a floor, with the camera following its pelvis. */

import { stroke } from "./pen.js";
import { add, rotationOf, subtract, transform } from "./space.js";

/** In m. */
const [REACH, FLOOR, TILE] = [1.15, 1.5, 0.5];

/**
 * @param {import("./surface.js").Sheet} sheet
 * @param {import("./camera.js").Camera} camera
 * @param {import("../types.js").About["segments"]} segments
 * @param {import("../types.js").SegmentPose[]} poses
 * @param {number[][]} tips
 */
export function drawSkeleton(sheet, camera, segments, poses, tips) {
  const { width, height, palette } = sheet;
  const [x, y] = poses[0].position;
  const { project } = camera.lens(width, height, REACH);
  /** @param {readonly number[]} point */
  const seen = (point) => project(subtract(point, [x, y, 0.85]));
  /** @param {number} centre */
  const tiles = (centre) =>
    Array.from(
      { length: (2 * FLOOR) / TILE },
      (_, step) => (Math.ceil((centre - FLOOR) / TILE) + step) * TILE,
    );
  const grid = [
    ...tiles(x).map((at) => [
      [at, y - FLOOR, 0],
      [at, y + FLOOR, 0],
    ]),
    ...tiles(y).map((at) => [
      [x - FLOOR, at, 0],
      [x + FLOOR, at, 0],
    ]),
  ];
  stroke(
    sheet,
    grid.map((line) => line.map(seen)),
    palette.muted,
    { opacity: 0.4 },
  );

  sheet.context.lineCap = "round";
  for (const [index, { quat, position, missing }] of poses.entries()) {
    const joints = poses
      .filter((_, child) => segments[child].parent === index)
      .map((child) => child.position);
    const ends = joints.length > 0 ? joints : [add(position, transform(rotationOf(quat), tips[index]))];
    const { name } = segments[index];
    const own = name.startsWith("left") ? palette.z : name.startsWith("right") ? palette.y : palette.text;
    const style = { width: missing === null ? 2 : 6, opacity: missing === null ? 0.3 : 0.9 };
    stroke(
      sheet,
      ends.map((end) => [seen(position), seen(end)]),
      missing ? palette.x : own,
      style,
    );
  }
}
