//! A `candump` log of a broadcast, or of lpCAN.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::sensors::Sensors;
use crate::driver::Listener;
use crate::protocol::can::{Broadcast, Entries, Entry};
use crate::protocol::lpcan::{self, Reassembly};
use crate::protocol::{Deframer, Frame};
use crate::types::query::Query;
use crate::{CanFrame, Error, ErrorKind, Result, Sample};

/// So many entries tell what a log's timestamps mean.
const FIRST_ENTRIES: usize = 128;
/// A smaller timestamp counts from the start of the log or of the computer, not from 1970.
const EARLIEST_UNIX_TIME: f64 = 1e8;
/// A step back of so many seconds begins another log.
const RESTART: f64 = 0.1;

/// Whether a capture that begins with `head` is a log.
pub(super) fn recognises(head: &[u8]) -> bool {
    let mut has_frame = false;
    let mut note = |entry| has_frame |= matches!(entry, Entry::Frame { .. });
    let mut entries = Entries::default();
    entries.push(head, &mut note);
    entries.end_line(note);
    // Binary values can spell out a frame by chance.
    Deframer::default().push(head, |_, _| has_frame = false);
    has_frame
}

#[derive(Debug)]
pub(super) struct Log {
    entries: Entries,
    bus: Bus,
}

impl Log {
    /// A log of the broadcast that `query` describes. A `generation` of 0 leaves that to it too.
    pub(super) fn of_broadcast(generation: u8, mut query: Query) -> Result<Self> {
        if generation != 0 {
            query.fall_back("generation", generation.to_string());
        }
        let interface = take_interface(&mut query)?;
        let broadcast = Broadcast::from_query(&mut query)?;
        query.finish()?;
        let identifiers = broadcast.identifiers(broadcast.most_frames());
        let listener = Box::new(Listener::new(broadcast));
        Ok(Self::new(
            Content::Broadcast(identifiers, listener),
            interface,
        ))
    }

    /// A log of lpCAN. `describe` takes the options that any capture of LPBUS has.
    pub(super) fn of_lpcan(
        mut query: Query,
        describe: impl FnOnce(Query) -> Result<Sensors>,
    ) -> Result<Self> {
        let interface = take_interface(&mut query)?;
        let lpcan = LpCan {
            streams: BTreeMap::new(),
            sensors: describe(query)?,
            bad_frames: 0,
        };
        Ok(Self::new(Content::LpCan(Box::new(lpcan)), interface))
    }

    fn new(content: Content, interface: Option<String>) -> Self {
        let bus = Bus {
            content,
            interface,
            first_entries: Vec::new(),
            stamps: None,
            now: f64::NAN,
            identifiers: BTreeSet::new(),
            other_interface: None,
            unreadable: None,
            has_samples: false,
            failure: None,
        };
        Self {
            entries: Entries::default(),
            bus,
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8], sink: &mut impl FnMut(&Sample)) -> Result<()> {
        self.entries.push(bytes, |entry| self.bus.take(entry, sink));
        self.bus.verdict()
    }

    /// Gives the number of bad frames. A log without a sample is an error that says what it holds.
    pub(super) fn finish(&mut self, sink: &mut impl FnMut(&Sample)) -> Result<u64> {
        self.entries.end_line(|entry| self.bus.take(entry, sink));
        self.bus.finish(sink)
    }
}

fn take_interface(query: &mut Query) -> Result<Option<String>> {
    query.take("interface", "a name such as can0", |text| {
        Some(text.to_owned())
    })
}

#[derive(Debug)]
enum Content {
    Broadcast(Vec<u16>, Box<Listener>),
    LpCan(Box<LpCan>),
}

impl Content {
    fn note_gap(&mut self) {
        match self {
            Self::Broadcast(_, listener) => listener.note_gap(),
            Self::LpCan(lpcan) => lpcan
                .streams
                .values_mut()
                .for_each(|it| it.after_gap = true),
        }
    }
}

/// What a log's timestamps are.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stamps {
    Absent,
    Times,
    /// The seconds since the line before.
    Steps,
}

