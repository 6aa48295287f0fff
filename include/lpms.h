/*
 * lpms: driver for LP-RESEARCH's LPMS motion sensors. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * These rules hold for every function that does not say otherwise.
 *
 * Results   An int32_t result is LPMS_OK or an LPMS_ERROR_ number, and lpms_last_error() then says
 *           why. Outputs are written only on success, except that a failure sets a count to 0 and
 *           a new handle to NULL.
 * Handles   A handle is a number that is never reused, not an address. One that is NULL, closed or
 *           of another type gives an error.
 * Pointers  Other pointers must not be NULL, except for a buffer of length 0. The caller owns what
 *           they point to, and the library keeps none of them.
 * Threads   Any call may come from any thread, at the same time as any other.
 * Timeouts  Milliseconds. 0 does not wait, and a negative number waits for ever.
 * Text      UTF-8 with a final NUL. What does not fit an array is cut between characters.
 * Flags     An int32_t that means yes or no is 1 or 0; as an argument, anything but 0 is yes.
 * Growth    Later releases add functions, constants, and members in place of `reserved`. Nothing
 *           here moves or changes its size or value.
 *
 * Define LPMS_NO_CALLBACKS to hide function pointers from tools that cannot parse them.
 */

#ifndef LPMS_H
#define LPMS_H

/* Generated from lpms-capi by `LPMS_BLESS=1 cargo test -p lpms-capi header`. Do not edit. */

#include <stdint.h>

/**
 * Success.
 */
#define LPMS_OK 0

/**
 * An argument is missing or out of range.
 */
#define LPMS_ERROR_INVALID_ARGUMENT 1

/**
 * The address or one of its options is not understood.
 */
#define LPMS_ERROR_INVALID_ADDRESS 2

/**
 * The handle is closed, or was never open.
 */
#define LPMS_ERROR_CLOSED 3

/**
 * This sensor, link or system cannot do what was asked.
 */
#define LPMS_ERROR_UNSUPPORTED 4

/**
 * The library has a defect; please report it.
 */
#define LPMS_ERROR_INTERNAL 5

/**
 * The caller cancelled the operation.
 */
#define LPMS_ERROR_CANCELLED 6

/**
 * The call can do lasting harm, and was not confirmed.
 */
#define LPMS_ERROR_NOT_CONFIRMED 7

/**
 * The port, sensor or file does not exist.
 */
#define LPMS_ERROR_NOT_FOUND 10

/**
 * Several sensors match the address.
 */
#define LPMS_ERROR_AMBIGUOUS 11

/**
 * Another program or handle holds the port, or an operation is running on the sensor.
 */
#define LPMS_ERROR_BUSY 12

/**
 * The user may not open the port or file.
 */
#define LPMS_ERROR_PERMISSION_DENIED 13

/**
 * The port opened, but nothing was heard on it.
 */
#define LPMS_ERROR_SILENT 14

/**
 * The device on the port does not speak LPBUS.
 */
#define LPMS_ERROR_NOT_LPMS 15

/**
 * The device speaks LPBUS, but its generation could not be told safely.
 */
#define LPMS_ERROR_UNIDENTIFIED 16

/**
 * The sensor did not answer in time.
 */
#define LPMS_ERROR_TIMEOUT 20

/**
 * The sensor refused a request.
 */
#define LPMS_ERROR_REFUSED 21

/**
 * The sensor's data contradicts its configuration or the protocol.
 */
#define LPMS_ERROR_PROTOCOL 22

/**
 * The link to the sensor is gone.
 */
#define LPMS_ERROR_DISCONNECTED 23

/**
 * A replay has delivered its last sample.
 */
#define LPMS_ERROR_END_OF_DATA 24

/**
 * The CAN controller has left the bus after too many errors.
 */
#define LPMS_ERROR_BUS_OFF 25

/**
 * The CAN interface is down.
 */
#define LPMS_ERROR_INTERFACE_DOWN 26

/**
 * The operating system failed to read or write.
 */
#define LPMS_ERROR_IO 30

/**
 * A file's content is not understood.
 */
#define LPMS_ERROR_BAD_FILE 31

/**
 * An input is past a stated limit of size.
 */
#define LPMS_ERROR_TOO_LARGE 32

/**
 * The file exists, and is not overwritten unasked.
 */
#define LPMS_ERROR_ALREADY_EXISTS 33

/**
 * The sensor moved, or did not move, as a calibration needs.
 */
#define LPMS_ERROR_BAD_MEASUREMENT 40

/**
 * A timeout that never runs out.
 */
#define LPMS_WAIT_FOREVER -1

/**
 * A timeout for opening that covers the search of every baud rate.
 */
#define LPMS_DEFAULT_OPEN_TIMEOUT_MS 10000

/**
 * A sample has `gyr`.
 */
#define LPMS_FIELD_GYR (1 << 0)

/**
 * A sample has `acc`.
 */
#define LPMS_FIELD_ACC (1 << 1)

/**
 * A sample has `mag`.
 */
#define LPMS_FIELD_MAG (1 << 2)

/**
 * A sample has `gyr_raw`.
 */
#define LPMS_FIELD_GYR_RAW (1 << 3)

/**
 * A sample has `acc_raw`.
 */
#define LPMS_FIELD_ACC_RAW (1 << 4)

/**
 * A sample has `mag_raw`.
 */
#define LPMS_FIELD_MAG_RAW (1 << 5)

/**
 * A sample has `quat`.
 */
#define LPMS_FIELD_QUAT (1 << 6)

/**
 * A sample has `euler`.
 */
#define LPMS_FIELD_EULER (1 << 7)

/**
 * A sample has `lin_acc`.
 */
#define LPMS_FIELD_LIN_ACC (1 << 8)

/**
 * A sample has `ang_vel`.
 */
#define LPMS_FIELD_ANG_VEL (1 << 9)

/**
 * A sample has `pressure`.
 */
#define LPMS_FIELD_PRESSURE (1 << 10)

/**
 * A sample has `altitude`.
 */
#define LPMS_FIELD_ALTITUDE (1 << 11)

/**
 * A sample has `temperature`.
 */
#define LPMS_FIELD_TEMPERATURE (1 << 12)

/**
 * A sample has `heave`.
 */
#define LPMS_FIELD_HEAVE (1 << 13)

/**
 * The sensor is in stream mode.
 */
#define LPMS_STATUS_STREAMING (1 << 0)

/**
 * The sensor is measuring its gyro bias.
 */
#define LPMS_STATUS_GYR_CALIBRATING (1 << 1)

/**
 * The sensor is calibrating its magnetometer.
 */
#define LPMS_STATUS_MAG_CALIBRATING (1 << 2)

/**
 * The sensor is measuring the magnetic reference.
 */
#define LPMS_STATUS_REFERENCE_CALIBRATING (1 << 3)

/**
 * The gyro failed to start or has stopped answering.
 */
#define LPMS_STATUS_GYR_FAILED (1 << 4)

/**
 * The accelerometer failed to start or has stopped answering.
 */
#define LPMS_STATUS_ACC_FAILED (1 << 5)

/**
 * The magnetometer failed to start or has stopped answering.
 */
#define LPMS_STATUS_MAG_FAILED (1 << 6)

/**
 * No barometer answered, which is normal where none is fitted.
 */
#define LPMS_STATUS_NO_BAROMETER (1 << 7)

/**
 * A write to flash failed.
 */
#define LPMS_STATUS_FLASH_FAILED (1 << 8)

/**
 * A change of baud rate failed.
 */
#define LPMS_STATUS_BAUD_CHANGE_FAILED (1 << 9)

/**
 * A change of sample rate failed.
 */
#define LPMS_STATUS_RATE_CHANGE_FAILED (1 << 10)

/**
 * The self-test is on.
 */
#define LPMS_STATUS_SELF_TEST (1 << 11)

/**
 * Looking for the sensor and reading its configuration.
 */
#define LPMS_STATE_CONNECTING 0

/**
 * Samples are arriving.
 */
#define LPMS_STATE_STREAMING 1

/**
 * The caller has stopped the stream.
 */
#define LPMS_STATE_PAUSED 2

/**
 * The link or file has ended for good; reading gives the reason once the queue is empty.
 */
#define LPMS_STATE_ENDED 3

/**
 * Another thread is closing the handle.
 */
#define LPMS_STATE_CLOSED 4

/**
 * The link closed or fell silent, and the library is looking for the sensor.
 */
#define LPMS_STATE_RECONNECTING 5

/**
 * The protocol or file format settles a correction.
 */
#define LPMS_BASIS_PROTOCOL 0

/**
 * A correction is the model's default, which the data has not yet confirmed or refuted.
 */
#define LPMS_BASIS_MODEL 1

/**
 * The data settled a correction.
 */
#define LPMS_BASIS_DATA 2

/**
 * The caller chose a correction.
 */
#define LPMS_BASIS_USER 3

/**
 * Nothing suggests an LPMS, although a sensor can be wired to any port.
 */
#define LPMS_LIKELIHOOD_UNKNOWN 0

/**
 * The port has a USB bridge that LPMS sensors use, as many other devices do.
 */
#define LPMS_LIKELIHOOD_POSSIBLE 1

/**
 * The port's USB serial number or product name says LPMS.
 */
#define LPMS_LIKELIHOOD_CERTAIN 2

/**
 * A column of `double`.
 */
#define LPMS_SCALAR_F64 0

