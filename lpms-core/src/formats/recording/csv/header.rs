//! The header: which column holds what, and in which unit.

use nalgebra::{Vector3, Vector4};

use super::cells::{Cells, SEPARATORS, show};
use super::titles::{G, ONE, QUANTITIES, Quantity, StatedUnits, Title, Unit, slot};
use crate::formats::recording::{bad_file, too_large};
use crate::{Result, Sample};

/// As many as a spreadsheet has.
pub(super) const MAX_COLUMNS: usize = 16_384;

/// What the Android app writes from this column on, where its titles follow the order of the slots:
/// gyro, acceleration, field, quaternion, Euler angles.
const ANDROID_START: usize = 3;
const ANDROID_ORDER: [usize; 16] = [5, 6, 7, 2, 3, 4, 8, 9, 10, 14, 15, 16, 17, 11, 12, 13];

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
    /// Whether the acceleration's title is as the vendor's programs write it, so that its signs may be too.
    pub is_vendors: bool,
    /// Whether the titles are those of the Android app, and no row has shown if the columns follow them.
    may_be_android: bool,
    pub warnings: Vec<String>,
}

impl Header {
    /// The header that `line` is, or `None` if it is some other line.
    pub(super) fn parse(line: &[u8], units: &StatedUnits) -> Result<Option<Self>> {
        // The iOS app puts it into a property list.
        let tagged = line.trim_ascii().strip_prefix(b"<string>");
        let line = tagged
            .and_then(|rest| rest.strip_suffix(b"</string>"))
            .unwrap_or(line);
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
            is_vendors: titles
                .iter()
                .any(|title| title.slot == slot::ACC && title.unit() == Some(G)),
            may_be_android: false,
            warnings: Vec::new(),
        };
        header.assign(titles, units)?;
        header.allow_for_old_titles();
        let slots = header
            .columns
            .iter()
            .skip(ANDROID_START)
            .map(|column| Some(column.as_ref()?.slot));
        header.may_be_android = slots
            .take(ANDROID_ORDER.len())
            .eq((slot::ACC..slot::LIN_ACC).map(Some));
        header.note_incomplete_vectors();
        header.note_ignored_columns(line);
        Ok(Some(header))
    }

    /// The Android app writes its columns in another order than its titles. True if `row`, which
    /// was read by the titles, shows that. They are then put right, and the row must be read again.
    pub(super) fn turns_to_android(&mut self, row: &Sample) -> bool {
        if !self.may_be_android {
            return false;
        }
        let is_unit = |quat: [f32; 4]| (Vector4::from(quat).norm() - 1.0).abs() < 0.01;
        let [w, x, y] = row.euler.map(f32::to_degrees);
        let z = if row.quat[0].is_nan() {
            0.0
        } else {
            row.quat[0]
        };
        let in_g = Vector3::from(row.gyr).norm().to_degrees();
        let (is_titled, is_shifted) = (is_unit(row.quat), is_unit([w, x, y, z]) && in_g < 30.0);
        self.may_be_android = is_titled == is_shifted;
        if is_shifted && !is_titled {
            let titled = self.columns.clone();
            for (column, slot) in self.columns[ANDROID_START..].iter_mut().zip(ANDROID_ORDER) {
                column.clone_from(&titled[ANDROID_START + slot - slot::ACC]);
            }
        }
        is_shifted && !is_titled
    }

    fn assign(&mut self, mut titles: Vec<Title>, stated: &StatedUnits) -> Result<()> {
        let is_ig1 = titles
            .iter()
            .any(|title| title.name().contains("Calibrated"));
        let unit_of = |title: &Title| {
            stated
                .of(title)
                .or(title.unit())
                .or(title.unit_in_ig1_export().filter(|_| is_ig1))
        };
        let mut unitless = Vec::new();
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
            match unit_of(&title) {
                Some(unit) => {
                    let (slot, title, index) = (title.slot, title.shown, title.index);
                    self.columns[index] = Some(Column { title, slot, unit });
                }
                None => unitless.push(title),
            }
        }
        unitless.sort_by_key(|title| title.index);
        let Some(first) = unitless.first() else {
            return Ok(());
        };
        let mut options: Vec<_> = unitless.iter().filter_map(Title::usual_option).collect();
        options.sort();
        options.dedup();
        let mut complaint = first.unit_complaint();
        if !options.is_empty() {
            complaint += &format!(
                ", or behind the file's name, as in \"FILE?{}\"",
                options.join("&")
            );
        }
        Err(bad_file(complaint))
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
