//! The ways out to other programs, one to a file. None ever waits for a listener.
//!
//! [`Sensor::publish`](crate::Sensor::publish) chooses one by its URL. A crate with a way of its own
//! implements [`Outlet`], and gives it to [`Publisher::through`](crate::Publisher::through).

mod lsl;
mod nmea;
mod opentrack;
mod osc;
mod udp;

use std::io;

#[doc(hidden)]
pub use crate::link::lsl::suggest_liblsl;
use crate::source::address::split_options;
use crate::types::query::Query;
use crate::types::record::{Setting, offset_quat};
use crate::{Error, ErrorKind, Event, Fields, Info, Marker, Result, Sample};

/// The messages of ROS 2, as MCAP files hold them too.
#[doc(hidden)]
pub mod ros {
    pub use crate::formats::recording::mcap::cdr::Encoder;
    pub use crate::formats::recording::mcap::ros::{
        TESLA_PER_MICROTESLA, put_header, put_imu, put_magnetic_field, to_stamp,
    };
}

/// One way out. It is called by the threads that read the sensors, so no call may wait.
pub trait Outlet: Send + Sync {
    /// Makes the way for one sensor. It is called again if the rate changes or an output is added.
    fn open(&self, sensor: &Subject) -> Result<Box<dyn Sink>>;

    /// Passes on a marker, or an event of the sensor with this title. False if it has no place for that.
    fn announce(&self, _note: Note<'_>) -> bool {
        false
    }
}

/// Where one sensor's samples go.
pub trait Sink: Send {
    /// Fails if the sample had to be dropped.
    fn send(&mut self, sample: &Sample, sensor: &Subject) -> io::Result<()>;
}

/// What happens between samples.
#[derive(Clone, Copy)]
pub enum Note<'a> {
    /// The user's.
    Marker(&'a Marker),
    /// The sensor's title, and its event.
    Event(&'a str, &'a Event),
}

/// A sensor that is published.
#[derive(Clone, Debug)]
pub struct Subject {
    /// Its place among the publisher's sensors.
    pub place: usize,
    /// Like [`Info::title`], but unique within the publisher.
    pub title: String,
    /// Whether the publisher has no other.
    pub is_alone: bool,
    /// Its present description.
    pub info: Info,
    pub(crate) settings: Vec<Setting>,
}

impl Subject {
    /// Gives `sample` with the world east-north-up and all vectors forward-left-up on the body that
    /// `quat` describes, whatever the address and an offset say.
    pub fn standardise(&self, sample: &Sample) -> Sample {
        let mut sample = *sample;
        self.info
            .frames
            .standardise(offset_quat(&self.settings), &mut sample);
        sample
    }

    /// Fails unless this is the only sensor, and has an orientation.
    fn check_one_orientation(&self) -> Result<()> {
        let refusal = match (self.is_alone, self.info.fields.contains(Fields::QUAT)) {
            (true, true) => return Ok(()),
            (true, false) => {
                "it needs an orientation; switch on the output `quat`, or open with ?fusion=gyr_acc"
            }
            (false, _) => "it carries one sensor; choose that with ?sensor=NAME",
        };
        Err(Error::new(ErrorKind::Unsupported, refusal))
    }
}

/// A parsed `SCHEME:PLACE?OPTIONS`.
pub struct Url {
    /// In lower case, without its colon.
    pub scheme: String,
    /// What follows the colon.
    pub place: String,
    /// The title of the only sensor to publish.
    pub(crate) sensor: Option<String>,
    query: Query,
}

impl Url {
    /// Fails only if the options are malformed.
    pub fn parse(text: &str) -> Result<Self> {
        let (name, options) = split_options(text.trim());
        let (scheme, place) = name.split_once(':').unwrap_or((name, ""));
        let mut query = Query::parse(options)?;
        Ok(Self {
            scheme: scheme.to_ascii_lowercase(),
            place: place.to_owned(),
            sensor: query.take("sensor", "a name", |text| Some(text.to_owned()))?,
            query,
        })
    }

    /// Takes the option `key`, if it is given. `expected` completes "must be …" if `parse` refuses it.
    pub fn option<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        self.query.take(key, expected, parse)
    }

    /// Fails if an option was not taken. An outlet asks this before it touches the network.
    pub fn finish(&mut self) -> Result<()> {
        std::mem::take(&mut self.query).finish()
    }

    /// The library's own outlet that it names.
    pub(crate) fn open(&mut self) -> Result<Box<dyn Outlet>> {
        Ok(match self.scheme.as_str() {
            "lsl" => Box::new(lsl::Streams::new(self)?),
            "osc" => Box::new(osc::Osc::new(self)?),
            "opentrack" => Box::new(opentrack::Opentrack::new(self)?),
            "nmea" => Box::new(nmea::Nmea::new(self)?),
            "ros2" => {
                let message = "only the command `lpms serve` speaks ROS 2, if it was built with the feature `ros2`";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
            _ => {
                let message = "begin with lsl:, ros2:, osc:, opentrack: or nmea:";
                return Err(Error::new(ErrorKind::InvalidAddress, message));
            }
        })
    }
}
