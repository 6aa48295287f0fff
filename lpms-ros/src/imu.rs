//! The topics of each sensor.

use std::io;
use std::sync::Arc;

use lpms_core::outlet::ros::{self, Encoder, TESLA_PER_MICROTESLA};
use lpms_core::outlet::{Outlet, Sink, Subject, Url};
use lpms_core::{Error, ErrorKind, Fields, Fix, Result, Sample, fusion};
use parking_lot::Mutex;

use crate::dds::{Domain, Writer};
use crate::noise::NoiseFloor;

/// That of each sensor's host filter in rad, or NaN.
pub(crate) type Uncertainties = Mutex<Vec<f64>>;

/// REP 145's parameters.
const DEVIATIONS: [&str; 4] = [
    "orientation_stddev",
    "angular_velocity_stddev",
    "linear_acceleration_stddev",
    "magnetic_field_stddev",
];

pub(crate) struct Options {
    /// Empty, or with a slash in front.
    namespace: String,
    frame_id: Option<String>,
    /// In the order of [`DEVIATIONS`] and in SI units.
    variances: [Option<f64>; 4],
}

impl Options {
    pub(crate) fn take(url: &mut Url) -> Result<Self> {
        let parts = Vec::from_iter(url.place.split('/').filter(|part| !part.is_empty()));
        if !parts.iter().all(|part| is_token(part)) {
            let message = "each part of a namespace is a letter and then letters, digits or _";
            return Err(Error::new(ErrorKind::InvalidAddress, message));
        }
        let mut options = Self {
            namespace: parts.iter().map(|part| format!("/{part}")).collect(),
            frame_id: url
                .query
                .take("frame_id", "a name such as imu_link", |text| {
                    text.split('/').all(is_token).then(|| text.to_owned())
                })?,
            variances: [None; 4],
        };
        for (variance, name) in options.variances.iter_mut().zip(DEVIATIONS) {
            *variance = url
                .query
                .number(name, 0.0..=1e6)?
                .map(|deviation: f64| deviation * deviation);
        }
        url.finish().map(|()| options)
    }
}

fn is_token(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_')
}

pub(crate) struct Topics {
    pub(crate) domain: Domain,
    pub(crate) options: Options,
    pub(crate) uncertainties: Arc<Uncertainties>,
}

impl Outlet for Topics {
    fn open(&self, sensor: &Subject) -> Result<Box<dyn Sink>> {
        let Options {
            namespace,
            frame_id,
            variances,
        } = &self.options;
        let (prefix, frame) = match (sensor.is_alone, frame_id.as_deref()) {
            (true, frame) => (namespace.clone(), frame.unwrap_or("imu_link")),
            (false, None) => (format!("{namespace}/{}", sensor.title), &*sensor.title),
            (false, Some(_)) => {
                let message =
                    "several sensors cannot share a `frame_id`; each has its name as its frame";
                return Err(Error::new(ErrorKind::InvalidAddress, message));
            }
        };
        let advertise = |name, kind, fields| {
            let writer = || {
                self.domain
                    .advertise(&format!("{prefix}/imu/{name}"), "sensor_msgs", kind)
            };
            sensor
                .info
                .fields
                .intersects(fields)
                .then(writer)
                .transpose()
        };
        let inertial = Fields::GYR | Fields::ACC | Fields::GYR_RAW | Fields::ACC_RAW;
        Ok(Box::new(Writers {
            data: advertise("data", "Imu", Fields::QUAT)?,
            data_raw: advertise("data_raw", "Imu", inertial)?,
            mag: advertise("mag", "MagneticField", Fields::MAG)?,
            temperature: advertise("temperature", "Temperature", Fields::TEMPERATURE)?,
            fixes: sensor
                .info
                .has_gnss()
                .then(|| {
                    self.domain
                        .advertise(&format!("{prefix}/gnss/fix"), "sensor_msgs", "NavSatFix")
                })
                .transpose()?,
            frame: frame.to_owned(),
            stated: *variances,
            floors: Default::default(),
            uncertainties: Arc::clone(&self.uncertainties),
            message: Encoder::default(),
        }))
    }
}

struct Writers {
    data: Option<Writer>,
    data_raw: Option<Writer>,
    mag: Option<Writer>,
    temperature: Option<Writer>,
    fixes: Option<Writer>,
    frame: String,
    stated: [Option<f64>; 4],
    /// Of `gyr`, `acc` and `mag`.
    floors: [NoiseFloor; 3],
    uncertainties: Arc<Uncertainties>,
    message: Encoder,
}

impl Writers {
    /// In the order of [`DEVIATIONS`]; 0 where it is unknown.
    fn variances(&mut self, inputs: [[f64; 3]; 3], sensor: &Subject) -> [f64; 4] {
        let [gyr, acc, mag] = std::array::from_fn(|at| self.floors[at].update(inputs[at]));
        let uncertainty = self.uncertainties.lock().get(sensor.place).copied();
        // One figure stands for all three axes, though most of it is the heading's.
        let quat = uncertainty
            .filter(|it| it.is_finite())
            .unwrap_or(0.0)
            .powi(2);
        let measured = [quat, gyr, acc, mag * TESLA_PER_MICROTESLA.powi(2)];
        std::array::from_fn(|at| self.stated[at].unwrap_or(measured[at]))
    }
}

impl Sink for Writers {
    fn send(&mut self, sample: &Sample, sensor: &Subject) -> io::Result<()> {
        let mut sample = sensor.standardise(sample);
        let inputs = fusion::inputs(&sample);
        [sample.gyr, sample.acc, sample.mag] = inputs.map(|it| it.map(|part| part as f32));
        let [quat, gyr, acc, mag] = self.variances(inputs, sensor);
        let mut raw = sample;
        raw.quat = Sample::EMPTY.quat;

        let mut write = |writer: &mut Option<Writer>, value: f32, put: &dyn Fn(&mut Encoder)| {
            let Some(writer) = writer.as_mut().filter(|_| !value.is_nan()) else {
                return Ok(());
            };
            put(ros::put_header(
                self.message.begin(),
                ros::to_stamp(sample.host_time),
                &self.frame,
            ));
            writer.write(&self.message)
        };
        let outcomes = [
            write(&mut self.data, sample.quat[0], &|out| {
                ros::put_imu(out, &sample, [quat, gyr, acc]);
            }),
            write(&mut self.data_raw, raw.gyr[0].max(raw.acc[0]), &|out| {
                ros::put_imu(out, &raw, [0.0, gyr, acc]);
            }),
            write(&mut self.mag, sample.mag[0], &|out| {
                ros::put_magnetic_field(out, &sample, mag);
            }),
            write(&mut self.temperature, sample.temperature, &|out| {
                out.f64(sample.temperature.into()).f64(0.0);
            }),
        ];
        outcomes.into_iter().collect()
    }

    fn send_fix(&mut self, fix: &Fix, _: &Subject) -> io::Result<()> {
        ros::put_nav_sat_fix(
            ros::put_header(
                self.message.begin(),
                ros::to_stamp(fix.host_time),
                &self.frame,
            ),
            fix,
        );
        self.fixes
            .as_mut()
            .map_or(Ok(()), |writer| writer.write(&self.message))
    }
}
