//! The numbers of the C interface. They are literals so that binding generators can read them;
//! tests hold them to the core's.

/// The first part of this header's version. lpms_version() gives that of the loaded library.
pub const LPMS_VERSION_MAJOR: i32 = 0;
/// Its second part.
pub const LPMS_VERSION_MINOR: i32 = 1;
/// Its third part.
pub const LPMS_VERSION_PATCH: i32 = 0;
/// All three for `#if`, with two digits for each of the last two: 1.2.3 is 10203.
pub const LPMS_VERSION_NUMBER: i32 = 100;

/// Success.
pub const LPMS_OK: i32 = 0;
/// An argument is missing or out of range.
pub const LPMS_ERROR_INVALID_ARGUMENT: i32 = 1;
/// The address or one of its options is not understood.
pub const LPMS_ERROR_INVALID_ADDRESS: i32 = 2;
/// The handle is closed, or was never open.
pub const LPMS_ERROR_CLOSED: i32 = 3;
/// This sensor, link or system cannot do what was asked.
pub const LPMS_ERROR_UNSUPPORTED: i32 = 4;
/// The library has a defect; please report it.
pub const LPMS_ERROR_INTERNAL: i32 = 5;
/// The caller cancelled the operation.
pub const LPMS_ERROR_CANCELLED: i32 = 6;
/// The call can do lasting harm, and was not confirmed.
pub const LPMS_ERROR_NOT_CONFIRMED: i32 = 7;
/// The port, sensor or file does not exist.
pub const LPMS_ERROR_NOT_FOUND: i32 = 10;
/// Several sensors match the address.
pub const LPMS_ERROR_AMBIGUOUS: i32 = 11;
/// Another program or handle holds the port, or an operation is running on the sensor.
pub const LPMS_ERROR_BUSY: i32 = 12;
/// The user may not open the port or file.
pub const LPMS_ERROR_PERMISSION_DENIED: i32 = 13;
/// The port opened, but nothing was heard on it.
pub const LPMS_ERROR_SILENT: i32 = 14;
/// The device on the port does not speak LPBUS.
pub const LPMS_ERROR_NOT_LPMS: i32 = 15;
/// The device speaks LPBUS, but its generation could not be told safely.
pub const LPMS_ERROR_UNIDENTIFIED: i32 = 16;
/// The sensor did not answer in time.
pub const LPMS_ERROR_TIMEOUT: i32 = 20;
/// The sensor refused a request.
pub const LPMS_ERROR_REFUSED: i32 = 21;
/// The sensor's data contradicts its configuration or the protocol.
pub const LPMS_ERROR_PROTOCOL: i32 = 22;
/// The link to the sensor is gone.
pub const LPMS_ERROR_DISCONNECTED: i32 = 23;
/// A replay has delivered its last sample.
pub const LPMS_ERROR_END_OF_DATA: i32 = 24;
/// The CAN controller has left the bus after too many errors.
pub const LPMS_ERROR_BUS_OFF: i32 = 25;
/// The CAN interface is down.
pub const LPMS_ERROR_INTERFACE_DOWN: i32 = 26;
/// The operating system failed to read or write.
pub const LPMS_ERROR_IO: i32 = 30;
/// A file's content is not understood.
pub const LPMS_ERROR_BAD_FILE: i32 = 31;
/// An input is past a stated limit of size.
pub const LPMS_ERROR_TOO_LARGE: i32 = 32;
/// The file exists, and is not overwritten unasked.
pub const LPMS_ERROR_ALREADY_EXISTS: i32 = 33;
/// The sensor moved, or did not move, as a calibration needs.
pub const LPMS_ERROR_BAD_MEASUREMENT: i32 = 40;

/// A timeout that never runs out.
pub const LPMS_WAIT_FOREVER: i32 = -1;
/// A timeout for opening that covers the search of every baud rate.
pub const LPMS_DEFAULT_OPEN_TIMEOUT_MS: i32 = 10000;

