/** What stands for a sensor: a plain housing, or the user's own model. */

import { DISTANCE } from "./camera.js";
import { fill, stroke } from "./pen.js";
import { LIGHT, Raster, REACH } from "./raster.js";
import { cross, dot, multiply, ORIGIN, scale, subtract, transform, transpose, unit } from "./space.js";

/**
 * @import { Lens } from "./camera.js"
 * @import { Matrix, Vector } from "./space.js"
 * @import { Sheet } from "./surface.js"
 */
/**
 * @typedef {object} Body
 * @property {(sheet: Sheet, lens: Lens, rotation: Matrix) => Emergence} draw
 */
/**
 * Where a line from the origin to `tip`, in the world, comes out in front of the body as drawn.
 * @typedef {(tip: Vector) => Vector | null} Emergence
 */

const [LENGTH, BREADTH, HEIGHT] = [0.68, 0.48, 0.17];
const CORNER = 0.11;
const CASE_COLOR = "#aab3bf";

/**
 * A rounded rectangle, anticlockwise from above.
 * @param {number} z
 * @param {number} inset
 * @returns {Vector[]}
 */
function outline(z, inset) {
  const corners = [
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
  ];
  return corners.flatMap(([x, y], quarter) =>
    [0, 1, 2, 3].map((step) => {
      const angle = ((quarter + step / 3) * Math.PI) / 2;
      return [
        x * (LENGTH - CORNER) + (CORNER - inset) * Math.cos(angle),
        y * (BREADTH - CORNER) + (CORNER - inset) * Math.sin(angle),
        z,
      ];
    }),
  );
}

const [TOP, BOTTOM, PLATE] = [outline(HEIGHT, 0), outline(-HEIGHT, 0), outline(HEIGHT, 0.05)];
/** Each is anticlockwise from outside. */
const FACES = [
  TOP,
  [...BOTTOM].reverse(),
  ...TOP.map((_, at) => {
    const next = (at + 1) % TOP.length;
    return [BOTTOM[at], BOTTOM[next], TOP[next], TOP[at]];
  }),
].map((corners) => {
  const [a, b, c] = corners;
  return { corners, normal: unit(cross(subtract(b, a), subtract(c, b))) };
});

/** "LPMS" as strokes through x, y, x, y…; text would be rendered afresh for every new angle. */
const LETTERS = [
  [0, 6, 0, 0, 4, 0],
  [6, 0, 6, 6, 9, 6, 10, 5, 10, 3.5, 9, 2.5, 6, 2.5],
  [12, 0, 12, 6, 14.5, 2, 17, 6, 17, 0],
  [19, 0, 22, 0, 23, 1, 23, 2, 22, 3, 20, 3, 19, 4, 19, 5, 20, 6, 23, 6],
].map((numbers) =>
  numbers.flatMap((x, at) => (at % 2 ? [] : [[0.036 * (x - 11.5), 0.03 * (numbers[at + 1] - 10.5), HEIGHT]])),
);

/** @type {Body} It is convex, so the faces turned to the eye hide none of each other. */
export const housing = {
  draw(sheet, lens, rotation) {
    /** @type {(point: Vector) => Vector} */
    const project = (point) => lens.project(transform(rotation, point));
    const view = multiply(lens.view, rotation);
    const visible = FACES.filter(({ corners, normal }) => {
      const toEye = subtract([0, 0, DISTANCE], transform(view, corners[0]));
      return dot(transform(view, normal), toEye) > 0;
    }).map((face) => ({ ...face, shape: face.corners.map(project) }));
    fill(
      sheet,
      visible.map(({ shape }) => shape),
      CASE_COLOR,
    );
    for (const { corners, normal, shape } of visible) {
      if (corners === TOP) drawPlate(sheet, project, lens.zoom);
      fill(sheet, [shape], "#0b1220", 0.3 * (1 - dot(transform(view, normal), LIGHT)) ** 0.9);
      if (normal[2] !== 0) stroke(sheet, [[...shape, shape[0]]], "#fff", { opacity: 0.4 });
    }
    return (tip) => visibleExit([LENGTH, BREADTH, HEIGHT], rotation, lens.eye, tip);
  },
};

/**
 * Where the line from the origin to `tip` leaves a turned box, or null if the box hides that
 * place. The rest of the line is then in front of the box. All but `halfSize` is in the world.
 * @param {Vector} halfSize
 * @param {Matrix} rotation
 * @param {Vector} eye
 * @param {Vector} tip
 */
export function visibleExit(halfSize, rotation, eye, tip) {
  const [ownEye, ownTip] = [eye, tip].map((point) => transform(transpose(rotation), point));
  const shares = halfSize.map((half, axis) => Math.abs(half / ownTip[axis]) || Infinity);
  const axis = shares.indexOf(Math.min(...shares));
  const isFacingEye = ownEye[axis] * Math.sign(ownTip[axis]) > halfSize[axis];
  return isFacingEye && shares[axis] < 1 ? scale(tip, shares[axis]) : null;
}

/**
 * The label on the +Z face, in the source's colour, which reads along +X.
 * @param {Sheet} sheet
 * @param {(point: Vector) => Vector} project
 * @param {number} zoom Pixels for a length of 1.
 */
function drawPlate(sheet, project, zoom) {
  fill(sheet, [PLATE.map(project)], sheet.palette.own);
  sheet.context.lineJoin = "round";
  stroke(
    sheet,
    LETTERS.map((letter) => letter.map(project)),
    "#fff",
    { width: 0.02 * zoom },
  );
}

/** The most pixels across a model's picture, which bounds the work of a frame. */
const LARGEST_PICTURE = 720;
/** Places along a line, from its tip inward. */
const SHARES = Array.from({ length: 100 }, (_, step) => 1 - step / 100);

/**
 * @param {import("./obj.js").Mesh} mesh
 * @param {Matrix} mounting Turns the model's vectors into the sensor's.
 * @returns {Body}
 */
export function modelBody(mesh, mounting) {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("this browser cannot draw on a canvas");
  let raster = new Raster(0);
  return {
    draw(sheet, lens, rotation) {
      const span = 2 * REACH * lens.zoom;
      // Drawn large and scaled down, which smooths its edges.
      const size = Math.min(Math.ceil(span * Math.max(devicePixelRatio, 1.5)), LARGEST_PICTURE);
      if (raster.size !== size) {
        raster = new Raster(size);
        canvas.width = canvas.height = size;
      }
      context.fillStyle = sheet.palette.own;
      context.fillRect(0, 0, 1, 1);
      const color = context.getImageData(0, 0, 1, 1).data.map((part) => 0.7 * part + 76);
      raster.draw(mesh, multiply(lens.view, multiply(rotation, mounting)), color);
      context.putImageData(new ImageData(raster.pixels, size), 0, 0);
      const [x, y] = lens.project(ORIGIN);
      sheet.context.drawImage(canvas, x - span / 2, y - span / 2, span, span);
      return (tip) => {
        const hidden = SHARES.find((share) => raster.hides(transform(lens.view, scale(tip, share))));
        return hidden === 1 ? null : scale(tip, hidden ?? 0);
      };
    },
  };
}
