//! Which sensor to simulate, read from `model?key=value&…`.

use std::time::Duration;

use super::broadcast;
use super::firmware;
use super::frame::Checksum;
use super::models::{self, Model, Parts, Port, Signs, Version};
use super::motion::Motion;
use super::person::{self, Worn};
use crate::types::query::Query;
use crate::{Error, ErrorKind, Result};

/// A model, the settings it was shipped with, how it moves and how it misbehaves.
#[derive(Clone, Debug)]
pub struct Config {
    pub(super) model: Model,
    pub(super) firmware: Version,
    pub(super) model_text: String,
    pub(super) serial: String,
    pub(super) baud: u32,
    pub(super) settings: Settings,
    pub(super) world: World,
    pub(super) variant: Variant,
    pub(super) habits: Habits,
}

/// What is in the sensor's flash at the start.
#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub id: u16,
    pub hertz: f64,
    pub outputs: Option<u32>,
    pub sixteen_bit: bool,
    pub radians: bool,
    pub filter: Option<u32>,
    pub streaming: bool,
    pub ascii: bool,
    pub can: broadcast::Shipped,
}

/// What the sensor measures, and how well.
#[derive(Clone, Debug)]
pub(super) struct World {
    pub motion: Motion,
    /// How it sits on the body that makes the motion: roll, pitch and yaw in degrees.
    pub placed: [f64; 3],
    pub noise: bool,
    pub distortion: bool,
    /// In rad/s, beyond what the stored rest bias removes.
    pub gyro_bias: [f64; 3],
    /// In µT, beyond what the stored calibration removes.
    pub hard_iron: [f64; 3],
    /// The share of the magnetometer's readings that are far off.
    pub wild: f64,
    pub seed: u64,
    pub uptime: f64,
    /// The Unix time at which the clock was zero, for sensors that share one motion.
    pub born: Option<f64>,
    pub drift_ppm: f64,
    /// In %.
    pub battery: f64,
    /// The records in the log of its flash.
    pub logged: u32,
}

/// Points on which real firmware varies, or is not known.
#[derive(Clone, Debug)]
pub(super) struct Variant {
    pub signs: Signs,
    pub north_on_minus_y: bool,
    pub lin_acc_negated: bool,
    pub lin_acc_in_world: bool,
    pub millisecond_tick: bool,
    pub checksum: Checksum,
    pub absent: Absent,
    pub precision_gyro_divisor: f32,
    pub barometer_scaled: bool,
    pub addressing: Addressing,
    pub obeys_timestamp_reset: bool,
    pub uart_at_once: bool,
    /// The first valid frame turns an ASCII stream binary, as on generation 1's RS-232 port.
    pub frame_ends_ascii: bool,
    pub has_bootloader: bool,
}

/// What generation 3 does with the output bits of hardware that it lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Absent {
    Cleared,
    Zeros,
    Skipped,
}

/// Which sensor ids in a request are obeyed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Addressing {
    Any,
    OwnOrZero,
    Own,
}

/// Ways of making a host's life hard.
#[derive(Clone, Debug)]
pub(super) struct Habits {
    pub deaf_in_stream: bool,
    pub silent_until_frame: bool,
    pub swallow: bool,
    pub drop_acks: bool,
    pub lose_first: bool,
    pub cut_frame: bool,
    pub nack_unsupported: bool,
    pub omit: Vec<u16>,
    pub limit_link: bool,
    pub piece_size: Option<usize>,
    pub echo: bool,
    pub corrupt_every: Option<u64>,
    pub skip_every: Option<u64>,
    pub can_lose_every: Option<u64>,
    pub can_repeat_every: Option<u64>,
}

impl Config {
    /// Reads what follows `sim:` in an address, such as `lpms-ig1?rate=250`. Empty text is an LPMS-CU2.
    pub fn parse(spec: &str) -> Result<Self> {
        let (model, options) = spec.split_once('?').unwrap_or((spec, ""));
        let mut query = Query::parse(options)?;
        let config = Self::from_query(model, &mut query)?;
        query.finish()?;
        Ok(config)
    }

