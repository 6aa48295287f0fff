//! How the simulated sensor moves. Everything is a closed formula of time, so it is exact at any rate.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::{UnitQuaternion, Vector3};

use super::config::World;
use super::person::Worn;

pub(super) const GRAVITY: f64 = 9.80665;
/// East, north and up, in µT.
const EARTH_FIELD: Vector3<f64> = Vector3::new(0.0, 20.0, -40.0);
/// Metres above sea level.
const SITE_ALTITUDE: f64 = 40.0;

/// What a perfect sensor would report, in the units, signs and frames of [`Sample`](crate::Sample).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Truth {
    /// Angular rate in rad/s, sensor frame.
    pub gyr: [f32; 3],
    /// Specific force in m/s², sensor frame: +9.81 on the axis that points up at rest.
    pub acc: [f32; 3],
    /// Magnetic field in µT, sensor frame.
    pub mag: [f32; 3],
    /// Sensor to east-north-up, as w, x, y, z.
    pub quat: [f32; 4],
    /// Roll, pitch and yaw of `quat` in rad.
    pub euler: [f32; 3],
    /// `acc` less gravity in m/s², sensor frame.
    pub lin_acc: [f32; 3],
    /// Air pressure in Pa.
    pub pressure: f32,
    /// Height above sea level in m.
    pub altitude: f32,
    /// Temperature in °C.
    pub temperature: f32,
    /// Height above the mean position in m.
    pub heave: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Motion {
    Tumble,
    Still,
    Level,
    Spin,
    Shake,
    Sphere,
    Faces,
    Table,
    Nod,
    Drive,
    Worn(Worn),
}

/// The physical state at one instant, in the units of [`Truth`].
pub(super) struct State {
    pub attitude: UnitQuaternion<f64>,
    pub gyr: Vector3<f64>,
    pub acc: Vector3<f64>,
    pub mag: Vector3<f64>,
    pub lin_acc: Vector3<f64>,
    pub pressure: f64,
    pub altitude: f64,
    pub temperature: f64,
    pub heave: f64,
}

/// `offset + slope·t + amplitude·sin(frequency·t)`
#[derive(Clone, Copy)]
struct Curve {
    offset: f64,
    slope: f64,
    amplitude: f64,
    frequency: f64,
}

impl Curve {
    const fn line(offset: f64, slope: f64) -> Self {
        Self {
            offset,
            slope,
            amplitude: 0.0,
            frequency: 0.0,
        }
    }

    const fn fixed(value: f64) -> Self {
        Self::line(value, 0.0)
    }

    const fn swaying(self, amplitude: f64, frequency: f64) -> Self {
        Self {
            amplitude,
            frequency,
            ..self
        }
    }

    fn value(self, time: f64) -> f64 {
        self.offset + self.slope * time + self.amplitude * (self.frequency * time).sin()
    }

    fn rate(self, time: f64) -> f64 {
        self.slope + self.amplitude * self.frequency * (self.frequency * time).cos()
    }

    fn acceleration(self, time: f64) -> f64 {
        -self.amplitude * self.frequency.powi(2) * (self.frequency * time).sin()
    }
}

const ZERO: Curve = Curve::fixed(0.0);
const TEMPERATURE: Curve = Curve::fixed(31.5).swaying(0.5, 0.01);

/// Roll and pitch with Z up, Y up, Z down, Y down, X down and X up.
const FACES: [[f64; 2]; 6] = [
    [0.0, 0.0],
    [FRAC_PI_2, 0.0],
    [PI, 0.0],
    [-FRAC_PI_2, 0.0],
    [0.0, FRAC_PI_2],
    [0.0, -FRAC_PI_2],
];
/// 45 turns a minute, in rad/s.
const TABLE_RATE: f64 = 1.5 * PI;

