/** Head tracking: the selected sensor turns the camera inside a scene. */

import { el, setText, showText } from "../dom.js";
import { fixed } from "../draw/figures.js";
import { animate } from "../draw/frames.js";
import { drawRoom } from "../draw/room.js";
import { DEGREES, eulerOf, multiply, rotationOf, transpose } from "../draw/space.js";
import { Surface } from "../draw/surface.js";
import { colorOf, selected } from "../store.js";
import { historyOf } from "../stream.js";
import { heading } from "../widgets.js";
import { staleness } from "./live-staleness.js";

/** @type {Map<number, number>} The yaw in rad that counts as ahead, for each source. */
const centres = new Map();

/** @param {HTMLElement} root */
export function mount(root) {
  const surface = new Surface("The scene as the sensor sees it");
  const notice = el("p", { class: "badge warn", hidden: true });
  const turn = el("span", { "data-reading": "turn" });
  root.append(
    heading(
      "h1",
      "Head",
      "Wear the sensor with x forward and z up, or give its address a mount. Recentring changes only this view.",
      notice,
      el("span", { class: "muted number" }, "Turned left by ", turn, "°"),
      el("button", { onclick: () => centres.clear() }, "Recentre"),
    ),
    el("section", { class: "card scenery" }, surface.canvas),
  );

  const stop = animate(() => {
    const source = selected();
    const history = source && historyOf(source.id);
    const quat = history?.latest("quat", 4) ?? history?.latest("host_quat", 4);
    showText(
      notice,
      source ? staleness(source) || (!quat && "The sensor sends no orientation") : "Connect a sensor",
    );
    if (!source || !quat) {
      setText(turn, fixed(NaN, 0));
      return surface.paint([null], () => {});
    }
    const yaw = eulerOf(quat)[2];
    const centre = centres.get(source.id) ?? yaw;
    centres.set(source.id, centre);
    const toWorld = rotationOf([Math.cos(centre / 2), 0, 0, Math.sin(centre / 2)]);
    setText(turn, fixed(Math.atan2(Math.sin(yaw - centre), Math.cos(yaw - centre)) * DEGREES, 0));
    surface.paint([source.id, centre, String(quat)], (sheet) => {
      const palette = { ...sheet.palette, own: colorOf(source.id) };
      drawRoom({ ...sheet, palette }, multiply(transpose(rotationOf(quat)), toWorld));
    });
  });
  return () => {
    stop();
    surface.close();
  };
}
