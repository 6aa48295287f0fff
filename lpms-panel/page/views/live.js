/** The orientation of up to four sources in 3D. */

import { el, keyedList, setText } from "../dom.js";
import { Camera } from "../draw/camera.js";
import { animate } from "../draw/frames.js";
import { nameOf } from "../sources.js";
import { getState, selected } from "../store.js";
import { colorDot, heading } from "../widgets.js";
import { sourceCard } from "./live-card.js";
import { noSource } from "./live-empty.js";
import { currentBody, modelControls } from "./live-model.js";

/** @import { Source } from "../types.js" */

const MOST_SHOWN = 4;
/** One for all pictures, so that they can be compared. */
const camera = new Camera();

/** @type {Set<number> | null} The sources that the user has ticked; null until one is touched. */
let ticked = null;

/** Those that are ticked, or else the selected source, then others of its kind; in the rail's order. */
function shownSources() {
  const { sensors } = getState();
  if (sensors.length <= MOST_SHOWN) ticked = null;
  if (ticked) return sensors.filter(({ id }) => ticked?.has(id));
  const chosen = selected();
  /** @type {(source: Source) => number} */
  const rank = ({ id, kind }) => Number(id !== chosen?.id) + Number(kind !== chosen?.kind);
  const first = [...sensors].sort((a, b) => rank(a) - rank(b)).slice(0, MOST_SHOWN);
  return sensors.filter((source) => first.includes(source));
}

/** @param {Source} source */
function tickBox({ id }) {
  const [box, name] = [el("input", { type: "checkbox" }), el("span")];
  box.addEventListener("click", () => {
    ticked = new Set(shownSources().map((shown) => shown.id));
    if (!ticked.delete(id)) ticked.add(id);
  });
  /** @param {Source} source */
  function update(source) {
    const shown = shownSources();
    setText(name, nameOf(source));
    box.checked = shown.includes(source);
    box.disabled = !box.checked && shown.length === MOST_SHOWN;
  }
  return { element: el("label", null, box, colorDot(id), name), update };
}

/** @param {HTMLElement} root */
export function mount(root) {
  /** @type {Map<number, ReturnType<typeof sourceCard>>} */
  const cards = new Map();
  const grid = el("div", { class: "live-grid" });
  const model = modelControls();
  const choice = el("div", {
    class: "toolbar",
    role: "group",
    "aria-label": `Show up to ${MOST_SHOWN} sources`,
  });
  const showChoice = keyedList(choice, (/** @type {Source} */ source) => source.id, tickBox);
  const footnote = el("p", { class: "hint" }, model.note);
  const empty = noSource();
  const reset = el("button", { type: "button", onclick: () => camera.reset() }, "Reset view");
  const title = heading(
    "h1",
    "Live",
    "The sensor's X, Y and Z in the east-north-up world. Drag to look around.",
    el("div", { class: "toolbar" }, ...model.controls, reset),
  );
  const content = el("div", { class: "scene live" }, title, choice, grid, footnote);
  root.append(empty, content);

  function update(isReadingDue = true) {
    const sources = shownSources();
    const total = getState().sensors.length;
    [empty.hidden, content.hidden] = [total > 0, total === 0];
    if (sources.map(({ id }) => id).join() !== [...cards.keys()].join()) {
      closeCards();
      for (const { id } of sources) cards.set(id, sourceCard(id, camera));
      grid.replaceChildren(...[...cards.values()].map((card) => card.element));
    }
    for (const source of sources) cards.get(source.id)?.update(source, currentBody(), isReadingDue);
    choice.hidden = total <= MOST_SHOWN;
    showChoice(getState().sensors);
  }

  function closeCards() {
    for (const card of cards.values()) card.close();
    cards.clear();
  }

  update();
  const stop = animate(update);
  return () => {
    stop();
    closeCards();
  };
}
