//! Reads messages in file order, from a file that is whole or cut off.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Take};

use mcap::McapError;
use mcap::records::op;
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use super::cdr::Decoder;
use super::foreign::{Bag, Kind};
use super::messages::{Parser, parser_for};
use super::order::Order;
use super::{FORMAT_VERSION, MAGIC, USERS_METADATA, VERSION_KEY};
use crate::formats::recording::source::Records;
use crate::formats::recording::{bad_file, read_failed};
use crate::types::query::is_name;
use crate::types::record::Record;
use crate::{Error, Result};

/// Room for the camera images of a merged file.
const MAX_RECORD_BYTES: usize = 64 << 20;
/// For the library's own messages, of which the largest takes a few kilobytes.
const MAX_MESSAGE_BYTES: usize = 64 << 10;
const MAX_CHUNK_BYTES: u64 = 256 << 20;
const BLOCK_BYTES: usize = 64 << 10;
/// More zeros in a row than any record of the library's has.
const LEAST_PADDING: u64 = 512;

pub(in crate::formats::recording) struct McapReader<R> {
    source: BufReader<Take<R>>,
    records: LinearReader,
    /// The unpacked chunk, and how much of it has been read.
    chunk: (Vec<u8>, usize),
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
            chunk: (Vec::new(), 0),
            catalog: Catalog::default(),
            is_finished,
            has_tail: false,
        })
    }
}

fn linear_reader() -> LinearReader {
    let options = LinearReaderOptions::default()
        .with_record_length_limit(MAX_RECORD_BYTES)
        .with_emit_chunks(true)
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
            if let Some(record) = self.catalog.ready.pop_front() {
                return Ok(Some(record));
            }
            let (chunk, read) = &mut self.chunk;
            if *read < chunk.len() {
                let (opcode, data) =
                    split(&chunk[*read..]).ok_or_else(|| explain(McapError::UnexpectedEof))?;
                *read += 1 + size_of::<u64>() + data.len();
                self.catalog.read(opcode, data)?;
                continue;
            }
            if self.catalog.has_ended {
                if self.catalog.is_whole && self.starts_again()? {
                    continue;
                }
                return Ok(None);
            }
            match self.records.next_event() {
                Some(Ok(LinearReadEvent::ReadRequest(wanted))) => {
                    let room = self.records.insert(wanted.min(BLOCK_BYTES));
                    let count = self.source.read(room).map_err(read_failed)?;
                    self.records.notify_read(count);
                }
                Some(Ok(LinearReadEvent::Record {
                    opcode: op::CHUNK,
                    data,
                })) => {
                    *read = 0;
                    unpack(data, chunk)?;
                }
                Some(Ok(LinearReadEvent::Record { opcode, data })) => {
                    self.catalog.read(opcode, data)?;
                }
                Some(Err(McapError::UnexpectedEof)) if !self.is_finished => {
                    self.catalog.end(false)?;
                }
                Some(Err(error)) => return Err(explain(error)),
                None => self.catalog.end(true)?,
            }
        }
    }
}

/// The type and the content of the first record.
fn split(records: &[u8]) -> Option<(u8, &[u8])> {
    let fields = &mut Decoder::record(records);
    let (opcode, length) = (fields.u8()?, fields.u64()?);
    Some((opcode, fields.take(length.try_into().ok()?)?))
}

/// Replaces `plain` with the records of a chunk.
fn unpack(chunk: &[u8], plain: &mut Vec<u8>) -> Result<()> {
    let Ok(mcap::records::Record::Chunk { header, data }) = mcap::parse_record(op::CHUNK, chunk)
    else {
        return Err(damaged("a chunk is malformed"));
    };
    if header.uncompressed_size > MAX_CHUNK_BYTES {
        return Err(damaged("a chunk claims more than 256 MiB"));
    }
    let (mut packed, size) = (&data[..], header.uncompressed_size);
    plain.clear();
    // A chunk may hold several frames.
    while !packed.is_empty() && (plain.len() as u64) < size {
        let room = size - plain.len() as u64;
        let count = match header.compression.as_str() {
            "" => packed.take(room).read_to_end(plain),
            "lz4" => lz4_flex::frame::FrameDecoder::new(&mut packed)
                .take(room)
                .read_to_end(plain),
            "zstd" => ruzstd::decoding::StreamingDecoder::new(&mut packed)
                .map_err(io::Error::other)
                .and_then(|decoder| decoder.take(room).read_to_end(plain)),
            other => {
                return Err(bad_file(format!(
                    "the file is compressed with {other:?}, and only zstd and lz4 are known"
                )));
            }
        };
        if count.map_err(damaged)? == 0 {
            break;
        }
    }
    let is_intact = plain.len() as u64 == size
        && [0, crc32fast::hash(plain)].contains(&header.uncompressed_crc);
    is_intact
        .then_some(())
        .ok_or_else(|| damaged("a chunk does not match its checksum"))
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
    standard_schemas: BTreeMap<u16, Kind>,
    /// `None` for a channel that is not the library's own.
    channels: BTreeMap<u16, Option<Parser>>,
    /// Is read for as long as none of the library's own samples has been declared.
    bag: Bag,
    has_own_samples: bool,
    /// From version 2 on.
    order: Option<Order>,
    ready: VecDeque<Record>,
    has_ended: bool,
    /// It has ended with its footer.
    is_whole: bool,
}