/**
 * A column of `uint32_t`.
 */
#define LPMS_SCALAR_U32 1

/**
 * A column of `float`.
 */
#define LPMS_SCALAR_F32 2

/**
 * Log level: a failure that no call can return.
 */
#define LPMS_LOG_ERROR 1

/**
 * Log level: something that the user should look into.
 */
#define LPMS_LOG_WARN 2

/**
 * Log level: a notable event.
 */
#define LPMS_LOG_INFO 3

/**
 * Log level: a step of the driver.
 */
#define LPMS_LOG_DEBUG 4

/**
 * Log level: the finest detail.
 */
#define LPMS_LOG_TRACE 5

/**
 * A setting that is on or off.
 */
#define LPMS_KIND_SWITCH 0

/**
 * A setting that is a whole number.
 */
#define LPMS_KIND_INTEGER 1

/**
 * A setting that is a number.
 */
#define LPMS_KIND_NUMBER 2

/**
 * A setting that is one of its allowed words.
 */
#define LPMS_KIND_WORD 3

/**
 * A setting that is any of its allowed words, in any order.
 */
#define LPMS_KIND_WORD_SET 4

/**
 * A setting that is `count` of its allowed words, whose order matters.
 */
#define LPMS_KIND_WORD_LIST 5

/**
 * A setting of three numbers: x, y, z.
 */
#define LPMS_KIND_VECTOR 6

/**
 * A setting of nine numbers: 3 x 3, row by row.
 */
#define LPMS_KIND_MATRIX 7

/**
 * A setting that is free text.
 */
#define LPMS_KIND_TEXT 8

/**
 * A choice of the user's.
 */
#define LPMS_ROLE_SETTING 0

/**
 * Measured for this one sensor, often at the factory. Back it up before changing it.
 */
#define LPMS_ROLE_CALIBRATION 1

/**
 * Read-only.
 */
#define LPMS_ROLE_FACT 2

/**
 * A change acts at once, until the power is cut, unless it is saved.
 */
#define LPMS_EFFECT_IMMEDIATE 0

/**
 * A change reads back at once, but to be sure that it acts, save it and reboot the sensor.
 */
#define LPMS_EFFECT_AFTER_REBOOT 1

/**
 * A value is on or off: 1 or 0 in `numbers`.
 */
#define LPMS_VALUE_SWITCH 0

/**
 * A value is the first of `numbers`.
 */
#define LPMS_VALUE_NUMBER 1

/**
 * A value is a word or free text, in `text`.
 */
#define LPMS_VALUE_TEXT 2

/**
 * A value is words, joined by commas in `text`.
 */
#define LPMS_VALUE_WORDS 3

/**
 * A value is a vector or a matrix, in `numbers`.
 */
#define LPMS_VALUE_NUMBERS 4

/**
 * Zeroes roll and pitch: the sensor is mounted at a tilt on an object that is now level.
 */
#define LPMS_OFFSET_OBJECT 0

/**
 * Zeroes yaw.
 */
#define LPMS_OFFSET_HEADING 1

/**
 * Zeroes all three angles.
 */
#define LPMS_OFFSET_ALIGNMENT 2

/**
 * Hard and soft iron, from turning the sensor every way.
 */
#define LPMS_PROCEDURE_MAGNETOMETER 0

/**
 * Hard iron and a scale for each axis, from the extremes of the field.
 */
#define LPMS_PROCEDURE_MAG_MIN_MAX 1

/**
 * Hard and soft iron in the plane, from a vehicle's level circle.
 */
#define LPMS_PROCEDURE_MAG_PLANAR 2

/**
 * The direction and strength of the undisturbed field, at rest.
 */
#define LPMS_PROCEDURE_MAG_REFERENCE 3

/**
 * The magnetometer's rotation against the accelerometer.
 */
#define LPMS_PROCEDURE_MAG_ALIGNMENT 4

/**
 * The magnetometer's matrix and offset, from known coil fields. It has no guided form.
 */
#define LPMS_PROCEDURE_MAG_COILS 5

/**
 * The accelerometer's matrix and offset, from rests in several poses.
 */
#define LPMS_PROCEDURE_ACCELEROMETER 6

/**
 * What the gyro reads at rest.
 */
#define LPMS_PROCEDURE_GYRO_BIAS 7

/**
 * The gyro's matrix, from a rate table with each axis up in turn.
 */
#define LPMS_PROCEDURE_GYRO_ALIGNMENT 8

/**
 * An image of the program that the sensor runs.
 */
#define LPMS_TARGET_FIRMWARE 0

/**
 * An image of the program that installs firmware, which the vendor calls the IAP.
 */
#define LPMS_TARGET_BOOTLOADER 1

/**
 * Leave the sensor's settings as they are.
 */
#define LPMS_RESTORE_SKIP_SETTINGS (1 << 0)

/**
 * Leave the sensor's calibration as it is, as when copying settings to another sensor.
 */
#define LPMS_RESTORE_SKIP_CALIBRATION (1 << 1)

/**
 * Write the calibration even though it was measured on another sensor.
 */
#define LPMS_RESTORE_FOREIGN_CALIBRATION (1 << 2)

/**
 * The first samples have come.
 */
#define LPMS_EVENT_CONNECTED 0

/**
 * The link closed or fell silent, and the library is looking for the sensor.
 */
#define LPMS_EVENT_DISCONNECTED 1

/**
 * The same sensor is back, with the caller's settings.
 */
#define LPMS_EVENT_RECONNECTED 2

/**
 * Another sensor answered in its place, and was left alone.
 */
#define LPMS_EVENT_DIFFERENT_SENSOR 3

/**
 * Its clock restarted unasked, as after a reboot; the caller's settings are applied again.
 */
#define LPMS_EVENT_REBOOTED 4

/**
 * Its clock was set to zero, by a command or the hardware trigger.
 */
#define LPMS_EVENT_TIME_RESET 5

/**
 * The caller changed settings.
 */
#define LPMS_EVENT_SETTINGS_CHANGED 6

/**
 * The caller stopped the stream.
 */
#define LPMS_EVENT_PAUSED 7

/**
 * The caller started it again.
 */
#define LPMS_EVENT_RESUMED 8

/**
 * The link or file has ended for good.
 */
#define LPMS_EVENT_ENDED 9

/**
 * A guided calibration. Until it ends the sensor can be read, but other commands fail with
 * LPMS_ERROR_BUSY.
 */
typedef struct lpms_calibration lpms_calibration;

/**
 * An orientation filter for one sensor.
 */
typedef struct lpms_filter lpms_filter;

/**
 * Sensors that are waited on, timed, read and recorded together. Each keeps its own thread, so one
 * that fails never stalls the rest. They are told apart by their place, so they may share a bus id.
 */
typedef struct lpms_group lpms_group;

/**
 * A procedure that runs on a sensor's thread, such as a firmware upload. Meanwhile the sensor can
 * be read, but other commands fail with LPMS_ERROR_BUSY.
 */
typedef struct lpms_operation lpms_operation;

/**
 * The ports that lpms_list() or lpms_scan() found. It never changes.
 */
typedef struct lpms_port_list lpms_port_list;

/**
 * A recording under way, on a thread of its own. It gets every sample whether or not the sensor is read.
 */
typedef struct lpms_recorder lpms_recorder;

/**
 * The samples that lpms_load() or lpms_decode() gave. It never changes.
 */
typedef struct lpms_sample_array lpms_sample_array;

/**
 * An open sensor, simulator or replay. A thread of its own reads the link and queues the samples.
 */
typedef struct lpms_sensor lpms_sensor;

/**
 * The descriptions that lpms_settings() or lpms_sensor_settings() gave. It never changes.
 */
typedef struct lpms_setting_list lpms_setting_list;

/**
 * Every sample of a sensor or a group from now on, in a queue of its own. It takes nothing from any
 * other reader, and holds up neither a live sensor nor another reader.
 */
typedef struct lpms_subscription lpms_subscription;

/**
 * Text of any length, held by the library until the caller has copied it. It never changes.
 */
typedef struct lpms_text lpms_text;

/**
 * The timings that lpms_measure_timing() found, by ascending bus id. It never changes.
 */
typedef struct lpms_timing_list lpms_timing_list;

/**
 * Settings with their values: those that were read, or changes to be made together.
 */
typedef struct lpms_value_list lpms_value_list;

/**
 * One measurement. An output that the sensor did not send is NaN, and its bit in `fields` is clear.
 *
 * Vectors are x, y, z in the sensor's frame, as printed on its label. The world is east-north-up.
 */