/// Roll and pitch around `time`, of a sensor that holds each of `poses` in turn for `hold` seconds
/// and takes one second to the next.
fn visit(poses: &[[f64; 2]], hold: f64, time: f64) -> [Curve; 2] {
    let visits = (time / (hold + 1.0)).floor();
    let leaves_at = visits * (hold + 1.0) + hold;
    let [here, next] = [0, 1].map(|ahead| poses[(visits as usize + ahead) % poses.len()]);
    [0, 1].map(|angle| {
        let slope = (next[angle] - here[angle]) * f64::from(time > leaves_at);
        Curve::line(here[angle] - slope * leaves_at, slope)
    })
}

impl Motion {
    /// Roll, pitch and yaw in rad, valid around `time`.
    fn angles(self, time: f64) -> [Curve; 3] {
        match self {
            Self::Tumble => [
                Curve::fixed(0.3).swaying(0.6, 0.7),
                Curve::fixed(-0.2).swaying(0.5, 1.1),
                Curve::line(0.5, 0.3).swaying(0.4, 0.9),
            ],
            Self::Still => [0.3, -0.2, 0.5].map(Curve::fixed),
            Self::Nod => {
                let [roll, pitch] = visit(&[FACES[0], [0.0, -0.7]], 4.0, time);
                [roll, pitch, ZERO]
            }
            Self::Drive | Self::Worn(_) => [ZERO; 3],
            Self::Level => [ZERO, ZERO, Curve::fixed(30f64.to_radians())],
            Self::Spin => [ZERO, ZERO, Curve::line(0.0, 0.5)],
            Self::Shake => [ZERO, ZERO, ZERO.swaying(0.5, 12.0)],
            // The pitch lingers at 0 and π for a whole turn, so that Y and Z reach the pole as X does.
            Self::Sphere => [
                Curve::line(0.0, 2.46),
                Curve::line(0.0, 0.2).swaying(-0.5, 0.4),
                Curve::line(0.0, 0.61),
            ],
            Self::Faces => {
                let [roll, pitch] = visit(&FACES, 4.0, time);
                [roll, pitch, ZERO]
            }
            Self::Table => {
                let [roll, pitch] = visit(&[FACES[5], FACES[1], FACES[0]], 6.0, time);
                [roll, pitch, Curve::line(0.0, TABLE_RATE)]
            }
        }
    }

    /// What the angles are measured from. The sphere's pole lies along the magnetic field.
    fn frame(self) -> UnitQuaternion<f64> {
        let tilt = match self {
            Self::Sphere => EARTH_FIELD.y.atan2(-EARTH_FIELD.z),
            _ => 0.0,
        };
        UnitQuaternion::from_euler_angles(tilt, 0.0, 0.0)
    }

    /// East, north and up in m.
    fn position(self, time: f64) -> [Curve; 3] {
        match self {
            Self::Tumble => [
                ZERO.swaying(0.15, 2.3),
                ZERO.swaying(-0.2, 1.7),
                ZERO.swaying(0.06, 2.9),
            ],
            Self::Shake => [ZERO, ZERO, ZERO.swaying(0.15, 12.0)],
            // Only the acceleration shows, which begins after 4 s at rest.
            Self::Drive if time > 4.0 => [ZERO.swaying(-30.0, 0.25), ZERO, ZERO],
            _ => [ZERO; 3],
        }
    }

    /// The attitude, the rate of turn, the acceleration in the world, and the heave.
    fn kinematics(self, time: f64) -> (UnitQuaternion<f64>, Vector3<f64>, Vector3<f64>, f64) {
        if let Self::Worn(sensor) = self {
            const STEP: f64 = 1e-3;
            let poses = [-STEP, 0.0, STEP].map(|offset| sensor.pose(time + offset));
            let [before, now, after] = poses.map(|pose| pose.translation.vector);
            let turn = (poses[0].rotation.inverse() * poses[2].rotation).scaled_axis();
            let acceleration = (before - 2.0 * now + after) / (STEP * STEP);
            return (poses[1].rotation, turn / (2.0 * STEP), acceleration, 0.0);
        }
        let (angles, position) = (self.angles(time), self.position(time));
        let [roll, pitch, yaw] = angles.map(|angle| angle.value(time));
        let [roll_rate, pitch_rate, yaw_rate] = angles.map(|angle| angle.rate(time));
        (
            self.frame() * UnitQuaternion::from_euler_angles(roll, pitch, yaw),
            Vector3::new(
                roll_rate - yaw_rate * pitch.sin(),
                pitch_rate * roll.cos() + yaw_rate * pitch.cos() * roll.sin(),
                yaw_rate * pitch.cos() * roll.cos() - pitch_rate * roll.sin(),
            ),
            position.map(|axis| axis.acceleration(time)).into(),
            position[2].value(time),
        )
    }