impl Catalog {
    fn end(&mut self, is_whole: bool) -> Result<()> {
        (self.has_ended, self.is_whole) = (true, is_whole);
        if self.bag.is_empty()
            && self.channels.values().all(Option::is_none)
            && !self.channels.is_empty()
        {
            return Err(bad_file(
                "this MCAP file has no topic of the types sensor_msgs/msg/Imu, \
                 sensor_msgs/msg/MagneticField or lpms_msgs/msg/Sample",
            ));
        }
        self.bag.finish(&mut self.ready);
        if let Some(order) = &mut self.order {
            order.finish(&mut self.ready);
        }
        Ok(())
    }

    fn read(&mut self, opcode: u8, record: &[u8]) -> Result<()> {
        let fields = &mut Decoder::record(record);
        let malformed = || damaged(format_args!("a record of type {opcode} is malformed"));
        let metadata = match opcode {
            0 => return Err(damaged("there are zeros in place of a record")),
            op::MESSAGE => return self.message(fields).ok_or_else(malformed),
            op::SCHEMA => return self.schema(fields).ok_or_else(malformed),
            op::CHANNEL => self.channel(fields),
            op::METADATA => self.metadata(fields),
            _ => return Ok(()),
        };
        if version(metadata.ok_or_else(malformed)?)? > 1 {
            self.order.get_or_insert_default();
        }
        Ok(())
    }

    fn schema(&mut self, fields: &mut Decoder) -> Option<()> {
        let (id, name) = (fields.u16()?, fields.counted()?);
        self.schemas
            .extend(parser_for(name).map(|parser| (id, parser)));
        self.standard_schemas
            .extend(Kind::of(name).map(|kind| (id, kind)));
        if name == super::messages::SAMPLE.name.as_bytes() {
            (self.has_own_samples, self.bag) = (true, Bag::default());
        }
        Some(())
    }

    /// Gives its metadata.
    fn channel<'a>(&mut self, fields: &mut Decoder<'a>) -> Option<&'a [u8]> {
        let (id, schema) = (fields.u16()?, fields.u16()?);
        let (topic, encoding) = (fields.counted()?, fields.counted()?);
        self.channels.insert(id, self.schemas.get(&schema).copied());
        if let Some(&kind) = self
            .standard_schemas
            .get(&schema)
            .filter(|_| !self.has_own_samples)
        {
            self.bag.add_topic(id, topic, kind, encoding);
        }
        fields.counted()
    }

    /// Gives its pairs, unless they are the user's.
    fn metadata<'a>(&mut self, fields: &mut Decoder<'a>) -> Option<&'a [u8]> {
        let (name, metadata) = (fields.counted()?, fields.counted()?);
        if name != USERS_METADATA.as_bytes() {
            return Some(metadata);
        }
        let text = |bytes| String::from_utf8_lossy(bytes).replace(char::is_control, "\u{FFFD}");
        let named = pairs(metadata)
            .map(|(key, value)| (text(key), text(value)))
            .filter(|it| is_name(&it.0));
        self.ready
            .extend(named.map(|(key, value)| Record::Metadata(key, value)));
        Some(&[])
    }

    fn message(&mut self, fields: &mut Decoder) -> Option<()> {
        let (channel, sequence) = (fields.u16()?, fields.u32()?);
        let (logged, _published) = (fields.u64()?, fields.u64()?);
        let Some(parse) = self.channels.get(&channel)? else {
            return self
                .bag
                .read(channel, logged, fields.rest(), &mut self.ready);
        };
        let message = Some(fields.rest()).filter(|bytes| bytes.len() <= MAX_MESSAGE_BYTES)?;
        match (parse(&mut Decoder::message(message)?)?, &mut self.order) {
            (Some(record), Some(order)) => order.add(sequence, record, &mut self.ready),
            (record, _) => self.ready.extend(record),
        }
        Some(())
    }
}

fn pairs(metadata: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut fields = Decoder::record(metadata);
    std::iter::from_fn(move || fields.counted().zip(fields.counted()))
}

/// 0 if `metadata` states none.
fn version(metadata: &[u8]) -> Result<u32> {
    let Some((_, value)) = pairs(metadata).find(|(key, _)| *key == VERSION_KEY.as_bytes()) else {
        return Ok(0);
    };
    match str::from_utf8(value)
        .ok()
        .and_then(|text| text.parse().ok())
    {
        None => Err(damaged("its version is no number")),
        Some(version @ ..=FORMAT_VERSION) => Ok(version),
        Some(version) => Err(bad_file(format!(
            "the recording has format version {version}, and this release reads up to \
             {FORMAT_VERSION}; update the library"
        ))),
    }
}
