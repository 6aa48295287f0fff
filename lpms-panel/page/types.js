/** The shapes of what the server sends. A number that is not known arrives as null. */

/**
 * @typedef {{kind: string, message: string}} Failure
 * @typedef {{name: string, unit: string, elements: string[], index: number}} Column
 * @typedef {{name: string, description: string}} Model
 */

/**
 * @typedef {object} About
 * @property {string} version
 * @property {string} folder Where the server keeps recordings, backups and firmware.
 * @property {Column[]} columns
 * @property {number} rowWidth
 * @property {Model[]} models What the simulator can be.
 * @property {string[]} procedures
 * @property {{name: string, joint: string, parent: number | null, angles: string[]}[]} segments Of a body.
 * @property {Record<FileKind, number>} limits The largest uploads, in bytes.
 */

/**
 * @typedef {object} Info
 * @property {string} model
 * @property {number} generation
 * @property {string} firmware
 * @property {string} serial_number
 * @property {number} sensor_id
 * @property {number} baud
 * @property {number | null} rate As set, in Hz.
 * @property {string[]} fields
 * @property {boolean} calibrated
 */

/**
 * @typedef {object} Stats
 * @property {number | null} rate As measured, in Hz.
 * @property {number} received
 * @property {number} lost
 * @property {number} bad_frames
 * @property {number} reconnects
 */

/**
 * @typedef {object} Fit
 * @property {number[]} matrix Row by row.
 * @property {number[]} offset
 * @property {number | null} strength
 * @property {number[] | null} reference
 * @property {number | null} residual_before
 * @property {number | null} residual_after
 * @property {number | null} coverage
 * @property {number} points
 * @property {number} outliers
 * @property {string[]} undetermined What an accelerometer's poses leave open, such as "gain_x".
 */

/**
 * @typedef {object} Calibration
 * @property {string} procedure
 * @property {string} instruction
 * @property {number} fraction
 * @property {number | null} coverage
 * @property {number} points
 * @property {Fit | null} fit
 * @property {boolean} applied
 * @property {boolean} saved
 * @property {Failure | null} error
 */

/** @typedef {{stage: string, fraction: number, done: boolean, error: Failure | null}} Operation */

/**
 * @typedef {object} Source A connected sensor, or one of an open recording.
 * @property {number} id
 * @property {string} address
 * @property {string} label The remembered label, or else the model, or else the address.
 * @property {"live" | "playback"} kind
 * @property {string | null} [segment] The part of a body that it is named after.
 * @property {string} state
 * @property {Failure | null} error
 * @property {Info | null} info
 * @property {Stats} stats
 * @property {number | null} battery In percent.
 * @property {string[]} unsaved Names of settings, "offset", and calibrations that the sensor keeps to itself.
 * @property {string[]} [forgotten] What was unsaved when it restarted, and is gone.
 * @property {string | null} [identity] What tells it from other sensors.
 * @property {string | null} [stranger] The other sensor that answered in its place.
 * @property {string[] | null} [procedures] The calibrations that it has.
 * @property {boolean} [absent] Whether its recording has no recent sample at the present position.
 * @property {boolean} [recorded] Whether the running recording holds it.
 * @property {Operation | null} operation
 * @property {Calibration | null} calibration
 * @property {boolean} [calibrates_itself] Whether it applies a result without being asked.
 */

/**
 * @typedef {{address: string, label: string | null, identity?: string | null}} Remembered
 * @typedef {{sensor: number, time: number, kind: string, message: string}} SensorEvent
 * @typedef {{time: number, duration: number, lost: number}} Gap
 */

/**
 * @typedef {object} Recording
 * @property {string} file
 * @property {number} samples
 * @property {number} lost
 * @property {number} dropped
 * @property {number} seconds
 * @property {Failure | null} error
 */

/**
 * @typedef {object} Playback Times are in seconds from the start of the file.
 * @property {string} file
 * @property {number} duration
 * @property {number} position
 * @property {boolean} playing
 * @property {number} speed
 * @property {Gap[]} gaps
 * @property {number} gapCount
 */

/**
 * @typedef {object} State
 * @property {Source[]} sensors
 * @property {Remembered[]} remembered
 * @property {SensorEvent[]} events
 * @property {Recording | null} recording
 * @property {Playback | null} playback
 */

/**
 * @typedef {object} Port
 * @property {string} address
 * @property {string} serial_number
 * @property {string} manufacturer
 * @property {string} product
 * @property {string} likelihood
 * @property {Info | null} info
 * @property {Failure | null} error
 */

/**
 * @typedef {object} SegmentPose
 * @property {number[]} quat
 * @property {number[]} position In m.
 * @property {boolean | null} missing Null without a sensor.
 * @property {(number | null)[]} angles Of its joint, in rad.
 * @property {number | null} uncertainty In rad.
 */

/**
 * @typedef {object} Capture The motion capture, now or at the playback's position.
 * @property {boolean} live
 * @property {{stage: string, instruction: string, verdict: string | null, findings: string[]}} report
 * @property {{side: string, length: number, cadence: number | null} | null} stride The last.
 * @property {{segments: SegmentPose[]} | null} pose
 * @property {number[][]} tips The far end of each segment in its own frame.
 */

/** @typedef {boolean | number | string | string[] | number[] | null} Value */

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} description
 * @property {string} unit
 * @property {string} kind
 * @property {string} role
 * @property {string} effect
 * @property {(boolean | number | string)[]} allowed
 * @property {[number, number] | null} range
 * @property {number} count
 * @property {Value} value
 * @property {boolean} unsaved
 */

/**
 * @typedef {"recording" | "backup" | "firmware"} FileKind
 * @typedef {{name: string, kind: FileKind, bytes: number, modified: number}} StoredFile
 */

export {};
