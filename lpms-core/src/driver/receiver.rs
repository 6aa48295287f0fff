//! What happens to data packets: ignored while connecting, held while their format is uncertain,
//! and decoded otherwise.

use std::collections::VecDeque;
use std::time::Duration;

use super::{HeldPacket, Offset, Options, Output, Packet, Pipeline, Verdict};
use crate::protocol::{Format, gnss};
use crate::{EventKind, Info, Result, Sample};

/// Covers seconds of the fastest stream; later packets are dropped and show as lost.
const MAX_HELD: usize = 4096;
/// One packet of the wrong length is damage; this many in a row mean the configuration changed.
const MISFITS_FOR_DOUBT: u32 = 3;

/// Seconds between the packets of the slowest stream, with some slack.
const LONGEST_PERIOD: f64 = 0.25;
/// Seconds between a GNSS packet's timestamp and its arrival.
const MAX_FIX_DELAY: f64 = 10.0;

/// How packets come, and where their samples go.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Delivery {
    #[default]
    Streamed,
    /// Polled by the driver, for the queue.
    Polled,
    /// Polled by the caller, and kept out of the queue.
    PolledAside,
}

#[derive(Default)]
pub(super) struct PacketReceiver {
    pipeline: Option<Pipeline>,
    held: Option<Vec<HeldPacket>>,
    delivery: Delivery,
    /// The bus id of the first packet; others on a shared bus are not this sensor's.
    id: Option<u16>,
    newest: Option<Sample>,
    /// Bad frames since the last packet.
    damaged: u32,
    misfits_in_a_row: u32,
    /// Scheduled polls that neither a sample nor its `lost` has accounted for; negative after a late reply.
    polls_due: i64,
    /// Polls missed before the format was read again, owed to the next sample's `lost`.
    polls_carried: i64,
    /// Until this Unix time in seconds, a restart of the sensor's clock is of our own making.
    restart_expected_until: f64,
    trigger_armed: bool,
    /// Its values and its clock stand still because the caller asked for that.
    is_self_testing: bool,
    /// A reboot would take the orientation offset away.
    is_offset_unsaved: bool,
    /// The sensor has been out of sight since the last sample.
    was_away: bool,
    /// Until the next [`start`](Self::start), since setting up may be interrupted and begin again.
    has_reported_reboot: bool,
    /// When the last sample came, in Unix seconds.
    last_arrival: f64,
}

impl PacketReceiver {
    pub(super) fn take(&mut self, mut packet: Packet<'_>, outputs: &mut VecDeque<Output>) {
        packet.damaged = std::mem::take(&mut self.damaged);
        if (self.pipeline.is_none() && self.held.is_none())
            || *self.id.get_or_insert(packet.id) != packet.id
        {
            return;
        }
        self.admit(packet, outputs);
    }

    /// Takes a GNSS packet, and places it in time by the last sample.
    pub(super) fn take_fix(
        &mut self,
        packet: Packet<'_>,
        selected: [u32; 2],
        outputs: &mut VecDeque<Output>,
    ) {
        let is_wanted = self.held.is_none() && self.id == Some(packet.id);
        let Some(pipeline) = self.pipeline.as_ref().filter(|_| is_wanted) else {
            return;
        };
        let Some((stamp, mut fix)) = gnss::read(selected, packet.payload) else {
            return outputs.push_back(Output::BadFrames(1));
        };
        let (last, time, host_time) = pipeline.last_times;
        let later = f64::from(stamp.wrapping_sub(last).cast_signed()) * gnss::TICK;
        // Otherwise the clock has restarted in between.
        (fix.time, fix.host_time) = match (host_time + later - packet.arrival).abs() < MAX_FIX_DELAY
        {
            true => (time + later, host_time + later),
            false => (f64::NAN, packet.arrival),
        };
        outputs.push_back(Output::Fix(packet.id.into(), fix));
    }

    /// Lets a packet through once its timestamp is believed.
    #[inline]
    fn admit(&mut self, packet: Packet<'_>, outputs: &mut VecDeque<Output>) {
        let pipeline = self.pipeline.as_mut().filter(|_| self.held.is_none());
        match pipeline.and_then(|pipeline| pipeline.judge_suspect(Some(packet))) {
            None => {}
            Some(Verdict::Genuine(earlier)) => self.accept(earlier.borrow(), outputs),
            Some(Verdict::Repeated) => return outputs.push_back(Output::BadFrames(1)),
            Some(Verdict::Outlier) => outputs.extend([
                Output::BadFrames(1),
                Output::Event(EventKind::Implausible, Verdict::OUTLIER.into()),
            ]),
        }
        let is_steady = self.held.is_none()
            && self.delivery == Delivery::Streamed
            && packet.arrival >= self.restart_expected_until;
        let pipeline = self.pipeline.as_mut().filter(|_| is_steady);
        if !pipeline.is_some_and(|pipeline| pipeline.detain(packet)) {
            self.accept(packet, outputs);
        }
    }

