//! Resamples several streams onto one timeline. It reads no clock and no sensor itself.

use std::time::Duration;

use crate::Sample;
use crate::math::continuity::LEAP;
use crate::math::interpolate::{SAME, between};

/// Seconds for which a moment waits for a live sensor's data before it goes out without.
const MAX_DELAY: f64 = 0.3;

/// What a stream has to offer now.
#[allow(
    clippy::large_enum_variant,
    reason = "it is passed on at once, and a box would allocate"
)]
pub(super) enum Input {
    Sample(Sample),
    /// Nothing yet, from a source that is sure to give more and may be waited for.
    Coming,
    Connecting,
    /// Nothing yet, and perhaps not for a long time. With the stream's rate in Hz, or 0.
    Nothing(f64),
    Ended,
}

pub(super) enum Next {
    /// One was appended.
    Moment,
    /// Ask again when a stream has news, or after this long.
    Wait(Duration),
    End,
}

#[derive(Clone, Default)]
struct Stream {
    /// The last sample before the next moment.
    before: Option<Sample>,
    /// The first sample at or after it.
    after: Option<Sample>,
    /// Samples lost since the previous moment.
    lost: u32,
}

pub(super) struct Aligner {
    streams: Vec<Stream>,
    /// The time of the last moment given out.
    last: Option<f64>,
}

impl Aligner {
    pub(super) fn new(count: usize) -> Self {
        Self {
            streams: vec![Stream::default(); count],
            last: None,
        }
    }

    /// Appends the next moment to `moments` if every stream has settled what it holds then.
    /// `now` is in Unix seconds, and `input` takes from the stream with the given index.
    pub(super) fn next(
        &mut self,
        rate: f64,
        now: f64,
        mut input: impl FnMut(usize) -> Input,
        moments: &mut Vec<Sample>,
    ) -> Next {
        // Moments are whole multiples of the period, so that they do not depend on when reading began.
        let on_grid = |time: f64| ((time - SAME) * rate).ceil() / rate + 0.0;
        let due = self.last.map(|last| on_grid(last + 0.5 / rate));
        let (mut coming, mut quiet, mut connecting) = (false, false, false);
        // The longest period of the quiet streams, and when the last of their next samples is due.
        let (mut slowest, mut awaited) = (0.0_f64, f64::NEG_INFINITY);
        for (index, stream) in self.streams.iter_mut().enumerate() {
            match stream.advance(due.unwrap_or(f64::NEG_INFINITY), || input(index)) {
                Input::Coming => coming = true,
                Input::Nothing(own_rate) => {
                    let period = if own_rate > 0.0 {
                        own_rate.recip()
                    } else {
                        0.0
                    };
                    (quiet, slowest) = (true, slowest.max(period));
                    awaited = awaited
                        .max(stream.before.as_ref().map_or(f64::NAN, Sample::moment) + period);
                }
                Input::Connecting => connecting = true,
                Input::Sample(_) | Input::Ended => {}
            }
        }
        let ahead = self
            .streams
            .iter()
            .filter_map(|stream| stream.after.as_ref().map(Sample::moment));
        let earliest = ahead.clone().reduce(f64::min);
        let wait =
            |seconds: f64| Next::Wait(Duration::from_secs_f64(seconds.clamp(0.001, MAX_DELAY)));
        match (due, earliest) {
            _ if coming => wait(MAX_DELAY),
            (_, None) if !quiet && !connecting => Next::End,
            (None, None) => wait(MAX_DELAY),
            (None, Some(earliest)) => {
                // A recording opens in a moment, and its times say nothing about how long we have waited.
                let is_recording = self
                    .streams
                    .iter()
                    .filter_map(|stream| stream.after)
                    .any(|sample| sample.host_time.is_nan());
                if (connecting && is_recording)
                    || ((quiet || connecting) && now < earliest + slowest + MAX_DELAY)
                {
                    return wait(earliest + slowest + MAX_DELAY - now);
                }
                // Start where every stream that has begun has data.
                self.last = Some(on_grid(ahead.fold(earliest, f64::max)) - 1.0 / rate);
                self.next(rate, now, input, moments)
            }
            (Some(due), _) if quiet && now < due.max(awaited) + MAX_DELAY => {
                wait(due.max(awaited) + MAX_DELAY - now)
            }
            // No stream has data before then, so a clock was set.
            (Some(due), Some(earliest)) if !quiet && earliest > due + LEAP => {
                self.last = Some(on_grid(earliest) - 1.0 / rate);
                self.next(rate, now, input, moments)
            }
            // A paused recording has no clock to go on by.
            (Some(_), None)
                if self
                    .streams
                    .iter()
                    .filter_map(|stream| stream.before)
                    .any(|sample| sample.host_time.is_nan()) =>
            {
                wait(MAX_DELAY)
            }
            (Some(due), None) if now < due + MAX_DELAY => wait(due + MAX_DELAY - now),
            (Some(due), _) => {
                moments.extend(self.streams.iter_mut().map(|stream| stream.at(due)));
                self.last = Some(due);
                Next::Moment
            }
        }
    }
}

