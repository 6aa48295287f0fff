//! Turns timestamps, which may be rounded, bunched, absent or wrong, into steps.

use super::Warning;

/// A timestamp that advances by less than this part of the usual step is a repeat.
const REPEAT: f64 = 0.25;
/// A step this many times the usual one has a gap in it.
const GAP: f64 = 2.5;
/// The number of steps over which the usual one is taken.
const MEMORY: f64 = 30.0;
/// Timestamps may bunch or step back by this many seconds, as when a host gives them on arrival.
const JITTER: f64 = 0.1;
/// No gyro can be followed over longer steps, in s.
const LONGEST_STEP: f64 = 2.0;
/// A longer gap, in s, is more likely a clock that was set.
const LEAP: f64 = 86_400.0;

/// The time from one sample to the next, in s.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step {
    /// What the sample covers.
    pub(super) covered: f64,
    /// What passed before that with no sample.
    pub(super) gap: f64,
    pub(super) warning: Option<Warning>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clock {
    /// The last timestamp that advanced.
    anchor: Option<f64>,
    /// The samples since, which had no time of their own.
    repeats: f64,
    /// Seconds that were handed out on credit for them.
    ahead: f64,
    usual: f64,
    steps_seen: f64,
    /// Fading counts of the steps that went backwards, and of those that were too long.
    backward_steps: f64,
    long_steps: f64,
}

impl Clock {
    /// Repeats get the usual step and the next new timestamp gets what is left, so that no time
    /// counts twice.
    #[inline]
    pub(super) fn step_to(&mut self, time: f64) -> Step {
        let elapsed = self.anchor.map_or(f64::NAN, |anchor| time - anchor);
        // The first step may have been a gap.
        let least = if self.steps_seen > 1.0 {
            REPEAT * self.usual
        } else {
            0.0
        };
        if !(elapsed > least && elapsed.is_finite()) {
            return self.repeat(time, elapsed);
        }
        let count = std::mem::take(&mut self.repeats) + 1.0;
        let left = elapsed - std::mem::take(&mut self.ahead);
        let each = elapsed / count;
        self.anchor = Some(time);
        if self.steps_seen == 0.0 || each < REPEAT * self.usual && self.steps_seen == 1.0 {
            (self.usual, self.steps_seen) = (each.min(LONGEST_STEP), count);
        } else {
            self.steps_seen = (self.steps_seen + count).min(MEMORY.max(count));
            let longest = (2.0 * self.usual).clamp(JITTER, LONGEST_STEP);
            self.usual += (each.min(longest) - self.usual) * count / self.steps_seen;
        }
        self.backward_steps *= 0.9;
        self.long_steps = 0.9 * self.long_steps + f64::from(each > LONGEST_STEP);
        let covered = if left > GAP * self.usual {
            self.usual
        } else {
            left.max(0.0)
        };
        Step {
            covered,
            gap: (left - covered).max(0.0),
            warning: self
                .warning()
                .or((each > LEAP).then_some(Warning::TimeLeap)),
        }
    }

    #[cold]
    fn repeat(&mut self, time: f64, elapsed: f64) -> Step {
        let starts_afresh = self.anchor.is_none() || elapsed < -JITTER;
        if starts_afresh && time.is_finite() {
            self.backward_steps += f64::from(self.anchor.is_some());
            (self.anchor, self.repeats, self.ahead) = (Some(time), 0.0, 0.0);
        } else {
            self.repeats += 1.0;
            self.ahead += self.usual;
        }
        Step {
            covered: self.usual,
            gap: 0.0,
            warning: self.warning(),
        }
    }

    fn warning(&self) -> Option<Warning> {
        if self.backward_steps > 3.0 {
            Some(Warning::DisorderedTime)
        } else if self.long_steps > 5.0 {
            Some(Warning::SparseTime)
        } else if self.repeats > MEMORY && (self.usual == 0.0 || self.ahead > LONGEST_STEP) {
            Some(Warning::FrozenTime)
        } else {
            None
        }
    }
}
