//! From a sensor's timestamps to an even, unwrapped time, and the count of samples missing.

use crate::protocol::{Cadence, Format, Stamp};

/// If the sensor's clock gains this many seconds on the host's between two packets, it was set.
const JUMP: f64 = 60.0;
/// Seconds by which the sensor's and the host's count of an absence may differ.
const ABSENCE_SLACK: f64 = 0.4;
/// Seconds by which a link can hold a packet back without having lost any.
const LINK_JITTER: f64 = 0.02;
/// The relative error of the firmware's own `f32` step length.
const STEP_ERROR: f64 = 6e-8;

/// Where a packet stands in time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub(super) time: f64,
    pub(super) lost: u32,
    /// False if the sensor's clock was restarted or set since the previous packet.
    pub(super) continuous: bool,
}

#[derive(Debug)]
pub(super) struct Timeline {
    stamp: Stamp,
    /// Seconds between packets, once known.
    period: Option<f64>,
    nominal_rate: Option<f64>,
    /// The last few steps, for firmware that keeps to no fixed period.
    irregular_steps: Option<[f64; 9]>,
    poll_gain: f64,
    /// Added to each reading: the wraps so far, less what polls have wrongly added.
    shift: f64,
    last: Option<Last>,
    /// Periods that went by up to the last poll, owed to the next streamed sample's `lost`.
    unreported: f64,
    /// The next stamp does not continue the last.
    has_jumped: bool,
    /// The next packet is the first of a new stream, and so was not held up on its way.
    was_absent: bool,
    /// The latest time at which the first packet can have been measured, in Unix seconds, or NaN.
    pub(super) first_due: f64,
}

#[derive(Clone, Copy, Debug)]
struct Last {
    /// The timestamp as read, shifted.
    reading: f64,
    arrival: f64,
    /// The time given to it: so many periods after `origin`, which keeps errors from adding up.
    time: f64,
    origin: f64,
    periods: f64,
    /// How far below and above `time` the truth can lie, by all readings since `origin`.
    slack: (f64, f64),
}

/// The period of firmware that keeps none exactly, from its median step. A step much longer than
/// nominal is a link that drops packets, not a slow sensor.
pub(super) fn irregular_period(median: f64, nominal_rate: Option<f64>) -> Option<f64> {
    let is_believable = median > 0.0 && nominal_rate.is_none_or(|rate| median * rate < 1.7);
    if is_believable {
        Some(median)
    } else {
        nominal_rate.map(f64::recip)
    }
}

enum Step {
    Forward,
    Wrap,
    Back,
    Jump,
}

impl Timeline {
    pub(super) fn new(format: &Format, stamp: Stamp, period: Option<f64>) -> Self {
        Self {
            stamp,
            period,
            nominal_rate: format.rate,
            irregular_steps: (format.cadence == Cadence::Irregular)
                .then_some([period.unwrap_or(0.0); 9]),
            poll_gain: format.poll_gain,
            shift: 0.0,
            last: None,
            unreported: 0.0,
            has_jumped: false,
            was_absent: false,
            first_due: f64::NAN,
        }
    }

    /// Goes on from where `earlier` stopped, though the rate or the form of the stamps has changed.
    pub(super) fn continue_from(&mut self, earlier: &Self, cadence: Cadence) {
        if cadence == Cadence::UnknownTick {
            self.stamp = earlier.stamp;
        }
        // The firmware keeps its count of steps when their length changes, so its clock jumps.
        self.has_jumped =
            earlier.has_jumped || self.stamp.steps_per_second() != earlier.stamp.steps_per_second();
        self.was_absent = earlier.was_absent;
        self.shift = earlier.shift;
        self.unreported = earlier.unreported;
        self.last = earlier.last.map(|last| Last {
            origin: last.time,
            periods: 0.0,
            ..last
        });
    }

    pub(super) fn note_absence(&mut self) {
        self.was_absent = true;
    }

    pub(super) fn has_jumped(&self) -> bool {
        self.has_jumped
    }

    /// In Hz, if known.
    pub(super) fn rate(&self) -> Option<f64> {
        let measured = self.period?.recip();
        Some(
            self.nominal_rate
                .filter(|nominal| (measured / nominal - 1.0).abs() < 0.2)
                .unwrap_or(measured),
        )
    }

