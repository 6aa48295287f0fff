/** What every view says about a source. */

import { titleOf } from "./format.js";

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
 * @param {Source} source
 * @returns {{text: string, tone: Tone}}
 */
export function statusOf(source) {
  if (source.kind === "playback") return { text: "Playback", tone: "" };
  if (source.operation?.done === false) return { text: "Installing", tone: "warn" };
  if (hasEnded(source) && source.error) return { text: "Failed", tone: "bad" };
  /** @type {Record<string, Tone>} */
  const tones = { streaming: "good", connecting: "warn", reconnecting: "warn" };
  return { text: titleOf(source.state), tone: tones[source.state] ?? "" };
}
