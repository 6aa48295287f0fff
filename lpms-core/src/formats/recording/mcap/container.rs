//! MCAP's own structure: messages in the order of their times, in compressed chunks, with an index.
//!
//! The `mcap` crate's writer compresses only with codecs in C, so this lays out its records.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, Write};
use std::ops::RangeFrom;

use binrw::BinWrite;
use mcap::records::{self, op};

use super::ros::Schema;
use super::{FORMAT_VERSION, MAGIC, VERSION_KEY};

/// A chunk is cut when twice this much waits, and more for each channel.
const CHUNK_BYTES: usize = 256 << 10;
const CHANNEL_BYTES: usize = 32 << 10;
const COMPRESSION: &str = "lz4";

pub(super) type Pairs = BTreeMap<String, String>;

struct Waiting {
    /// What it is sorted by, in ns.
    order: u64,
    header: records::MessageHeader,
    data: Vec<u8>,
}

pub(super) struct Container<W> {
    /// `None` after a failure. A footer behind half a record would turn a file that is cut off, and
    /// loads, into a damaged one.
    file: Option<W>,
    position: u64,
    checksum: crc32fast::Hasher,
    waiting: Vec<Waiting>,
    waiting_bytes: usize,
    /// The last in order of those that waited at the previous flush.
    horizon: Option<u64>,
    schemas: Vec<&'static str>,
    /// Those of the library's own types, whose messages are numbered together for [`order`](super::order).
    own_channels: BTreeSet<u16>,
    own_messages: RangeFrom<u64>,
    /// The records of the summary so far, by their type.
    summary: BTreeMap<u8, Vec<u8>>,
    statistics: records::Statistics,
}

impl<W: Write> Container<W> {
    pub(super) fn new(file: W) -> io::Result<Self> {
        let mut container = Self {
            file: Some(file),
            position: 0,
            checksum: crc32fast::Hasher::new(),
            waiting: Vec::new(),
            waiting_bytes: 0,
            horizon: None,
            schemas: Vec::new(),
            own_channels: BTreeSet::new(),
            own_messages: 0..,
            summary: BTreeMap::new(),
            statistics: records::Statistics::default(),
        };
        let header = records::Header {
            profile: "ros2".into(),
            library: format!("lpms {}", crate::VERSION),
        };
        container.write(&[MAGIC, &record(op::HEADER, &header, &[])].concat())?;
        container.add_metadata("lpms", version())?;
        Ok(container)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut file = self.file.take().ok_or(io::ErrorKind::BrokenPipe)?;
        file.write_all(bytes)?;
        self.file = Some(file);
        self.checksum.update(bytes);
        self.position += bytes.len() as u64;
        Ok(())
    }

    fn summarise(&mut self, record: Vec<u8>) {
        self.summary.entry(record[0]).or_default().extend(record);
    }

    /// For what the summary repeats.
    fn declare(&mut self, record: Vec<u8>) -> io::Result<()> {
        self.write(&record).map(|()| self.summarise(record))
    }

    pub(super) fn add_metadata(&mut self, name: &str, metadata: Pairs) -> io::Result<()> {
        let (name, offset) = (name.to_owned(), self.position);
        self.write(&record(
            op::METADATA,
            &records::Metadata {
                name: name.clone(),
                metadata,
            },
            &[],
        ))?;
        let index = records::MetadataIndex {
            offset,
            length: self.position - offset,
            name,
        };
        self.summarise(record(op::METADATA_INDEX, &index, &[]));
        self.statistics.metadata_count += 1;
        Ok(())
    }

