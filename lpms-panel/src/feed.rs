//! The way of samples to the tabs.
//!
//! Each source keeps its last seconds in a [`Trail`], and each tab has only a [`Cursor`] into
//! those. So no source ever waits for a tab, and a tab that does not read costs no memory.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};
use std::time::Duration;

use lpms_core::fusion::{self, Filter, Options};
use lpms_core::{Offset, Sample};
use parking_lot::Mutex;

/// How often samples are taken from the sources, and sent to the tabs.
pub(crate) const PERIOD: Duration = Duration::from_millis(33);
/// How far a trail reaches back.
pub(crate) const TRAIL_SECONDS: f64 = 10.0;
/// Enough for that time at the highest rate of any sensor.
pub(crate) const TRAIL_ROWS: usize = 10_000;
pub(crate) const ROW_WIDTH: usize = Sample::ROW_WIDTH + 4;

#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// Seconds on a clock of the source that never steps back.
    pub(crate) moment: f64,
    /// The sample's numbers, and then the host filter's quaternion.
    pub(crate) numbers: [f64; ROW_WIDTH],
}

/// Runs the host's filter beside the sensor's own.
pub(crate) struct HostFilter {
    filter: Filter,
    has_offset: bool,
}

impl Default for HostFilter {
    fn default() -> Self {
        Self {
            filter: Filter::new(Options::default()).expect("the default options are valid"),
            has_offset: false,
        }
    }
}

impl HostFilter {
    pub(crate) fn row(&mut self, moment: f64, sample: &Sample) -> Row {
        let [gyr, acc, mag] = fusion::inputs(sample);
        let mut numbers = [f64::NAN; ROW_WIDTH];
        let (own, host) = numbers.split_at_mut(Sample::ROW_WIDTH);
        own.copy_from_slice(&sample.to_row());
        // Without these, the filter would hold its last orientation as if it were new.
        if !gyr[0].is_nan() && !acc[0].is_nan() {
            host.copy_from_slice(&self.filter.update(sample.time, gyr, acc, mag).quat);
        }
        Row { moment, numbers }
    }

    pub(crate) fn set_offset(&mut self, offset: Option<Offset>) {
        self.filter.set_offset(offset);
        self.has_offset = offset.is_some();
    }

    /// Starts afresh like the sensor's own, unless that would lose an offset that the sensor keeps.
    pub(crate) fn note_reboot(&mut self, is_offset_saved: bool) {
        if !(self.has_offset && is_offset_saved) {
            *self = Self::default();
        }
    }
}

/// The newest rows of one source.
pub(crate) struct Trail {
    /// What the page calls the source.
    pub(crate) id: u32,
    kept: Mutex<Kept>,
}

#[derive(Default)]
struct Kept {
    rows: VecDeque<Row>,
    /// The running number of the first row.
    start: u64,
}

impl Trail {
    /// Adds `rows`. After a `jump` they do not follow on from the earlier ones, and replace them.
    pub(crate) fn extend(&self, rows: &[Row], jump: bool) {
        let kept = &mut *self.kept.lock();
        if jump {
            // The skipped number puts every cursor behind the start.
            kept.start += kept.rows.len() as u64 + 1;
            kept.rows.clear();
        }
        for row in rows {
            let is_old = |first: &Row| first.moment < row.moment - TRAIL_SECONDS;
            while kept.rows.len() >= TRAIL_ROWS || kept.rows.front().is_some_and(is_old) {
                kept.rows.pop_front();
                kept.start += 1;
            }
            kept.rows.push_back(*row);
        }
    }

