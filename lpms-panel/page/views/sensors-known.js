/** The sensors that are connected, and those that are remembered. */

import { call } from "../api.js";
import { confirmDialog, el, keyedList, setText, showText } from "../dom.js";
import { formatCount, sentence } from "../format.js";
import { absenceText, forgottenText, hasEnded, isReachable, nameOf, unsavedText } from "../sources.js";
import { getState } from "../store.js";
import { actionButton, card, colorDot, factList, field, showStatus } from "../widgets.js";
import { connect, connectButton } from "./sensors-connect.js";

/** @import { Remembered, Source, State } from "../types.js" */

const LONGEST_LABEL = 60;

export function connectedCard() {
  const list = el("ul", { class: "rows" });
  const element = card("Connected", null, list);
  const show = keyedList(list, (/** @type {Source} */ source) => source.id, connectedRow);
  /** @param {State} state */
  function update({ sensors }) {
    const live = sensors.filter(({ kind }) => kind === "live");
    element.hidden = live.length === 0;
    show(live);
  }
  return { element, update };
}

/** @param {Source} source */
function connectedRow(source) {
  const { id: sensor, address } = source;
  const [name, status, facts] = [el("h3"), el("span"), factList()];
  const [identity, problem] = [el("span"), el("p")];
  const retry = actionButton({ class: "primary" }, () => connect(address), "Try again");
  const pause = actionButton(null, () => call(source.state === "paused" ? "resume" : "pause", { sensor }));
  const resetTime = actionButton(null, () => call("reset-time", { sensor }), "Reset time");
  const remember = actionButton(
    null,
    () => askForLabel({ address, identity: source.identity, label: null }, "Remember"),
    "Remember",
  );
  const adopt = actionButton(
    { class: "primary" },
    () => call("disconnect", { sensor }).then(() => connect(address)),
    "Use this sensor",
  );
  const remove = actionButton(null, () => disconnect(source));
  const title = el(
    "div",
    { class: "grow" },
    el("div", { class: "toolbar" }, colorDot(sensor), name, status),
    el("p", { class: "hint" }, el("code", null, address), identity),
  );
  const actions = el("div", { class: "toolbar" }, retry, adopt, pause, resetTime, remember, remove);
  const element = el(
    "li",
    { class: "stack connected" },
    el("div", { class: "toolbar" }, title, actions),
    problem,
    facts.element,
  );

  /** @param {Source} newer */
  function update(newer) {
    source = newer;
    setText(name, nameOf(source));
    showStatus(status, source);
    setText(
      identity,
      identityOf(source)
        .map((part) => ` · ${part}`)
        .join(""),
    );
    problem.className = `notice ${hasEnded(source) ? "bad" : "warn"}`;
    showText(problem, problemOf(source));
    actions.hidden = source.operation?.done === false;
    adopt.hidden = !source.stranger || source.state !== "reconnecting";
    retry.hidden = !hasEnded(source);
    pause.hidden = resetTime.hidden = !isReachable(source);
    remember.hidden = getState().remembered.some((entry) =>
      entry.identity ? entry.identity === source.identity : entry.address === address,
    );
    setText(pause, source.state === "paused" ? "Resume" : "Pause");
    setText(remove, hasEnded(source) ? "Remove" : "Disconnect");
    facts.element.hidden = !source.info?.model;
    facts.show(factsOf(source));
  }
  return { element, update };
}

/** @param {Source} source */
function problemOf(source) {
  if (source.error) return sentence(source.error.message);
  return source.state === "reconnecting" ? absenceText(source) : forgottenText(source);
}

/** @param {Source} source */
function identityOf({ info }) {
  if (!info?.model) return [];
  return [
    `${info.model}, generation ${info.generation}`,
    info.firmware && `firmware ${info.firmware}`,
    `bus id ${info.sensor_id}`,
    info.baud > 0 && `${info.baud} bit/s`,
  ].filter(Boolean);
}

/** @param {Source} source */
function factsOf(source) {
  const { info, stats, battery } = source;
  return {
    "True / set rate": `${(stats.rate ?? 0).toFixed(1)}${info?.rate ? ` / ${info.rate}` : ""} Hz`,
    Received: formatCount(stats.received),
    Lost: formatCount(stats.lost),
    "Bad frames": formatCount(stats.bad_frames),
    Reconnects: formatCount(stats.reconnects),
    Unsaved: unsavedText(source),
    Battery: battery !== null && `${Math.round(battery)}%`,
  };
}

/** @param {Source} source */
async function disconnect(source) {
  const warnings = [
    source.unsaved.length > 0 &&
      `These changes are not saved, and last only until its power is cut: ${unsavedText(source)}.`,
    getState().recording && "A recording is running, and will get no more of its samples.",
  ].filter(Boolean);
  const question = { title: `Disconnect ${nameOf(source)}?`, body: warnings.join(" "), action: "Disconnect" };
  if (hasEnded(source) || warnings.length === 0 || (await confirmDialog(question)))
    await call("disconnect", { sensor: source.id });
}

/**
 * @param {Remembered} entry
 * @param {string} action
 */
async function askForLabel({ address, identity, label }, action) {
  const input = el("input", {
    value: label,
    placeholder: "Left wrist",
    maxlength: LONGEST_LABEL,
    autofocus: true,
  });
  const body = el(
    "div",
    { class: "stack" },
    el("code", { class: "muted" }, address),
    field("Label (optional)", input),
  );
  if (await confirmDialog({ title: `${action} this sensor`, body, action }))
    await call("remember", { address, identity, label: input.value.trim() });
}

export function rememberedCard() {
  const list = el("ul", { class: "rows" });
  const element = card("Remembered", null, list);
  const show = keyedList(
    list,
    (/** @type {Remembered} */ entry) => `${entry.identity} ${entry.address}`,
    rememberedRow,
  );
  /** @param {State} state */
  function update({ remembered }) {
    element.hidden = remembered.length === 0;
    show(remembered);
  }
  return { element, update };
}

/** @param {Remembered} entry */
function rememberedRow(entry) {
  const { address, identity } = entry;
  const [label, button] = [el("h3"), connectButton(address)];
  const actions = el(
    "div",
    { class: "toolbar" },
    actionButton(
      { class: "quiet", "aria-label": `Rename ${address}` },
      () => askForLabel(entry, "Rename"),
      "Rename",
    ),
    actionButton(
      { class: "quiet", "aria-label": `Forget ${address}` },
      () => call("forget", { address, identity }),
      "Forget",
    ),
    button.element,
  );
  const element = el(
    "li",
    { class: "toolbar" },
    el(
      "div",
      { class: "grow" },
      label,
      el("code", { class: "muted" }, address, identity && ` · ${identity}`),
    ),
    actions,
  );
  /** @param {Remembered} newer */
  function update(newer) {
    entry = newer;
    showText(label, entry.label);
    button.update();
  }
  return { element, update };
}
