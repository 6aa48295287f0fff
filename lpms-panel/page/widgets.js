/** Pieces that several views share. */

import { attempt, el, keyedList, setText } from "./dom.js";
import { statusOf } from "./sources.js";
import { colorOf } from "./store.js";

/**
 * @import { Child, Props } from "./dom.js"
 * @import { Source } from "./types.js"
 */

/**
 * Runs `work` unless `button` is still at work, and shows a failure as a toast.
 * The button is not disabled meanwhile, since that would take the keyboard's focus away.
 * @param {HTMLElement} button
 * @param {() => Promise<unknown>} work
 */
export async function whileBusy(button, work) {
  if (button.hasAttribute("aria-busy")) return;
  const marks = ["aria-busy", "aria-disabled"];
  for (const mark of marks) button.setAttribute(mark, "true");
  await attempt(work());
  for (const mark of marks) button.removeAttribute(mark);
}

/**
 * @param {Props | null} props
 * @param {() => Promise<unknown>} work
 * @param {...Child} label
 */
export function actionButton(props, work, ...label) {
  const button = el("button", { type: "button", ...props }, ...label);
  button.addEventListener("click", () => whileBusy(button, work));
  return button;
}

/**
 * A row of fields that Enter or its last child, the button, submits.
 * @param {() => Promise<unknown>} work
 * @param {Child[]} fields
 * @param {HTMLButtonElement} button
 */
export function actionForm(work, fields, button) {
  const form = el("form", { class: "toolbar" }, ...fields, button);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    void whileBusy(button, work);
  });
  return form;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [classes]
 */
export function field(label, control, classes = "") {
  control.setAttribute("aria-label", label);
  return el("label", { class: `field ${classes}` }, el("span", null, label), control);
}

/**
 * A title with a line of explanation, and controls at its right.
 * @param {"h1" | "h2" | "h3"} level
 * @param {string} title
 * @param {Child} explanation
 * @param {...Child} controls
 */
export function heading(level, title, explanation, ...controls) {
  const text = el(
    "div",
    { class: "grow" },
    el(level, null, title),
    explanation && el("p", { class: "muted" }, explanation),
  );
  return el("div", { class: "toolbar heading" }, text, el("div", { class: "toolbar" }, ...controls));
}

/**
 * @param {string} title
 * @param {Child} explanation
 * @param {...Child} content
 */
export function card(title, explanation, ...content) {
  return el(
    "section",
    { class: "card stack", "aria-label": title },
    heading("h2", title, explanation),
    ...content,
  );
}

/** A grid of names and values. `show` leaves out those without a value. */
export function factList() {
  const element = el("dl", { class: "facts" });
  const showAll = keyedList(
    element,
    (/** @type {[string, string]} */ [name]) => name,
    ([name]) => {
      const value = el("dd");
      return {
        element: el("div", null, el("dt", null, name), value),
        update: ([, text]) => setText(value, text),
      };
    },
  );
  /** @param {Record<string, string | null | undefined | false>} facts */
  const show = (facts) =>
    showAll(Object.entries(facts).flatMap(([name, text]) => (text ? [[name, text]] : [])));
  return { element, show };
}

/** @param {number} id A source's id. */
export function colorDot(id) {
  const dot = el("span", { class: "dot" });
  dot.style.background = colorOf(id);
  return dot;
}

/**
 * @param {HTMLElement} badge
 * @param {Source} source
 */
export function showStatus(badge, source) {
  const { text, tone } = statusOf(source);
  badge.className = `badge ${tone}`;
  setText(badge, text);
}
