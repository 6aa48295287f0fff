/** Scrolling plots of every output of the selected source. */

import { el, setText, showText } from "../dom.js";
import { fixed } from "../draw/figures.js";
import { animate } from "../draw/frames.js";
import { drawPlot } from "../draw/plot.js";
import { Surface } from "../draw/surface.js";
import { nameOf } from "../sources.js";
import { about, selected } from "../store.js";
import { historyOf } from "../stream.js";
import { heading } from "../widgets.js";
import { noSource } from "./live-empty.js";
import { staleness } from "./live-staleness.js";
import { Lens } from "./plots-lens.js";
import { outputsOf } from "./plots-outputs.js";

/** @import { History } from "../draw/history.js" */

const SPANS = [5, 10, 30];
/** @type {Record<number, ("x" | "y" | "z" | "w" | "accent")[] | undefined>} By number of elements. */
const COLORS = { 3: ["x", "y", "z"], 4: ["w", "x", "y", "z"] };

const lens = new Lens(10);

/** @param {HTMLElement} root */
export function mount(root) {
  const cards = outputsOf(about.columns).map(plotCard);
  const span = el("select", null, ...SPANS.map((it) => el("option", { value: String(it) }, `${it} s`)));
  span.value = String(lens.whole);
  span.addEventListener("change", () => {
    lens.whole = Number(span.value);
    lens.reset();
  });
  const name = el("span");
  const notice = el("span", { class: "badge warn" });
  const frozen = el("span", { class: "badge", role: "status" });
  const absent = el("p", { class: "hint" });
  const grid = el("div", { class: "plots-grid" }, ...cards.map((card) => card.element));
  const gapKey = el("span", { class: "scene-key plots-gap muted" }, "Missing samples");
  const title = heading(
    "h1",
    "Plots",
    name,
    notice,
    frozen,
    el("div", { class: "toolbar" }, gapKey, el("label", null, "Time span", span)),
  );
  const content = el("div", { class: "scene" }, title, grid, absent);
  const empty = noSource();
  root.append(empty, content);

  function update(isReadingDue = true) {
    const source = selected();
    [empty.hidden, content.hidden] = [Boolean(source), !source];
    if (!source) return;
    const history = historyOf(source.id);
    lens.isFrozen = source.state === "paused" && Boolean(history);
    if (!lens.isFrozen) lens.reset();
    const reason = lens.isFrozen ? "" : staleness(source);
    const place =
      lens.cursor === null
        ? "Point to read, scroll to zoom, drag to move"
        : `Cursor at ${fixed(-lens.cursor, 3)} s`;
    showText(frozen, lens.isFrozen && `Paused. ${place}`);
    setText(name, nameOf(source));
    showText(notice, reason);
    grid.classList.toggle("stale", Boolean(reason));
    for (const card of cards) card.update(history, isReadingDue);
    const unsent = cards.filter((card) => card.element.hidden && card.name !== "host_quat");
    const names = unsent.map((card) => card.name).join(", ");
    setText(absent, history && names ? `Not in these samples: ${names}.` : "");
  }

  update();
  const stop = animate(update);
  return () => {
    stop();
    for (const { surface } of cards) surface.close();
  };
}

/** @param {import("./plots-outputs.js").Output} output */
function plotCard(output) {
  const { name, title, unit, elements, factor, decimals } = output;
  const colors = COLORS[elements.length];
  const keys = (elements.length ? elements : [""]).map((element, index) => ({
    element,
    color: colors?.[index] ?? "accent",
    value: el("span", { class: "number" }),
  }));
  const legend = keys.map(({ element, color, value }) => {
    const key = el("span", { class: "scene-key" }, element, value);
    key.style.setProperty("--key", `var(--${color})`);
    return key;
  });
  const surface = new Surface(`Plot of ${name}${unit && ` in ${unit}`} against time`);
  lens.followPointer(surface.canvas);
  const element = el(
    "section",
    { class: "card plots-card", "aria-label": title, hidden: true },
    el(
      "header",
      {},
      el("h2", { title: name }, title, " ", el("span", { class: "muted" }, unit)),
      el("div", { class: "plots-legend" }, ...legend),
    ),
    surface.canvas,
  );

  /** @type {(history: History | null, isReadingDue: boolean) => void} */
  function update(history, isReadingDue) {
    const values = history?.latest(name, keys.length);
    element.hidden = !values;
    if (!history || !values) return;
    const first = history.channelOf(name);
    const last = history.length - 1;
    const row =
      lens.cursor === null ? null : Math.min(history.search(history.time(last) - lens.cursor), last);
    if (isReadingDue) {
      for (const [index, { value }] of keys.entries()) {
        setText(
          value,
          fixed((row === null ? values[index] : history.value(row, first + index)) * factor, decimals),
        );
      }
    }
    surface.paint([history, history.version, lens.seconds, lens.back, lens.cursor], (sheet) => {
      const lines = keys.map(({ color }, index) => ({ color, channel: first + index }));
      drawPlot(sheet, history, { ...output, lines }, lens);
    });
  }

  return { name, element, surface, update };
}
