//! Finds the rows whose time alone is wrong, as after a slip in a spreadsheet.

use std::collections::VecDeque;

use crate::math::continuity::LEAP;

/// An outlier lies this many times further from its neighbours than they do from each other.
const FAR: f64 = 5.0;
/// More, or more than one row in ten, are no slips: they may be the rows of another sensor.
const MAX_OUTLIERS: usize = 1000;

/// A row's line, and its time in s.
type Timed = (u32, f64);

#[derive(Default)]
pub(super) struct Outliers {
    /// The last three rows, with their times put right.
    recent: VecDeque<Timed>,
    rows: usize,
    /// Whether the first row has no Euler angles, as in the B2's flash log.
    may_be_flash_log: bool,
    /// Each row with the time that it should have, and whether its own was only rounded.
    found: Vec<(Timed, bool)>,
}

impl Outliers {
    #[inline]
    pub(super) fn add(&mut self, line: u32, time: f64, has_euler: bool) {
        if time.is_nan() || self.found.len() > MAX_OUTLIERS {
            return;
        }
        self.rows += 1;
        self.may_be_flash_log |= self.rows == 1 && !has_euler;
        if self.recent.len() == 3 {
            self.recent.pop_front();
        }
        self.recent.push_back((line, time));
        if self.rows < 3 {
            return;
        }
        let [a, b, c] = [0, 1, 2].map(|index| self.recent[index].1);
        if c > a && (b - a.midpoint(c)).abs() > FAR * (c - a) {
            self.replace(1, a.midpoint(c), false);
        } else if self.rows == 3 && c > b {
            let due = b - (c - b);
            // That log gives its first time with four digits.
            let is_rounded = self.may_be_flash_log
                && format!("{due:.3e}").parse() == Ok(a)
                && (due - a).abs() > (c - b) / 100.0;
            if is_rounded || !(-FAR * (c - b)..LEAP).contains(&(b - a)) {
                self.replace(0, due, is_rounded);
            }
        }
    }

    fn replace(&mut self, index: usize, time: f64, is_rounded: bool) {
        self.recent[index].1 = time;
        self.found.push((self.recent[index], is_rounded));
    }

    /// The lines whose times are to be replaced, in order.
    pub(super) fn conclude(mut self, warnings: &mut Vec<String>) -> VecDeque<Timed> {
        if let [(_, a), (_, b), (_, c)] = *self.recent.make_contiguous()
            && b > a
            && c - b > LEAP
        {
            self.replace(2, b + (b - a), false);
        }
        if self.found.len() > (self.rows / 10).clamp(2, MAX_OUTLIERS) {
            return VecDeque::new();
        }
        let mut slips = self.found.iter().filter(|(_, is_rounded)| !is_rounded);
        if let Some(((line, time), _)) = slips.next() {
            let others = match slips.count() {
                0 => String::new(),
                count => format!("; likewise in {count} later rows"),
            };
            warnings.push(format!("line {line}: the time does not fit the rows around it, and is taken to be {time:.4} s{others}"));
        }
        self.found.into_iter().map(|(row, _)| row).collect()
    }
}
