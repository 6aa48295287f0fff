//! What is known about a sensor: its identity, its stream, its counters and its health.

use serde::Serialize;

use crate::{Conventions, Fields, Frames};

/// A sensor's identity and the form of its data. Text that the sensor does not report is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The address it was found under, without options, such as `/dev/ttyUSB0`.
    pub address: String,
    /// The protocol generation: 1, 2 or 3, or 0 for a recording that does not show it.
    pub generation: u8,
    /// Such as `LPMS-CU2`. Generation 1 cannot name its model and gives plain `LPMS`.
    pub model: String,
    /// Such as `2.2.2`; generation 3 gives free text.
    pub firmware: String,
    /// The serial number that the sensor itself reports.
    pub serial_number: String,
    /// The bus id.
    pub sensor_id: u32,
    /// The link's speed in bit/s, or 0 where it has none.
    pub baud: u32,
    /// The nominal sample rate in Hz, or 0 if unknown.
    pub rate: f64,
    /// The outputs that its samples carry.
    pub fields: Fields,
    /// The output selection in the sensor's own bits, as [`decode`](crate::decode) takes it.
    pub outputs: u32,
    /// Bits per value on the wire: 16 or 32, or 0 for a recording.
    pub bits: u8,
    /// False if the sensor withheld part of its calibration, so that `gyr`, `acc` or `mag` equals
    /// its raw counterpart.
    pub calibrated: bool,
    /// How the sensor's signs and frames were turned into the library's.
    #[serde(skip)]
    pub conventions: Conventions,
    /// What the option `name` calls it, or empty.
    pub name: String,
    /// The frames that its samples are in.
    #[serde(flatten)]
    pub frames: Frames,
}

impl Info {
    /// Its name, or else `lpms_` and its bus id.
    pub fn title(&self) -> String {
        match self.name.is_empty() {
            true => format!("lpms_{}", self.sensor_id),
            false => self.name.clone(),
        }
    }

    /// Whether its model has a GNSS receiver, and so may give [fixes](crate::Fix).
    pub fn has_gnss(&self) -> bool {
        self.model.contains("IG1P")
    }

    pub(crate) fn is_b2(&self) -> bool {
        self.generation == 2 && self.model == "LPMS-B2"
    }

    /// Whether a [guided calibration](crate::Sensor::calibrate) runs on the sensor, which then
    /// applies the result without being asked.
    pub const fn calibrates_itself(&self) -> bool {
        self.generation == 3
    }
}

/// Counters since the sensor was opened.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// Samples that reached the queue.
    pub received: u64,
    /// Samples that the caller will never see, whatever the cause: the sum of every sample's `lost`.
    pub lost: u64,
    /// Frames that arrived damaged or did not fit the sensor's configuration.
    pub bad_frames: u64,
    /// The part of `lost` that was dropped because the queue was full.
    pub overflowed: u64,
    /// How often the link was lost and found again.
    pub reconnects: u64,
    /// Samples waiting in the queue now.
    pub queued: u64,
    /// Samples received per second, over about the last second.
    pub rate: f64,
}

/// What a [`Sensor`](crate::Sensor) is doing. Numbers and names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum State {
    /// Looking for the sensor and reading its configuration.
    Connecting = 0,
    /// Samples are arriving.
    Streaming = 1,
    /// The caller has stopped the stream.
    Paused = 2,
    /// The link or file has ended for good; reading gives the reason once the queue is empty.
    Ended = 3,
    /// The caller has closed it.
    Closed = 4,
    /// The link closed or fell silent, and the library is looking for the sensor.
    Reconnecting = 5,
}

impl State {
    /// The state's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Connecting => "connecting",
            Self::Streaming => "streaming",
            Self::Paused => "paused",
            Self::Ended => "ended",
            Self::Closed => "closed",
            Self::Reconnecting => "reconnecting",
        }
    }
}

bitflags::bitflags! {
    /// What the sensor says about itself, in the same bits for every generation.
    /// Generation 3 reports `STREAMING` alone.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Status: u32 {
        /// It is in stream mode.
        const STREAMING = 1 << 0;
        /// It is measuring its gyro bias.
        const GYR_CALIBRATING = 1 << 1;
        /// It is calibrating its magnetometer.
        const MAG_CALIBRATING = 1 << 2;
        /// It is measuring the magnetic reference.
        const REFERENCE_CALIBRATING = 1 << 3;
        /// The gyro failed to start or has stopped answering.
        const GYR_FAILED = 1 << 4;
        /// The accelerometer failed to start or has stopped answering.
        const ACC_FAILED = 1 << 5;
        /// The magnetometer failed to start or has stopped answering.
        const MAG_FAILED = 1 << 6;
        /// No barometer answered, which is normal where none is fitted.
        const NO_BAROMETER = 1 << 7;
        /// A write to flash failed.
        const FLASH_FAILED = 1 << 8;
        /// A change of baud rate failed.
        const BAUD_CHANGE_FAILED = 1 << 9;
        /// A change of sample rate failed.
        const RATE_CHANGE_FAILED = 1 << 10;
        /// The self-test is on.
        const SELF_TEST = 1 << 11;
    }
}

impl Status {
    /// The names of the flags that are set, in lower case.
    pub fn names(self) -> impl Iterator<Item = String> {
        self.iter_names().map(|(name, _)| name.to_ascii_lowercase())
    }
}
