//! Sums over the samples between two corrections.
//!
//! The gyro is integrated at every sample, but the slow corrections need only means. They are taken
//! in the world frame, where gravity and the field stand still however fast the sensor turns.

use nalgebra::{Matrix3, Vector3};

#[derive(Clone, Debug, Default)]
pub(super) struct Window {
    /// In s.
    pub(super) duration: f64,
    /// The integral of the sensor-to-world matrix: how a bias turns into an error of attitude.
    pub(super) rotation: Matrix3<f64>,
    /// The same with each column weighted by its axis's rate, for an error of scale.
    pub(super) turning: Matrix3<f64>,
    /// The turn in the world frame that a whole overlap of the readings would add, in rad.
    pub(super) overlap: Vector3<f64>,
    /// The integral of the gyro's reading, in rad.
    pub(super) gyr: Vector3<f64>,
    /// The integral of the squared rate of turn, in rad²/s.
    pub(super) agitation: f64,
    /// The sum of the squared changes of turn from step to step, in rad², which slow sampling makes large.
    pub(super) roughness: f64,
    /// The angle that gaps and clips may have hidden about each of the sensor's axes, in rad.
    pub(super) doubt: Vector3<f64>,
    /// Seconds with no samples, which `duration` leaves out.
    pub(super) gap: f64,
    /// Seconds covered by the accelerometer, and its integrals in the sensor and the world frame.
    pub(super) acc_duration: f64,
    pub(super) acc: Vector3<f64>,
    pub(super) world_acc: Vector3<f64>,
    pub(super) mag: MagSums,
}

/// Sums over the magnetometer's fresh readings, in the world frame.
#[derive(Clone, Debug, Default)]
pub(super) struct MagSums {
    pub(super) count: f64,
    pub(super) field: Vector3<f64>,
    pub(super) rotation: Matrix3<f64>,
    /// How the reading changes with each second of lag.
    pub(super) sweep: Vector3<f64>,
}

impl Window {
    /// Whether the gyro saw all of it, with no gap or clip.
    pub(super) fn is_whole(&self) -> bool {
        self.doubt == Vector3::zeros()
    }

    /// `rate` is the gyro's `reading` after correction.
    #[inline]
    pub(super) fn add_turn(
        &mut self,
        rotation: &Matrix3<f64>,
        reading: &Vector3<f64>,
        rate: &Vector3<f64>,
        step: f64,
    ) {
        let weighted = rotation * step;
        self.duration += step;
        self.rotation += weighted;
        self.turning += Matrix3::from_fn(|row, axis| weighted[(row, axis)] * rate[axis]);
        self.gyr += reading * step;
        self.agitation += rate.norm_squared() * step;
    }

    #[inline]
    pub(super) fn add_acc(&mut self, rotation: &Matrix3<f64>, acc: &Vector3<f64>, step: f64) {
        self.acc_duration += step;
        self.acc += acc * step;
        self.world_acc += rotation * acc * step;
    }

    /// `hard_iron` is the present estimate, in the unit of `mag`.
    #[inline]
    pub(super) fn add_mag(
        &mut self,
        rotation: &Matrix3<f64>,
        mag: &Vector3<f64>,
        rate: &Vector3<f64>,
        hard_iron: &Vector3<f64>,
    ) {
        let sums = &mut self.mag;
        sums.count += 1.0;
        sums.field += rotation * mag;
        sums.rotation += rotation;
        sums.sweep += rotation * rate.cross(&(mag - hard_iron));
    }
}
