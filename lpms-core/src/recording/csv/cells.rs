//! A line to cells, and a cell to a number.

use super::lines::decode;

pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

/// How programs write "no value", in lower case and without a sign.
const ABSENT: [&str; 8] = ["", "nan", "nan(ind)", "na", "n/a", "#n/a", "null", "none"];

/// Up to this many digits, a number and its power of ten are both exact in `f64`.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; EXACT_DIGITS + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
];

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

    /// Takes the next cell if it is a plain decimal such as `-0.125`, which nearly all are.
    /// The result has the same bits as that of [`Numbers::parse`].
    #[inline]
    pub(super) fn next_plain(&mut self, numbers: &Numbers) -> Option<f64> {
        let mut rest = self.rest?;
        while let [b' ', after @ ..] = rest {
            rest = after;
        }
        let negative = rest.first() == Some(&b'-');
        rest = &rest[usize::from(negative)..];
        let mut mantissa = 0;
        let whole = take_digits(&mut rest, &mut mantissa);
        let mut decimals = 0;
        if let [mark, after @ ..] = rest
            && Some(*mark) == numbers.proven_mark
            && *mark != self.separator
        {
            rest = after;
            decimals = take_fours(&mut rest, &mut mantissa);
            decimals += take_digits(&mut rest, &mut mantissa);
        }
        if whole == 0 || whole + decimals > EXACT_DIGITS {
            return None;
        }
        self.rest = match rest {
            [] => None,
            [next, after @ ..] if *next == self.separator => Some(after),
            _ => return None,
        };
        let size = mantissa as f64 / POWERS_OF_TEN[decimals];
        Some(if negative { -size } else { size })
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.rest.is_none()
    }
}

/// As [`take_digits`], but four at a time within one word: most files have 4 or 8 decimals.
#[inline]
fn take_fours(text: &mut &[u8], value: &mut i64) -> usize {
    let mut count = 0;
    while let Some((four, after)) = text.split_first_chunk() {
        let digits = u32::from_le_bytes(*four) ^ 0x3030_3030;
        // Adding 0x76 sets the top bit of any byte above 9.
        if (digits | digits.wrapping_add(0x7676_7676)) & 0x8080_8080 != 0 {
            break;
        }
        let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF;
        let number = (pairs & 0xFF) * 100 + (pairs >> 16);
        *value = value.wrapping_mul(10_000).wrapping_add(i64::from(number));
        *text = after;
        count += 4;
    }
    count
}

/// Appends the digits at the start of `text` to `value`, and counts them.
#[inline]
fn take_digits(text: &mut &[u8], value: &mut i64) -> usize {
    let before = text.len();
    while let [digit @ b'0'..=b'9', after @ ..] = *text {
        *value = value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        *text = after;
    }
    before - text.len()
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
#[derive(Default)]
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
