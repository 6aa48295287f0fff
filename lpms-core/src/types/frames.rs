//! The frames that samples are given in, if the user wants others than the sensor's and east-north-up.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;

use nalgebra::{Quaternion, UnitQuaternion};
use serde::Serialize;

use super::query::Query;
use crate::{Result, Sample};

/// The world frame of `quat`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum WorldFrame {
    /// East, north, up.
    #[default]
    Enu,
    /// North, west, up.
    Nwu,
    /// North, east, down.
    Ned,
}

impl WorldFrame {
    /// As an address spells it.
    pub const fn name(self) -> &'static str {
        ["enu", "nwu", "ned"][self as usize]
    }
}

/// The axes of the body that carries the sensor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum BodyAxes {
    /// Forward, left, up.
    #[default]
    Flu,
    /// Forward, right, down.
    Frd,
}

impl BodyAxes {
    /// As an address spells it.
    pub const fn name(self) -> &'static str {
        ["flu", "frd"][self as usize]
    }
}

/// The address options of the same names, which turn every vector, `quat` and `euler` together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Frames {
    /// Roll, pitch and yaw in degrees: the Z-Y-X angles of the rotation from sensor to body.
    pub mount: [f64; 3],
    /// The world frame of `quat`.
    pub frame: WorldFrame,
    /// The body's axes, after `mount`.
    pub body: BodyAxes,
    /// Degrees by which magnetic north lies east of the north of `quat`.
    pub declination: f64,
}

impl Frames {
    /// Gives a sample in these frames the axes east-north-up and forward-left-up. The mount and the
    /// declination stay.
    pub fn restore_usual_axes(&self, sample: &mut Sample) {
        let usual = Self {
            mount: self.mount,
            declination: self.declination,
            ..Self::default()
        };
        self.convert(&usual, sample);
    }

    /// Like [`restore_usual_axes`](Self::restore_usual_axes), for other programs, to whom all outputs
    /// have one frame. `offset` is the turn by which an offset has moved that of `quat`.
    pub(crate) fn standardise(&self, offset: Option<[f32; 4]>, sample: &mut Sample) {
        self.restore_usual_axes(sample);
        if let Some(turn) = offset {
            for vector in sample.vectors_mut() {
                *vector = super::rotation::rotate(turn, *vector).into();
            }
        }
    }

    /// Turns a sample in the sensor's own frames into these.
    #[inline]
    pub(crate) fn apply(&self, sample: &mut Sample) {
        Self::default().convert(self, sample);
    }

    pub(crate) fn undo(&self, sample: &mut Sample) {
        self.convert(&Self::default(), sample);
    }

    #[inline]
    pub(crate) fn convert(&self, to: &Self, sample: &mut Sample) {
        if self != to {
            let body = to.body_turn() / self.body_turn();
            turn(sample, body, to.world_turn() / self.world_turn());
        }
    }

    /// From the sensor's frame.
    fn body_turn(&self) -> UnitQuaternion<f64> {
        let [roll, pitch, yaw] = self.mount.map(f64::to_radians);
        let flip = if self.body == BodyAxes::Frd { PI } else { 0.0 };
        UnitQuaternion::from_euler_angles(flip, 0.0, 0.0)
            * UnitQuaternion::from_euler_angles(roll, pitch, yaw)
    }

    /// From magnetic east-north-up.
    fn world_turn(&self) -> UnitQuaternion<f64> {
        let (flip, yaw) = match self.frame {
            WorldFrame::Enu => (0.0, 0.0),
            WorldFrame::Nwu => (0.0, -FRAC_PI_2),
            WorldFrame::Ned => (PI, -FRAC_PI_2),
        };
        UnitQuaternion::from_euler_angles(flip, 0.0, 0.0)
            * UnitQuaternion::from_euler_angles(0.0, 0.0, yaw - self.declination.to_radians())
    }

    /// The inverse of `to_string`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut query = Query::parse(text)?;
        let wishes = FrameWishes::from_query(&mut query)?;
        query.finish().map(|()| wishes.over(Self::default()))
    }
}

/// Turns the world about its vertical, so that `yaw` in rad becomes zero.
pub(crate) fn subtract_yaw(sample: &mut Sample, yaw: f32) {
    let world = UnitQuaternion::from_euler_angles(0.0, 0.0, -f64::from(yaw));
    turn(sample, UnitQuaternion::identity(), world);
}

