//! A person of 1.75 m who stands for 6 s, walks for 24 s along a wide curve, and does so again.
//!
//! The feet follow footprints on which they do not slip, and the legs follow the feet. Each segment's
//! axes are forward, left and up while the person stands, and its origin is the joint above it.

use std::f64::consts::{PI, TAU};

use nalgebra::{Isometry3, Point3, Rotation3, Translation3, UnitQuaternion, Vector3};

use crate::types::query::Query;
use crate::{Error, ErrorKind, Result};

/// The model's name in an address.
pub(super) const MODEL: &str = "body";
/// The legs first.
const SEGMENTS: [&str; 17] = [
    "pelvis",
    "left_thigh",
    "left_shank",
    "left_foot",
    "right_thigh",
    "right_shank",
    "right_foot",
    "lower_back",
    "upper_back",
    "neck",
    "head",
    "left_upper_arm",
    "left_forearm",
    "left_hand",
    "right_upper_arm",
    "right_forearm",
    "right_hand",
];
/// Where each sensor sits on its segment, in m, for the left side.
const PLACES: [[f64; 3]; 10] = [
    [-0.11, 0.0, 0.06],
    [0.02, 0.08, -0.22],
    [0.04, 0.02, -0.15],
    [0.08, 0.0, -0.01],
    [-0.1, 0.0, 0.08],
    [0.1, 0.0, 0.12],
    [-0.05, 0.0, 0.04],
    [0.09, 0.0, 0.1],
    [0.0, 0.05, -0.15],
    [0.0, 0.03, -0.1],
];

// In s.
const CYCLE: f64 = 30.0;
const SETS_OFF: f64 = 6.8;
const HALTS: f64 = 28.6;
const RAMP: f64 = 2.4;
const STRIDE_TIME: f64 = 1.2;
/// In m/s.
const SPEED: f64 = 1.0;
// In m.
const CURVE_RADIUS: f64 = 25.0;
const HALF_HIPS: f64 = 0.09;
const HALF_LEG: f64 = 0.43;
const ANKLE: f64 = 0.07;

/// The addresses that `address` stands for: those of all its sensors if it is the simulated person's,
/// and otherwise itself. `now` is in Unix seconds, and is when the person begins to stand.
pub(crate) fn expand(address: &str, now: f64) -> Result<Vec<String>> {
    let (name, options) = address
        .trim()
        .split_once('?')
        .unwrap_or((address.trim(), ""));
    let query = name
        .eq_ignore_ascii_case("sim:body")
        .then(|| Query::parse(options))
        .transpose()?;
    let Some(query) = query.filter(|it| !it.has("segment")) else {
        return Ok(vec![address.to_owned()]);
    };
    let (chosen, others): (Vec<_>, Vec<_>) = options
        .split('&')
        .partition(|it| it.starts_with("segments="));
    let segments = match chosen.first().map(|option| &option["segments=".len()..]) {
        None => SEGMENTS.to_vec(),
        Some("legs") => SEGMENTS[..7].to_vec(),
        Some(list) => list.split(',').collect(),
    };
    let born = if query.has("born") {
        String::new()
    } else {
        format!("&born={now:.3}")
    };
    let address = |segment| {
        format!(
            "{name}?segment={segment}&name={segment}{born}&{}",
            others.join("&")
        )
    };
    Ok(segments
        .into_iter()
        .map(|segment| address(segment).trim_end_matches('&').to_owned())
        .collect())
}

/// One of the person's sensors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Worn(usize);

impl Worn {
    /// Also gives `query` this sensor's own id, strap and bias, unless it has them.
    pub(super) fn take(query: &mut Query) -> Result<Self> {
        let expected = format!("one of {}", SEGMENTS.join(", "));
        let segment = query.take("segment", expected, |text| {
            SEGMENTS.iter().position(|it| *it == text)
        })?;
        let segment = segment.ok_or_else(|| {
            let message = "sim:body stands for several sensors; open it as a group, or choose one with ?segment=left_shank";
            Error::new(ErrorKind::InvalidAddress, message)
        })?;
        let seed = query.number("seed", 0..=u64::MAX / 32)?.unwrap_or(0) * 32 + segment as u64;
        let mut random = fastrand::Rng::with_seed(seed);
        let mut within = |limit: f64| {
            [(); 3]
                .map(|()| ((2.0 * random.f64() - 1.0) * limit).to_string())
                .join(",")
        };
        query.fall_back("placed", within(180.0));
        query.fall_back("gyro_bias", within(0.01));
        query.fall_back("seed", seed.to_string());
        query.fall_back("sensor_id", (segment + 1).to_string());
        Ok(Self(segment))
    }

