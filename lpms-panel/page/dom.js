/** Building and updating the page. Strings always become text nodes, never markup. */

import { sentence } from "./format.js";
import { icon } from "./icons.js";

/**
 * @typedef {Node | string | null | undefined | false} Child
 * @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Props
 * @typedef {"good" | "warn" | "bad" | ""} Tone
 */

const TOAST_MS = 4000;
const FAILURE_TOAST_MS = 12000;
const MOST_TOASTS = 3;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props | null} [props] Attributes, and listeners such as `onclick`. False and null leave an attribute out.
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, props, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(props ?? {})) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (typeof value === "boolean" && !name.startsWith("aria-")) element.toggleAttribute(name, value);
    else if (value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} id An element of index.html. */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}

/**
 * Leaves equal text alone, so that a selection in it survives and screen readers do not repeat it.
 * @param {Node} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Like `setText`, but hides the element while there is nothing to say.
 * @param {HTMLElement} element
 * @param {string | null | undefined | false} text
 */
export function showText(element, text) {
  setText(element, text || "");
  element.hidden = !text;
}

/**
 * Keeps one child of `parent` for each item. A child lives as long as its key, and so keeps its focus and what was typed.
 * @template Item
 * @param {HTMLElement} parent
 * @param {(item: Item) => unknown} keyOf
 * @param {(item: Item) => {element: HTMLElement, update?: (item: Item) => void}} create
 * @returns {(items: Item[]) => void}
 */
export function keyedList(parent, keyOf, create) {
  /** @type {Map<unknown, ReturnType<typeof create>>} */
  const rows = new Map();
  return (items) => {
    const wanted = new Map(items.map((item) => [keyOf(item), item]));
    for (const [key, row] of rows) {
      if (wanted.has(key)) continue;
      row.element.remove();
      rows.delete(key);
    }
    let next = parent.firstElementChild;
    for (const [key, item] of wanted) {
      const row = rows.get(key) ?? create(item);
      rows.set(key, row);
      row.update?.(item);
      if (row.element === next) next = next.nextElementSibling;
      else parent.insertBefore(row.element, next);
    }
  };
}

/**
 * @param {string} message
 * @param {Tone} [kind]
 */
export function toast(message, kind = "") {
  const shelf = byId("toasts");
  const dismiss = () => note.remove();
  /** @type {HTMLElement} */
  const note = el(
    "div",
    { class: `toast ${kind}`, role: kind === "bad" ? "alert" : null },
    el("span", { class: "dot" }),
    el("p", null, message),
    el("button", { class: "quiet", "aria-label": "Dismiss", onclick: dismiss }, icon("close")),
  );
  if (shelf.childElementCount >= MOST_TOASTS) shelf.firstElementChild?.remove();
  shelf.append(note);
  setTimeout(dismiss, kind === "bad" || kind === "warn" ? FAILURE_TOAST_MS : TOAST_MS);
}

/** @param {unknown} error */
export function messageOf(error) {
  return sentence(error instanceof Error ? error.message : String(error));
}

/**
 * Shows a failure as a toast, and then gives undefined.
 * @template Result
 * @param {Promise<Result>} promise
 * @returns {Promise<Result | undefined>}
 */
export async function attempt(promise) {
  try {
    return await promise;
  } catch (error) {
    toast(messageOf(error), "bad");
    return undefined;
  }
}

/**
 * Asks before a step that is hard to undo. Cancel has the focus, so a stray Enter does no harm.
 * @param {{title: string, body: string | Node, action: string, danger?: boolean}} question
 * @returns {Promise<boolean>}
 */
export function confirmDialog({ title, body, action, danger = false }) {
  const buttons = el(
    "div",
    { class: "toolbar" },
    el("button", { class: danger ? "primary danger" : "primary", value: "yes" }, action),
    el("button", { formnovalidate: true, autofocus: true }, "Cancel"),
  );
  const content = typeof body === "string" ? el("p", null, body) : body;
  const form = el("form", { class: "stack", onsubmit: close }, el("h2", null, title), content, buttons);
  const dialog = el("dialog", { "aria-label": title }, form);

  /** @param {SubmitEvent} event */
  function close(event) {
    event.preventDefault();
    dialog.close(event.submitter?.getAttribute("value") ?? "");
  }

  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}
