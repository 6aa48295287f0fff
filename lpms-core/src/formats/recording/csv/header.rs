//! The header: which column holds what, and in which unit.

use super::cells::{Cells, SEPARATORS, show};
use super::titles::{G, ONE, QUANTITIES, Quantity, Title, Unit, slot};
use crate::Result;
use crate::formats::recording::{bad_file, too_large};

/// As many as a spreadsheet has.
pub(super) const MAX_COLUMNS: usize = 16_384;

/// A column that is read.
#[derive(Clone)]
pub(super) struct Column {
    /// Ready for a message.
    pub title: String,
    pub slot: usize,
    pub unit: Unit,
}

#[derive(Clone)]
pub(super) struct Header {
    pub separator: u8,
    /// One record for each cell; `None` for a column that is ignored.
    pub columns: Vec<Option<Column>>,
    /// How many cells a row needs: as far as the last column that is read.
    pub needed: usize,
    /// Whether the titles run `QuatX, QuatY, QuatZ, QuatW`, as they also do in old files that
    /// hold w, x, y, z.
    pub labels_w_last: bool,
    pub warnings: Vec<String>,
}

impl Header {
    /// The header that `line` is, or `None` if it is some other line.
    pub(super) fn parse(line: &[u8]) -> Result<Option<Self>> {
        let Some((separator, titles)) = SEPARATORS
            .into_iter()
            .map(|separator| (separator, known_titles(Cells::new(line, separator))))
            .filter(|(_, titles)| is_header(titles))
            .max_by_key(|(_, titles)| titles.len())
        else {
            return refuse_aligned_header(line).map(|()| None);
        };
        let width = Cells::new(line, separator).count();
        if width > MAX_COLUMNS {
            return Err(too_large(format!(
                "the header has {width} columns, and the limit is {MAX_COLUMNS}; remove some"
            )));
        }
        let mut header = Self {
            separator,
            columns: (0..width).map(|_| None).collect(),
            needed: 0,
            labels_w_last: false,
            warnings: Vec::new(),
        };
        header.assign(titles)?;
        header.allow_for_old_titles();
        header.note_incomplete_vectors();
        header.note_ignored_columns(line);
        Ok(Some(header))
    }

    fn assign(&mut self, mut titles: Vec<Title>) -> Result<()> {
        // A user's own "Time" or "Temperature" gives way to the recorded one.
        titles.sort_by_key(Title::rank);
        let mut ranks = [None; slot::COUNT];
        for title in titles {
            match ranks[title.slot] {
                Some(rank) if rank < title.rank() => continue,
                Some(_) => {
                    return Err(bad_file(format!(
                        "the column {} appears twice; remove or rename one",
                        title.shown
                    )));
                }
                None => ranks[title.slot] = Some(title.rank()),
            }
            self.needed = self.needed.max(title.index + 1);
            self.columns[title.index] = Some(Column {
                unit: title
                    .unit()
                    .ok_or_else(|| bad_file(title.unit_complaint()))?,
                slot: title.slot,
                title: title.shown,
            });
        }
        Ok(())
    }

    fn allow_for_old_titles(&mut self) {
        // Old programs label g as m/s² here. Whoever really converted a file converted `Acc` too.
        if self.column(slot::ACC).is_none_or(|acc| acc.unit != ONE) {
            for column in self.columns.iter_mut().flatten() {
                if (slot::LIN_ACC..slot::LIN_ACC + 3).contains(&column.slot) && column.unit == ONE {
                    column.unit = G;
                }
            }
        }
        self.labels_w_last = self.columns.windows(4).any(|columns| {
            let slots = columns.iter().flatten().map(|column| column.slot);
            slots.eq([1, 2, 3, 0].map(|axis| slot::QUAT + axis))
        });
    }

    fn note_incomplete_vectors(&mut self) {
        for Quantity {
            names, axes, slot, ..
        } in QUANTITIES
        {
            let is_present = |axis: &usize| self.column(slot + axis).is_some();
            if let Some(missing) = (0..axes.len()).find(|axis| !is_present(axis))
                && (0..axes.len()).any(|axis| is_present(&axis))
            {
                let (name, axis) = (names[0], axes[missing]);
                self.warnings.push(format!(
                    "there is no column {name}{axis}, so {name} is left out"
                ));
            }
        }
    }

    fn note_ignored_columns(&mut self, line: &[u8]) {
        const SHOWN: usize = 10;
        let titles = Cells::new(line, self.separator).zip(&self.columns);
        let ignored: Vec<_> = titles
            .filter(|(title, column)| column.is_none() && !title.is_empty())
            .filter(|(title, _)| !title.eq_ignore_ascii_case(b"FrameNumber"))
            .map(|(title, _)| show(title))
            .take(SHOWN)
            .collect();
        if !ignored.is_empty() {
            self.warnings
                .push(format!("ignoring columns such as {}", ignored.join(", ")));
        }
    }

    fn column(&self, slot: usize) -> Option<&Column> {
        self.columns
            .iter()
            .flatten()
            .find(|column| column.slot == slot)
    }
}

fn known_titles<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Vec<Title> {
    let cells = cells.enumerate().take(MAX_COLUMNS);
    cells
        .filter_map(|(index, cell)| Title::parse(index, cell))
        .collect()
}

/// One known word, or an id and a time, may as well stand in a title line.
fn is_header(titles: &[Title]) -> bool {
    titles.len() >= 2 && titles.iter().any(|title| title.slot >= slot::ACC)
}

/// Fails if `line` is a header whose columns are aligned with spaces, as in users' own logs.
fn refuse_aligned_header(line: &[u8]) -> Result<()> {
    /// More than a title line is likely to mention.
    const LEAST_TITLES: usize = 6;
    if known_titles(line.split(u8::is_ascii_whitespace)).len() < LEAST_TITLES {
        return Ok(());
    }
    Err(bad_file(if line.contains(&b'(') {
        "the columns are separated by spaces; separate them with commas, semicolons or tabs"
    } else {
        "the header states no units, so the numbers cannot be interpreted; name the columns as \
         in \"AccX (g)\" and separate them with commas, semicolons or tabs"
    }))
}
