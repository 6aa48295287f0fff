//! A sensor's identity and counters as flat structs.

use std::ffi::c_char;

use lpms_core::{Info, Stats};

use crate::text::to_array;

/// A sensor's identity and the form of its data. Text that the sensor does not report is empty.
///
/// The last five pairs say how its signs and frames were turned into the library's: whether a
/// correction is applied, and why, as an LPMS_BASIS_ number. An address option of the same name
/// overrides each, as in "COM3?negate_acc=1".
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_info {
    /// The address it was found under, without options, such as "/dev/ttyUSB0".
    pub address: [c_char; 512],
    /// Such as "LPMS-CU2". Generation 1 cannot name its model and gives plain "LPMS".
    pub model: [c_char; 64],
    /// Such as "2.2.2"; generation 3 gives free text.
    pub firmware: [c_char; 64],
    /// The serial number that the sensor itself reports.
    pub serial_number: [c_char; 64],
    /// The nominal sample rate in Hz, or 0 if unknown.
    pub rate: f64,
    /// The protocol generation: 1, 2 or 3, or 0 for a recording that does not show it.
    pub generation: u32,
    /// The bus id.
    pub sensor_id: u32,
    /// The link's speed in bit/s, or 0 where it has none.
    pub baud: u32,
    /// The outputs that its samples carry, in LPMS_FIELD_ bits.
    pub fields: u32,
    /// The output selection in the sensor's own bits, as lpms_decode() takes it.
    pub outputs: u32,
    /// Bits per value on the wire: 16 or 32, or 0 for a recording.
    pub bits: u32,
    /// 0 if the sensor withheld part of its calibration, so that `gyr`, `acc` or `mag` equals its
    /// raw counterpart.
    pub calibrated: i32,
    /// The sensor reads -1 g on the axis that points up.
    pub negate_acc: i32,
    /// The basis of `negate_acc`.
    pub negate_acc_basis: i32,
    /// The sensor's quaternion turns world vectors into sensor vectors.
    pub conjugate_quat: i32,
    /// The basis of `conjugate_quat`.
    pub conjugate_quat_basis: i32,
    /// The sensor's linear acceleration points against the motion.
    pub negate_lin_acc: i32,
    /// The basis of `negate_lin_acc`.
    pub negate_lin_acc_basis: i32,
    /// The sensor's linear acceleration is in the world frame.
    pub rotate_lin_acc: i32,
    /// The basis of `rotate_lin_acc`.
    pub rotate_lin_acc_basis: i32,
    /// The sensor puts north on -Y, so its heading is turned by 180 degrees.
    pub turn_heading: i32,
    /// The basis of `turn_heading`.
    pub turn_heading_basis: i32,
    /// What the address option `name` calls it, or empty.
    pub name: [c_char; 64],
    /// Roll, pitch and yaw in degrees of the rotation from the sensor to the body that its samples
    /// describe. This and the next three are the address options of the same names.
    pub mount: [f32; 3],
    /// The world frame of `quat`: "enu", "nwu" or "ned".
    pub frame: [c_char; 4],
    /// The body's axes: "flu" or "frd".
    pub body: [c_char; 4],
    /// Degrees by which magnetic north lies east of the north of `quat`.
    pub declination: f32,
    /// Room for later members.
    pub reserved: [u32; 39],
}

impl From<&Info> for lpms_info {
    fn from(info: &Info) -> Self {
        let conventions = info.conventions;
        Self {
            address: to_array(&info.address),
            model: to_array(&info.model),
            firmware: to_array(&info.firmware),
            serial_number: to_array(&info.serial_number),
            rate: info.rate,
            generation: info.generation.into(),
            sensor_id: info.sensor_id,
            baud: info.baud,
            fields: info.fields.bits(),
            outputs: info.outputs,
            bits: info.bits.into(),
            calibrated: info.calibrated.into(),
            negate_acc: conventions.negate_acc.applied.into(),
            negate_acc_basis: conventions.negate_acc.basis as i32,
            conjugate_quat: conventions.conjugate_quat.applied.into(),
            conjugate_quat_basis: conventions.conjugate_quat.basis as i32,
            negate_lin_acc: conventions.negate_lin_acc.applied.into(),
            negate_lin_acc_basis: conventions.negate_lin_acc.basis as i32,
            rotate_lin_acc: conventions.rotate_lin_acc.applied.into(),
            rotate_lin_acc_basis: conventions.rotate_lin_acc.basis as i32,
            turn_heading: conventions.turn_heading.applied.into(),
            turn_heading_basis: conventions.turn_heading.basis as i32,
            name: to_array(&info.name),
            mount: info.frames.mount.map(|angle| angle as f32),
            frame: to_array(info.frames.frame.name()),
            body: to_array(info.frames.body.name()),
            declination: info.frames.declination as f32,
            reserved: [0; _],
        }
    }
}

/// Counters since the sensor was opened. They are whole numbers, held as doubles because 32 bits
/// would wrap and not every caller has a portable 64-bit integer.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_stats {
    /// Samples that reached the queue.
    pub received: f64,
    /// Samples that the caller will never see, whatever the cause: the sum of every sample's `lost`.
    pub lost: f64,
    /// Frames that arrived damaged or did not fit the sensor's configuration.
    pub bad_frames: f64,
    /// The part of `lost` that was dropped because the queue was full.
    pub overflowed: f64,
    /// How often the link was lost and found again.
    pub reconnects: f64,
    /// Samples waiting in the queue now.
    pub queued: f64,
    /// Not a counter: samples received per second, over about the last second.
    pub rate: f64,
    /// Room for later members.
    pub reserved: [f64; 25],
}

impl From<Stats> for lpms_stats {
    fn from(stats: Stats) -> Self {
        Self {
            received: stats.received as f64,
            lost: stats.lost as f64,
            bad_frames: stats.bad_frames as f64,
            overflowed: stats.overflowed as f64,
            reconnects: stats.reconnects as f64,
            queued: stats.queued as f64,
            rate: stats.rate,
            reserved: [0.0; _],
        }
    }
}
