//! The state that the driver's task shares with its inputs, and the task's one way to wait.

use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;
use std::time::Duration;

use super::receiver::PacketReceiver;
use super::{Job, Output, Packet};
use crate::protocol::ascii::{self, Records};
use crate::protocol::lpcan::{self, Route};
use crate::protocol::{DATA, Deframer, Frame, NACK, Nav2, gnss};
use crate::settings::Value;
use crate::{Error, ErrorKind, Offset, Result};

/// After this much silence an unfinished frame no longer hides the frames behind it.
const STALL: Duration = Duration::from_millis(30);
const MAX_REPLIES: usize = 16;

/// The task's handle on the [`TransportState`].
#[derive(Clone)]
pub(crate) struct Transport(Rc<RefCell<TransportState>>);

/// A frame other than data.
pub(super) struct Reply {
    pub(super) id: u16,
    pub(super) command: u16,
    pub(super) payload: Vec<u8>,
}

impl Reply {
    pub(super) fn is_refusal(&self) -> bool {
        self.command == NACK
    }
}

/// What has come in at the current baud rate.
#[derive(Clone, Copy, Default)]
pub(super) struct Heard {
    /// Bytes, less the echoes of our own requests.
    pub(super) bytes: usize,
    /// Those of them that the sensors' ASCII format is made of.
    pub(super) ascii_bytes: usize,
    pub(super) echoes: usize,
    pub(super) packets: u64,
    /// Whose form the last packet had, if it was an ASCII record.
    pub(super) text_generation: Option<u8>,
    /// The bus id of the last binary data packet.
    pub(super) id: u16,
    /// That of the last frame which was ignored for its id.
    pub(super) other_id: Option<u16>,
    pub(super) nav2: Nav2,
}

impl Heard {
    /// Whether it looks like a sensor's ASCII output at the right baud rate.
    pub(super) fn is_ascii(self) -> bool {
        self.bytes >= 40 && self.ascii_bytes * 10 >= self.bytes * 9
    }

    /// The bytes that came after `earlier`.
    pub(super) fn since(self, earlier: Self) -> Self {
        Self {
            bytes: self.bytes.saturating_sub(earlier.bytes),
            ascii_bytes: self.ascii_bytes - earlier.ascii_bytes,
            ..self
        }
    }
}

#[derive(Default)]
pub(super) struct TransportState {
    pub(super) now: Duration,
    pub(super) outputs: VecDeque<Output>,
    pub(super) jobs: VecDeque<Job>,
    pub(super) replies: VecDeque<Reply>,
    pub(super) heard: Heard,
    pub(super) receiver: PacketReceiver,
    /// Frames from other bus ids are ignored.
    pub(super) only_id: Option<u16>,
    /// Except from these, while the sensor may have any of them.
    pub(super) more_ids: Vec<u16>,
    /// The bus id that requests go to.
    pub(super) address: u16,
    pub(super) baud: u32,
    /// The longest that the sensor has taken to answer a read.
    pub(super) round_trip: Duration,
    /// The numbers of the optional reads that have been answered.
    pub(super) answered: BTreeSet<u16>,
    /// Each setting as it was last read; `None` if the sensor did not answer for it.
    pub(super) known: BTreeMap<&'static str, Option<Value>>,
    /// Whether the sensor streamed before we spoke to it, once that is known.
    pub(super) found_streaming: Option<bool>,
    /// The mode that we last asked for: true for stream mode.
    pub(super) asked_to_stream: Option<bool>,
    /// The task waits for nothing but jobs, doubt and silence.
    pub(super) only_streams: bool,
    /// Makes every wait fail until it is taken.
    pub(super) link_error: Option<Error>,
    /// Whether bytes travel, and get lost, in CAN frames.
    pub(super) is_on_can: bool,
    /// What its GNSS packets hold, if it sends any.
    pub(super) gnss_outputs: Option<[u32; 2]>,
    deframer: Deframer,
    records: Records,
    pub(super) bad_frames_seen: u64,
    stall_at: Option<Duration>,
    wake_at: Option<Duration>,
    /// When every wait starts to fail.
    limit: Option<Duration>,
    cancelled: bool,
    /// The task is doing something that must be left to finish.
    shielded: bool,
}

