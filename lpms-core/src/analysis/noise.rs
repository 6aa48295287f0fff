//! The noise figures of sensors that were recorded at rest.

use std::fmt::Write as _;
use std::path::Path;

use nalgebra::Vector3;
use serde::Serialize;

use super::Allan;
use crate::formats::recording::load_named;
use crate::math::timing::{Analyser, Timing};
use crate::{Error, ErrorKind, Result, Sample};

const LEAST_SECONDS: f64 = 20.0;
/// The share of samples that may be missing.
const MOST_LOST: f64 = 0.01;
/// The mean of any second may differ this much from that of the first, in rad/s and in m/s².
const STILL: [f32; 2] = [0.02, 0.2];
/// And no reading by more than this many times as much.
const JOLT: f32 = 10.0;

/// The noise of one sensor.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Noise {
    /// Empty if it has none.
    pub name: String,
    /// As in the samples.
    pub sensor_id: u32,
    /// The sample rate in Hz.
    pub rate: f64,
    /// In seconds.
    pub duration: f64,
    /// In rad/s.
    pub gyr: Allan,
    /// In m/s².
    pub acc: Allan,
    /// The text of Kalibr's `imu.yaml`, with the worst axis of each figure.
    pub kalibr: String,
}

/// Measures each sensor of a recording at rest, by its Allan deviation. The noise density needs 20 s;
/// the bias's figures need hours, and are upper bounds until then.
///
/// Fails with [`ErrorKind::BadMeasurement`] if a sensor moved or lost many samples.
pub fn measure_noise(path: impl AsRef<Path>) -> Result<Vec<Noise>> {
    let (samples, names) = load_named(path.as_ref())?;
    let mut analyser = Analyser::default();
    samples.iter().for_each(|sample| analyser.add(sample));
    let measure = |timing: Timing| {
        let name = names.get(&timing.sensor_id).cloned();
        let id = timing.sensor_id;
        Noise::of(name.unwrap_or_default(), &timing, &samples)
            .map_err(|cause| refusal(format!("sensor {id} {cause}")))
    };
    let sensors = analyser
        .report()
        .into_iter()
        .map(measure)
        .collect::<Result<Vec<_>>>();
    let sensors = sensors.and_then(|it| {
        if it.is_empty() {
            Err(refusal("it holds no samples".into()))
        } else {
            Ok(it)
        }
    });
    sensors.map_err(|error| error.about(path.as_ref().display()))
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::BadMeasurement, message)
}

impl Noise {
    fn of(name: String, timing: &Timing, samples: &[Sample]) -> Result<Self, String> {
        let &Timing {
            sensor_id,
            rate,
            duration,
            lost,
            ..
        } = timing;
        if duration < LEAST_SECONDS || !(1.0..).contains(&rate) {
            return Err(format!(
                "has {duration:.1} s, and needs {LEAST_SECONDS} s at 1 Hz or more"
            ));
        }
        if lost as f64 > MOST_LOST * timing.samples as f64 {
            return Err(format!(
                "has lost {lost} samples; choose a part without gaps with `from` and `to`"
            ));
        }
        let own = Vec::from_iter(
            samples
                .iter()
                .filter(|sample| sample.sensor_id == sensor_id),
        );
        let measure = |output: &str, read: fn(&Sample) -> [f32; 3], still: f32| {
            let readings = Vec::from_iter(own.iter().map(|sample| read(sample)));
            if readings
                .iter()
                .any(|reading| !reading.iter().all(|part| part.is_finite()))
            {
                return Err(format!("lacks `{output}`"));
            }
            let mean = |second: &[[f32; 3]]| {
                second
                    .iter()
                    .map(|&it| Vector3::from(it))
                    .sum::<Vector3<f32>>()
                    / second.len() as f32
            };
            let (mut seconds, first) = (
                readings.chunks_exact(rate as usize),
                mean(&readings[..rate as usize]),
            );
            let has_moved = |second: &[[f32; 3]]| {
                (mean(second) - first).norm() > still
                    || second
                        .iter()
                        .any(|&it| (Vector3::from(it) - first).norm() > JOLT * still)
            };
            match seconds.position(has_moved) {
                Some(second) => Err(format!(
                    "moved at about {second} s; choose a part at rest with `from` and `to`"
                )),
                None => Ok(Allan::of(&readings, rate)),
            }
        };
        let (gyr, acc) = (
            measure("gyr", |it| it.gyr, STILL[0])?,
            measure("acc", |it| it.acc, STILL[1])?,
        );
        let topic = crate::Info {
            name: name.clone(),
            sensor_id,
            ..Default::default()
        }
        .title();
        let mut kalibr = format!("rostopic: /{topic}/imu/data\nupdate_rate: {rate:.1}\n");
        for (instrument, allan) in [("accelerometer", &acc), ("gyroscope", &gyr)] {
            let [density, walk] = [allan.noise_density, allan.random_walk]
                .map(|axes| axes.into_iter().fold(0.0, f64::max));
            let doubt = if allan.is_bound {
                "  # an upper bound; record for longer"
            } else {
                ""
            };
            let _ = writeln!(
                kalibr,
                "{instrument}_noise_density: {density:.10}\n{instrument}_random_walk: {walk:.10}{doubt}"
            );
        }
        Ok(Self {
            name,
            sensor_id,
            rate,
            duration,
            gyr,
            acc,
            kalibr,
        })
    }
}
