/** Lines, arrows and labels between points in pixels. */

/** @import { Sheet } from "./surface.js" */
/** @typedef {readonly number[]} Point */
/** @typedef {{size?: number, weight?: number, align?: CanvasTextAlign}} Lettering */

/**
 * Adds a line through the points to the current path.
 * @param {Sheet} sheet
 * @param {Point[]} points
 */
function trace({ context }, points) {
  context.moveTo(points[0][0], points[0][1]);
  for (const [x, y] of points.slice(1)) context.lineTo(x, y);
}

/**
 * @param {Sheet} sheet
 * @param {Point[][]} lines
 * @param {string} color
 * @param {{width?: number, opacity?: number}} style
 */
export function stroke(sheet, lines, color, { width = 1, opacity = 1 } = {}) {
  const { context } = sheet;
  context.beginPath();
  for (const line of lines) trace(sheet, line);
  Object.assign(context, { strokeStyle: color, lineWidth: width, globalAlpha: opacity });
  context.stroke();
  context.globalAlpha = 1;
}

/**
 * @param {Sheet} sheet
 * @param {Point[][]} outlines
 * @param {string} color
 */
export function fill(sheet, outlines, color, opacity = 1) {
  const { context } = sheet;
  context.beginPath();
  for (const outline of outlines) trace(sheet, outline);
  Object.assign(context, { fillStyle: color, globalAlpha: opacity });
  context.fill();
  context.globalAlpha = 1;
}

/**
 * @param {Sheet} sheet
 * @param {Point} from
 * @param {Point} to
 * @param {string} color
 * @param {number} width
 */
export function arrow(sheet, from, to, color, width) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  if (length === 0) return;
  const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
  const [head, half] = [Math.min(5 + 2.5 * width, length), 2 + 1.1 * width];
  const [x, y] = [to[0] - head * dx, to[1] - head * dy];
  stroke(sheet, [[from, [x, y]]], color, { width });
  fill(sheet, [[to, [x - half * dy, y + half * dx], [x + half * dy, y - half * dx]]], color);
}

/**
 * A marker with a rim of the background, so that it stands out from any drawing.
 * @param {Sheet} sheet
 * @param {Point} at
 * @param {string} color
 */
export function marker({ context, palette }, [x, y], color) {
  context.beginPath();
  context.arc(x, y, 5.5, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: color, strokeStyle: palette.surface, lineWidth: 2 });
  context.fill();
  context.stroke();
}

/**
 * Writes `text` centred vertically on a point.
 * @param {Sheet} sheet
 * @param {string} text
 * @param {Point} at
 * @param {string} color
 * @param {Lettering} lettering
 */
export function label(sheet, text, [x, y], color, lettering = {}) {
  setFont(sheet, lettering);
  sheet.context.fillStyle = color;
  sheet.context.fillText(text, x, y);
}

/**
 * @param {Sheet} sheet
 * @param {Lettering} lettering
 */
function setFont({ context, palette }, { size = 11, weight = 400, align = "center" }) {
  const font = `${weight} ${size}px ${palette.font}`;
  Object.assign(context, { font, textAlign: align, textBaseline: "middle" });
}

/**
 * The name of a sensor's axis, with a rim of the background against the lines behind it.
 * @param {Sheet} sheet
 * @param {string} text
 * @param {Point} at
 * @param {string} color
 */
export function axisLabel(sheet, text, at, color) {
  const { context, palette } = sheet;
  setFont(sheet, { size: 13, weight: 700 });
  Object.assign(context, { strokeStyle: palette.surface, lineWidth: 4, lineJoin: "round", fillStyle: color });
  context.strokeText(text, at[0], at[1]);
  context.fillText(text, at[0], at[1]);
}

/**
 * A place for a label, `distance` pixels past the tip of a line.
 * @param {Point} from
 * @param {Point} tip
 * @param {number} distance
 */
export function beyond(from, tip, distance) {
  const angle = Math.atan2(tip[1] - from[1], tip[0] - from[0]);
  return [tip[0] + distance * Math.cos(angle), tip[1] + distance * Math.sin(angle)];
}
