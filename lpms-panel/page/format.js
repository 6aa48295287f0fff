/** Numbers, units and messages as people read them. */

/** @type {Record<string, string>} */
const UNIT_SIGNS = { uT: "µT", "m/s^2": "m/s²", degC: "°C", "deg/s": "°/s" };

/** @param {string} unit As the library spells it, in ASCII. */
export function unitSign(unit) {
  return UNIT_SIGNS[unit] ?? unit;
}

/** @param {number} count */
export function formatCount(count) {
  return count.toLocaleString("en-US");
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  const units = ["bytes", "KiB", "MiB", "GiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  const size = bytes / 1024 ** power;
  return `${Number(size.toFixed(size < 100 ? 1 : 0))} ${units[power]}`;
}

/**
 * As 1:05, or 2:01:05 from one hour on.
 * @param {number} seconds
 */
export function formatDuration(seconds) {
  const whole = Math.floor(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const pad = (/** @type {number} */ part) => String(part).padStart(2, "0");
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

/** @param {string} name In snake_case. */
export function titleOf(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** @type {Record<string, string>} The library's short words, and whole names that need other words. */
const SPELT_OUT = {
  acc: "accelerometer",
  gyr: "gyro",
  mag: "magnetometer",
  can: "CAN",
  uart: "UART",
  baud: "baud rate",
  bits: "bits per value",
  id: "bus id",
  rate: "sample rate",
  autocalibration: "automatic calibration",
  can_start_id: "CAN start identifier",
  lin_acc_compensation: "linear acceleration compensation",
  mag_reference: "direction of the local field",
};

/** @param {string} name A setting's, such as `acc_range`. */
export function settingTitle(name) {
  const words = name.split("_").map((word) => SPELT_OUT[word] ?? word);
  return titleOf(SPELT_OUT[name] ?? words.join(" "));
}

/**
 * A message of the library's as a sentence. One that starts with a name, such as `walk.csv`, keeps its case.
 * @param {string} message
 */
export function sentence(message) {
  const text = message
    .replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase())
    .replace(/`([^`]*)`/g, "“$1”");
  return /[.?!]$/.test(text) ? text : `${text}.`;
}
