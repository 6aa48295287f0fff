//! Bytes to lines, whatever the encoding and the line ends.

use std::io::{Chain, Cursor, ErrorKind, Read};
use std::mem;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use super::cells::SEPARATORS;
use crate::Result;
use crate::formats::recording::{bad_file, read_failed, too_large};

const MAX_LINE_BYTES: usize = 1 << 20;
const SNIFFED_BYTES: u64 = 1024;
const READ_BYTES: usize = 64 << 10;

/// One line without its end. A quoted cell may hold line ends of its own.
pub(super) struct Line<'a> {
    /// UTF-8, or the file's own 8-bit encoding.
    pub text: &'a [u8],
    /// Counted from 1, as an editor does.
    pub number: u64,
    /// Whether a line end follows.
    pub ended: bool,
}

pub(super) struct Lines<R> {
    source: DecodeReaderBytes<Chain<Cursor<Vec<u8>>, R>, Vec<u8>>,
    buffer: Vec<u8>,
    /// Where the next line starts in `buffer`.
    start: usize,
    exhausted: bool,
    next_number: u64,
    after_carriage_return: bool,
}

impl<R: Read> Lines<R> {
    pub(super) fn open(mut source: R) -> Result<Self> {
        let mut head = Vec::new();
        let mut sniffed = source.by_ref().take(SNIFFED_BYTES);
        sniffed.read_to_end(&mut head).map_err(read_failed)?;
        let source = DecodeReaderBytesBuilder::new()
            .encoding(wide_encoding(&head)?)
            .bom_sniffing(false)
            .build(Cursor::new(head).chain(source));
        Ok(Self {
            source,
            buffer: Vec::new(),
            start: 0,
            exhausted: false,
            next_number: 1,
            after_carriage_return: false,
        })
    }

    pub(super) fn read(&mut self) -> Result<Option<Line<'_>>> {
        let number = self.next_number;
        let (length, quoted_lines) = loop {
            self.skip_second_half_of_line_end();
            let pending = &self.buffer[self.start..];
            let (end, quoted_lines) = find_end(pending);
            let length = end.unwrap_or(pending.len());
            let is_last = end.is_none() && self.exhausted;
            if quoted_lines > 0 && (length > MAX_LINE_BYTES || is_last && in_quotes(pending)) {
                return Err(bad_file(format!(
                    "line {number}: a quotation mark is never closed; close or remove it"
                )));
            }
            if length > MAX_LINE_BYTES {
                return Err(too_large(format!(
                    "line {number} is longer than the limit of {} MiB; is this a CSV file?",
                    MAX_LINE_BYTES >> 20
                )));
            }
            if is_last && length == 0 {
                return Ok(None);
            }
            if is_last || end.is_some() {
                break (length, quoted_lines);
            }
            self.fill()?;
        };
        let (text, rest) = self.buffer[self.start..].split_at(length);
        let ended = !rest.is_empty();
        self.after_carriage_return = rest.first() == Some(&b'\r');
        self.start += length + usize::from(ended);
        self.next_number += 1 + quoted_lines;
        Ok(Some(Line {
            text: without_debris(text),
            number,
            ended,
        }))
    }

    /// Fills `block` with the whole lines within the next `size` bytes, without
    /// [counting](Self::count) them. False if there are none.
    pub(super) fn take_block(&mut self, size: usize, block: &mut Vec<u8>) -> Result<bool> {
        if self.start == self.buffer.len() {
            self.fill()?;
        }
        self.skip_second_half_of_line_end();
        block.resize(size, 0);
        let mut length = (&self.buffer[self.start..])
            .read(block)
            .map_err(read_failed)?;
        self.start += length;
        while length < size && !self.exhausted {
            match self.source.read(&mut block[length..]) {
                Ok(count) => (length, self.exhausted) = (length + count, count == 0),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(read_failed(error)),
            }
        }
        let end = memchr::memrchr(b'\n', &block[..length]).map_or(0, |last| last + 1);
        self.put_back(&block[end..length]);
        block.truncate(end);
        Ok(end > 0)
    }

    /// Moves the line numbers past the lines of a block, and gives that of its first.
    pub(super) fn count(&mut self, lines: u64) -> u64 {
        self.next_number += lines;
        self.next_number - lines
    }

    pub(super) fn put_back(&mut self, block: &[u8]) {
        self.buffer = [block, &self.buffer[mem::take(&mut self.start)..]].concat();
    }

    fn skip_second_half_of_line_end(&mut self) {
        if self.after_carriage_return && self.start < self.buffer.len() {
            self.start += usize::from(self.buffer[self.start] == b'\n');
            self.after_carriage_return = false;
        }
    }

    fn fill(&mut self) -> Result<()> {
        self.buffer.drain(..mem::take(&mut self.start));
        let mut more = self.source.by_ref().take(READ_BYTES as u64);
        let count = more.read_to_end(&mut self.buffer).map_err(read_failed)?;
        self.exhausted = count < READ_BYTES;
        Ok(())
    }
}

