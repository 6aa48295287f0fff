/** The orientation of up to four sources in 3D. */

import { el, showText } from "../dom.js";
import { Camera } from "../draw/camera.js";
import { animate } from "../draw/frames.js";
import { getState, selected } from "../store.js";
import { heading } from "../widgets.js";
import { sourceCard } from "./live-card.js";
import { noSource } from "./live-empty.js";
import { currentBody, modelControls } from "./live-model.js";

const MOST_SHOWN = 4;
/** One for all pictures, so that they can be compared. */
const camera = new Camera();

/** The selected source, then others of its kind, then the rest; in the rail's order. */
function shownSources() {
  const { sensors } = getState();
  const chosen = selected();
  /** @type {(source: import("../types.js").Source) => number} */
  const rank = ({ id, kind }) => Number(id !== chosen?.id) + Number(kind !== chosen?.kind);
  const first = [...sensors].sort((a, b) => rank(a) - rank(b)).slice(0, MOST_SHOWN);
  return sensors.filter((source) => first.includes(source));
}

/** @param {HTMLElement} root */
export function mount(root) {
  /** @type {Map<number, ReturnType<typeof sourceCard>>} */
  const cards = new Map();
  const grid = el("div", { class: "live-grid" });
  const model = modelControls();
  const overflow = el("span");
  const footnote = el("p", { class: "hint" }, overflow, " ", model.note);
  const empty = noSource();
  const reset = el("button", { type: "button", onclick: () => camera.reset() }, "Reset view");
  const title = heading(
    "h1",
    "Live",
    "The sensor's X, Y and Z in the east-north-up world. Drag to look around.",
    el("div", { class: "toolbar" }, ...model.controls, reset),
  );
  const content = el("div", { class: "scene live" }, title, grid, footnote);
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
    showText(
      overflow,
      total > MOST_SHOWN && `Showing ${MOST_SHOWN} of ${total} sources. Select another to see it.`,
    );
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
