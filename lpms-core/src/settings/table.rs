//! The table. A new setting is one row.
//!
//! Several settings are applied in the order of the rows: the filter mode before the rate that
//! depends on it, and last whatever could change the way to the sensor.

mod shorthand;

use self::shorthand::*;
use super::{Domain, Role, Row};
use crate::STANDARD_GRAVITY;
use crate::protocol::{gen3, legacy};

const fn setting(name: &'static str, unit: &'static str, description: &'static str) -> Row {
    Row::new(Role::Setting, name, unit, description)
}

const fn calibration(name: &'static str, unit: &'static str, description: &'static str) -> Row {
    Row::new(Role::Calibration, name, unit, description)
}

const fn fact(name: &'static str, unit: &'static str, description: &'static str) -> Row {
    Row::new(Role::Fact, name, unit, description)
}

const CONFIG: u16 = 4;
const CAN_CONFIG: u16 = 71;
const UART_CONFIG: u16 = 85;

const FILTERS: [&str; 5] = [
    "gyr",
    "gyr_acc",
    "gyr_acc_mag",
    "dcm_gyr_acc",
    "dcm_gyr_acc_mag",
];
const OLD_FILTERS: [&str; 5] = [
    "gyr",
    "gyr_acc",
    "gyr_acc_mag",
    "euler_acc_mag",
    "euler_gyr_acc",
];
const MADGWICK_FILTERS: [&str; 5] = [
    "gyr",
    "gyr_acc",
    "gyr_acc_mag",
    "madgwick_gyr_acc",
    "madgwick_gyr_acc_mag",
];
const MAG_CORRECTIONS: [&str; 4] = ["weak", "medium", "strong", "dynamic"];
const HEARTBEATS: [f64; 5] = [0.5, 1.0, 2.0, 5.0, 10.0];
const GEN2_BAUD_RATES: [f64; 8] = [
    19_200.0, 38_400.0, 57_600.0, 115_200.0, 230_400.0, 256_000.0, 460_800.0, 921_600.0,
];
const GEN3_BAUD_RATES: [u32; 9] = [
    9600, 19_200, 38_400, 57_600, 115_200, 230_400, 256_000, 460_800, 921_600,
];
const VECTOR: Domain = Domain::Vector(1.0);