impl Stamps {
    fn of(entries: &[Entry]) -> Self {
        let stamp = |entry: &Entry| match entry {
            Entry::Frame { stamp, .. } => *stamp,
            _ => None,
        };
        let stamps: Vec<_> = entries.iter().filter_map(stamp).collect();
        let falls = stamps.windows(2).filter(|pair| pair[1] < pair[0]).count();
        match stamps.first() {
            None => Self::Absent,
            Some(&first) if first < 1000.0 && 10 * falls > stamps.len() => Self::Steps,
            Some(_) => Self::Times,
        }
    }
}

/// Plays a log's entries as the one bus that carried the sensor.
#[derive(Debug)]
struct Bus {
    content: Content,
    /// As stated, or else the first on which the sensor was heard.
    interface: Option<String>,
    /// Kept until `stamps` is known.
    first_entries: Vec<Entry>,
    stamps: Option<Stamps>,
    /// In seconds, or NaN.
    now: f64,
    identifiers: BTreeSet<u16>,
    other_interface: Option<String>,
    /// The first such line, and how many there are.
    unreadable: Option<(u64, u64)>,
    has_samples: bool,
    failure: Option<Error>,
}

impl Bus {
    fn take(&mut self, entry: Entry, sink: &mut impl FnMut(&Sample)) {
        match entry {
            Entry::Unreadable(line) => self.unreadable.get_or_insert((line, 0)).1 += 1,
            _ if self.stamps.is_some() => self.play(entry, sink),
            _ => {
                self.first_entries.push(entry);
                if self.first_entries.len() == FIRST_ENTRIES {
                    self.play_first_entries(sink);
                }
            }
        }
    }

    fn play_first_entries(&mut self, sink: &mut impl FnMut(&Sample)) {
        let entries = std::mem::take(&mut self.first_entries);
        self.stamps.get_or_insert_with(|| Stamps::of(&entries));
        entries.into_iter().for_each(|entry| self.play(entry, sink));
    }

    fn play(&mut self, entry: Entry, sink: &mut impl FnMut(&Sample)) {
        let Entry::Frame {
            stamp,
            interface,
            frame,
        } = entry
        else {
            return self.content.note_gap();
        };
        match (self.stamps, stamp) {
            (Some(Stamps::Steps), Some(step)) => self.now = self.now.max(0.0) + step,
            (Some(Stamps::Times), Some(time)) if time < self.now - RESTART => {
                self.listen(sink, Listener::restart_clock);
                self.now = time;
            }
            (Some(Stamps::Times), Some(time)) => self.now = self.now.max(time),
            _ => {}
        }
        let Some(frame) = frame else { return };
        self.identifiers.insert(frame.id());
        let is_wanted = match &self.content {
            Content::Broadcast(identifiers, _) => identifiers.contains(&frame.id()),
            // The range of lpCAN's identifiers also holds some of CANopen's.
            Content::LpCan(_) => {
                lpcan::sensor_id(frame.id()).is_some()
                    && (self.interface.is_some() || lpcan::may_begin_packet(frame))
            }
        };
        if !is_wanted {
            return;
        }
        if *self.interface.get_or_insert_with(|| interface.clone()) != interface {
            self.other_interface = Some(interface);
        } else if let Content::LpCan(lpcan) = &mut self.content {
            lpcan.push(frame, sink);
        } else {
            let now = self.now;
            self.listen(sink, |listener| listener.push(&frame, now));
        }
    }

    /// Lets a broadcast's listener `act`, and passes on its samples.
    fn listen(
        &mut self,
        sink: &mut impl FnMut(&Sample),
        act: impl FnOnce(&mut Listener) -> Result<()>,
    ) {
        let Content::Broadcast(_, listener) = &mut self.content else {
            return;
        };
        if let Err(misfit) = act(listener) {
            self.failure.get_or_insert(misfit);
        }
        while let Some(finding) = listener.take_finding() {
            log::warn!("{finding}");
        }
        for mut sample in listener.samples() {
            if sample.arrival_time < EARLIEST_UNIX_TIME {
                (sample.host_time, sample.arrival_time) = (f64::NAN, f64::NAN);
            }
            self.has_samples = true;
            sink(&sample);
        }
    }

