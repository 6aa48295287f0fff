//! The quick way to read plain decimals such as `-0.125`, which nearly all cells are.
//!
//! The sixteen bytes around a cell's decimal mark are taken as one fixed-point number, with no
//! branch on a digit or a sign: in measurements those are too random to predict.

use wide::bytemuck::cast;
use wide::{i16x8, i32x8, u8x16, u16x8};

/// How much of a line is looked at.
const LONGEST_LINE: usize = 2000;
const LANES: usize = 16;
const BLOCK: usize = u64::BITS as usize;
/// Places are taken modulo this, which changes none and spares the checks of their bounds.
const PLACES: usize = (LANES + LONGEST_LINE + 1).next_power_of_two();
/// Together these are few enough digits to be exact in `f64`.
const WHOLE_DIGITS: usize = 7;
const DECIMALS: usize = 8;

/// Which lanes hold digits, for each number of them before and after the mark.
static DIGIT_LANES: [[[u8; LANES]; DECIMALS + 1]; WHOLE_DIGITS + 1] = {
    let mut masks = [[[0; LANES]; DECIMALS + 1]; WHOLE_DIGITS + 1];
    let mut index = 0;
    while index < (WHOLE_DIGITS + 1) * (DECIMALS + 1) * LANES {
        let (shape, lane) = (index / LANES, index % LANES);
        let (whole, decimals) = (shape / (DECIMALS + 1), shape % (DECIMALS + 1));
        if lane != WHOLE_DIGITS && WHOLE_DIGITS - whole <= lane && lane <= WHOLE_DIGITS + decimals {
            masks[whole][decimals][lane] = 0xFF;
        }
        index += 1;
    }
    masks
};

/// A line, with room to read lanes before it and a block after it.
type Padded = [u8; PLACES + 2 * BLOCK];

pub(super) struct PlainCells {
    text: Box<Padded>,
    fractions: Box<[Fraction; PLACES]>,
    /// How many decimals each column had last, which spares the search for its mark.
    decimals: Box<[u8; PLACES]>,
    values: Vec<f64>,
}

impl PlainCells {
    pub(super) fn new() -> Self {
        Self {
            text: Box::new([0; _]),
            fractions: Box::new([Fraction::NAN; _]),
            decimals: Box::new([0; _]),
            values: Vec::new(),
        }
    }

    /// The value of each cell, with the bits that `str::parse` gives, or NaN if it is not plain;
    /// and whether those are all the cells. They end at a quotation mark, which may hide separators.
    pub(super) fn read(&mut self, line: &[u8], mark: Option<u8>, separator: u8) -> (&[f64], bool) {
        let length = line.len().min(LONGEST_LINE);
        let is_whole = length == line.len();
        let (text, fractions) = (&mut *self.text, &mut *self.fractions);
        text[LANES..][..length].copy_from_slice(&line[..length]);
        text[LANES + length..][..BLOCK].fill(0);
        text[LANES + length] = if is_whole { separator } else { 0 };

        let (mark, decimals) = (mark.unwrap_or(separator), &mut *self.decimals);
        let (mut start, mut count, mut all_plain) = (LANES, 0, true);
        let blocks = text[LANES..].as_chunks().0[..=length / BLOCK].iter();
        for (block, offset) in blocks.zip((LANES..).step_by(BLOCK)) {
            let mut ends = places_of(separator, block);
            while ends != 0 {
                let end = offset + ends.trailing_zeros() as usize;
                let fraction = decimal(text, start, end, mark, &mut decimals[count % PLACES]);
                fractions[count % PLACES] = fraction.unwrap_or(Fraction::NAN);
                all_plain &= fraction.is_some();
                (start, count) = (end + 1, count + 1);
                ends &= ends - 1;
            }
        }
        let quote = (!all_plain)
            .then(|| memchr::memchr(b'"', &line[..length]))
            .flatten();
        if let Some(quote) = quote {
            count = memchr::memchr_iter(separator, &line[..quote]).count();
        }
        // In a loop of their own, the slow divisions overlap.
        self.values.clear();
        self.values
            .extend(fractions[..count].iter().map(Fraction::value));
        (&self.values, is_whole && quote.is_none())
    }

    /// The decimals of the last cell read, if it was plain and had any.
    pub(super) fn last_decimals(&self) -> Option<usize> {
        let last = self.values.last().filter(|value| !value.is_nan());
        last.map(|_| self.decimals[self.values.len() - 1].into())
            .filter(|&count| count > 0)
    }
}

#[derive(Clone, Copy)]
struct Fraction {
    /// The whole part, with the mark as a last digit of 0, and the decimals.
    halves: [i32; 2],
    /// Carries the sign.
    divisor: f64,
}