    /// The segment's axes at the sensor's place, in east-north-up.
    pub(super) fn pose(self, time: f64) -> Isometry3<f64> {
        let (side, segment, place) = match self.0 {
            0 => (1.0, pelvis(time), 0),
            at @ 1..=3 => (1.0, leg(1.0, time)[at - 1], at),
            at @ 4..=6 => (-1.0, leg(-1.0, time)[at - 4], at - 3),
            at @ 7..=10 => (1.0, spine(time)[at - 7], at - 3),
            at @ 11..=13 => (1.0, arm(1.0, time)[at - 11], 8 + (at - 11) / 2),
            at => (-1.0, arm(-1.0, time)[at - 14], 8 + (at - 14) / 2),
        };
        let [forward, left, up] = PLACES[place];
        segment * Translation3::new(forward, side * left, up)
    }
}

/// From 0 at `from` to 1 at `to`, with no jump in the acceleration.
fn ease(value: f64, from: f64, to: f64) -> f64 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share - (TAU * share).sin() / TAU
}

/// How far the person has walked, in m.
fn distance(time: f64) -> f64 {
    // The integral of a speed that eases in.
    let since = |start: f64| {
        let elapsed = time.rem_euclid(CYCLE) - start;
        let share = (elapsed / RAMP).clamp(0.0, 1.0);
        RAMP * (share * share / 2.0 + ((TAU * share).cos() - 1.0) / (TAU * TAU))
            + (elapsed - RAMP).max(0.0)
    };
    let brakes = HALTS - RAMP;
    SPEED * ((time / CYCLE).floor() * (brakes - SETS_OFF) + since(SETS_OFF) - since(brakes))
}

/// On the ground, facing along the path.
fn on_path(distance: f64) -> Isometry3<f64> {
    let centre = Translation3::new(0.0, CURVE_RADIUS, 0.0);
    joint([0.0; 3], [0.0, 0.0, 0.7])
        * centre
        * UnitQuaternion::from_euler_angles(0.0, 0.0, distance / CURVE_RADIUS)
        * centre.inverse()
}

/// 0 while the person stands, and 1 from before the first step until after the last.
fn vigour(time: f64) -> f64 {
    let time = time.rem_euclid(CYCLE);
    ease(time, SETS_OFF - 0.8, SETS_OFF + 0.4) - ease(time, HALTS - 0.4, HALTS + 0.8)
}

/// A sway of `degrees` once in each stride, in rad. At a `phase` of 0, it peaks in the left stance.
fn sway(time: f64, degrees: f64, phase: f64) -> f64 {
    vigour(time) * degrees.to_radians() * (TAU * (time / STRIDE_TIME - phase)).cos()
}

fn joint(offset: [f64; 3], [roll, pitch, yaw]: [f64; 3]) -> Isometry3<f64> {
    Isometry3::from_parts(
        offset.into(),
        UnitQuaternion::from_euler_angles(roll, pitch, yaw),
    )
}

/// Between the hips.
fn pelvis(time: f64) -> Isometry3<f64> {
    let (phase, vigour) = (TAU * time / STRIDE_TIME, vigour(time));
    // Squared, since a straight knee bends with the root of what the hip sinks.
    let sunk = vigour.powi(2) * (0.045 - 0.02 * (2.0 * phase).cos());
    let shift = [0.012 * (2.0 * phase).sin(), 0.025 * phase.cos()].map(|it| -it * vigour.powi(2));
    let angles = [
        sway(time, 3.0, 0.0) * vigour,
        0.05 * vigour,
        sway(time, 4.0, 0.25),
    ];
    on_path(distance(time)) * joint([shift[0], -shift[1], ANKLE + 2.0 * HALF_LEG - sunk], angles)
}