typedef struct lpms_sample {
    /**
     * Seconds on the sensor's clock, with counter wrap and float rounding undone.
     */
    double time;
    /**
     * When it was measured, in Unix seconds: smooth, increasing, corrected for clock drift.
     * NaN if it comes from a file that does not say.
     */
    double host_time;
    /**
     * When its bytes were read, in Unix seconds. NaN if it comes from a file that does not say.
     */
    double arrival_time;
    /**
     * The sensor's bus id.
     */
    uint32_t sensor_id;
    /**
     * Which outputs are present, in LPMS_FIELD_ bits.
     */
    uint32_t fields;
    /**
     * Samples missing between the previous one delivered and this one, whatever the cause.
     */
    uint32_t lost;
    /**
     * Calibrated rate of turn in rad/s, right-handed.
     */
    float gyr[3];
    /**
     * Calibrated specific force in m/s^2: +9.81 on the axis that points up at rest.
     */
    float acc[3];
    /**
     * Calibrated magnetic field in microtesla.
     */
    float mag[3];
    /**
     * `gyr` before calibration, in rad/s.
     */
    float gyr_raw[3];
    /**
     * `acc` before calibration, in m/s^2.
     */
    float acc_raw[3];
    /**
     * `mag` before calibration, in microtesla.
     */
    float mag_raw[3];
    /**
     * Orientation as w, x, y, z: a Hamilton quaternion that turns sensor vectors into world vectors.
     */
    float quat[4];
    /**
     * Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`.
     */
    float euler[3];
    /**
     * `acc` less gravity, in m/s^2.
     */
    float lin_acc[3];
    /**
     * The sensor's own angular-velocity output, in rad/s.
     */
    float ang_vel[3];
    /**
     * Air pressure in Pa.
     */
    float pressure;
    /**
     * Barometric altitude in m.
     */
    float altitude;
    /**
     * Temperature in degrees Celsius.
     */
    float temperature;
    /**
     * Heave in m.
     */
    float heave;
    /**
     * The place of its sensor, from 0, in the group that read or recorded it; otherwise 0. It tells
     * apart sensors that share a `sensor_id`.
     */
    uint32_t source;
    /**
     * Room for later outputs.
     */
    uint32_t reserved[7];
} lpms_sample;

/**
 * The result of a calibration: corrected = matrix * (raw - offset).
 */
typedef struct lpms_fit {
    /**
     * Row by row.
     */
    double matrix[9];
    /**
     * In the data's unit.
     */
    double offset[3];
    /**
     * The magnetic field's strength in uT; NaN for the other instruments.
     */
    double strength;
    /**
     * The field's unit direction in east-north-up for LPMS_PROCEDURE_MAG_REFERENCE; else NaN.
     */
    double reference[3];
    /**
     * The RMS error before the correction, in the data's unit. In a guided calibration, that of
     * the calibration that the sensor had.
     */
    double residual_before;
    /**
     * The RMS error after it.
     */
    double residual_after;
    /**
     * How much of what the procedure needs the data covers, from 0 to 1.
     */
    double coverage;
    /**
     * How many points were used.
     */
    double points;
    /**
     * How many were left out as wild.
     */
    double outliers;
    /**
     * What an accelerometer's poses do not determine, so that it is not fitted: any of gain_x,
     * gain_y, gain_z, angle_xy, angle_xz, angle_yz and rotation, joined by commas.
     */
    char undetermined[64];
    /**
     * Room for later members.
     */
    double reserved[3];
} lpms_fit;

/**
 * How a guided calibration stands.
 */
typedef struct lpms_calibration_status {
    /**
     * What the user should do now, or how it ended.
     */
    char instruction[256];
    /**
     * From 0 to 1. It never falls, and is 1 only after success.
     */
    double fraction;
    /**
     * The share of the needed orientations or time that the points cover, from 0 to 1.
     */
    double coverage;
    /**
     * How many points have been collected.
     */
    double points;
    /**
     * Room for later members.
     */
    double reserved[13];
} lpms_calibration_status;

#if !defined(LPMS_NO_CALLBACKS)
/**
 * Receives one sample, which is valid until it returns. It must not throw or longjmp.
 */
typedef void (*lpms_sample_callback)(const struct lpms_sample *sample, void *user);
#endif

#if !defined(LPMS_NO_CALLBACKS)
/**
 * Receives an LPMS_LOG_ level and a message, which is valid until it returns. It must not throw
 * or longjmp.
 */
typedef void (*lpms_log_callback)(int32_t level, const char *message, void *user);
#endif

/**
 * One thing that happened to a sensor.
 */
typedef struct lpms_event {
    /**
     * The particulars, for people; may be empty.
     */
    char message[1024];
    /**
     * When it was noticed, in Unix seconds on the clock of the samples' `host_time`.
     */
    double host_time;
    /**
     * What happened: an LPMS_EVENT_ number. Later releases may add some.
     */
    int32_t kind;
    /**
     * Room for later members.
     */
    uint32_t reserved[29];
} lpms_event;

/**
 * The filter's result for one sample. Before the first usable `acc`, its numbers are NaN.
 * It is all doubles, so that lpms_fuse() can write it as a row.
 */
typedef struct lpms_estimate {
    /**
     * w, x, y, z; sensor to east-north-up, where north is magnetic.
     */
    double quat[4];
    /**
     * Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`.
     */
    double euler[3];
    /**
     * `acc` less gravity in m/s^2, sensor frame.
     */
    double lin_acc[3];
    /**
     * The gyro's bias in rad/s, sensor frame.
     */
    double bias[3];
    /**
     * The standard deviation of the orientation's error in rad, by the filter's own model. NaN in
     * the modes without a Kalman filter.
     */
    double uncertainty;
    /**
     * 1 if the sensor has been still for 1.5 s, else 0.
     */
    double at_rest;
    /**
     * 1 if the magnetic field is not what it was and heading leans on the gyro, else 0.
     */
    double mag_disturbed;
    /**
     * 0, or while the input cannot be right, a number that lpms_fusion_warning() explains.
     */
    double warning;
    /**
     * Room for later members.
     */
    double reserved[15];
} lpms_estimate;

/**
 * How far an operation has come.
 */
typedef struct lpms_progress {
    /**
     * What it is doing, in a word or two for people, such as "uploading"; "done" after success.
     */
    char stage[128];
    /**
     * From 0 to 1, over all stages.
     */
    double fraction;
    /**
     * Room for later members.
     */
    double reserved[15];
} lpms_progress;

/**
 * A place where a sensor may be attached. What the system does not report is empty or 0.
 */
typedef struct lpms_port {
    /**
     * The address that opens it, such as "/dev/ttyUSB0" or "COM3".
     */
    char address[512];
    /**
     * The USB serial number, which a "usb:" address takes.
     */
    char serial_number[128];
    /**
     * The USB manufacturer string.
     */
    char manufacturer[128];
    /**
     * The USB product string, or a Bluetooth device's name.
     */
    char product[128];
    /**
     * The USB vendor id.
     */
    uint32_t vendor_id;
    /**
     * The USB product id.
     */
    uint32_t product_id;
    /**
     * Whether its identity suggests an LPMS: an LPMS_LIKELIHOOD_ number.
     */
    int32_t likelihood;
    /**
     * 1 if it was probed; lpms_port_list_info() then gives the outcome.
     */
    int32_t probed;
    /**
     * Room for later members.
     */
    uint32_t reserved[28];
} lpms_port;

/**
 * A sensor's identity and the form of its data. Text that the sensor does not report is empty.
 *
 * The last five pairs say how its signs and frames were turned into the library's: whether a
 * correction is applied, and why, as an LPMS_BASIS_ number. An address option of the same name
 * overrides each, as in "COM3?negate_acc=1".
 */
typedef struct lpms_info {
    /**
     * The address it was found under, without options, such as "/dev/ttyUSB0".
     */
    char address[512];
    /**
     * Such as "LPMS-CU2". Generation 1 cannot name its model and gives plain "LPMS".
     */
    char model[64];
    /**
     * Such as "2.2.2"; generation 3 gives free text.
     */
    char firmware[64];
    /**
     * The serial number that the sensor itself reports.
     */
    char serial_number[64];
    /**
     * The nominal sample rate in Hz, or 0 if unknown.
     */
    double rate;
    /**
     * The protocol generation: 1, 2 or 3, or 0 for a recording that does not show it.
     */
    uint32_t generation;
    /**
     * The bus id.
     */
    uint32_t sensor_id;
    /**
     * The link's speed in bit/s, or 0 where it has none.
     */
    uint32_t baud;
    /**
     * The outputs that its samples carry, in LPMS_FIELD_ bits.
     */
    uint32_t fields;
    /**
     * The output selection in the sensor's own bits, as lpms_decode() takes it.
     */
    uint32_t outputs;
    /**
     * Bits per value on the wire: 16 or 32, or 0 for a recording.
     */
    uint32_t bits;
    /**
     * 0 if the sensor withheld part of its calibration, so that `gyr`, `acc` or `mag` equals its
     * raw counterpart.
     */
    int32_t calibrated;
    /**
     * The sensor reads -1 g on the axis that points up.
     */
    int32_t negate_acc;
    /**
     * The basis of `negate_acc`.
     */
    int32_t negate_acc_basis;
    /**
     * The sensor's quaternion turns world vectors into sensor vectors.
     */
    int32_t conjugate_quat;
    /**
     * The basis of `conjugate_quat`.
     */
    int32_t conjugate_quat_basis;
    /**
     * The sensor's linear acceleration points against the motion.
     */
    int32_t negate_lin_acc;
    /**
     * The basis of `negate_lin_acc`.
     */
    int32_t negate_lin_acc_basis;
    /**
     * The sensor's linear acceleration is in the world frame.
     */
    int32_t rotate_lin_acc;
    /**
     * The basis of `rotate_lin_acc`.
     */
    int32_t rotate_lin_acc_basis;
    /**
     * The sensor puts north on -Y, so its heading is turned by 180 degrees.
     */
    int32_t turn_heading;
    /**
     * The basis of `turn_heading`.
     */
    int32_t turn_heading_basis;
    /**
     * Room for later members.
     */
    uint32_t reserved[61];
} lpms_info;

