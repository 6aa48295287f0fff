/** The choice of what stands for a sensor. It lasts until the page is closed. */

import { el, messageOf, toast } from "../dom.js";
import { housing, modelBody } from "../draw/bodies.js";
import { LIMITS, readObj } from "../draw/obj.js";
import { IDENTITY } from "../draw/space.js";
import { formatCount } from "../format.js";

/** Many modelling programs have +Y up; this turns it into the sensor's +Z. */
const Y_UP = [
  [1, 0, 0],
  [0, 0, -1],
  [0, 1, 0],
];

/** @type {{name: string, mesh: import("../draw/obj.js").Mesh} | null} */
let model = null;
let isYUp = false;
let body = housing;

export const currentBody = () => body;

export function modelControls() {
  const picker = el("input", { type: "file", accept: ".obj", hidden: true, "aria-label": "OBJ model" });
  const yUp = el("input", { type: "checkbox" });
  const note = el("span");
  const load = el("button", { type: "button", onclick: () => picker.click() }, "Load OBJ model…");
  const remove = el("button", { type: "button" }, "Remove model");
  const mounting = el("label", null, yUp, "Model has Y up");

  function show() {
    body = model ? modelBody(model.mesh, isYUp ? Y_UP : IDENTITY) : housing;
    remove.hidden = mounting.hidden = !model;
    yUp.checked = isYUp;
    note.textContent = model
      ? `${model.name}: ${formatCount(model.mesh.triangles.length / 3)} triangles.`
      : `An OBJ model can have up to ${LIMITS}. It stays in this browser.`;
  }

  picker.addEventListener("change", async () => {
    const file = picker.files?.[0];
    if (!file) return;
    try {
      model = { name: file.name, mesh: await readObj(file) };
      show();
    } catch (error) {
      toast(`Cannot show ${file.name}. ${messageOf(error)}`, "bad");
    }
    // Or choosing the same file again, once it is mended, would be no change.
    picker.value = "";
  });
  yUp.addEventListener("change", () => {
    isYUp = yUp.checked;
    show();
  });
  remove.addEventListener("click", () => {
    model = null;
    show();
    load.focus();
  });
  show();
  return { controls: [picker, mounting, remove, load], note };
}
