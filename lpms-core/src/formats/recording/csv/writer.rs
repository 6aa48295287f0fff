//! Writes the vendor's 26 columns, in its units and signs, for the scripts that users already have.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use crate::formats::recording::writer::Writer;
use crate::math::continuity::Continuity;
use crate::types::record::Record;
use crate::types::rotation;
use crate::{Frames, STANDARD_GRAVITY, Sample};

const HEADER: &str = "SensorId, TimeStamp (s), FrameNumber, AccX (g), AccY (g), AccZ (g), GyroX (deg/s), GyroY (deg/s), \
    GyroZ (deg/s), MagX (uT), MagY (uT), MagZ (uT), EulerX (deg), EulerY (deg), EulerZ (deg), QuatW, QuatX, QuatY, QuatZ, \
    LinAccX (g), LinAccY (g), LinAccZ (g), Pressure (kPa), Altitude (m), Temperature (degC), HeaveMotion (m)";
const LINE_END: &str = if cfg!(windows) { "\r\n" } else { "\n" };

pub(in crate::formats::recording) struct VendorWriter<W: Write> {
    file: BufWriter<W>,
    sensors: BTreeMap<u32, Sensor>,
    /// The `host_time` of the first row that has one.
    start: f64,
    has_warned: bool,
}

#[derive(Default)]
struct Sensor {
    generation: u8,
    frames: Frames,
    rows: u64,
    /// Added to `time`.
    shift: f64,
    continuity: Continuity,
    /// The groups of columns that have had values, as bits.
    had: u16,
}

impl<W: Write> VendorWriter<W> {
    pub(in crate::formats::recording) fn new(file: W) -> io::Result<Self> {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        write!(file, "{HEADER}{LINE_END}")?;
        file.flush()?;
        Ok(Self {
            file,
            sensors: BTreeMap::new(),
            start: f64::NAN,
            has_warned: false,
        })
    }

    fn warn_if(&mut self, is_left_out: bool) {
        if is_left_out && !std::mem::replace(&mut self.has_warned, true) {
            log::warn!(
                "the vendor's layout holds no names, markers, metadata or GNSS fixes, does not state a mount, and \
                 is always east-north-up; .mcap keeps all of that, and the layout si all but the fixes"
            );
        }
    }
}

impl Sensor {
    /// The vendor's times start near zero. Here all sensors share that zero, and a clock that was
    /// reset runs on. Samples that came from such a file keep their times.
    ///
    /// The clocks of several sensors drift apart, so each of those is led along with the host's.
    fn time_of(&mut self, sample: &Sample, start: f64, is_one_of_several: bool) -> f64 {
        /// The part by which a step may change for that, so that none reads as a loss. Clocks that
        /// differ by more belong to a replay at another speed.
        const SLEW: f64 = 0.05;

        match self.continuity.step_to(sample) {
            _ if sample.host_time.is_nan() => {}
            None => self.shift = sample.host_time - start - sample.time,
            Some(step) if step.is_restart => self.shift += step.host_time - step.time,
            Some(step) if is_one_of_several && (step.host_time / step.time - 1.0).abs() < SLEW => {
                let lag = sample.host_time - start - sample.time - self.shift;
                self.shift += lag.max(-SLEW * step.time).min(SLEW * step.time);
            }
            Some(_) => {}
        }
        sample.time + self.shift
    }
}

impl<W: Write + Send> Writer for VendorWriter<W> {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        let sample = &mut match record {
            Record::Sample(sample) => *sample,
            Record::Sensor(origin, info, _) => {
                let sensor = self.sensors.entry(origin.sensor_id).or_default();
                (sensor.generation, sensor.frames) = (info.generation, info.frames);
                self.warn_if(!info.name.is_empty() || info.frames != Frames::default());
                return Ok(());
            }
            other => {
                self.warn_if(!matches!(other, Record::Event(..)));
                return Ok(());
            }
        };
        let are_several = self.sensors.len() > 1;
        let sensor = self.sensors.entry(sample.sensor_id).or_default();
        sensor.frames.restore_usual_axes(sample);
        if self.start.is_nan() {
            self.start = sample.host_time;
        }
        let time = sensor.time_of(sample, self.start, are_several);
        write!(
            self.file,
            "{}, {time:.6}, {}",
            sample.sensor_id, sensor.rows
        )?;
        sensor.rows += 1;

        let (g, degree) = (f64::from(STANDARD_GRAVITY), 1_f64.to_radians());
        let quat = rotation::conjugate(sample.quat);
        // The layout has no place for raw values, which are all that some selections give.
        let best = |calibrated: [f32; 3], raw| {
            if calibrated[0].is_nan() {
                raw
            } else {
                calibrated
            }
        };
        let columns: [(&[f32], f64); 10] = [
            (&best(sample.acc, sample.acc_raw), -g),
            (&best(sample.gyr, sample.gyr_raw), degree),
            (&best(sample.mag, sample.mag_raw), 1.0),
            (&sample.euler, degree),
            (&quat, 1.0),
            (&sample.lin_acc, if sensor.generation == 1 { -g } else { g }),
            (&[sample.pressure], 1000.0),
            (&[sample.altitude], 1.0),
            (&[sample.temperature], 1.0),
            (&[sample.heave], 1.0),
        ];
        let had = sensor.had;
        for (index, (values, unit)) in columns.into_iter().enumerate() {
            sensor.had |= u16::from(!values[0].is_nan()) << index;
            // The vendor writes an output that is off as zeros. Behind real values they would pass for such.
            let values = match values.len() {
                _ if sensor.had >> index & 1 == 1 => values,
                4 => &rotation::IDENTITY,
                width => &[0.0; 3][..width],
            };
            for &value in values {
                write!(self.file, ", {:.6}", f64::from(value) / unit + 0.0)?;
            }
        }
        if had != 0 && sensor.had != had {
            log::warn!(
                "sensor {}: an output has been switched on; the earlier rows of the CSV hold zeros for it",
                sample.sensor_id
            );
        }
        self.file.write_all(LINE_END.as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.flush()
    }
}