/**
 * What a recorder has done so far, in whole numbers.
 */
typedef struct lpms_recorded {
    /**
     * Samples in the file.
     */
    double samples;
    /**
     * Samples missing between them, whatever the cause.
     */
    double lost;
    /**
     * The part of `lost` that came from the disk being too slow.
     */
    double dropped;
    /**
     * Room for later members.
     */
    double reserved[13];
} lpms_recorded;

/**
 * One member of lpms_sample, and its place in a row of doubles.
 */
typedef struct lpms_column {
    /**
     * The member's name, such as "quat".
     */
    char name[32];
    /**
     * Its unit in ASCII, such as "m/s^2"; empty if there is none.
     */
    char unit[32];
    /**
     * The names of a vector's elements, such as "w,x,y,z"; empty for a single number.
     */
    char elements[64];
    /**
     * The index in a row of its first number, from 0.
     */
    uint32_t first;
    /**
     * How many numbers it holds.
     */
    uint32_t width;
    /**
     * Its offset in lpms_sample, in bytes.
     */
    uint32_t offset;
    /**
     * Its type in lpms_sample: an LPMS_SCALAR_ number.
     */
    int32_t scalar;
    /**
     * The LPMS_FIELD_ bit that marks it present, or 0 if it always is.
     */
    uint32_t field;
    /**
     * Room for later members.
     */
    uint32_t reserved[7];
} lpms_column;

/**
 * Counters since the sensor was opened. They are whole numbers, held as doubles because 32 bits
 * would wrap and not every caller has a portable 64-bit integer.
 */
typedef struct lpms_stats {
    /**
     * Samples that reached the queue.
     */
    double received;
    /**
     * Samples that the caller will never see, whatever the cause: the sum of every sample's `lost`.
     */
    double lost;
    /**
     * Frames that arrived damaged or did not fit the sensor's configuration.
     */
    double bad_frames;
    /**
     * The part of `lost` that was dropped because the queue was full.
     */
    double overflowed;
    /**
     * How often the link was lost and found again.
     */
    double reconnects;
    /**
     * Samples waiting in the queue now.
     */
    double queued;
    /**
     * Not a counter: samples received per second, over about the last second.
     */
    double rate;
    /**
     * Room for later members.
     */
    double reserved[25];
} lpms_stats;

/**
 * The description of one setting.
 */
typedef struct lpms_setting {
    /**
     * What lpms_sensor_get() and the setters call it.
     */
    char name[48];
    /**
     * Its unit in ASCII; empty if there is none.
     */
    char unit[16];
    /**
     * One sentence on what it is.
     */
    char description[256];
    /**
     * The numbers or words that it, or each of its elements, may be, joined by commas; empty if
     * they are not listed.
     */
    char allowed[2048];
    /**
     * The least number that it may be, where `allowed` does not list them; otherwise NaN.
     */
    double minimum;
    /**
     * The greatest number that it may be, where `allowed` does not list them; otherwise NaN.
     */
    double maximum;
    /**
     * The shape of its value: an LPMS_KIND_ number.
     */
    int32_t kind;
    /**
     * Whether it is a choice, a calibration or a read-only fact: an LPMS_ROLE_ number.
     */
    int32_t role;
    /**
     * When a change takes effect: an LPMS_EFFECT_ number.
     */
    int32_t effect;
    /**
     * How many elements it has: 1 for a single value, 0 for any number.
     */
    uint32_t count;
    /**
     * Room for later members.
     */
    uint32_t reserved[40];
} lpms_setting;

/**
 * A sensor that can be simulated.
 */
typedef struct lpms_sim_model {
    /**
     * The name to write after "sim:" in an address, such as "lpms-b2".
     */
    char name[32];
    /**
     * One line on what sets it apart.
     */
    char description[128];
    /**
     * The protocol generation: 1, 2 or 3.
     */
    uint32_t generation;
    /**
     * Room for later members.
     */
    uint32_t reserved[7];
} lpms_sim_model;

/**
 * The timing of one sensor. What the samples cannot tell is NaN: a CSV file has no host times.
 */
typedef struct lpms_timing {
    /**
     * What could be done better, one piece of advice on each line.
     */
    char advice[2048];
    /**
     * How many samples there were.
     */
    double samples;
    /**
     * How many are missing between them.
     */
    double lost;
    /**
     * Seconds on the sensor's clock that they span.
     */
    double duration;
    /**
     * Hz at which the sensor made samples, lost ones included: by the host's clock where `drift`
     * is known, and otherwise by its own.
     */
    double rate;
    /**
     * The standard deviation of the steps of `time` between consecutive samples, in s.
     */
    double jitter;
    /**
     * The standard deviation of the link's delay, in s.
     */
    double arrival_jitter;
    /**
     * The longest that a sample took beyond the link's fixed delay, in s.
     */
    double longest_delay;
    /**
     * Parts per million by which the sensor's clock runs faster than the host's. Needs 5 s.
     */
    double drift;
    /**
     * How often the sensor's clock restarted.
     */
    double restarts;
    /**
     * How many runs of lost samples there were.
     */
    double gap_count;
    /**
     * How many of them lpms_timing_list_gap() gives: the first 1000.
     */
    uint32_t gaps_listed;
    /**
     * The sensor's bus id.
     */
    uint32_t sensor_id;
    /**
     * Room for later members.
     */
    double reserved[21];
} lpms_timing;

/**
 * A run of lost samples.
 */
typedef struct lpms_gap {
    /**
     * The `time` of the last sample before it, in s.
     */
    double time;
    /**
     * Seconds from that sample to the next.
     */
    double duration;
    /**
     * How many are missing.
     */
    uint32_t lost;
    /**
     * Room for later members.
     */
    uint32_t reserved[11];
} lpms_gap;

/**
 * The value of one setting, in its unit.
 */
typedef struct lpms_value {
    /**
     * The setting's name.
     */
    char name[48];
    /**
     * Any value as text, which lpms_sensor_set_text() takes back exactly. A switch is "on" or
     * "off", and several words or numbers are joined by commas.
     */
    char text[1024];
    /**
     * A switch as 0 or 1, a number, a vector, or a matrix row by row; NaN past `count`.
     */
    double numbers[16];
    /**
     * How many of `numbers` it has; 0 for text and words.
     */
    uint32_t count;
    /**
     * Which of the two to use: an LPMS_VALUE_ number.
     */
    int32_t form;
    /**
     * Room for later members.
     */
    uint32_t reserved[18];
} lpms_value;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Writes the sensor's settings, offsets and calibration to its flash, and waits up to a few
 * seconds for that.
 */
int32_t lpms_sensor_save(struct lpms_sensor *sensor);

/**
 * Makes the present orientation the zero of `quat` and `euler`, in place of any earlier offset,
 * and waits until it is. `offset` is an LPMS_OFFSET_ number. The other outputs stay in the
 * sensor's frame.
 */
int32_t lpms_sensor_set_offset(struct lpms_sensor *sensor, int32_t offset);

/**
 * Removes the orientation offset, and waits until it is gone. Generation 1 brings a saved heading
 * offset back at its next boot.
 */
int32_t lpms_sensor_clear_offset(struct lpms_sensor *sensor);

/**
 * Sets the sensor's clock, and so `time`, to zero, and waits until a sample shows it.
 */
int32_t lpms_sensor_reset_time(struct lpms_sensor *sensor);

/**
 * Arms or disarms the hardware trigger of generations 1 and 2: the next low level on the sync pin
 * sets `time` to zero. Waits for the sensor's answer.
 */
int32_t lpms_sensor_arm_trigger(struct lpms_sensor *sensor, int32_t armed);

/**
 * Switches the self-test of generations 1 and 2 on or off, and waits for the sensor's answer.
 *
 * It gives no verdict: from firmware 1.3.0 it freezes the readings and `time`, and clears the
 * gyro bias until that is calibrated again or the sensor reboots.
 */
int32_t lpms_sensor_self_test(struct lpms_sensor *sensor, int32_t on);

/**
 * Starts the sensor's own measurement of its gyro bias: 30 s on generation 1, 6 s on the others.
 * The caller owns the new handle and ends it with lpms_operation_free().
 *
 * The stream goes on. The sensor must lie still; if its samples show that it did not, the
 * operation ends with LPMS_ERROR_BAD_MEASUREMENT.
 */
int32_t lpms_sensor_calibrate_gyro_bias(struct lpms_sensor *sensor,
                                        struct lpms_operation **operation);

/**
 * Writes all settings and calibration to the file at `path`, and waits until they are on the disk.
 *
 * A name that ends in ".xml" gives the vendor's format, which holds the calibration alone. An
 * existing file is kept, with LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes.
 */
int32_t lpms_sensor_backup(struct lpms_sensor *sensor, const char *path, int32_t overwrite);

/**
 * Applies the backup or the vendor's calibration file at `path`, and waits until it has been read
 * back. The whole file is checked before anything is sent, and nothing is saved to flash.
 *
 * `how` is 0 or any LPMS_RESTORE_ bits. `effect` may be NULL; it gets an LPMS_EFFECT_ number.
 */
int32_t lpms_sensor_restore(struct lpms_sensor *sensor,
                            const char *path,
                            uint32_t how,
                            int32_t *effect);

/**
 * Resets the sensor to its defaults, in flash, and waits until it streams again. THIS DESTROYS
 * ITS FACTORY CALIBRATION.
 *
 * It is refused unless `confirm` is yes, and runs only after a backup has been written to the
 * path `backup`, which must not exist yet. Generation 3 cannot give its calibration, so there the
 * backup holds the settings alone.
 */