/// A sample has `gyr`.
pub const LPMS_FIELD_GYR: u32 = 1 << 0;
/// A sample has `acc`.
pub const LPMS_FIELD_ACC: u32 = 1 << 1;
/// A sample has `mag`.
pub const LPMS_FIELD_MAG: u32 = 1 << 2;
/// A sample has `gyr_raw`.
pub const LPMS_FIELD_GYR_RAW: u32 = 1 << 3;
/// A sample has `acc_raw`.
pub const LPMS_FIELD_ACC_RAW: u32 = 1 << 4;
/// A sample has `mag_raw`.
pub const LPMS_FIELD_MAG_RAW: u32 = 1 << 5;
/// A sample has `quat`.
pub const LPMS_FIELD_QUAT: u32 = 1 << 6;
/// A sample has `euler`.
pub const LPMS_FIELD_EULER: u32 = 1 << 7;
/// A sample has `lin_acc`.
pub const LPMS_FIELD_LIN_ACC: u32 = 1 << 8;
/// A sample has `ang_vel`.
pub const LPMS_FIELD_ANG_VEL: u32 = 1 << 9;
/// A sample has `pressure`.
pub const LPMS_FIELD_PRESSURE: u32 = 1 << 10;
/// A sample has `altitude`.
pub const LPMS_FIELD_ALTITUDE: u32 = 1 << 11;
/// A sample has `temperature`.
pub const LPMS_FIELD_TEMPERATURE: u32 = 1 << 12;
/// A sample has `heave`.
pub const LPMS_FIELD_HEAVE: u32 = 1 << 13;

/// The accelerometer is at the end of its range, so the true value may be larger.
pub const LPMS_FLAG_ACC_CLIPPED: u32 = 1 << 0;
/// The gyro is at the end of its range.
pub const LPMS_FLAG_GYR_CLIPPED: u32 = 1 << 1;
/// The magnetic field has not the strength that it had, or none that the Earth's has.
pub const LPMS_FLAG_MAG_DISTURBED: u32 = 1 << 2;

/// The sensor is in stream mode.
pub const LPMS_STATUS_STREAMING: u32 = 1 << 0;
/// The sensor is measuring its gyro bias.
pub const LPMS_STATUS_GYR_CALIBRATING: u32 = 1 << 1;
/// The sensor is calibrating its magnetometer.
pub const LPMS_STATUS_MAG_CALIBRATING: u32 = 1 << 2;
/// The sensor is measuring the magnetic reference.
pub const LPMS_STATUS_REFERENCE_CALIBRATING: u32 = 1 << 3;
/// The gyro failed to start or has stopped answering.
pub const LPMS_STATUS_GYR_FAILED: u32 = 1 << 4;
/// The accelerometer failed to start or has stopped answering.
pub const LPMS_STATUS_ACC_FAILED: u32 = 1 << 5;
/// The magnetometer failed to start or has stopped answering.
pub const LPMS_STATUS_MAG_FAILED: u32 = 1 << 6;
/// No barometer answered, which is normal where none is fitted.
pub const LPMS_STATUS_NO_BAROMETER: u32 = 1 << 7;
/// A write to flash failed.
pub const LPMS_STATUS_FLASH_FAILED: u32 = 1 << 8;
/// A change of baud rate failed.
pub const LPMS_STATUS_BAUD_CHANGE_FAILED: u32 = 1 << 9;
/// A change of sample rate failed.
pub const LPMS_STATUS_RATE_CHANGE_FAILED: u32 = 1 << 10;
/// The self-test is on.
pub const LPMS_STATUS_SELF_TEST: u32 = 1 << 11;

/// Looking for the sensor and reading its configuration.
pub const LPMS_STATE_CONNECTING: i32 = 0;
/// Samples are arriving.
pub const LPMS_STATE_STREAMING: i32 = 1;
/// The caller has stopped the stream.
pub const LPMS_STATE_PAUSED: i32 = 2;
/// The link or file has ended for good; reading gives the reason once the queue is empty.
pub const LPMS_STATE_ENDED: i32 = 3;
/// Another thread is closing the handle.
pub const LPMS_STATE_CLOSED: i32 = 4;
/// The link closed or fell silent, and the library is looking for the sensor.
pub const LPMS_STATE_RECONNECTING: i32 = 5;

