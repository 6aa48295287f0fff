/**
 * The surface that a magnetometer's readings lie on, and which parts of it they have reached.
 * This only guides the eye: the library judges the coverage and makes the fit.
 */

import { add, dot, IDENTITY, invert, norm, ORIGIN, scale, subtract, transform } from "./space.js";

/** @import { Matrix, Vector } from "./space.js" */
/** @typedef {{matrix: Matrix, centre: Vector, radius: number}} Shell |matrix (p - centre)| = radius */

/** The library's cells: bands of equal height, and so of equal area, from -Z up; sectors from -X. */
export const BANDS = 6;
export const SECTORS = 12;
export const CELLS = Array.from({ length: BANDS * SECTORS }, (_, index) => ({
  sector: index % SECTORS,
  band: Math.floor(index / SECTORS),
}));
/** A point off the shell by more than this share of the radius is wild. */
const TOLERANCE = 0.15;
/** In µT, around the 25 to 65 of the Earth's field. */
const PLAUSIBLE = { least: 15, most: 120 };

/**
 * The value that `share` of the others lie below.
 * @param {number[]} values
 * @param {number} share
 */
export function quantile(values, share) {
  return Float64Array.from(values).sort()[Math.round(share * (values.length - 1))];
}

/**
 * The sphere of least squares.
 * @param {Vector[]} points
 * @returns {Shell}
 */
function sphereThrough(points) {
  const mean = scale(points.reduce(add, ORIGIN), 1 / points.length);
  const moved = points.map((point) => subtract(point, mean));
  /** @type {(weight: (point: Vector) => number) => Vector} */
  const moment = (weight) => moved.reduce((sum, p) => add(sum, scale(p, weight(p))), ORIGIN);
  const spread = [0, 1, 2].map((axis) => moment((point) => point[axis]));
  const skew = moment((point) => dot(point, point) / 2);
  const centre = add(mean, transform(invert(spread), skew));
  const distances = points.map((point) => norm(subtract(point, centre)));
  return { matrix: IDENTITY, centre, radius: quantile(distances, 0.5) };
}

/**
 * A sphere to stand in until there is a fit; null while the points do not show one.
 * @param {Vector[]} points In µT.
 */
export function estimateShell(points) {
  if (points.length < 50) return null;
  let shell = sphereThrough(points);
  for (let pass = 0; pass < 3; pass++) {
    const { centre, radius } = shell;
    const errors = points.map((point) => Math.abs(norm(subtract(point, centre)) - radius));
    const limit = quantile(errors, 0.85);
    shell = sphereThrough(points.filter((_, index) => errors[index] <= limit));
  }
  return shell.radius >= PLAUSIBLE.least && shell.radius <= PLAUSIBLE.most ? shell : null;
}

/**
 * The direction of a corrected reading; null if it is wild.
 * @param {Shell} shell
 * @param {Vector} point
 */
export function directionOf({ matrix, centre, radius }, point) {
  const corrected = transform(matrix, subtract(point, centre));
  const length = norm(corrected);
  return Math.abs(length / radius - 1) <= TOLERANCE ? scale(corrected, 1 / length) : null;
}

/**
 * Where a unit vector lies on the map of cells: from 0 to `SECTORS` and from 0 to `BANDS`.
 * @param {Vector} direction
 */
export function toMap([x, y, z]) {
  return [(Math.atan2(y, x) / Math.PI + 1) * (SECTORS / 2), (z + 1) * (BANDS / 2)];
}

/**
 * The inverse of `toMap`.
 * @param {number} sector
 * @param {number} band
 * @returns {Vector}
 */
export function fromMap(sector, band) {
  const z = band / (BANDS / 2) - 1;
  const angle = (sector / (SECTORS / 2) - 1) * Math.PI;
  const across = Math.sqrt(Math.max(1 - z * z, 0));
  return [across * Math.cos(angle), across * Math.sin(angle), z];
}

/**
 * The cells that hold no more than stray points.
 * @param {Shell} shell
 * @param {Vector[]} points
 */
export function missingCells(shell, points) {
  const counts = CELLS.map(() => 0);
  for (const point of points) {
    const direction = directionOf(shell, point);
    if (!direction) continue;
    const [sector, band] = toMap(direction).map(Math.floor);
    counts[Math.min(band, BANDS - 1) * SECTORS + Math.min(sector, SECTORS - 1)] += 1;
  }
  const stray = points.length / CELLS.length / 12;
  return CELLS.filter((_, index) => counts[index] <= stray);
}