    /// If the clock has gone back or leapt ahead at this stamp, the seconds since the previous arrival.
    pub(super) fn restart_after(&self, stamp: u32, arrival: f64) -> Option<f64> {
        let reading = self.stamp.read(stamp).0 + self.shift;
        let last = self.last.as_ref()?;
        match self.classify(last, reading, arrival) {
            Step::Back => Some(arrival - last.arrival),
            Step::Jump if !self.has_jumped => Some(arrival - last.arrival),
            _ => None,
        }
    }

    /// Seconds from the last packet to one with this stamp, by the sensor's clock.
    #[inline]
    fn step_to(&self, last: &Last, stamp: u32, arrival: f64) -> f64 {
        let reading = self.stamp.read(stamp).0 + self.shift;
        match self.classify(last, reading, arrival) {
            Step::Wrap => reading + self.stamp.span() - last.reading,
            _ => reading - last.reading,
        }
    }

    /// Whether this stamp lies before the last, or further ahead than the host's clock and the
    /// `damaged` frames before it explain.
    #[inline]
    pub(super) fn is_surprise(&self, stamp: u32, arrival: f64, damaged: u32) -> bool {
        let last = self.last.as_ref().filter(|_| !self.has_jumped);
        last.zip(self.period).is_some_and(|(last, period)| {
            let longest = (arrival - last.arrival).max(0.0) + (1.5 + f64::from(damaged)) * period;
            !(0.0..longest).contains(&self.step_to(last, stamp, arrival))
        })
    }

    /// Whether `next` goes on from the last packet, with no place for `odd` between them.
    pub(super) fn is_outlier(&self, odd: (u32, f64), next: (u32, f64)) -> bool {
        self.last.as_ref().is_some_and(|last| {
            let [odd, next] =
                [odd, next].map(|(stamp, arrival)| self.step_to(last, stamp, arrival));
            next >= 0.0 && !(0.0..=next).contains(&odd)
        })
    }

    #[inline]
    fn classify(&self, last: &Last, reading: f64, arrival: f64) -> Step {
        // In a capture the arrivals are NaN: no jump is ever found, and a wrap must be prompt.
        let (step, waited) = (reading - last.reading, arrival - last.arrival);
        let away = || arrival.min(self.first_due) - last.arrival;
        if step > waited + JUMP || self.has_jumped {
            Step::Jump
        } else if self.was_absent
            && reading - self.shift < away() + ABSENCE_SLACK
            && (0.0..0.99 * away() - ABSENCE_SLACK).contains(&step)
        {
            // It rebooted, and has since run for longer than it had before.
            Step::Jump
        } else if step >= 0.0 {
            Step::Forward
        } else if step + self.stamp.span() < waited.max(0.0) + JUMP {
            Step::Wrap
        } else {
            Step::Back
        }
    }

    /// Reads and unwraps a stamp. Gives the time, its rounding error, and whether the clock ran on.
    #[inline]
    fn read(&mut self, stamp: u32, arrival: f64) -> (f64, f64, bool) {
        let (seconds, rounding) = self.stamp.read(stamp);
        let step = self
            .last
            .as_ref()
            .map(|last| self.classify(last, seconds + self.shift, arrival));
        (self.has_jumped, self.was_absent) = (false, false);
        match step {
            Some(Step::Wrap) => self.shift += self.stamp.span(),
            Some(Step::Back | Step::Jump) => self.shift = 0.0,
            Some(Step::Forward) | None => {}
        }
        (
            seconds + self.shift,
            rounding,
            matches!(step, Some(Step::Forward | Step::Wrap)),
        )
    }

    /// Places a streamed packet. Where the stamps are too coarse to tell, the `damaged` frames
    /// before it are taken to be the lost ones.
    #[inline]
    pub(super) fn place(&mut self, stamp: u32, arrival: f64, damaged: u32) -> Place {
        let (reading, rounding, continuous) = self.read(stamp, arrival);
        if continuous && let Some(periods) = self.step_evenly(reading, rounding, arrival, damaged) {
            return self.report(periods, continuous);
        }
        let mut next = self.anchor(reading, rounding, arrival);
        let mut periods = 1.0;
        if let Some(last) = self.last {
            if !continuous {
                // The sensor's clock cannot say how long it was away, but the host's can.
                let silence = arrival - last.arrival;
                if silence > LINK_JITTER {
                    periods = self.periods_in(silence);
                }
            } else {
                self.learn_period(reading - last.reading);
                periods = self.periods_in(reading - last.reading);
                if next.time < last.time || reading == last.reading {
                    next = Last {
                        reading,
                        arrival,
                        ..last
                    };
                }
            }
        }
        self.last = Some(next);
        self.report(periods, continuous)
    }

