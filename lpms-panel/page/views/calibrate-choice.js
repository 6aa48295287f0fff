/** The wizard's first step: choose a procedure and prepare for it. */

import { call } from "../api.js";
import { el, setText } from "../dom.js";
import { select } from "../store.js";
import { actionButton, whileBusy } from "../widgets.js";
import { calibratesItself, NO_UNDO, PROCEDURES } from "./calibrate-procedures.js";

/**
 * @import { Source } from "../types.js"
 * @import { Procedure } from "./calibrate-procedures.js"
 */

/** Both outlast the view, for another try. */
let chosen = PROCEDURES[0];
let tableRpm = "45";

/** @param {Source} source */
export function choiceStep(source) {
  const offered = PROCEDURES.filter(({ name }) => source.procedures?.includes(name));
  if (offered.length === 0) {
    const text = source.procedures
      ? "This sensor has no calibration that the panel can run."
      : "Waiting for the sensor…";
    return { element: el("p", { class: "empty" }, text), update() {}, close() {} };
  }
  if (!offered.includes(chosen)) chosen = offered[0];
  const details = el("div", { class: "stack" });
  const start = el("button", { type: "submit", class: "primary" }, "Start calibration");
  const obstacle = el("span", { class: "muted" });
  const trial = actionButton(null, simulate, "Try it on a simulated sensor");
  const form = el(
    "form",
    { class: "card stack" },
    details,
    el("div", { class: "toolbar" }, start, trial, obstacle),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const rate = chosen.name === "gyro_alignment" && { tableRate: (Number(tableRpm) * Math.PI) / 30 };
    void whileBusy(start, () => call("calibrate", { sensor: source.id, procedure: chosen.name, ...rate }));
  });

  const options = offered.map((procedure) => {
    const radio = el("input", { type: "radio", name: "procedure", value: procedure.name });
    radio.checked = procedure === chosen;
    radio.setAttribute("aria-label", procedure.title);
    radio.addEventListener("change", () => {
      chosen = procedure;
      showChosen();
    });
    return el(
      "label",
      null,
      radio,
      el("strong", null, procedure.title),
      el("span", { class: "hint" }, procedure.summary),
    );
  });
  function showChosen() {
    details.replaceChildren(...describe(chosen, source));
    trial.hidden = source.address === simulatorAddress();
  }
  showChosen();
  const list = el(
    "div",
    { class: "card calibrate-list", role: "radiogroup", "aria-label": "Procedure" },
    ...options,
  );

  return {
    element: el("div", { class: "calibrate-choice" }, list, form),
    /** @param {Source} current */
    update({ state, operation }) {
      const isBusy = Boolean(operation && !operation.done && !operation.error);
      const reason = state === "streaming" ? "" : `It needs samples, and the sensor is ${state}.`;
      setText(obstacle, isBusy ? "The sensor is busy with an upload." : reason);
      start.disabled = isBusy || Boolean(reason);
    },
    close() {},
  };
}

const simulatorAddress = () => `sim:?${chosen.simulator}`;

async function simulate() {
  const connected = await call("connect", { address: simulatorAddress() });
  select(connected.sensor);
}

/**
 * @param {Procedure} procedure
 * @param {Source} source
 */
function describe(procedure, source) {
  const parts = [
    el("h2", null, procedure.title),
    el("ol", { class: "calibrate-todo" }, ...procedure.steps.map((step) => el("li", null, step))),
  ];
  if (calibratesItself(source)) {
    const how = `This sensor computes the result and applies it itself. ${procedure.onBoard}`;
    return [...parts, el("p", null, how), el("p", { class: "notice warn" }, NO_UNDO)];
  }
  const effect = `The sensor keeps its calibration until you apply the result. That writes ${procedure.writes}.`;
  return [
    ...parts,
    ...(procedure.name === "gyro_alignment" ? [tableSpeed()] : []),
    el("p", { class: "muted" }, effect),
    ...(procedure.replacesFactory
      ? [
          el(
            "p",
            { class: "notice warn" },
            "This replaces the factory's calibration, which is backed up first.",
          ),
        ]
      : []),
  ];
}

function tableSpeed() {
  const input = el("input", { type: "number", min: "0.1", step: "any", required: true, value: tableRpm });
  input.addEventListener("input", () => (tableRpm = input.value));
  return el("label", { class: "calibrate-speed" }, "Table speed in rpm ", input);
}
