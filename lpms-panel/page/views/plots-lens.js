/** Which stretch of time the plots show, and where the cursor is. Both move only while the samples stand still. */

import { MARGIN } from "../draw/plot.js";

/** In seconds. */
const SHORTEST_SPAN = 0.02;

export class Lens {
  /** The stretch shown, and how far its end lies before the newest sample, in seconds. */
  seconds;
  back = 0;
  /** @type {number | null} Seconds before the newest sample. */
  cursor = null;
  isFrozen = false;

  /** @param {number} whole The longest stretch, in seconds. */
  constructor(whole) {
    this.whole = this.seconds = whole;
  }

  reset() {
    [this.seconds, this.back, this.cursor] = [this.whole, 0, null];
  }

  /**
   * Keeps the moment at `share` of the width in its place.
   * @param {number} factor Below 1 zooms in.
   * @param {number} share
   */
  zoom(factor, share) {
    const seconds = Math.min(Math.max(this.seconds * factor, SHORTEST_SPAN), this.whole);
    const shift = (1 - share) * (this.seconds - seconds);
    this.seconds = seconds;
    this.pan(shift);
  }

  /** @param {number} seconds Into the past. */
  pan(seconds) {
    this.back = Math.min(Math.max(this.back + seconds, 0), this.whole - this.seconds);
  }

  /** @param {HTMLCanvasElement} canvas */
  followPointer(canvas) {
    const width = () => canvas.clientWidth - MARGIN.left - MARGIN.right;
    /** @type {(event: MouseEvent) => number} */
    const shareOf = ({ offsetX }) => Math.min(Math.max((offsetX - MARGIN.left) / width(), 0), 1);
    canvas.addEventListener("pointermove", (event) => {
      if (!this.isFrozen) return;
      if (event.buttons) this.pan((event.movementX / width()) * this.seconds);
      this.cursor = this.back + (1 - shareOf(event)) * this.seconds;
    });
    canvas.addEventListener("pointerleave", () => (this.cursor = null));
    canvas.addEventListener("dblclick", () => this.reset());
    canvas.addEventListener("wheel", (event) => {
      if (!this.isFrozen) return;
      event.preventDefault();
      this.zoom(1.25 ** Math.sign(event.deltaY), shareOf(event));
    });
  }
}
