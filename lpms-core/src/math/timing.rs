//! How regularly a sensor's samples were made and delivered.

use std::collections::BTreeMap;

use super::continuity::Continuity;
use crate::Sample;

/// Later gaps are counted but not listed.
const MAX_LISTED_GAPS: usize = 1000;
/// Over a shorter time, in seconds, the link's jitter drowns the drift.
const SHORTEST_FOR_DRIFT: f64 = 5.0;
/// A latency timer ends at 255 ms, so a longer pause, in seconds, is a stall.
const LONGEST_BURST: f64 = 0.3;

/// A run of lost samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// The `time` of the last sample before it, in s.
    pub time: f64,
    /// Seconds from that sample to the next.
    pub duration: f64,
    /// How many are missing.
    pub lost: u32,
}

/// The timing of one sensor. What the samples cannot tell is NaN: a CSV file has no host times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The sensor's bus id.
    pub sensor_id: u32,
    /// How many samples there were.
    pub samples: u64,
    /// How many are missing between them.
    pub lost: u64,
    /// Seconds on the sensor's clock that they span.
    pub duration: f64,
    /// Hz at which the sensor made samples, lost ones included: by the host's clock where `drift`
    /// is known, and otherwise by its own.
    pub rate: f64,
    /// The standard deviation of the steps of `time` between consecutive samples, in s.
    pub jitter: f64,
    /// The standard deviation of the link's delay, in s.
    pub arrival_jitter: f64,
    /// The longest that a sample took beyond the link's fixed delay, in s.
    pub longest_delay: f64,
    /// Parts per million by which the sensor's clock runs faster than the host's. Needs 5 s.
    pub drift: f64,
    /// How often the sensor's clock restarted.
    pub restarts: u64,
    /// How many runs of lost samples there were.
    pub gap_count: u64,
    /// The first 1000 of them.
    pub gaps: Vec<Gap>,
    /// What could be done better, in a sentence each.
    pub advice: Vec<String>,
}

/// Finds the timing of samples from any source, in constant memory.
#[derive(Debug, Default)]
pub struct Analyser {
    sensors: BTreeMap<u32, Tally>,
}

impl Analyser {
    /// Takes the next sample. Those of several sensors may be mixed.
    pub fn add(&mut self, sample: &Sample) {
        self.sensors
            .entry(sample.sensor_id)
            .or_default()
            .add(sample);
    }

    /// The timing so far, by ascending bus id.
    pub fn report(&self) -> Vec<Timing> {
        self.sensors
            .iter()
            .map(|(&id, tally)| tally.report(id))
            .collect()
    }
}

#[derive(Debug, Default)]
struct Tally {
    previous: Option<Sample>,
    continuity: Continuity,
    samples: u64,
    lost: u64,
    /// Seconds and periods between samples, wherever the clock ran on.
    duration: f64,
    periods: f64,
    restarts: u64,
    gap_count: u64,
    gaps: Vec<Gap>,
    steps: Moments,
    delays: Moments,
    /// Pauses between arrivals after which several samples came at once.
    bursts: Moments,
    last_pause: Option<f64>,
    /// Host time against sensor time since the last restart, both from that sample on.
    origin: (f64, f64),
    clocks: Line,
}

impl Tally {
    fn add(&mut self, sample: &Sample) {
        self.samples += 1;
        self.delays.add(sample.arrival_time - sample.host_time);
        let previous = self.previous.replace(*sample);
        let step = self.continuity.step_to(sample);
        if step.is_none_or(|step| step.is_restart) {
            self.restarts += u64::from(step.is_some());
            (self.origin, self.clocks) = ((sample.host_time, sample.time), Line::default());
        }
        self.clocks.add(
            sample.host_time - self.origin.0,
            sample.time - self.origin.1,
        );
        let Some((previous, step)) = previous.zip(step) else {
            return;
        };
        let has_run_on = !step.is_restart && !step.time.is_nan();
        if has_run_on {
            self.duration += step.time;
            self.periods += f64::from(sample.lost) + 1.0;
        }
        if sample.lost > 0 {
            self.lost += u64::from(sample.lost);
            self.gap_count += 1;
            if self.gaps.len() < MAX_LISTED_GAPS {
                let duration = if step.is_restart {
                    step.host_time
                } else {
                    step.time
                };
                self.gaps.push(Gap {
                    time: previous.time,
                    duration,
                    lost: sample.lost,
                });
            }
        } else if has_run_on {
            self.steps.add(step.time);
            self.note_arrival(sample.arrival_time - previous.arrival_time, step.time);
        }
    }

    fn note_arrival(&mut self, pause: f64, step: f64) {
        if pause >= step / 4.0 {
            self.last_pause = (pause < LONGEST_BURST).then_some(pause);
        } else if let Some(pause) = self.last_pause.take() {
            self.bursts.add(pause);
        }
    }