/// The protocol or file format settles a correction.
pub const LPMS_BASIS_PROTOCOL: i32 = 0;
/// A correction is the model's default, which the data has not yet confirmed or refuted.
pub const LPMS_BASIS_MODEL: i32 = 1;
/// The data settled a correction.
pub const LPMS_BASIS_DATA: i32 = 2;
/// The caller chose a correction.
pub const LPMS_BASIS_USER: i32 = 3;

/// Nothing suggests an LPMS, although a sensor can be wired to any port.
pub const LPMS_LIKELIHOOD_UNKNOWN: i32 = 0;
/// The port has a USB bridge that LPMS sensors use, as many other devices do.
pub const LPMS_LIKELIHOOD_POSSIBLE: i32 = 1;
/// The port's USB serial number or product name says LPMS.
pub const LPMS_LIKELIHOOD_CERTAIN: i32 = 2;

/// A column of `double`.
pub const LPMS_SCALAR_F64: i32 = 0;
/// A column of `uint32_t`.
pub const LPMS_SCALAR_U32: i32 = 1;
/// A column of `float`.
pub const LPMS_SCALAR_F32: i32 = 2;

/// Log level: a failure that no call can return.
pub const LPMS_LOG_ERROR: i32 = 1;
/// Log level: something that the user should look into.
pub const LPMS_LOG_WARN: i32 = 2;
/// Log level: a notable event.
pub const LPMS_LOG_INFO: i32 = 3;
/// Log level: a step of the driver.
pub const LPMS_LOG_DEBUG: i32 = 4;
/// Log level: the finest detail.
pub const LPMS_LOG_TRACE: i32 = 5;

/// A setting that is on or off.
pub const LPMS_KIND_SWITCH: i32 = 0;
/// A setting that is a whole number.
pub const LPMS_KIND_INTEGER: i32 = 1;
/// A setting that is a number.
pub const LPMS_KIND_NUMBER: i32 = 2;
/// A setting that is one of its allowed words.
pub const LPMS_KIND_WORD: i32 = 3;
/// A setting that is any of its allowed words, in any order.
pub const LPMS_KIND_WORD_SET: i32 = 4;
/// A setting that is `count` of its allowed words, whose order matters.
pub const LPMS_KIND_WORD_LIST: i32 = 5;
/// A setting of three numbers: x, y, z.
pub const LPMS_KIND_VECTOR: i32 = 6;
/// A setting of nine numbers: 3 x 3, row by row.
pub const LPMS_KIND_MATRIX: i32 = 7;
/// A setting that is free text.
pub const LPMS_KIND_TEXT: i32 = 8;

/// A choice of the user's.
pub const LPMS_ROLE_SETTING: i32 = 0;
/// Measured for this one sensor, often at the factory. Back it up before changing it.
pub const LPMS_ROLE_CALIBRATION: i32 = 1;
/// Read-only.
pub const LPMS_ROLE_FACT: i32 = 2;

/// A change acts at once, until the power is cut, unless it is saved.
pub const LPMS_EFFECT_IMMEDIATE: i32 = 0;
/// A change reads back at once, but to be sure that it acts, save it and reboot the sensor.
pub const LPMS_EFFECT_AFTER_REBOOT: i32 = 1;

/// A value is on or off: 1 or 0 in `numbers`.
pub const LPMS_VALUE_SWITCH: i32 = 0;
/// A value is the first of `numbers`.
pub const LPMS_VALUE_NUMBER: i32 = 1;
/// A value is a word or free text, in `text`.
pub const LPMS_VALUE_TEXT: i32 = 2;
/// A value is words, joined by commas in `text`.
pub const LPMS_VALUE_WORDS: i32 = 3;
/// A value is a vector or a matrix, in `numbers`.
pub const LPMS_VALUE_NUMBERS: i32 = 4;

/// Zeroes roll and pitch: the sensor is mounted at a tilt on an object that is now level.
pub const LPMS_OFFSET_OBJECT: i32 = 0;
/// Zeroes yaw.
pub const LPMS_OFFSET_HEADING: i32 = 1;
/// Zeroes all three angles.
pub const LPMS_OFFSET_ALIGNMENT: i32 = 2;