    /// Writes the block for a tab that needs the row numbered `next`, and gives its new `next`.
    fn write(&self, next: Option<u64>, message: &mut Vec<u8>) -> u64 {
        let kept = self.kept.lock();
        let seen = next.and_then(|next| next.checked_sub(kept.start));
        let rows = kept.rows.range(seen.unwrap_or(0) as usize..);
        if seen.is_none() || rows.len() > 0 {
            let header = [self.id, seen.is_none().into(), rows.len() as u32].map(f64::from);
            for number in header.iter().chain(rows.flat_map(|row| &row.numbers)) {
                message.extend_from_slice(&number.to_le_bytes());
            }
        }
        kept.start + kept.rows.len() as u64
    }
}

/// For each source, the number of the first row that a tab has not been sent.
#[derive(Default)]
pub(crate) struct Cursor(BTreeMap<u32, u64>);

/// The trails of all sources. One leaves when its source drops it.
#[derive(Default)]
pub(crate) struct Feed {
    trails: Mutex<Vec<Weak<Trail>>>,
    last_id: AtomicU32,
}

impl Feed {
    pub(crate) fn add(&self) -> Arc<Trail> {
        let trail = Arc::new(Trail {
            id: self.last_id.fetch_add(1, Ordering::Relaxed) + 1,
            kept: Mutex::default(),
        });
        let mut trails = self.trails.lock();
        trails.retain(|trail| trail.strong_count() > 0);
        trails.push(Arc::downgrade(&trail));
        trail
    }

    /// All that is new to a tab, as little-endian `f64`: for each source its id, 1 if the tab
    /// must forget its earlier rows, the number of rows, and the rows.
    pub(crate) fn message(&self, cursor: &mut Cursor) -> Vec<u8> {
        let trails: Vec<_> = self
            .trails
            .lock()
            .iter()
            .filter_map(Weak::upgrade)
            .collect();
        let mut message = Vec::new();
        let advance = |trail: &Arc<Trail>| {
            (
                trail.id,
                trail.write(cursor.0.get(&trail.id).copied(), &mut message),
            )
        };
        cursor.0 = trails.iter().map(advance).collect();
        message
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(moments: impl IntoIterator<Item = f64>) -> Vec<Row> {
        let row = |moment| Row {
            moment,
            numbers: [moment; ROW_WIDTH],
        };
        moments.into_iter().map(row).collect()
    }

    /// The header of the one block, and the first number of each row.
    fn block(feed: &Feed, cursor: &mut Cursor) -> Vec<f64> {
        let message = feed.message(cursor);
        let numbers = message
            .as_chunks()
            .0
            .iter()
            .map(|bytes| f64::from_le_bytes(*bytes));
        numbers
            .clone()
            .take(3)
            .chain(numbers.skip(3).step_by(ROW_WIDTH))
            .collect()
    }

    #[test]
    fn a_tab_gets_each_row_once_and_a_reset_after_a_break() {
        let (feed, mut tab) = (Feed::default(), Cursor::default());
        let trail = feed.add();
        trail.extend(&rows([0.0, 1.0]), false);
        assert_eq!(block(&feed, &mut tab), [1.0, 1.0, 2.0, 0.0, 1.0]);
        assert!(feed.message(&mut tab).is_empty());
        trail.extend(&rows([2.0]), false);
        assert_eq!(block(&feed, &mut tab), [1.0, 0.0, 1.0, 2.0]);
        trail.extend(&rows([3.0, 14.0, 15.0]), false);
        assert_eq!(block(&feed, &mut tab), [1.0, 1.0, 2.0, 14.0, 15.0]);
        trail.extend(&rows([5.0]), true);
        assert_eq!(block(&feed, &mut tab), [1.0, 1.0, 1.0, 5.0]);
    }

    #[test]
    fn memory_is_bounded_and_leaves_with_its_source() {
        let (feed, mut tab) = (Feed::default(), Cursor::default());
        let trail = feed.add();
        trail.extend(&rows(vec![0.0; 3 * TRAIL_ROWS]), false);
        assert_eq!(block(&feed, &mut tab)[2], TRAIL_ROWS as f64);
        drop(trail);
        assert!(feed.message(&mut tab).is_empty() && tab.0.is_empty());
    }
}
