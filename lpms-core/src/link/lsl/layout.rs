//! How a sensor appears as a stream. Other releases read it, so it may only be added to.

use super::Element;
use crate::formats::recording::mcap::{decode_info, encode_info};
use crate::{Error, ErrorKind, Fields, Flags, Info, Result, Sample};

/// Begins the source id of each sensor's stream.
pub(crate) const SOURCE: &str = "lpms/";
/// The channels after the outputs. `index` counts the samples, with those that were lost.
pub(crate) const TAIL: [(&str, &str); 3] = [("time", "s"), ("index", ""), ("flags", "")];
/// The element of the description that holds the sensor's [`Info`].
const INFO: &str = "lpms_info";
/// Far above any sensor's, and low enough for the buffers that liblsl sizes by them.
const MAX_CHANNELS: usize = 256;
const MAX_RATE: f64 = 10_000.0;

/// It stays the same across restarts, which lets other programs resume.
pub(crate) fn source_id(name: &str, info: &Info) -> String {
    format!("{SOURCE}{}/{}/{name}", info.model, info.serial_number)
}

pub(crate) fn describe(info: &Info) -> Element {
    let digits = encode_info(info)
        .into_iter()
        .map(|byte| format!("{byte:02x}"));
    Element::Value(INFO, digits.collect())
}

/// Replaces `row` with the channels of a stream that has `fields`.
pub(crate) fn put(row: &mut Vec<f64>, fields: Fields, sample: &Sample, index: u64) {
    let outputs = Fields::all().iter().zip(sample.outputs());
    let present = outputs.filter(|(field, _)| fields.contains(*field));
    row.clear();
    row.extend(present.flat_map(|it| it.1).map(|&value| f64::from(value)));
    row.extend([sample.time, index as f64, sample.flags.bits().into()]);
}

/// The sample and its index, if that is one.
pub(crate) fn take(row: &[f64], info: &Info) -> Option<(Sample, u64)> {
    let (values, &[time, index, flags]) = row.split_last_chunk()?;
    let mut sample = Sample::EMPTY;
    let outputs = Fields::all().iter().zip(sample.outputs_mut());
    let present = outputs.filter(|(field, _)| info.fields.contains(*field));
    for (slot, &value) in present.flat_map(|it| it.1).zip(values) {
        *slot = value as f32;
    }
    (sample.time, sample.sensor_id) = (time, info.sensor_id);
    sample.flags = Flags::from_bits_truncate(flags as u32);
    sample.complete();
    (index as u64 as f64 == index).then_some((sample, index as u64))
}

/// What liblsl says of a stream. Anyone on the network can write it.
#[derive(Debug, Default)]
pub(crate) struct Header {
    pub(crate) name: String,
    pub(crate) host: String,
    /// New each time that the stream is offered.
    pub(crate) uid: String,
    pub(crate) source_id: String,
    pub(crate) channels: usize,
    kind: String,
    format: String,
    rate: f64,
    info: String,
}

impl Header {
    pub(crate) fn parse(xml: &str) -> Self {
        let Ok(document) = roxmltree::Document::parse(xml) else {
            return Self::default();
        };
        let text = |name: &str| {
            let node = document.descendants().find(|node| node.has_tag_name(name));
            let text = node.and_then(|node| node.text()).unwrap_or_default();
            text.replace(char::is_control, "\u{FFFD}")
        };
        Self {
            name: text("name"),
            host: text("hostname"),
            uid: text("uid"),
            source_id: text("source_id"),
            channels: text("channel_count").parse().unwrap_or(0),
            kind: text("type"),
            format: text("channel_format"),
            rate: text("nominal_srate").parse().unwrap_or(f64::NAN),
            info: text(INFO),
        }
    }

    /// Fails unless it is safe to connect to.
    pub(crate) fn check(&self) -> Result<()> {
        if !self.source_id.starts_with(SOURCE) {
            let message = format!(
                "the stream of type `{}` on {} is no sensor that lpms publishes",
                self.kind, self.host
            );
            return Err(Error::new(ErrorKind::NotLpms, message));
        }
        let is_sane = self.format == "double64"
            && self.channels <= MAX_CHANNELS
            && (0.0..=MAX_RATE).contains(&self.rate);
        is_sane
            .then_some(())
            .ok_or_else(|| self.damaged("its format is not a sensor's"))
    }

    /// From the whole description.
    pub(crate) fn info(&self) -> Result<Info> {
        let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
        let bytes: Option<Vec<u8>> = self.info.as_bytes().chunks(2).map(byte).collect();
        let info = bytes.as_deref().and_then(decode_info);
        let info = info.ok_or_else(|| self.damaged("it does not describe its sensor"))?;
        let mut row = Vec::new();
        put(&mut row, info.fields, &Sample::EMPTY, 0);
        match row.len() == self.channels {
            true => Ok(info),
            false => Err(self.damaged("its channels do not fit its description")),
        }
    }

    fn damaged(&self, fault: &str) -> Error {
        let message = format!(
            "the stream on {} is damaged, or from a later lpms: {fault}",
            self.host
        );
        Error::new(ErrorKind::Protocol, message)
    }
}
