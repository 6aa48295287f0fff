/** A calibration's points in the sensor's frame, with the shell they lie on and its missing cells. */

import { DISTANCE } from "./camera.js";
import { arrow, axisLabel, beyond, fill, marker, stroke } from "./pen.js";
import { BANDS, CELLS, directionOf, fromMap, missingCells, quantile, SECTORS, toMap } from "./shell.js";
import {
  add,
  cross,
  dot,
  IDENTITY,
  invert,
  norm,
  ORIGIN,
  scale,
  subtract,
  transform,
  unit,
} from "./space.js";

/**
 * @import { Shell } from "./shell.js"
 * @import { Vector } from "./space.js"
 * @import { Sheet } from "./surface.js"
 */
/** @typedef {ReturnType<typeof arrange>} Cloud */

const AXIS = 1.32;

/** The pieces of a cell. They are small, so that each lies on the near or on the far side. */
const [COLUMNS, ROWS] = [3, 4];

/** @type {(count: number) => number[]} */
const upTo = (count) => [...Array(count).keys()];

/**
 * A unit vector in a cell. Rows are even in latitude, since even heights would cut across the poles.
 * @param {{sector: number, band: number}} cell
 * @param {number} column
 * @param {number} row
 */
function within({ sector, band }, column, row) {
  const [low, high] = [band, band + 1].map((edge) => Math.asin(fromMap(0, edge)[2]));
  const height = Math.sin(low + (row / ROWS) * (high - low));
  return fromMap(sector + column / COLUMNS, toMap([1, 0, height])[1]);
}

/** @param {{sector: number, band: number}} cell */
const piecesOf = (cell) =>
  upTo(COLUMNS).flatMap((x) =>
    upTo(ROWS).map((y) => [
      within(cell, x, y),
      within(cell, x + 1, y),
      within(cell, x + 1, y + 1),
      within(cell, x, y + 1),
    ]),
  );

/** Two borders of each cell, as short lines; its neighbours draw the others. */
const GRID = CELLS.flatMap((cell) => [
  ...upTo(COLUMNS).map((x) => [within(cell, x, 0), within(cell, x + 1, 0)]),
  ...upTo(ROWS).map((y) => [within(cell, 0, y), within(cell, 0, y + 1)]),
]);

/**
 * The rim of the shell, as the eye sees it.
 * @param {import("./space.js").Matrix} matrix Turns the shell into the unit sphere.
 * @param {import("./camera.js").Lens} lens
 */
function silhouette(matrix, { eye, view }) {
  const [stretch, ownEye] = [invert(matrix), transform(matrix, eye)];
  const across = unit(cross(ownEye, view[0]));
  const along = unit(cross(ownEye, across));
  const near = 1 / dot(ownEye, ownEye);
  return upTo(73).map((step) => {
    const angle = (step * Math.PI) / 36;
    const outward = add(scale(across, Math.cos(angle)), scale(along, Math.sin(angle)));
    return transform(stretch, add(scale(ownEye, near), scale(outward, Math.sqrt(1 - near))));
  });
}

/**
 * Works out all that does not depend on the camera, with the cloud brought to a radius of 1.
 * @param {Vector[]} points
 * @param {Shell | null} shell
 * @param {{leastRadius: number, isOffset: boolean}} kind Whether it may lie far from the origin.
 */
export function arrange(points, shell, { leastRadius, isOffset }) {
  const centre = shell?.centre ?? (isOffset && points.length ? middleOf(points) : ORIGIN);
  const distances = points.map((point) => norm(subtract(point, centre)));
  const radius = shell?.radius ?? Math.max(quantile(distances, 0.95) || 0, leastRadius);
  /** @type {(point: Vector) => Vector} */
  const place = (point) => scale(subtract(point, centre), 1 / radius);
  const stretch = invert(shell?.matrix ?? IDENTITY);
  /** @type {(line: Vector[]) => Vector[]} */
  const onShell = (line) => line.map((direction) => transform(stretch, direction));
  const directions = points.map((point) => shell && directionOf(shell, point));
  const missing = shell ? missingCells(shell, points) : [];
  return {
    shell,
    radius,
    place,
    missing,
    points: points.filter((_, index) => !shell || directions[index]).map(place),
    wild: points.filter((_, index) => shell && !directions[index]).map(place),
    mapped: directions.flatMap((direction) => (direction ? [toMap(direction)] : [])),
    grid: GRID.map(onShell),
    patches: missing.flatMap(piecesOf).map(onShell),
  };
}

/**
 * The middle of the box around the points, without the wildest.
 * @param {Vector[]} points
 */
