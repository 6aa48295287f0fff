//! One row of the table, and what it means on a given sensor.

use super::table::TABLE;
use super::{Domain, Effect, Role, Setting, Value};
use crate::protocol::{
    Affine, Gen1, Gen2, Gen3, Getter, Legacy, Setter, Speaks, Version, gen1, gen2, gen3,
};
use crate::{Error, ErrorKind, Info, Result};

/// All about a sensor that decides which settings it has and what they allow.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    pub(crate) info: Info,
    /// Of generations 1 and 2.
    pub(crate) version: Version,
    /// The configuration word of generations 1 and 2.
    pub(crate) config: u32,
    /// Of generation 1, where it decides the highest rate.
    pub(crate) filter_mode: u32,
    /// Whether the driver polls, so that the stream's rate does not load the link.
    pub(crate) polled: bool,
    /// Whether the link is lpCAN, and `info.baud` the bit rate of its bus.
    pub(crate) on_can: bool,
    /// Of generations 1 and 2: the gyro's, the accelerometer's and the magnetometer's, as stored.
    pub(crate) calibration: [Affine; 3],
}

impl Facts {
    pub(crate) fn new(info: Info, polled: bool) -> Self {
        Self {
            info,
            version: gen2::NEWEST,
            config: 0,
            filter_mode: 0,
            polled,
            on_can: false,
            calibration: Default::default(),
        }
    }

    /// Sensors that between them have every setting and value, the newest of each generation first.
    pub(super) fn representatives() -> Vec<Self> {
        let sensor = |generation, model: &str, version, filter_mode| Self {
            info: Info {
                generation,
                model: model.into(),
                ..Info::default()
            },
            version,
            config: gen1::HEAVE_BUILD,
            filter_mode,
            polled: false,
            on_can: false,
            calibration: Default::default(),
        };
        let old = [
            (Version::new(1, 3, 5), 3),
            (Version::new(1, 3, 3), 1),
            (Version::new(1, 2, 8), 1),
        ];
        let mut sensors = old
            .map(|(version, filter_mode)| sensor(1, "LPMS", version, filter_mode))
            .to_vec();
        sensors.push(sensor(2, "LPMS-B2", gen2::NEWEST, 0));
        sensors.push(sensor(3, "LPMS", gen2::NEWEST, 0));
        sensors
    }

    pub(super) fn is_from(&self, major: u32, minor: u32, patch: u32) -> bool {
        self.version >= Version::new(major, minor, patch)
    }

    pub(super) fn model(&self) -> gen3::Model {
        gen3::Model::named(&self.info.model)
    }

    /// The error for something that this sensor lacks; `what` completes "has no …".
    pub(crate) fn lacks(&self, what: impl std::fmt::Display) -> Error {
        let Info {
            model,
            generation,
            firmware,
            ..
        } = &self.info;
        Error::new(
            ErrorKind::Unsupported,
            format!("the {model} (generation {generation}, firmware {firmware}) has no {what}"),
        )
    }
}

/// Where a value is read from.
pub(crate) enum Source<G> {
    /// A whole reply.
    Reply(Getter<G, Vec<u8>>),
    /// The code that this function finds in a one-word reply.
    Code(Getter<G, Vec<u8>>, fn(u32, &Facts) -> u32),
    /// Known since identification.
    Known(String),
}

/// How one setting is reached on a sensor of kind `G`.
pub(crate) struct Wiring<G> {
    pub(crate) source: Source<G>,
    pub(crate) setter: Option<Setter<G>>,
    pub(crate) domain: Domain,
}

impl Wiring<Legacy> {
    fn widen<G: Speaks<Legacy>>(self) -> Wiring<G> {
        let source = match self.source {
            Source::Reply(getter) => Source::Reply(getter.widen()),
            Source::Code(getter, code) => Source::Code(getter.widen(), code),
            Source::Known(text) => Source::Known(text),
        };
        Wiring {
            source,
            setter: self.setter.map(Setter::widen),
            domain: self.domain,
        }
    }
}

type FindWiring<G> = fn(&Facts) -> Option<Wiring<G>>;

pub(crate) struct Row {
    pub(crate) name: &'static str,
    pub(crate) unit: &'static str,
    description: &'static str,
    pub(crate) role: Role,
    pub(crate) effect: Effect,
    legacy: FindWiring<Legacy>,
    gen1: FindWiring<Gen1>,
    gen2: FindWiring<Gen2>,
    gen3: FindWiring<Gen3>,
}

