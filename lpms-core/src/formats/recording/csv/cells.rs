//! A line to cells, and a cell to a number.

use super::lines::decode;

pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

/// How programs write "no value", in lower case and without a sign.
const ABSENT: [&str; 8] = ["", "nan", "nan(ind)", "na", "n/a", "#n/a", "null", "none"];

/// The cells of a line, without their quotes and padding.
pub(super) struct Cells<'a> {
    rest: Option<&'a [u8]>,
    separator: u8,
}

impl<'a> Cells<'a> {
    pub(super) fn new(line: &'a [u8], separator: u8) -> Self {
        // A spreadsheet that took each row for a single cell saves it in one pair of quotes.
        let line = match line {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'"') => inner,
            _ => line,
        };
        Self {
            rest: Some(line),
            separator,
        }
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.rest.is_none()
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest?;
        let has_quotes = rest.iter().find(|&&byte| byte != b' ') == Some(&b'"');
        let mut quoted = false;
        let end = rest.iter().position(|&byte| {
            quoted ^= has_quotes && byte == b'"';
            byte == self.separator && !quoted
        });
        self.rest = end.map(|end| &rest[end + 1..]);
        Some(match trim(&rest[..end.unwrap_or(rest.len())]) {
            [b'"', inner @ .., b'"'] => trim(inner),
            cell => cell,
        })
    }
}

/// Removes white space, which includes the no-break space of UTF-8 and of Windows-1252.
fn trim(mut cell: &[u8]) -> &[u8] {
    loop {
        cell = match cell.trim_ascii() {
            [0xC2, 0xA0, rest @ ..] | [rest @ .., 0xC2, 0xA0] => rest,
            // The last byte of a letter such as à.
            text @ [.., 0xA0] if str::from_utf8(text).is_ok() => return text,
            [0xA0, rest @ ..] | [rest @ .., 0xA0] => rest,
            trimmed => return trimmed,
        };
    }
}

/// A file's text, made short and harmless for a message.
pub(super) fn show(cell: &[u8]) -> String {
    const SHOWN: usize = 40;
    let more = if cell.len() > SHOWN { "..." } else { "" };
    format!("{:?}{more}", decode(&cell[..cell.len().min(SHOWN)]))
}

/// Reads the numbers of one file, and holds them to one decimal mark.
#[derive(Clone, Default)]
pub(super) struct Numbers {
    /// The first cell with a mark: its line, its text and the mark.
    first_marked: Option<(u64, String, u8)>,
    /// The mark, once a cell has shown that it does not group thousands.
    proven_mark: Option<u8>,
    scratch: String,
}

impl Numbers {
    /// The value of `cell`, NaN if it says there is none, or the end of a sentence on its fault.
    pub(super) fn parse(&mut self, cell: &[u8], line: u64) -> Result<f64, String> {
        self.scratch.clear();
        self.scratch.extend(decode(cell).chars().map(|c| match c {
            ',' => '.',
            '\u{2212}' => '-',
            _ => c.to_ascii_lowercase(),
        }));
        let unsigned = self
            .scratch
            .strip_prefix(['-', '+'])
            .unwrap_or(&self.scratch);
        // Microsoft's C library pads its NaNs to the number of decimals asked for.
        let is_absent = ABSENT.contains(&unsigned) && self.scratch.len() != 1
            || ["1.#ind", "1.#qna"]
                .iter()
                .any(|nan| unsigned.starts_with(nan));
        if is_absent {
            return Ok(f64::NAN);
        }
        let Some(value) = self.scratch.parse().ok().filter(|v: &f64| v.is_finite()) else {
            let is_grouped = unsigned.starts_with(|c: char| c.is_ascii_digit())
                && unsigned
                    .chars()
                    .all(|c| c.is_ascii_digit() || ".'’ \u{A0}\u{202F}".contains(c));
            return Err(if is_grouped {
                "which has thousands separators; save the numbers without them".into()
            } else {
                "which is not a number; correct the cell or leave it empty".into()
            });
        };
        if let Some(&mark) = cell.iter().find(|byte| b".,".contains(byte)) {
            let (first_line, first, first_mark) = self
                .first_marked
                .get_or_insert_with(|| (line, show(cell), mark));
            if mark != *first_mark {
                return Err(format!(
                    "but line {first_line} has {first}, so one of the two marks may group \
                     thousands; save with one decimal mark and no thousands separators"
                ));
            }
            if mark == b'.' || !could_be_grouped(unsigned) {
                self.proven_mark = Some(mark);
            }
        }
        Ok(value)
    }

    pub(super) fn proven_mark(&self) -> Option<u8> {
        self.proven_mark
    }

    /// The complaint about a file in which every comma could as well group thousands.
    pub(super) fn doubt(&self) -> Option<String> {
        let (line, cell, _) = self.first_marked.as_ref()?;
        self.proven_mark.is_none().then(|| {
            format!(
                "line {line}: the comma in {cell} may be a decimal mark or group thousands; \
                 save with decimal points and no thousands separators"
            )
        })
    }
}

fn could_be_grouped(unsigned: &str) -> bool {
    unsigned.split_once('.').is_some_and(|(whole, decimals)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && decimals.len() == 3
    })
}