int32_t lpms_sensor_factory_reset(struct lpms_sensor *sensor, const char *backup, int32_t confirm);

/**
 * Starts an upload of the file at the path `image` to a generation 1 sensor. `target` is an
 * LPMS_TARGET_ number. The caller owns the new handle and ends it with lpms_operation_free().
 *
 * It is refused unless `confirm` is yes and the file looks like an image for `target`, and starts
 * only after a backup has been written to the path `backup`, which must not exist yet. New
 * firmware erases all settings; the calibration is put back and saved, and the rest can be
 * restored. Cutting the power while the sensor installs the image ruins it.
 */
int32_t lpms_sensor_upload(struct lpms_sensor *sensor,
                           const char *image,
                           int32_t target,
                           const char *backup,
                           int32_t confirm,
                           struct lpms_operation **operation);

/**
 * Reads the whole recording at `path`, in file order. The path is UTF-8 on Windows too.
 * The caller owns the new handle and ends it with lpms_sample_array_free().
 */
int32_t lpms_load(const char *path, struct lpms_sample_array **array);

/**
 * Decodes `length` bytes captured from a sensor of `generation` 1, 2 or 3. The caller owns the
 * new handle and ends it with lpms_sample_array_free().
 *
 * `outputs` is the selection in the sensor's own bits: the configuration word of generations 1
 * and 2, or the transmit mask of generation 3. `options` is NULL, empty or "key=value&key=value",
 * for what the bytes do not show: rate, bits, firmware, model, radians, gyro, and the corrections
 * of lpms_info. A capture holds no calibration, so on generations 1 and 2 `gyr`, `acc` and `mag`
 * equal their raw counterparts.
 *
 * ASCII output and candump logs are told from LPBUS by their content, or by the option
 * "format=lpbus", "ascii" or "candump". A log of a CAN broadcast takes the options of an address
 * that listens, such as "mode=sequential&id=1". `generation` may be 0 for ASCII, and `outputs`
 * for a broadcast or the ASCII of generation 2.
 */
int32_t lpms_decode(const uint8_t *bytes,
                    uint32_t length,
                    uint32_t generation,
                    uint32_t outputs,
                    const char *options,
                    struct lpms_sample_array **array);

/**
 * Gives the number of samples.
 */
int32_t lpms_sample_array_count(const struct lpms_sample_array *array, uint32_t *count);

/**
 * Gives the number of frames that were damaged or did not fit `outputs`; 0 after lpms_load().
 */
int32_t lpms_sample_array_bad_frames(const struct lpms_sample_array *array, uint32_t *count);

/**
 * Copies up to `capacity` samples, starting with number `first` (from 0), and sets `count` to how
 * many there were: 0 at or past the end.
 */
int32_t lpms_sample_array_copy(const struct lpms_sample_array *array,
                               uint32_t first,
                               struct lpms_sample *samples,
                               uint32_t capacity,
                               uint32_t *count);

/**
 * Like lpms_sample_array_copy(), but writes each sample as `width` consecutive doubles; see
 * lpms_row_width(). `rows` has room for `capacity * width` doubles, and `count` counts samples.
 */
int32_t lpms_sample_array_copy_rows(const struct lpms_sample_array *array,
                                    uint32_t first,
                                    double *rows,
                                    uint32_t capacity,
                                    uint32_t width,
                                    uint32_t *count);

/**
 * Frees the samples and ends their handle.
 */
int32_t lpms_sample_array_free(struct lpms_sample_array *array);

/**
 * Fits a calibration to `count` rows of x, y and z in a sample's units; rows with NaN are skipped.
 * `first` holds the instrument's raw values. `second` is NULL, except that MAG_REFERENCE and
 * MAG_ALIGNMENT take calibrated `mag` and `acc`, and MAG_COILS takes the coils' field for each
 * row. ACCELEROMETER and GYRO_ALIGNMENT need the rows' `rate` in Hz, and the latter `table_rate`
 * in rad/s. Unfit data fails with LPMS_ERROR_BAD_MEASUREMENT, and the message says what to do.
 */
int32_t lpms_fit_calibration(int32_t procedure,
                             const double *first,
                             const double *second,
                             uint32_t count,
                             double rate,
                             double table_rate,
                             struct lpms_fit *fit);

/**
 * Starts a guided calibration, and switches on the outputs that it needs until it ends.
 * `procedure` is an LPMS_PROCEDURE_ number other than MAG_COILS. `table_rate` is in rad/s, for
 * GYRO_ALIGNMENT only. Generation 3 has only MAGNETOMETER and GYRO_BIAS, and applies their results
 * itself. End the handle with lpms_calibration_free().
 */
int32_t lpms_sensor_calibrate(struct lpms_sensor *sensor,
                              int32_t procedure,
                              double table_rate,
                              struct lpms_calibration **calibration);

/**
 * Gives what the user should do, and how far it has come. Never waits.
 */
int32_t lpms_calibration_get_status(const struct lpms_calibration *calibration,
                                    struct lpms_calibration_status *status);

/**
 * Waits for its end, which comes by itself once it has enough. Sets `done` to 1 and fills `fit` if
 * it has succeeded, or sets `done` to 0 if it still collects; fails with the error that ended it.
 */
int32_t lpms_calibration_wait(struct lpms_calibration *calibration,
                              int32_t timeout_ms,
                              struct lpms_fit *fit,
                              int32_t *done);

/**
 * Gives the points so far for a display, as rows of x, y and z: at most 2000, evenly thinned to
 * fit. `xyz` has room for `capacity` rows, and `count` is set to the rows written.
 */
int32_t lpms_calibration_points(const struct lpms_calibration *calibration,
                                double *xyz,
                                uint32_t capacity,
                                uint32_t *count);

/**
 * Stops collecting and fits what there is; lpms_calibration_wait() gives the outcome. Never waits.
 */
int32_t lpms_calibration_finish(struct lpms_calibration *calibration);

/**
 * Stops it and restores the sensor; it then ends with LPMS_ERROR_CANCELLED. Does nothing once it
 * has ended. Never waits.
 */
int32_t lpms_calibration_cancel(struct lpms_calibration *calibration);

/**
 * Writes the fit to the sensor's RAM, and waits until it is there; lpms_sensor_save() makes it
 * last. Fails with LPMS_ERROR_BUSY while it collects, and with its own error if it has failed.
 */
int32_t lpms_calibration_apply(struct lpms_calibration *calibration);

/**
 * Ends the handle. A calibration that still runs is cancelled, and the sensor restored.
 */
int32_t lpms_calibration_free(struct lpms_calibration *calibration);

#if !defined(LPMS_NO_CALLBACKS)
/**
 * Calls `callback` with every sample, oldest first, in place of any earlier callback. NULL removes
 * it. `user` may be anything, and is passed on.
 *
 * The callback runs on a thread of its own, which takes the samples off the queue as
 * lpms_sensor_read() would, so a slow one never holds up the link. It may call any function.
 * Replacing or removing it, or closing the sensor, waits for a running call to end, unless done
 * from that call; after that, `user` may be freed.
 */
int32_t lpms_sensor_set_callback(struct lpms_sensor *sensor,
                                 lpms_sample_callback callback,
                                 void *user);
#endif

#if !defined(LPMS_NO_CALLBACKS)
/**
 * Sends the whole library's log to `callback`, from LPMS_LOG_ERROR up to and including `level`,
 * in place of any earlier one. NULL removes it, whatever `level` is. Without one, the log goes
 * nowhere. `user` may be anything, and is passed on.
 *
 * The callback runs on whichever thread logs, one call at a time, and holds that thread up: it
 * must be quick, and must not open, list or use a sensor. Replacing or removing it waits for a
 * running call to end, unless done from that call; after that, `user` may be freed.
 */
int32_t lpms_set_log_callback(int32_t level, lpms_log_callback callback, void *user);
#endif

/**
 * Gives the DBC file that describes a CAN broadcast to other tools. The caller owns the new handle
 * and ends it with lpms_text_free().
 *
 * `options` are those of an address that listens, such as "mode=sequential&generation=2&id=1" or
 * "backup=FILE".
 */
int32_t lpms_dbc(const char *options, struct lpms_text **text);

/**
 * Like lpms_dbc(), for the CAN settings that are read from the sensor, or those it is listened to
 * with.
 */
int32_t lpms_sensor_dbc(struct lpms_sensor *sensor, struct lpms_text **text);

/**
 * Gives the number of bytes that lpms_text_copy() writes, the final NUL included.
 */
int32_t lpms_text_size(const struct lpms_text *text, uint32_t *size);

/**
 * Copies the whole text and a final NUL. Fails, and writes nothing, if `capacity` is less than
 * lpms_text_size() gives.
 */
int32_t lpms_text_copy(const struct lpms_text *text, char *buffer, uint32_t capacity);

/**
 * Frees the text and ends its handle.
 */
int32_t lpms_text_free(struct lpms_text *text);

/**
 * The message of this thread's latest failed call, which names the cause and the next step.
 *
 * Never NULL; empty if no call has failed. A call that succeeds leaves it alone. The library owns
 * the text, which lasts until this thread's next failure or its end.
 */
const char *lpms_last_error(void);

