/** Connecting to an address, or to the simulator. */

import { call } from "../api.js";
import { el, setText } from "../dom.js";
import { hasEnded } from "../sources.js";
import { about, getState, select } from "../store.js";
import { actionButton, actionForm, card, field } from "../widgets.js";

const EXAMPLES = ["COM3", "/dev/ttyUSB0", "bt:00:04:3E:99:02:6C", "tcp:192.0.2.7:4001", "can:can0?id=1"];
const DEFAULT_MODEL = "lpms-cu2";
/** The simulator's options for each choice. */
const MOTIONS = {
  Tumbling: "",
  "At rest": "?motion=still",
  Spinning: "?motion=spin",
  Shaking: "?motion=shake",
  "All round, near iron": "?motion=sphere&hard_iron=12,-7,20",
  "On each face": "?motion=faces",
};

/**
 * Connects and selects. An earlier attempt at this address that has failed makes way.
 * @param {string} address
 */
export async function connect(address) {
  const failed = getState().sensors.find(
    (source) => source.kind === "live" && source.address === address && hasEnded(source),
  );
  if (failed) await call("disconnect", { sensor: failed.id });
  select((await call("connect", { address })).sensor);
}

/**
 * A button that connects to `address`, and rests while that is in use.
 * @param {string} address
 */
export function connectButton(address) {
  const element = actionButton({ "aria-label": `Connect to ${address}` }, () => connect(address));
  function update() {
    element.disabled = getState().sensors.some((source) => source.address === address && !hasEnded(source));
    setText(element, element.disabled ? "In use" : "Connect");
  }
  return { element, update };
}

export function addressCard() {
  const address = el("input", {
    required: true,
    spellcheck: "false",
    autocapitalize: "off",
    pattern: ".*\\S.*",
  });
  const form = actionForm(
    () => connect(address.value.trim()),
    [field("Address", address, "grow")],
    el("button", null, "Connect"),
  );
  const examples = el(
    "p",
    { class: "examples hint" },
    "Such as",
    ...EXAMPLES.map((example) => el("code", null, example)),
  );
  return card("Connect by address", null, form, examples);
}

export function simulatorCard() {
  const model = el(
    "select",
    null,
    ...about.models.map(
      ({ name }) => new Option(name.toUpperCase(), name, name === DEFAULT_MODEL, name === DEFAULT_MODEL),
    ),
  );
  const motion = el(
    "select",
    null,
    ...Object.entries(MOTIONS).map(([name, options]) => new Option(name, options)),
  );
  const description = el("p", { class: "hint" });
  const describe = () => setText(description, about.models[model.selectedIndex]?.description ?? "");
  model.addEventListener("change", describe);
  describe();
  const fields = [field("Model", model, "half"), field("Motion", motion, "half")];
  const form = actionForm(
    () => connect(`sim:${model.value}${motion.value}`),
    fields,
    el("button", null, "Simulate"),
  );
  return card("Simulator", null, form, description);
}