/// The lines of a block, without numbers. `None` unless line feeds alone tell where they end.
pub(super) fn in_block(block: &[u8]) -> Option<impl Iterator<Item = Line<'_>>> {
    let is_simple =
        memchr::memchr2_iter(b'"', b'\r', block).all(|place| block[place..].starts_with(b"\r\n"));
    let mut start = 0;
    let lines = memchr::memchr_iter(b'\n', block).map(move |end| {
        let text = &block[mem::replace(&mut start, end + 1)..end];
        Line {
            text: without_debris(text.strip_suffix(b"\r").unwrap_or(text)),
            number: 0,
            ended: true,
        }
    });
    is_simple.then_some(lines)
}

#[inline]
fn without_debris(mut line: &[u8]) -> &[u8] {
    // A power cut leaves zeros at the end of a file, and DOS tools leave Ctrl-Z.
    while let [before @ .., 0 | 0x1A] = line {
        line = before;
    }
    // Each of several joined files may bring its own byte-order mark.
    while let Some(after) = line.strip_prefix("\u{FEFF}".as_bytes()) {
        line = after;
    }
    line
}

/// The text of a cell or a line: UTF-8 where it is valid, otherwise Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Into::into,
    )
}

/// The kind of UTF-16 that a file starting with `head` is in, or `None` for 8-bit text.
fn wide_encoding(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let zeros = |first| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    let is_binary = head.iter().all(|&byte| byte == 0)
        || head.windows(2).any(|pair| pair[0] < b'\t' && pair[1] != 0);
    match head {
        [] => Err(bad_file("the file is empty")),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(bad_file("the file is in UTF-32; save it as UTF-8"))
        }
        [0xFF, 0xFE, ..] => Ok(Some(UTF_16LE)),
        [0xFE, 0xFF, ..] => Ok(Some(UTF_16BE)),
        _ if odd > head.len() / 4 && odd > 4 * even => Ok(Some(UTF_16LE)),
        _ if even > head.len() / 4 && even > 4 * odd => Ok(Some(UTF_16BE)),
        _ if is_binary => Err(bad_file(
            "this is a binary file, not a CSV recording; save a workbook as CSV, unpack an \
             archive, or give a capture of the serial port to `lpms decode`",
        )),
        _ => Ok(None),
    }
}

/// The index of the first line end outside quotes, and how many line ends inside them precede it.
fn find_end(text: &[u8]) -> (Option<usize>, u64) {
    match memchr::memchr3(b'\n', b'\r', b'"', text) {
        Some(index) if text[index] == b'"' => {
            let (end, quoted_lines, _) = scan_quoted(text);
            (end, quoted_lines)
        }
        end => (end, 0),
    }
}

fn in_quotes(text: &[u8]) -> bool {
    scan_quoted(text).2
}

/// As [`find_end`], and whether a quote is still open. A quote opens only at the start of a cell,
/// so that the inch mark in a note such as `5" step` swallows no rows.
fn scan_quoted(text: &[u8]) -> (Option<usize>, u64, bool) {
    let (mut quoted, mut may_open, mut quoted_lines) = (false, true, 0);
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'"' if may_open => quoted = !quoted,
            b'\n' | b'\r' if !quoted => return (Some(index), quoted_lines, false),
            b'\n' if text[index - 1] == b'\r' => {}
            b'\n' | b'\r' => quoted_lines += 1,
            b' ' => {}
            _ => may_open = quoted || SEPARATORS.contains(&byte),
        }
    }
    (None, quoted_lines, quoted)
}