impl Stream {
    /// Takes samples until one lies at or after `due`, and gives that or the reason why there is none.
    fn advance(&mut self, due: f64, mut input: impl FnMut() -> Input) -> Input {
        loop {
            match self.after {
                Some(after) if after.moment() >= due - SAME => return Input::Sample(after),
                Some(_) => self.before = self.after.take(),
                None => match input() {
                    Input::Sample(sample) => {
                        self.lost = self.lost.saturating_add(sample.lost);
                        self.after = Some(sample);
                    }
                    other => return other,
                },
            }
        }
    }

    fn at(&mut self, time: f64) -> Sample {
        let mut sample = match (&self.before, &self.after) {
            (_, Some(after)) if after.moment() <= time + SAME => *after,
            // A clock that went back was reset, and the gap around that is not known.
            (Some(before), Some(after)) if after.lost == 0 && after.time >= before.time => between(
                before,
                after,
                (time - before.moment()) / (after.moment() - before.moment()),
            ),
            (before, after) => {
                let mut gap = Sample::EMPTY;
                gap.sensor_id = before.or(*after).map_or(0, |sample| sample.sensor_id);
                gap
            }
        };
        sample.host_time = time;
        sample.lost = std::mem::take(&mut self.lost);
        sample
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;
    use crate::Fields;

    const START: f64 = 1_800_000_000.0;

    /// `heave` is the time since the start, and the samples numbered in `missing` are lost.
    fn stream(offset: f64, period: f64, count: u32, missing: &[u32]) -> VecDeque<Sample> {
        let sample = |index: u32| {
            let mut sample = Sample::EMPTY;
            sample.time = offset + f64::from(index) * period;
            (sample.host_time, sample.heave) = (START + sample.time, sample.time as f32);
            sample.lost = missing.contains(&index.wrapping_sub(1)).into();
            sample.complete();
            sample
        };
        (0..count)
            .filter(|index| !missing.contains(index))
            .map(sample)
            .collect()
    }

    fn align(
        streams: &mut [VecDeque<Sample>],
        aligner: &mut Aligner,
        now: f64,
        when_empty: fn() -> Input,
    ) -> Vec<Sample> {
        let mut moments = Vec::new();
        let mut input = |index: usize| {
            streams[index]
                .pop_front()
                .map_or_else(when_empty, Input::Sample)
        };
        while matches!(
            aligner.next(100.0, START + now, &mut input, &mut moments),
            Next::Moment
        ) {}
        moments
    }

    #[test]
    fn streams_of_different_rates_meet_on_one_timeline_and_gaps_stay_gaps() {
        let mut streams = [
            stream(0.003, 0.02, 11, &[5]),
            stream(0.0141, 0.0025, 76, &[]),
        ];
        let moments = align(&mut streams, &mut Aligner::new(2), 1.0, || Input::Ended);
        assert_eq!(moments.len(), 2 * 19);
        for (moment, index) in moments.chunks(2).zip(2..) {
            let time = f64::from(index) / 100.0;
            let is_gap = (9..=12).contains(&index);
            assert_eq!(
                [moment[0].fields, moment[1].fields],
                [
                    if is_gap {
                        Fields::empty()
                    } else {
                        Fields::HEAVE
                    },
                    Fields::HEAVE
                ],
                "{time}"
            );
            assert!(
                moment
                    .iter()
                    .all(|sample| (sample.host_time - START - time).abs() < SAME)
            );
            assert!(moment.iter().all(
                |sample| sample.heave.is_nan() || (f64::from(sample.heave) - time).abs() < 1e-5
            ));
        }
        assert_eq!(moments.iter().map(|sample| sample.lost).sum::<u32>(), 1);
    }

    #[test]
    fn a_slow_stream_is_waited_for() {
        let mut streams = [stream(0.0, 0.01, 301, &[]), stream(0.0, 1.0, 4, &[])];
        let (mut aligner, mut moments) = (Aligner::new(2), Vec::new());
        for now in (0..320).map(|tick| START + f64::from(tick) / 100.0) {
            let mut input = |index: usize| {
                let arrived = streams[index].pop_front_if(|sample| sample.host_time <= now);
                arrived.map_or(Input::Nothing([100.0, 1.0][index]), Input::Sample)
            };
            while matches!(
                aligner.next(50.0, now, &mut input, &mut moments),
                Next::Moment
            ) {}
        }
        assert_eq!(moments.len(), 2 * 151);
        assert!(moments.iter().all(|sample| sample.fields == Fields::HEAVE));
    }

    #[test]
    fn a_leap_in_time_makes_no_empty_moments() {
        let mut streams = [stream(0.0, 0.01, 10, &[])];
        streams[0].extend(stream(1e6, 0.01, 10, &[]));
        assert_eq!(
            align(&mut streams, &mut Aligner::new(1), 0.0, || Input::Ended).len(),
            20
        );
    }

    #[test]
    fn a_stalled_stream_delays_the_others_only_briefly() {
        let mut streams = [stream(0.0, 0.01, 101, &[]), stream(0.0, 0.01, 11, &[])];
        let mut aligner = Aligner::new(2);
        assert_eq!(
            align(&mut streams, &mut aligner, 0.3, || Input::Nothing(100.0)).len(),
            2 * 11
        );
        let later = align(&mut streams, &mut aligner, 1.005, || Input::Nothing(100.0));
        assert_eq!(later.len(), 2 * 60);
        assert!(
            later
                .chunks(2)
                .all(|moment| moment[0].fields == Fields::HEAVE && moment[1].fields.is_empty())
        );
    }
}
