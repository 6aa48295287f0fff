//! The lines that `candump` writes, to a log or to the screen.

use super::error_frame;
use crate::CanFrame;

/// A CAN FD frame in the widest form takes about 650 bytes.
const MAX_LINE: usize = 1024;
const DAY: f64 = 86_400.0;

/// One line of a log.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entry {
    Frame {
        /// The time in seconds as written, or of the day if it has a date.
        stamp: Option<f64>,
        interface: String,
        /// `None` for the kinds that no LPMS sends: extended, remote, error and FD frames.
        frame: Option<CanFrame>,
    },
    /// The system or the controller dropped frames here.
    Gap,
    /// Something that `candump` does not write, with its number, counted from 1.
    Unreadable(u64),
}

/// Cuts text into entries, whatever its line ends and its encoding, since they are all ASCII.
#[derive(Debug, Default)]
pub(crate) struct Entries {
    line: String,
    lines_ended: u64,
    previous: u8,
    in_colour_code: bool,
    /// The latest time of day, and the midnights before it in seconds.
    clock: (f64, f64),
}

impl Entries {
    pub(crate) fn push(&mut self, bytes: &[u8], mut sink: impl FnMut(Entry)) {
        // The zeros are those of UTF-16.
        for &byte in bytes.iter().filter(|&&byte| byte != 0) {
            match (std::mem::replace(&mut self.previous, byte), byte) {
                (b'\r', b'\n') => {}
                (_, b'\r' | b'\n') => self.end_line(&mut sink),
                (_, 0x1B) => self.in_colour_code = true,
                _ if self.in_colour_code => self.in_colour_code = byte != b'm',
                _ if self.line.len() == MAX_LINE => {}
                _ if byte.is_ascii_graphic() && byte != b'"' => self.line.push(byte.into()),
                _ => self.line.push(' '),
            }
        }
    }

    /// Takes what has come since the last line end for a line.
    pub(crate) fn end_line(&mut self, mut sink: impl FnMut(Entry)) {
        let mut line = std::mem::take(&mut self.line);
        self.lines_ended += 1;
        self.in_colour_code = false;
        if !line.trim().is_empty() && self.parse(line.trim(), &mut sink).is_none() {
            sink(Entry::Unreadable(self.lines_ended));
        }
        line.clear();
        self.line = line;
    }

    /// `None` if the line is unreadable.
    fn parse(&mut self, line: &str, mut sink: impl FnMut(Entry)) -> Option<()> {
        if line.starts_with("DROPCOUNT") {
            sink(Entry::Gap);
            return Some(());
        }
        let (stamp, rest) = match line.strip_prefix('(') {
            Some(stamped) => {
                let (stamp, rest) = stamped.split_once(')')?;
                (Some(self.parse_stamp(stamp.trim())?), rest)
            }
            None => (None, line),
        };
        let words: Vec<_> = rest.split_whitespace().collect();
        let marked = words.iter().position(|word| word.contains(['#', '[']))?;
        let (before, content) = match words[marked].split_once('#') {
            Some((id, data)) => (&words[..marked], logged_frame(id, data)?),
            None => {
                let (id, before) = words[..marked].split_last()?;
                (
                    before,
                    shown_frame(id, words[marked], &words[marked + 1..])?,
                )
            }
        };
        let frame = match content {
            Content::Standard(frame) => Some(frame),
            Content::Overflow => {
                sink(Entry::Gap);
                None
            }
            Content::Other => None,
        };
        sink(Entry::Frame {
            stamp,
            interface: before.first().copied().unwrap_or_default().to_owned(),
            frame,
        });
        Some(())
    }

    /// `1700000000.123456`, or `2023-11-14 22:13:20.123456` in a time zone that is not given.
    fn parse_stamp(&mut self, text: &str) -> Option<f64> {
        let seconds = |text: &str| {
            let number = text.replace(',', ".").parse::<f64>().ok();
            number.filter(|number| (0.0..1e11).contains(number))
        };
        let Some((_date, time)) = text.rsplit_once(' ') else {
            return seconds(text);
        };
        let mut parts = time.split(':');
        let time = parts.try_fold(0.0, |sum, part| Some(60.0 * sum + seconds(part)?))?;
        let (previous, midnights) = self.clock;
        let is_next_day = time < previous - DAY / 2.0;
        self.clock = (time, midnights + if is_next_day { DAY } else { 0.0 });
        Some(time + self.clock.1)
    }
}

/// What a line's frame is to a listener.
enum Content {
    Standard(CanFrame),
    Overflow,
    Other,
}

/// `id` has three digits, or eight in an extended or an error frame. `pairs` are the digits of
/// each byte, and `None` in a remote or an FD frame.
fn content<'a>(id: &str, pairs: Option<impl Iterator<Item = &'a [u8]>>) -> Option<Content> {
    let number = u32::from_str_radix(id, 16).ok()?;
    let mut buffer = [0; CanFrame::MAX_BYTES];
    match (id.len(), pairs.map(|pairs| bytes(pairs, &mut buffer))) {
        (3, Some(data)) => CanFrame::new(number as u16, data?).map(Content::Standard),
        (8, Some(Some(data))) if error_frame::reports_overflow(number, data) => {
            Some(Content::Overflow)
        }
        (3 | 8, _) => Some(Content::Other),
        _ => None,
    }
}