/// `side` is 1 for the left and -1 for the right.
fn foot(side: f64, time: f64) -> Isometry3<f64> {
    // From the middle of one stance to the next.
    let strides = time / STRIDE_TIME + (1.0 - side) / 4.0;
    let phase = strides.rem_euclid(1.0);
    let [from, to] = [0.0, 1.0].map(|ahead| distance(time + (ahead - phase) * STRIDE_TIME));
    let (size, swung) = ((to - from) / (SPEED * STRIDE_TIME), ease(phase, 0.3, 0.8));
    let pitch = size
        * (1.05 * ease(phase, 0.16, 0.5) - 1.35 * ease(phase, 0.5, 0.76)
            + 0.3 * ease(phase, 0.76, 0.92));
    let lift = size * 0.03 * (PI * swung).sin().powi(2);
    // It rolls off its toes, and lands on its heel.
    let pivot = 0.14 - 0.2 * swung;
    on_path(from + (to - from) * swung)
        * joint([pivot, side * HALF_HIPS, lift], [0.0, pitch, 0.0])
        * Translation3::new(-pivot, 0.0, ANKLE)
}

fn leg(side: f64, time: f64) -> [Isometry3<f64>; 3] {
    let (pelvis, foot) = (pelvis(time), foot(side, time));
    let hip = pelvis * Point3::new(0.0, side * HALF_HIPS, 0.0);
    let reach = hip.coords - foot.translation.vector;
    let bend = (reach.norm() / (2.0 * HALF_LEG)).min(1.0).acos();
    let up = reach.normalize();
    let forward = (on_path(distance(time)) * Vector3::y())
        .cross(&up)
        .normalize();
    let axes = Rotation3::from_basis_unchecked(&[forward, up.cross(&forward), up]);
    let thigh = Isometry3::from_parts(hip.into(), axes.into()) * joint([0.0; 3], [0.0, -bend, 0.0]);
    [
        thigh,
        thigh * joint([0.0, 0.0, -HALF_LEG], [0.0, 2.0 * bend, 0.0]),
        foot,
    ]
}

fn spine(time: f64) -> [Isometry3<f64>; 4] {
    let bend = |roll, yaw| {
        [
            sway(time, roll, 0.0),
            sway(time, 1.0, 0.1),
            sway(time, yaw, 0.25),
        ]
    };
    let lower = pelvis(time) * joint([0.0, 0.0, 0.1], bend(-2.0, -3.0));
    let upper = lower * joint([0.0, 0.0, 0.18], bend(-2.0, -5.0));
    let neck = upper * joint([0.0, 0.0, 0.27], bend(0.5, 2.0));
    [
        lower,
        upper,
        neck,
        neck * joint([0.0, 0.0, 0.09], bend(0.5, 2.0)),
    ]
}

fn arm(side: f64, time: f64) -> [Isometry3<f64>; 3] {
    let swing = |degrees, phase| side * sway(time, degrees, phase);
    let raised = 0.1 * side * vigour(time);
    let upper = spine(time)[1] * joint([0.0, side * 0.19, 0.22], [raised, swing(-18.0, 0.25), 0.0]);
    let fore = upper
        * joint(
            [0.0, 0.0, -0.3],
            [0.0, swing(-12.0, 0.3) - 0.4 * vigour(time), 0.0],
        );
    [
        upper,
        fore,
        fore * joint([0.0, 0.0, -0.26], [swing(4.0, 0.4), 0.0, 0.0]),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_legs_reach_the_feet_and_nothing_jumps() {
        for step in 0..6200 {
            let time = f64::from(step) * 0.005;
            for (side, segment) in [(1.0, 2), (-1.0, 5)] {
                let [_, shank, foot] = leg(side, time);
                let ankle = shank * Point3::new(0.0, 0.0, -HALF_LEG);
                assert!(
                    (ankle.coords - foot.translation.vector).norm() < 1e-6,
                    "{time}"
                );
                let [a, b, c] =
                    [-0.005, 0.0, 0.005].map(|it| Worn(segment).pose(time + it).translation.vector);
                assert!(
                    (a - 2.0 * b + c).norm() / 0.005_f64.powi(2) < 28.0,
                    "{time}"
                );
            }
        }
    }
}
