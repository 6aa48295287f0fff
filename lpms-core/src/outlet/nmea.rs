//! A vessel's heading, rate of turn, pitch, roll and position as NMEA 0183 sentences.

use std::io;

use nalgebra::Vector2;

use super::udp::Udp;
use super::{Outlet, Sink, Subject, Url};
use crate::settings::Value;
use crate::types::record::{FUSION, OFFSET, RECENTRED, value};
use crate::types::rotation;
use crate::{Fix, Flags, Offset, Result, Sample};

/// In s. An engine's vibration is no turn, nor is one odd reading of the field a wrong north.
const SMOOTHING: f32 = 0.5;
/// How many degrees the measured field may point away from the orientation's magnetic north.
const TOLERANCE: f32 = 10.0;

#[derive(Clone)]
pub(super) struct Nmea {
    udp: Udp,
    /// The user's word that the heading follows north.
    is_vouched_for: bool,
    /// Anticlockwise in rad/s; NaN before the first.
    rate_of_turn: f32,
    /// The mean field in µT towards the orientation's east and north.
    field: Vector2<f32>,
    /// The reasons for which the heading was left out that have been logged.
    told: Vec<&'static str>,
}

impl Nmea {
    pub(super) fn new(url: &mut Url) -> Result<Self> {
        Ok(Self {
            is_vouched_for: url.query.flag("north")? == Some(true),
            udp: Udp::new(url, 10110, 10.0)?,
            rate_of_turn: f32::NAN,
            field: Vector2::repeat(f32::NAN),
            told: Vec::new(),
        })
    }

    /// Why the heading may not follow north. An offset that another program left in the sensor
    /// shows in nothing but the field, so that has the last word.
    fn doubt(&self, sample: &Sample, sensor: &Subject) -> Option<&'static str> {
        let word = |name| value(&sensor.settings, name).and_then(Value::as_text);
        let astray =
            self.field.x.atan2(self.field.y).to_degrees() - sensor.info.frames.declination as f32;
        if self.is_vouched_for {
            None
        } else if word(FUSION)
            .or(word("filter_mode"))
            .is_some_and(|mode| !mode.ends_with("mag"))
        {
            Some(
                "the filter does not use the magnetometer; set filter_mode=gyr_acc_mag, or open with ?fusion=gyr_acc_mag",
            )
        } else if word(OFFSET).is_some_and(|offset| offset != Offset::Object.name())
            || value(&sensor.settings, RECENTRED).is_some()
        {
            Some("it has been set to zero")
        } else if astray.is_nan() {
            Some("without the output `mag`, nothing shows that it follows north")
        } else if sample.flags.contains(Flags::MAG_DISTURBED) {
            Some("the magnetic field is disturbed")
        } else if astray.to_radians().cos() < TOLERANCE.to_radians().cos() {
            Some(
                "it disagrees with the magnetic field; clear any offset, and calibrate the magnetometer",
            )
        } else {
            None
        }
    }
}

impl Outlet for Nmea {
    fn open(&self, sensor: &Subject) -> Result<Box<dyn Sink>> {
        sensor.check_one_orientation()?;
        Ok(Box::new(self.clone()))
    }
}

impl Sink for Nmea {
    fn send(&mut self, sample: &Sample, sensor: &Subject) -> io::Result<()> {
        let sample = sensor.standardise(sample);
        let weight = (1.0 + SMOOTHING * sensor.info.rate as f32).recip();
        let smooth = |mean: f32, new: f32| {
            if mean.is_nan() {
                new
            } else {
                mean + weight * (new - mean)
            }
        };
        let gyr = crate::fusion::inputs(&sample)[0].map(|part| part as f32);
        self.rate_of_turn = smooth(self.rate_of_turn, rotation::rotate(sample.quat, gyr).z);
        self.field = self
            .field
            .zip_map(&rotation::rotate(sample.quat, sample.mag).xy(), smooth);
        if !self.udp.is_due(sample.host_time) {
            return Ok(());
        }
        let [roll, pitch, yaw] = sample.euler.map(f32::to_degrees);
        if yaw.is_nan() {
            return Err(io::Error::other("the sample has no orientation"));
        }
        let mut sentences = match self.doubt(&sample, sensor) {
            None => headings(90.0 - yaw, sensor.info.frames.declination as f32),
            Some(reason) => {
                if !self.told.contains(&reason) {
                    self.told.push(reason);
                    log::warn!(
                        "{}: no heading is sent as NMEA while {reason}",
                        sensor.title
                    );
                }
                Vec::new()
            }
        };
        if self.rate_of_turn.is_finite() {
            sentences.push(format!(
                "TIROT,{:.1},A",
                -60.0 * self.rate_of_turn.to_degrees()
            ));
        }
        // Positive with the bow up, and with starboard down.
        sentences.push(format!("IIXDR,A,{:.1},D,PTCH,A,{roll:.1},D,ROLL", -pitch));
        sentences
            .iter()
            .try_for_each(|body| self.udp.send(framed(body).as_bytes()))
    }