    /// Takes the simulator's options from `query` and leaves the others.
    pub(crate) fn from_query(model: &str, query: &mut Query) -> Result<Self> {
        let is_worn = model.eq_ignore_ascii_case(person::MODEL);
        let worn = is_worn.then(|| Worn::take(query)).transpose()?;
        let mut model = models::find(if is_worn { "" } else { model })?;
        if let Some(fitted) = query.flag("barometer")? {
            model.parts.set(Parts::BAROMETER, fitted);
        }
        let firmware = take_firmware(&model, query)?;
        let world = World::take(query, worn)?;
        let config = Self {
            model,
            firmware,
            model_text: take_text(query, "model_text")?
                .unwrap_or_else(|| format!("LPMS-{}", model.label)),
            serial: take_text(query, "serial")?
                .unwrap_or_else(|| format!("2033374D{:016X}", world.seed)),
            baud: query
                .number("sensor_baud", 9600..=921_600)?
                .unwrap_or(model.baud),
            settings: Settings::take(&model, query)?,
            world,
            variant: Variant::take(&model, firmware, query)?,
            habits: Habits::take(&model, query)?,
        };
        firmware::check(&config).map_err(|problem| {
            let (major, minor, patch) = firmware;
            Error::new(ErrorKind::InvalidAddress, problem).about(format_args!(
                "{} with firmware {major}.{minor}.{patch}",
                model.name
            ))
        })?;
        Ok(config)
    }

    /// The model that is simulated.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The baud rate at which the sensor starts.
    pub fn baud(&self) -> u32 {
        self.baud
    }

    /// The bus id with which the sensor starts.
    pub(crate) fn sensor_id(&self) -> u16 {
        self.settings.id
    }

    /// The rate in Hz with which the sensor starts.
    pub(crate) fn rate(&self) -> impl std::fmt::Display {
        self.settings.hertz
    }

    /// Sets its clock for being switched on at the Unix time `now`, and gives how long ago that must
    /// count as having been.
    pub(crate) fn catch_up(&mut self, now: f64) -> Duration {
        let Some(age) = self.world.born.map(|born| (now - born).clamp(0.0, 1e8)) else {
            return Duration::ZERO;
        };
        // A whole number of any model's ticks.
        self.world.uptime = (age * 100.0).floor() / 100.0;
        Duration::from_secs_f64((age - self.world.uptime).max(0.0))
    }

    /// Makes `sensors` behave as they would on one RS-485 line.
    pub(crate) fn share_a_line(sensors: &mut [Self]) {
        if sensors.len() > 1 {
            let echoes = sensors.iter().any(|sensor| sensor.habits.echo);
            for (place, sensor) in sensors.iter_mut().enumerate() {
                // The echo is the adapter's, so there is one, and it comes before any reply.
                sensor.habits.echo = echoes && place == 0;
                sensor.variant.addressing = Addressing::Own;
            }
        }
    }

    pub(super) fn is_generation_1_before(&self, version: Version) -> bool {
        self.model.generation == 1 && self.firmware < version
    }

    /// Whether the host is on the port that the UART settings govern.
    pub(super) fn is_on_uart(&self) -> bool {
        matches!(self.model.port, Port::Uart | Port::Rs485)
    }

    pub(super) fn has(&self, part: Parts) -> bool {
        self.model.parts.contains(part)
    }
}

impl Settings {
    fn take(model: &Model, query: &mut Query) -> Result<Self> {
        let factory_id = u16::from(model.generation > 1);
        let starts = [("stream", true), ("command", false)];
        let formats = [("lpbus", false), ("ascii", true)];
        Ok(Self {
            id: query
                .number("sensor_id", 0..=u16::MAX)?
                .unwrap_or(factory_id),
            hertz: query.number("rate", 1.0..=1000.0)?.unwrap_or(100.0),
            outputs: query.take("outputs", "a mask such as 0x261C00", parse_mask)?,
            sixteen_bit: choose(query, "bits", &[("16", true), ("32", false)])?.unwrap_or(false),
            radians: choose(query, "angles", &[("deg", false), ("rad", true)])?
                .unwrap_or(model.generation < 3),
            filter: query.number("filter", 0..=4)?,
            streaming: choose(query, "start", &starts)?.unwrap_or(model.port != Port::Rs485),
            ascii: choose(query, "uart_format", &formats)?.unwrap_or(false),
            can: broadcast::Shipped::take(model.generation, query)?,
        })
    }
}

