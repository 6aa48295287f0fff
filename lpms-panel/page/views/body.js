/** Motion capture: calibrating a person, and the skeleton and its angles, live or from a recording. */

import { call } from "../api.js";
import { el, keyedList, setText, showText } from "../dom.js";
import { Camera } from "../draw/camera.js";
import { fixed } from "../draw/figures.js";
import { animate } from "../draw/frames.js";
import { orbitWith } from "../draw/orbit.js";
import { drawSkeleton } from "../draw/skeleton.js";
import { DEGREES } from "../draw/space.js";
import { Surface } from "../draw/surface.js";
import { sentence, titleOf } from "../format.js";
import { about, subscribe } from "../store.js";
import { actionButton, field, heading } from "../widgets.js";
import { sensorsCard } from "./body-sensors.js";

/** @import { Capture, SegmentPose } from "../types.js" */

/** @type {Record<string, string | undefined>} */
const TONES = { good: "good", fair: "warn", poor: "bad" };
const camera = new Camera();
const height = el("input", { type: "number", value: 1.75, min: 0.5, max: 2.5, step: 0.01 });

/** @param {{index: number, pose: SegmentPose}} joint */
function angleRow({ index }) {
  const { joint, angles } = about.segments[index];
  const cells = [...angles, "uncertainty"].map((name) =>
    el("td", { title: name, "data-angle": `${joint}_${name}` }),
  );
  return {
    element: el("tr", null, el("th", { scope: "row" }, titleOf(joint)), ...cells),
    /** @param {{pose: SegmentPose}} joint */
    update({ pose }) {
      for (const [at, angle] of [...pose.angles, pose.uncertainty].entries())
        setText(cells[at], `${fixed((angle ?? NaN) * DEGREES, 0)}°`);
    },
  };
}

/** @param {Capture | null} capture */
function adviceOn(capture) {
  if (!capture) return "Put each sensor on its segment, and press Calibrate. Or open a recording.";
  const { report, pose, live, stride } = capture;
  if (report.stage !== "tracking") return sentence(report.instruction);
  if (!pose) return live ? "No samples come." : "No pose at this position.";
  const missing = about.segments
    .filter((_, index) => pose.segments[index].missing)
    .map(({ name }) => titleOf(name));
  if (missing.length > 0) return `Held, for lack of samples: ${missing.join(", ")}.`;
  return stride
    ? `Last stride: ${fixed(stride.length, 2)} m, at ${fixed(stride.cadence ?? NaN, 0)} steps a minute.`
    : "Tracking.";
}

/** @param {HTMLElement} root */
export function mount(root) {
  /** @param {boolean} live */
  const start = (live) => call("body-start", { live, height: Number(height.value) });
  const calibrate = actionButton({ class: "primary" }, () => start(true), "Calibrate");
  const analyse = actionButton(null, () => start(false), "Capture the recording");
  const [advice, verdict, findings] = [
    el("strong", { class: "grow" }),
    el("span"),
    el("p", { class: "notice warn", hidden: true }),
  ];
  const surface = new Surface("The skeleton, with its left in blue and its right in green");
  orbitWith(surface.canvas, camera);
  const [rows, sensors] = [el("tbody"), sensorsCard()];
  const showAngles = keyedList(
    rows,
    (/** @type {{index: number, pose: SegmentPose}} */ it) => it.index,
    angleRow,
  );
  const titles = ["Joint", "Flexion", "Adduction", "Rotation", "±"].map((title) =>
    el("th", { scope: "col" }, title),
  );
  const note = el(
    "caption",
    { class: "hint" },
    "A shoulder has plane and elevation first, and the spine bends to the right.",
  );
  root.append(
    heading(
      "h1",
      "Body",
      "A skeleton and its joint angles, from sensors on neighbouring segments.",
      field("Height in m", height),
      analyse,
      calibrate,
    ),
    el("div", { class: "toolbar" }, advice, verdict),
    findings,
    el(
      "div",
      { class: "body-view" },
      el("section", { class: "card scenery" }, surface.canvas),
      el(
        "section",
        { class: "card" },
        el("table", { class: "number" }, note, el("thead", null, el("tr", null, ...titles)), rows),
      ),
    ),
    sensors.element,
  );

  /** @type {Capture | null} */
  let capture = null;
  let isAsking = false;
  async function ask() {
    isAsking = true;
    capture = (await call("body").catch(() => null))?.body ?? null;
    isAsking = false;
  }
  const stop = animate((isReadingDue) => {
    if (!isAsking) void ask();
    const [poses, tips] = [capture?.pose?.segments, capture?.tips];
    surface.paint([camera.azimuth, camera.elevation, poses], (sheet) => {
      if (poses && tips) drawSkeleton(sheet, camera, about.segments, poses, tips);
    });
    if (!isReadingDue) return;
    const judged = capture?.report.verdict;
    setText(advice, adviceOn(capture));
    verdict.className = `badge ${TONES[judged ?? ""] ?? ""}`;
    showText(verdict, judged && `Calibration${capture?.live ? "" : " from the recording"}: ${judged}`);
    showText(findings, capture?.report.findings.map(sentence).join(" "));
    showAngles(
      (poses ?? []).map((pose, index) => ({ index, pose })).filter(({ pose }) => pose.angles[0] !== null),
    );
  });
  const unsubscribe = subscribe((state) => {
    sensors.update(state);
    analyse.hidden = state.playback === null;
  });
  return () => {
    stop();
    unsubscribe();
    surface.close();
  };
}