impl TransportState {
    pub(super) fn advance(&mut self, bytes: &[u8], now: Duration) {
        self.now = now;
        self.wake_at = None;
        self.heard.bytes = self.heard.bytes.saturating_add(bytes.len());
        if self.heard.packets == 0 {
            self.heard.ascii_bytes += bytes.iter().filter(|&&byte| ascii::is_text(byte)).count();
            self.heard.nav2.push(bytes);
        }
        let packets_before = self.heard.packets;

        let mut deframer = std::mem::take(&mut self.deframer);
        if !bytes.is_empty() {
            deframer.push(bytes, |frame, bad_frames| self.take(frame, bad_frames));
            self.stall_at = deframer.is_in_mid_frame().then_some(now + STALL);
        } else if self.stall_at.take_if(|at| *at <= now).is_some() {
            deframer.skip_stalled(|frame, bad_frames| self.take(frame, bad_frames));
        }
        self.note_damage(deframer.bad_frames());
        self.deframer = deframer;

        if self.heard.packets == packets_before {
            self.look_for_text(bytes);
        } else {
            self.records.interrupt();
            self.heard.text_generation = None;
        }
    }

    fn look_for_text(&mut self, bytes: &[u8]) {
        let mut records = std::mem::take(&mut self.records);
        let mut counted = records.bad_records();
        records.push(bytes, |record, bad_records| {
            self.note_bad_text(bad_records - std::mem::replace(&mut counted, bad_records));
            self.heard.packets += 1;
            self.heard.text_generation = Some(record.generation);
            let packet = Packet::of_text(record, self.address, self.now.as_secs_f64(), 0);
            self.receiver.take(packet, &mut self.outputs);
        });
        self.note_bad_text(records.bad_records() - counted);
        self.records = records;
    }

    /// Binary frames hold the start of a record by chance.
    fn note_bad_text(&mut self, records: u64) {
        if records > 0 && self.heard.text_generation.is_some() {
            self.receiver.note_damage(records, &mut self.outputs);
        }
    }

    fn take(&mut self, frame: Frame<'_>, bad_frames: u64) {
        self.note_damage(bad_frames);
        if frame.payload.is_empty() && frame.command > NACK {
            // Only requests are empty, so this is an RS-485 adapter's echo of ours.
            self.heard.echoes += 1;
            self.heard.bytes = self.heard.bytes.saturating_sub(Frame::OVERHEAD);
        } else if self.only_id.is_some_and(|id| id != frame.id)
            && !self.more_ids.contains(&frame.id)
        {
            self.heard.other_id = Some(frame.id);
        } else if frame.command == DATA {
            self.heard.packets += 1;
            self.heard.id = frame.id;
            let packet = Packet::new(frame, self.now.as_secs_f64(), 0);
            self.receiver.take(packet, &mut self.outputs);
        } else if let (gnss::DATA, Some(selected)) = (frame.command, self.gnss_outputs) {
            let packet = Packet::new(frame, self.now.as_secs_f64(), 0);
            self.receiver.take_fix(packet, selected, &mut self.outputs);
        } else {
            if self.replies.len() == MAX_REPLIES {
                self.replies.pop_front();
            }
            self.replies.push_back(Reply {
                id: frame.id,
                command: frame.command,
                payload: frame.payload.to_vec(),
            });
        }
    }

    fn note_damage(&mut self, bad_frames: u64) {
        let new = bad_frames - std::mem::replace(&mut self.bad_frames_seen, bad_frames);
        if new > 0 {
            self.receiver.note_damage(new, &mut self.outputs);
        }
    }

    fn forget_heard(&mut self) {
        self.heard = Heard::default();
        self.replies.clear();
        self.deframer = Deframer::default();
        self.records.interrupt();
        self.bad_frames_seen = 0;
    }

    /// How long the link takes to send `len` bytes, as far as that is known.
    pub(super) fn sending_time(&self, len: usize) -> Duration {
        if self.is_on_can {
            return lpcan::sending_time(len);
        }
        let bits = Duration::from_secs(10 * len as u64);
        bits.checked_div(self.baud).unwrap_or_default()
    }

    pub(super) fn cancel(&mut self) {
        self.cancelled = true;
    }

