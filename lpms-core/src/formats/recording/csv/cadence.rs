//! One sensor's sample rate and losses, from its timestamps alone.

use crate::math::continuity::LEAP;

/// So many even steps show a rate. One other than the file's usual must also last so many seconds,
/// or it is a run of losses or a burst.
const STEADY: (u64, f64) = (8, 0.75);
const MAX_RUNS: usize = 4096;
/// Steps are binned by their leading bits, 16 bins to an octave, from 2⁻²⁰ s to 2¹² s.
const BIN_SHIFT: u32 = 48;
const BINS: usize = 32 * 16;
const SHORTEST_STEP: f64 = 1.0 / (1 << 20) as f64;

#[derive(Clone, Copy, Default)]
struct Bin {
    count: u64,
    seconds: f64,
}

/// The last known time, and how many samples without a time have followed it.
#[derive(Default)]
struct Clock {
    last: Option<f64>,
    untimed: u32,
}

impl Clock {
    /// The step to `time` from the last known time, and the number of samples in between.
    fn advance(&mut self, time: f64) -> Option<(f64, u32)> {
        if time.is_nan() {
            self.untimed = self.untimed.saturating_add(1);
            return None;
        }
        let untimed = std::mem::take(&mut self.untimed);
        self.last.replace(time).map(|last| (time - last, untimed))
    }
}

/// Even steps in a row.
#[derive(Clone, Copy, Default)]
struct Run {
    /// The first sample that is judged by it.
    start: u64,
    steps: Bin,
}

impl Run {
    fn period(self) -> f64 {
        self.steps.seconds / self.steps.count as f64
    }

    fn has_period(self, period: f64) -> bool {
        (self.period() / period - 1.0).abs() < 0.15
    }
}

/// A histogram of the steps between timestamps, whose size does not grow with the file.
pub(in crate::formats::recording) struct Steps {
    clock: Clock,
    bins: Vec<Bin>,
    repeats: u64,
    samples: u64,
    run: Run,
    /// The longest of each succession of steady runs at one rate, from where the first began.
    runs: Vec<Run>,
}

impl Steps {
    pub(in crate::formats::recording) fn new() -> Self {
        Self {
            clock: Clock::default(),
            bins: vec![Bin::default(); BINS],
            repeats: 0,
            samples: 0,
            run: Run::default(),
            runs: Vec::new(),
        }
    }

    /// A sample that `is_copy` of the one before shows nothing about the rate.
    pub(in crate::formats::recording) fn add(&mut self, time: f64, is_copy: bool) {
        self.samples += 1;
        let (Some((step, 0)), false) = (self.clock.advance(time), is_copy) else {
            return;
        };
        self.follow_run(step);
        if step >= SHORTEST_STEP {
            let index = (step.to_bits() - SHORTEST_STEP.to_bits()) >> BIN_SHIFT;
            let bin = &mut self.bins[(index as usize).min(BINS - 1)];
            bin.count += 1;
            bin.seconds += step;
        } else if step == 0.0 {
            self.repeats += 1;
        }
    }

    fn follow_run(&mut self, step: f64) {
        let Bin { count, seconds } = self.run.steps;
        // Times with three decimals step unevenly.
        let is_even =
            (step * count as f64 - seconds).abs() < (0.1 * seconds).max(0.001_01 * count as f64);
        if !is_even {
            // A lone step before a new rate is the gap in which it was set.
            let start = if count == 1 {
                self.samples - 1
            } else {
                self.samples
            };
            self.run = Run {
                start,
                steps: Bin::default(),
            };
        }
        self.run.steps.count += 1;
        self.run.steps.seconds += step;
        if self.run.steps.count >= STEADY.0 && self.runs.len() < MAX_RUNS {
            match self.runs.last_mut() {
                Some(last)
                    if last.start == self.run.start || last.has_period(self.run.period()) =>
                {
                    if last.steps.count < self.run.steps.count {
                        last.steps = self.run.steps;
                    }
                }
                _ => self.runs.push(self.run),
            }
        }
    }

    /// `None` if time never advances.
    pub(in crate::formats::recording) fn cadence(&self) -> Option<Cadence> {
        let used = || self.bins.iter().filter(|bin| bin.count > 0);
        let mean = |bin: &Bin| bin.seconds / bin.count as f64;
        // The lower quartile is a single step even if most samples are missing.
        let quartile = used().map(|bin| bin.count).sum::<u64>().div_ceil(4);
        let mut seen = 0;
        let typical = mean(used().find(|bin| {
            seen += bin.count;
            seen >= quartile
        })?);
        // Wide enough for 400 Hz written with three decimals, which steps by 2 ms and 3 ms.
        let single = used().filter(|bin| (0.6..1.6).contains(&(mean(bin) / typical)));
        let (count, seconds) =
            single.fold((0, 0.0), |(n, sum), bin| (n + bin.count, sum + bin.seconds));
        // Frequent repeats mean timestamps coarser than the rate; rare ones are doubled rows.
        let is_coarse = self.repeats > 2 && self.repeats * 10 > count;
        let samples = count + if is_coarse { self.repeats } else { 0 };
        let tick = seconds / count as f64;
        let change = |run: &Run| match run.has_period(tick) {
            true => Some((run.start, None)),
            false => (run.steps.seconds >= STEADY.1).then(|| (run.start, Some(run.period()))),
        };
        Some(Cadence {
            rate: prefer_whole(samples as f64 / seconds),
            tick,
            changes: self.runs.iter().rev().filter_map(change).collect(),
            other_period: None,
            samples: 0,
            clock: Clock::default(),
        })
    }
}

/// Sensors run at whole rates, which rounded timestamps miss slightly.
fn prefer_whole(rate: f64) -> f64 {
    if (rate.round() / rate - 1.0).abs() < 5e-4 {
        rate.round()
    } else {
        rate
    }
}

/// Counts the samples missing from a sensor's timestamps.
pub(in crate::formats::recording) struct Cadence {
    /// In Hz.
    pub rate: f64,
    /// The usual step of the timestamp in s: one period, unless the timestamps are coarser.
    tick: f64,
    /// From which sample on the rate is another, or the usual one again. The next is last.
    changes: Vec<(u64, Option<f64>)>,
    other_period: Option<f64>,
    samples: u64,
    clock: Clock,
}

impl Cadence {
    /// How many samples are missing just before the one at `time`.
    pub(in crate::formats::recording) fn lost_before(&mut self, time: f64) -> u32 {
        self.samples += 1;
        while let Some((_, period)) = self.changes.pop_if(|(start, _)| *start <= self.samples) {
            self.other_period = period;
        }
        let (tick, rate) = self
            .other_period
            .map_or((self.tick, self.rate), |period| (period, period.recip()));
        let step = self.clock.advance(time).filter(|(step, _)| *step < LEAP);
        // The cast saturates, so a backward step is no loss.
        step.map_or(0, |(step, untimed)| {
            (((step - tick) * rate + 0.5) as u32).saturating_sub(untimed)
        })
    }

    /// A rate in Hz that a part of the file has in place of the usual one.
    pub(super) fn other_rate(&self) -> Option<f64> {
        self.changes
            .iter()
            .find_map(|(_, period)| Some((*period)?.recip()))
    }
}