/**
 * Takes the oldest event that has not been taken and sets `count` to 1, or sets `count` to 0 if
 * none comes in time. The last 256 are kept. A link or replay that has ended fails once none is left.
 */
int32_t lpms_sensor_next_event(struct lpms_sensor *sensor,
                               int32_t timeout_ms,
                               struct lpms_event *event,
                               uint32_t *count);

/**
 * Makes a filter. The caller owns the new handle and ends it with lpms_filter_free().
 *
 * `options` is NULL, empty or "key=value&key=value", with the keys mode, mag_correction,
 * lin_acc_compensation, centripetal_compensation, gyr_threshold, gyr_autocalibration, gyr_limit
 * and low_pass. A wrong value is refused with the right ones.
 */
int32_t lpms_filter_new(const char *options, struct lpms_filter **filter);

/**
 * Takes one sample: `time` in s, and three doubles each of `gyr` in rad/s, `acc` in m/s^2 and `mag`
 * in any unit, all calibrated and in the sensor's frame. `mag` may be NULL, and an input with a NaN
 * counts as missing. Steps may be uneven. Allocates nothing.
 */
int32_t lpms_filter_update(struct lpms_filter *filter,
                           double time,
                           const double *gyr,
                           const double *acc,
                           const double *mag,
                           struct lpms_estimate *estimate);

/**
 * Makes a part of the present orientation the zero of `quat`, in place of any earlier offset.
 * `offset` is an LPMS_OFFSET_ number.
 */
int32_t lpms_filter_set_offset(struct lpms_filter *filter, int32_t offset);

/**
 * Removes the offset.
 */
int32_t lpms_filter_clear_offset(struct lpms_filter *filter);

/**
 * Frees the filter and ends its handle.
 */
int32_t lpms_filter_free(struct lpms_filter *filter);

/**
 * Runs a filter over `count` samples, each three consecutive doubles in `gyr`, `acc` and `mag`;
 * `mag` may be NULL. They were measured at the `count` seconds in `time` or, if that is NULL, evenly
 * at `rate` Hz. `options` is as for lpms_filter_new(). If `offline` is yes, each estimate also uses
 * the samples after it, which makes it better. Fails if the times never advance, or the readings
 * are certainly swapped or in other units.
 *
 * Each result is the first `width` doubles of an lpms_estimate, of which 17 have a meaning, and
 * `rows` has room for `count * width`. With a width of 32 it is an array of lpms_estimate.
 */
int32_t lpms_fuse(const double *gyr,
                  const double *acc,
                  const double *mag,
                  const double *time,
                  uint32_t count,
                  double rate,
                  const char *options,
                  int32_t offline,
                  double *rows,
                  uint32_t width);

/**
 * Like lpms_convert(), but replaces `quat`, `euler` and `lin_acc` with a filter's, for each sensor
 * by itself. `options` and `offline` are as for lpms_fuse().
 */
int32_t lpms_fuse_file(const char *source,
                       const char *target,
                       const char *options,
                       int32_t offline,
                       int32_t overwrite,
                       double *count);

/**
 * Has a filter fill `quat`, `euler` and `lin_acc` of all later samples, in place of the sensor's
 * own and of any earlier filter. `options` is as for lpms_filter_new(). Nothing is sent to the
 * sensor, and meanwhile lpms_sensor_set_offset() acts on this filter.
 *
 * A replay runs ahead of its reader, so to fuse it from its first sample, add "fusion=gyr_acc_mag"
 * and any other options to its address.
 */
int32_t lpms_sensor_set_fusion(struct lpms_sensor *sensor, const char *options);

/**
 * Goes back to the sensor's own orientation. Never waits once the sensor is connected.
 */
int32_t lpms_sensor_clear_fusion(struct lpms_sensor *sensor);

/**
 * Copies the attached filter's newest estimate and sets `count` to 1, or sets `count` to 0 before
 * its first sample. Never waits. Fails if no filter is attached.
 */
int32_t lpms_sensor_estimate(const struct lpms_sensor *sensor,
                             struct lpms_estimate *estimate,
                             uint32_t *count);

/**
 * Opens 1 to 1024 sensors at once, and returns when all stream. If one fails, all are closed.
 * `addresses` has one address on each line. The caller owns the new handle and ends it with
 * lpms_group_close().
 */
int32_t lpms_group_open(const char *addresses, int32_t timeout_ms, struct lpms_group **group);

/**
 * Like lpms_group_open(), but returns at once, and goes on with whichever sensors connect.
 */
int32_t lpms_group_start(const char *addresses, int32_t timeout_ms, struct lpms_group **group);

/**
 * Makes a group of `count` sensors that are already open or opening. The caller owns the new
 * handle, and ends it with lpms_group_free() or lpms_group_close().
 */
int32_t lpms_group_new(struct lpms_sensor *const *sensors,
                       uint32_t count,
                       struct lpms_group **group);

/**
 * Closes every sensor as lpms_sensor_close() does, and ends their handles and the group's.
 */
int32_t lpms_group_close(struct lpms_group *group);

/**
 * Ends the group's handle alone. Its sensors stay open, and each must still be closed.
 */
int32_t lpms_group_free(struct lpms_group *group);

/**
 * Gives the number of sensors.
 */
int32_t lpms_group_count(const struct lpms_group *group, uint32_t *count);

/**
 * Gives the handle of sensor number `index`, from 0: always the same one, which
 * lpms_group_close() ends. Closing it earlier leaves a gap in its place.
 */
int32_t lpms_group_sensor(const struct lpms_group *group,
                          uint32_t index,
                          struct lpms_sensor **sensor);

/**
 * Sets `connected` to 1 once all have streamed, or to 0 if some are still connecting. Fails, once
 * none is connecting any more, with the reasons of those that did not; the others work on.
 */
int32_t lpms_group_wait_connected(struct lpms_group *group, int32_t timeout_ms, int32_t *connected);

/**
 * Waits until any sensor has a sample to read, and sets `index` to its place, or to -1 if the time
 * ran out. Takes nothing. Fails once all have ended and been read.
 */
int32_t lpms_group_wait(struct lpms_group *group, int32_t timeout_ms, int32_t *index);

/**
 * Reads moments of one timeline at `rate` Hz until `samples` is full or the time is up. A moment is
 * one sample for each sensor, in the group's order, all with the same `host_time`. `capacity` and
 * `count` are in samples, and only whole moments are given.
 *
 * Orientation is interpolated by slerp and the rest linearly, but never across a lost sample:
 * there the sensor's `fields` is 0, as it is when its data is more than 0.3 s late. This takes the
 * samples off the sensors' own queues. Recordings without `host_time` go by `time`.
 *
 * Fails for a replay of several sensors, and for sources whose times never meet.
 */
int32_t lpms_group_read(struct lpms_group *group,
                        double rate,
                        struct lpms_sample *samples,
                        uint32_t capacity,
                        int32_t timeout_ms,
                        uint32_t *count);

/**
 * Like lpms_group_read(), but writes each sample as `width` consecutive doubles; see lpms_row_width().
 */
int32_t lpms_group_read_rows(struct lpms_group *group,
                             double rate,
                             double *rows,
                             uint32_t capacity,
                             uint32_t width,
                             int32_t timeout_ms,
                             uint32_t *count);

/**
 * Does lpms_sensor_flush() for each sensor, so that lpms_group_read() goes on from now.
 */
int32_t lpms_group_flush(struct lpms_group *group);

/**
 * Sets all clocks to zero, within some milliseconds of each other, and waits until they are.
 * Fails with the reasons of those that could not; the others are reset all the same.
 */
int32_t lpms_group_reset_time(struct lpms_group *group);

/**
 * Like lpms_group_reset_time(), but takes 3 s, in which generation 2 runs its own procedure for a
 * common origin. `host_time` needs neither.
 */
int32_t lpms_group_sync_time(struct lpms_group *group);

/**
 * The library's version, such as "0.1.0". The text is static.
 */
const char *lpms_version(void);

/**
 * The name of a result, such as "ok" or "not_found": the same in every language.
 * The text is static, and empty for an unknown number.
 */
const char *lpms_error_name(int32_t error);

/**
 * One sentence on what an LPMS_ERROR_ number means; lpms_last_error() has the particulars.
 * The text is static, and empty for any other number.
 */
const char *lpms_error_description(int32_t error);

/**
 * The name of an LPMS_STATE_ number, such as "paused".
 * The text is static, and empty for any other number.
 */
const char *lpms_state_name(int32_t state);

/**
 * The name of a single LPMS_STATUS_ bit, such as "gyr_failed".
 * The text is static, and empty for any other number.
 */
const char *lpms_status_name(uint32_t flag);

/**
 * One sentence on the likely cause of an lpms_estimate's `warning`.
 * The text is static, and empty for 0 and any unknown number.
 */
const char *lpms_fusion_warning(int32_t warning);

/**
 * The name of an LPMS_BASIS_ number, such as "model".
 * The text is static, and empty for any other number.
 */
const char *lpms_basis_name(int32_t basis);

/**
 * The name of an LPMS_LIKELIHOOD_ number, such as "possible".
 * The text is static, and empty for any other number.
 */
const char *lpms_likelihood_name(int32_t likelihood);

/**
 * The name of an LPMS_KIND_ number, such as "matrix".
 * The text is static, and empty for any other number.
 */
const char *lpms_kind_name(int32_t kind);

