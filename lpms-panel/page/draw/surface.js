/** A canvas that follows its size and the theme, and is redrawn only when that shows something new. */

import { el } from "../dom.js";

const COLORS = /** @type {const} */ ([
  "surface",
  "line",
  "text",
  "muted",
  "accent",
  "warn",
  "missing",
  "x",
  "y",
  "z",
  "w",
]);
const DARK = matchMedia("(prefers-color-scheme: dark)");

/** @typedef {Record<(typeof COLORS)[number] | "own" | "font", string>} Palette */
/**
 * @typedef {object} Sheet What a drawing needs. Lengths are in CSS pixels.
 * @property {CanvasRenderingContext2D} context
 * @property {number} width
 * @property {number} height
 * @property {Palette} palette The theme's colours; `own` is the canvas's CSS `color`.
 */

export class Surface {
  #width = 0;
  #height = 0;
  #isOnScreen = false;
  /** @type {unknown[]} */
  #drawn = [];
  /** @type {Palette | null} */
  #palette = null;
  #isDark = DARK.matches;
  #observers;

  /** @param {string} label What it shows, for those who cannot see it. */
  constructor(label) {
    this.canvas = document.createElement("canvas");
    this.canvas.className = "surface";
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", label);
    this.#observers = [
      new ResizeObserver(([{ contentRect }]) => {
        [this.#width, this.#height] = [contentRect.width, contentRect.height];
      }),
      new IntersectionObserver((entries) => {
        this.#isOnScreen = entries[entries.length - 1].isIntersecting;
      }),
    ];
    for (const observer of this.#observers) observer.observe(this.canvas);
  }

  /**
   * Clears it and calls `draw`, unless it is out of sight or already shows these inputs.
   * @param {unknown[]} inputs All that the drawing depends on, compared by identity.
   * @param {(sheet: Sheet) => void} draw
   */
  paint(inputs, draw) {
    const [width, height] = [this.#width, this.#height];
    if (!this.#isOnScreen || width < 1 || height < 1 || !this.canvas.isConnected) return;
    if (!this.#palette || this.#isDark !== DARK.matches) {
      [this.#palette, this.#isDark] = [readPalette(this.canvas), DARK.matches];
    }
    const key = [...inputs, width, height, devicePixelRatio, this.#palette];
    if (key.every((input, index) => Object.is(input, this.#drawn[index]))) return;
    this.#drawn = key;
    const context = this.canvas.getContext("2d");
    if (!context) return;
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (this.canvas.width !== across) this.canvas.width = across;
    if (this.canvas.height !== down) this.canvas.height = down;
    context.save();
    context.clearRect(0, 0, across, down);
    context.scale(across / width, down / height);
    draw({ context, width, height, palette: this.#palette });
    context.restore();
  }

  close() {
    for (const observer of this.#observers) observer.disconnect();
  }
}

/**
 * A canvas cannot read CSS variables, so an element resolves them.
 * @param {HTMLCanvasElement} canvas
 */
function readPalette(canvas) {
  const { color: own, fontFamily: font } = getComputedStyle(canvas);
  const colors = COLORS.map((name) => {
    const probe = document.body.appendChild(el("span", { hidden: true }));
    probe.style.color = `var(--${name})`;
    const { color } = getComputedStyle(probe);
    probe.remove();
    return [name, color];
  });
  return /** @type {Palette} */ ({ ...Object.fromEntries(colors), own, font });
}
