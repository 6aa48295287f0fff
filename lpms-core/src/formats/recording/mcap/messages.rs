//! The library's own messages. Their layouts are frozen: a field may only be added at the end,
//! and is read with [`Decoder::added`].

use super::cdr::{Decoder, Encoder};
use super::ros::Schema;
use crate::settings::Value;
use crate::types::query::is_name;
use crate::types::record::{Origin, Record, Setting};
use crate::{
    Basis, Conventions, Correction, Event, EventKind, Fields, Fix, Flags, Frames, Info, Marker,
    Sample,
};

pub(super) const SAMPLE: Schema = Schema {
    name: "lpms_msgs/msg/Sample",
    fields: "\
float64 time  # s on the sensor's clock
float64 host_time  # Unix s
float64 arrival_time  # Unix s
uint32 sensor_id
uint32 fields  # one bit for each output below; an absent one is NaN
uint32 lost
float32[3] gyr  # rad/s
float32[3] acc  # m/s^2
float32[3] mag  # uT
float32[3] gyr_raw
float32[3] acc_raw
float32[3] mag_raw
float32[4] quat  # w, x, y, z; turns sensor vectors into east-north-up, or as the info's frames say
float32[3] euler  # roll, pitch, yaw in rad
float32[3] lin_acc  # m/s^2
float32[3] ang_vel  # rad/s
float32 pressure  # Pa
float32 altitude  # m
float32 temperature  # degC
float32 heave  # m
uint32 source  # the place of the sensor in its group
uint32 flags  # 1: acc is clipped, 2: gyr is clipped, 4: mag is disturbed
",
    uses: &[],
};

pub(super) const EVENT: Schema = Schema {
    name: "lpms_msgs/msg/Event",
    fields: "uint32 sensor_id\nstring kind\nfloat64 host_time\nstring message\nuint32 source\n",
    uses: &[],
};

pub(super) const FIX: Schema = Schema {
    name: "lpms_msgs/msg/Fix",
    fields: "\
uint32 sensor_id
uint32 source
float64 time  # s on the sensor's clock
float64 host_time  # Unix s
float64 utc  # Unix s; this and the others are NaN where they are not known
float64 latitude  # deg
float64 longitude  # deg
float64 height  # m above the ellipsoid
float64 altitude  # m above sea level
float64[3] velocity  # east, north, up in m/s
float64 horizontal_accuracy  # m
float64 vertical_accuracy  # m
float64 speed_accuracy  # m/s
float64 satellites
float64 fix_type  # 0 none, 1 dead reckoning, 2 2D, 3 3D, 4 combined, 5 time only
float64 rtk  # 0 none, 1 float, 2 fixed
",
    uses: &[],
};

pub(super) const MARKER: Schema = Schema {
    name: "lpms_msgs/msg/Marker",
    fields: "float64 host_time\nstring text\n",
    uses: &[],
};

pub(super) const INFO: Schema = Schema {
    name: "lpms_msgs/msg/Info",
    fields: "\
uint32 sensor_id  # as in this file's samples
uint32 bus_id
string address
uint8 generation
string model
string firmware
string serial_number
uint32 baud
float64 rate  # Hz
uint32 fields
uint32 outputs
uint8 bits
bool calibrated
lpms_msgs/Correction[] conventions
lpms_msgs/Setting[] settings  # empty where they were not read
uint32 source
string name
string frames  # as in an address, such as mount=0,0,90&frame=ned
",
    uses: &[
        Schema {
            name: "lpms_msgs/msg/Correction",
            fields: "string name\nbool applied\nstring basis\n",
            uses: &[],
        },
        Schema {
            name: "lpms_msgs/msg/Setting",
            fields: "\
string name
string kind  # switch, number, numbers, text or words
float64[] numbers
string[] words
",
            uses: &[],
        },
    ],
};

