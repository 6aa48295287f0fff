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
use crate::{Error, ErrorKind, Event, Fields, Fix, Info, Marker, Result, Sample};

/// The messages of ROS 2, as MCAP files hold them too.
#[doc(hidden)]
pub mod ros {
    pub use crate::formats::recording::mcap::cdr::Encoder;
    pub use crate::formats::recording::mcap::ros::{
        TESLA_PER_MICROTESLA, put_header, put_imu, put_magnetic_field, put_nav_sat_fix, to_stamp,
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

    /// Makes the way for numbers that are no sensor's, such as a skeleton's.
    fn open_table(&self, _table: &Table) -> Result<Box<dyn Rows>> {
        Err(Error::new(
            ErrorKind::Unsupported,
            "only lsl: and osc: carry this",
        ))
    }
}

/// Where one sensor's samples go.
pub trait Sink: Send {
    /// Fails if the sample had to be dropped.
    fn send(&mut self, sample: &Sample, sensor: &Subject) -> io::Result<()>;

    /// The same for a GNSS fix, which is left out where there is no place for it.
    fn send_fix(&mut self, _fix: &Fix, _sensor: &Subject) -> io::Result<()> {
        Ok(())
    }
}

/// The form of some rows of numbers.
#[derive(Clone, Debug)]
pub struct Table {
    /// Stands where a sensor's title would.
    pub title: &'static str,
    /// In Hz.
    pub rate: f64,
    /// What each row is made of.
    pub quantities: Vec<Quantity>,
}

/// One or more neighbouring numbers of a [`Table`].
#[derive(Clone, Debug)]
pub struct Quantity {
    /// What it belongs to, and its own name, such as `left_foot` and `position`.
    pub path: [&'static str; 2],
    /// The name of each number; empty for a single one.
    pub elements: &'static [&'static str],
    /// In ASCII; empty if there is none.
    pub unit: &'static str,
}

impl Quantity {
    /// The title of each of its numbers, such as `left_foot_position_x`.
    pub fn titles(&self) -> impl Iterator<Item = String> {
        (0..self.elements.len().max(1)).map(|index| {
            let parts = self.path.iter().chain(self.elements.get(index));
            Vec::from_iter(parts.copied().filter(|part| !part.is_empty())).join("_")
        })
    }
}

/// Where a [`Table`]'s rows go.
pub trait Rows: Send {
    /// `host_time` is in Unix seconds. Fails if the row had to be dropped.
    fn send(&mut self, host_time: f64, row: &[f64]) -> io::Result<()>;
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
    /// The options that have not been taken.
    #[doc(hidden)]
    pub query: Query,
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

    /// Fails if an option was not taken. An outlet asks this before it touches the network.
    pub fn finish(&mut self) -> Result<()> {
        std::mem::take(&mut self.query).finish()
    }

    /// The library's own outlet that it names.
    pub fn open(&mut self) -> Result<Box<dyn Outlet>> {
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
