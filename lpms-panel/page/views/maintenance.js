/** Backing up and restoring the selected sensor. */

import { call } from "../api.js";
import { confirmDialog, el, setText, toast } from "../dom.js";
import { mountForSensor } from "../gate.js";
import { nameOf } from "../sources.js";
import { actionButton, card, heading } from "../widgets.js";
import { fileShelf } from "./files.js";
import { firmwareCard, progressNotice } from "./maintenance-firmware.js";

/** @import { Source } from "../types.js" */

/** The values of the command's `calibration`, with what they mean. */
const RESTORE_CHOICES = [
  ["", "Settings and calibration", "Refused unless the backup names this sensor."],
  ["skip", "Settings only", "For copying one sensor's setup to another."],
  [
    "foreign",
    "Both, even from another or an unnamed sensor",
    "Another sensor's calibration makes this one's readings wrong.",
  ],
];

/** @param {HTMLElement} root */
export function mount(root) {
  return mountForSensor(root, maintenancePanel);
}

/** @param {Source} source */
function maintenancePanel(source) {
  const shelf = fileShelf("backup", "No backups yet. Make one before you calibrate.", (file) => ({
    element: actionButton({ "aria-label": `Restore ${file}` }, () => restore(source, file), "Restore…"),
  }));

  async function backUp() {
    const { file } = await call("backup", { sensor: source.id });
    toast(`Backed up to ${file}.`, "good");
    await shelf.refresh();
  }

  const scope =
    source.info?.generation === 3
      ? "A backup holds every setting. This generation does not give out its calibration, nor any sensor its offset."
      : "A backup holds every setting and calibration value, but no orientation offset.";
  const buttons = el(
    "div",
    { class: "toolbar" },
    shelf.uploadButton,
    actionButton({ class: "primary" }, backUp, "Back up now"),
  );
  const backups = el(
    "section",
    { class: "card stack", "aria-label": "Backups" },
    heading("h2", "Backups", scope, buttons),
    shelf.element,
  );
  const firmware = firmwareCard(source, shelf.refresh);
  const progress = progressNotice(source.id);
  const reset = card(
    "Factory reset",
    "Destroys the settings and the factory's calibration, in the flash too. The sensor is backed up first.",
    el(
      "div",
      { class: "toolbar" },
      actionButton({ class: "danger" }, () => factoryReset(source).then(shelf.refresh), "Factory reset…"),
    ),
  );
  const subtitle = el("span");

  /** @param {Source} newer */
  function update(newer) {
    source = newer;
    const { firmware: version, serial_number: serial } = source.info ?? {};
    setText(
      subtitle,
      [nameOf(source), version && `firmware ${version}`, serial && `serial number ${serial}`]
        .filter(Boolean)
        .join(" · "),
    );
    progress.show(source.operation);
    firmware.update(source);
  }
  return {
    element: el(
      "div",
      { class: "page" },
      heading("h1", "Maintenance", subtitle),
      progress.element,
      backups,
      firmware.element,
      reset,
    ),
    update,
  };
}

/** @param {Source} source */
async function factoryReset(source) {
  const loss =
    source.info?.generation === 3
      ? "No backup can hold this model's calibration."
      : "Only the backup brings them back.";
  const body = el(
    "div",
    { class: "stack" },
    el(
      "p",
      { class: "notice bad" },
      `This destroys the settings and the calibration of ${nameOf(source)} at ${source.address}. ${loss}`,
    ),
    el("label", null, el("input", { type: "checkbox", required: true }), "I want to erase the calibration"),
  );
  if (!(await confirmDialog({ title: "Reset this sensor?", body, action: "Reset", danger: true }))) return;
  const { backup } = await call("factory-reset", { sensor: source.id, confirm: true });
  toast(`The sensor is reset. What it held is in ${backup}.`, "good");
}

/**
 * @param {Source} source
 * @param {string} file
 */
async function restore(source, file) {
  const choices = RESTORE_CHOICES.map(([value, title, note]) =>
    el(
      "label",
      null,
      el("input", { type: "radio", name: "calibration", value, checked: !value }),
      el("div", null, title, el("p", { class: "hint" }, note)),
    ),
  );
  const effectText = `This writes the values in ${file} to ${nameOf(source)}. Unless saved, they last until you disconnect and cut the power.`;
  const body = el("div", { class: "stack" }, el("p", null, effectText), ...choices);
  if (!(await confirmDialog({ title: "Restore this backup?", body, action: "Restore" }))) return;
  const calibration = body.querySelector(":checked")?.getAttribute("value") || undefined;
  const { effect } = await call("restore", { sensor: source.id, file, calibration });
  const reboot = effect === "after_reboot" ? ", then switch the sensor off and on" : "";
  toast(`Restored. To keep it, save under Settings${reboot}.`, reboot ? "warn" : "good");
}
