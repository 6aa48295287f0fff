//! Tells from finished samples where a sensor's clock did not run on.

use crate::Sample;

/// A longer step in a recording, in seconds, is taken for a clock that was set and not for a gap.
pub(crate) const LEAP: f64 = 3600.0;
/// Seconds by which two measures of one step may differ, beyond the share [`DRIFT`] of it.
const SLACK: f64 = 1.0;
const DRIFT: f64 = 0.01;

/// From one sample to the next, in seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) time: f64,
    /// NaN without host times.
    pub(crate) host_time: f64,
    /// The sensor's clock was restarted or set, so `time` means nothing.
    pub(crate) is_restart: bool,
}

/// Follows one sensor.
#[derive(Debug, Default)]
pub(crate) struct Continuity {
    /// `time` and `host_time`.
    previous: Option<(f64, f64)>,
    /// The last step without a loss, in seconds.
    period: Option<f64>,
}

impl Continuity {
    /// `None` for the first sample.
    pub(crate) fn step_to(&mut self, sample: &Sample) -> Option<Step> {
        let before = self.previous.replace((sample.time, sample.host_time))?;
        let (time, host_time) = (sample.time - before.0, sample.host_time - before.1);
        // After an outage a restarted clock can be ahead of where it was. The host's clock alone
        // does not prove that, since a replay can be paused or run fast.
        let contradicts = |other: f64| (time - other).abs() > SLACK + DRIFT * other;
        let counted = self
            .period
            .map(|period| (f64::from(sample.lost) + 1.0) * period);
        let is_restart = time < 0.0 || (contradicts(host_time) && counted.is_some_and(contradicts));
        if sample.lost == 0 && !is_restart {
            self.period = Some(time);
        }
        Some(Step {
            time,
            host_time,
            is_restart,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether this step, after a steady 100 Hz, is a restart.
    fn is_restart(time: f64, host_time: f64, lost: u32) -> bool {
        let mut continuity = Continuity::default();
        let mut step_to = |time, host_time, lost| {
            let mut sample = Sample::EMPTY;
            (sample.time, sample.host_time, sample.lost) = (50.0 + time, 1.8e9 + host_time, lost);
            continuity.step_to(&sample)
        };
        step_to(-0.01, -0.01, 0);
        step_to(0.0, 0.0, 0);
        step_to(time, host_time, lost).unwrap().is_restart
    }

    #[test]
    fn slow_samples_that_are_replayed_fast_are_no_restarts() {
        let mut continuity = Continuity::default();
        for index in 0..5 {
            let mut sample = Sample::EMPTY;
            (sample.time, sample.host_time) = (2.0 * f64::from(index), 0.2 * f64::from(index));
            assert!(continuity.step_to(&sample).is_none_or(|it| !it.is_restart));
        }
    }

    #[test]
    fn a_restart_needs_a_step_back_or_two_witnesses() {
        assert!(is_restart(-40.0, f64::NAN, 0), "a step back");
        assert!(is_restart(1.0, 60.0, 5999), "a reboot early in an outage");
        assert!(is_restart(900.0, 0.01, 0), "a clock that was set");
        assert!(!is_restart(60.0, 60.0, 5999), "an outage");
        assert!(!is_restart(60.0, 60.0, 0), "a pause");
        assert!(!is_restart(60.0, f64::NAN, 0), "a file without host times");
        assert!(!is_restart(0.01, 60.0, 0), "a paused replay");
        assert!(!is_restart(60.0, 6.0, 5999), "a gap in a fast replay");
    }
}