    pub(super) fn deadline(&self) -> Option<Duration> {
        self.wake_at.into_iter().chain(self.stall_at).min()
    }
}

impl Transport {
    pub(super) fn new(now: Duration) -> Self {
        Self(Rc::new(RefCell::new(TransportState {
            now,
            ..TransportState::default()
        })))
    }

    /// Never hold this across an `await`.
    pub(super) fn state(&self) -> RefMut<'_, TransportState> {
        self.0.borrow_mut()
    }

    pub(super) fn now(&self) -> Duration {
        self.state().now
    }

    pub(super) fn heard(&self) -> Heard {
        self.state().heard
    }

    pub(super) fn output(&self, output: Output) {
        self.state().outputs.push_back(output);
    }

    /// Changes the speed and forgets all that was heard at the old one.
    pub(super) fn set_baud(&self, baud: u32) {
        let mut state = self.state();
        state.outputs.push_back(Output::SetBaud(baud));
        state.baud = baud;
        state.forget_heard();
    }

    /// Turns to another sensor on a CAN bus, and forgets all that was heard before.
    pub(super) fn set_route(&self, route: Route) {
        let mut state = self.state();
        state.outputs.push_back(Output::SetRoute(route));
        state.is_on_can = true;
        (state.address, state.only_id) = (route.target(), Some(route.target()));
        state.forget_heard();
    }

    pub(super) fn report_reboot(&self, sign: &str) {
        let state = &mut *self.state();
        state.receiver.report_reboot(sign, &mut state.outputs);
    }

    pub(super) fn note_offset(&self, offset: Option<Offset>) {
        let state = &mut *self.state();
        state.receiver.note_offset(offset, &mut state.outputs);
    }

    pub(super) fn take_link_error(&self) -> Option<Error> {
        self.state().link_error.take()
    }

    /// Closes the link and opens it afresh.
    pub(super) async fn reopen(&self) -> Result<()> {
        self.take_link_error();
        self.output(Output::Reopen);
        self.wait_until(Duration::from_millis(1), |_| false)
            .await
            .map(drop)
    }

    /// Makes every wait fail with [`ErrorKind::Timeout`] once `limit` has passed from now.
    pub(super) fn set_limit(&self, limit: Option<Duration>) {
        let mut state = self.state();
        state.limit = limit.and_then(|limit| state.now.checked_add(limit));
    }

    /// How long it is until that limit.
    pub(super) fn time_left(&self) -> Duration {
        let state = self.state();
        state
            .limit
            .map_or(Duration::MAX, |limit| limit.saturating_sub(state.now))
    }

    /// Puts off a cancellation until the shield is lowered.
    pub(super) fn shield(&self, raised: bool) {
        self.state().shielded = raised;
    }

    /// Waits until `ready` gives a value, or gives `None` after `timeout`.
    /// Fails if the task is cancelled or past its limit.
    pub(super) async fn wait<T>(
        &self,
        timeout: Duration,
        mut ready: impl FnMut(&mut TransportState) -> Option<T>,
    ) -> Result<Option<T>> {
        let deadline = self.now().checked_add(timeout);
        poll_fn(|_| {
            let mut state = self.state();
            let now = state.now;
            let has_passed = |time: Option<Duration>| time.is_some_and(|time| time <= now);
            if state.cancelled && !state.shielded {
                Poll::Ready(Err(Error::closed()))
            } else if let Some(error) = state.link_error.clone() {
                Poll::Ready(Err(error))
            } else if let Some(value) = ready(&mut state) {
                Poll::Ready(Ok(Some(value)))
            } else if has_passed(state.limit) {
                Poll::Ready(Err(Error::new(
                    ErrorKind::Timeout,
                    "the time ran out while connecting; allow a longer timeout",
                )))
            } else if has_passed(deadline) {
                Poll::Ready(Ok(None))
            } else {
                state.wake_at = deadline.into_iter().chain(state.limit).min();
                Poll::Pending
            }
        })
        .await
    }

    /// Waits until `condition` holds, or gives false after `timeout`.
    pub(super) async fn wait_until(
        &self,
        timeout: Duration,
        condition: impl Fn(&TransportState) -> bool,
    ) -> Result<bool> {
        Ok(self
            .wait(timeout, |state| condition(state).then_some(()))
            .await?
            .is_some())
    }
}
