//! Tells a last number that was cut short from one that only lacks a line end.

/// Lengths below this count the digits of a whole number; those above, the decimals of a fraction.
const FRACTION: usize = 24;
const LENGTHS: usize = 2 * FRACTION;
/// A length is suspect if at most one row in this many is as short.
const RARE: u64 = 200;
/// From this many rows on, the column alone shows how its numbers are written.
const ENOUGH_ROWS: u64 = 20;
/// The fewest decimals that the vendor's programs write.
const VENDOR_DECIMALS: usize = 3;

/// How long the last cells of the complete rows were.
pub(super) struct Endings {
    counts: [u64; LENGTHS],
}

impl Endings {
    pub(super) const NONE: Self = Self {
        counts: [0; LENGTHS],
    };

    pub(super) fn add(&mut self, line: &[u8], separator: u8) {
        self.counts[lengths_from_end(line, separator).next().unwrap_or(0)] += 1;
    }

    /// Like [`add`](Self::add), for a last cell that is known to have so many decimals.
    pub(super) fn add_fraction(&mut self, decimals: usize) {
        self.counts[(FRACTION + decimals).min(LENGTHS - 1)] += 1;
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (count, more) in self.counts.iter_mut().zip(other.counts) {
            *count += more;
        }
    }

    /// Whether `line` stops earlier in its last cell than the rows before it did.
    pub(super) fn is_cut(&self, line: &[u8], separator: u8) -> bool {
        let mut lengths = lengths_from_end(line, separator);
        let length = lengths.next().unwrap_or(0);
        let rows: u64 = self.counts.iter().sum();
        if rows == 0 {
            // Only the row's other cells can show how many decimals are due.
            let due = lengths.next().filter(|&due| lengths.take(3).eq([due; 3]));
            return due.is_some_and(|due| due >= FRACTION + VENDOR_DECIMALS && length < due);
        }
        let as_short: u64 = self.counts[..=length].iter().sum();
        let has_fixed_decimals = lengths
            .next()
            .is_some_and(|before| self.counts[before] == rows);
        let ends_in_mark = length == FRACTION;
        as_short * RARE <= rows && (rows >= ENOUGH_ROWS || has_fixed_decimals || ends_in_mark)
    }
}

fn lengths_from_end(line: &[u8], separator: u8) -> impl Iterator<Item = usize> {
    line.rsplit(move |&byte| byte == separator).map(|cell| {
        let cell = cell.trim_ascii();
        match cell.iter().position(|byte| b".,".contains(byte)) {
            Some(mark) => (FRACTION + cell.len() - mark - 1).min(LENGTHS - 1),
            // A NaN is as complete as a cell can be.
            None if cell.last().is_some_and(u8::is_ascii_alphabetic) => LENGTHS - 1,
            None => cell.len().min(FRACTION - 1),
        }
    })
}
