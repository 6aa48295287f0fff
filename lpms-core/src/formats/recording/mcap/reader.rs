//! Reads the library's own messages in file order, from a file that is whole or cut off.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Take};

use mcap::McapError;
use mcap::records::op;
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use super::cdr::Decoder;
use super::messages::{Parser, parser_for};
use super::{FORMAT_VERSION, MAGIC, VERSION_KEY};
use crate::formats::recording::source::Records;
use crate::formats::recording::{bad_file, read_failed};
use crate::types::record::Record;
use crate::{Error, Result};

/// Room for the camera images of a merged file.
const MAX_RECORD_BYTES: usize = 64 << 20;
/// For the library's own messages, of which the largest takes a few kilobytes.
const MAX_MESSAGE_BYTES: usize = 64 << 10;
const BLOCK_BYTES: usize = 64 << 10;
/// More zeros in a row than any record of the library's has.
const LEAST_PADDING: u64 = 512;
/// A message's sequence number and its two times.
const STAMP_BYTES: usize = 20;

pub(in crate::formats::recording) struct McapReader<R> {
    source: BufReader<Take<R>>,
    records: LinearReader,
    catalog: Catalog,
    is_finished: bool,
    /// Whether bytes follow the end.
    has_tail: bool,
}

impl<R: Read + Seek> McapReader<R> {
    /// Stands at the start of `source`, and reads no more than its first `size` bytes.
    pub(in crate::formats::recording) fn open(mut source: R, size: u64) -> Result<Self> {
        let (size, is_finished) = examine_end(&mut source, size).map_err(read_failed)?;
        source.rewind().map_err(read_failed)?;
        Ok(Self {
            source: BufReader::with_capacity(BLOCK_BYTES, source.take(size)),
            records: linear_reader(),
            catalog: Catalog::default(),
            is_finished,
            has_tail: false,
        })
    }
}

fn linear_reader() -> LinearReader {
    let options = LinearReaderOptions::default()
        .with_record_length_limit(MAX_RECORD_BYTES)
        .with_validate_chunk_crcs(true)
        .with_validate_data_section_crc(true);
    LinearReader::new_with_options(options)
}

impl<R: Read> McapReader<R> {
    /// At the end of a recording, whether another follows it, as after `cat`.
    fn starts_again(&mut self) -> Result<bool> {
        let rest = self.source.fill_buf().map_err(read_failed)?;
        let has_next = !rest.is_empty() && rest.iter().zip(MAGIC).all(|(a, b)| a == b);
        self.has_tail = !has_next && !rest.is_empty();
        if has_next {
            (self.records, self.catalog) = (linear_reader(), Catalog::default());
        }
        Ok(has_next)
    }
}

impl<R: Read> Records for McapReader<R> {
    fn warning(&self) -> Option<&str> {
        if self.has_tail {
            return Some("bytes that are no recording follow its end, and were left out");
        }
        (!self.is_finished)
            .then_some("the recording was not finished; it is read up to its last whole record")
    }

    fn next_record(&mut self) -> Result<Option<Record>> {
        loop {
            let Some(event) = self.records.next_event() else {
                if self.catalog.is_foreign() || !self.starts_again()? {
                    break;
                }
                continue;
            };
            match event {
                Ok(LinearReadEvent::ReadRequest(wanted)) => {
                    let room = self.records.insert(wanted.min(BLOCK_BYTES));
                    let count = self.source.read(room).map_err(read_failed)?;
                    self.records.notify_read(count);
                }
                Ok(LinearReadEvent::Record { opcode, data }) => {
                    if let Some(record) = self.catalog.read(opcode, data)? {
                        return Ok(Some(record));
                    }
                }
                Err(McapError::UnexpectedEof) if !self.is_finished => break,
                Err(error) => return Err(explain(error)),
            }
        }
        if self.catalog.is_foreign() {
            return Err(bad_file(
                "this MCAP file has no topic of the type lpms_msgs/msg/Sample; only recordings \
                 made by this library load",
            ));
        }
        Ok(None)
    }
}

