/** The bar that plays, pauses and seeks in the open recording. */

import { call } from "../api.js";
import { attempt, el, setText } from "../dom.js";
import { clock, fixed } from "../draw/figures.js";
import { getState, subscribe } from "../store.js";

/** @import { Playback } from "../types.js" */

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8];
/** @type {Record<string, number | undefined>} In seconds; the slider's own step is too fine for keys. */
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/** @param {HTMLElement} root */
export function mount(root) {
  const play = el("button", { type: "button", class: "primary transport-play", onclick: toggle });
  const slider = el("input", { type: "range", min: "0", step: "any", "aria-label": "Position" });
  const speeds = SPEEDS.map((it) => el("option", { value: String(it) }, `${it}×`));
  const speed = el("select", { "aria-label": "Speed" }, ...speeds);
  const close = el("button", { type: "button", "aria-label": "Close recording" }, "Close");
  const [file, time] = [el("strong"), el("span", { class: "number" })];
  const gapCount = el("span", { class: "badge warn" });
  const marks = el("div", { class: "transport-gaps" });
  const bar = el(
    "section",
    { class: "transport", "aria-label": "Playback", hidden: true },
    play,
    el(
      "div",
      { class: "transport-middle" },
      el("div", { class: "transport-caption" }, file, gapCount, time),
      el("div", { class: "transport-track" }, slider, marks),
    ),
    speed,
    close,
  );
  root.append(bar);

  let isHeld = false;
  let isSeeking = false;
  let markedFor = "";

  function toggle() {
    const { playback } = getState();
    if (!playback) return;
    void attempt(call("playback", { playing: !playback.playing }));
  }

  /** One request at a time, and then the latest place, so that dragging builds up no queue. */
  async function seek() {
    showTime();
    if (isSeeking) return;
    isSeeking = true;
    for (let position = NaN; position !== slider.valueAsNumber;) {
      position = slider.valueAsNumber;
      if (!(await attempt(call("playback", { position })))) break;
    }
    isSeeking = false;
  }

  function showTime() {
    const [position, duration] = [slider.valueAsNumber, Number(slider.max)];
    setText(time, `${clock(position)} / ${clock(duration)}`);
    slider.setAttribute("aria-valuetext", `${clock(position)} of ${clock(duration)}`);
    marks.style.setProperty("--played", `${(100 * position) / duration || 0}%`);
  }

  slider.addEventListener("input", seek);
  slider.addEventListener("pointerdown", () => (isHeld = true));
  for (const type of ["pointerup", "pointercancel", "change", "blur"]) {
    slider.addEventListener(type, () => (isHeld = false));
  }
  slider.addEventListener("keydown", (event) => {
    const step = KEY_STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    slider.valueAsNumber += step;
    void seek();
  });
  speed.addEventListener("change", () => attempt(call("playback", { speed: Number(speed.value) })));
  close.addEventListener("click", () => attempt(call("playback", { close: true })));

  let shownSpeed = NaN;
  const unsubscribe = subscribe(() => {
    const { playback } = getState();
    bar.hidden = !playback;
    if (!playback) return;
    setText(play, playback.playing ? "Pause" : "Play");
    setText(file, playback.file);
    slider.max = String(playback.duration);
    if (!isHeld && !isSeeking) slider.valueAsNumber = playback.position;
    showTime();
    // Setting it at every state would undo a choice that is still being made.
    if (playback.speed !== shownSpeed) speed.value = String((shownSpeed = playback.speed));
    const identity = `${playback.file}/${playback.duration}`;
    if (identity === markedFor) return;
    markedFor = identity;
    gapCount.hidden = playback.gapCount === 0;
    setText(gapCount, describeGaps(playback));
    marks.replaceChildren(...playback.gaps.map((gap) => gapMark(gap, playback.duration)));
  });

  return () => {
    unsubscribe();
    bar.remove();
  };
}

/** @param {Playback} playback */
function describeGaps({ gaps, gapCount }) {
  const count = gapCount === 1 ? "1 gap" : `${gapCount} gaps`;
  return gaps.length < gapCount ? `${count}, ${gaps.length} marked` : count;
}

/**
 * @param {Playback["gaps"][number]} gap
 * @param {number} total The recording's duration.
 */
function gapMark({ time, duration, lost }, total) {
  const title = `Gap of ${fixed(duration, 2)} s at ${clock(time)}${lost ? `: ${lost} lost` : ""}`;
  const mark = el("span", { role: "img", "aria-label": title });
  mark.style.left = `${(100 * time) / total}%`;
  mark.style.width = `${(100 * duration) / total}%`;
  return mark;
}