impl Row {
    /// A row that no generation has yet.
    pub(super) const fn new(
        role: Role,
        name: &'static str,
        unit: &'static str,
        description: &'static str,
    ) -> Self {
        Self {
            name,
            unit,
            description,
            role,
            effect: Effect::Immediate,
            legacy: |_| None,
            gen1: |_| None,
            gen2: |_| None,
            gen3: |_| None,
        }
    }

    pub(super) const fn after_reboot(self) -> Self {
        Self {
            effect: Effect::AfterReboot,
            ..self
        }
    }

    /// For generations 1 and 2 alike.
    pub(super) const fn legacy(self, legacy: FindWiring<Legacy>) -> Self {
        Self { legacy, ..self }
    }

    pub(super) const fn gen1(self, gen1: FindWiring<Gen1>) -> Self {
        Self { gen1, ..self }
    }

    pub(super) const fn gen2(self, gen2: FindWiring<Gen2>) -> Self {
        Self { gen2, ..self }
    }

    pub(super) const fn gen3(self, gen3: FindWiring<Gen3>) -> Self {
        Self { gen3, ..self }
    }

    /// Fails if the sensor does not have this setting.
    pub(crate) fn wiring<G: Generation>(&self, facts: &Facts) -> Result<Wiring<G>> {
        G::wiring(self, facts).ok_or_else(|| facts.lacks(format_args!("setting `{}`", self.name)))
    }

    /// Fails if the sensor does not have this setting.
    pub(crate) fn domain(&self, facts: &Facts) -> Result<Domain> {
        Ok(match facts.info.generation {
            1 => self.wiring::<Gen1>(facts)?.domain,
            2 => self.wiring::<Gen2>(facts)?.domain,
            _ => self.wiring::<Gen3>(facts)?.domain,
        })
    }

    pub(super) fn describe(&self, facts: &Facts) -> Option<Setting> {
        let domain = self.domain(facts).ok()?;
        let Self {
            name,
            unit,
            description,
            role,
            effect,
            ..
        } = *self;
        Some(Setting {
            name,
            description,
            unit,
            role,
            effect,
            kind: domain.kind(),
            allowed: domain.allowed(),
            range: domain.range(),
            count: domain.count(),
        })
    }

    /// The description that covers all of `sensors`.
    pub(super) fn describe_for_any(&self, sensors: &[Facts]) -> Option<Setting> {
        let mut descriptions = sensors.iter().filter_map(|facts| self.describe(facts));
        let mut setting = descriptions.next()?;
        for value in descriptions.flat_map(|other| other.allowed) {
            if !setting.allowed.contains(&value) {
                setting.allowed.push(value);
            }
        }
        let number = |value: &Value| value.as_number().unwrap_or_default();
        setting
            .allowed
            .sort_by(|a, b| number(a).total_cmp(&number(b)));
        Some(setting)
    }
}

/// A generation's column of the table.
pub(crate) trait Generation: Speaks<Self> + Sized {
    fn wiring(row: &Row, facts: &Facts) -> Option<Wiring<Self>>;
}

impl Generation for Gen1 {
    fn wiring(row: &Row, facts: &Facts) -> Option<Wiring<Self>> {
        (row.gen1)(facts).or_else(|| (row.legacy)(facts).map(Wiring::widen))
    }
}

impl Generation for Gen2 {
    fn wiring(row: &Row, facts: &Facts) -> Option<Wiring<Self>> {
        (row.gen2)(facts).or_else(|| (row.legacy)(facts).map(Wiring::widen))
    }
}

impl Generation for Gen3 {
    fn wiring(row: &Row, facts: &Facts) -> Option<Wiring<Self>> {
        (row.gen3)(facts)
    }
}

/// The row called `name`, in any letter case and with `-` for `_`.
pub(crate) fn find(name: &str) -> Result<&'static Row> {
    let wanted: String = name
        .trim()
        .chars()
        .take(64)
        .flat_map(char::to_lowercase)
        .collect::<String>()
        .replace('-', "_");
    TABLE.iter().find(|row| row.name == wanted).ok_or_else(|| {
        // A guess such as `sample_rate` is nearer to `rate` than its spelling says.
        let likeness = |row: &&Row| {
            let is_a_word_of_it = wanted.split('_').any(|word| word == row.name);
            strsim::normalized_damerau_levenshtein(row.name, &wanted)
                + 0.5 * f64::from(is_a_word_of_it)
        };
        let nearest = TABLE
            .iter()
            .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
            .map_or("", |row| row.name);
        Error::new(
            ErrorKind::InvalidArgument,
            format!(
                "there is no setting `{}`; did you mean `{nearest}`?",
                wanted.escape_debug()
            ),
        )
    })
}