impl Fraction {
    const NAN: Self = Self {
        halves: [0; 2],
        divisor: f64::NAN,
    };

    #[inline]
    fn value(&self) -> f64 {
        let [whole_times_ten, decimals] = self.halves.map(f64::from);
        (whole_times_ten * 1e7 + decimals) / self.divisor
    }
}

/// A bit for each byte of `block`, set where it is `byte`.
#[inline]
fn places_of(byte: u8, block: &[u8; BLOCK]) -> u64 {
    let parts = block.as_chunks().0.iter().rev();
    parts.fold(0, |places, &part| {
        let found = u8x16::from_array(part).simd_eq(u8x16::splat(byte));
        places << LANES | u64::from(found.to_bitmask())
    })
}

#[inline]
fn lanes_at(text: &Padded, place: usize) -> Option<u8x16> {
    Some(u8x16::from_array(*text[place % PLACES..].first_chunk()?))
}

#[inline]
fn decimal(
    text: &Padded,
    mut start: usize,
    end: usize,
    mark: u8,
    decimals: &mut u8,
) -> Option<Fraction> {
    let mut point = end - 1 - usize::from(*decimals);
    if point < start || text[point % PLACES] != mark {
        let place = text[start..end].iter().position(|&byte| byte == mark);
        point = place.map_or(end, |place| start + place);
        let found = (end - point).saturating_sub(1);
        *decimals = (found <= DECIMALS).then_some(found as u8)?;
    }
    // Nearly always one blank, or none.
    start += usize::from(text[start % PLACES] == b' ');
    if text[start % PLACES] == b' ' {
        start += text[start..end]
            .iter()
            .take_while(|&&byte| byte == b' ')
            .count();
    }
    let negative = text[start % PLACES] == b'-';
    let whole = point - start - usize::from(negative);
    let digit_lanes = DIGIT_LANES[1..].get(whole.wrapping_sub(1))?;
    let digit_lanes = u8x16::from_array(*digit_lanes.get(usize::from(*decimals))?);
    let digits = (lanes_at(text, point - WHOLE_DIGITS)? - u8x16::splat(b'0')) & digit_lanes;
    (digits.min(u8x16::splat(9)) == digits).then(|| Fraction {
        halves: halves(digits),
        divisor: f64::from_bits(1e8_f64.to_bits() | u64::from(negative) << 63),
    })
}

/// The two numbers of eight digits each. Every step joins neighbours.
#[inline]
fn halves(digits: u8x16) -> [i32; 2] {
    let twos = u16x8::from_array(cast::<_, [u16; 8]>(digits).map(u16::from_le));
    let pairs: i16x8 = cast((twos * u16x8::splat(10 << 8 | 1)) >> 8);
    let fours = pairs.dot(cast([[100_i16, 1]; 4]));
    let fours = i16x8::from_i32x8_saturate(cast::<_, i32x8>([fours; 2]));
    let [first, second, ..] = fours.dot(cast([[10_000_i16, 1]; 4])).to_array();
    [first, second]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn plain_cells_have_the_bits_that_the_standard_library_gives(
            cells in prop::collection::vec(r" {0,2}-?[0-9]{1,7}(\.[0-9]{0,8})?", 1..100),
        ) {
            let mut plain = PlainCells::new();
            // The decimals of an earlier row must not mislead.
            plain.read("0.12345,".repeat(100).as_bytes(), Some(b'.'), b',');
            let (values, is_whole) = plain.read(cells.join(",").as_bytes(), Some(b'.'), b',');
            let expected = cells.iter().map(|cell| cell.trim().parse::<f64>().unwrap().to_bits());
            prop_assert!(is_whole);
            prop_assert!(values.iter().map(|value| value.to_bits()).eq(expected));
        }
    }

    #[test]
    fn any_other_cell_is_left_alone() {
        let line = "; ;-;.5;-.5;--1;1-;1.2.3;1e3;1,5;1 ;1/;1:;1\u{B5};12345678;0.123456789";
        let mut plain = PlainCells::new();
        let (values, _) = plain.read(line.as_bytes(), Some(b'.'), b';');
        assert_eq!(values.len(), 16);
        assert!(values.iter().all(|value| value.is_nan()), "{values:?}");
        assert!(plain.read(b"1.5", None, b';').0[0].is_nan());
    }

    #[test]
    fn the_cells_end_at_a_quotation_mark_or_the_limit() {
        let mut plain = PlainCells::new();
        assert_eq!(plain.read(b"1,2\"a,3\",4", None, b','), (&[1.0][..], false));
        let long = "12,".repeat(LONGEST_LINE);
        let expected = [12.0; LONGEST_LINE / 3];
        assert_eq!(
            plain.read(long.as_bytes(), None, b','),
            (&expected[..], false)
        );
    }
}
