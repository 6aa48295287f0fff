/** Which sensor is on which segment. The choice is its name, so recordings keep it. */

import { call } from "../api.js";
import { attempt, el, keyedList } from "../dom.js";
import { titleOf } from "../format.js";
import { about } from "../store.js";
import { actionButton, card, field } from "../widgets.js";
import { connect } from "./sensors-connect.js";

/** @import { Source } from "../types.js" */

/**
 * @param {string} address
 * @param {string} name Empty for none.
 */
function named(address, name) {
  const [place, query = ""] = address.split("?");
  const options = [
    ...query.split("&").filter((it) => it && !it.startsWith("name=")),
    ...(name ? [`name=${name}`] : []),
  ];
  return options.length > 0 ? `${place}?${options.join("&")}` : place;
}

/** @param {Source} source */
function row({ id, address }) {
  const choices = about.segments.map(({ name }) => new Option(titleOf(name), name));
  const choice = el("select", null, new Option("None", ""), ...choices);
  async function rename() {
    const renamed = named(address, choice.value);
    await call("disconnect", { sensor: id });
    await connect(renamed);
  }
  choice.addEventListener("change", () => void attempt(rename()));
  return {
    element: field(named(address, "").replace(/&born=[^&]*/, "") || "The attached sensor", choice),
    /** @param {Source} source */
    update(source) {
      if (document.activeElement !== choice) choice.value = source.segment ?? "";
    },
  };
}

export function sensorsCard() {
  const list = el("div", { class: "body-sensors" });
  const example = actionButton(null, () => connect("sim:body?segments=legs"), "Try a simulated person");
  const show = keyedList(list, (/** @type {Source} */ source) => source.id, row);
  return {
    element: card(
      "Segments",
      "Choosing a segment connects the sensor again, under that name.",
      list,
      example,
    ),
    /** @param {import("../types.js").State} state */
    update({ sensors, recording }) {
      const live = sensors.filter(({ kind }) => kind === "live");
      show(live);
      example.hidden = live.length > 0;
      list.inert = recording !== null;
    },
  };
}