#[rustfmt::skip]
pub(super) static TABLE: &[Row] = &[
    setting("filter_mode", "", "The instruments and the algorithm of the sensor's own orientation filter.")
        .gen1(|sensor| pair(41, 42, indexed(if sensor.is_from(1, 3, 4) { FILTERS } else { OLD_FILTERS })))
        .gen2(|_| pair(41, 42, indexed(MADGWICK_FILTERS)))
        .gen3(|sensor| pair(90, 91, indexed(FILTERS).only(|word| sensor.model().has_magnetometer || !word.ends_with("mag")))),
    setting("rate", "Hz", "Samples per second in stream mode.")
        .gen1(|sensor| part(11, CONFIG, |word, _| word & 7, gen1_rates(sensor)))
        .gen2(|_| part(11, CONFIG, |word, _| word & 7, sent_as_numbers([5, 10, 25, 50, 100, 200, 400, 800], 0..)))
        .gen3(|_| pair(34, 35, numbers(&[5, 10, 20, 25, 50, 100, 250, 500, 1000]))),
    setting("outputs", "", "What each packet holds. On generations 1 and 2, `gyr`, `acc` and `mag` bring their raw values too.")
        .legacy(|sensor| part(10, CONFIG, |word, _| word, legacy_outputs(sensor)))
        .gen3(|sensor| pair(30, 31, gen3_outputs(sensor))),
    setting("bits", "", "The size of each value on the wire: 32-bit floats, or 16-bit integers at half the load.")
        .legacy(|sensor| part(75, CONFIG, |word, _| word >> 22 & 1, indexed([32, 16])).filter(|_| sensor.is_from(1, 3, 0)))
        .gen3(|_| pair(136, 137, indexed([16, 32]))),
    setting("angle_unit", "", "The unit of angles on the wire. Samples are in radians either way.")
        .gen3(|_| pair(36, 37, indexed(["deg", "rad"]))),
    setting("acc_range", "g", "The accelerometer's range.")
        .legacy(|_| pair(31, 32, numbers(&[2, 4, 8, 16])))
        .gen3(|_| pair(50, 51, numbers(&[2, 4, 8, 16]))),
    setting("gyr_range", "deg/s", "The gyro's range. Calibrate the gyro bias again after changing it.")
        .gen1(|_| pair(25, 26, numbers(&[250, 500, 2000])))
        .gen2(|_| pair(25, 26, numbers(&[125, 245, 500, 1000, 2000])))
        .gen3(|sensor| pair(60, 61, numbers(sensor.model().gyro_ranges))),
    setting("mag_range", "uT", "The magnetometer's range; 100 uT is one gauss.")
        .gen1(|_| pair(33, 34, numbers(&[130, 190, 250, 400, 560, 810])))
        .gen2(|_| pair(33, 34, gauss(&[4, 8, 12, 16])))
        .gen3(|sensor| pair(70, 71, gauss(&[2, 4, 8, 12, 16])).filter(|_| sensor.model().has_magnetometer)),
    setting("mag_correction", "", "How strongly the magnetometer corrects the heading.")
        // From the factory it reads 3 but acts as 0; only the dynamic bit shows that 3 was really set.
        .gen1(|_| part(43, 44, |code, sensor| if code == 3 && sensor.config & 1 << 20 != 0 || code < 3 { code } else { 0 }, indexed(MAG_CORRECTIONS)))
        .gen2(|_| pair(43, 44, indexed(MAG_CORRECTIONS))),
    setting("lin_acc_compensation", "", "How far the filter distrusts the accelerometer during linear acceleration.")
        .legacy(|_| pair(67, 68, indexed(["off", "weak", "medium", "strong", "ultra"]))),
    setting("centripetal_compensation", "", "Whether the filter allows for centripetal acceleration.")
        .legacy(|_| pair(69, 70, switch())),
    setting("gyr_threshold", "", "Whether rates of turn within the gyro's noise count as none.")
        .legacy(|_| part(24, CONFIG, |word, _| word >> 23 & 1, switch())),
    setting("gyr_threshold_level", "deg/s", "Rates of turn below this count as none.")
        .gen3(|_| pair(66, 67, Domain::Float(0.0, 100.0))),
    setting("gyr_autocalibration", "", "Whether the sensor updates its gyro bias when it rests.")
        .legacy(|_| part(23, CONFIG, |word, _| word >> 30 & 1, switch()))
        .gen3(|_| pair(64, 65, switch())),
    setting("low_pass", "", "The weight of each new raw reading in the low-pass filter before fusion; 1 is off.")
        .legacy(|_| pair(60, 61, indexed([1.0, 0.1, 0.05, 0.01, 0.005, 0.001]))),
    setting("mag_calibration_time", "s", "How long the sensor's own magnetometer calibration runs.")
        .gen3(|sensor| pair(86, 87, Domain::Float(1.0, 3600.0)).filter(|_| sensor.model().has_magnetometer)),

    calibration("acc_matrix", "", "M in acc = M acc_raw + b.")
        .legacy(|_| pair(29, 30, Domain::Matrix)),
    calibration("acc_bias", "m/s^2", "b in acc = M acc_raw + b.")
        .legacy(|_| pair(27, 28, Domain::Vector(-f64::from(STANDARD_GRAVITY)))),
    calibration("gyr_matrix", "", "M in gyr = M gyr_raw + b.")
        .legacy(|_| pair(50, 51, Domain::Matrix)),
    calibration("gyr_bias", "rad/s", "b in gyr = M gyr_raw + b. The bias at rest is separate, and stays inside the sensor.")
        .gen1(|_| pair(48, 49, VECTOR))
        .gen2(|_| pair(48, 49, Domain::Vector(1_f64.to_radians()))),
    calibration("soft_iron", "", "S in mag = S (mag_raw - h).")
        .legacy(|_| pair(37, 38, Domain::Matrix)),
    calibration("hard_iron", "uT", "h in mag = S (mag_raw - h).")
        .legacy(|_| pair(35, 36, VECTOR)),
    calibration("field_strength", "uT", "The strength of the undisturbed magnetic field.")
        .legacy(|_| pair(39, 40, Domain::Float(0.0, 10_000.0))),
    calibration("mag_reference", "", "The direction of the undisturbed magnetic field in the world frame.")
        .legacy(|sensor| pair(78, 81, VECTOR).filter(|_| sensor.is_from(1, 3, 0))),
    calibration("mag_alignment_matrix", "", "The magnetometer's alignment. The sensor stores it; the library does not apply it.")
        .legacy(|sensor| pair(76, 79, Domain::Matrix).filter(|_| sensor.is_from(1, 3, 0))),
    calibration("mag_alignment_bias", "uT", "The offset that goes with mag_alignment_matrix.")
        .legacy(|sensor| pair(77, 80, VECTOR).filter(|_| sensor.is_from(1, 3, 0))),
    calibration("gyr_rest_bias", "", "The result of the sensor's own gyro calibration, in an undocumented unit.")
        .gen2(|_| pair(100, 101, VECTOR)),
    calibration("gyr_temperature_a", "", "The first term of the gyro's temperature model, as stored.")
        .gen2(|_| pair(52, 53, VECTOR)),
    calibration("gyr_temperature_b", "", "The second term of the gyro's temperature model, as stored.")
        .gen2(|_| pair(54, 55, VECTOR)),
    calibration("gyr_temperature_base", "", "The gyro's output at the model's base temperature, as stored.")
        .gen2(|_| pair(56, 57, VECTOR)),
    calibration("gyr_base_temperature", "degC", "The base temperature of the gyro's temperature model.")
        .gen2(|_| pair(58, 59, Domain::Float(-300.0, 300.0))),

    setting("can_mode", "", "How the identifiers of the CAN broadcast are laid out.")
        .legacy(|_| part(72, CAN_CONFIG, |word, _| word & 1, indexed(["canopen", "sequential"])))
        .gen3(|_| pair(116, 117, indexed(["canopen", "sequential"]))),
    setting("can_bits", "", "The size of each value in the CAN broadcast. With 32, only eight channels are sent.")
        .legacy(|_| part(73, CAN_CONFIG, |word, _| word & 2, coded([(32, 0), (16, 2)])))
        .gen3(|_| pair(114, 115, indexed([16, 32]))),
    setting("can_start_id", "", "The first identifier of the sequential CAN broadcast.")
        .legacy(|_| part(74, CAN_CONFIG, |word, _| word >> 16, Domain::Integer(0x7FF)))
        .gen3(|_| pair(110, 111, Domain::Integer(0x7FF))),
    setting("can_mapping", "", "What each channel of the CAN broadcast carries.")
        .legacy(|sensor| pair(62, 63, legacy_channels(sensor)))
        .gen3(|_| pair(118, 119, gen3_channels())),
    setting("can_heartbeat", "s", "The period of the CANopen heartbeat.")
        .legacy(|_| pair(64, 65, indexed(HEARTBEATS)))
        .gen3(|_| pair(120, 121, coded(HEARTBEATS.map(|seconds| (seconds, seconds as u32))))),
    setting("can_bitrate", "kbit/s", "The speed of the CAN bus.").after_reboot()
        .gen1(|_| part(46, CONFIG, |word, _| word >> 3 & 7, sent_as_numbers([125, 250, 500, 1000], [3, 4, 5, 7])))
        .gen2(|_| part(46, CONFIG, |word, _| word >> 3 & 7, sent_as_numbers([10, 20, 50, 125, 250, 500, 800, 1000], 0..)))
        .gen3(|_| pair(112, 113, numbers(&[125, 250, 500, 800, 1000]))),

    setting("id", "", "The bus id.")
        .legacy(|_| pair(20, 21, Domain::Integer(255)))
        .gen3(|_| pair(32, 33, Domain::Integer(255))),
    // Early builds of 1.3.0 number the UART commands differently, so that the read would be a write.
    setting("uart_format", "", "What the RS-232 or TTL port streams. Generation 3 is read as `lpbus` only.").after_reboot()
        .legacy(|sensor| part(86, UART_CONFIG, |word, _| word & 0xFF00, coded([("lpbus", 0x100), ("ascii", 0x200)])).filter(|_| sensor.is_from(1, 3, 1)))
        .gen3(|_| pair(132, 133, indexed(["lpbus", "ascii"]))),
    setting("uart_baud", "bit/s", "The speed of the RS-232, RS-485 or TTL port.").after_reboot()
        .gen1(|sensor| part(84, UART_CONFIG, |word, _| word & 0xFF, indexed([19_200, 57_600, 115_200, 921_600])).filter(|_| sensor.is_from(1, 3, 1)))
        .gen2(|_| part(84, UART_CONFIG, |word, _| word & 0xFF, indexed(GEN2_BAUD_RATES)))
        .gen3(|_| pair(130, 131, numbers(&GEN3_BAUD_RATES))),

    fact("model", "", "The model's name.")
        .legacy(|sensor| known(&sensor.info.model))
        .gen3(|sensor| known(&sensor.info.model)),
    fact("firmware", "", "The firmware's version.")
        .legacy(|sensor| known(&sensor.info.firmware))
        .gen3(|sensor| known(&sensor.info.firmware)),
    fact("firmware_text", "", "The firmware's own name for itself, with the model and the version.")
        .gen2(|_| read(92, Domain::Text)),
    fact("filter_version", "", "The version of the sensor's orientation filter.")
        .gen3(|_| read(23, Domain::Text)),
    fact("serial_number", "", "The serial number that the sensor reports.")
        .gen2(|sensor| known(&sensor.info.serial_number))
        .gen3(|sensor| known(&sensor.info.serial_number)),
    fact("status", "", "The flags of the sensor's status word.")
        .legacy(|_| read(5, Domain::Status(legacy::status)))
        .gen3(|_| read(8, Domain::Status(gen3::status))),
    fact("temperature", "degC", "The sensor's temperature.")
        .gen2(|_| read(99, Domain::Float(-300.0, 300.0))),
    fact("battery_level", "%", "The battery's charge.")
        .gen2(|sensor| read(87, Domain::Float(0.0, 100.0)).filter(|_| may_have_battery(sensor))),
    fact("battery_voltage", "V", "The battery's voltage.")
        .gen2(|sensor| read(88, Domain::Float(0.0, 10.0)).filter(|_| may_have_battery(sensor))),
    fact("charging", "", "Whether the battery is being charged.")
        .gen2(|sensor| read_part(89, |code, _| code.min(1), switch()).filter(|_| may_have_battery(sensor))),
];
