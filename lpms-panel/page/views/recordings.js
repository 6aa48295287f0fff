/** Making recordings, and opening them. */

import { call } from "../api.js";
import { confirmDialog, el, setText, showText } from "../dom.js";
import { formatCount, formatDuration, sentence } from "../format.js";
import { isReachable, nameOf, statusOf } from "../sources.js";
import { getState, select, subscribe, until } from "../store.js";
import { actionButton, actionForm, card, factList, field, heading } from "../widgets.js";
import { fileShelf } from "./files.js";
import { nextRecording, silentSensors, startRecording, stopRecording } from "./recorder.js";

/** @import { State } from "../types.js" */

/** @param {HTMLElement} root */
export function mount(root) {
  const recorder = recordCard();
  /** @type {ReturnType<typeof fileShelf>} */
  const shelf = fileShelf("recording", "No recordings yet. Make one, or upload one.", (file) =>
    fileActions(file, shelf.refresh),
  );
  const files = el(
    "section",
    { class: "card stack", "aria-label": "Files" },
    heading("h2", "Files", null, shelf.uploadButton),
    shelf.element,
  );
  const title = heading(
    "h1",
    "Recordings",
    "The server writes the file, so closing this tab costs no sample.",
  );
  root.append(el("div", { class: "page" }, title, recorder.element, files));

  let recordingTo = getState().recording?.file;
  return subscribe((state) => {
    recorder.update(state);
    shelf.update();
    if (state.recording?.file !== recordingTo) void shelf.refresh();
    recordingTo = state.recording?.file;
  });
}

function recordCard() {
  const name = el("input", { placeholder: "The date and time", spellcheck: "false" });
  const format = el("select", null, new Option("MCAP", "mcap"), new Option("CSV", "csv"));
  name.addEventListener("input", () => (nextRecording.name = name.value));
  format.addEventListener("change", () => (nextRecording.format = format.value));
  format.value = nextRecording.format;
  const start = el("button", { class: "primary" }, "Start recording");
  const form = actionForm(
    startRecording,
    [field("Name (optional)", name, "grow"), field("Format", format)],
    start,
  );

  const [scope, file, facts] = [el("span"), el("strong", { class: "grow" }), factList()];
  const problem = el("p", { class: "notice bad", role: "alert" });
  const stop = actionButton({ class: "primary danger" }, stopRecording, "Stop and save");
  const running = el(
    "div",
    { class: "stack" },
    el("div", { class: "toolbar" }, el("span", { class: "dot bad" }), file, stop),
    problem,
    facts.element,
  );

  /** @param {State} state */
  function update({ recording, sensors }) {
    const names = sensors.filter(isReachable).map(nameOf);
    const plan =
      names.length > 0
        ? `Every connected sensor goes into one file: ${names.join(", ")}.`
        : "Connect a sensor to record it.";
    const silent = silentSensors().map(
      (source) => `${nameOf(source)} (${statusOf(source).text.toLowerCase()})`,
    );
    const gap =
      silent.length > 0 &&
      `No samples are coming from ${silent.join(", ")}. They count as lost once it is back.`;
    setText(scope, recording ? (gap ? "Recording, with a gap." : "Recording now.") : plan);
    start.disabled = names.length === 0;
    if (name.value !== nextRecording.name) name.value = nextRecording.name;
    const [shown, hidden, button] = recording ? [running, form, stop] : [form, running, start];
    const hadFocus = hidden.contains(document.activeElement);
    [shown.hidden, hidden.hidden] = [false, true];
    if (hadFocus) button.focus();
    if (!recording) return;
    setText(file, recording.file);
    showText(problem, recording.error ? sentence(recording.error.message) : gap);
    facts.show({
      Duration: formatDuration(recording.seconds),
      Samples: formatCount(recording.samples),
      Lost: formatCount(recording.lost),
      "Lost to a slow disk": recording.dropped > 0 && formatCount(recording.dropped),
    });
  }
  return { element: card("Record", scope, form, running), update };
}

/**
 * @param {string} file
 * @param {() => Promise<void>} onChange
 */
function fileActions(file, onChange) {
  async function rename() {
    const input = el("input", { value: file.replace(/\.[^.]*$/, ""), required: true, autofocus: true });
    if (await confirmDialog({ title: `Rename ${file}`, body: field("New name", input), action: "Rename" }))
      await call("rename", { file, name: input.value }).then(onChange);
  }

  async function remove() {
    const question = {
      title: `Delete ${file}?`,
      body: "This cannot be undone.",
      action: "Delete",
      danger: true,
    };
    if (await confirmDialog(question)) await call("delete", { file }).then(onChange);
  }

  const buttons = [
    actionButton({ class: "quiet", "aria-label": `Rename ${file}` }, rename, "Rename"),
    actionButton({ class: "quiet", "aria-label": `Delete ${file}` }, remove, "Delete"),
    actionButton({ "aria-label": `Open ${file}` }, () => open(file), "Open"),
  ];
  function update() {
    for (const button of buttons) button.disabled = getState().recording?.file === file;
  }
  return { element: el("div", { class: "toolbar" }, ...buttons), update };
}

/**
 * Opens a recording, and selects its first sensor as soon as the state lists it.
 * @param {string} file
 */
async function open(file) {
  const earlier = new Set(getState().sensors.map(({ id }) => id));
  await call("open", { file });
  const source = await until(({ sensors }) =>
    sensors.find(({ id, kind }) => kind === "playback" && !earlier.has(id)),
  );
  select(source.id);
  if (location.hash === "#recordings") location.hash = "live";
}
