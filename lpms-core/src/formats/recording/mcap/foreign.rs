//! Samples from the standard ROS topics of a bag that another program made.

use std::collections::{BTreeMap, VecDeque};

use super::cdr::Decoder;
use super::ros::{NANOSECONDS, TESLA_PER_MICROTESLA};
use crate::types::query::is_name;
use crate::types::record::{Origin, Record};
use crate::{Flags, Info, Sample};

/// Seconds for which a reading of the field stands in the samples that follow it.
const FIELD_LIFE: f64 = 0.5;
/// A magnetometer with this many readings before any IMU has shown is a sensor by itself.
const ALONE: usize = 1000;
/// A stamp that is further from the time of logging, in seconds, is of a device's own clock.
const DAY: f64 = 86_400.0;
/// A step of more periods holds a loss. Stamps that were taken on arrival jitter by less.
const LEAST_GAP: f64 = 2.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Imu,
    MagneticField,
}

impl Kind {
    /// By the name of a schema, of ROS 1 or 2.
    pub(super) fn of(schema: &[u8]) -> Option<Self> {
        match str::from_utf8(schema).ok()?.replace("/msg/", "/").as_str() {
            "sensor_msgs/Imu" => Some(Self::Imu),
            "sensor_msgs/MagneticField" => Some(Self::MagneticField),
            _ => None,
        }
    }
}

struct Topic {
    name: String,
    kind: Kind,
    is_ros1: bool,
    /// Once it is a sensor.
    id: Option<u32>,
    /// The first stamp, the latest, and the periods between them.
    clock: Option<(f64, f64, f64)>,
    /// An IMU's latest sample, which waits for a field of the same time; a magnetometer's readings.
    held: Vec<Sample>,
}

#[derive(Default)]
pub(super) struct Bag {
    topics: BTreeMap<u16, Topic>,
    sensors: u32,
}

impl Bag {
    pub(super) fn is_empty(&self) -> bool {
        self.topics.is_empty()
    }

    pub(super) fn add_topic(&mut self, channel: u16, name: &[u8], kind: Kind, encoding: &[u8]) {
        if matches!(encoding, b"cdr" | b"ros1") {
            self.topics.entry(channel).or_insert_with(|| Topic {
                name: String::from_utf8_lossy(name).into_owned(),
                kind,
                is_ros1: encoding == b"ros1",
                id: None,
                clock: None,
                held: Vec::new(),
            });
        }
    }

    /// `logged` is in ns. `None` if the message is malformed.
    pub(super) fn read(
        &mut self,
        channel: u16,
        logged: u64,
        message: &[u8],
        out: &mut VecDeque<Record>,
    ) -> Option<()> {
        let has_imu = self.has_imu();
        let Some(topic) = self.topics.get_mut(&channel) else {
            return Some(());
        };
        let sample = topic.parse(logged as f64 / NANOSECONDS as f64, message)?;
        match topic.kind {
            Kind::MagneticField if has_imu => topic.held.clear(),
            Kind::MagneticField if topic.held.len() < ALONE => {}
            _ => self.release(channel, out),
        }
        self.topics
            .get_mut(&channel)
            .map(|topic| topic.held.push(sample))
    }

    pub(super) fn finish(&mut self, out: &mut VecDeque<Record>) {
        let has_imu = self.has_imu();
        let sensors = self
            .topics
            .iter()
            .filter(|(_, it)| it.kind == Kind::Imu || !has_imu);
        for channel in Vec::from_iter(sensors.map(|(&channel, _)| channel)) {
            self.release(channel, out);
        }
    }

    fn has_imu(&self) -> bool {
        self.topics.values().any(|topic| topic.kind == Kind::Imu)
    }

