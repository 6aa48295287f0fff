//! One sensor's sample rate and losses, from its timestamps alone.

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

/// A histogram of the steps between timestamps, whose size does not grow with the file.
pub(in crate::formats::recording) struct Steps {
    clock: Clock,
    bins: Vec<Bin>,
    repeats: u64,
}

impl Steps {
    pub(in crate::formats::recording) fn new() -> Self {
        Self {
            clock: Clock::default(),
            bins: vec![Bin::default(); BINS],
            repeats: 0,
        }
    }

    pub(in crate::formats::recording) fn add(&mut self, time: f64) {
        let Some((step, 0)) = self.clock.advance(time) else {
            return;
        };
        if step >= SHORTEST_STEP {
            let index = (step.to_bits() - SHORTEST_STEP.to_bits()) >> BIN_SHIFT;
            let bin = &mut self.bins[(index as usize).min(BINS - 1)];
            bin.count += 1;
            bin.seconds += step;
        } else if step == 0.0 {
            self.repeats += 1;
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
        Some(Cadence {
            rate: prefer_whole(samples as f64 / seconds),
            tick: seconds / count as f64,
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
    clock: Clock,
}

impl Cadence {
    /// How many samples are missing just before the one at `time`.
    pub(in crate::formats::recording) fn lost_before(&mut self, time: f64) -> u32 {
        self.clock.advance(time).map_or(0, |(step, untimed)| {
            // The cast saturates, so a backward step is no loss.
            (((step - self.tick) * self.rate + 0.5) as u32).saturating_sub(untimed)
        })
    }
}