impl World {
    fn take(query: &mut Query, worn: Option<Worn>) -> Result<Self> {
        let motions = [
            ("tumble", Motion::Tumble),
            ("still", Motion::Still),
            ("level", Motion::Level),
            ("spin", Motion::Spin),
            ("shake", Motion::Shake),
            ("sphere", Motion::Sphere),
            ("faces", Motion::Faces),
            ("table", Motion::Table),
            ("nod", Motion::Nod),
            ("drive", Motion::Drive),
        ];
        Ok(Self {
            motion: match worn {
                Some(sensor) => Motion::Worn(sensor),
                None => choose(query, "motion", &motions)?.unwrap_or(Motion::Tumble),
            },
            born: query.number("born", 0.0..=1e10)?,
            placed: query
                .vector("placed", "three angles in degrees, such as 0,0,90", 360.0)?
                .unwrap_or_default(),
            noise: query.flag("noise")?.unwrap_or(true),
            distortion: query.flag("distortion")?.unwrap_or(true),
            gyro_bias: query
                .vector(
                    "gyro_bias",
                    "three rates of at most 1 rad/s, such as 0.02,-0.01,0",
                    1.0,
                )?
                .unwrap_or_default(),
            hard_iron: query
                .vector(
                    "hard_iron",
                    "three fields of at most 200 uT, such as 12,-7,20",
                    200.0,
                )?
                .unwrap_or_default(),
            wild: query.number("wild", 0.0..=1.0)?.unwrap_or(0.0),
            seed: query.number("seed", 0..=u64::MAX)?.unwrap_or(0),
            uptime: query.number("uptime", 0.0..=1e8)?.unwrap_or(0.0),
            drift_ppm: query.number("drift", -1e5..=1e5)?.unwrap_or(0.0),
            battery: query.number("battery", 0.0..=100.0)?.unwrap_or(87.5),
            logged: query.number("logged", 0..=400_000)?.unwrap_or(0),
        })
    }
}

impl Variant {
    fn take(model: &Model, firmware: Version, query: &mut Query) -> Result<Self> {
        let signs = [
            ("old", Signs::Old),
            ("new", Signs::New),
            ("mixed", Signs::Mixed),
        ];
        let lin_accs = [
            ("sensor", (false, false)),
            ("negated", (true, false)),
            ("world", (false, true)),
            ("world_negated", (true, true)),
        ];
        let checksums = [("word", Checksum::Words), ("byte", Checksum::Bytes)];
        let absences = [
            ("cleared", Absent::Cleared),
            ("zeros", Absent::Zeros),
            ("skipped", Absent::Skipped),
        ];
        let addressings = [
            ("any", Addressing::Any),
            ("own_or_zero", Addressing::OwnOrZero),
            ("own", Addressing::Own),
        ];
        let uarts = [("rs232", true), ("ttl", false)];
        let norths = [("y", false), ("+y", false), ("-y", true)];
        let divisors = [("100", 100.0), ("1000", 1000.0)];

        let first = model.generation == 1;
        let (lin_acc_negated, lin_acc_in_world) =
            choose(query, "lin_acc", &lin_accs)?.unwrap_or((first, first && firmware < (1, 2, 0)));
        let early_ig1 = model.family() == "IG1" && firmware < (3, 1, 3);
        let usual_checksum = if model.generation < 3 || early_ig1 {
            Checksum::Words
        } else {
            Checksum::Bytes
        };
        Ok(Self {
            signs: choose(query, "signs", &signs)?.unwrap_or(model.signs),
            north_on_minus_y: choose(query, "north", &norths)?.unwrap_or(false),
            lin_acc_negated,
            lin_acc_in_world,
            millisecond_tick: choose(query, "tick", &[("1", true), ("2", false)])?.unwrap_or(false),
            checksum: choose(query, "checksum", &checksums)?.unwrap_or(usual_checksum),
            absent: choose(query, "absent", &absences)?.unwrap_or(Absent::Cleared),
            precision_gyro_divisor: choose(query, "gyro_divisor", &divisors)?.unwrap_or(1000.0),
            barometer_scaled: query.flag("barometer_scaled")?.unwrap_or(true),
            addressing: choose(query, "addressing", &addressings)?.unwrap_or(Addressing::Any),
            obeys_timestamp_reset: query.flag("timestamp_reset")?.unwrap_or(true),
            uart_at_once: query.flag("uart_at_once")?.unwrap_or(false),
            frame_ends_ascii: choose(query, "uart", &uarts)?.unwrap_or(true) && first,
            has_bootloader: query.flag("bootloader")?.unwrap_or(true),
        })
    }
}