fn bytes<'a>(pairs: impl Iterator<Item = &'a [u8]>, buffer: &mut [u8]) -> Option<&[u8]> {
    let mut length = 0;
    for pair in pairs {
        let &[high, low] = pair else { return None };
        let digit = |byte| char::from(byte).to_digit(16);
        *buffer.get_mut(length)? = (digit(high)? << 4 | digit(low)?) as u8;
        length += 1;
    }
    Some(&buffer[..length])
}

/// `181#0011`, but `181#R` for a remote frame and `181##10011` for CAN FD.
fn logged_frame(id: &str, data: &str) -> Option<Content> {
    // A length code above 8 follows an underscore.
    let pairs = data.split('_').next()?.as_bytes().chunks(2);
    content(id, (!data.starts_with(['#', 'R', 'r'])).then_some(pairs))
}

/// `181 [2] 00 11`, but `181 [2] remote request` and `181 [02] 00 11` for CAN FD.
fn shown_frame(id: &str, length: &str, rest: &[&str]) -> Option<Content> {
    let length = length.strip_prefix('[')?.strip_suffix(']')?;
    let words = match length.len() == 1 && rest.first() != Some(&"remote") {
        true => Some(rest.get(..length.parse().ok()?)?),
        false => None,
    };
    content(id, words.map(|words| words.iter().map(|it| it.as_bytes())))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn entries(text: &[u8]) -> Vec<Entry> {
        let (mut entries, mut found) = (Entries::default(), Vec::new());
        entries.push(text, |entry| found.push(entry));
        entries.end_line(|entry| found.push(entry));
        found
    }

    #[test]
    fn every_form_of_a_line_is_read() {
        let ours = CanFrame::new(0x181, &[0x23, 0x5B]);
        for (line, stamp, frame) in [
            (
                "(1700000000.250000) can0 181#235B",
                Some(1_700_000_000.25),
                ours,
            ),
            (
                "(1700000000.250000) can0 181#235b R",
                Some(1_700_000_000.25),
                ours,
            ),
            ("  can0  181   [2]  23 5B", None, ours),
            (
                "  can0  181   [2]  23 5B                     '#['",
                None,
                ours,
            ),
            (
                " (000.500000)  can0  RX - -  181   [2]  23 5B",
                Some(0.5),
                ours,
            ),
            (
                " (2023-11-14 01:00:02.5)  can0  181   [2]  23 5B",
                Some(3602.5),
                ours,
            ),
            ("  \x1b[31mcan0\x1b[0m  181   [2]  23 5B", None, ours),
            ("(1.0) can0 00000181#235B", Some(1.0), None),
            ("(1.0) can0 00000004#0001", Some(1.0), None),
            ("(1.0) can0 181#R", Some(1.0), None),
            ("(1.0) can0 181##1235B", Some(1.0), None),
            ("  can0  181  [02]  23 5B", None, None),
            ("  can0  181   [2]  remote request", None, None),
            (
                "  can0  20000004   [8]  00 04 00 00 00 00 00 00   ERRORFRAME",
                None,
                None,
            ),
        ] {
            let interface = "can0".to_owned();
            let expected = Entry::Frame {
                stamp,
                interface,
                frame,
            };
            assert_eq!(entries(line.as_bytes()), [expected], "{line}");
        }
    }

    #[test]
    fn a_controllers_report_of_an_overflow_is_a_gap() {
        for line in [
            "(1.0) can0 20000004#0001000000000000",
            "  can0  20000204   [8]  00 05 00 00 00 00 00 00   ERRORFRAME",
        ] {
            let found = entries(line.as_bytes());
            assert!(
                matches!(found[..], [Entry::Gap, Entry::Frame { frame: None, .. }]),
                "{line}: {found:?}"
            );
        }
    }

    #[test]
    fn a_damaged_line_is_no_frame() {
        let text = b"can0 181#235\r\n\r\ncan0 181 [3] 23 5B\ncan0 181#23G5\rcan0 FFF#00\nRun 7";
        assert_eq!(entries(text), [1, 3, 4, 5, 6].map(Entry::Unreadable));
    }

    #[test]
    fn the_time_of_day_runs_on_past_midnight() {
        let text = b"(2023-11-14 23:59:59.5) a 181#\n(2023-11-15 00:00:00.5) a 181#";
        assert!(matches!(
            entries(text)[1],
            Entry::Frame {
                stamp: Some(86_400.5),
                ..
            }
        ));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_line_gives_one_entry(line in r"(\([0-9.: -]{0,9}\))?[ a]{0,3}[0-9A-F]{1,4} ?[#\[]\PC{0,3}\]?[0-9A-F _]{0,24}") {
            prop_assert_eq!(entries(line.as_bytes()).len(), 1);
        }
    }
}
