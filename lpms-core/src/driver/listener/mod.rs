//! From the frames of a CAN broadcast to samples. Live buses and logs share it; it sends nothing.

mod rate;
mod schedule;
mod stream;
#[cfg(test)]
mod tests;

use self::stream::Stream;
use crate::protocol::Precision;
use crate::protocol::can::{
    Assembler, Broadcast, Encoding, FRAMES, Quartet, Scales, apparent_precision,
};
use crate::{CanFrame, Conventions, Info, Result, Sample};

/// So many samples over so many seconds are looked at before the first is given out.
const SHORTEST_SURVEY: (usize, f64) = (4, 0.3);
/// If they prove no rate, it goes on for so many seconds. The form is checked as often afterwards.
const LONGEST_SURVEY: f64 = 2.0;
const MAX_SURVEY: usize = 2048;
/// A stream is too fast or too slow for its rate if they differ by this factor.
const OTHER_RATE: f64 = 1.1;

#[derive(Debug)]
pub(crate) struct Listener {
    broadcast: Broadcast,
    assembler: Assembler,
    /// Until the first stream, it looks for samples of eight frames.
    longer: Option<Assembler>,
    /// The latest quartets: before a stream to settle its form, and during it to watch its rate.
    survey: Vec<Quartet>,
    /// The present stream, or the last.
    stream: Option<Stream>,
    is_surveying: bool,
    has_news: bool,
    heard_data: bool,
    heard_heartbeat: bool,
    samples: Vec<Sample>,
    dropped: u64,
}

impl Listener {
    pub(crate) fn new(broadcast: Broadcast) -> Self {
        Self {
            assembler: Assembler::new(broadcast.identifiers(FRAMES)),
            longer: (broadcast.most_frames() > FRAMES)
                .then(|| Assembler::new(broadcast.identifiers(broadcast.most_frames()))),
            broadcast,
            survey: Vec::new(),
            stream: None,
            is_surveying: true,
            has_news: false,
            heard_data: false,
            heard_heartbeat: false,
            samples: Vec::new(),
            dropped: 0,
        }
    }

    /// Takes any frame on the bus. `arrival` is in seconds and never goes back, or is always NaN.
    /// Fails if the first samples do not fit the options; the next ones are then tried afresh.
    pub(crate) fn push(&mut self, frame: &CanFrame, arrival: f64) -> Result<()> {
        self.heard_heartbeat |= Some(frame.id()) == self.broadcast.heartbeat();
        self.heard_data |= self.assembler.identifiers().contains(&frame.id());
        let Some(quartet) = self.assemble(frame, arrival) else {
            return Ok(());
        };
        self.survey.push(quartet);
        let lasted = quartet.last - self.survey[0].last;
        let is_over = lasted >= LONGEST_SURVEY || self.survey.len() == MAX_SURVEY;
        if let Some(stream) = self.stream.as_mut().filter(|_| !self.is_surveying) {
            self.dropped += stream.push(Some(quartet), &mut self.samples);
            if is_over {
                self.check_form();
            }
        } else if is_over || self.has_surveyed_enough(lasted) {
            self.start_stream()?;
        }
        Ok(())
    }

    fn assemble(&mut self, frame: &CanFrame, arrival: f64) -> Option<Quartet> {
        // Behind integers, the next four identifiers are a neighbour's.
        let is_floats = |long: &Quartet| {
            self.broadcast.precision.is_some()
                || apparent_precision([&long.bytes].into_iter()) == Precision::Float
        };
        let long = self
            .longer
            .as_mut()
            .and_then(|longer| longer.push(frame, arrival))
            .filter(is_floats);
        if let Some(longer) = self.longer.take_if(|_| long.is_some()) {
            self.assembler = longer;
            self.survey.clear();
            return long;
        }
        self.assembler.push(frame, arrival)
    }

    /// Says that frames were lost just now.
    pub(crate) fn note_gap(&mut self) {
        self.longer.iter_mut().for_each(Assembler::abandon);
        self.assembler.abandon();
    }

    /// Gives out what is held back, since the frames have ended or paused. Any that follow are
    /// surveyed afresh, and the time between counts as lost.
    pub(crate) fn interrupt(&mut self) -> Result<()> {
        self.assembler.abandon();
        let started = match self.is_surveying && !self.survey.is_empty() {
            true => self.start_stream(),
            false => Ok(()),
        };
        if let Some(stream) = &mut self.stream {
            self.dropped += stream.push(None, &mut self.samples);
        }
        self.survey.clear();
        self.is_surveying = true;
        (self.heard_data, self.heard_heartbeat) = (false, false);
        started
    }

