/** What every view says about a source. */

import { settingTitle, titleOf } from "./format.js";

/**
 * @import { Tone } from "./dom.js"
 * @import { Source } from "./types.js"
 */

/** @param {Source} source */
export function nameOf(source) {
  return source.label || "Sensor";
}

/**
 * Whether it is a sensor that can take a command now.
 * @param {Source} source
 */
export function isReachable(source) {
  return source.kind === "live" && ["streaming", "paused"].includes(source.state);
}

/** @param {Source} source */
export function hasEnded(source) {
  return ["ended", "closed"].includes(source.state);
}

/**
 * What a save would change, for people.
 * @param {Source} source
 */
export function unsavedText({ unsaved }) {
  return unsaved.map(settingTitle).join(", ");
}

/** @param {Source} source */
export function forgottenText({ forgotten = [] }) {
  return forgotten.length > 0 && `The sensor restarted and lost what was unsaved: ${forgotten.join(", ")}.`;
}

/**
 * Why no samples come from a sensor that is being looked for.
 * @param {Source} source
 */
export function absenceText({ stranger }) {
  return stranger
    ? `Another sensor answered in its place: ${stranger}. Plug the first one back in, or use this one under Sensors.`
    : "The link is lost. Check the cable and the power: the panel carries on when the sensor is back.";
}

/**
 * @param {Source} source
 * @returns {{text: string, tone: Tone}}
 */
export function statusOf(source) {
  if (source.kind === "playback") return { text: "Playback", tone: "" };
  if (source.operation?.done === false) return { text: "Installing", tone: "warn" };
  if (source.operation?.error) return { text: "Upload failed", tone: "bad" };
  if (source.stranger && source.state === "reconnecting") return { text: "Different sensor", tone: "bad" };
  if (hasEnded(source) && source.error) return { text: "Failed", tone: "bad" };
  /** @type {Record<string, Tone>} */
  const tones = { streaming: "good", connecting: "warn", reconnecting: "warn" };
  return { text: titleOf(source.state), tone: tones[source.state] ?? "" };
}