function middleOf(points) {
  const parts = [0, 1, 2].map((axis) => points.map((point) => point[axis]));
  const [low, high] = [0.03, 0.97].map((share) => parts.map((part) => quantile(part, share)));
  return scale(add(low, high), 0.5);
}

/**
 * @param {Sheet} sheet
 * @param {import("./camera.js").Camera} camera
 * @param {Cloud} cloud
 * @param {Vector | null} reading The newest one, to steer by.
 */
export function drawCloud(sheet, camera, cloud, reading) {
  const { palette } = sheet;
  const lens = camera.lens(sheet.width, sheet.height, AXIS + 0.14);
  const { project } = lens;
  const [grid, patches] = [cloud.grid, cloud.patches].map((lines) => lines.map((l) => l.map(project)));
  const [points, wild] = [cloud.points.map(project), cloud.wild.map(project)];
  const centre = project(ORIGIN);
  const rim = [silhouette(cloud.shell?.matrix ?? IDENTITY, lens).map(project)];
  fill(sheet, rim, palette.muted, 0.05);
  stroke(sheet, rim, palette.muted, { opacity: cloud.shell ? 0.7 : 0.3 });
  // The far half is faint, which is what makes the cloud read as a solid.
  for (const isNear of [false, true]) {
    const opacity = isNear ? 1 : 0.3;
    /** @type {(line: Vector[]) => boolean} */
    const isInHalf = (line) =>
      line.reduce((sum, point) => sum + point[2], 0) / line.length > 1 / DISTANCE === isNear;
    fill(sheet, patches.filter(isInHalf), palette.missing, 0.38 * opacity);
    stroke(sheet, grid.filter(isInHalf), palette.muted, {
      opacity: (cloud.shell ? 0.45 : 0.2) * opacity,
    });
    dots(
      sheet,
      points.filter((point) => isInHalf([point])),
      palette.accent,
      opacity,
    );
    dots(
      sheet,
      wild.filter((point) => isInHalf([point])),
      palette.muted,
      0.7 * opacity,
    );
    for (const [axis, color] of [palette.x, palette.y, palette.z].entries()) {
      const tip = project(scale(IDENTITY[axis], AXIS));
      if (!isInHalf([tip])) continue;
      const root = project(IDENTITY[axis]);
      stroke(sheet, [[centre, root]], color, { opacity: 0.35 });
      arrow(sheet, root, tip, color, 2);
      axisLabel(sheet, "XYZ"[axis], beyond(centre, tip, 9), color);
    }
  }
  if (reading) {
    const at = project(cloud.place(reading));
    stroke(sheet, [[centre, at]], palette.text, { opacity: 0.5 });
    marker(sheet, at, palette.text);
  }
}

/**
 * All cells at once, as an equal-area map with the ends of the sensor's axes marked.
 * @param {Sheet} sheet
 * @param {Cloud} cloud
 * @param {Vector | null} reading
 */
export function drawMap(sheet, cloud, reading) {
  const { context, palette } = sheet;
  const [margin, across, down] = [16, sheet.width - 32, sheet.height - 32];
  /** @type {(place: number[]) => number[]} */
  const toPixels = ([sector, band]) => [
    margin + (sector / SECTORS) * across,
    margin + (1 - band / BANDS) * down,
  ];
  for (const cell of CELLS) {
    const isMissing = cloud.missing.includes(cell);
    const [x, y] = toPixels([cell.sector, cell.band + 1]);
    context.fillStyle = isMissing ? palette.missing : palette.muted;
    context.globalAlpha = isMissing ? 0.45 : 0.1;
    context.fillRect(x + 1, y + 1, across / SECTORS - 2, down / BANDS - 2);
  }
  dots(sheet, cloud.mapped.map(toPixels), palette.accent, 0.6, 1.5);
  for (const [quarter, name] of ["−X", "−Y", "+X", "+Y", "−X"].entries()) {
    const color = quarter % 2 ? palette.y : palette.x;
    axisLabel(sheet, name, toPixels([(quarter * SECTORS) / 4, BANDS / 2]), color);
  }
  axisLabel(sheet, "+Z", [sheet.width / 2, 8], palette.z);
  axisLabel(sheet, "−Z", [sheet.width / 2, sheet.height - 7], palette.z);
  const direction = reading && cloud.shell && directionOf(cloud.shell, reading);
  if (direction) marker(sheet, toPixels(toMap(direction)), palette.text);
}

/**
 * @param {Sheet} sheet
 * @param {(readonly number[])[]} points
 * @param {string} color
 * @param {number} opacity
 */
function dots({ context }, points, color, opacity, size = 2.5) {
  Object.assign(context, { fillStyle: color, globalAlpha: opacity });
  for (const [x, y] of points) context.fillRect(x - size / 2, y - size / 2, size, size);
  context.globalAlpha = 1;
}
