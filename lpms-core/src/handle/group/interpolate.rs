//! A sample between two others.

use crate::Sample;
use crate::types::rotation;

/// The sample at `fraction` of the way from `a` to `b`. An output that either lacks is absent.
pub(super) fn between(a: &Sample, b: &Sample, fraction: f64) -> Sample {
    let part = fraction as f32;
    let scalar = |a: f32, b: f32| a + (b - a) * part;
    let vector = |a: [f32; 3], b: [f32; 3]| [0, 1, 2].map(|axis| scalar(a[axis], b[axis]));
    let mut sample = *b;
    sample.time = a.time + (b.time - a.time) * fraction;
    sample.gyr = vector(a.gyr, b.gyr);
    sample.acc = vector(a.acc, b.acc);
    sample.mag = vector(a.mag, b.mag);
    sample.gyr_raw = vector(a.gyr_raw, b.gyr_raw);
    sample.acc_raw = vector(a.acc_raw, b.acc_raw);
    sample.mag_raw = vector(a.mag_raw, b.mag_raw);
    sample.lin_acc = vector(a.lin_acc, b.lin_acc);
    sample.ang_vel = vector(a.ang_vel, b.ang_vel);
    sample.pressure = scalar(a.pressure, b.pressure);
    sample.altitude = scalar(a.altitude, b.altitude);
    sample.temperature = scalar(a.temperature, b.temperature);
    sample.heave = scalar(a.heave, b.heave);
    sample.quat = rotation::slerp(a.quat, b.quat, fraction);
    // Angles wrap, so they are derived again.
    sample.euler = Sample::EMPTY.euler;
    sample.complete();
    sample
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orientation_takes_the_short_way_across_180_degrees() {
        let facing = |yaw: f32| {
            let mut sample = Sample::EMPTY;
            sample.euler = [0.0, 0.0, yaw.to_radians()];
            sample.complete();
            sample
        };
        let yaw = between(&facing(170.0), &facing(-150.0), 0.75).euler[2].to_degrees();
        assert!((yaw + 160.0).abs() < 1e-3, "{yaw}");
        assert!(between(&facing(0.0), &Sample::EMPTY, 0.5).fields.is_empty());
    }
}
