//! Generation 1 (LPMS-B, CU, CURS and relatives), whose packets changed with almost every release.

use super::legacy::{self, Config, HEAVE_BIT, Scales, StoredCalibration};
use super::{Cadence, Format, Gen1, Layout, Precision, Quantity, Setter, Stamp, Version};
use crate::{Conventions, Correction};

const V1_2_0: Version = Version::new(1, 2, 0);
const V1_2_3: Version = Version::new(1, 2, 3);
const V1_3_0: Version = Version::new(1, 3, 0);
const V1_3_2: Version = Version::new(1, 3, 2);
const V1_3_4: Version = Version::new(1, 3, 4);
const V1_3_5: Version = Version::new(1, 3, 5);
/// Earlier firmware has no quaternion in the filter modes that work on Euler angles.
pub(crate) const QUAT_IN_EVERY_MODE: Version = V1_3_4;
/// Earlier firmware takes the rate that is set as an upper bound.
pub(crate) const EXACT_RATES: Version = V1_3_0;
/// Earlier firmware keeps to the CAN id of sensor 0, whatever its bus id.
pub(crate) const OWN_CAN_ID: Version = V1_2_3;
/// What any firmware can have as its bus id when it is new.
pub(crate) const FACTORY_IDS: [u16; 2] = [0, 1];

/// Each takes the number of pages first, and then every page.
pub(crate) const UPLOAD_FIRMWARE: Setter<Gen1> = Setter::new(2);
pub(crate) const UPLOAD_BOOTLOADER: Setter<Gen1> = Setter::new(3);

/// The bit of the configuration word that marks firmware with heave.
pub(crate) const HEAVE_BUILD: u32 = 1 << 26;

/// The two facts that, with the configuration word, decide the form of the data.
#[derive(Clone, Copy)]
struct Firmware {
    version: Version,
    filter_mode: u32,
}

impl Firmware {
    /// Modes 3 and 4 are the 800 Hz filters from 1.3.4, and give Euler angles alone before.
    fn has_alternative_filter(self) -> bool {
        matches!(self.filter_mode, 3 | 4)
    }

    fn uses_magnetometer(self) -> bool {
        self.filter_mode == 2 || self.filter_mode == if self.version >= V1_3_4 { 4 } else { 3 }
    }

    fn steps_per_second(self) -> f64 {
        if self.version >= V1_3_4 && self.has_alternative_filter() {
            800.0
        } else {
            400.0
        }
    }

    fn rate(self, code: usize) -> Option<f64> {
        if self.version >= V1_3_4 {
            Some(
                [
                    5.0,
                    10.0,
                    25.0,
                    50.0,
                    100.0,
                    200.0,
                    400.0,
                    self.steps_per_second(),
                ][code],
            )
        } else if self.version >= V1_3_0 {
            Some([6.25, 12.5, 25.0, 50.0, 100.0, 200.0, 400.0, 400.0][code])
        } else {
            // Past these, one packet goes out on each pass of the firmware's loop.
            [5.0, 10.0, 30.0, 50.0, 100.0, 200.0].get(code).copied()
        }
    }

    fn cadence(self, rate: Option<f64>) -> Cadence {
        if self.version < V1_3_2 {
            Cadence::Irregular
        } else if self.version < V1_3_4 && rate == Some(200.0) {
            // The LPMS-B takes three steps where the others take two, and no command tells the model.
            Cadence::SteadyOr(400.0 / 3.0)
        } else {
            Cadence::Steady
        }
    }

    fn layout(self, outputs: u32, precision: Precision) -> Layout {
        let steps_per_second = self.steps_per_second();
        let is_old_16_bit = precision == Precision::Fixed16 && self.version < V1_3_4;
        let stamp = if is_old_16_bit || precision == Precision::Text {
            let units_per_second = if self.version >= V1_3_2 { 1e3 } else { 1e4 };
            Stamp::Truncated {
                units_per_second,
                steps_per_second,
            }
        } else {
            Stamp::Seconds { steps_per_second }
        };
        let pressure = if is_old_16_bit {
            (Quantity::PressureLowBits, 100.0, 100.0)
        } else {
            (
                Quantity::Pressure,
                if self.version >= V1_3_5 {
                    1000.0
                } else {
                    100.0
                },
                if precision == Precision::Text {
                    100.0
                } else {
                    10.0
                },
            )
        };
        let has_quat = self.version >= QUAT_IN_EVERY_MODE || !self.has_alternative_filter();
        let scales = Scales {
            orientation: 1000.0,
            has_quat,
            pressure,
            heave: 1000.0,
        };
        Layout::new(&legacy::fields(&scales), outputs, precision, stamp)
    }

    fn format(
        self,
        config: Config,
        precisions: &[Precision],
        calibration: StoredCalibration,
    ) -> Format {
        // A build without heave stores the bit but sends no field; a capture may not say which it is.
        let (with_heave, without) = (config.outputs(), config.outputs() & !(1 << HEAVE_BIT));
        let selections = if config.0 & HEAVE_BUILD == 0 {
            [without, with_heave]
        } else {
            [with_heave, without]
        };
        let layouts = precisions
            .iter()
            .chain(&[Precision::Text])
            .flat_map(|&precision| selections.map(|outputs| self.layout(outputs, precision)));
        let rate = self.rate(config.rate_code());
        Format {
            layouts: layouts.collect(),
            outputs: config.outputs(),
            rate,
            cadence: self.cadence(rate),
            calibration: Some(calibration.for_host(1.0)),
            conventions: Conventions {
                negate_acc: Correction::known(true),
                conjugate_quat: Correction::known(true),
                negate_lin_acc: Correction::known(true),
                rotate_lin_acc: Correction::known(self.version < V1_2_0),
                // The firmware's source puts north on +Y and its manual on −Y.
                turn_heading: if self.uses_magnetometer() {
                    Correction::assumed(false)
                } else {
                    Correction::known(false)
                },
            },
            poll_gain: if self.version >= V1_3_0 {
                1.0 / self.steps_per_second()
            } else {
                0.0
            },
        }
    }
}

pub(crate) fn factory_id(version: Version) -> u16 {
    u16::from(version < V1_2_3)
}

/// The rate in Hz that the configuration word's `code` stands for, if it is a fixed one.
pub(crate) fn rate(version: Version, filter_mode: u32, code: u32) -> Option<f64> {
    Firmware {
        version,
        filter_mode,
    }
    .rate(Config(code).rate_code())
}

/// The format of a sensor that has been asked.
pub(crate) fn format(
    version: Version,
    config: Config,
    filter_mode: u32,
    calibration: StoredCalibration,
) -> Format {
    if version < V1_3_4 && config.outputs() & (1 << 13) != 0 {
        log::warn!("firmware {version} reports temperature as the change since power-on");
    }
    Firmware {
        version,
        filter_mode,
    }
    .format(config, &[config.precision()], calibration)
}

/// The format of a capture.
pub(crate) fn capture_format(
    version: Option<Version>,
    config: u32,
    precision: Option<Precision>,
) -> Format {
    let config = Config(config);
    let firmware = Firmware {
        version: version.unwrap_or(V1_3_5),
        filter_mode: 1,
    };
    firmware.format(
        config,
        &config.capture_precisions(precision),
        StoredCalibration::default(),
    )
}