    /// Like [`interrupt`](Self::interrupt), for when the arrivals go back. `time` starts from 0 again.
    pub(crate) fn restart_clock(&mut self) -> Result<()> {
        let outcome = self.interrupt();
        self.stream = None;
        outcome
    }

    fn proven_rate(&self) -> Option<f64> {
        rate::proven(&self.survey, &self.broadcast.possible_rates)
    }

    /// The stated rate, unless samples come faster than it allows.
    fn settled_rate(&self) -> Option<f64> {
        match (self.broadcast.rate, self.proven_rate()) {
            (Some(stated), Some(proven)) if proven > OTHER_RATE * stated => Some(proven),
            (stated, proven) => stated.or(proven),
        }
    }

    fn has_surveyed_enough(&self, lasted: f64) -> bool {
        let (count, seconds) = SHORTEST_SURVEY;
        let is_long = || lasted >= seconds && rate::seconds_heard(&self.survey) >= seconds;
        self.survey.len() >= count
            && (lasted.is_nan() || is_long() && self.settled_rate().is_some())
    }

    fn start_stream(&mut self) -> Result<()> {
        let rate = self
            .settled_rate()
            .or(self.stream.as_ref().and_then(Stream::rate))
            .or_else(|| rate::likeliest(&self.survey, &self.broadcast.possible_rates));
        if let Some((stated, found)) = self.broadcast.rate.zip(rate).filter(|(a, b)| a != b) {
            log::warn!("the broadcast has {found} Hz, not the stated {stated} Hz");
        }
        let stream = Stream::new(&self.broadcast, rate, &self.survey, self.stream.as_ref());
        let surveyed = self.survey.drain(..).count() as u64;
        let mut stream = stream.inspect_err(|_| self.dropped += surveyed)?;
        self.dropped += stream.deliver(&mut self.samples);
        self.prefer(stream.scales());
        (self.stream, self.longer) = (Some(stream), None);
        (self.is_surveying, self.has_news) = (false, true);
        Ok(())
    }

    /// Lets `scales` win wherever the data cannot tell.
    fn prefer(&mut self, scales: Scales) {
        self.broadcast.scales.sort_by_key(|&other| other != scales);
    }

    /// Starts afresh if the rate was changed through another port, or the scales prove wrong.
    fn check_form(&mut self) {
        let rate = self.settled_rate();
        let Some(stream) = &mut self.stream else {
            return;
        };
        let rates = stream.rate().zip(rate);
        let has_other_rate =
            rates.is_some_and(|(old, new)| (new / old).max(old / new) > OTHER_RATE);
        let scales = stream.better_scales(&self.broadcast, &self.survey);
        self.survey.clear();
        if has_other_rate || scales.is_some() {
            self.dropped += stream.push(None, &mut self.samples);
            self.is_surveying = true;
        }
        if let Some(scales) = scales {
            log::warn!("the broadcast's angles are in another unit than they seemed to be so far");
            self.prefer(scales);
        }
    }

    /// The samples that are ready, oldest first.
    pub(crate) fn samples(&mut self) -> impl Iterator<Item = Sample> {
        self.samples.drain(..)
    }

    /// How many of the broadcast's frames have gone into no sample since the last call.
    pub(crate) fn take_bad_frames(&mut self) -> u64 {
        self.assembler.take_discarded()
            + self.assembler.identifiers().len() as u64 * std::mem::take(&mut self.dropped)
    }

    /// The form of the stream, if one has begun since the last call.
    pub(crate) fn take_news(&mut self) -> Option<(Info, Encoding)> {
        let stream = self.stream.as_ref().filter(|_| self.has_news)?;
        self.has_news = false;
        Some(stream.describe(&self.broadcast))
    }

    /// What cannot be right about the samples so far.
    pub(crate) fn take_finding(&mut self) -> Option<String> {
        self.stream.as_mut()?.take_finding()
    }

    pub(crate) fn conventions(&self) -> Option<Conventions> {
        self.stream.as_ref().map(Stream::conventions)
    }

    /// Why there is no sample, as far as the frames tell.
    pub(crate) fn silence(&self) -> String {
        let [a, b, c, d] = [0, 1, 2, 3].map(|position| self.assembler.identifiers()[position]);
        let identifiers = format!("the identifiers {a:#05X}, {b:#05X}, {c:#05X} and {d:#05X}");
        if self.heard_data {
            format!(
                "the frames on {identifiers} make no samples; check `mode`, `id` and `start_id`"
            )
        } else if self.heard_heartbeat {
            format!("the sensor's heartbeat came, but nothing on {identifiers}")
        } else {
            format!("nothing came on {identifiers}; check `mode`, `id` and `start_id`")
        }
    }
}