pub(super) fn put_sample(out: &mut Encoder, mut sample: Sample) {
    out.f64(sample.time)
        .f64(sample.host_time)
        .f64(sample.arrival_time)
        .u32(sample.sensor_id)
        .u32(sample.fields.bits())
        .u32(sample.lost);
    for value in sample.outputs_mut().into_iter().flatten() {
        out.f32(*value);
    }
    out.u32(sample.source).u32(sample.flags.bits());
}

pub(super) fn put_event(out: &mut Encoder, origin: Origin, event: &Event) {
    out.u32(origin.sensor_id)
        .text(event.kind.name())
        .f64(event.host_time)
        .text(&event.message)
        .u32(origin.source);
}

pub(super) fn put_fix(out: &mut Encoder, origin: Origin, fix: &Fix) {
    fix.to_row()
        .into_iter()
        .fold(out.u32(origin.sensor_id).u32(origin.source), Encoder::f64);
}

pub(super) fn put_info(out: &mut Encoder, origin: Origin, info: &Info, settings: &[Setting]) {
    let conventions: Vec<_> = info.conventions.named().collect();
    out.u32(origin.sensor_id)
        .u32(info.sensor_id)
        .text(&info.address)
        .u8(info.generation)
        .text(&info.model)
        .text(&info.firmware)
        .text(&info.serial_number)
        .u32(info.baud)
        .f64(info.rate)
        .u32(info.fields.bits())
        .u32(info.outputs)
        .u8(info.bits)
        .u8(info.calibrated.into())
        .list(&conventions, |out, (name, correction)| {
            out.text(name)
                .u8(correction.applied.into())
                .text(correction.basis.name())
        })
        .list(settings, put_setting)
        .u32(origin.source)
        .text(&info.name)
        .text(&info.frames.to_string());
}

/// A description by itself, as one message.
pub(crate) fn encode_info(info: &Info) -> Vec<u8> {
    let mut out = Encoder::default();
    put_info(out.begin(), Origin::alone(info.sensor_id), info, &[]);
    out.bytes().to_vec()
}

pub(crate) fn decode_info(message: &[u8]) -> Option<Info> {
    match info(&mut Decoder::message(message)?)?? {
        Record::Sensor(_, info, _) => Some(*info),
        _ => None,
    }
}

fn put_setting<'a>(out: &'a mut Encoder, (name, value): &Setting) -> &'a mut Encoder {
    let (kind, words) = match value {
        Value::Switch(_) => ("switch", &[][..]),
        Value::Number(_) => ("number", &[][..]),
        Value::Numbers(_) => ("numbers", &[][..]),
        Value::Text(text) => ("text", std::slice::from_ref(text)),
        Value::Words(words) => ("words", &words[..]),
    };
    out.text(name)
        .text(kind)
        .list(value.as_numbers().unwrap_or_default(), |out, x| out.f64(*x))
        .list(words, |out, word| out.text(word))
}

/// Reads one type of message. `None` if it is malformed, and `Some(None)` if only a later release
/// knows what it says.
pub(super) type Parser = fn(&mut Decoder) -> Option<Option<Record>>;

pub(super) fn parser_for(schema_name: &[u8]) -> Option<Parser> {
    let parsers: [(_, Parser); _] = [
        (SAMPLE, sample),
        (EVENT, event),
        (FIX, fix),
        (INFO, info),
        (MARKER, marker),
    ];
    parsers
        .into_iter()
        .find_map(|(schema, parser)| (schema.name.as_bytes() == schema_name).then_some(parser))
}

fn sample(fields: &mut Decoder) -> Option<Option<Record>> {
    let mut sample = Sample::EMPTY;
    sample.time = fields.f64()?;
    sample.host_time = fields.f64()?;
    sample.arrival_time = fields.f64()?;
    sample.sensor_id = fields.u32()?;
    sample.fields = Fields::from_bits_truncate(fields.u32()?);
    sample.lost = fields.u32()?;
    for value in sample.outputs_mut().into_iter().flatten() {
        *value = fields.f32()?;
    }
    sample.source = fields.added(Decoder::u32)?;
    let flags = fields.added(|fields| fields.u32().map(Some))?;
    sample.flags = flags.map_or(Flags::UNJUDGED, Flags::from_bits_truncate);
    Some(Some(Record::Sample(sample)))
}