    /// Decodes the packet, or holds it if it or an earlier one has put the format in doubt.
    #[inline]
    fn accept(&mut self, packet: Packet<'_>, outputs: &mut VecDeque<Output>) {
        if let Some(silence) = self
            .pipeline
            .as_ref()
            .filter(|_| self.held.is_none())
            .and_then(|pipeline| pipeline.restart_after(packet))
        {
            // A reboot may have changed the settings. It takes time, which a trigger does not.
            let commanded = packet.arrival < std::mem::take(&mut self.restart_expected_until);
            let triggered =
                !commanded && std::mem::take(&mut self.trigger_armed) && silence < LONGEST_PERIOD;
            if commanded || triggered {
                let cause = if commanded {
                    "by command"
                } else {
                    "by the hardware trigger"
                };
                outputs.push_back(Output::Event(EventKind::TimeReset, cause.into()));
            } else {
                self.hold();
            }
        }
        match &mut self.held {
            Some(held) if held.len() < MAX_HELD => held.push(packet.hold()),
            Some(_) => {}
            None => self.decode(packet, outputs),
        }
        if self.misfits_in_a_row >= MISFITS_FOR_DOUBT {
            self.hold();
        }
    }

    fn decode(&mut self, packet: Packet<'_>, outputs: &mut VecDeque<Output>) {
        let Some(pipeline) = &mut self.pipeline else {
            return;
        };
        if self.is_self_testing {
            pipeline.note_clock_stop();
        }
        let conventions = pipeline.conventions();
        let sample = match self.delivery {
            Delivery::Streamed => pipeline.decode(packet),
            Delivery::Polled | Delivery::PolledAside => pipeline.decode_polled(packet),
        };
        if pipeline.conventions() != conventions {
            outputs.push_back(Output::Conventions(pipeline.conventions()));
        }
        let Some(mut sample) = sample else {
            self.misfits_in_a_row += 1;
            return self.note_damage(1, outputs);
        };
        self.misfits_in_a_row = 0;
        self.last_arrival = sample.arrival_time;
        // A sensor that is polled faster than it measures answers twice with one sample.
        let is_asked_again =
            self.delivery != Delivery::Streamed && pipeline.inspector.is_repeat(&sample);
        let is_new = self.is_self_testing || is_asked_again || pipeline.inspector.add(&sample);
        while let Some(finding) = pipeline.inspector.take_finding() {
            outputs.push_back(Output::Event(EventKind::Implausible, finding));
        }
        if !is_new {
            self.newest = Some(sample);
            return outputs.push_back(Output::BadFrames(1));
        }
        if self.delivery == Delivery::Polled {
            sample.lost = (self.polls_due - 1).clamp(0, u32::MAX.into()) as u32;
            self.polls_due -= 1 + i64::from(sample.lost);
        }
        if self.delivery != Delivery::PolledAside {
            outputs.push_back(Output::Sample(sample));
        }
        self.newest = Some(sample);
    }

    /// Counts bad frames, except those from before the data was wanted.
    pub(super) fn note_damage(&mut self, frames: u64, outputs: &mut VecDeque<Output>) {
        if self.pipeline.is_some() || self.held.is_some() {
            self.damaged = self.damaged.saturating_add(frames as u32);
            outputs.push_back(Output::BadFrames(frames));
        }
    }

    pub(super) fn expect_polled(&mut self, count: u32) {
        self.polls_due += i64::from(count);
    }

    /// Keeps the unanswered polls and `missed` more for the first sample after [`start`](Self::start).
    pub(super) fn carry_over_polls(&mut self, missed: u32) {
        if self.pipeline.is_some() {
            self.polls_carried += std::mem::take(&mut self.polls_due).max(0) + i64::from(missed);
        }
    }

    /// Keeps packets undecoded until [`start`](Self::start).
    pub(super) fn hold(&mut self) {
        self.held.get_or_insert_default();
    }

    /// Like [`hold`](Self::hold), but forgets the packets and the id so far, since they are about to change.
    pub(super) fn suspend(&mut self) {
        (self.held, self.id) = (Some(Vec::new()), None);
    }

