//! Whether recordings can be trusted.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::tally::{NORTH, Tally};
use crate::formats::recording::{Notes, Options, Reader, is_recording};
use crate::math::timing::{Analyser, Timing};
use crate::types::record::Record;
use crate::{Error, ErrorKind, Info, Result, STANDARD_GRAVITY};

/// The share of samples that may be disturbed, and that must point north.
const MOST_DISTURBED: f64 = 0.05;
const LEAST_NORTHERLY: f64 = 0.8;
/// The share of a period by which the steps of time may scatter.
const MOST_JITTER: f64 = 0.25;
/// What a good calibration leaves at most: in m/s², in deg/s and in µT.
const GRAVITY_ERROR: f64 = 0.25;
const GYRO_BIAS: f64 = 1.0;
const HARD_IRON: f64 = 5.0;

/// What a check concludes. The greater is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No fault was found.
    Sound,
    /// It has faults, which matter or not according to its use.
    Doubtful,
    /// It cannot be read, or holds no samples.
    Unusable,
}

/// What a sensor's yaw is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Heading {
    /// The magnetic field points north under its `quat`.
    North,
    /// It points elsewhere, or wanders.
    Arbitrary,
    /// There is no `quat` or no `mag`, or the field is too disturbed to show north.
    Unknown,
}

/// What [`check`] finds in one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FileCheck {
    /// The file's name.
    pub path: String,
    /// The worst of its sensors'.
    pub verdict: Verdict,
    /// Why it cannot be read, or what its reader warned of.
    pub findings: Vec<String>,
    /// By ascending id.
    pub sensors: Vec<SensorCheck>,
}

/// What [`check`] finds of one sensor. A figure that its samples do not show is NaN.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SensorCheck {
    /// Empty if it has none.
    pub name: String,
    /// As in the samples.
    pub sensor_id: u32,
    /// How many samples there are.
    pub samples: u64,
    /// How many are missing between them.
    pub lost: u64,
    /// In seconds.
    pub duration: f64,
    /// In Hz.
    pub rate: f64,
    /// The standard deviation of the steps of `time`, in s.
    pub jitter: f64,
    /// How many samples have the accelerometer at the end of its range.
    pub acc_clipped: u64,
    /// The same for the gyro.
    pub gyr_clipped: u64,
    /// The share of the magnetometer's readings that are disturbed, from 0 to 1.
    pub mag_disturbed: f64,
    /// Their mean strength in µT.
    pub field_strength: f64,
    /// What its yaw is measured from.
    pub heading: Heading,
    /// The mean size of `acc` at rest, in m/s².
    pub gravity: f64,
    /// The mean size of `gyr` at rest, in rad/s.
    pub gyr_bias: f64,
    /// The size in µT of an offset that is left in `mag`, if one shows.
    pub hard_iron: f64,
    /// What the findings come to.
    pub verdict: Verdict,
    /// A sentence for each fault.
    pub findings: Vec<String>,
    #[serde(skip)]
    pub(super) tally: Tally,
}

/// Checks each of `paths` in constant memory. A folder stands for every `.csv` and `.mcap` file in or
/// below it. A file that cannot be read gets the verdict [`Verdict::Unusable`], and the rest go on.
pub fn check(paths: &[impl AsRef<Path>]) -> Result<Vec<FileCheck>> {
    let mut files = Vec::new();
    paths
        .iter()
        .for_each(|path| gather(path.as_ref(), &mut files));
    if files.is_empty() {
        return Err(Error::new(
            ErrorKind::NotFound,
            "there is no .csv or .mcap file to check",
        ));
    }
    let check_one = |path: &PathBuf| {
        let notes = Notes::default();
        let (sensors, mut findings) = match check_file(path, &notes) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => (Vec::new(), vec![error.to_string()]),
            Ok(sensors) if sensors.is_empty() => (sensors, vec!["it holds no samples".into()]),
            Ok(sensors) => (sensors, Vec::new()),
        };
        findings.extend(notes.said());
        let worst = sensors.iter().map(|sensor| sensor.verdict).max();
        Ok(FileCheck {
            path: path.display().to_string(),
            verdict: worst
                .unwrap_or(Verdict::Unusable)
                .max(Verdict::of(&findings)),
            findings,
            sensors,
        })
    };
    files.iter().map(check_one).collect()
}

