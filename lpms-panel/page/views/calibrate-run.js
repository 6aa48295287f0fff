/** The wizard's later steps: collect, review, apply and save. */

import { call } from "../api.js";
import { confirmDialog, el, setText, toast } from "../dom.js";
import { sentence } from "../format.js";
import { saveToFlash } from "../save.js";
import { actionButton } from "../widgets.js";
import { cloudPicture } from "./calibrate-cloud.js";
import { calibratesItself } from "./calibrate-procedures.js";
import { figures, gainsLittle, residuals } from "./calibrate-result.js";

/** @import { Calibration, Source } from "../types.js" */
/** @typedef {"collecting" | "failed" | "fitted" | "applied" | "saved"} Stage */

const ADVICE = {
  fitted: "The result is ready. Apply it to try it out.",
  needless: "The present calibration fits about as well, so applying this one gains little.",
  applied: "Applied. Save to keep it. To undo it, disconnect the sensor here and cycle its power.",
  appliedItself: "The sensor has applied the result itself. Save to keep it when the power is cut.",
  saved: "Saved. The sensor keeps this calibration.",
};

/**
 * @param {Source} source
 * @param {import("./calibrate-procedures.js").Procedure} procedure
 * @param {(stage: Stage) => void} onStage
 */
export function runStep(source, procedure, onStage) {
  const isOnBoard = calibratesItself(source);
  /** @type {Stage | null} */
  let shown = null;

  const instruction = el("p", { class: "calibrate-instruction", role: "status", tabindex: -1 });
  const progress = el("progress", { max: "1", "aria-label": "Calibration progress" });
  const counts = el("p", { class: "muted number" });
  const result = el("div", { class: "stack calibrate-result" });
  const actions = el("div", { class: "toolbar" });
  // The second half of a double click would land on the next step's button, and might save.
  actions.addEventListener("click", (event) => event.detail > 1 && event.stopPropagation(), true);
  const picture = cloudPicture(source.id, procedure, (fit) => {
    if (shown === "collecting") result.replaceChildren(...(fit ? [residuals(fit, procedure, false)] : []));
  });
  const title = el("h2", null, procedure.title);
  const panel = el(
    "section",
    { class: "card stack calibrate-panel" },
    title,
    instruction,
    progress,
    counts,
    actions,
    result,
  );

  /** @param {string} name */
  const command = (name) => call(name, { sensor: source.id });
  const dismiss = () => command("calibration-cancel");

  async function cancel() {
    await dismiss();
    if (isOnBoard) toast("The sensor may have applied a result. Cycle its power before you save.", "warn");
  }

  async function apply() {
    const question = {
      title: "Replace the calibration?",
      body: `This writes ${procedure.writes} over the sensor's own. Those go to a backup first.`,
      action: "Apply",
    };
    if (!procedure.replacesFactory || (await confirmDialog(question))) await command("calibration-apply");
  }

  /** @type {Record<Stage, [string, () => Promise<unknown>][]>} The first is the way onward. */
  const choices = {
    collecting: [
      ["Finish now", () => command("calibration-finish")],
      ["Cancel", cancel],
    ],
    failed: [["Start again", dismiss]],
    fitted: [
      ["Apply", apply],
      ["Discard", dismiss],
    ],
    applied: [
      ["Save to sensor", () => saveToFlash(source.id)],
      ["Close without saving", dismiss],
    ],
    saved: [["Done", dismiss]],
  };

  /** @type {(stage: Stage, calibration: Calibration) => void} */
  function enter(stage, { fit }) {
    shown = stage;
    panel.dataset.stage = stage;
    progress.hidden = stage !== "collecting";
    result.replaceChildren(...(fit ? [residuals(fit, procedure, true), figures(fit, procedure)] : []));
    const buttons = choices[stage].map(([name, action]) => actionButton(null, action, name));
    buttons[0].classList.toggle("primary", stage !== "collecting");
    if (actions.contains(document.activeElement)) instruction.focus();
    actions.replaceChildren(...buttons);
    onStage(stage);
  }

  /** @type {(calibration: Calibration) => [Stage, string]} */
  function standing({ error, fit, applied, saved, instruction }) {
    if (error) return ["failed", sentence(error.message)];
    if (!fit) return ["collecting", sentence(instruction)];
    if (saved) return ["saved", ADVICE.saved];
    if (isOnBoard) return ["applied", ADVICE.appliedItself];
    if (applied) return ["applied", ADVICE.applied];
    return ["fitted", !procedure.onlyMeasures && gainsLittle(fit) ? ADVICE.needless : ADVICE.fitted];
  }

  return {
    element: el("div", { class: "calibrate-run" }, panel, picture.element),
    /** @param {Source} current */
    update({ calibration }) {
      if (!calibration) return;
      const [stage, advice] = standing(calibration);
      if (stage !== shown) enter(stage, calibration);
      const { coverage, points } = calibration.fit ?? calibration;
      const wild = calibration.fit?.outliers ? ` · ${calibration.fit.outliers} left out` : "";
      setText(instruction, advice);
      setText(counts, `${Math.round(100 * (coverage ?? 0))} % covered · ${points} points${wild}`);
      progress.value = calibration.fraction;
      picture.update(calibration);
    },
    close: picture.close,
  };
}
