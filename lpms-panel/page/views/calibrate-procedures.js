/** What the user needs to know about each guided calibration. */

/**
 * @typedef {object} Instrument
 * @property {string} unit
 * @property {number} decimals
 * @property {number} leastRadius The smallest reach of its cloud of points, in that unit.
 */
/**
 * @typedef {object} Procedure
 * @property {string} name As the library spells it.
 * @property {string} title
 * @property {string} summary
 * @property {string[]} steps What to prepare and do.
 * @property {Instrument} instrument
 * @property {string} input The output whose points are collected.
 * @property {string} writes The settings that applying changes.
 * @property {string} simulator The options of a simulated sensor that goes through the motions.
 * @property {"shell" | "ring"} [shape] What the points lie on, around the hard iron.
 * @property {boolean} [replacesFactory]
 * @property {boolean} [onlyMeasures] It corrects no reading, so there is no before and after.
 * @property {string} [onBoard] How generation 3 does it; absent if it cannot.
 */

const MAG = { unit: "µT", decimals: 2, leastRadius: 40 };
const ACC = { unit: "m/s²", decimals: 3, leastRadius: 9.81 };
const GYR = { unit: "rad/s", decimals: 4, leastRadius: 0.02 };

const CLEAR = "Mount the sensor as it will be used, and move away from iron, magnets and motors.";
const SPHERE = "motion=sphere&hard_iron=12,-7,20&wild=0.03";
const STILL = "motion=still&gyro_bias=0.02,0,0";

/** @type {Procedure[]} The everyday ones first. */
export const PROCEDURES = [
  {
    name: "magnetometer",
    title: "Magnetometer",
    summary: "Hard and soft iron, from an ellipsoid. Do this whenever the heading is off.",
    steps: [
      CLEAR,
      "Turn it slowly about all three axes, upside down too.",
      "Steer the marker into the shaded directions until it ends by itself.",
    ],
    instrument: MAG,
    input: "mag_raw",
    writes: "soft_iron, hard_iron and field_strength, and replaces an earlier alignment",
    simulator: SPHERE,
    shape: "shell",
    onBoard: "Keep turning it at the end, while its result is checked.",
  },
  {
    name: "gyro_bias",
    title: "Gyroscope bias",
    summary: "What the gyroscope reads at rest. Do this if the orientation drifts.",
    steps: ["Let the sensor warm up on a steady surface.", "Do not touch it until it is done."],
    instrument: GYR,
    input: "gyr_raw",
    writes: "gyr_bias",
    simulator: STILL,
    replacesFactory: true,
    onBoard: "Once it lies still it measures for 6 s, and its result is checked.",
  },
  {
    name: "mag_planar",
    title: "Vehicle compass",
    summary: "Hard and soft iron in the level plane, for what cannot be turned over.",
    steps: [
      "Mount the sensor with any one axis vertical.",
      "Turn slowly through a full circle on level ground, without tilting.",
    ],
    instrument: MAG,
    input: "mag_raw",
    writes: "soft_iron and hard_iron, and leaves the vertical axis uncalibrated",
    simulator: "motion=spin&distortion=0&hard_iron=12,-7,0",
    shape: "ring",
  },
  {
    name: "mag_min_max",
    title: "Field extremes",
    summary: "Hard iron and each axis's gain, from the least and greatest readings.",
    steps: [CLEAR, "Turn it through all directions, with both ends of each axis along the field."],
    instrument: MAG,
    input: "mag_raw",
    writes: "soft_iron, hard_iron and field_strength, and replaces an earlier alignment",
    simulator: SPHERE,
    shape: "shell",
  },
  {
    name: "mag_alignment",
    title: "Field alignment",
    summary: "The rotation between the magnetic and the acceleration axes.",
    steps: [
      "Calibrate the accelerometer and the magnetometer first.",
      "Turn the sensor slowly about all three axes, pausing in many poses.",
    ],
    instrument: MAG,
    input: "mag",
    writes: "soft_iron",
    simulator: "motion=sphere",
  },
  {
    name: "mag_reference",
    title: "Field reference",
    summary: "The direction and strength of the field where the sensor works.",
    steps: ["Calibrate the magnetometer first.", "Leave the sensor at rest, away from iron."],
    instrument: MAG,
    input: "mag",
    writes: "mag_reference and field_strength",
    simulator: STILL,
    onlyMeasures: true,
  },
  {
    name: "accelerometer",
    title: "Accelerometer",
    summary: "Bias, gain and alignment, from rests in several poses.",
    steps: [
      "Rest it for a few seconds in one pose after another, propped up rather than held.",
      "About ten poses of any kind serve. Six do if they are its faces, flat on a level surface.",
    ],
    instrument: ACC,
    input: "acc_raw",
    writes: "acc_matrix and acc_bias",
    simulator: "motion=faces",
    replacesFactory: true,
  },
  {
    name: "gyro_alignment",
    title: "Gyroscope alignment",
    summary: "Gain and alignment, on a rate table of known speed.",
    steps: [
      "Begin with the table at rest, or the bias becomes 0.",
      "Run the table for a few seconds with each axis up.",
    ],
    instrument: GYR,
    input: "gyr_raw",
    writes: "gyr_matrix and gyr_bias",
    simulator: "motion=table",
    replacesFactory: true,
  },
];

/**
 * Whether a sensor computes and applies its calibrations itself.
 * @param {import("../types.js").Source} source
 */
export const calibratesItself = (source) => source.calibrates_itself ?? false;

export const NO_UNDO =
  "Nothing takes back a result that the sensor has applied. " +
  "If you cancel or it fails, cycle the sensor's power before you save.";
