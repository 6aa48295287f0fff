/** Draws a mesh with a depth buffer. Sorted canvas paths are far slower, and wrong for long faces. */

import { DISTANCE } from "./camera.js";
import { unit } from "./space.js";

/** Toward the lamp: right, up and toward the eye. */
export const LIGHT = unit([-0.35, 0.65, 0.68]);
/** The distance from the origin that the picture's edge shows; perspective enlarges a radius of 1. */
export const REACH = 1.02;

/** A square picture and its buffers, which are kept from one frame to the next. */
export class Raster {
  #depths;
  #corners = new Float32Array(0);

  /** @param {number} size In pixels. */
  constructor(size) {
    this.size = size;
    /** Red, green, blue and opacity, row by row. */
    this.pixels = new Uint8ClampedArray(4 * size * size);
    this.#depths = new Float32Array(size * size);
  }

  /**
   * @param {import("./obj.js").Mesh} mesh
   * @param {import("./space.js").Matrix} view Turns its vectors into right, up and toward the eye.
   * @param {ArrayLike<number>} color Red, green and blue in full light, to 255.
   */
  draw({ vertices, triangles }, view, color) {
    this.pixels.fill(0);
    this.#depths.fill(-Infinity);
    this.#project(vertices, view);
    for (let at = 0; at < triangles.length; at += 3) {
      this.#fill(3 * triangles[at], 3 * triangles[at + 1], 3 * triangles[at + 2], color);
    }
  }

  /**
   * Whether the mesh last drawn is in front of a point.
   * @param {import("./space.js").Vector} point Right, up and toward the eye.
   */
  hides([right, up, near]) {
    const zoom = this.#zoomAt(near);
    const [x, y] = [zoom * right, -zoom * up].map((offset) => Math.floor(this.size / 2 + offset));
    return x >= 0 && x < this.size && this.#depths[y * this.size + x] > zoom * near;
  }

  /**
   * Pixels for a length of 1.
   * @param {number} near How far toward the eye it lies.
   */
  #zoomAt(near) {
    return ((this.size / 2 / REACH) * DISTANCE) / (DISTANCE - near);
  }

  /**
   * @param {Float32Array} vertices
   * @param {import("./space.js").Matrix} view
   */
  #project(vertices, [right, up, toward]) {
    if (this.#corners.length !== vertices.length) this.#corners = new Float32Array(vertices.length);
    const half = this.size / 2;
    for (let at = 0; at < vertices.length; at += 3) {
      const x = vertices[at];
      const y = vertices[at + 1];
      const z = vertices[at + 2];
      const near = toward[0] * x + toward[1] * y + toward[2] * z;
      const zoom = this.#zoomAt(near);
      this.#corners[at] = half + zoom * (right[0] * x + right[1] * y + right[2] * z);
      this.#corners[at + 1] = half - zoom * (up[0] * x + up[1] * y + up[2] * z);
      // Unlike `near` itself, this is linear across the picture.
      this.#corners[at + 2] = zoom * near;
    }
  }

  /**
   * Either side of a face is lit alike, since files disagree on which is the outside.
   * @param {number} a Where each corner starts in `#corners`.
   * @param {number} b
   * @param {number} c
   * @param {ArrayLike<number>} color
   */
  #fill(a, b, c, color) {
    const { size, pixels } = this;
    const p = this.#corners;
    const left = Math.max(Math.ceil(Math.min(p[a], p[b], p[c]) - 0.5), 0);
    const right = Math.min(Math.max(p[a], p[b], p[c]) - 0.5, size - 1);
    const top = Math.max(Math.ceil(Math.min(p[a + 1], p[b + 1], p[c + 1]) - 0.5), 0);
    const bottom = Math.min(Math.max(p[a + 1], p[b + 1], p[c + 1]) - 0.5, size - 1);
    if (left > right || top > bottom) return;
    const ux = p[b] - p[a];
    const uy = p[b + 1] - p[a + 1];
    const uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a];
    const vy = p[c + 1] - p[a + 1];
    const vz = p[c + 2] - p[a + 2];
    const area = ux * vy - uy * vx;
    if (area === 0) return;
    const slopeX = (uz * vy - uy * vz) / area;
    const slopeY = (ux * vz - uz * vx) / area;
    const facing = LIGHT[2] - slopeX * LIGHT[0] + slopeY * LIGHT[1];
    const light = 0.4 + 0.6 * Math.max(facing / Math.sqrt(slopeX ** 2 + slopeY ** 2 + 1), 0);
    for (let y = top; y <= bottom; y++) {
      const dy = y + 0.5 - p[a + 1];
      for (let x = left; x <= right; x++) {
        const dx = x + 0.5 - p[a];
        const u = (dx * vy - dy * vx) / area;
        const v = (dy * ux - dx * uy) / area;
        if (u < 0 || v < 0 || u + v > 1) continue;
        const at = y * size + x;
        const near = p[a + 2] + u * uz + v * vz;
        if (near <= this.#depths[at]) continue;
        this.#depths[at] = near;
        pixels[4 * at] = color[0] * light;
        pixels[4 * at + 1] = color[1] * light;
        pixels[4 * at + 2] = color[2] * light;
        pixels[4 * at + 3] = 255;
      }
    }
  }
}
