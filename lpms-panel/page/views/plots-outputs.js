/** How each output is named and scaled in a plot. */

import { DEGREES } from "../draw/space.js";
import { unitSign } from "../format.js";

/**
 * @typedef {object} Output
 * @property {string} name As in a sample.
 * @property {string} title
 * @property {string} unit The one shown.
 * @property {number} factor From a sample's unit to that.
 * @property {number} decimals
 * @property {number} leastSpan
 * @property {number} [turn]
 * @property {string[]} elements Empty for a single number.
 */

/** @type {Record<string, string | undefined>} In the order of the plots. */
const TITLES = {
  gyr: "Gyroscope",
  acc: "Accelerometer",
  mag: "Magnetometer",
  euler: "Euler angles",
  quat: "Sensor quaternion",
  host_quat: "Host quaternion",
  lin_acc: "Linear acceleration",
  ang_vel: "Angular velocity",
  gyr_raw: "Raw gyroscope",
  acc_raw: "Raw accelerometer",
  mag_raw: "Raw magnetometer",
  pressure: "Pressure",
  altitude: "Altitude",
  temperature: "Temperature",
  heave: "Heave",
};

/** @type {Record<string, Partial<Output> | undefined>} By a sample's unit. */
const UNITS = {
  "m/s^2": { decimals: 2, leastSpan: 0.5 },
  uT: { decimals: 1, leastSpan: 4 },
  rad: { unit: "degrees", factor: DEGREES, decimals: 1, turn: 360 },
  Pa: { unit: "hPa", factor: 0.01, decimals: 2, leastSpan: 0.2 },
  m: { decimals: 2, leastSpan: 0.5 },
  degC: { decimals: 1, leastSpan: 2 },
};

/** The members of a sample that say when and whose it is. */
const BOOKKEEPING = ["time", "host_time", "arrival_time", "sensor_id", "fields", "lost"];

/**
 * Every output that a row can hold. One that this page does not know gets a plain plot.
 * @param {{name: string, unit: string, elements: string[]}[]} columns
 * @returns {Output[]}
 */
export function outputsOf(columns) {
  const order = Object.keys(TITLES);
  /** @type {(name: string) => number} */
  const rank = (name) => (order.includes(name) ? order.indexOf(name) : order.length);
  return [...columns, { name: "host_quat", unit: "", elements: ["w", "x", "y", "z"] }]
    .filter(({ name }) => !BOOKKEEPING.includes(name))
    .sort((a, b) => rank(a.name) - rank(b.name))
    .map(({ name, unit, elements }) => {
      const plain = { unit: unitSign(unit), factor: 1, decimals: 3, leastSpan: 0.05 };
      return { name, elements, title: TITLES[name] ?? name, ...plain, ...UNITS[unit] };
    });
}
