/** Tells, in whichever view is open, what has happened to a sensor without the user's hand. */

import { toast } from "../dom.js";
import { sentence } from "../format.js";
import { forgottenText, nameOf } from "../sources.js";
import { getState, subscribe } from "../store.js";

/** @import { Tone } from "../dom.js" */

function news() {
  const { sensors, events } = getState();
  return sensors.flatMap((source) => {
    const { id, operation } = source;
    const told = events.filter(
      ({ sensor, kind }) => sensor === id && ["implausible", "backed_up", "battery_low"].includes(kind),
    );
    /** @type {[string | false | undefined, Tone][]} */
    const all = [
      [forgottenText(source), "warn"],
      [operation?.error ? sentence(operation.error.message) : false, "bad"],
      [operation?.done && !operation.error && "The firmware is installed.", "good"],
      ...told.map(
        ({ kind, message }) =>
          /** @type {[string, Tone]} */ ([sentence(message), kind === "backed_up" ? "" : "warn"]),
      ),
    ];
    return all.filter(([text]) => text).map(([text, tone]) => ({ text: `${nameOf(source)}: ${text}`, tone }));
  });
}

export function watch() {
  let known = new Set(news().map(({ text }) => text));
  subscribe(() => {
    const present = news();
    for (const { text, tone } of present) if (!known.has(text)) toast(text, tone);
    known = new Set(present.map(({ text }) => text));
  });
}
