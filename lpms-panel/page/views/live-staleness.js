/** Tells when what is drawn is no longer what the sensor is doing. */

import { historyOf } from "../stream.js";

/** In seconds: several periods of the slowest sensor. */
const LONGEST_SILENCE = 1.5;

/** @type {Record<string, string | undefined>} */
const STATES = {
  connecting: "Waiting for the sensor",
  reconnecting: "Link lost: looking for the sensor",
  paused: "The stream is paused",
  ended: "The link has ended",
  closed: "The link is closed",
};

/**
 * Why a source's newest sample is not current; empty if it is.
 * @param {import("../types.js").Source} source
 */
export function staleness(source) {
  const history = historyOf(source.id);
  if (source.kind === "playback") return history && !source.absent ? "" : "No samples at this position";
  if (source.stranger && source.state === "reconnecting") return "Another sensor is in its place";
  const reason = STATES[source.state];
  if (reason) return reason;
  if (!history) return "No samples yet";
  const silence = (performance.now() - history.receivedAt) / 1000;
  return silence < LONGEST_SILENCE ? "" : `No samples for ${Math.floor(silence)} s`;
}
