/** Installing firmware on the selected sensor. */

import { call } from "../api.js";
import { confirmDialog, el, setText, showText } from "../dom.js";
import { sentence, titleOf } from "../format.js";
import { nameOf } from "../sources.js";
import { actionButton, card, heading } from "../widgets.js";
import { fileShelf } from "./files.js";

/** @import { Operation, Source } from "../types.js" */

const INSTALLED =
  "The firmware is installed, and the calibration is back. Restore the backup for the other settings, and calibrate the gyro bias.";

/**
 * @param {Source} source
 * @param {() => Promise<void>} onBackup Called when the server has made its backup.
 * @returns {{element: HTMLElement, update: (source: Source) => void}}
 */
export function firmwareCard(source, onBackup) {
  const generation = source.info?.generation;
  if (generation !== 1) {
    const reason = `The panel installs firmware on generation 1 only. This sensor is of generation ${generation}, whose procedure is not published.`;
    return { element: card("Firmware", reason), update: () => undefined };
  }

  /** @param {string} file */
  async function install(file) {
    if (!(await confirmInstall(source, file))) return;
    await call("firmware", { sensor: source.id, file, confirm: true });
    await onBackup();
  }

  const shelf = fileShelf(
    "firmware",
    "Upload a firmware image. Nothing reaches the sensor until you install it.",
    (file) => {
      const element = actionButton(
        { class: "danger", "aria-label": `Install ${file}` },
        () => install(file),
        "Install…",
      );
      return { element, update: () => void (element.disabled = source.operation?.done === false) };
    },
  );
  const header = heading(
    "h2",
    "Firmware",
    "The sensor is backed up first, and gets its calibration back afterwards.",
    shelf.uploadButton,
  );
  return {
    element: el("section", { class: "card stack", "aria-label": "Firmware" }, header, shelf.element),
    update(newer) {
      source = newer;
      shelf.update();
    },
  };
}

/**
 * @param {Source} source
 * @param {string} file
 */
function confirmInstall(source, file) {
  const body = el(
    "div",
    { class: "stack" },
    el(
      "p",
      null,
      `This replaces the firmware of ${nameOf(source)} at ${source.address} with ${file}, and resets its settings.`,
    ),
    el(
      "p",
      { class: "notice bad" },
      "A power cut during the installation, or an image for another model or hardware revision, can ruin the sensor. The panel cannot tell such an image.",
    ),
    el(
      "label",
      null,
      el("input", { type: "checkbox", required: true }),
      "The image is for this sensor, and its power will stay on",
    ),
  );
  return confirmDialog({ title: "Install this firmware?", body, action: "Install firmware", danger: true });
}

/** @param {number} sensor */
export function progressNotice(sensor) {
  const [stage, percent] = [el("p", { class: "grow", role: "status" }), el("strong", { class: "number" })];
  const bar = el("progress", { "aria-label": "Firmware installation" });
  const button = actionButton(null, () => call("firmware-cancel", { sensor }));
  const element = el("div", null, el("div", { class: "toolbar single-line" }, stage, percent, button), bar);

  /** @param {Operation | null} operation */
  function show(operation) {
    if (operation && element.hidden) queueMicrotask(() => element.scrollIntoView({ block: "nearest" }));
    element.hidden = !operation;
    if (!operation) return;
    const { done, error, fraction } = operation;
    const [tone, text] = error
      ? ["bad", sentence(error.message)]
      : done
        ? ["good", INSTALLED]
        : ["", `${titleOf(operation.stage)}… Keep the power on.`];
    element.className = `notice stack ${tone}`;
    setText(stage, text);
    showText(percent, !done && `${Math.floor(fraction * 100)}%`);
    setText(button, done ? "Dismiss" : "Cancel");
    bar.hidden = done;
    bar.value = fraction;
  }
  return { element, show };
}
