//! The actions that change what the sensor measures: offsets, calibrations and self-test.

use nalgebra::Vector3;

use super::Device;
use super::execute::Reply;
use crate::simulator::firmware::registers::{
    ACC_RANGE, GYRO_RANGE, GYRO_REST_BIAS, HARD_IRON, LOW_PASS, OFFSET_MODE,
};
use crate::simulator::imu::{Processing, Readings, reported_attitude};
use crate::simulator::motion::{self, GRAVITY, Motion};
use crate::simulator::offset::{ALIGNMENT, Offset};
use crate::simulator::packet::Stamp;

/// The weight of each step's new value, by the low-pass setting.
const LOW_PASS_WEIGHTS: [f64; 6] = [1.0, 0.1, 0.05, 0.01, 0.005, 0.001];
/// How many instants of a gyro calibration are averaged.
const CALIBRATION_POINTS: u32 = 200;

/// The steps that a gyro calibration spans.
#[derive(Clone, Copy, Debug)]
pub(super) struct GyroCalibration {
    pub began: u64,
    pub ends: u64,
}

#[derive(Debug)]
pub(super) enum SelfTest {
    /// Generation 1 from 1.3.0 stops sampling, and repeats itself.
    Frozen(Stamp, Readings),
    /// Earlier firmware acts out turns, from this timestamp on.
    Turning(f64),
    /// What generation 2 does is not known.
    Flagged,
}

impl Device {
    pub(super) fn measure(&mut self, step: u64) -> Readings {
        let seconds = self.stamp(step).seconds;
        let state = match &self.run.self_test {
            Some(SelfTest::Frozen(_, readings)) => return readings.clone(),
            Some(SelfTest::Turning(began)) => motion::self_test(seconds - began),
            Some(SelfTest::Flagged) | None => self.config.world.state(seconds),
        };
        let ram = &self.run.ram;
        let steps = step - std::mem::replace(&mut self.run.last_measured, step);
        let processing = Processing {
            offset: self.run.offset,
            rest_bias: match ram.floats(GYRO_REST_BIAS)[..] {
                [x, y, z] if !self.run.rest_bias_lost => Vector3::new(x, y, z),
                _ => Vector3::zeros(),
            },
            hard_iron: (self.config.model.generation == 3)
                .then(|| Vector3::from_vec(ram.floats(HARD_IRON))),
            gyro_range: f64::from(ram.get(GYRO_RANGE)).to_radians(),
            acc_range: f64::from(ram.get(ACC_RANGE)) * GRAVITY,
            kept_by_low_pass: (1.0 - LOW_PASS_WEIGHTS[ram.get(LOW_PASS) as usize])
                .powf(steps.max(1) as f64),
        };
        self.imu.measure(&self.config, &state, &processing)
    }

    pub(super) fn set_offset(&mut self, step: u64, mode: u32) -> Reply {
        match mode {
            0..=ALIGNMENT => self.run.ram.set(OFFSET_MODE, mode),
            _ if self.config.model.generation == 3 => return Reply::Nack,
            _ => {}
        }
        let state = self.config.world.state(self.stamp(step).seconds);
        let attitude = reported_attitude(&self.config, &state);
        self.run.offset = Offset::cancelling(&self.config, attitude, self.run.ram.get(OFFSET_MODE));
        self.run.offset.store(&mut self.run.ram);
        Reply::Ack
    }

    pub(super) fn clear_offset(&mut self) {
        self.run.offset = Offset::default();
        Offset::erase(&self.config, &mut self.run.ram);
    }

    /// Motion is not detected: its mean goes into the bias.
    pub(super) fn finish_gyro_calibration(&mut self) {
        let Some(GyroCalibration { began, ends }) = self.run.gyro_calibration.take() else {
            return;
        };
        let (last, length) = (
            self.run.clock.seconds(ends),
            self.run.clock.length_of(ends - began),
        );
        let rate_at = |point| {
            let time = last - length * f64::from(point) / f64::from(CALIBRATION_POINTS);
            self.config.world.state(time).gyr
        };
        let sum: Vector3<f64> = (0..CALIBRATION_POINTS).map(rate_at).sum();
        let bias = self
            .imu
            .rest_bias_found(&self.config, sum / f64::from(CALIBRATION_POINTS));
        self.run.ram.set_floats(GYRO_REST_BIAS, bias.as_slice());
        self.run.rest_bias_lost = false;
    }

    /// It finds the hard iron if it was turned every way, and otherwise keeps what it had.
    pub(super) fn finish_mag_calibration(&mut self) {
        let was_running = std::mem::take(&mut self.run.calibrating_mag);
        if was_running && matches!(self.config.world.motion, Motion::Sphere) {
            let iron = self.imu.hard_iron(&self.config);
            self.run.ram.set_floats(HARD_IRON, iron.as_slice());
        }
    }

    pub(super) fn switch_self_test(&mut self, step: u64, switch: u32) -> Reply {
        match switch {
            0 => {
                if let Some(SelfTest::Frozen(stamp, _)) = self.run.self_test.take() {
                    self.run.clock.set_count(step, stamp.count.into());
                }
            }
            1 => {
                let stamp = self.stamp(step);
                self.run.self_test = Some(if self.config.model.generation > 1 {
                    SelfTest::Flagged
                } else if self.config.firmware < (1, 3, 0) {
                    SelfTest::Turning(stamp.seconds)
                } else {
                    SelfTest::Frozen(stamp, self.measure(step))
                });
                self.run.rest_bias_lost |= self.config.model.generation == 1;
            }
            _ => return Reply::Nack,
        }
        Reply::Ack
    }
}