/**
 * The name of an LPMS_ROLE_ number, such as "calibration".
 * The text is static, and empty for any other number.
 */
const char *lpms_role_name(int32_t role);

/**
 * The name of an LPMS_PROCEDURE_ number, such as "gyro_bias".
 * The text is static, and empty for any other number.
 */
const char *lpms_procedure_name(int32_t procedure);

/**
 * The name of an LPMS_EFFECT_ number, such as "after_reboot".
 * The text is static, and empty for any other number.
 */
const char *lpms_effect_name(int32_t effect);

/**
 * The name of an LPMS_EVENT_ number, such as "reconnected".
 * The text is static, and empty for any other number.
 */
const char *lpms_event_name(int32_t kind);

/**
 * Gives how far it has come. Never waits.
 */
int32_t lpms_operation_progress(const struct lpms_operation *operation,
                                struct lpms_progress *progress);

/**
 * Waits for its end. Sets `done` to 1 if it has succeeded, or to 0 if it still runs; fails with
 * the error that ended it.
 */
int32_t lpms_operation_wait(struct lpms_operation *operation, int32_t timeout_ms, int32_t *done);

/**
 * Asks it to stop at the next point where that is safe; it then ends with LPMS_ERROR_CANCELLED.
 * Past the last such point it runs to its end. Never waits.
 */
int32_t lpms_operation_cancel(struct lpms_operation *operation);

/**
 * Ends the handle. An operation that still runs is left to finish.
 */
int32_t lpms_operation_free(struct lpms_operation *operation);

/**
 * Lists the serial ports, known Bluetooth devices and CAN interfaces, the likeliest first. The
 * caller owns the new handle and ends it with lpms_port_list_free().
 *
 * If `probe` is 0, no port is opened. Otherwise every port that may lead to an LPMS is identified,
 * all at once and within 10 s, with requests that are harmless on every generation.
 */
int32_t lpms_list(int32_t probe, struct lpms_port_list **list);

/**
 * Searches `place` for sensors, for about `timeout_ms`, up to an hour: "bt:" for those in
 * Bluetooth range, or a CAN adapter such as "can:can0" or "slcan:COM4?bitrate=500". The caller
 * owns the new handle and ends it with lpms_port_list_free().
 *
 * If `probe` is 0, a CAN bus is only listened to. Otherwise the sensors are then called and
 * identified, which SILENCES THEIR CAN BROADCASTS until they reboot.
 */
int32_t lpms_scan(const char *place,
                  int32_t probe,
                  int32_t timeout_ms,
                  struct lpms_port_list **list);

/**
 * Gives the number of ports.
 */
int32_t lpms_port_list_count(const struct lpms_port_list *list, uint32_t *count);

/**
 * Copies port number `index`, from 0.
 */
int32_t lpms_port_list_get(const struct lpms_port_list *list,
                           uint32_t index,
                           struct lpms_port *port);

/**
 * Gives the outcome of probing port number `index`: the sensor's identity and baud rate, or the
 * error that the probe met, such as LPMS_ERROR_BUSY. Fails with LPMS_ERROR_INVALID_ARGUMENT for
 * a port that was not probed.
 */
int32_t lpms_port_list_info(const struct lpms_port_list *list,
                            uint32_t index,
                            struct lpms_info *info);

/**
 * Frees the list and ends its handle.
 */
int32_t lpms_port_list_free(struct lpms_port_list *list);

/**
 * Starts recording to `path`: ".csv" in the vendor's layout, or ".mcap", which loses nothing. The
 * caller owns the new handle and ends it with lpms_recorder_stop(), even after closing the sensor.
 *
 * An existing file is kept, with LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes. For ".mcap"
 * the settings are read first, which pauses the stream briefly.
 */
int32_t lpms_sensor_record(struct lpms_sensor *sensor,
                           const char *path,
                           int32_t overwrite,
                           struct lpms_recorder **recorder);

/**
 * Like lpms_sensor_record(), for all sensors in one file. Where two share a bus id, the later one
 * is recorded under the next that is free.
 */
int32_t lpms_group_record(struct lpms_group *group,
                          const char *path,
                          int32_t overwrite,
                          struct lpms_recorder **recorder);

/**
 * Gives what is in the file so far. Never waits. Fails if writing has failed, as on a full disk;
 * the sensors stream on, and what was written still loads.
 */
int32_t lpms_recorder_status(const struct lpms_recorder *recorder, struct lpms_recorded *recorded);

/**
 * Writes what is left, closes the file and gives the last status; `recorded` may be NULL. The
 * handle and its thread end even if this reports that writing failed.
 */
int32_t lpms_recorder_stop(struct lpms_recorder *recorder, struct lpms_recorded *recorded);

/**
 * Writes the recording at `source` again in the format that the name of `target` asks for, in
 * constant memory, and sets `count` to the number of samples. An existing file is kept, with
 * LPMS_ERROR_ALREADY_EXISTS, unless `overwrite` is yes.
 */
int32_t lpms_convert(const char *source, const char *target, int32_t overwrite, double *count);

/**
 * How many members lpms_column_get() describes. Later releases may add some at the end.
 */
uint32_t lpms_column_count(void);

/**
 * Describes member number `index` of lpms_sample, from 0.
 */
int32_t lpms_column_get(uint32_t index, struct lpms_column *column);

/**
 * How many doubles hold a whole sample. Later releases may add some at the end.
 *
 * Functions that write rows take the caller's own `width`, which must not be 0. A narrower row
 * leaves out the last numbers, and a wider one is filled up with NaN.
 */
uint32_t lpms_row_width(void);

/**
 * Writes the numbers of `sample`, exactly, as one row of `width` doubles; see lpms_row_width().
 */
int32_t lpms_sample_to_row(const struct lpms_sample *sample, double *row, uint32_t width);

/**
 * Connects to the sensor at `address` and returns once it streams. No setting is changed.
 *
 * `address` is a serial port such as "/dev/ttyUSB0" or "COM3", "usb:SERIAL", "bt:ADDRESS",
 * "can:can0?id=1", "slcan:COM4?id=1", "pcan:usb1?id=1", "tcp:HOST:PORT", "replay:walk.csv",
 * "sim:", or "" for the one attached sensor. Options follow as "?key=value&key=value".
 * The caller owns the new handle and ends it with lpms_sensor_close().
 */
int32_t lpms_sensor_open(const char *address, int32_t timeout_ms, struct lpms_sensor **sensor);

/**
 * Like lpms_sensor_open(), but returns at once and connects in the background, for up to
 * `timeout_ms`. Only a bad address fails here; lpms_sensor_wait_connected() gives the outcome.
 *
 * The handle must be closed whatever the outcome. Closing it early cancels the attempt.
 */
int32_t lpms_sensor_start(const char *address, int32_t timeout_ms, struct lpms_sensor **sensor);

/**
 * Waits for the outcome of lpms_sensor_start(). Sets `connected` to 1 once the sensor has
 * streamed, or to 0 if it is still connecting; fails with the error that ended the attempt.
 */
int32_t lpms_sensor_wait_connected(struct lpms_sensor *sensor,
                                   int32_t timeout_ms,
                                   int32_t *connected);

/**
 * Leaves the sensor in the mode it was found in, releases the port and ends the handle.
 *
 * Calls that are blocked on it wake up, and later ones fail with LPMS_ERROR_CLOSED. On return its
 * threads have ended and its callback will not be called again. The callback may close its own
 * sensor, and two callbacks each other's; a thread that is waiting for the caller ends later.
 */
int32_t lpms_sensor_close(struct lpms_sensor *sensor);

/**
 * Waits until `capacity` samples have come or the time is up, moves them from the queue into
 * `samples`, oldest first, and sets `count` to how many there were. Allocates nothing.
 *
 * A short or empty result is no error, and a timeout of 0 takes what is there. A link or replay
 * that has ended fails, with LPMS_ERROR_DISCONNECTED or LPMS_ERROR_END_OF_DATA for instance, once
 * the queue is empty. If several threads read, each sample goes to one of them.
 */
int32_t lpms_sensor_read(struct lpms_sensor *sensor,
                         struct lpms_sample *samples,
                         uint32_t capacity,
                         int32_t timeout_ms,
                         uint32_t *count);

/**
 * Like lpms_sensor_read(), but writes each sample as `width` consecutive doubles; see
 * lpms_row_width(). `rows` has room for `capacity * width` doubles, and `count` counts samples.
 */
int32_t lpms_sensor_read_rows(struct lpms_sensor *sensor,
                              double *rows,
                              uint32_t capacity,
                              uint32_t width,
                              int32_t timeout_ms,
                              uint32_t *count);

/**
 * Waits like lpms_sensor_read() but takes nothing, so that a caller can be interrupted between
 * short waits without losing a sample.
 *
 * Sets `ready` to 1 if `count` samples are queued, the queue is half full or the stream has ended,
 * and to 0 if the time ran out first.
 */
int32_t lpms_sensor_wait(struct lpms_sensor *sensor,
                         uint32_t count,
                         int32_t timeout_ms,
                         int32_t *ready);

/**
 * Drops the samples that are queued, so that the next read gives new ones. They do not count as
 * lost. Subscriptions and recorders keep theirs.
 */
int32_t lpms_sensor_flush(struct lpms_sensor *sensor);

