/** The list of sources beside every view. */

import { el, keyedList, setText, showText } from "../dom.js";
import { formatCount } from "../format.js";
import { forgottenText, isReachable, nameOf, unsavedText } from "../sources.js";
import { about, getState, select, selected, subscribe } from "../store.js";
import { colorDot, showStatus } from "../widgets.js";

/** @import { Source } from "../types.js" */

const LOW_BATTERY_PERCENT = 20;

/** @param {HTMLElement} root */
export function mount(root) {
  const list = el("div", { class: "sources" });
  const none = el("p", { class: "muted" }, "Nothing is connected.");
  const version = el("p", { class: "muted version" }, `lpms ${about.version}`);
  root.append(el("p", { class: "caption" }, "Sources"), none, list, version);
  const show = keyedList(list, (/** @type {Source} */ source) => source.id, entry);
  return subscribe(({ sensors }) => {
    none.hidden = sensors.length > 0;
    show(sensors);
  });
}

/** @param {Source} source */
function entry({ id, address }) {
  const [name, status, rate, lost, battery] = [el("strong"), el("span"), el("span"), el("span"), el("span")];
  const unrecorded = el("span", { class: "figures" }, el("span", { class: "warn" }, "Not in the recording"));
  const [unsaved, forgotten] = [el("span", { class: "warn" }), el("span", { class: "warn" })];
  const changes = el("span", { class: "figures" }, unsaved, forgotten);
  const element = el(
    "button",
    { class: "source", title: address, onclick: () => select(id) },
    el("span", null, colorDot(id), name, battery),
    el("code", null, address),
    el("span", { class: "figures number" }, status, rate, lost),
    changes,
    unrecorded,
  );
  /** @param {Source} source */
  function update(source) {
    const { stats, battery: percent } = source;
    const isSelected = selected()?.id === id;
    if (isSelected && element.ariaPressed !== "true")
      queueMicrotask(() => element.scrollIntoView({ block: "nearest" }));
    element.ariaPressed = String(isSelected);
    setText(name, nameOf(source));
    showStatus(status, source);
    showText(rate, isReachable(source) && `${(stats.rate ?? 0).toFixed(1)} Hz`);
    showText(lost, source.kind === "live" && stats.received > 0 && `${formatCount(stats.lost)} lost`);
    lost.className = stats.lost > 0 ? "warn" : "";
    showText(unsaved, source.unsaved.length > 0 && `${source.unsaved.length} unsaved`);
    showText(forgotten, forgottenText(source) && "Changes lost");
    changes.hidden = unsaved.hidden && forgotten.hidden;
    changes.title = forgottenText(source) || unsavedText(source);
    unrecorded.hidden = getState().recording === null || source.recorded !== false;
    showText(battery, percent !== null && `battery ${Math.round(percent)}%`);
    battery.className = percent !== null && percent < LOW_BATTERY_PERCENT ? "battery bad" : "battery";
  }
  return { element, update };
}
