//! Generation 2 (LPMS-B2, CU2, URS2, ME1 and relatives).

use super::layout::Field;
use super::legacy::{self, Config, Scales, StoredCalibration};
use super::{
    Action, Cadence, Format, Gen2, Getter, HostCalibration, Layout, Precision, Quantity, Stamp,
    Version,
};
use crate::{Conventions, Correction};

pub(crate) const SERIAL_NUMBER: Getter<Gen2, String> = Getter::new(90, "serial number");
pub(crate) const DEVICE_NAME: Getter<Gen2, String> = Getter::new(91, "device name");

/// Holds the clock until [`STOP_SYNC`] releases it.
pub(crate) const START_SYNC: Action<Gen2> = Action::new(96);
pub(crate) const STOP_SYNC: Action<Gen2> = Action::new(97);

/// What firmware that does not give its version is taken for.
pub(crate) const NEWEST: Version = Version::new(2, 2, 2);

const RATES: [f64; 8] = [5.0, 10.0, 25.0, 50.0, 100.0, 200.0, 400.0, 800.0];

/// The format of a sensor that has been asked.
pub(crate) fn format(
    version: Option<Version>,
    config: Config,
    calibration: StoredCalibration,
) -> Format {
    let rate = RATES[config.rate_code()];
    let format = with_precisions(version, config, &[config.precision()], rate.max(400.0));
    Format {
        rate: Some(rate),
        calibration: Some(calibration.for_host(1_f32.to_radians())),
        ..format
    }
}

/// The format of a capture.
pub(crate) fn capture_format(
    version: Option<Version>,
    config: u32,
    precision: Option<Precision>,
) -> Format {
    let config = Config(config);
    with_precisions(
        version,
        config,
        &config.capture_precisions(precision),
        RATES[config.rate_code()].max(400.0),
    )
}

fn with_precisions(
    version: Option<Version>,
    config: Config,
    precisions: &[Precision],
    ticks_per_second: f64,
) -> Format {
    // Firmware 2.0.5 made the 16-bit orientation and heave ten times finer. The vendor's own
    // libraries disagree on that, so both scales stay candidates for the quaternion's norm to decide.
    let is_old = version.is_some_and(|version| version < Version::new(2, 0, 5));
    let fineness = if is_old { [1.0, 10.0] } else { [10.0, 1.0] };
    let layout = |precision, fineness: f32| {
        let pressure = (Quantity::Pressure, 1000.0, 100.0);
        let scales = Scales {
            orientation: 1000.0 * fineness,
            has_quat: true,
            pressure,
            heave: 100.0 * fineness,
        };
        Layout::new(
            &legacy::fields(&scales),
            config.outputs(),
            precision,
            Stamp::Ticks {
                per_second: ticks_per_second,
            },
        )
    };
    Format {
        layouts: precisions
            .iter()
            .flat_map(|&precision| fineness.map(|fineness| layout(precision, fineness)))
            .chain([text_layout()])
            .collect(),
        outputs: config.outputs(),
        rate: None,
        cadence: Cadence::Steady,
        calibration: Some(HostCalibration::default()),
        conventions: Conventions {
            negate_acc: Correction::known(true),
            conjugate_quat: Correction::known(true),
            ..Conventions::default()
        },
        poll_gain: 0.0,
    }
}

/// ASCII lines have units of their own, and a slot for every output whatever the selection.
fn text_layout() -> Layout {
    let scales = Scales {
        orientation: 100_000.0,
        has_quat: true,
        pressure: (Quantity::Pressure, 1000.0, 1000.0),
        heave: 1000.0,
    };
    let fields = legacy::fields(&scales).map(|field| match field.quantity {
        Quantity::GyrRaw | Quantity::AngVel | Quantity::Euler => Field {
            unit: 1_f32.to_radians(),
            divisor: 1000.0,
            ..field
        },
        Quantity::MagRaw => Field {
            divisor: 1000.0,
            ..field
        },
        _ => field,
    });
    let stamp = Stamp::Jittering {
        per_second: 10_000.0,
        steps_per_second: 800.0,
    };
    Layout::new(&fields, u32::MAX, Precision::Text, stamp)
}

/// The model named by a firmware text such as `Lpms-URS2-2.2.2` or a device name such as `LPMSB2-4B3141`.
pub(crate) fn model_in(text: &str) -> Option<String> {
    let text = text.to_ascii_uppercase();
    let rest = text
        .strip_prefix("LPMS")?
        .trim_start_matches(['-', '_', ' ']);
    let name = rest.split(|c: char| !c.is_ascii_alphanumeric()).next()?;
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        .then(|| format!("LPMS-{name}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_and_version_are_found_in_the_sensors_texts() {
        assert_eq!(model_in("Lpms-URS2-2.2.2").unwrap(), "LPMS-URS2");
        assert_eq!(model_in("LPMSB2-4B3141").unwrap(), "LPMS-B2");
        assert_eq!(model_in("left foot"), None);
        assert_eq!(
            Version::find_in("Lpms-URS2-2.2.2"),
            Some(Version::new(2, 2, 2))
        );
        assert_eq!(Version::find_in("Lpms-RS232AL2-2."), None);
    }
}