    fn verdict(&self) -> Result<()> {
        match (&self.content, &self.failure) {
            (Content::LpCan(lpcan), _) => lpcan.sensors.verdict(),
            (_, Some(misfit)) if !self.has_samples => Err(misfit.clone()),
            _ => Ok(()),
        }
    }

    fn finish(&mut self, sink: &mut impl FnMut(&Sample)) -> Result<u64> {
        self.play_first_entries(sink);
        let silence = match &self.content {
            Content::Broadcast(_, listener) => listener.silence(),
            Content::LpCan(_) => {
                "it holds no lpCAN data packet; for a broadcast, give `mode`".into()
            }
        };
        self.listen(sink, Listener::interrupt);
        let bad_frames = match &mut self.content {
            Content::Broadcast(_, listener) => listener.take_bad_frames(),
            Content::LpCan(lpcan) => {
                let bad_frames = lpcan.finish(sink)?;
                self.has_samples = !lpcan.sensors.is_empty();
                bad_frames
            }
        };
        self.verdict()?;
        if let Some((line, count)) = self.unreadable {
            log::warn!("skipped the lines that are no CAN frames: {count}, from line {line} on");
        }
        if let Some((read, other)) = self.interface.as_ref().zip(self.other_interface.as_ref()) {
            log::warn!("read {read} only, though {other} has such frames too; see `interface`");
        }
        match self.has_samples {
            true => Ok(bad_frames),
            false => Err(self.emptiness(&silence)),
        }
    }

    fn emptiness(&self, silence: &str) -> Error {
        const SHOWN: usize = 16;

        let identifiers = self.identifiers.iter().take(SHOWN);
        let mut list: Vec<_> = identifiers.map(|id| format!("{id:#05X}")).collect();
        if self.identifiers.len() > SHOWN {
            list.push("and more".to_owned());
        }
        let message = match list.is_empty() {
            true => "no line is a standard CAN frame as candump writes it".to_owned(),
            false => format!("{silence}. The log has {}", list.join(", ")),
        };
        Error::new(ErrorKind::BadFile, message)
    }
}

/// Each identifier carries a stream of LPBUS bytes.
#[derive(Debug)]
struct LpCan {
    streams: BTreeMap<u16, Stream>,
    sensors: Sensors,
    bad_frames: u64,
}

#[derive(Debug, Default)]
struct Stream {
    reassembly: Reassembly,
    bytes: VecDeque<u8>,
    after_gap: bool,
    deframer: Deframer,
    /// The deframer's count of bad frames at its latest packet. Foreign traffic has none.
    counted: Option<u64>,
}

impl LpCan {
    fn push(&mut self, frame: CanFrame, sink: &mut impl FnMut(&Sample)) {
        let stream = self.streams.entry(frame.id()).or_default();
        let after_gap = std::mem::take(&mut stream.after_gap);
        stream.reassembly.push(frame, after_gap, &mut stream.bytes);
        let take = |packet: Frame<'_>, bad_frames| {
            self.bad_frames += bad_frames - stream.counted.replace(bad_frames).unwrap_or(0);
            self.sensors.take_frame(packet, self.bad_frames, sink);
        };
        stream.deframer.push(stream.bytes.make_contiguous(), take);
        stream.bytes.clear();
    }

    fn finish(&mut self, sink: &mut impl FnMut(&Sample)) -> Result<u64> {
        for Stream {
            deframer, counted, ..
        } in self.streams.values_mut()
        {
            deframer
                .skip_stalled(|packet, _| self.sensors.take_frame(packet, self.bad_frames, sink));
            self.bad_frames += counted.map_or(0, |counted| deframer.bad_frames() - counted);
        }
        Ok(self.bad_frames + self.sensors.finish(sink)?)
    }
}
