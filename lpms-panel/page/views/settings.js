/** The selected sensor's settings, generated from the library's table. */

import { call } from "../api.js";
import { el, keyedList, messageOf, setText, showText, toast } from "../dom.js";
import { mountForSensor } from "../gate.js";
import { isReachable, nameOf } from "../sources.js";
import { getState } from "../store.js";
import { actionButton, card, heading } from "../widgets.js";
import { settingRow } from "./settings-row.js";

/** @import { Setting, Source, Value } from "../types.js" */

const OFFSETS = [
  ["object", "Zero roll and pitch"],
  ["heading", "Zero yaw"],
  ["alignment", "Zero all three"],
];

/** The groups in their order, each with its explanation. */
const GROUPS = {
  Output: null,
  "Ranges and filter": null,
  Interfaces: null,
  Calibration:
    "Measured for this one sensor, often at the factory. Make a backup under Maintenance before you edit it.",
  "Read-only facts": null,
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
  /** The source as it was when its settings were last asked for. */
  let readAt = /** @type {Source | null} */ (null);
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
    try {
      settings = (await call("settings", { sensor })).settings;
      status.hidden = true;
    } catch (error) {
      showStatus("notice bad", messageOf(error));
    }
    readAt = source;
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
    await call("save", { sensor });
    if (late) toast(`Saved. Switch the sensor off and on for ${late} to take effect.`, "warn");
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

  const status = el("p", { role: "status" });
  const summary = el("p", { class: "grow", role: "status" });
  const saveButton = actionButton(null, save, "Save to sensor");
  const bar = el(
    "div",
    { class: "card toolbar save-bar" },
    el("span", { class: "dot" }),
    summary,
    saveButton,
  );
  const subtitle = el("span");
  const offsets = offsetCard(sensor);
  const groups = Object.entries(GROUPS).map(([title, explanation]) => groupCard(title, explanation, send));
  const element = el(
    "div",
    { class: "page" },
    heading(
      "h1",
      "Settings",
      subtitle,
      actionButton(null, () => enqueue(read), "Read from sensor"),
    ),
    bar,
    offsets.element,
    status,
    ...groups.map((group) => group.element),
  );

  /**
   * @param {string} classes
   * @param {string} text
   */
  function showStatus(classes, text) {
    status.className = classes;
    showText(status, text);
  }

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
    const late = lateChanges();
    setText(
      subtitle,
      `${nameOf(source)}. Changes act at once, and last until power-off unless you save them.`,
    );
    setText(
      summary,
      unsaved.length > 0
        ? `Not saved: ${unsaved.join(", ")}.${late && ` A reboot must follow for ${late}.`}`
        : "No unsaved changes.",
    );
    bar.classList.toggle("warn", unsaved.length > 0);
    saveButton.classList.toggle("primary", unsaved.length > 0);
    offsets.unsaved.hidden = !unsaved.includes("offset");
    showSettings();

    if (waiting > 0 || !isReachable(source) || (readAt && !hasChangedElsewhere(readAt, source))) return;
    if (getState().recording) {
      showStatus(
        "notice warn",
        "Reading or changing settings pauses the stream, which leaves a gap in the running recording. Choose “Read from sensor” to go ahead.",
      );
    } else {
      if (!readAt) showStatus("muted", "Reading the settings…");
      void enqueue(read);
    }
  }
  return { element, update };
}

/**
 * Whether a reconnection, or another tab, may have changed the settings.
 * @param {Source} before
 * @param {Source} now
 */
function hasChangedElsewhere(before, now) {
  const isNew = (/** @type {string} */ name) => name !== "offset" && !before.unsaved.includes(name);
  return before.stats.reconnects !== now.stats.reconnects || now.unsaved.some(isNew);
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

/** @param {number} sensor */
function offsetCard(sensor) {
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
