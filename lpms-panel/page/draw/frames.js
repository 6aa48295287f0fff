/** Paces drawing so that it never crowds out input, however slow the computer is. */

/** In ms: a little under the time between two messages of samples. */
const SHORTEST_PERIOD = 30;
/** A slow computer still gets a frame this often, in ms. */
const LONGEST_PERIOD = 500;
/** The share of the page's time that drawing may take. */
const DUTY = 0.5;

/** In ms. Numbers that change faster cannot be read, and cost more than the pictures. */
const READING_PERIOD = 125;

/**
 * Calls `draw` up to 30 times a second while the page is visible.
 * @param {(isReadingDue: boolean) => void} draw Told when to renew numbers in the text too.
 * @returns {() => void} Stops it.
 */
export function animate(draw) {
  let due = 0;
  let cost = 0;
  let readAt = -Infinity;
  let request = requestAnimationFrame(frame);

  function frame() {
    request = requestAnimationFrame(frame);
    const start = performance.now();
    if (start < due) return;
    const isReadingDue = start - readAt >= READING_PERIOD;
    if (isReadingDue) readAt = start;
    draw(isReadingDue);
    // Without a graphics card most of the work comes after this callback, but before the next task.
    setTimeout(() => {
      cost += (performance.now() - start - cost) / 4;
      due = start + Math.min(Math.max(cost / DUTY, SHORTEST_PERIOD), LONGEST_PERIOD);
    });
  }

  return () => cancelAnimationFrame(request);
}