    /// The latest reading of the magnetometer whose name is most like the IMU's, unless that is
    /// more like another IMU's.
    fn field_for(&self, imu: &Topic) -> Option<Sample> {
        let shared = |a: &Topic, b: &Topic| {
            a.name
                .bytes()
                .zip(b.name.bytes())
                .take_while(|(a, b)| a == b)
                .count()
        };
        let of_kind = |kind| self.topics.values().filter(move |topic| topic.kind == kind);
        let field = of_kind(Kind::MagneticField).max_by_key(|field| shared(field, imu))?;
        let is_nearest = of_kind(Kind::Imu).all(|other| shared(field, other) <= shared(field, imu));
        field
            .held
            .last()
            .copied()
            .filter(|_| is_nearest && imu.kind == Kind::Imu)
    }

    fn release(&mut self, channel: u16, out: &mut VecDeque<Record>) {
        let field = self.field_for(&self.topics[&channel]);
        let Some(topic) = self
            .topics
            .get_mut(&channel)
            .filter(|it| !it.held.is_empty())
        else {
            return;
        };
        let id = *topic.id.get_or_insert_with(|| {
            self.sensors += 1;
            let name = topic
                .name
                .trim_matches('/')
                .replace(|it: char| !it.is_ascii_alphanumeric(), "_");
            let info = Info {
                sensor_id: self.sensors,
                calibrated: true,
                name: if is_name(&name) { name } else { String::new() },
                ..Info::default()
            };
            out.push_back(Record::Sensor(
                Origin::alone(self.sensors),
                Box::new(info),
                Vec::new(),
            ));
            self.sensors
        });
        out.extend(topic.held.drain(..).map(|mut sample| {
            if let Some(field) =
                field.filter(|it| (it.host_time - sample.host_time).abs() < FIELD_LIFE)
            {
                sample.mag = field.mag;
            }
            (sample.sensor_id, sample.flags) = (id, Flags::UNJUDGED);
            sample.complete();
            Record::Sample(sample)
        }));
    }
}

impl Topic {
    fn parse(&mut self, logged: f64, message: &[u8]) -> Option<Sample> {
        let fields = &mut match self.is_ros1 {
            // It begins with a sequence number.
            true => Decoder::record(message.get(4..)?),
            false => Decoder::message(message)?,
        };
        let stamp = f64::from(fields.u32()?) + f64::from(fields.u32()?) / NANOSECONDS as f64;
        let _frame = fields.counted()?;
        let mut sample = Sample::EMPTY;
        if self.kind == Kind::Imu {
            let [x, y, z, w] = estimate(fields, 1.0)?;
            sample.quat = Some([w, x, y, z])
                .filter(|&quat| quat != [0.0; 4])
                .unwrap_or(sample.quat);
            (sample.gyr, sample.acc) = (estimate(fields, 1.0)?, estimate(fields, 1.0)?);
        } else {
            sample.mag = estimate(fields, TESLA_PER_MICROTESLA)?;
        }
        let stamp = if stamp == 0.0 { logged } else { stamp };
        (sample.time, sample.lost) = self.advance(stamp);
        sample.host_time = if (stamp - logged).abs() < DAY {
            stamp
        } else {
            logged
        };
        sample.arrival_time = logged;
        Some(sample)
    }

    /// The seconds since the first stamp, and how many messages are missing before this one.
    fn advance(&mut self, stamp: f64) -> (f64, u32) {
        let (first, latest, periods) = self.clock.get_or_insert((stamp, stamp, -1.0));
        let steps = (stamp - *latest) / (*latest - *first) * *periods;
        let is_gap = *periods >= 10.0 && (LEAST_GAP..1e6).contains(&steps);
        let lost = if is_gap { steps.round() - 1.0 } else { 0.0 };
        (*latest, *periods) = (stamp, *periods + lost + 1.0);
        (stamp - *first, lost as u32)
    }
}

/// An output and its covariance, whose leading -1 means that it is absent.
fn estimate<const N: usize>(fields: &mut Decoder, unit: f64) -> Option<[f32; N]> {
    let mut values = [0.0; N];
    for value in &mut values {
        *value = (fields.f64()? / unit) as f32;
    }
    let is_absent = fields.f64()? == -1.0 || values.iter().any(|value| !value.is_finite());
    fields.take(8 * size_of::<f64>())?;
    Some(if is_absent { [f32::NAN; N] } else { values })
}