/// The size without the zeros that a power cut leaves, and whether the closing magic is there.
fn examine_end(source: &mut (impl Read + Seek), size: u64) -> io::Result<(u64, bool)> {
    let mut block = Vec::new();
    let mut end = size;
    while end > 0 {
        let start = end.saturating_sub(BLOCK_BYTES as u64);
        block.resize((end - start) as usize, 0);
        source.seek(SeekFrom::Start(start))?;
        source.read_exact(&mut block)?;
        end = start;
        if let Some(last) = block.iter().rposition(|&byte| byte != 0) {
            block.truncate(last + 1);
            end += block.len() as u64;
            break;
        }
    }
    let is_finished = end > MAGIC.len() as u64 && block.ends_with(MAGIC);
    let is_padded = size - end >= LEAST_PADDING;
    Ok((if is_padded { end } else { size }, is_finished))
}

fn explain(error: McapError) -> Error {
    match error {
        McapError::UnsupportedCompression(_) => bad_file(
            "the file is compressed; unpack it with the MCAP command-line tool, as in \
             `mcap decompress packed.mcap -o plain.mcap`",
        ),
        McapError::UnexpectedEof => damaged("a record runs past its end"),
        other => damaged(other),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    bad_file(format!(
        "the file is damaged ({cause}); `mcap recover` of the MCAP command-line tool may save the rest"
    ))
}

/// What the records so far have declared. Ids have 16 bits, which bounds its size.
#[derive(Default)]
struct Catalog {
    schemas: BTreeMap<u16, Parser>,
    /// `None` for a channel that is skipped.
    channels: BTreeMap<u16, Option<Parser>>,
}

impl Catalog {
    fn is_foreign(&self) -> bool {
        self.channels.values().all(Option::is_none) && !self.channels.is_empty()
    }

    fn read(&mut self, opcode: u8, record: &[u8]) -> Result<Option<Record>> {
        let fields = &mut Decoder::record(record);
        let malformed = || damaged(format_args!("a record of type {opcode} is malformed"));
        let metadata = match opcode {
            0 => return Err(damaged("there are zeros in place of a record")),
            op::MESSAGE => return self.message(fields).ok_or_else(malformed),
            op::SCHEMA => return self.schema(fields).map(|()| None).ok_or_else(malformed),
            op::CHANNEL => self.channel(fields),
            op::METADATA => fields.counted().and_then(|_name| fields.counted()),
            _ => return Ok(None),
        };
        check_version(metadata.ok_or_else(malformed)?).map(|()| None)
    }

    fn schema(&mut self, fields: &mut Decoder) -> Option<()> {
        let (id, name) = (fields.u16()?, fields.counted()?);
        self.schemas
            .extend(parser_for(name).map(|parser| (id, parser)));
        Some(())
    }

    /// Gives its metadata.
    fn channel<'a>(&mut self, fields: &mut Decoder<'a>) -> Option<&'a [u8]> {
        let (id, schema) = (fields.u16()?, fields.u16()?);
        let (_topic, _encoding) = (fields.counted()?, fields.counted()?);
        self.channels.insert(id, self.schemas.get(&schema).copied());
        fields.counted()
    }

    fn message(&self, fields: &mut Decoder) -> Option<Option<Record>> {
        let Some(parse) = self.channels.get(&fields.u16()?)? else {
            return Some(None);
        };
        fields.take(STAMP_BYTES)?;
        let message = Some(fields.rest()).filter(|bytes| bytes.len() <= MAX_MESSAGE_BYTES)?;
        parse(&mut Decoder::message(message)?)
    }
}

fn check_version(metadata: &[u8]) -> Result<()> {
    let mut pairs = Decoder::record(metadata);
    while let (Some(key), Some(value)) = (pairs.counted(), pairs.counted()) {
        if key == VERSION_KEY.as_bytes() {
            let version = str::from_utf8(value).ok().and_then(|v| v.parse().ok());
            let version: u32 = version.ok_or_else(|| damaged("its version is no number"))?;
            if version > FORMAT_VERSION {
                return Err(bad_file(format!(
                    "the recording has format version {version}, and this release reads up to \
                     {FORMAT_VERSION}; update the library"
                )));
            }
        }
    }
    Ok(())
}