    pub(super) fn add_channel(&mut self, topic: String, schema: &Schema) -> io::Result<u16> {
        let known = self.schemas.iter().position(|&name| name == schema.name);
        let schema_id = known.unwrap_or(self.schemas.len()) as u16 + 1;
        if known.is_none() {
            self.schemas.push(schema.name);
            let header = records::SchemaHeader {
                id: schema_id,
                name: schema.name.into(),
                encoding: "ros2msg".into(),
            };
            let text = schema.definition();
            let counted = [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
            self.declare(record(op::SCHEMA, &header, &counted))?;
        }
        let id = u16::try_from(self.statistics.channel_count + 1)
            .map_err(|_| io::Error::other("there are too many sensors"))?;
        (self.statistics.schema_count, self.statistics.channel_count) =
            (self.schemas.len() as u16, id.into());
        self.own_channels
            .extend(schema.name.starts_with("lpms_msgs/").then_some(id));
        let mut metadata = version();
        // The ros2 profile requires the key; empty means the defaults.
        metadata.insert("offered_qos_profiles".into(), String::new());
        let channel = records::Channel {
            id,
            schema_id,
            topic,
            message_encoding: "cdr".into(),
            metadata,
        };
        self.declare(record(op::CHANNEL, &channel, &[]))
            .map(|()| id)
    }

    /// `stamp` is in ns. Messages of the same `order` stay in the order of their coming.
    pub(super) fn add_message(
        &mut self,
        channel_id: u16,
        order: u64,
        stamp: u64,
        data: &[u8],
    ) -> io::Result<()> {
        let count = self
            .statistics
            .channel_message_counts
            .entry(channel_id)
            .or_default();
        *count += 1;
        let header = records::MessageHeader {
            channel_id,
            sequence: match self.own_channels.contains(&channel_id) {
                true => self.own_messages.next().unwrap_or_default() as u32,
                false => *count as u32,
            },
            log_time: stamp,
            publish_time: stamp,
        };
        self.waiting.push(Waiting {
            order,
            header,
            data: data.to_vec(),
        });
        self.waiting_bytes += data.len();
        if self.waiting_bytes
            > 2 * CHUNK_BYTES + CHANNEL_BYTES * self.statistics.channel_count as usize
        {
            self.write_chunk(|waiting| waiting.len().div_ceil(2))?;
        }
        Ok(())
    }

    /// The channel of each message that is not yet in the file.
    pub(super) fn waiting(&self) -> impl Iterator<Item = u16> {
        self.waiting.iter().map(|message| message.header.channel_id)
    }

    /// Writes what has waited since the previous flush. The rest waits for a slower sensor to catch up.
    pub(super) fn flush(&mut self) -> io::Result<()> {
        let horizon = std::mem::replace(
            &mut self.horizon,
            self.waiting.iter().map(|it| it.order).max(),
        );
        self.write_chunk(|waiting| waiting.partition_point(|it| Some(it.order) <= horizon))?;
        self.file.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.flush()
    }

    /// `count` says how many of the waiting messages, once they are in order.
    fn write_chunk(&mut self, count: impl FnOnce(&[Waiting]) -> usize) -> io::Result<()> {
        self.waiting.sort_by_key(|message| message.order);
        let (mut plain, mut indexes) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        let (mut start, mut end) = (u64::MAX, 0);
        for Waiting { header, data, .. } in self.waiting.drain(..count(&self.waiting)) {
            let entry = records::MessageIndexEntry {
                log_time: header.log_time,
                offset: plain.len() as u64,
            };
            indexes.entry(header.channel_id).or_default().push(entry);
            (start, end) = (start.min(header.log_time), end.max(header.log_time));
            append(&mut plain, op::MESSAGE, &header, &data);
            self.waiting_bytes -= data.len();
            self.statistics.message_count += 1;
        }
        if plain.is_empty() {
            return Ok(());
        }
        let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
        encoder.write_all(&plain)?;
        let packed = encoder.finish()?;
        let header = records::ChunkHeader {
            message_start_time: start,
            message_end_time: end,
            uncompressed_size: plain.len() as u64,
            uncompressed_crc: crc32fast::hash(&plain),
            compression: COMPRESSION.into(),
            compressed_size: packed.len() as u64,
        };
        let mut bytes = record(op::CHUNK, &header, &packed);
        let (chunk_length, mut message_index_offsets) = (bytes.len() as u64, BTreeMap::new());
        for (channel_id, records) in indexes {
            message_index_offsets.insert(channel_id, self.position + bytes.len() as u64);
            append(
                &mut bytes,
                op::MESSAGE_INDEX,
                &records::MessageIndex {
                    channel_id,
                    records,
                },
                &[],
            );
        }
        let index = records::ChunkIndex {
            message_start_time: start,
            message_end_time: end,
            chunk_start_offset: self.position,
            chunk_length,
            message_index_offsets,
            message_index_length: bytes.len() as u64 - chunk_length,
            compression: header.compression,
            compressed_size: header.compressed_size,
            uncompressed_size: header.uncompressed_size,
        };
        self.summarise(record(op::CHUNK_INDEX, &index, &[]));
        let totals = &mut self.statistics;
        totals.chunk_count += 1;
        if totals.chunk_count == 1 || start < totals.message_start_time {
            totals.message_start_time = start;
        }
        totals.message_end_time = totals.message_end_time.max(end);
        self.write(&bytes)
    }

    pub(super) fn finish(&mut self) -> io::Result<()> {
        self.write_chunk(<[_]>::len)?;
        let data_section_crc = self.checksum.clone().finalize();
        self.write(&record(
            op::DATA_END,
            &records::DataEnd { data_section_crc },
            &[],
        ))?;
        self.summarise(record(op::STATISTICS, &self.statistics, &[]));
        let mut bytes = Vec::from_iter(std::mem::take(&mut self.summary).into_values().flatten());
        let footer = records::Footer {
            summary_start: self.position,
            summary_offset_start: 0,
            summary_crc: 0,
        };
        append(&mut bytes, op::FOOTER, &footer, &[]);
        // The checksum is the footer's last field, and covers all before it.
        bytes.truncate(bytes.len() - 4);
        let checksum = crc32fast::hash(&bytes).to_le_bytes();
        self.write(&[&bytes, &checksum[..], MAGIC].concat())?;
        self.flush()
    }
}

fn version() -> Pairs {
    [(VERSION_KEY.into(), FORMAT_VERSION.to_string())].into()
}

fn record(opcode: u8, fields: &impl for<'a> BinWrite<Args<'a> = ()>, tail: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    append(&mut bytes, opcode, fields, tail);
    bytes
}

fn append(
    bytes: &mut Vec<u8>,
    opcode: u8,
    fields: &impl for<'a> BinWrite<Args<'a> = ()>,
    tail: &[u8],
) {
    bytes.extend([opcode, 0, 0, 0, 0, 0, 0, 0, 0]);
    let start = bytes.len();
    let mut cursor = Cursor::new(&mut *bytes);
    cursor.set_position(start as u64);
    fields
        .write_le(&mut cursor)
        .expect("memory takes any record");
    bytes.extend_from_slice(tail);
    let length = (bytes.len() - start) as u64;
    bytes[start - 8..start].copy_from_slice(&length.to_le_bytes());
}
