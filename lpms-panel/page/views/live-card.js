/** One source in the live view: its own orientation beside the host filter's. */

import { el, setText, showText } from "../dom.js";
import { drawAttitude } from "../draw/attitude.js";
import { fixed } from "../draw/figures.js";
import { orbitWith } from "../draw/orbit.js";
import { angleBetween, DEGREES, eulerOf } from "../draw/space.js";
import { Surface } from "../draw/surface.js";
import { nameOf } from "../sources.js";
import { colorOf } from "../store.js";
import { historyOf } from "../stream.js";
import { colorDot } from "../widgets.js";
import { staleness } from "./live-staleness.js";

/**
 * @import { Body } from "../draw/bodies.js"
 * @import { Camera } from "../draw/camera.js"
 * @import { Source } from "../types.js"
 */

const SIDES = [
  { title: "Sensor", output: "quat", prefix: "", absent: "Switch on quat or euler in the settings" },
  { title: "Host filter", output: "host_quat", prefix: "host-", absent: "Needs gyr and acc" },
];
/** By their bits in `flags`. */
const FLAGS = ["Accelerometer clips", "Gyro clips", "Magnetic disturbance"];
/** In seconds. A flag on a single sample is shown for this long. */
const FLAG_TIME = 1;
const ANGLES = ["Roll", "Pitch", "Yaw"];

/**
 * @param {number} id The source's.
 * @param {Camera} camera
 */
export function sourceCard(id, camera) {
  const name = el("h2");
  const time = el("span", { "data-reading": "time" });
  const apart = el("span");
  const flags = el("span", { class: "badge warn", hidden: true });
  const notice = el("p", { class: "badge warn stale-notice", hidden: true });
  const panes = SIDES.map((side) => pane(side, camera, colorOf(id)));
  const element = el(
    "section",
    { class: "card live-card", "data-sensor": String(id) },
    el(
      "header",
      {},
      colorDot(id),
      name,
      flags,
      el("span", { class: "muted number", title: "The angle between the two orientations" }, apart),
      el("span", { class: "muted number", title: "The sensor's clock" }, "t = ", time, " s"),
    ),
    el("div", { class: "live-panes" }, ...panes.map((it) => it.element), notice),
  );

  return {
    element,
    /** @type {(source: Source, body: Body, isReadingDue: boolean) => void} */
    update(source, body, isReadingDue) {
      const history = historyOf(id);
      const orientations = SIDES.map(({ output }) => history?.latest(output, 4) ?? null);
      for (const [side, { draw }] of panes.entries()) draw(orientations[side], body);
      if (!isReadingDue) return;
      for (const [side, { read }] of panes.entries()) read(orientations[side], Boolean(history));
      const [own, host] = orientations;
      const reason = staleness(source);
      setText(name, nameOf(source));
      setText(time, fixed(history?.latest("time", 1)?.[0], 3));
      setText(apart, own && host ? `${fixed(angleBetween(own, host) * DEGREES, 1)}° apart` : "");
      const raised = history?.recentBits("flags", FLAG_TIME) ?? 0;
      showText(flags, FLAGS.filter((_, bit) => raised & (1 << bit)).join(" · "));
      showText(notice, reason);
      element.classList.toggle("stale", Boolean(reason));
    },
    close() {
      for (const { surface } of panes) surface.close();
    },
  };
}

/**
 * @param {(typeof SIDES)[number]} side
 * @param {Camera} camera
 * @param {string} color
 */
function pane({ title, prefix, absent }, camera, color) {
  const surface = new Surface(`${title}: orientation in the east-north-up world`);
  surface.canvas.style.color = color;
  orbitWith(surface.canvas, camera);
  const readings = ANGLES.map((angle) => el("span", { "data-reading": prefix + angle.toLowerCase() }));
  const hint = el("p", { class: "muted live-hint", hidden: true }, absent);
  const angles = ANGLES.map((angle, axis) =>
    el("div", null, el("dt", null, angle), el("dd", { class: "number" }, readings[axis], "°")),
  );
  const element = el(
    "figure",
    { class: "live-pane" },
    el("figcaption", { class: "caption" }, title),
    surface.canvas,
    hint,
    el("dl", { class: "live-angles" }, ...angles),
  );
  return {
    element,
    surface,
    /** @type {(orientation: number[] | null, body: Body) => void} */
    draw(orientation, body) {
      surface.paint([camera.azimuth, camera.elevation, body, String(orientation)], (sheet) =>
        drawAttitude(sheet, camera, body, orientation),
      );
    },
    /** @type {(orientation: number[] | null, hasSamples: boolean) => void} */
    read(orientation, hasSamples) {
      const euler = orientation ? eulerOf(orientation) : [NaN, NaN, NaN];
      for (const [axis, angle] of euler.entries()) setText(readings[axis], fixed(angle * DEGREES, 1));
      hint.hidden = Boolean(orientation) || !hasSamples;
    },
  };
}
