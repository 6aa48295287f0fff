/** A sensor's orientation: its body and axes, within the world's horizon and east-north-up axes. */

import { arrow, axisLabel, beyond, fill, label, stroke } from "./pen.js";
import { IDENTITY, ORIGIN, rotationOf, scale, transpose } from "./space.js";

/**
 * @import { Lens } from "./camera.js"
 * @import { Vector } from "./space.js"
 * @import { Sheet } from "./surface.js"
 */

const HORIZON = 1.32;
const WORLD_AXIS = 1.55;
const SENSOR_AXIS = 1.12;
/** Pixels kept free around the axes, for their labels. */
const MARGIN = 12;

/** @type {(degrees: number, radius: number) => Vector} */
const level = (degrees, radius) => {
  const angle = (degrees * Math.PI) / 180;
  return [radius * Math.cos(angle), radius * Math.sin(angle), 0];
};
const RING = Array.from({ length: 73 }, (_, step) => level(5 * step, HORIZON));
const TICKS = Array.from({ length: 36 }, (_, step) => [
  level(10 * step, HORIZON),
  level(10 * step, HORIZON - (step % 3 === 0 ? 0.11 : 0.05)),
]);

/**
 * @param {Sheet} sheet
 * @param {import("./camera.js").Camera} camera
 * @param {import("./bodies.js").Body} body
 * @param {import("./space.js").Quaternion | null} orientation Without one, only the world is drawn.
 */
export function drawAttitude(sheet, camera, body, orientation) {
  const { palette, width, height } = sheet;
  const lens = camera.lens(
    width,
    height,
    WORLD_AXIS / (1 - (2 * MARGIN) / Math.max(Math.min(width, height), 120)),
  );
  const centre = lens.project(ORIGIN);
  const rotation = orientation && rotationOf(orientation);
  const worldAxes = ["East", "North", "Up"].map((name, axis) => ({
    name,
    tip: scale(IDENTITY[axis], WORLD_AXIS),
    color: palette.muted,
    width: 1,
  }));
  const sensorAxes = (rotation ? transpose(rotation) : []).map((direction, axis) => ({
    name: "XYZ"[axis],
    tip: scale(direction, SENSOR_AXIS),
    color: [palette.x, palette.y, palette.z][axis],
    width: 2.5,
  }));
  const axes = [...worldAxes, ...sensorAxes];

  drawHorizon(sheet, lens);
  for (const { tip, color, width } of axes) arrow(sheet, centre, lens.project(tip), color, width);
  if (rotation) {
    const emergence = body.draw(sheet, lens, rotation);
    for (const { tip, color, width } of axes) {
      const root = emergence(tip);
      if (root) arrow(sheet, lens.project(root), lens.project(tip), color, width);
    }
  }
  for (const { name, tip, color } of worldAxes) {
    const [x, y] = beyond(centre, lens.project(tip), name === "Up" ? 10 : 18);
    label(sheet, name, [Math.min(Math.max(x, 16), width - 16), Math.min(Math.max(y, 7), height - 7)], color);
  }
  for (const { name, tip, color } of sensorAxes) {
    axisLabel(sheet, name, beyond(centre, lens.project(tip), 9), color);
  }
}

/**
 * @param {Sheet} sheet
 * @param {Lens} lens
 */
function drawHorizon(sheet, { project }) {
  const ring = RING.map(project);
  const ticks = TICKS.map((tick) => tick.map(project));
  const westAndSouth = [level(180, HORIZON), ORIGIN, level(270, HORIZON)].map(project);
  fill(sheet, [ring], sheet.palette.muted, 0.06);
  stroke(sheet, [ring, ...ticks], sheet.palette.muted, { opacity: 0.5 });
  stroke(sheet, [westAndSouth], sheet.palette.muted, { opacity: 0.25 });
}