    fn report(&self, sensor_id: u32) -> Timing {
        let speed = if self.clocks.x.largest >= SHORTEST_FOR_DRIFT {
            self.clocks.slope()
        } else {
            f64::NAN
        };
        let mut timing = Timing {
            sensor_id,
            samples: self.samples,
            lost: self.lost,
            duration: self.duration,
            rate: self.periods / self.duration * if speed.is_nan() { 1.0 } else { speed },
            jitter: self.steps.deviation(),
            arrival_jitter: self.delays.deviation(),
            longest_delay: if self.delays.count > 0.0 {
                self.delays.largest
            } else {
                f64::NAN
            },
            drift: (speed - 1.0) * 1e6,
            restarts: self.restarts,
            gap_count: self.gap_count,
            gaps: self.gaps.clone(),
            advice: Vec::new(),
        };
        timing.advice = self.advise(&timing);
        timing
    }

    fn advise(&self, timing: &Timing) -> Vec<String> {
        let mut advice = Vec::new();
        if self.bursts.count * self.bursts.mean > 0.25 * timing.duration {
            advice.push(format!(
                "Samples arrive in bursts about {:.0} ms apart. On USB, lower the bridge's latency timer (FTDI's is 16 ms) in the \
                 Device Manager or in /sys/bus/usb-serial/devices/*/latency_timer; on Bluetooth this is normal. host_time is not affected.",
                self.bursts.mean * 1e3
            ));
        }
        if timing.lost > 0 {
            let cause = match timing.lost < 4 * timing.gap_count
                && timing.lost * 50 > timing.samples
            {
                true => {
                    "Many short gaps mean an overloaded or noisy link: lower the rate, choose fewer outputs or 16 bits, or raise the baud rate."
                }
                false => {
                    "Occasional gaps come from a weak radio link, a loose cable, or a pause to read or change settings."
                }
            };
            advice.push(format!(
                "{:.1} % of the samples are missing. {cause}",
                100.0 * timing.lost as f64 / (timing.samples + timing.lost) as f64
            ));
        }
        if timing.longest_delay > 0.1 {
            advice.push(format!("The link or the computer stalled for up to {:.2} s. Use host_time, not arrival_time.", timing.longest_delay));
        }
        if timing.restarts > 0 {
            advice.push(
                "The sensor's clock restarted. Unless you reset it, check the power supply.".into(),
            );
        }
        advice
    }
}

/// Welford's running mean and variance. NaN is passed over.
#[derive(Debug, Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
    largest: f64,
}

impl Moments {
    fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.count += 1.0;
            let change = value - self.mean;
            self.mean += change / self.count;
            self.squares += change * (value - self.mean);
            self.largest = self.largest.max(value);
        }
    }

    fn deviation(&self) -> f64 {
        (self.squares / self.count).sqrt()
    }
}

/// A running least-squares line.
#[derive(Debug, Default)]
struct Line {
    x: Moments,
    y: Moments,
    products: f64,
}

impl Line {
    fn add(&mut self, x: f64, y: f64) {
        if !(x + y).is_nan() {
            let change = x - self.x.mean;
            self.x.add(x);
            self.y.add(y);
            self.products += change * (y - self.y.mean);
        }
    }

    fn slope(&self) -> f64 {
        self.products / self.x.squares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A minute at 200 Hz from a clock that is 80 ppm fast, delivered every `burst` seconds.
    fn timing_of(burst: f64) -> Timing {
        let mut analyser = Analyser::default();
        for index in (0..12_000).filter(|index| !(6000..6030).contains(index)) {
            let mut sample = Sample::EMPTY;
            sample.time = f64::from(index) / 200.0;
            let measured = sample.time / 1.000_08;
            (sample.host_time, sample.arrival_time) =
                (1.8e9 + measured, 1.8e9 + (measured / burst).ceil() * burst);
            sample.lost = if index == 6030 { 30 } else { 0 };
            analyser.add(&sample);
        }
        analyser.report().remove(0)
    }

    #[test]
    fn rate_drift_and_gaps_are_found() {
        let timing = timing_of(0.001);
        assert!(
            (timing.drift - 80.0).abs() < 0.1 && (timing.rate - 200.016).abs() < 1e-4,
            "{timing:?}"
        );
        assert_eq!(
            (timing.gaps.len(), timing.gaps[0].time, timing.gaps[0].lost),
            (1, 29.995, 30)
        );
        assert!(timing.jitter < 1e-9 && timing.longest_delay < 0.0011);
        assert!(!timing.advice.concat().contains("latency timer"));
    }

    #[test]
    fn long_stalls_are_not_blamed_on_the_latency_timer() {
        let advice = timing_of(4.0).advice.concat();
        assert!(
            advice.contains("stalled") && !advice.contains("latency timer"),
            "{advice}"
        );
    }

    #[test]
    fn a_high_latency_timer_is_recognised() {
        let advice = timing_of(0.016).advice.concat();
        assert!(
            advice.contains("about 16 ms apart") && advice.contains("latency timer"),
            "{advice}"
        );
    }
}
