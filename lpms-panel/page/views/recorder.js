/** Record and stop, in the header. */

import { call } from "../api.js";
import { el, setText, showText, toast } from "../dom.js";
import { formatCount, formatDuration } from "../format.js";
import { icon } from "../icons.js";
import { isReachable, nameOf } from "../sources.js";
import { getState, subscribe } from "../store.js";
import { actionButton, actionForm } from "../widgets.js";

/** How the next recording is made, whether it is started here or in the Recordings view. */
export const nextRecording = { format: "mcap", name: "" };

export async function startRecording() {
  await call("record", { format: nextRecording.format, name: nextRecording.name.trim() || undefined });
  nextRecording.name = "";
}

/** The sensors of the running recording that give it no samples now. */
export function silentSensors() {
  return getState().sensors.filter(({ recorded, state }) => recorded && state !== "streaming");
}

export async function stopRecording() {
  // Only a later sample tells how many were lost.
  const silent = silentSensors();
  const { file, samples, lost } = await call("record-stop");
  const warnings = silent.map((sensor) => `${nameOf(sensor)} was not streaming at the end.`);
  if (lost > 0) warnings.unshift(`Lost: ${formatCount(lost)}.`);
  const saved = `Saved ${formatCount(samples)} samples in ${file}.`;
  toast([saved, ...warnings].join(" "), warnings.length > 0 ? "warn" : "good");
}

/** @param {string} typed */
async function mark(typed) {
  const text = typed.trim() || "marker";
  await call("mark", { text });
  toast(`Marked: ${text}`, "good");
}

/** @param {HTMLElement} root */
export function mount(root) {
  const elapsed = el("span", { class: "badge bad number", role: "timer" });
  const [recordIcon, stopIcon, label] = [
    el("span", { class: "toolbar" }, icon("record")),
    el("span", { class: "toolbar" }, icon("stop")),
    el("span"),
  ];
  const button = actionButton(
    null,
    () => (getState().recording ? stopRecording() : startRecording()),
    recordIcon,
    stopIcon,
    label,
  );
  const text = el("input", { type: "text", placeholder: "Marker", "aria-label": "Marker", maxlength: "200" });
  const marker = actionForm(() => mark(text.value), [text], el("button", { type: "submit" }, "Mark"));
  root.append(elapsed, marker, button);
  return subscribe(({ recording, sensors }) => {
    const gap = silentSensors().length > 0 ? " · missing data" : "";
    showText(
      elapsed,
      recording && (recording.error ? "Recording failed" : formatDuration(recording.seconds) + gap),
    );
    setText(label, recording ? "Stop recording" : "Record");
    marker.hidden = !recording?.file.toLowerCase().endsWith(".mcap");
    recordIcon.hidden = recording !== null;
    stopIcon.hidden = recording === null;
    button.disabled = !recording && !sensors.some(isReachable);
  });
}
