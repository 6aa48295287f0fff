//! Tells a late sample from one that follows a loss, since a broadcast has no counter.
//!
//! Four frames lost in a row leave no trace in the order of the rest, and may join the head of one
//! sample to the tail of the next. But a frame can be delayed and never hastened. So a quartet that
//! comes on time proves that nothing was lost up to it, and a late one is held until that proof
//! comes, or until the lateness has shown itself to be lasting.

use std::collections::VecDeque;

use crate::protocol::can::Quartet;

/// From this many periods on, a quartet is late.
const LATE: f64 = 0.7;
/// How many periods a step may lie off a whole number of them, and be even.
const EVEN: f64 = 0.15;
/// So many even steps over so many seconds show a link that holds nothing back.
const EVEN_RUN: (usize, f64) = (2, 0.025);
/// Over so many steps and seconds, some quartet comes on time unless samples were lost.
const LONGEST_WAIT: (usize, f64) = (6, 0.25);
/// Seconds for which a serial bridge may gather frames.
const BURST_WAIT: f64 = 0.02;
/// More than an adapter's queue holds.
const MAX_HELD: usize = 4096;
/// The share of a period by which the schedule may slip with each sample, to follow a slow clock.
const SLIP: f64 = 0.0005;
/// The same after an even step, which shows that the link held nothing back.
const EVEN_SLIP: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Schedule {
    /// In seconds. If it is NaN, or the arrivals are, nothing is ever late.
    period: f64,
    /// A quartet's number, and the earliest that it could have come.
    anchor: (i64, f64),
    /// Added to each number: the samples of which no frame came.
    shift: i64,
    previous: Option<Quartet>,
    /// Whether `previous` differs from the one before. Where nothing changes, no repeat shows.
    is_changing: bool,
    /// A bit for each of the latest steps, set if it was uneven.
    uneven_steps: u8,
    held: VecDeque<Quartet>,
    /// Quartets that are each one sample, with numbers that count every sample.
    pub(super) sound: Vec<Quartet>,
    /// Quartets that were repeated, or may be made of two samples.
    pub(super) dropped: u64,
}

impl Schedule {
    /// Goes by the quickest of the `first` quartets, and takes them all.
    pub(super) fn new(period: f64, first: &[Quartet]) -> Self {
        // Nothing earlier can show that the very first is late.
        let is_spread = |quartet: &Quartet| quartet.last - quartet.first > 0.9 * period;
        let spread = usize::from(first.first().is_some_and(is_spread));
        let first = &first[spread..];
        let is_still = first.iter().all(|it| it.bytes == first[0].bytes);
        // From a repeat on, the numbers may be too high.
        let is_plain = |pair: &&[Quartet]| {
            pair[1].number == pair[0].number + 1 && (is_still || pair[1].bytes != pair[0].bytes)
        };
        let plain = first.windows(2).take_while(is_plain).count() + 1;
        let origins = first.iter().map(|it| it.last - it.number as f64 * period);
        let mut schedule = Self {
            period,
            anchor: (0, origins.take(plain).fold(f64::NAN, f64::min)),
            shift: 0,
            previous: None,
            is_changing: false,
            uneven_steps: 0,
            held: VecDeque::new(),
            sound: Vec::new(),
            dropped: spread as u64,
        };
        first.iter().for_each(|&quartet| schedule.push(quartet));
        schedule
    }

    /// The earliest that the quartet with this `number` could come.
    pub(super) fn due(&self, number: i64) -> f64 {
        self.anchor.1 + (number - self.anchor.0) as f64 * self.period
    }

    /// In periods.
    fn lateness(&self, quartet: &Quartet) -> f64 {
        (quartet.last - self.due(quartet.number)) / self.period
    }

    /// The most samples that can have vanished before the end of `quartet`.
    fn most_lost(&self, quartet: &Quartet) -> i64 {
        ((self.lateness(quartet) + 1.0 - LATE) as u32).into()
    }

    fn is_even(&self, from: &Quartet, to: &Quartet) -> bool {
        let periods = (to.last - from.last) / self.period;
        periods > 0.5 && (periods - periods.round()).abs() < EVEN
    }

