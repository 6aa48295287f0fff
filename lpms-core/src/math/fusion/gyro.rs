//! The turn that the gyro measured, and a guess at what it missed in a gap or past its range.

use nalgebra::Vector3;

use super::clock::Step;
use super::square;

/// rad/s by which the rate may differ from our guess in a gap, beyond half of itself.
const UNSEEN_TURN: f64 = 0.3;
/// Seconds in which a moving body may change its rate altogether.
const AGILITY: f64 = 0.2;
/// No gyro's range is below this, in rad/s.
const LEAST_RANGE: f64 = 2.0;
/// The part of the range within which readings count as the same flat top.
const FLAT: f64 = 0.02;
/// A rise that drops at once to this part of itself has hit a ceiling.
const KINK: f64 = 0.1;
/// A peak's mean height over its slope and width. That of a parabola is a sixth.
const PEAK_SHAPE: f64 = 0.11;
/// The standard deviation of a clip's hidden angle, relative to our guess.
const CLIP_DOUBT: f64 = 0.5;
/// How far above the limit a long clip's mean rate is taken to be at most, relative to the limit.
const LARGEST_EXCESS: f64 = 0.6;

/// One step's turn, in rad and in the sensor's frame.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Missed {
    /// Our guess at what the reading does not show.
    pub(super) turn: Vector3<f64>,
    /// The standard deviation of that guess about each of the sensor's axes.
    pub(super) doubt: Vector3<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Gyro {
    /// The last three readings, newest first.
    readings: [Vector3<f64>; 3],
    /// The largest size of any axis's reading so far.
    peak: Vector3<f64>,
    clips: [Option<Clip>; 3],
    is_clipped: bool,
}

/// A stretch in which one axis stays at the end of its range.
#[derive(Clone, Copy, Debug)]
struct Clip {
    /// The reading, in rad/s.
    top: f64,
    /// How fast its size grew towards the top, in rad/s².
    slope: f64,
    duration: f64,
    /// What has been added to the turn for it, in rad.
    guessed: f64,
}

impl Gyro {
    pub(super) fn starting_at(reading: Vector3<f64>) -> Self {
        Self {
            readings: [reading; 3],
            ..Self::default()
        }
    }

    /// The newest reading or its stand-in, in rad/s.
    pub(super) fn reading(&self) -> &Vector3<f64> {
        &self.readings[0]
    }

    /// Takes one reading, and gives what it misses if anything. `bias` and `limit` are in rad/s.
    #[inline]
    pub(super) fn read(
        &mut self,
        gyr: Option<Vector3<f64>>,
        step: Step,
        bias: &Vector3<f64>,
        limit: f64,
    ) -> Option<Missed> {
        let before = self.readings[0];
        // Without news, a turn is taken to die away.
        let reading = gyr.unwrap_or_else(|| bias + (before - bias) / (1.0 + step.covered));
        let may_clip = reading.amax() > LEAST_RANGE.min(0.98 * limit);
        let mut missed = None::<Missed>;
        if (may_clip || self.is_clipped) && gyr.is_some() {
            missed = self.follow_clips(&reading, step.covered, limit);
        }
        if step.gap > 0.0 || gyr.is_none() {
            let (from, to) = (before - bias, reading - bias);
            let unseen = step.gap + if gyr.is_none() { step.covered } else { 0.0 };
            let may_differ = UNSEEN_TURN + from.norm().max(to.norm()) / 2.0;
            let missed = missed.get_or_insert_default();
            // The rates at its ends say nothing about a gap much longer than a second.
            missed.turn += (from + to) / 2.0 * step.gap / (1.0 + square(square(step.gap)));
            missed.doubt +=
                Vector3::repeat(may_differ * unseen * (unseen / AGILITY).clamp(0.1, 1.0));
        }
        self.readings = [reading, before, self.readings[1]];
        missed
    }

    /// A clip hides the top of a smooth peak, whose height follows from the slope that led to it.
    #[inline(never)]
    fn follow_clips(&mut self, reading: &Vector3<f64>, step: f64, limit: f64) -> Option<Missed> {
        let mut missed = None::<Missed>;
        let is_repeat = *reading == self.readings[0];
        for (axis, slot) in self.clips.iter_mut().enumerate() {
            let now = reading[axis];
            let [last, second, third] = self.readings.map(|earlier| earlier[axis] * now.signum());
            let size = now.abs();
            self.peak[axis] = self.peak[axis].max(size);
            if let Some(clip) = slot
                && (now - clip.top).abs() > FLAT * size
            {
                *slot = None;
            }
            let rise = (size - last).max(last - second).max(second - third);
            let has_hit_ceiling = size > LEAST_RANGE.max((1.0 - FLAT) * self.peak[axis])
                && (size - last).abs() < KINK * rise
                && rise > FLAT * size / 2.0
                && !is_repeat;
            if slot.is_none()
                && step > 0.0
                && (has_hit_ceiling || (size - limit).abs() < FLAT * limit)
            {
                *slot = Some(Clip {
                    top: now,
                    slope: rise.max(0.0) / step,
                    duration: if has_hit_ceiling { step } else { 0.0 },
                    guessed: 0.0,
                });
            }
            let Some(clip) = slot else { continue };
            clip.duration += step;
            let excess = (PEAK_SHAPE * clip.slope * clip.duration).min(LARGEST_EXCESS * size);
            let more = excess * clip.duration - clip.guessed;
            clip.guessed += more;
            let missed = missed.get_or_insert_default();
            missed.turn[axis] = more * now.signum();
            missed.doubt[axis] = CLIP_DOUBT * more.abs();
        }
        self.is_clipped = self.clips.iter().any(Option::is_some);
        missed
    }
}