    fn send_fix(&mut self, fix: &Fix, _: &Subject) -> io::Result<()> {
        positions(fix)
            .iter()
            .try_for_each(|body| self.udp.send(framed(body).as_bytes()))
    }
}

fn positions(fix: &Fix) -> [String; 2] {
    const KNOTS: f64 = 3600.0 / 1852.0;

    let cell = |number: f64, decimals: usize| {
        if number.is_finite() {
            format!("{number:.decimals$}")
        } else {
            String::new()
        }
    };
    let (time, date) = fix.date().map_or_else(Default::default, |it| {
        (
            it[11..22].replace(':', ""),
            [&it[8..10], &it[5..7], &it[2..4]].concat(),
        )
    });
    let angle = |degrees: f64, width: usize, [positive, negative]: [char; 2]| {
        let steps = (degrees.abs() * 60e5).round() as u64;
        let side = if degrees < 0.0 { negative } else { positive };
        format!(
            "{:0width$}{:08.5},{side}",
            steps / 6_000_000,
            (steps % 6_000_000) as f64 / 1e5
        )
    };
    let place = format!(
        "{},{}",
        angle(fix.latitude, 2, ['N', 'S']),
        angle(fix.longitude, 3, ['E', 'W'])
    );
    let (place, status, quality, mode) =
        match (fix.has_position(), fix.fix_type as u8, fix.rtk as u8) {
            (false, ..) => (",,,", 'V', 0, 'N'),
            (_, 1, _) => (&*place, 'A', 6, 'E'),
            (.., 1) => (&*place, 'A', 5, 'D'),
            (.., 2) => (&*place, 'A', 4, 'D'),
            _ => (&*place, 'A', 1, 'A'),
        };
    let [east, north, _] = fix.velocity;
    let [speed, course] = [
        east.hypot(north) * KNOTS,
        east.atan2(north).to_degrees().rem_euclid(360.0),
    ]
    .map(|it| cell(it, 2));
    let [altitude, geoid] = [fix.altitude, fix.height - fix.altitude].map(|it| cell(it, 2));
    [
        format!("GPRMC,{time},{status},{place},{speed},{course},{date},,,{mode}"),
        format!(
            "GPGGA,{time},{place},{quality},{:0>2},,{altitude},M,{geoid},M,,",
            cell(fix.satellites, 0)
        ),
    ]
}

/// In degrees. The true heading is known only where the address gives a declination.
fn headings(heading: f32, declination: f32) -> Vec<String> {
    let compass = |degrees: f32| {
        format!(
            "{:.1}",
            ((degrees * 10.0).round() as i32).rem_euclid(3600) as f32 / 10.0
        )
    };
    let magnetic = compass(heading - declination);
    if declination == 0.0 {
        return vec![format!("HCHDG,{magnetic},,,,")];
    }
    let side = if declination > 0.0 { 'E' } else { 'W' };
    vec![
        format!("HCHDG,{magnetic},,,{:.1},{side}", declination.abs()),
        format!("HCHDT,{},T", compass(heading)),
    ]
}

fn framed(body: &str) -> String {
    let checksum = body.bytes().fold(0, |sum, byte| sum ^ byte);
    format!("${body}*{checksum:02X}\r\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_just_west_of_north_is_not_360() {
        assert_eq!(headings(-0.01, 0.0), ["HCHDG,0.0,,,,"]);
        assert_eq!(headings(-3.0, -7.5), ["HCHDG,4.5,,,7.5,W", "HCHDT,357.0,T"]);
    }
}