    /// Like [`suspend`](Self::suspend), for a sensor that was away and may have rebooted unseen.
    pub(super) fn suspend_after_absence(&mut self) {
        self.suspend();
        self.was_away = true;
        if let Some(pipeline) = &mut self.pipeline {
            pipeline.note_absence();
        }
    }

    pub(super) fn report_reboot(&mut self, sign: &str, outputs: &mut VecDeque<Output>) {
        if !std::mem::replace(&mut self.has_reported_reboot, true) {
            outputs.push_back(Output::Event(EventKind::Rebooted, sign.into()));
        }
        self.is_self_testing = false;
        if self.is_offset_unsaved {
            self.note_offset(None, outputs);
        }
    }

    /// The time since the Unix epoch at which the last sample came.
    pub(super) fn last_arrival(&self) -> Duration {
        Duration::try_from_secs_f64(self.last_arrival).unwrap_or_default()
    }

    pub(super) fn expect_restart(&mut self, until: Duration) {
        self.restart_expected_until = until.as_secs_f64();
    }

    pub(super) fn expect_trigger(&mut self, armed: bool) {
        self.trigger_armed = armed;
    }

    /// `None` if the orientation offset was cleared.
    pub(super) fn note_offset(&mut self, offset: Option<Offset>, outputs: &mut VecDeque<Output>) {
        self.is_offset_unsaved = offset.is_some();
        outputs.push_back(Output::Offset(offset));
        if let Some(pipeline) = &mut self.pipeline {
            pipeline.note_offset(offset);
        }
    }

    pub(super) fn note_save(&mut self) {
        self.is_offset_unsaved = false;
    }

    pub(super) fn note_self_test(&mut self, on: bool) {
        self.is_self_testing = on;
        self.note_clock_stop();
    }

    pub(super) fn note_clock_stop(&mut self) {
        self.pipeline.iter_mut().for_each(Pipeline::note_clock_stop);
    }

    pub(super) fn held(&self) -> usize {
        self.held.as_ref().map_or(0, Vec::len)
    }

    /// Whether the packets have stopped agreeing with the format, and are held until it is read again.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.held.is_some()
    }

    /// Settles `format` against the held packets, completes and announces `info`, and decodes them.
    pub(super) fn start(
        &mut self,
        format: &Format,
        options: &Options,
        paused: bool,
        info: &mut Info,
        outputs: &mut VecDeque<Output>,
    ) -> Result<()> {
        // Should this fail, the doubt stays.
        let held = self.held.replace(Vec::new()).unwrap_or_default();
        let packets: Vec<_> = held.iter().map(HeldPacket::borrow).collect();
        let pipeline =
            Pipeline::succeeding(self.pipeline.as_ref(), format, &options.overrides, &packets)?;
        self.held = None;
        pipeline.describe(info);
        info.outputs = format.outputs;
        info.rate = options.poll_rate.unwrap_or(info.rate);
        info.sensor_id = self.id.map_or(info.sensor_id, u32::from);
        outputs.push_back(Output::Info(Box::new(info.clone())));
        let has_restarted = |&packet| pipeline.clock_breaks_at(packet);
        if self.was_away && packets.first().is_some_and(has_restarted) {
            self.report_reboot("its clock restarted while it was away", outputs);
        }
        (self.was_away, self.has_reported_reboot) = (false, false);

        self.pipeline = Some(pipeline);
        let usual = if options.poll_rate.is_some() {
            Delivery::Polled
        } else {
            Delivery::Streamed
        };
        self.delivery = if paused { Delivery::PolledAside } else { usual };

        for (index, packet) in packets.into_iter().enumerate() {
            self.polls_due = 1;
            if self.delivery == Delivery::Polled {
                self.polls_due += std::mem::take(&mut self.polls_carried);
            }
            // A restart at the first is dealt with; one at a later packet is another reboot.
            match index {
                0 => self.decode(packet, outputs),
                _ => self.admit(packet, outputs),
            }
        }
        (self.delivery, self.polls_due) = (usual, 0);
        Ok(())
    }

    /// Changes the delivery, and gives the previous one.
    pub(super) fn deliver(&mut self, delivery: Delivery) -> Delivery {
        std::mem::replace(&mut self.delivery, delivery)
    }

    /// The last sample decoded since the previous call.
    pub(super) fn take_newest(&mut self) -> Option<Sample> {
        self.newest.take()
    }
}