/// Hard and soft iron, from turning the sensor every way.
pub const LPMS_PROCEDURE_MAGNETOMETER: i32 = 0;
/// Hard iron and a scale for each axis, from the extremes of the field.
pub const LPMS_PROCEDURE_MAG_MIN_MAX: i32 = 1;
/// Hard and soft iron in the plane, from a vehicle's level circle.
pub const LPMS_PROCEDURE_MAG_PLANAR: i32 = 2;
/// The direction and strength of the undisturbed field, at rest.
pub const LPMS_PROCEDURE_MAG_REFERENCE: i32 = 3;
/// The magnetometer's rotation against the accelerometer.
pub const LPMS_PROCEDURE_MAG_ALIGNMENT: i32 = 4;
/// The magnetometer's matrix and offset, from known coil fields. It has no guided form.
pub const LPMS_PROCEDURE_MAG_COILS: i32 = 5;
/// The accelerometer's matrix and offset, from rests in several poses.
pub const LPMS_PROCEDURE_ACCELEROMETER: i32 = 6;
/// What the gyro reads at rest.
pub const LPMS_PROCEDURE_GYRO_BIAS: i32 = 7;
/// The gyro's matrix, from a rate table with each axis up in turn.
pub const LPMS_PROCEDURE_GYRO_ALIGNMENT: i32 = 8;
/// The address option `mount`, from a level pose and one with the body's front raised.
pub const LPMS_PROCEDURE_MOUNT: i32 = 9;
/// The address option `mount`, from a vehicle that stands and then drives off straight.
pub const LPMS_PROCEDURE_MOUNT_DRIVE: i32 = 10;

/// An image of the program that the sensor runs.
pub const LPMS_TARGET_FIRMWARE: i32 = 0;
/// An image of the program that installs firmware, which the vendor calls the IAP.
pub const LPMS_TARGET_BOOTLOADER: i32 = 1;

/// Leave the sensor's settings as they are.
pub const LPMS_RESTORE_SKIP_SETTINGS: u32 = 1 << 0;
/// Leave the sensor's calibration as it is, as when copying settings to another sensor.
pub const LPMS_RESTORE_SKIP_CALIBRATION: u32 = 1 << 1;
/// Write the calibration even though it was measured on another sensor, or nothing shows on which.
pub const LPMS_RESTORE_FOREIGN_CALIBRATION: u32 = 1 << 2;

/// The first samples have come.
pub const LPMS_EVENT_CONNECTED: i32 = 0;
/// The link closed or fell silent, and the library is looking for the sensor.
pub const LPMS_EVENT_DISCONNECTED: i32 = 1;
/// The same sensor is back, with the caller's settings.
pub const LPMS_EVENT_RECONNECTED: i32 = 2;
/// Another sensor answered in its place, and was left alone.
pub const LPMS_EVENT_DIFFERENT_SENSOR: i32 = 3;
/// Its clock restarted unasked, as after a reboot; the caller's settings are applied again.
pub const LPMS_EVENT_REBOOTED: i32 = 4;
/// Its clock was set to zero, by a command or the hardware trigger.
pub const LPMS_EVENT_TIME_RESET: i32 = 5;
/// The caller changed settings.
pub const LPMS_EVENT_SETTINGS_CHANGED: i32 = 6;
/// The caller stopped the stream.
pub const LPMS_EVENT_PAUSED: i32 = 7;
/// The caller started it again.
pub const LPMS_EVENT_RESUMED: i32 = 8;
/// The link or file has ended for good.
pub const LPMS_EVENT_ENDED: i32 = 9;
/// Its data cannot be right, as when it repeats, stands still or contradicts itself.
pub const LPMS_EVENT_IMPLAUSIBLE: i32 = 10;
/// Its calibration was about to change, so the earlier one was written to a file.
pub const LPMS_EVENT_BACKED_UP: i32 = 11;
/// Its battery has fallen to 15 % or less.
pub const LPMS_EVENT_BATTERY_LOW: i32 = 12;
