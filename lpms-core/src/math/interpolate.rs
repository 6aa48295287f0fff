//! A sample between two others.

use crate::Sample;
use crate::types::rotation;

/// Two times that differ by less, in seconds, are the same moment.
pub(crate) const SAME: f64 = 1e-6;

/// The sample at `fraction` of the way from `a` to `b`. An output that either lacks is absent.
pub(crate) fn between(a: &Sample, b: &Sample, fraction: f64) -> Sample {
    let mut sample = *b;
    sample.time = a.time + (b.time - a.time) * fraction;
    sample.flags |= a.flags;
    let earlier = a.outputs().into_iter().flatten();
    for (value, a) in sample.outputs_mut().into_iter().flatten().zip(earlier) {
        *value = a + (*value - a) * fraction as f32;
    }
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
