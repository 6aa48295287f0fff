/** A control for each kind of value in the settings table. */

import { el, keyedList, setText } from "../dom.js";
import { unitSign } from "../format.js";

/** @import { Setting, Value } from "../types.js" */

/**
 * @typedef {object} Editor
 * @property {HTMLElement} element
 * @property {() => Value} read What the user has entered.
 * @property {(setting: Setting) => void} write Shows the sensor's value, in the same controls.
 */

const AXES = ["x", "y", "z"];

/**
 * @param {Setting} setting
 * @returns {Editor}
 */
export function editorFor(setting) {
  if (setting.role === "fact") return readout();
  switch (setting.kind) {
    case "switch":
      return switchEditor(setting);
    case "integer":
    case "number":
    case "word":
      return setting.allowed.length > 0 ? choiceEditor(setting.name) : numberEditor(setting);
    case "word_set":
      return setEditor(setting);
    case "word_list":
      return listEditor(setting);
    case "vector":
      return gridEditor(AXES.map((axis) => `${setting.name} ${axis}`));
    case "matrix":
      return gridEditor(AXES.flatMap((row) => AXES.map((column) => `${setting.name} ${row}${column}`)));
    default:
      return textEditor(setting);
  }
}

/** @param {Value} value */
function elementsOf(value) {
  return Array.isArray(value) ? value : [];
}

/**
 * @param {Value} value
 * @param {string} unit
 */
function describe(value, unit) {
  if (value === null || value === "") return "–";
  if (typeof value === "boolean") return value ? "on" : "off";
  if (Array.isArray(value)) return value.join(", ") || "none";
  return `${value} ${unitSign(unit)}`.trim();
}

/** @returns {Editor} */
function readout() {
  const element = el("span", { class: "number" });
  return {
    element,
    read: () => element.textContent,
    write: ({ value, unit }) =>
      setText(element, describe(typeof value === "number" ? Number(value.toFixed(2)) : value, unit)),
  };
}

/**
 * @param {Setting} setting
 * @returns {Editor}
 */
function switchEditor({ name }) {
  const element = el("input", { type: "checkbox", role: "switch", "aria-label": name });
  return {
    element,
    read: () => element.checked,
    write: ({ value }) => void (element.checked = value === true),
  };
}

/**
 * @param {string} label
 * @returns {Editor}
 */
function choiceEditor(label) {
  const element = el("select", { "aria-label": label });
  const showOptions = keyedList(
    element,
    (/** @type {{choice: Value, unit: string}} */ { choice }) => choice,
    ({ choice, unit }) => ({ element: new Option(describe(choice, unit), String(choice)) }),
  );
  /** @type {Value[]} */
  let choices = [];
  return {
    element,
    read: () => choices[element.selectedIndex] ?? null,
    write({ allowed, value, unit }) {
      // A sensor may hold a value that cannot be chosen.
      choices = allowed.some((choice) => choice === value) ? allowed : [value, ...allowed];
      showOptions(choices.map((choice) => ({ choice, unit })));
      element.selectedIndex = choices.indexOf(value);
    },
  };
}

/**
 * @param {Setting} setting
 * @returns {Editor}
 */
function numberEditor({ name, kind, range, unit }) {
  const input = numberInput(name, { step: kind === "integer" ? 1 : "any", min: range?.[0], max: range?.[1] });
  const hint = el("span", { class: "hint" }, `${range?.join(" to ") ?? ""} ${unitSign(unit)}`);
  return {
    element: el("div", { class: "bounded" }, hint, input),
    read: () => input.valueAsNumber,
    write: ({ value }) => void (input.value = String(value ?? "")),
  };
}

/**
 * @param {string} label
 * @param {{step: number | string, min?: number | undefined, max?: number | undefined}} limits
 */
function numberInput(label, limits) {
  return el("input", { type: "number", class: "number", required: true, "aria-label": label, ...limits });
}

/**
 * @param {Setting} setting
 * @returns {Editor}
 */
function setEditor({ name, allowed }) {
  const boxes = allowed.map((word) => el("input", { type: "checkbox", value: String(word) }));
  const chips = boxes.map((box) => el("label", null, box, box.value));
  return {
    element: el("div", { class: "word-set", role: "group", "aria-label": name }, ...chips),
    read: () => boxes.filter((box) => box.checked).map((box) => box.value),
    write({ value }) {
      for (const box of boxes) box.checked = elementsOf(value).some((word) => word === box.value);
    },
  };
}

/**
 * @param {Setting} setting
 * @returns {Editor}
 */
function listEditor({ name, count }) {
  const slots = Array.from({ length: count }, (_, index) => choiceEditor(`${name} ${index + 1}`));
  const labels = slots.map(({ element }, index) =>
    el("label", null, el("span", { class: "hint number" }, String(index + 1)), element),
  );
  return {
    element: el("div", { class: "word-list" }, ...labels),
    read: () => slots.map((slot) => String(slot.read())),
    write: (setting) =>
      slots.forEach((slot, index) =>
        slot.write({ ...setting, value: elementsOf(setting.value)[index] ?? null }),
      ),
  };
}

/**
 * A vector or a matrix, three numbers to a row.
 * @param {string[]} labels
 * @returns {Editor}
 */
function gridEditor(labels) {
  const inputs = labels.map((label) => numberInput(label, { step: "any" }));
  return {
    element: el("div", { class: "number-grid" }, ...inputs),
    read: () => inputs.map((input) => input.valueAsNumber),
    write: ({ value }) =>
      inputs.forEach((input, index) => void (input.value = String(elementsOf(value)[index] ?? ""))),
  };
}

/**
 * The library takes any value as text, so this also serves a kind that the page does not know.
 * @param {Setting} setting
 * @returns {Editor}
 */
function textEditor({ name }) {
  const element = el("input", { "aria-label": name, spellcheck: "false" });
  return {
    element,
    read: () => element.value,
    write: ({ value }) => void (element.value = String(value ?? "")),
  };
}