impl Habits {
    fn take(model: &Model, query: &mut Query) -> Result<Self> {
        let first = model.generation == 1;
        let refusals = [("silence", false), ("nack", true)];
        let numbers = |text: &str| text.split(',').map(|number| number.parse().ok()).collect();
        Ok(Self {
            deaf_in_stream: query.flag("deaf_in_stream")?.unwrap_or(true),
            silent_until_frame: query
                .flag("silent_until_frame")?
                .unwrap_or(first && model.port == Port::Usb),
            swallow: query.flag("swallow")?.unwrap_or(first),
            drop_acks: query.flag("drop_acks")?.unwrap_or(false),
            lose_first: query.flag("lose_first")?.unwrap_or(false),
            cut_frame: query.flag("cut_frame")?.unwrap_or(false),
            nack_unsupported: choose(query, "unsupported", &refusals)?.unwrap_or(false),
            omit: query
                .take("omit", "command numbers such as 90,91,92", numbers)?
                .unwrap_or_default(),
            limit_link: query.flag("limit_link")?.unwrap_or(false),
            piece_size: query.number("pieces", 1..=256)?,
            echo: query.flag("echo")?.unwrap_or(false),
            corrupt_every: query.number("corrupt_every", 1..=1_000_000)?,
            skip_every: query.number("skip_every", 1..=1_000_000)?,
            can_lose_every: query.number("can_lose_every", 1..=1_000_000)?,
            can_repeat_every: query.number("can_repeat_every", 1..=1_000_000)?,
        })
    }
}

pub(super) fn choose<T: Copy>(
    query: &mut Query,
    key: &'static str,
    words: &[(&str, T)],
) -> Result<Option<T>> {
    let names: Vec<_> = words.iter().map(|(name, _)| *name).collect();
    query.take(key, format!("one of {}", names.join(", ")), |text| {
        let (_, value) = words
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text))?;
        Some(*value)
    })
}

fn take_text(query: &mut Query, key: &'static str) -> Result<Option<String>> {
    query.take(key, "text of at most 24 bytes", |text| {
        (text.len() <= 24).then(|| text.to_owned())
    })
}

fn take_firmware(model: &Model, query: &mut Query) -> Result<Version> {
    let (major, minor, patch) = model.firmware;
    let expected = format!(
        "a generation {} version such as {major}.{minor}.{patch}",
        model.generation
    );
    let version = query.take("firmware", expected, |text| {
        let numbers: Option<Vec<u8>> = text.split('.').map(|part| part.parse().ok()).collect();
        let [major, minor, patch] = <[u8; 3]>::try_from(numbers?).ok()?.map(u32::from);
        let fits = model.generation == 3 || major.clamp(1, 2) == model.generation;
        fits.then_some((major, minor, patch))
    })?;
    Ok(version.unwrap_or(model.firmware))
}

pub(super) fn parse_mask(text: &str) -> Option<u32> {
    match text.to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}