/**
 * Copies the newest sample and sets `count` to 1, or sets `count` to 0 if none has come since the
 * sensor connected or while it is reconnecting.
 *
 * It never waits, and the queue is untouched; `arrival_time` tells the sample's age. Fails once
 * the link has ended, so that an old sample is not taken for a new one.
 */
int32_t lpms_sensor_latest(const struct lpms_sensor *sensor,
                           struct lpms_sample *sample,
                           uint32_t *count);

/**
 * Waits for a sample measured now. A paused sensor is asked for one, which bypasses the queue;
 * a streaming sensor gives its next, which is queued as well. A replay cannot be polled.
 */
int32_t lpms_sensor_poll(struct lpms_sensor *sensor, struct lpms_sample *sample);

/**
 * Stops the stream, and waits until it has. What is queued stays readable, and the gap shows in
 * the next sample's `lost`. A replay holds its place and loses nothing.
 */
int32_t lpms_sensor_pause(struct lpms_sensor *sensor);

/**
 * Starts the stream again after lpms_sensor_pause(), and waits until it has.
 */
int32_t lpms_sensor_resume(struct lpms_sensor *sensor);

/**
 * Asks the sensor for its LPMS_STATUS_ bits and waits for the answer. A sensor that does not
 * answer while streaming is paused briefly. Generation 3 reports LPMS_STATUS_STREAMING alone.
 */
int32_t lpms_sensor_status(struct lpms_sensor *sensor, uint32_t *status);

/**
 * Gives what the handle is doing, as an LPMS_STATE_ number. Never waits.
 */
int32_t lpms_sensor_state(const struct lpms_sensor *sensor, int32_t *state);

/**
 * Gives what the sensor is and how it sends its data. Never waits; while the sensor is still
 * connecting, only `address` is filled.
 */
int32_t lpms_sensor_info(const struct lpms_sensor *sensor, struct lpms_info *info);

/**
 * Gives the counters since opening. Never waits.
 */
int32_t lpms_sensor_stats(const struct lpms_sensor *sensor, struct lpms_stats *stats);

/**
 * Describes every setting of any sensor, with all that some sensor allows. The caller owns the
 * new handle and ends it with lpms_setting_list_free().
 */
int32_t lpms_settings(struct lpms_setting_list **list);

/**
 * Describes the settings that this sensor has, with what it allows. Sends nothing. The caller
 * owns the new handle and ends it with lpms_setting_list_free().
 */
int32_t lpms_sensor_settings(struct lpms_sensor *sensor, struct lpms_setting_list **list);

/**
 * Gives the number of descriptions.
 */
int32_t lpms_setting_list_count(const struct lpms_setting_list *list, uint32_t *count);

/**
 * Copies description number `index`, from 0.
 */
int32_t lpms_setting_list_get(const struct lpms_setting_list *list,
                              uint32_t index,
                              struct lpms_setting *setting);

/**
 * Frees the list and ends its handle.
 */
int32_t lpms_setting_list_free(struct lpms_setting_list *list);

/**
 * How many models lpms_sim_model_get() describes.
 */
uint32_t lpms_sim_model_count(void);

/**
 * Describes simulated model number `index`, from 0; the oldest generation comes first.
 */
int32_t lpms_sim_model_get(uint32_t index, struct lpms_sim_model *model);

/**
 * Starts a subscription. That of a replay begins with what is in the sensor's own queue. The caller
 * owns the new handle and ends it with lpms_subscription_close().
 *
 * If the sensor's own queue has never been read, it is given up once it is full or holds 1024 live
 * samples. It then takes no memory and counts no loss, unless it is read after all.
 */
int32_t lpms_sensor_subscribe(struct lpms_sensor *sensor, struct lpms_subscription **subscription);

/**
 * Like lpms_sensor_subscribe(), for all sensors in one queue. Their samples come as they arrive,
 * unaligned, and each one's `source` is its sensor's place.
 */
int32_t lpms_group_subscribe(struct lpms_group *group, struct lpms_subscription **subscription);

/**
 * Like lpms_sensor_read(). Once every sensor has ended or been closed, what is queued can still be
 * read, and then this fails with the first one's reason.
 */
int32_t lpms_subscription_read(struct lpms_subscription *subscription,
                               struct lpms_sample *samples,
                               uint32_t capacity,
                               int32_t timeout_ms,
                               uint32_t *count);

/**
 * Like lpms_subscription_read(), but writes each sample as `width` consecutive doubles; see
 * lpms_row_width().
 */
int32_t lpms_subscription_read_rows(struct lpms_subscription *subscription,
                                    double *rows,
                                    uint32_t capacity,
                                    uint32_t width,
                                    int32_t timeout_ms,
                                    uint32_t *count);

/**
 * Like lpms_sensor_flush(), for this subscription alone.
 */
int32_t lpms_subscription_flush(struct lpms_subscription *subscription);

/**
 * Gives how many samples wait to be read, and how many the subscription has missed since its first,
 * on the link or by a full queue. Never waits.
 */
int32_t lpms_subscription_counts(const struct lpms_subscription *subscription,
                                 double *queued,
                                 double *lost);

/**
 * Frees the queue and ends the handle. Reads that are blocked on it fail with LPMS_ERROR_CLOSED. The
 * sensors stream on.
 */
int32_t lpms_subscription_close(struct lpms_subscription *subscription);

/**
 * Measures the timing of each sensor at `source`: the path of a recording, or an address, which is
 * opened and listened to for `duration_ms`. The caller owns the new handle and ends it with
 * lpms_timing_list_free().
 */
int32_t lpms_measure_timing(const char *source,
                            int32_t duration_ms,
                            struct lpms_timing_list **list);

/**
 * Gives the number of sensors.
 */
int32_t lpms_timing_list_count(const struct lpms_timing_list *list, uint32_t *count);

/**
 * Copies the timing of sensor number `index`, from 0.
 */
int32_t lpms_timing_list_get(const struct lpms_timing_list *list,
                             uint32_t index,
                             struct lpms_timing *timing);

/**
 * Copies gap number `gap_index` of sensor number `index`, both from 0.
 */
int32_t lpms_timing_list_gap(const struct lpms_timing_list *list,
                             uint32_t index,
                             uint32_t gap_index,
                             struct lpms_gap *gap);

/**
 * Frees the list and ends its handle.
 */
int32_t lpms_timing_list_free(struct lpms_timing_list *list);

/**
 * Reads one setting from the sensor, and waits for it. The stream stops for some milliseconds,
 * which shows in the next sample's `lost`.
 */
int32_t lpms_sensor_get(struct lpms_sensor *sensor, const char *name, struct lpms_value *value);

/**
 * Reads several settings in one pause. `names` are joined by commas; if it is empty, every
 * setting, calibration and fact that the sensor answers for is read. The caller owns the new
 * handle and ends it with lpms_value_list_free().
 */
int32_t lpms_sensor_get_many(struct lpms_sensor *sensor,
                             const char *names,
                             struct lpms_value_list **list);

/**
 * Changes one setting to the value that `text` spells out, such as "400", "on" or "acc,quat",
 * and waits until it has been read back. The change lasts until the power is cut, unless it is
 * saved with lpms_sensor_save().
 *
 * An unknown name, a value that is not allowed, and a stream that would not fit the link are
 * refused before anything is sent. `effect` may be NULL; it gets an LPMS_EFFECT_ number.
 */
int32_t lpms_sensor_set_text(struct lpms_sensor *sensor,
                             const char *name,
                             const char *text,
                             int32_t *effect);

/**
 * Like lpms_sensor_set_text(), for one number in the setting's unit, or a switch as 0 or 1.
 */
int32_t lpms_sensor_set_number(struct lpms_sensor *sensor,
                               const char *name,
                               double number,
                               int32_t *effect);

/**
 * Like lpms_sensor_set_text(), for `count` numbers in the setting's unit: one, a vector, or a
 * matrix row by row.
 */
int32_t lpms_sensor_set_numbers(struct lpms_sensor *sensor,
                                const char *name,
                                const double *numbers,
                                uint32_t count,
                                int32_t *effect);

/**
 * Like lpms_sensor_set_text(), for all of `list` in one pause; `effect` is the latest of theirs.
 * They are checked together, so their order does not matter. If the sensor refuses one, the
 * others are undone.
 */
int32_t lpms_sensor_set_many(struct lpms_sensor *sensor,
                             const struct lpms_value_list *list,
                             int32_t *effect);

/**
 * Makes an empty list. The caller owns the new handle and ends it with lpms_value_list_free().
 */
int32_t lpms_value_list_new(struct lpms_value_list **list);

/**
 * Appends a value as lpms_sensor_set_text() takes it. It is checked by lpms_sensor_set_many().
 */
int32_t lpms_value_list_add_text(struct lpms_value_list *list, const char *name, const char *text);

/**
 * Appends a value as lpms_sensor_set_numbers() takes it. It is checked by lpms_sensor_set_many().
 */
int32_t lpms_value_list_add_numbers(struct lpms_value_list *list,
                                    const char *name,
                                    const double *numbers,
                                    uint32_t count);

/**
 * Gives the number of values.
 */
int32_t lpms_value_list_count(const struct lpms_value_list *list, uint32_t *count);

/**
 * Copies value number `index`, from 0.
 */
int32_t lpms_value_list_get(const struct lpms_value_list *list,
                            uint32_t index,
                            struct lpms_value *value);

/**
 * Frees the list and ends its handle.
 */
int32_t lpms_value_list_free(struct lpms_value_list *list);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* LPMS_H */
