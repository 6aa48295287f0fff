//! What a queue holds, and the account of what it had to drop. Nothing here waits.

use std::collections::VecDeque;
use std::mem;
use std::task::Waker;

use crate::os::Flag;
use crate::source::Demand;
use crate::types::memory;
use crate::{Error, ErrorKind, Result, Sample};

/// How many samples a reader may fall behind the quickest reader of an unpaced replay: 55 MB.
pub(super) const LONGEST_LAG: usize = 1 << 18;
/// How many live samples a program that subscribes has for its first read of the default queue.
pub(super) const GRACE: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Subscribed,
    /// A default queue that nobody has read yet.
    Unread,
    /// The same, of a program that subscribes.
    Bypassed,
    /// The same, given up. It has no memory, and what it skips is a loss only if a reader does come.
    Dormant {
        skipped: u64,
    },
    /// A default queue that has been read.
    Read,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Counts {
    pub(crate) queued: u64,
    /// Dropped because the queue was full.
    pub(crate) overflowed: u64,
    /// Missing before they reached the queue.
    pub(crate) missed: u64,
}

/// One source's part, so that it cannot crowd out another.
#[derive(Clone, Default)]
struct Share {
    capacity: usize,
    /// The length at which samples are dropped. It exceeds `capacity` for an unpaced source.
    limit: usize,
    queued: usize,
    /// The dropped samples and the losses before them, for the `lost` of the next that is read.
    owed: u32,
    has_begun: bool,
    /// The source, while it waits for room.
    waiting: Option<Waker>,
    ended: Option<Error>,
}

impl Share {
    /// A reader who wants more than fits takes them in parts, before any is dropped.
    fn is_half_full(&self) -> bool {
        2 * self.queued >= self.capacity.max(1)
    }

    fn owe(&mut self, dropped: &Sample) {
        self.owed = self.owed.saturating_add(dropped.lost).saturating_add(1);
    }

    fn wake_source(&mut self) {
        self.waiting.take().into_iter().for_each(Waker::wake);
    }
}

pub(super) struct Store {
    samples: VecDeque<Sample>,
    shares: Vec<Share>,
    /// Whether each sample's `source` is set to its place.
    is_group: bool,
    role: Role,
    /// The shortest length that a reader is waiting for, so that it is not woken for every sample.
    awaited: usize,
    overflowed: u64,
    missed: u64,
    /// What readers get once they have taken all.
    pub(super) ended: Option<Error>,
    /// Raised while a read would not wait, once a reader has asked for that.
    flag: Option<Flag>,
}

impl Store {
    pub(super) fn new(role: Role, places: Option<usize>) -> Self {
        Self {
            samples: VecDeque::new(),
            shares: vec![Share::default(); places.unwrap_or(1)],
            is_group: places.is_some(),
            role,
            awaited: usize::MAX,
            overflowed: 0,
            missed: 0,
            ended: None,
            flag: None,
        }
    }

    fn place_of(&self, sample: &Sample) -> usize {
        if self.is_group {
            sample.source as usize
        } else {
            0
        }
    }

    /// Allocates here, so that no push of a live sample has to.
    fn reserve(&mut self) {
        if self.ended.is_none() && !matches!(self.role, Role::Dormant { .. }) {
            let capacity: usize = self.shares.iter().map(|share| share.capacity).sum();
            let more = capacity.saturating_sub(self.samples.len());
            if self.samples.try_reserve(more).is_err() {
                self.ended = Some(memory::shortage().about("the queue"));
            }
        }
    }

    fn clear(&mut self) {
        self.samples.clear();
        for share in &mut self.shares {
            (share.queued, share.owed) = (0, 0);
            share.wake_source();
        }
    }

    /// Follows each change of what a read would give.
    pub(super) fn update_flag(&mut self) {
        if let Some(flag) = &mut self.flag {
            flag.set(!self.samples.is_empty() || self.ended.is_some());
        }
    }

    pub(super) fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.samples.iter()
    }

    pub(super) fn counts(&self) -> Counts {
        Counts {
            queued: self.samples.len() as u64,
            overflowed: self.overflowed,
            missed: self.missed,
        }
    }
}

/// The sources' side.
impl Store {
    /// Never drops what is queued, and leaves a reader who has just been woken room to act.
    pub(super) fn resize(&mut self, place: usize, capacity: usize, is_unpaced: bool) {
        let share = &mut self.shares[place];
        share.capacity = capacity.max(share.capacity.min(2 * share.queued));
        share.limit = share.capacity.max(if is_unpaced { LONGEST_LAG } else { 0 });
        self.reserve();
    }

