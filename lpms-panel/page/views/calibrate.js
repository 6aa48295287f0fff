/** The calibration wizard. The server holds its state, so it survives a reload or another view. */

import { el } from "../dom.js";
import { mountForSensor } from "../gate.js";
import { nameOf } from "../sources.js";
import { subscribe } from "../store.js";
import { heading } from "../widgets.js";
import { choiceStep } from "./calibrate-choice.js";
import { PROCEDURES } from "./calibrate-procedures.js";
import { runStep } from "./calibrate-run.js";

/** @import { Source } from "../types.js" */

const STEPS = ["Prepare", "Collect", "Apply", "Save"];
/** Which step each stage belongs to. */
const STEP_OF = { choosing: 0, collecting: 1, failed: 1, fitted: 2, applied: 3, saved: 4 };

/** @param {HTMLElement} root */
export function mount(root) {
  /** @type {ReturnType<typeof wizard> | null} */
  let current = null;
  const unmount = mountForSensor(root, (source) => {
    current?.close();
    return (current = wizard(source));
  });
  const unsubscribe = subscribe(() => {
    if (current?.element.isConnected === false) current.close();
  });
  return () => {
    unmount();
    unsubscribe();
    current?.close();
  };
}

/** @param {Source} source */
function wizard(source) {
  const steps = STEPS.map((name) => el("li", null, name));
  const trail = el("ol", { class: "calibrate-steps", "aria-label": "Steps" }, ...steps);
  const stage = el("div");
  /** @type {{element: HTMLElement, update: (source: Source) => void, close: () => void} | null} */
  let step = null;
  /** @type {import("./calibrate-procedures.js").Procedure | undefined} */
  let running;
  let isKnown = false;

  /** @param {keyof typeof STEP_OF} reached */
  function mark(reached) {
    for (const [index, item] of steps.entries()) {
      item.classList.toggle("done", index < STEP_OF[reached]);
      item.ariaCurrent = index === STEP_OF[reached] ? "step" : null;
    }
  }

  return {
    element: el("div", { class: "scene" }, heading("h1", "Calibrate", nameOf(source), trail), stage),
    /** @param {Source} latest */
    update(latest) {
      const procedure = PROCEDURES.find(({ name }) => name === latest.calibration?.procedure);
      if (!step || procedure !== running || Boolean(latest.procedures) !== isKnown) {
        isKnown = Boolean(latest.procedures);
        step?.close();
        running = procedure;
        mark("choosing");
        step = procedure ? runStep(latest, procedure, mark) : choiceStep(latest);
        stage.replaceChildren(step.element);
        trail.scrollIntoView({ block: "nearest" });
      }
      step.update(latest);
    },
    close: () => step?.close(),
  };
}
