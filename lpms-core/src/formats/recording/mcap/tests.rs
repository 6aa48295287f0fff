use std::io::Cursor;

use mcap::{MessageStream, WriteOptions};

use super::{MAGIC, McapReader, McapWriter, VERSION_KEY};
use crate::formats::recording::source::Records;
use crate::formats::recording::writer::Writer;
use crate::settings::Value;
use crate::types::record::{Origin, Record};
use crate::{
    Basis, Correction, ErrorKind, Event, EventKind, Fields, Flags, Frames, Info, Result, Sample,
};

/// Random bits, so NaNs with payloads too.
fn sample(seed: u64) -> Sample {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut sample = Sample::EMPTY;
    [sample.time, sample.host_time, sample.arrival_time] =
        [(); 3].map(|()| f64::from_bits(random.u64(..)));
    (sample.sensor_id, sample.lost) = (7, random.u32(..));
    sample.flags = Flags::from_bits_truncate(random.u32(..));
    sample.source = random.u32(..);
    sample.fields = Fields::from_bits_truncate(random.u32(..));
    for value in sample.outputs_mut().into_iter().flatten() {
        *value = f32::from_bits(random.u32(..));
    }
    sample
}

fn records(samples: u64) -> Vec<Record> {
    let mut info = Info {
        address: "COM3".into(),
        generation: 2,
        model: "LPMS-B2".into(),
        firmware: "2.2.2".into(),
        serial_number: "µ7".into(),
        sensor_id: 1,
        baud: 921_600,
        rate: 400.0,
        fields: Fields::all(),
        outputs: 0x26_1C00,
        bits: 16,
        calibrated: true,
        name: "left_shank".into(),
        frames: Frames::parse("mount=0.1,-90,3&frame=ned").unwrap(),
        ..Info::default()
    };
    info.conventions.turn_heading = Correction {
        applied: true,
        basis: Basis::User,
    };
    let values = [
        Value::Switch(true),
        Value::Number(0.1),
        Value::Numbers(vec![1.0 / 3.0]),
        Value::Text("on".into()),
        Value::Words(vec!["acc".into(), String::new()]),
    ];
    let settings = values.map(|value| ("name".into(), value)).into();
    let event = Event {
        kind: EventKind::Rebooted,
        host_time: 1.5e9,
        message: "a\nb".into(),
    };
    let origin = Origin {
        source: 5,
        sensor_id: 7,
    };
    let mut records = vec![
        Record::Metadata("subject".into(), "07 µ".into()),
        Record::Sensor(origin, Box::new(info), settings),
    ];
    records.extend((0..samples).map(sample).map(Record::Sample));
    records.push(Record::Event(origin, event));
    records
}

fn write(records: &[Record]) -> Vec<u8> {
    write_as(records, false)
}

fn write_as(records: &[Record], is_live: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = McapWriter::new(&mut bytes, Vec::new()).unwrap();
    for record in records {
        writer.record(record).unwrap();
        if is_live {
            writer.flush().unwrap();
        }
    }
    writer.finish().unwrap();
    drop(writer);
    bytes
}

/// Text that differs wherever a bit does.
fn exact(record: &Record) -> String {
    let Record::Sample(mut sample) = *record else {
        return format!("{record:?}");
    };
    let head = sample.to_row().map(f64::to_bits);
    let outputs = sample.outputs_mut().into_iter().flatten();
    format!(
        "{:?}",
        (
            &head[..6],
            &head[41..],
            Vec::from_iter(outputs.map(|value| value.to_bits()))
        )
    )
}

fn read(bytes: &[u8]) -> Result<Vec<String>> {
    let mut reader = McapReader::open(Cursor::new(bytes), bytes.len() as u64)?;
    std::iter::from_fn(|| reader.next_record().transpose())
        .map(|record| Ok(exact(&record?)))
        .collect()
}

fn complaint(bytes: &[u8]) -> String {
    let error = read(bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadFile);
    error.to_string()
}

/// Each record's place, from its opcode to its end.
fn mcap_records(bytes: &[u8]) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut start = MAGIC.len();
    std::iter::from_fn(move || {
        let length = u64::from_le_bytes(*bytes.get(start + 1..)?.first_chunk()?);
        let end = start + 9 + length as usize;
        Some(std::mem::replace(&mut start, end)..end)
    })
}

/// The messages, as the `mcap` crate reads them once the chunks are unpacked.
fn messages(bytes: &[u8]) -> Vec<mcap::Message<'static>> {
    let mut plain = MAGIC.to_vec();
    for record in mcap_records(bytes).map(|place| &bytes[place]) {
        match mcap::parse_record(record[0], &record[9..]).unwrap() {
            mcap::records::Record::Chunk { data, .. } => {
                std::io::copy(
                    &mut lz4_flex::frame::FrameDecoder::new(&data[..]),
                    &mut plain,
                )
                .unwrap();
            }
            mcap::records::Record::DataEnd(_) => break,
            _ => plain.extend(record),
        }
    }
    let lenient = mcap::read::Options::IgnoreEndMagic.into();
    MessageStream::new_with_options(&plain, lenient)
        .unwrap()
        .map(Result::unwrap)
        .collect()
}