fn fix(fields: &mut Decoder) -> Option<Option<Record>> {
    let (sensor_id, source, mut row) = (fields.u32()?, fields.u32()?, [0.0; _]);
    for number in &mut row {
        *number = fields.f64()?;
    }
    Some(Some(Record::Fix(
        Origin { source, sensor_id },
        Fix::from_row(row),
    )))
}

fn marker(fields: &mut Decoder) -> Option<Option<Record>> {
    let (host_time, text) = (fields.f64()?, label(fields)?);
    Some(Some(Record::Marker(Marker { host_time, text })))
}

fn event(fields: &mut Decoder) -> Option<Option<Record>> {
    let (sensor_id, name) = (fields.u32()?, fields.text()?);
    let (host_time, message) = (fields.f64()?, fields.text()?);
    let source = fields.added(Decoder::u32)?;
    let kind = EventKind::ALL.iter().find(|kind| kind.name() == name);
    Some(kind.map(|&kind| {
        let event = Event {
            kind,
            host_time,
            message,
        };
        Record::Event(Origin { source, sensor_id }, event)
    }))
}

fn info(fields: &mut Decoder) -> Option<Option<Record>> {
    let sensor_id = fields.u32()?;
    let mut info = Info {
        sensor_id: fields.u32()?,
        address: label(fields)?,
        generation: fields.u8()?,
        model: label(fields)?,
        firmware: label(fields)?,
        serial_number: label(fields)?,
        baud: fields.u32()?,
        rate: fields.f64().filter(|rate| (0.0..=1e12).contains(rate))?,
        fields: Fields::from_bits_truncate(fields.u32()?),
        outputs: fields.u32()?,
        bits: fields.u8()?,
        calibrated: fields.u8()? != 0,
        conventions: conventions(fields)?,
        ..Info::default()
    };
    let settings = fields.list(setting)?.into_iter().flatten().collect();
    let source = fields.added(Decoder::u32)?;
    info.name = fields
        .added(Decoder::text)
        .filter(|name| name.is_empty() || is_name(name))?;
    info.frames = Frames::parse(&fields.added(Decoder::text)?).ok()?;
    let origin = Origin { source, sensor_id };
    Some(Some(Record::Sensor(origin, Box::new(info), settings)))
}

/// Text that programs show as they do a sensor's own, so it must not steer a terminal.
fn label(fields: &mut Decoder) -> Option<String> {
    Some(fields.text()?.replace(char::is_control, "\u{FFFD}"))
}

fn conventions(fields: &mut Decoder) -> Option<Conventions> {
    let mut conventions = Conventions::default();
    for _ in 0..fields.u32()? {
        let (name, applied, basis) = (fields.text()?, fields.u8()? != 0, fields.text()?);
        let basis = [Basis::Model, Basis::Data, Basis::User]
            .into_iter()
            .find(|known| known.name() == basis)
            .unwrap_or(Basis::Protocol);
        if let Some(index) = Conventions::NAMES.iter().position(|known| *known == name) {
            *conventions.corrections_mut()[index] = Correction { applied, basis };
        }
    }
    Some(conventions)
}

fn setting(fields: &mut Decoder) -> Option<Option<Setting>> {
    let (name, kind) = (fields.text()?, fields.text()?);
    let (numbers, mut words) = (fields.list(Decoder::f64)?, fields.list(Decoder::text)?);
    let value = match kind.as_str() {
        "switch" => Value::Switch(*numbers.first()? != 0.0),
        "number" => Value::Number(*numbers.first()?),
        "numbers" => Value::Numbers(numbers),
        "text" => Value::Text(words.pop()?),
        "words" => Value::Words(words),
        _ => return Some(None),
    };
    Some(Some((name, value)))
}
