//! Which outputs of a sample each procedure reads.

use super::{Fit, Procedure, fit};
use crate::math::timing::Analyser;
use crate::{Error, ErrorKind, Result, Sample};

impl Procedure {
    /// The outputs that it reads, without `_raw`: the instrument to calibrate comes first.
    pub(crate) const fn instruments(self) -> &'static [&'static str] {
        match self {
            Self::Magnetometer | Self::MagMinMax | Self::MagPlanar | Self::MagCoils => &["mag"],
            Self::MagReference | Self::MagAlignment => &["mag", "acc"],
            Self::Accelerometer | Self::Mount => &["acc"],
            Self::MountDrive => &["acc", "gyr"],
            Self::GyroBias | Self::GyroAlignment => &["gyr"],
        }
    }

    /// The raw and the calibrated value of the instrument to calibrate.
    pub(super) const fn readings(self, sample: &Sample) -> ([f32; 3], [f32; 3]) {
        match self {
            Self::Accelerometer => (sample.acc_raw, sample.acc),
            Self::Mount | Self::MountDrive => (sample.acc, sample.acc),
            Self::GyroBias | Self::GyroAlignment => (sample.gyr_raw, sample.gyr),
            _ => (sample.mag_raw, sample.mag),
        }
    }

    /// The calibrated value of the last of its instruments, for one that builds on the calibration.
    pub(super) const fn second_reading(self, sample: &Sample) -> [f32; 3] {
        match self {
            Self::MountDrive => sample.gyr,
            _ => sample.acc,
        }
    }

    /// Whether it fits calibrated values, instead of raw ones.
    pub(super) const fn builds_on_calibration(self) -> bool {
        matches!(self, Self::MagReference | Self::MagAlignment) || self.finds_mount()
    }
}

/// Runs the [`fit`] of `procedure` on a recording of one sensor, at the rate that its times show.
/// `table_rate` is the rate table's speed in rad/s.
///
/// Where raw values are wanted and missing, it logs a warning and corrects the calibrated ones.
/// Without either, it fails with [`ErrorKind::Unsupported`].
pub fn fit_samples(procedure: Procedure, samples: &[Sample], table_rate: f64) -> Result<Fit> {
    let name = procedure.instruments()[0];
    let calibrated = || rows(samples, name, |sample| procedure.readings(sample).1);
    let (first, second) = if procedure.builds_on_calibration() {
        let other = procedure.instruments().last().unwrap_or(&name);
        (
            calibrated()?,
            rows(samples, other, |sample| procedure.second_reading(sample))?,
        )
    } else if let Ok(raw) = rows(samples, name, |sample| procedure.readings(sample).0) {
        (raw, Vec::new())
    } else {
        let calibrated = calibrated()?;
        log::warn!(
            "the recording has no `{name}_raw`, so the fit corrects `{name}`, on top of the \
             calibration that the sensor had"
        );
        (calibrated, Vec::new())
    };
    fit(procedure, &first, &second, rate(samples), table_rate)
}

fn rows(
    samples: &[Sample],
    name: &str,
    output: impl Fn(&Sample) -> [f32; 3],
) -> Result<Vec<[f64; 3]>> {
    if samples.iter().all(|sample| output(sample)[0].is_nan()) {
        return Err(Error::new(
            ErrorKind::Unsupported,
            format!("the recording has no `{name}`; record again with that output on"),
        ));
    }
    let widened = |sample| output(sample).map(f64::from);
    Ok(samples.iter().map(widened).collect())
}

fn rate(samples: &[Sample]) -> f64 {
    let mut analyser = Analyser::default();
    samples.iter().for_each(|sample| analyser.add(sample));
    let timings = analyser.report();
    timings.first().map_or(f64::NAN, |timing| timing.rate)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_rest(gyr_raw: [f32; 3], gyr: [f32; 3]) -> Vec<Sample> {
        let sample = |step| {
            let mut sample = Sample::EMPTY;
            (sample.time, sample.gyr_raw, sample.gyr) = (f64::from(step) / 100.0, gyr_raw, gyr);
            sample
        };
        (0..500).map(sample).collect()
    }

    #[test]
    fn raw_values_are_fitted_where_there_are_any() {
        let (raw, calibrated, absent) = ([0.03125; 3], [0.015625; 3], [f32::NAN; 3]);
        let bias = |samples: Vec<_>| fit_samples(Procedure::GyroBias, &samples, 0.0);
        assert_eq!(bias(at_rest(raw, calibrated)).unwrap().offset[0], 0.03125);
        assert_eq!(
            bias(at_rest(absent, calibrated)).unwrap().offset[0],
            0.015625
        );
        let error = bias(at_rest(absent, absent)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("no `gyr`"), "{error}");
    }
}
