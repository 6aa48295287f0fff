/** Cuts a flat polygon into triangles, whether it is convex or not. */

/**
 * @param {number[][]} corners Each as x, y, z.
 * @returns {number[]} Three numbers of corners for each triangle, wound as the polygon is.
 */
export function triangulate(corners) {
  const flat = flatten(corners);
  /** @type {(a: number, b: number, c: number) => number} Positive for a turn to the left. */
  const turn = (a, b, c) =>
    (flat[b][0] - flat[a][0]) * (flat[c][1] - flat[a][1]) -
    (flat[b][1] - flat[a][1]) * (flat[c][0] - flat[a][0]);
  const left = [...corners.keys()];
  /** @type {(place: number) => number[]} */
  const around = (place) => [-1, 0, 1].map((step) => left[(place + step + left.length) % left.length]);
  // Only a corner that points inwards can lie within an ear.
  const inward = new Set(
    left.filter((place) => turn(.../** @type {[number, number, number]} */ (around(place))) < 0),
  );
  /** @type {(ear: number[]) => boolean} */
  const isEar = ([a, b, c]) =>
    turn(a, b, c) >= 0 &&
    ![...inward].some(
      (p) =>
        Math.min(turn(a, b, p), turn(b, c, p), turn(c, a, p)) >= 0 &&
        ![a, b, c].some((own) => String(flat[own]) === String(flat[p])),
    );
  const triangles = [];
  for (let place = 1, refused = 0; left.length > 2; place %= left.length) {
    const ear = around(place);
    // A polygon that crosses itself may have no ear.
    if (isEar(ear) || refused > left.length) {
      triangles.push(...ear);
      inward.delete(ear[1]);
      left.splice(place, 1);
      if (refused <= left.length) refused = 0;
    } else [place, refused] = [place + 1, refused + 1];
  }
  return triangles;
}

/**
 * The corners in the plane that shows most of the polygon, from the side on which they run to the left.
 * @param {number[][]} corners
 */
function flatten(corners) {
  const views = [0, 1, 2].flatMap((u) =>
    [1, 2].map((step) => corners.map((it) => [it[u], it[(u + step) % 3]])),
  );
  const areas = views.map((flat) =>
    flat.reduce((sum, [x, y], index) => {
      const [nextX, nextY] = flat[(index + 1) % flat.length];
      return sum + x * nextY - y * nextX;
    }, 0),
  );
  return views[Math.max(areas.indexOf(Math.max(...areas)), 0)];
}
