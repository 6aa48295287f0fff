//! The ASCII output of generations 1 and 2: scaled integers between commas, with no checksum.
//!
//! Generation 1 sends `STX`, the selected values each followed by a comma, and `ETX`. Generation 2
//! sends `$`, every output's slots whether empty or not, and a line feed.

use super::legacy::WIDTHS;

const STX: u8 = 2;
const ETX: u8 = 3;
/// Generation 2's slots after the timestamp. The last, for heave, may be left out.
const SLOTS: usize = 26;
/// Every slot at its longest.
const MAX_RECORD_BYTES: usize = 12 * (1 + SLOTS);

/// Whether a record begins with this byte.
pub(super) fn is_start(byte: u8) -> bool {
    matches!(byte, STX | b'$')
}

/// Whether this byte occurs in a stream of records.
pub(crate) fn is_text(byte: u8) -> bool {
    is_start(byte) || matches!(byte, b'0'..=b'9' | b',' | b'-' | b'\r' | b'\n' | ETX)
}

/// A record as a [`Precision::Text`](super::Precision::Text) layout reads it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    pub(crate) generation: u8,
    /// The timestamp as a `u32`, then each slot as an `f32`, which is NaN if it was empty.
    pub(crate) payload: &'a [u8],
}

/// Finds every well-formed record in a stream, however the stream is cut.
#[derive(Debug, Default)]
pub(crate) struct Records {
    /// The record so far, with its start.
    text: Vec<u8>,
    payload: Vec<u8>,
    /// The length of the last slot of the last record.
    last_slot_bytes: Option<usize>,
    bad_records: u64,
}

impl Records {
    /// Takes more bytes and hands over each record they complete, with the count of bad ones so far.
    pub(crate) fn push(&mut self, bytes: &[u8], mut on_record: impl FnMut(Record<'_>, u64)) {
        for &byte in bytes {
            match (self.text.first(), byte) {
                (Some(&STX), ETX) | (Some(b'$'), b'\n' | b'\r') => self.finish(&mut on_record),
                (Some(_), b'0'..=b'9' | b',' | b'-') if self.text.len() < MAX_RECORD_BYTES => {
                    self.text.push(byte);
                }
                _ => {
                    // A lone start is no record: the binary replies between them hold many.
                    self.bad_records += u64::from(self.text.len() > 1);
                    self.text.clear();
                    self.text.extend(is_start(byte).then_some(byte));
                }
            }
        }
    }

    /// Ends a file. An editor may have dropped the last line feed, but a cut would have shortened
    /// the last number.
    pub(crate) fn end(&mut self, mut on_record: impl FnMut(Record<'_>, u64)) {
        let is_whole = self
            .last_slot_bytes
            .is_none_or(|due| due <= last_slot_bytes(&self.text));
        if self.text.starts_with(b"$") && is_whole {
            self.finish(&mut on_record);
        }
        self.bad_records += u64::from(!self.text.is_empty());
    }

    /// Forgets an unfinished record.
    pub(crate) fn interrupt(&mut self) {
        self.text.clear();
    }

    pub(crate) fn bad_records(&self) -> u64 {
        self.bad_records
    }

    fn finish(&mut self, on_record: &mut impl FnMut(Record<'_>, u64)) {
        match parse(&self.text, &mut self.payload) {
            Some(generation) => {
                let payload = &self.payload;
                on_record(
                    Record {
                        generation,
                        payload,
                    },
                    self.bad_records,
                );
                self.last_slot_bytes = Some(last_slot_bytes(&self.text));
            }
            None => self.bad_records += 1,
        }
        self.text.clear();
    }
}

fn last_slot_bytes(text: &[u8]) -> usize {
    text.iter().rev().take_while(|&&byte| byte != b',').count()
}

/// Fills `payload`, and gives the generation.
fn parse(text: &[u8], payload: &mut Vec<u8>) -> Option<u8> {
    let (generation, body) = match text {
        [STX, body @ .., b','] => (1, body),
        [b'$', body @ ..] => (2, body),
        _ => return None,
    };
    let mut slots = str::from_utf8(body).ok()?.split(',');
    // Firmware that prints the counter with a sign makes its upper half negative.
    let stamp = slots.next()?.parse::<i64>().ok()?;
    let stamp = u32::try_from(stamp)
        .or(i32::try_from(stamp).map(i32::cast_unsigned))
        .ok()?;
    let (mut values, mut count) = ([f32::NAN; SLOTS], 0);
    for slot in slots {
        let value = values.get_mut(count)?;
        if generation == 1 || !slot.is_empty() {
            *value = slot.parse::<i32>().ok()? as f32;
        }
        count += 1;
    }
    if generation == 2 {
        count = (count >= SLOTS - 1 && has_whole_outputs(&values)).then_some(SLOTS)?;
    }
    payload.clear();
    payload.extend(stamp.to_le_bytes());
    payload.extend(values[..count].iter().flat_map(|value| value.to_le_bytes()));
    Some(generation)
}

/// An output of which only some slots are empty has lost bytes.
fn has_whole_outputs(mut values: &[f32]) -> bool {
    WIDTHS.into_iter().all(|width| {
        let output = values.split_off(..width).unwrap_or_default();
        output
            .iter()
            .all(|value| value.is_nan() == output[0].is_nan())
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const LINE: &str = "$400,1,-2,3,,,,,,,,,,,,,,,,,,,,,,2500\n";

    fn stamps(stream: &[u8], piece: usize) -> (Vec<u32>, u64) {
        let (mut records, mut stamps) = (Records::default(), Vec::new());
        let mut take = |record: Record<'_>, _| {
            stamps.push(u32::from_le_bytes(*record.payload.first_chunk().unwrap()));
        };
        for bytes in stream.chunks(piece) {
            records.push(bytes, &mut take);
            assert!(records.text.len() <= MAX_RECORD_BYTES);
        }
        records.end(&mut take);
        (stamps, records.bad_records())
    }

    #[test]
    fn a_damaged_line_costs_that_line_alone() {
        let endless = "1".repeat(1000);
        for (good, bad) in [
            ("1,", ","),
            ("3,", "3"),
            ("-2", "2-"),
            ("25", "2?5"),
            ("\n", ""),
            ("400", &endless),
        ] {
            let stream = [&LINE[9..], LINE, &LINE.replace(good, bad), LINE].concat();
            assert_eq!(stamps(stream.as_bytes(), 7), (vec![400; 2], 1), "{bad}");
        }
    }

    #[test]
    fn a_last_line_without_its_end_counts_unless_it_is_cut() {
        let stream = LINE.repeat(2).into_bytes();
        assert_eq!(stamps(&stream[..stream.len() - 1], 64).0.len(), 2);
        assert_eq!(stamps(&stream[..stream.len() - 2], 64).0.len(), 1);
    }

    #[test]
    fn a_counter_printed_with_a_sign_runs_on() {
        assert_eq!(stamps(b"\x02-2147483648,5,\x03", 64).0, [1 << 31]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn how_the_stream_is_cut_makes_no_difference(
            stream in r"([\x02$]?(-?[0-9]{0,3},){0,27}[\x03\n:]?){0,8}",
            piece in 1..40_usize,
        ) {
            prop_assert_eq!(stamps(stream.as_bytes(), piece), stamps(stream.as_bytes(), 4096));
        }
    }
}