/// As another tool saves it: in chunks, with the messages that `edit` keeps.
fn resave(bytes: &[u8], edit: impl Fn(&mut mcap::Message) -> bool) -> Vec<u8> {
    let options = WriteOptions::new().chunk_size(Some(2000));
    let mut writer = options.create(Cursor::new(Vec::new())).unwrap();
    for mut message in messages(bytes) {
        if edit(&mut message) {
            writer.write(&message).unwrap();
        }
    }
    writer.finish().unwrap();
    writer.into_inner().into_inner()
}

#[test]
fn every_bit_of_every_entry_comes_back() {
    let records = records(2000);
    assert!(read(&write(&records)).unwrap() == Vec::from_iter(records.iter().map(exact)));
    assert_eq!(read(&write(&[])).unwrap(), [""; 0]);
}

#[test]
fn a_file_cut_at_any_byte_gives_its_whole_records() {
    let timed = |index| {
        let mut sample = sample(index);
        sample.host_time = index as f64;
        Record::Sample(sample)
    };
    let bytes = write_as(&Vec::from_iter((0..3).map(timed)), true);
    let whole = read(&bytes).unwrap();
    let chunks =
        mcap_records(&bytes).filter(|record| bytes[record.start] == mcap::records::op::CHUNK);
    let ends = Vec::from_iter(chunks.map(|record| record.end));
    assert_eq!(ends.len(), 3);
    for cut in MAGIC.len()..bytes.len() {
        let count = ends.partition_point(|&end| end <= cut);
        assert_eq!(read(&bytes[..cut]).unwrap(), whole[..count], "cut at {cut}");
    }
    let after_power_cut = [&bytes[..ends[2] - 20], &[0; 100_000]].concat();
    assert_eq!(read(&after_power_cut).unwrap(), whole[..2]);
}

#[test]
fn a_sensor_that_lags_is_sorted_in_and_read_back_in_its_place() {
    let timed = |index: u32| {
        let mut sample = Sample::EMPTY;
        sample.sensor_id = index % 2;
        sample.host_time = 9.0 + f64::from(index) / 100.0 - f64::from(index % 2) * 0.125;
        Record::Sample(sample)
    };
    let records = Vec::from_iter((0..20_000).map(timed));
    let bytes = write(&records);
    let mut stamps = Vec::new();
    for record in mcap_records(&bytes).filter(|it| bytes[it.start] == mcap::records::op::CHUNK) {
        let times = &bytes[record.start + 9..][..16];
        stamps.extend(times.as_chunks().0.iter().copied().map(u64::from_le_bytes));
    }
    assert!(stamps.len() > 10 && stamps.is_sorted());
    assert!(messages(&bytes).is_sorted_by_key(|message| message.log_time));
    assert!(read(&bytes).unwrap() == Vec::from_iter(records.iter().map(exact)));
    let one = resave(&bytes, |message| message.channel.topic.contains("lpms_1"));
    assert!(read(&one).unwrap() == Vec::from_iter(records.iter().skip(1).step_by(2).map(exact)));
}

#[test]
fn a_flipped_bit_never_changes_what_is_read() {
    let plain = write(&records(2));
    let whole = read(&plain).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let mut bytes = plain.clone();
        let at = random.usize(..bytes.len());
        bytes[at] ^= 1 << random.u8(..8);
        match read(&bytes) {
            Ok(records) => assert_eq!(records, whole, "byte {at}"),
            Err(error) => assert_eq!(error.kind(), ErrorKind::BadFile),
        }
    }
}

#[test]
fn a_wrong_length_is_refused() {
    let plain = write(&records(2));
    for file in [resave(&plain, |_| true), plain] {
        for record in mcap_records(&file).take(2) {
            for length in [0, 1 << 20, 1 << 40, u64::MAX] {
                let mut bytes = file.clone();
                bytes[record.start + 1..][..8].copy_from_slice(&length.to_le_bytes());
                assert!(complaint(&bytes).contains("damaged"), "{record:?} {length}");
            }
        }
    }
}

#[test]
fn a_file_in_chunks_with_longer_messages_reads_alike() {
    let bytes = write(&records(20));
    let later = resave(&bytes, |message| {
        message.data.to_mut().extend([1; 8]);
        true
    });
    assert_eq!(read(&later).unwrap(), read(&bytes).unwrap()[1..]);
}

#[test]
fn a_later_version_and_a_foreign_file_are_named() {
    let bytes = write(&records(2));
    let later = resave(&bytes, |message| {
        let channel = std::sync::Arc::make_mut(&mut message.channel);
        channel.metadata.insert(VERSION_KEY.into(), "3".into());
        true
    });
    assert!(complaint(&later).contains("format version 3"));
    let foreign = resave(&bytes, |message| {
        let schema = std::sync::Arc::make_mut(&mut message.channel)
            .schema
            .as_mut()
            .unwrap();
        std::sync::Arc::make_mut(schema).name.push('2');
        true
    });
    assert!(complaint(&foreign).contains("lpms_msgs/msg/Sample"));
}

#[test]
fn without_host_time_stamps_follow_the_sensor_and_never_step_back() {
    let records = [5.0, 5.5, 0.0, 1.0, f64::NAN].map(|time| {
        let mut sample = Sample::EMPTY;
        sample.time = time;
        Record::Sample(sample)
    });
    let stamps: Vec<_> = messages(&write(&records))
        .into_iter()
        .step_by(2)
        .map(|message| message.log_time / 1_000_000)
        .collect();
    assert_eq!(stamps, [5000, 5500, 5510, 6510, 6520]);
}
