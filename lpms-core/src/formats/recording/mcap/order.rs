//! Puts messages back in the order in which they were recorded, which the file has traded for that
//! of their times. The library's own messages share one running number, as their `sequence`.

use std::collections::VecDeque;

use crate::types::record::Record;

/// Beyond this many, the missing ones are taken to have been removed by another tool.
const WINDOW: u32 = 1 << 16;

#[derive(Default)]
pub(super) struct Order {
    /// The number of the first place in `waiting`.
    next: u32,
    waiting: VecDeque<Option<Record>>,
}

impl Order {
    /// Moves to `ready` all that is now due.
    pub(super) fn add(&mut self, number: u32, record: Record, ready: &mut VecDeque<Record>) {
        let mut place = number.wrapping_sub(self.next);
        if (WINDOW..=u32::MAX / 2).contains(&place) {
            self.release(place - WINDOW + 1, ready);
            place = WINDOW - 1;
        }
        // One that is late or has a number twice, as in a merged file, waits for nothing.
        if place >= WINDOW || matches!(self.waiting.get(place as usize), Some(Some(_))) {
            self.release(self.waiting.len() as u32, ready);
            return ready.push_back(record);
        }
        if self.waiting.len() <= place as usize {
            self.waiting.resize_with(place as usize + 1, || None);
        }
        self.waiting[place as usize] = Some(record);
        let due = self.waiting.iter().take_while(|it| it.is_some()).count();
        self.release(due as u32, ready);
    }

    pub(super) fn finish(&mut self, ready: &mut VecDeque<Record>) {
        self.release(self.waiting.len() as u32, ready);
    }

    fn release(&mut self, count: u32, ready: &mut VecDeque<Record>) {
        self.next = self.next.wrapping_add(count);
        let count = self.waiting.len().min(count as usize);
        ready.extend(self.waiting.drain(..count).flatten());
    }
}