    /// Adds a sample, in place of its source's oldest if need be. True if readers should wake.
    pub(super) fn push(&mut self, place: usize, sample: &Sample) -> bool {
        let mut sample = *sample;
        if self.ended.is_some() {
            return false;
        }
        if self.is_group {
            sample.source = place as u32;
        }
        if self.is_given_up() {
            self.fall_dormant();
        }
        let share = &mut self.shares[place];
        if let Role::Dormant { skipped } = &mut self.role {
            *skipped += 1;
            share.owe(&sample);
            return false;
        }
        // What was lost before a subscription began is not missing from it.
        if self.role == Role::Subscribed && !mem::replace(&mut share.has_begun, true) {
            sample.lost = 0;
        }
        self.missed += u64::from(sample.lost);
        if share.queued >= share.limit {
            self.drop_oldest(place);
        }
        if self.samples.try_reserve(1).is_err() {
            self.ended = Some(memory::shortage().about("the queue"));
            return true;
        }
        self.samples.push_back(sample);
        let share = &mut self.shares[place];
        share.queued += 1;
        let is_due = self.samples.len() >= self.awaited || share.is_half_full();
        if is_due {
            self.awaited = usize::MAX;
        }
        is_due
    }

    fn drop_oldest(&mut self, place: usize) {
        let oldest = self
            .samples()
            .position(|sample| self.place_of(sample) == place);
        if let Some(dropped) = oldest.and_then(|index| self.samples.remove(index)) {
            self.overflowed += 1;
            self.shares[place].queued -= 1;
            self.shares[place].owe(&dropped);
        }
    }

    /// Whether an unread default queue has waited long enough for a reader. That of an unpaced
    /// replay grows past its capacity only because someone else consumes the samples.
    fn is_given_up(&self) -> bool {
        let Share {
            queued,
            capacity,
            limit,
            ..
        } = self.shares[0];
        let is_unpaced = limit > capacity;
        match self.role {
            Role::Bypassed if is_unpaced => queued >= capacity,
            Role::Bypassed => queued >= capacity.min(GRACE),
            Role::Unread => is_unpaced && queued >= limit,
            _ => false,
        }
    }

    fn fall_dormant(&mut self) {
        let (samples, share) = (mem::take(&mut self.samples), &mut self.shares[0]);
        samples.iter().for_each(|sample| share.owe(sample));
        share.queued = 0;
        let skipped = mem::take(&mut self.overflowed) + samples.len() as u64;
        self.role = Role::Dormant { skipped };
    }

    pub(super) fn demand(&mut self, place: usize, source: &Waker) -> Demand {
        let share = &mut self.shares[place];
        let demand = match self.role {
            _ if self.ended.is_some() => Demand::Indifferent,
            Role::Dormant { .. } => Demand::Indifferent,
            _ if share.queued < share.capacity => return Demand::More,
            Role::Read if share.queued >= share.limit => Demand::Stop,
            _ => Demand::Indifferent,
        };
        share.waiting.get_or_insert_with(|| source.clone());
        demand
    }

    /// Once all sources have ended, the first one's reason is the queue's.
    pub(super) fn end(&mut self, place: usize, reason: &Error) {
        self.shares[place]
            .ended
            .get_or_insert_with(|| reason.clone());
        if self.ended.is_none() && self.shares.iter().all(|share| share.ended.is_some()) {
            self.ended = self.shares[0].ended.clone();
        }
    }
}

/// The readers' side.
impl Store {
    pub(super) fn claim(&mut self) {
        match self.role {
            Role::Subscribed | Role::Read => {}
            Role::Unread | Role::Bypassed => self.role = Role::Read,
            Role::Dormant { skipped } => {
                self.role = Role::Read;
                self.overflowed += skipped;
                self.reserve();
                self.shares[0].wake_source();
            }
        }
    }

    pub(super) fn bypass(&mut self) {
        if self.role == Role::Unread {
            self.role = Role::Bypassed;
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.samples.is_empty()
    }

    /// Whether a reader of `count` samples should take some now.
    pub(super) fn is_ready(&self, count: usize) -> bool {
        self.samples.len() >= count
            || self.ended.is_some()
            || self.shares.iter().any(Share::is_half_full)
    }

    pub(super) fn await_length(&mut self, count: usize) {
        self.awaited = self.awaited.min(count);
    }

    pub(super) fn pop(&mut self) -> Option<Sample> {
        let mut sample = self.samples.pop_front()?;
        let place = self.place_of(&sample);
        let share = &mut self.shares[place];
        sample.lost = sample.lost.saturating_add(mem::take(&mut share.owed));
        share.queued -= 1;
        if !share.is_half_full() {
            share.wake_source();
        }
        self.update_flag();
        Some(sample)
    }

    pub(super) fn descriptor(&mut self) -> Result<i32> {
        let flag = self.flag.take().map_or_else(Flag::new, Ok);
        let flag = flag.map_err(|cause| Error::io("make a descriptor", cause))?;
        let descriptor = self.flag.insert(flag).descriptor();
        self.update_flag();
        Ok(descriptor)
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if let Role::Dormant { skipped } = &mut self.role {
            *skipped = 0;
        }
        self.claim();
        self.clear();
        self.update_flag();
        let closed = self
            .ended
            .as_ref()
            .filter(|reason| reason.kind() == ErrorKind::Closed);
        closed.cloned().map_or(Ok(()), Err)
    }

    pub(super) fn close(&mut self, reason: Error) {
        self.clear();
        self.samples = VecDeque::new();
        self.ended = Some(reason);
        self.update_flag();
    }
}
