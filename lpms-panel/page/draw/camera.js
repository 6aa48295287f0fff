/** A camera that orbits the origin with +Z up, and its projection onto a canvas. */

import { cross, scale, transform } from "./space.js";

/** @import { Vector } from "./space.js" */

/** How far the eye is from the origin. What is drawn lies within about 1.5. */
export const DISTANCE = 7;
/** From the south-east and above: east is to the right, and north away. */
const HOME = { azimuth: 0.72, elevation: 0.55 };

export class Camera {
  /** In rad, anticlockwise from the south when seen from above. */
  azimuth = HOME.azimuth;
  /** In rad above the horizon. */
  elevation = HOME.elevation;

  /**
   * @param {number} around In rad.
   * @param {number} upward In rad. It stops at the poles.
   */
  orbit(around, upward) {
    this.azimuth += around;
    this.elevation = Math.min(Math.max(this.elevation + upward, -Math.PI / 2), Math.PI / 2);
  }

  reset() {
    Object.assign(this, HOME);
  }

  /**
   * @param {number} width Of the canvas, in pixels.
   * @param {number} height
   * @param {number} reach The distance from the origin that just fits on it.
   */
  lens(width, height, reach) {
    const [sin, cos] = [Math.sin(this.azimuth), Math.cos(this.azimuth)];
    const level = Math.cos(this.elevation);
    const right = [cos, sin, 0];
    const toward = [sin * level, -cos * level, Math.sin(this.elevation)];
    /** Turns world vectors into right, up and toward the eye. */
    const view = [right, cross(toward, right), toward];
    /** Pixels for a length of 1 at the origin. */
    const zoom = Math.min(width, height) / 2 / reach;
    /** @type {(point: Vector) => Vector} Pixels right and down, and how far toward the eye. */
    const project = (point) => {
      const [x, y, z] = transform(view, point);
      const size = (zoom * DISTANCE) / (DISTANCE - z);
      return [width / 2 + x * size, height / 2 - y * size, z];
    };
    return { view, zoom, project, eye: scale(toward, DISTANCE) };
  }
}

/** @typedef {ReturnType<Camera["lens"]>} Lens */
