/** Turns a camera by dragging and by keys. */

/** In rad. */
const PER_PIXEL = 0.01;
/** @type {Record<string, [number, number] | undefined>} As a drag of so many pixels. */
const KEYS = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("./camera.js").Camera} camera
 */
export function orbitWith(canvas, camera) {
  /** @type {(right: number, down: number) => void} */
  const drag = (right, down) => camera.orbit(-right * PER_PIXEL, down * PER_PIXEL);
  let [x, y] = [0, 0];
  canvas.tabIndex = 0;
  canvas.classList.add("orbit");
  canvas.title = "Drag or use the arrow keys to look around; double-click or Home to go back";
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    [x, y] = [event.clientX, event.clientY];
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    drag(event.clientX - x, event.clientY - y);
    [x, y] = [event.clientX, event.clientY];
  });
  canvas.addEventListener("dblclick", () => camera.reset());
  canvas.addEventListener("keydown", (event) => {
    const step = KEYS[event.key];
    if (event.altKey || event.metaKey) return;
    if (step) drag(...step);
    else if (event.key === "Home") camera.reset();
    else return;
    event.preventDefault();
  });
}
