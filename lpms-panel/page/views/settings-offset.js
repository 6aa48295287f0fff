/** Setting and clearing the orientation offset. */

import { call } from "../api.js";
import { el, toast } from "../dom.js";
import { actionButton, card } from "../widgets.js";

const OFFSETS = [
  ["object", "Zero roll and pitch"],
  ["heading", "Zero yaw"],
  ["alignment", "Zero all three"],
];

/** @param {number} sensor */
export function offsetCard(sensor) {
  /**
   * @param {string} command
   * @param {object} args
   * @param {string} outcome
   */
  const run = (command, args, outcome) =>
    call(command, { sensor, ...args }).then(() => toast(outcome, "good"));
  const unsaved = el("span", { class: "badge warn" }, "Unsaved");
  const buttons = OFFSETS.map(([kind, label]) =>
    actionButton(null, () => run("offset", { kind }, `The ${kind} offset is set.`), label),
  );
  const clear = actionButton(null, () => run("clear-offset", {}, "The offset is cleared."), "Clear offset");
  const explanation =
    "Makes the present pose the zero of the quaternion and the Euler angles. A new offset replaces the last.";
  return {
    element: card(
      "Orientation offset",
      explanation,
      el("div", { class: "toolbar" }, ...buttons, clear, unsaved),
    ),
    unsaved,
  };
}