/// A folder that cannot be listed is kept, so that it shows as unusable.
fn gather(path: &Path, files: &mut Vec<PathBuf>) {
    let Ok(entries) = path.read_dir() else {
        return files.push(path.to_owned());
    };
    let entries = BTreeMap::from_iter(
        entries
            .flatten()
            .map(|entry| (entry.path(), entry.file_type())),
    );
    for (path, kind) in entries {
        if kind.is_ok_and(|kind| kind.is_dir()) {
            gather(&path, files);
        } else if path.is_file() && is_recording(&path.to_string_lossy()) {
            files.push(path);
        }
    }
}

fn check_file(name: &Path, notes: &Notes) -> Result<Vec<SensorCheck>> {
    let (path, options) = Options::split(name)?;
    let mut reader = Reader::open_noting(&path, &options, |_| notes.clone())?;
    let (mut timing, mut tallies) = (Analyser::default(), BTreeMap::<u32, Tally>::new());
    reader.for_each_record(|record| {
        match record {
            Record::Sample(sample) => {
                timing.add(&sample);
                tallies.entry(sample.sensor_id).or_default().add(sample);
            }
            Record::Sensor(origin, info, _) => {
                tallies.entry(origin.sensor_id).or_default().frames = info.frames;
            }
            _ => {}
        }
        Ok(())
    })?;
    let (timings, sensors) = (timing.report(), &reader.summary().sensors);
    let end = tallies
        .values()
        .map(|tally| tally.elapsed)
        .fold(0.0, f64::max);
    let judge = |info: &Info| {
        let timing = timings.iter().find(|it| it.sensor_id == info.sensor_id);
        if timing.is_none() && !timings.is_empty() {
            notes.warn(format!("{} has no samples", info.title()));
        }
        Some(SensorCheck::of(
            info,
            timing?,
            tallies.remove(&info.sensor_id)?,
            end,
        ))
    };
    Ok(sensors.iter().filter_map(judge).collect())
}

impl Verdict {
    fn of(findings: &[String]) -> Self {
        if findings.is_empty() {
            Self::Sound
        } else {
            Self::Doubtful
        }
    }

    /// In lower case.
    pub const fn name(self) -> &'static str {
        ["sound", "doubtful", "unusable"][self as usize]
    }
}

impl SensorCheck {
    /// `longest` is the seconds that the file's longest sensor spans.
    fn of(info: &Info, timing: &Timing, tally: Tally, longest: f64) -> Self {
        let [acc_clipped, gyr_clipped, disturbed] = tally.flagged;
        let mag_disturbed = disturbed as f64 / tally.field.count;
        let heading = match tally.northerly / tally.bearings.count {
            share if share.is_nan() || mag_disturbed > 0.5 => Heading::Unknown,
            LEAST_NORTHERLY.. => Heading::North,
            _ => Heading::Arbitrary,
        };
        let mut check = Self {
            name: info.name.clone(),
            sensor_id: info.sensor_id,
            samples: timing.samples,
            lost: timing.lost,
            duration: timing.duration,
            rate: timing.rate,
            jitter: timing.jitter,
            acc_clipped,
            gyr_clipped,
            mag_disturbed,
            field_strength: tally.strengths.mean().x,
            heading,
            gravity: tally.rests.mean().y,
            gyr_bias: tally.rests.mean().x,
            hard_iron: tally.hard_iron(),
            verdict: Verdict::Sound,
            findings: Vec::new(),
            tally,
        };
        check.findings = check.faults(info, timing, longest);
        check.verdict = Verdict::of(&check.findings);
        check
    }

