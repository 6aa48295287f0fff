//! Samples as text, which a UART can stream in place of data packets.

use super::config::Config;
use super::imu::Readings;
use super::packet::{self, Layout, Stamp};

const HEAVE: u32 = 14;

/// The chosen outputs between STX and ETX, each followed by a comma.
pub(super) fn generation_1(
    config: &Config,
    layout: Layout,
    stamp: Stamp,
    readings: &Readings,
) -> String {
    let tenths_of_ms = (stamp.seconds * 1e4).round() as u64;
    let timestamp = match config.firmware {
        (1, 3, 0..=1) => tenths_of_ms as u32,
        _ => (tenths_of_ms / 10) as u32,
    };
    let numbers: String = packet::generation_1_values(config, layout, readings, 100.0)
        .iter()
        .filter(|it| layout.has(it.bit))
        .map(|it| format!("{},", (it.value * it.factor) as i32))
        .collect();
    format!("\x02{timestamp},{numbers}\x03")
}

/// A line of 26 slots, of which those of unchosen outputs are empty. Heave adds one more.
pub(super) fn generation_2(
    _: &Config,
    layout: Layout,
    stamp: Stamp,
    readings: &Readings,
) -> String {
    let in_degrees = 1f32.to_degrees() * 1e3;
    let slots: String = packet::values(&[
        (12, &readings.gyr_unaligned, in_degrees),
        (11, &readings.acc_raw, 1e3),
        (10, &readings.mag_raw, 1e3),
        (16, &readings.angular_velocity, in_degrees),
        (18, &readings.quat, 1e5),
        (17, &readings.euler, in_degrees),
        (21, &readings.lin_acc, 1e3),
        (9, &[readings.pressure], 1e3),
        (19, &[readings.altitude], 10.0),
        (13, &[readings.temperature], 100.0),
        (HEAVE, &[readings.heave], 1e3),
    ])
    .iter()
    .map(|it| match (layout.has(it.bit), it.bit) {
        (true, _) => format!(",{}", (it.value * it.factor).round() as i32),
        (false, HEAVE) => String::new(),
        (false, _) => ",".into(),
    })
    .collect();
    format!("${:.0}{slots}\n", stamp.seconds * 1e4)
}

/// Of the true form only the timestamp's 500 ticks a second are known. The rest is generation 2's,
/// with all that precedes the barometer.
pub(super) fn generation_3(
    config: &Config,
    layout: Layout,
    stamp: Stamp,
    readings: &Readings,
) -> String {
    let outputs = 0x27_1C00;
    let seconds = stamp.seconds * 500.0 / 1e4;
    let stamp = Stamp { seconds, ..stamp };
    generation_2(config, Layout { outputs, ..layout }, stamp, readings)
}