    /// The place of the packet just taken, which came so many `periods` after the one before.
    #[inline]
    fn report(&mut self, periods: f64, continuous: bool) -> Place {
        let lost = periods.max(1.0) - 1.0 + std::mem::take(&mut self.unreported);
        Place {
            time: self.last.map_or(f64::NAN, |last| last.time),
            lost: (lost + 0.5) as u32,
            continuous,
        }
    }

    /// The time of a polled packet.
    pub(super) fn place_polled(&mut self, stamp: u32, arrival: f64) -> f64 {
        let (mut reading, rounding, continuous) = self.read(stamp, arrival);
        if let Some(last) = self.last.filter(|_| continuous) {
            let gain = self.poll_gain.min(reading - last.reading);
            self.shift -= gain;
            reading -= gain;
            self.unreported += self
                .period
                .map_or(0.0, |period| (reading - last.reading) / period);
        } else if let Some(last) = self.last {
            // The sensor's clock cannot say how long it was away, but the host's can.
            self.unreported += self.periods_in(arrival - last.arrival);
        }
        self.last
            .insert(self.anchor(reading, rounding, arrival))
            .time
    }

    #[inline]
    fn periods_in(&self, seconds: f64) -> f64 {
        // Adding a half and truncating is much cheaper than `round` without SSE4.
        self.period
            .map_or(1.0, |period| f64::from((seconds / period + 0.5) as u32))
    }

    /// Starts afresh from a reading, moved onto the clock's own steps if rounding explains the difference.
    #[inline]
    fn anchor(&self, reading: f64, rounding: f64, arrival: f64) -> Last {
        let mut time = reading;
        if rounding > 0.0 {
            let steps_per_second = self.stamp.steps_per_second();
            let on_step = ((reading * steps_per_second + 0.5) as u64) as f64 / steps_per_second;
            if (on_step - reading).abs() <= rounding + reading * STEP_ERROR {
                time = on_step;
            }
        }
        let slack = (reading - time - rounding, reading - time + rounding);
        Last {
            reading,
            arrival,
            time,
            origin: time,
            periods: 0.0,
            slack,
        }
    }

    /// Undoes rounding: moves on by a whole number of periods that all readings so far allow, and
    /// gives that number.
    #[inline]
    fn step_evenly(
        &mut self,
        reading: f64,
        rounding: f64,
        arrival: f64,
        damaged: u32,
    ) -> Option<f64> {
        let last = self.last.as_mut()?;
        let period = self
            .period
            .filter(|_| rounding > 0.0 && self.irregular_steps.is_none())?;
        let step = reading - last.time;
        let drift = step.max(period) * STEP_ERROR;
        let (low, high) = (last.slack.0 - drift, last.slack.1 + drift);
        let (shortest, longest) = (step - rounding - high, step + rounding - low);
        let mut count = 1.0 + f64::from(damaged);
        if !(shortest..=longest).contains(&(count * period)) {
            let (fewest, most) = (
                (shortest / period).ceil().max(1.0),
                (longest / period).floor(),
            );
            count = (fewest <= most).then(|| count.clamp(fewest, most))?;
        }
        let residual = step - count * period;
        let periods = last.periods + count;
        let slack = (low.max(residual - rounding), high.min(residual + rounding));
        *last = Last {
            reading,
            arrival,
            time: last.origin + periods * period,
            periods,
            slack,
            ..*last
        };
        Some(count)
    }

    #[inline]
    fn learn_period(&mut self, step: f64) {
        if step <= 0.0 {
            return;
        }
        if let Some(steps) = &mut self.irregular_steps {
            steps.rotate_left(1);
            steps[steps.len() - 1] = step;
            let mut sorted = *steps;
            sorted.sort_by(f64::total_cmp);
            self.period = irregular_period(sorted[sorted.len() / 2], self.nominal_rate);
        } else if self.nominal_rate.is_none()
            && matches!(self.stamp, Stamp::Ticks { .. })
            && self.period.is_none_or(|period| step < 0.9 * period)
        {
            self.period = Some(step);
        }
    }
}
