/** One setting: its name, its control, and what became of the last change. */

import { el, messageOf, showText } from "../dom.js";
import { settingTitle, unitSign } from "../format.js";
import { editorFor } from "./settings-editors.js";

/** @import { Setting, Value } from "../types.js" */

/**
 * A setting is sent as soon as it is changed. A calibration value waits for Apply, since half a matrix is a wrong one.
 * @param {Setting} setting
 * @param {(name: string, value: Value) => Promise<void>} send Resolves once the sensor's values have been read again.
 */
export function settingRow(setting, send) {
  const { name, description, role, effect } = setting;
  const editor = editorFor(setting);
  const unsaved = el("span", { class: "badge warn" }, "Unsaved");
  const reboot = effect === "after_reboot" && el("span", { class: "badge" }, "Needs a save and a reboot");
  const unit = setting.count > 1 && setting.unit && el("span", { class: "hint" }, unitSign(setting.unit));
  const problem = el("p", { class: "notice bad", role: "alert", hidden: true });
  const buttons = el(
    "div",
    { class: "toolbar apply", hidden: true },
    el("button", { type: "button", onclick: revert }, "Revert"),
    el("button", { class: "primary" }, "Apply"),
  );
  const title = el(
    "div",
    { class: "toolbar" },
    el("strong", null, settingTitle(name)),
    el("code", { class: "muted" }, name),
    unit,
    unsaved,
    reboot,
  );
  const element = el(
    "form",
    {
      class: `setting role-${role}`,
      role: "group",
      "aria-label": `${name} setting`,
      oninput: noteEdit,
      onsubmit: submit,
    },
    el("div", { class: "grow" }, title, el("p", { class: "hint" }, description.replaceAll("`", ""))),
    editor.element,
    buttons,
    problem,
  );
  if (role !== "calibration") element.addEventListener("change", () => element.requestSubmit());

  /** Stands for the user's newest edit, until the sensor has answered it. The control is not written to meanwhile. */
  let edit = /** @type {{isSent: boolean} | null} */ (null);

  function noteEdit() {
    edit = { isSent: false };
    buttons.hidden = role !== "calibration";
    problem.hidden = true;
  }

  function showSensorValue() {
    edit = null;
    buttons.hidden = true;
    editor.write(setting);
  }

  function revert() {
    problem.hidden = true;
    showSensorValue();
  }

  /** @param {SubmitEvent} event */
  async function submit(event) {
    event.preventDefault();
    const sent = edit;
    if (!sent || sent.isSent) return;
    sent.isSent = true;
    try {
      await send(name, editor.read());
    } catch (error) {
      showText(problem, messageOf(error));
      sent.isSent = false;
      if (role === "calibration") return;
    }
    if (edit === sent) showSensorValue();
  }

  /** @param {Setting} newer */
  function update(newer) {
    const isFresh = newer.value !== setting.value || newer.allowed !== setting.allowed;
    setting = newer;
    unsaved.hidden = !setting.unsaved;
    if (isFresh && !edit) editor.write(setting);
  }

  editor.write(setting);
  return { element, update };
}