fn turn(sample: &mut Sample, body: UnitQuaternion<f64>, world: UnitQuaternion<f64>) {
    let matrix = body.to_rotation_matrix().cast::<f32>();
    for vector in sample.vectors_mut() {
        *vector = (matrix * nalgebra::Vector3::from(*vector)).into();
    }
    let [w, x, y, z] = sample.quat.map(f64::from);
    let quat = *world * Quaternion::new(w, x, y, z) * *body.inverse();
    sample.quat = [quat.w, quat.i, quat.j, quat.k].map(|part| part as f32);
    sample.euler = Sample::EMPTY.euler;
    sample.complete();
}

/// The options that differ from their defaults, as in an address.
impl fmt::Display for Frames {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = |frames: &Self| {
            let [roll, pitch, yaw] = frames.mount;
            [
                format!("mount={roll},{pitch},{yaw}"),
                format!("frame={}", frames.frame.name()),
                format!("body={}", frames.body.name()),
                format!("declination={}", frames.declination),
            ]
        };
        let (mut stated, usual) = (options(self).to_vec(), options(&Self::default()));
        stated.retain(|option| !usual.contains(option));
        formatter.write_str(&stated.join("&"))
    }
}

/// The options that were given. Each replaces what a recording states.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FrameWishes {
    mount: Option<[f64; 3]>,
    frame: Option<WorldFrame>,
    body: Option<BodyAxes>,
    declination: Option<f64>,
}

impl FrameWishes {
    pub(crate) fn from_query(query: &mut Query) -> Result<Self> {
        let worlds = [WorldFrame::Enu, WorldFrame::Nwu, WorldFrame::Ned];
        let bodies = [BodyAxes::Flu, BodyAxes::Frd];
        Ok(Self {
            mount: query.vector("mount", "three angles in degrees, such as 0,0,90", 360.0)?,
            frame: query.take("frame", "enu, nwu or ned", |text| {
                worlds.into_iter().find(|it| it.name() == text)
            })?,
            body: query.take("body", "flu or frd", |text| {
                bodies.into_iter().find(|it| it.name() == text)
            })?,
            declination: query.number("declination", -180.0..=180.0)?,
        })
    }

    #[inline]
    pub(crate) fn over(&self, frames: Frames) -> Frames {
        Frames {
            mount: self.mount.unwrap_or(frames.mount),
            frame: self.frame.unwrap_or(frames.frame),
            body: self.body.unwrap_or(frames.body),
            declination: self.declination.unwrap_or(frames.declination),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A sensor at rest with these angles in degrees, as `options` give it: its angles and `acc`.
    fn seen(degrees: [f32; 3], options: &str) -> [[i32; 3]; 2] {
        let mut sample = Sample::EMPTY;
        sample.euler = degrees.map(f32::to_radians);
        sample.complete();
        sample.acc = (crate::types::rotation::up(sample.quat) * 100.0).into();
        let frames = Frames::parse(options).unwrap();
        assert_eq!(frames.to_string(), options);
        frames.apply(&mut sample);
        [sample.euler.map(f32::to_degrees), sample.acc].map(|it| it.map(|part| part.round() as i32))
    }

    #[test]
    fn each_option_turns_as_its_name_says() {
        let (flat, north) = ([0.0; 3], [0.0, 0.0, 90.0]);
        assert_eq!(seen(north, "frame=nwu"), [[0, 0, 0], [0, 0, 100]]);
        assert_eq!(seen(flat, "frame=ned&body=frd"), [[0, 0, 90], [0, 0, -100]]);
        // Nose up by 30 degrees, which is a positive pitch to a pilot.
        assert_eq!(
            seen([0.0, -30.0, 90.0], "frame=ned&body=frd"),
            [[0, 30, 0], [50, 0, -87]]
        );
        // A compass that points 10 degrees east of north.
        assert_eq!(
            seen(north, "frame=ned&body=frd&declination=10")[0],
            [0, 0, 10]
        );
        assert_eq!(seen(north, "declination=10")[0], [0, 0, 80]);
        // On its side, on a level body that faces east.
        assert_eq!(
            seen([90.0, 0.0, 40.0], "mount=90,0,40"),
            [[0, 0, 0], [0, 0, 100]]
        );
    }
}
