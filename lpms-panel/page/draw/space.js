/** Vectors, matrices and rotations. Frames are right-handed and angles are in radians. */

/** @typedef {readonly number[]} Vector x, y, z. */
/** @typedef {readonly Vector[]} Matrix Three rows. */
/** @typedef {readonly number[]} Quaternion w, x, y, z; turns sensor vectors into world vectors. */

export const DEGREES = 180 / Math.PI;
/** @type {Vector} */
export const ORIGIN = [0, 0, 0];
/** @type {Matrix} Also the three unit vectors. */
export const IDENTITY = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** @type {(a: Vector, b: Vector) => Vector} */
export const add = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

/** @type {(a: Vector, b: Vector) => Vector} */
export const subtract = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** @type {(a: Vector, factor: number) => Vector} */
export const scale = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** @type {(a: Vector) => number} */
export const norm = (a) => Math.sqrt(dot(a, a));

/** @type {(a: Vector) => Vector} */
export const unit = (a) => scale(a, 1 / norm(a));

/** @type {(matrix: Matrix, a: Vector) => Vector} */
export const transform = (matrix, a) => [dot(matrix[0], a), dot(matrix[1], a), dot(matrix[2], a)];

/** @type {(matrix: Matrix) => Matrix} */
export const transpose = (matrix) => [0, 1, 2].map((column) => matrix.map((row) => row[column]));

/** @type {(a: Matrix, b: Matrix) => Matrix} */
export const multiply = (a, b) => a.map((row) => transform(transpose(b), row));

/** @type {(matrix: Matrix) => number} */
export const determinant = ([a, b, c]) => dot(a, cross(b, c));

/**
 * Its elements are not finite if `matrix` is singular.
 * @param {Matrix} matrix
 */
export function invert(matrix) {
  const [a, b, c] = matrix;
  const columns = [cross(b, c), cross(c, a), cross(a, b)];
  return transpose(columns.map((column) => scale(column, 1 / determinant(matrix))));
}

/**
 * @param {Quaternion} quaternion Of any length but zero: 16-bit data is not quite of length 1.
 * @returns {Matrix}
 */
export function rotationOf([w, x, y, z]) {
  const k = 2 / (w * w + x * x + y * y + z * z);
  return [
    [1 - k * (y * y + z * z), k * (x * y - w * z), k * (x * z + w * y)],
    [k * (x * y + w * z), 1 - k * (x * x + z * z), k * (y * z - w * x)],
    [k * (x * z - w * y), k * (y * z + w * x), 1 - k * (x * x + y * y)],
  ];
}

/**
 * Roll, pitch and yaw: the Z-Y-X angles, as in a sample's `euler`.
 * @param {Quaternion} quaternion
 */
export function eulerOf(quaternion) {
  const [first, second, third] = rotationOf(quaternion);
  return [
    Math.atan2(third[1], third[2]),
    Math.atan2(-third[0], Math.hypot(third[1], third[2])),
    Math.atan2(second[0], first[0]),
  ];
}

/**
 * The angle of the shortest turn from one orientation to the other.
 * @param {Quaternion} a
 * @param {Quaternion} b
 */
export function angleBetween(a, b) {
  const product = a.reduce((sum, part, index) => sum + part * b[index], 0);
  return 2 * Math.acos(Math.min(Math.abs(product) / Math.hypot(...a) / Math.hypot(...b), 1));
}
