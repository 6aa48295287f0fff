/** The frame of a view that sends commands to the selected sensor. */

import { el, showText } from "./dom.js";
import { sentence } from "./format.js";
import { absenceText, hasEnded, nameOf } from "./sources.js";
import { selected, subscribe } from "./store.js";

/**
 * @import { Source } from "./types.js"
 * @typedef {{element: HTMLElement, update: (source: Source) => void}} SensorPanel
 */

/**
 * Shows the panel that `create` makes for the selected sensor, or says why there is none.
 * A panel lives until another source is selected, and is only disabled while its sensor is away.
 * @param {HTMLElement} root
 * @param {(source: Source) => SensorPanel} create
 * @returns {() => void} The view's clean-up.
 */
export function mountForSensor(root, create) {
  const away = el("p", { class: "notice warn", role: "status" });
  const frame = el("fieldset");
  root.append(el("div", { class: "page" }, away, frame));
  let shown = "";
  /** @type {SensorPanel | null} */
  let panel = null;

  return subscribe(() => {
    const source = selected();
    const obstacle = obstacleOf(source);
    const wanted = JSON.stringify([source?.id, obstacle]);
    if (wanted !== shown) {
      shown = wanted;
      panel = source && !obstacle ? create(source) : null;
      frame.replaceChildren(panel?.element ?? explain(obstacle ?? []));
    }
    frame.disabled = source?.state === "reconnecting" && source.operation?.done !== false;
    showText(away, source && frame.disabled && `${nameOf(source)} is away. ${absenceText(source)}`);
    if (source) panel?.update(source);
  });
}

/**
 * @param {Source | null} source
 * @returns {string[] | null} A title and an explanation.
 */
function obstacleOf(source) {
  if (!source) return ["No sensor is connected", "Connect one, or try the simulator."];
  if (source.kind === "playback")
    return ["This is a recording", "It cannot be changed. Select or connect a sensor."];
  if (source.state === "connecting")
    return [`Connecting to ${nameOf(source)}…`, "Finding its baud rate can take a few seconds."];
  if (hasEnded(source))
    return [`${nameOf(source)} is not connected`, sentence(source.error?.message ?? "its link has ended")];
  return null;
}

/** @param {string[]} obstacle */
function explain([title, explanation]) {
  const link = el("a", { class: "button", href: "#sensors" }, "Find a sensor");
  return el("div", { class: "empty" }, el("h2", null, title), el("p", null, explanation), link);
}
