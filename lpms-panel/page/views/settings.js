/** The selected sensor's settings, generated from the library's table. */

import { call } from "../api.js";
import { el, keyedList, messageOf, setText, showText, toast } from "../dom.js";
import { mountForSensor } from "../gate.js";
import { saveToFlash } from "../save.js";
import { forgottenText, nameOf, unsavedText } from "../sources.js";
import { getState } from "../store.js";
import { actionButton, heading } from "../widgets.js";
import { offsetCard } from "./settings-offset.js";
import { settingRow } from "./settings-row.js";

/** @import { Setting, Source, Value } from "../types.js" */

/** The groups in their order, each with its explanation. */
const GROUPS = {
  Output: null,
  "Ranges and filter": null,
  Interfaces: null,
  Calibration:
    "Measured for this one sensor, often at the factory. Make a backup under Maintenance before you edit it.",
  "Read-only facts": "As they were when the settings were last read.",
};

/**
 * @param {Setting} setting
 * @returns {keyof typeof GROUPS}
 */
function groupOf({ name, role }) {
  if (role === "calibration") return "Calibration";
  if (role === "fact") return "Read-only facts";
  if (["rate", "outputs", "bits", "angle_unit"].includes(name)) return "Output";
  return /^(can_|uart_|id$)/.test(name) ? "Interfaces" : "Ranges and filter";
}

/** @param {HTMLElement} root */
export function mount(root) {
  return mountForSensor(root, settingsPanel);
}

/** @param {Source} source */
function settingsPanel(source) {
  const sensor = source.id;
  /** @type {Setting[]} */
  let settings = [];
  /** The `versionOf` the source when its settings were last asked for. */
  let readVersion = "";
  let queue = Promise.resolve();
  let waiting = 0;

  /**
   * Requests run one at a time, so that an older reading never replaces a newer one.
   * @param {() => Promise<void>} work
   */
  function enqueue(work) {
    waiting += 1;
    const done = queue.then(work).finally(() => (waiting -= 1));
    queue = done.catch(() => undefined);
    return done;
  }

  async function read() {
    readVersion = versionOf(source);
    try {
      settings = (await call("settings", { sensor })).settings;
      failure.hidden = true;
    } catch (error) {
      setText(failureText, messageOf(error));
      failure.hidden = false;
    }
    loading.hidden = true;
    showSettings();
  }

  /**
   * One change can alter what others allow, so all are read again.
   * @param {string} name
   * @param {Value} value
   */
  function send(name, value) {
    return enqueue(async () => {
      await call("set", { sensor, values: { [name]: value } });
      await read();
    });
  }

  async function save() {
    await queue;
    const late = lateChanges();
    if (!(await saveToFlash(sensor))) return;
    if (element.querySelector(".apply:not([hidden])"))
      toast("The values that you typed were not applied, and so were not saved.", "warn");
    else if (late) toast(`Saved. Switch the sensor off and on for ${late} to take effect.`, "warn");
    else toast("Saved to the sensor.", "good");
  }

  function lateChanges() {
    const isLate = (/** @type {Setting} */ { name, effect }) =>
      effect === "after_reboot" && source.unsaved.includes(name);
    return settings
      .filter(isLate)
      .map(({ name }) => name)
      .join(", ");
  }

  const loading = el("p", { class: "empty" }, "Reading the settings…");
  const failureText = el("p", { class: "grow", role: "alert" });
  const failure = el(
    "div",
    { class: "notice bad toolbar", hidden: true },
    failureText,
    actionButton(null, () => enqueue(read), "Try again"),
  );
  const gapWarning = el(
    "p",
    { class: "notice warn" },
    "A change pauses the stream, and so leaves a gap in the running recording.",
  );
  const forgotten = el("p", { class: "notice warn" });
  const [summary, names] = [el("p", { role: "status" }), el("p", { class: "hint" })];
  const saveButton = actionButton(null, save, "Save to sensor");
  const bar = el(
    "div",
    { class: "card toolbar single-line save-bar" },
    el("span", { class: "dot" }),
    el("div", { class: "grow" }, summary, names),
    saveButton,
  );
  const subtitle = el("span");
  const offsets = offsetCard(sensor);
  const groups = Object.entries(GROUPS).map(([title, explanation]) => groupCard(title, explanation, send));
  const element = el(
    "div",
    { class: "page" },
    heading("h1", "Settings", subtitle),
    gapWarning,
    forgotten,
    bar,
    offsets.element,
    loading,
    failure,
    ...groups.map((group) => group.element),
  );

  function showSettings() {
    const marked = settings.map((setting) => ({
      ...setting,
      unsaved: source.unsaved.includes(setting.name),
    }));
    for (const group of groups) group.show(marked);
  }

  /** @param {Source} newer */
  function update(newer) {
    source = newer;
    const { unsaved } = source;
    setText(
      subtitle,
      `${nameOf(source)}. Changes act at once. Unless saved, they last until you disconnect and cut the power.`,
    );
    const changes = unsaved.length === 1 ? "1 unsaved change" : `${unsaved.length || "No"} unsaved changes`;
    setText(summary, lateChanges() ? `${changes}, reboot needed` : changes);
    setText(
      names,
      unsavedText(source) || "That is, none made in this panel. No sensor tells what its flash holds.",
    );
    showText(forgotten, forgottenText(source));
    gapWarning.hidden = getState().recording === null;
    bar.classList.toggle("warn", unsaved.length > 0);
    saveButton.classList.toggle("primary", unsaved.length > 0);
    offsets.unsaved.hidden = !unsaved.includes("offset");
    showSettings();
    if (waiting === 0 && versionOf(source) !== readVersion) void enqueue(read);
  }
  return { element, update };
}

/**
 * Differs whenever another tab, a calibration or a reboot may have changed the settings.
 * The server answers from its own copy, so asking again costs no sample.
 * @param {Source} source
 */
function versionOf({ id, state, unsaved }) {
  const newestEvent = getState().events.findLast(({ sensor }) => sensor === id);
  return JSON.stringify([state, unsaved, newestEvent]);
}

/**
 * @param {string} title
 * @param {string | null} explanation
 * @param {(name: string, value: Value) => Promise<void>} send
 */
function groupCard(title, explanation, send) {
  const rows = el("fieldset", { class: "rows", disabled: title === "Calibration" });
  const unlock = el("input", {
    type: "checkbox",
    role: "switch",
    onchange: () => (rows.disabled = !rows.disabled),
  });
  const header = heading(
    "h2",
    title,
    explanation,
    rows.disabled && el("label", null, "Allow editing", unlock),
  );
  const element = el("section", { class: "card stack", "aria-label": title }, header, rows);
  const showRows = keyedList(
    rows,
    (/** @type {Setting} */ { name }) => name,
    (setting) => settingRow(setting, send),
  );
  /** @param {Setting[]} settings */
  function show(settings) {
    const own = settings.filter((setting) => groupOf(setting) === title);
    element.hidden = own.length === 0;
    showRows(own);
  }
  return { element, show };
}
