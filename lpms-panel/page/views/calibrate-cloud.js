/** The picture of a calibration's points, kept up to date while it collects. */

import { call } from "../api.js";
import { el, setText } from "../dom.js";
import { Camera } from "../draw/camera.js";
import { arrange, drawCloud, drawMap } from "../draw/cloud.js";
import { animate } from "../draw/frames.js";
import { orbitWith } from "../draw/orbit.js";
import { estimateShell } from "../draw/shell.js";
import { Surface } from "../draw/surface.js";
import { historyOf } from "../stream.js";

/** @import { Calibration, Fit } from "../types.js" */

/** In ms, between an answer and the next request. */
const PAUSE = 400;

/**
 * @param {Fit | null} fit
 * @returns {import("../draw/shell.js").Shell | null}
 */
function shellOf(fit) {
  if (!fit?.strength) return null;
  const matrix = [0, 3, 6].map((start) => fit.matrix.slice(start, start + 3));
  return { matrix, centre: fit.offset, radius: fit.strength };
}

/**
 * @param {number} sensor
 * @param {import("./calibrate-procedures.js").Procedure} procedure
 * @param {(fit: Fit | null) => void} onFit Hears of each provisional fit.
 */
export function cloudPicture(sensor, { shape, instrument, input }, onFit) {
  const hasShell = shape === "shell";
  const kind = { leastRadius: instrument.leastRadius, isOffset: Boolean(shape) };
  const camera = new Camera();
  const space = new Surface("The collected points in the sensor's frame");
  const map = new Surface("Map of the directions reached and still missing");
  orbitWith(space.canvas, camera);
  map.canvas.classList.add("calibrate-map");
  /** @type {(name: string, text: string) => HTMLElement} */
  const key = (name, text) => el("span", { class: `scene-key calibrate-key-${name}` }, text);
  const [now, missing, surface] = [key("now", "Now"), key("missing", "Missing"), key("shell", "")];
  const legend = [key("points", "Collected"), now, missing, surface];
  const element = el(
    "figure",
    { class: "card calibrate-cloud" },
    space.canvas,
    ...(hasShell ? [map.canvas] : []),
    el("figcaption", { class: "muted" }, ...legend),
  );

  let cloud = arrange([], null, kind);
  let isCollecting = true;
  let [wanted, fetched, due] = ["", "", 0];

  async function fetchPoints() {
    const asked = wanted;
    due = Infinity;
    // The state reports a calibration that has gone, or a server that has; until then, ask again.
    const answer = await call("calibration-points", { sensor }).catch(() => null);
    due = performance.now() + PAUSE;
    if (!answer) return;
    fetched = asked;
    const fitted = hasShell ? shellOf(answer.fit) : null;
    cloud = arrange(answer.points, fitted ?? (hasShell ? estimateShell(answer.points) : null), kind);
    const size = `${cloud.radius.toPrecision(3)} ${instrument.unit}`;
    setText(surface, fitted ? "Fitted ellipsoid" : cloud.shell ? "Rough sphere" : `Radius of ${size}`);
    onFit(answer.fit);
  }

  const stop = animate(() => {
    if (wanted !== fetched && performance.now() >= due) void fetchPoints();
    const reading = (isCollecting && historyOf(sensor)?.latest(input, 3)) || null;
    now.hidden = !reading;
    missing.hidden = !cloud.shell;
    surface.hidden = !fetched;
    const inputs = [cloud, String(reading)];
    space.paint([...inputs, camera.azimuth, camera.elevation], (sheet) =>
      drawCloud(sheet, camera, cloud, reading),
    );
    map.paint(inputs, (sheet) => drawMap(sheet, cloud, reading));
  });

  return {
    element,
    /** @param {Calibration} calibration */
    update({ points, fit, error }) {
      isCollecting = !fit && !error;
      wanted = `${points} ${isCollecting}`;
    },
    close() {
      stop();
      space.close();
      map.close();
    },
  };
}
