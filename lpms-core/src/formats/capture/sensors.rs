//! The packets of a capture to samples.

use crate::driver::{HeldPacket, Packet, Pipeline, Verdict};
use crate::protocol::ascii::Record;
use crate::protocol::{DATA, Format, Frame};
use crate::types::conventions::Overrides;
use crate::{Error, Result, Sample};

/// How many packets are looked at before the first is decoded, to find the rate and the layout.
const SURVEY_PACKETS: usize = 256;
/// More bus ids than this in one capture are counted as damage.
const MAX_SENSORS: usize = 256;

/// One pipeline for each bus id in the capture.
#[derive(Debug)]
pub(super) struct Sensors {
    format: Format,
    overrides: Overrides,
    survey: Option<Vec<HeldPacket>>,
    pipelines: Vec<(u16, Pipeline)>,
    /// How many frames or records had been bad at the last packet.
    bad_frames: u64,
    misfits: u64,
    /// Why the last attempt to start a pipeline failed.
    mismatch: Option<Error>,
}

impl Sensors {
    pub(super) fn new(format: Format, overrides: Overrides) -> Self {
        Self {
            format,
            overrides,
            survey: Some(Vec::new()),
            pipelines: Vec::new(),
            bad_frames: 0,
            misfits: 0,
            mismatch: None,
        }
    }

    #[inline]
    pub(super) fn take_frame(
        &mut self,
        frame: Frame<'_>,
        bad_frames: u64,
        sink: &mut impl FnMut(&Sample),
    ) {
        // An empty frame under the data command is the host's own poll.
        if frame.command != DATA || frame.payload.is_empty() {
            return;
        }
        let packet = Packet::new(frame, f64::NAN, self.newly_damaged(bad_frames));
        self.take(packet, sink);
    }

    pub(super) fn take_record(
        &mut self,
        record: Record<'_>,
        bad_records: u64,
        sink: &mut impl FnMut(&Sample),
    ) {
        let packet = Packet::of_text(record, 0, f64::NAN, self.newly_damaged(bad_records));
        self.take(packet, sink);
    }

    /// Gives the samples that were held back, and the number of packets that did not fit.
    pub(super) fn finish(&mut self, sink: &mut impl FnMut(&Sample)) -> Result<u64> {
        self.end_survey(sink);
        for index in 0..self.pipelines.len() {
            self.settle_suspect(index, None, sink);
            self.pipelines[index].1.inspector.finish();
            self.tell_findings(index);
        }
        self.verdict().map(|()| self.misfits)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.pipelines.is_empty()
    }

    #[inline]
    fn newly_damaged(&mut self, total: u64) -> u32 {
        (total - std::mem::replace(&mut self.bad_frames, total)) as u32
    }

    #[inline]
    fn take(&mut self, packet: Packet<'_>, sink: &mut impl FnMut(&Sample)) {
        let Some(survey) = &mut self.survey else {
            return self.decode(packet, &[], sink);
        };
        survey.push(packet.hold());
        if survey.len() == SURVEY_PACKETS {
            self.end_survey(sink);
        }
    }

    fn end_survey(&mut self, sink: &mut impl FnMut(&Sample)) {
        let survey = self.survey.take().unwrap_or_default();
        for packet in &survey {
            self.decode(packet.borrow(), &survey, sink);
        }
    }

    #[inline]
    fn decode(
        &mut self,
        packet: Packet<'_>,
        survey: &[HeldPacket],
        sink: &mut impl FnMut(&Sample),
    ) {
        let known = self.pipelines.iter().position(|(id, _)| *id == packet.id);
        let index = known.or_else(|| self.add_sensor(packet, survey));
        let Some(index) = index else {
            self.misfits += 1;
            return;
        };
        if self.settle_suspect(index, Some(packet), sink) && !self.pipelines[index].1.detain(packet)
        {
            self.deliver(index, packet, sink);
        }
    }

    /// False if `next` is of no further use.
    #[inline]
    fn settle_suspect(
        &mut self,
        index: usize,
        next: Option<Packet<'_>>,
        sink: &mut impl FnMut(&Sample),
    ) -> bool {
        let (id, pipeline) = &mut self.pipelines[index];
        match pipeline.judge_suspect(next) {
            None => {}
            Some(Verdict::Genuine(earlier)) => self.deliver(index, earlier.borrow(), sink),
            Some(Verdict::Outlier) => {
                log::warn!("sensor {id}: {}", Verdict::OUTLIER);
                self.misfits += 1;
            }
            Some(Verdict::Repeated) => {
                self.misfits += 1;
                return false;
            }
        }
        true
    }

    #[inline]
    fn deliver(&mut self, index: usize, packet: Packet<'_>, sink: &mut impl FnMut(&Sample)) {
        let pipeline = &mut self.pipelines[index].1;
        match &pipeline.decode(packet) {
            // One packet alone, however often, is made up. It draws a warning, and nothing is dropped.
            Some(sample) if pipeline.inspector.add(sample) || pipeline.inspector.is_constant() => {
                sink(sample);
            }
            _ => self.misfits += 1,
        }
        self.tell_findings(index);
    }

    #[inline]
    fn tell_findings(&mut self, index: usize) {
        let (id, pipeline) = &mut self.pipelines[index];
        while let Some(finding) = pipeline.inspector.take_finding() {
            log::warn!("sensor {id}: {finding}");
        }
    }

    #[cold]
    fn add_sensor(&mut self, first: Packet<'_>, survey: &[HeldPacket]) -> Option<usize> {
        if self.pipelines.len() == MAX_SENSORS {
            return None;
        }
        let mut packets: Vec<_> = survey
            .iter()
            .map(HeldPacket::borrow)
            .filter(|packet| packet.id == first.id)
            .collect();
        if packets.is_empty() {
            packets.push(first);
        }
        let pipeline = Pipeline::new(&self.format, &self.overrides, &packets);
        self.pipelines.push((
            first.id,
            pipeline.map_err(|error| self.mismatch = Some(error)).ok()?,
        ));
        Some(self.pipelines.len() - 1)
    }

    pub(super) fn verdict(&self) -> Result<()> {
        match &self.mismatch {
            Some(error) if self.pipelines.is_empty() => Err(error.clone()),
            _ => Ok(()),
        }
    }
}
