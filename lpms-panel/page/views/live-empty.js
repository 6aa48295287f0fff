/** What the live view and the plots show while there is no source. */

import { el } from "../dom.js";

export function noSource() {
  return el(
    "div",
    { class: "empty" },
    el("h2", null, "Nothing to show yet"),
    el("p", null, "Connect a sensor, try the simulator, or open a recording."),
    el("a", { class: "button", href: "#sensors" }, "Find a sensor"),
  );
}
