/** Writing a sensor's settings to its flash. */

import { ApiError, call } from "./api.js";
import { confirmDialog } from "./dom.js";
import { sentence } from "./format.js";

/**
 * Asks first if the server finds that this would replace calibration.
 * @param {number} sensor
 * @returns {Promise<boolean>} False if the user declined.
 */
export async function saveToFlash(sensor) {
  try {
    await call("save", { sensor });
  } catch (error) {
    if (!(error instanceof ApiError && error.kind === "not_confirmed")) throw error;
    const question = { title: "Save the calibration?", body: sentence(error.message), action: "Save" };
    if (!(await confirmDialog(question))) return false;
    await call("save", { sensor, confirm: true });
  }
  return true;
}
