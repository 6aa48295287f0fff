/** Reads the shape in a Wavefront OBJ file. Materials, textures and normals are ignored. */

import { triangulate } from "./polygon.js";

/** Cutting up a face takes time with the square of its corners. */
const MAX_CORNERS = 2000;
export const MAX_BYTES = 32_000_000;
export const MAX_TRIANGLES = 200_000;
export const LIMITS = `${MAX_BYTES / 1e6} MB and ${MAX_TRIANGLES.toLocaleString("en")} triangles`;

/**
 * @typedef {object} Mesh A shape centred on the origin, whose farthest corner is 1 away.
 * @property {Float32Array} vertices x, y, z of each.
 * @property {Uint32Array} triangles Three vertex numbers for each.
 */

/** @param {string} problem */
const tooLarge = (problem) =>
  new Error(`${problem}; the limits are ${LIMITS}, so export it with less detail`);

/**
 * Fails with an error that says what is wrong and, where it can, on which line.
 * @param {Blob} file
 * @returns {Promise<Mesh>}
 */
export async function readObj(file) {
  if (file.size > MAX_BYTES) throw tooLarge(`it has ${Math.ceil(file.size / 1e6)} MB`);
  const text = await file.text();
  if (text.includes("\0")) throw new Error("it is not text; export the model as Wavefront OBJ");
  /** @type {number[]} */
  const vertices = [];
  /** @type {number[]} */
  const triangles = [];
  let statement = "";
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const content = line.split("#", 1)[0].trim();
    if (content.endsWith("\\")) {
      statement += `${content.slice(0, -1)} `;
      continue;
    }
    const [keyword, ...words] = (statement + content).trim().split(/\s+/);
    statement = "";
    if (keyword === "v") vertices.push(...vertex(words, index + 1));
    if (keyword === "f") addFace(triangles, words, vertices, index + 1);
  }
  if (triangles.length === 0) {
    throw new Error("it has no faces; export the model as a Wavefront OBJ polygon mesh");
  }
  return centred(vertices, triangles);
}

/**
 * @param {string[]} words
 * @param {number} line
 */
function vertex(words, line) {
  // Some exporters write the decimal comma of their locale.
  const numbers = words.slice(0, 3).map((word) => Number(word.replace(",", ".")));
  if (numbers.length < 3 || !numbers.every(Number.isFinite)) {
    throw new Error(`line ${line}: a vertex needs three numbers`);
  }
  return numbers;
}

/**
 * Adds a polygon as triangles.
 * @param {number[]} triangles
 * @param {string[]} words
 * @param {number[]} vertices Those that came before.
 * @param {number} line
 */
function addFace(triangles, words, vertices, line) {
  const known = vertices.length / 3;
  if (words.length < 3) throw new Error(`line ${line}: a face needs three corners`);
  if (triangles.length / 3 + words.length - 2 > MAX_TRIANGLES) {
    throw tooLarge("it has too many triangles");
  }
  if (words.length > MAX_CORNERS) {
    throw new Error(`line ${line}: a face has at most ${MAX_CORNERS} corners; export the model as triangles`);
  }
  const corners = words.map((word) => {
    const number = Number(word.split("/", 1)[0]);
    if (!Number.isInteger(number) || number === 0 || Math.abs(number) > known) {
      throw new Error(`line ${line}: a corner is not one of the ${known} vertices before it`);
    }
    return number > 0 ? number - 1 : known + number;
  });
  const order =
    corners.length === 3 ? [0, 1, 2] : triangulate(corners.map((it) => vertices.slice(3 * it, 3 * it + 3)));
  for (const corner of order) triangles.push(corners[corner]);
}

/**
 * Keeps the vertices that faces use, whatever their unit and origin.
 * @param {number[]} vertices
 * @param {number[]} triangles
 * @returns {Mesh}
 */
function centred(vertices, triangles) {
  const places = new Map([...new Set(triangles)].map((old, place) => [old, place]));
  const used = [...places.keys()].map((old) => vertices.slice(3 * old, 3 * old + 3));
  const low = [0, 1, 2].map((axis) => used.reduce((least, p) => Math.min(least, p[axis]), Infinity));
  const high = [0, 1, 2].map((axis) => used.reduce((most, p) => Math.max(most, p[axis]), -Infinity));
  const moved = used.map((point) => point.map((part, axis) => part - (low[axis] + high[axis]) / 2));
  const radius = moved.reduce((most, point) => Math.max(most, Math.hypot(...point)), 0);
  if (!(radius > 0 && Number.isFinite(radius))) throw new Error("its faces have no size");
  return {
    vertices: Float32Array.from(moved.flat(), (part) => part / radius),
    triangles: Uint32Array.from(triangles, (old) => places.get(old) ?? 0),
  };
}