    pub fn state(self, time: f64) -> State {
        let (attitude, gyr, acceleration, heave) = self.kinematics(time);
        let to_sensor = attitude.inverse();
        let altitude = SITE_ALTITUDE + heave;
        State {
            attitude,
            gyr,
            acc: to_sensor * (acceleration + GRAVITY * Vector3::z()),
            mag: to_sensor * EARTH_FIELD,
            lin_acc: to_sensor * acceleration,
            pressure: 101_325.0 * (1.0 - altitude / 44_330.76).powf(5.25588),
            altitude,
            temperature: TEMPERATURE.value(time),
            heave,
        }
    }
}

impl World {
    pub fn state(&self, time: f64) -> State {
        let body = self.motion.state(time);
        if self.placed == [0.0; 3] {
            return body;
        }
        let [roll, pitch, yaw] = self.placed.map(f64::to_radians);
        let to_body = UnitQuaternion::from_euler_angles(roll, pitch, yaw);
        let [gyr, acc, mag, lin_acc] =
            [body.gyr, body.acc, body.mag, body.lin_acc].map(|it| to_body.inverse() * it);
        State {
            attitude: body.attitude * to_body,
            gyr,
            acc,
            mag,
            lin_acc,
            ..body
        }
    }
}

impl State {
    pub fn truth(&self) -> Truth {
        Truth {
            gyr: single(self.gyr),
            acc: single(self.acc),
            mag: single(self.mag),
            quat: scalar_first(self.attitude),
            euler: single(euler_angles(self.attitude)),
            lin_acc: single(self.lin_acc),
            pressure: self.pressure as f32,
            altitude: self.altitude as f32,
            temperature: self.temperature as f32,
            heave: self.heave as f32,
        }
    }
}

/// What old firmware acts out, `time` seconds into its self-test: a full turn, the turn back and a
/// pause, about Z, X and Y.
pub(super) fn self_test(time: f64) -> State {
    const SECONDS_PER_AXIS: f64 = 7.0;
    let axes = [Vector3::z(), Vector3::x(), Vector3::y()];
    let axis = axes[(time / SECONDS_PER_AXIS) as usize % axes.len()];
    let (angle, rate) = match time.rem_euclid(SECONDS_PER_AXIS) {
        time @ ..2.0 => (PI * time, PI),
        time @ ..4.0 => (PI * (4.0 - time), -PI),
        _ => (0.0, 0.0),
    };
    let attitude = UnitQuaternion::from_scaled_axis(axis * angle);
    State {
        attitude,
        gyr: axis * rate,
        acc: attitude.inverse() * Vector3::z() * GRAVITY,
        mag: attitude.inverse() * EARTH_FIELD,
        ..Motion::Still.state(time)
    }
}

/// How much warmer the sensor is at `temperature` than when it was switched on.
pub(super) fn warming(temperature: f32) -> f32 {
    temperature - TEMPERATURE.value(0.0) as f32
}

pub(super) fn single(vector: Vector3<f64>) -> [f32; 3] {
    vector.cast::<f32>().into()
}

pub(super) fn scalar_first(rotation: UnitQuaternion<f64>) -> [f32; 4] {
    [rotation.w, rotation.i, rotation.j, rotation.k].map(|part| part as f32)
}

pub(super) fn euler_angles(rotation: UnitQuaternion<f64>) -> Vector3<f64> {
    let (roll, pitch, yaw) = rotation.euler_angles();
    Vector3::new(roll, pitch, yaw)
}