    pub(super) fn push(&mut self, mut quartet: Quartet) {
        quartet.number += self.shift;
        if let Some(previous) = self.previous {
            // One that is early was counted too high: frames came twice.
            let early = i64::from((0.5 - self.lateness(&quartet)) as u32);
            let step = quartet.number - previous.number;
            let is_same = quartet.bytes == previous.bytes;
            if is_same && self.is_changing && early >= step {
                self.shift -= step;
                self.dropped += 1;
                return;
            }
            self.is_changing = !is_same;
            let excess = early.min(step - 1);
            self.shift -= excess;
            quartet.number -= excess;
            let is_uneven = !self.is_even(&previous, &quartet);
            self.uneven_steps = self.uneven_steps << 1 | u8::from(is_uneven);
        }
        self.held.push_back(quartet);
        self.previous = Some(quartet);
        if self.most_lost(&quartet) == 0 {
            // Of a burst only the last is on time, and it answers for them all.
            let slip = match self.uneven_steps & 1 {
                0 => EVEN_SLIP,
                _ => SLIP * self.held.len() as f64,
            };
            let due = self.due(quartet.number) + slip * self.period;
            self.anchor = (quartet.number, due.min(quartet.last));
            self.sound.extend(self.held.drain(..));
        }
        while self.has_waited_enough() {
            self.accept_loss();
        }
    }

    /// Decides on all that is held, since nothing more will come.
    pub(super) fn flush(&mut self) {
        while !self.held.is_empty() {
            self.accept_loss();
        }
    }

    /// Where in `held` the run of even steps to its end begins.
    fn even_run(&self) -> usize {
        let is_uneven = |&index: &usize| !self.is_even(&self.held[index - 1], &self.held[index]);
        (1..self.held.len()).rfind(is_uneven).unwrap_or(0)
    }

    /// Whether the held quartets from `start` on came in so many steps over so many seconds.
    /// Those of one burst make no step.
    fn spans(&self, start: usize, (steps, seconds): (usize, f64)) -> bool {
        let arrivals = || self.held.range(start..).map(|quartet| quartet.last);
        let waits = arrivals()
            .zip(arrivals().skip(1))
            .map(|(from, to)| to - from);
        let waits = waits.filter(|&wait| wait > 0.5 * self.period);
        // A stall shows nothing, so it counts no more than the wait for a burst.
        let lasted = waits
            .clone()
            .map(|wait| wait.min(self.period.max(BURST_WAIT)));
        waits.count() >= steps && lasted.sum::<f64>() >= seconds
    }

    fn has_waited_enough(&self) -> bool {
        self.spans(self.even_run(), EVEN_RUN)
            || self.spans(0, LONGEST_WAIT)
            || self.held.len() > MAX_HELD
    }

    /// Takes the lateness that all held quartets share for a loss, and drops those among which it may lie.
    fn accept_loss(&mut self) {
        let lost = self.held.iter().map(|it| self.most_lost(it)).min();
        let lost = lost.unwrap_or(0);
        let doubtful = self.count_doubtful(lost);
        self.held.drain(..doubtful);
        self.dropped += doubtful as u64;
        self.shift += lost;
        for quartet in self.held.iter_mut().chain(&mut self.previous) {
            quartet.number += lost;
        }
        let on_time = self.held.iter().rposition(|it| self.most_lost(it) == 0);
        let sound = on_time.map_or(0, |index| index + 1);
        self.sound.extend(self.held.drain(..sound));
    }

    /// How many held quartets lie before the first that surely began after the `lost` samples.
    fn count_doubtful(&self, lost: i64) -> usize {
        let (held, run) = (&self.held, self.even_run());
        // Had the loss not happened yet, the next sample would have come in the same burst.
        let ends_burst_late = |&index: &usize| {
            let (this, next) = (&held[index], &held[index + 1]);
            next.number == this.number + 1
                && next.first - this.last > 0.25 * self.period
                && self.lateness(this) as i64 == lost
        };
        let count = match run {
            0 if self.uneven_steps == 0 || self.spans(0, EVEN_RUN) => 0,
            _ if self.spans(run, EVEN_RUN) => run + 1,
            // One burst alone may have been cut short.
            _ => (0..held.len() - 1)
                .filter(ends_burst_late)
                .nth(1)
                .or_else(|| held.iter().rposition(|it| self.most_lost(it) == lost))
                .map_or(held.len(), |index| index + 1),
        };
        let is_spread = |quartet: &Quartet| quartet.last - quartet.first >= 0.5 * self.period;
        count + usize::from(held.get(count).is_some_and(is_spread))
    }
}