    fn faults(&self, info: &Info, timing: &Timing, longest: f64) -> Vec<String> {
        let &Self {
            lost,
            gravity,
            hard_iron,
            field_strength,
            ..
        } = self;
        let (bias, short) = (self.gyr_bias.to_degrees(), longest - self.tally.elapsed);
        let gap = timing
            .gaps
            .iter()
            .map(|gap| gap.duration)
            .fold(0.0, f64::max);
        let (share, field) = (
            lost as f64 / (lost + self.samples) as f64,
            self.tally.bearings.mean(),
        );
        let bearing = match field.x.atan2(field.y).to_degrees() {
            bearing if field.norm() > 0.9 && bearing.abs() > NORTH => {
                format!("lies {:.0}° from it", bearing.abs())
            }
            _ => "wanders".to_owned(),
        };
        let clips = |name, count| {
            format!(
                "the {name} clips in at least {count} samples, so its peaks are too low; choose a wider range"
            )
        };
        let faults = [
            (
                lost > 0,
                format!(
                    "{lost} samples are lost ({:.1} %), in {} gaps of up to {gap:.2} s",
                    100.0 * share,
                    timing.gap_count
                ),
            ),
            (
                short > 2.0,
                format!("it covers {short:.1} s less than the longest sensor"),
            ),
            (
                timing.restarts > 0,
                format!("its clock restarts {} times", timing.restarts),
            ),
            (
                self.jitter * self.rate > MOST_JITTER,
                format!("its timestamps scatter by {:.1} ms", 1e3 * self.jitter),
            ),
            (self.rate.is_nan(), "its timestamps show no rate".to_owned()),
            (
                self.acc_clipped > 0,
                clips("accelerometer", self.acc_clipped),
            ),
            (self.gyr_clipped > 0, clips("gyro", self.gyr_clipped)),
            (
                self.mag_disturbed > MOST_DISTURBED,
                format!(
                    "the magnetic field is disturbed in {:.0} % of the samples, with a mean of {field_strength:.0} µT, so a heading from it is unreliable",
                    100.0 * self.mag_disturbed
                ),
            ),
            (
                self.heading == Heading::Arbitrary,
                format!(
                    "its heading does not follow north, but {bearing}; compare yaw only within this sensor, or fuse again"
                ),
            ),
            (
                !info.calibrated,
                "the sensor withheld part of its calibration".to_owned(),
            ),
            (
                (gravity - f64::from(STANDARD_GRAVITY)).abs() > GRAVITY_ERROR,
                format!("it reads {gravity:.2} m/s² at rest; calibrate the accelerometer"),
            ),
            (
                bias > GYRO_BIAS,
                format!("the gyro reads {bias:.1}°/s at rest; calibrate its bias"),
            ),
            (
                hard_iron > HARD_IRON,
                format!(
                    "the field's strength changes as if `mag` had an offset of {hard_iron:.0} µT; calibrate the magnetometer"
                ),
            ),
        ];
        faults
            .into_iter()
            .filter_map(|(is_found, text)| is_found.then_some(text))
            .collect()
    }

    /// The titles of [`cells`](Self::cells).
    pub const TITLES: [&str; 10] = [
        "Sensor",
        "Samples",
        "Lost",
        "Rate",
        "Jitter",
        "Clipped",
        "Disturbed",
        "Heading",
        "Calibration",
        "Verdict",
    ];

    /// Its row in a table for people.
    pub fn cells(&self) -> [String; 10] {
        let known = |value: f64, text| if value.is_nan() { "-".to_owned() } else { text };
        let is_suspect = self
            .findings
            .iter()
            .any(|finding| finding.contains("calibrat"));
        [
            format!("{} {}", self.sensor_id, self.name)
                .trim_end()
                .to_owned(),
            self.samples.to_string(),
            self.lost.to_string(),
            known(self.rate, format!("{:.1} Hz", self.rate)),
            known(self.jitter, format!("{:.2} ms", 1e3 * self.jitter)),
            (self.acc_clipped + self.gyr_clipped).to_string(),
            known(
                self.mag_disturbed,
                format!("{:.0} %", 100.0 * self.mag_disturbed),
            ),
            ["north", "arbitrary", "unknown"][self.heading as usize].to_owned(),
            match is_suspect {
                true => "suspect".to_owned(),
                false => known(self.gravity, "plausible".to_owned()),
            },
            self.verdict.name().to_owned(),
        ]
    }
}
