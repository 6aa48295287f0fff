//! The one string that names a sensor in every language.

use std::path::PathBuf;

use super::remote::Remote;
use super::schemes::{self, Place};
use crate::driver;
use crate::formats::recording;
use crate::link::Endpoint;
use crate::link::can::Adapter;
use crate::math::fusion;
use crate::protocol::can::Broadcast;
use crate::types::frames::FrameWishes;
use crate::types::query::{NAME, Query, is_name};
use crate::{Error, ErrorKind, Frames, Result};

const DEFAULT_QUEUE_SECONDS: f64 = 10.0;

/// A parsed address.
pub(crate) struct Address {
    /// The address without its options.
    pub(crate) name: String,
    pub(crate) source: Source,
    /// What the user calls the sensor.
    pub(crate) given_name: Option<String>,
    /// Those of a replay are among its own options, and a remote sensor keeps its sender's.
    pub(crate) frames: Frames,
    /// The whole address, if it is to be tried again until the sensor is there.
    pub(crate) awaited: Option<String>,
    /// How many seconds of samples the queue holds.
    pub(crate) queue_seconds: f64,
    /// The age in seconds past which the newest sample is no longer given as the latest.
    pub(crate) stale_after: Option<f64>,
    /// The real-time priority of its thread.
    pub(crate) priority: Option<u8>,
    /// The host's filter, if it is to run from the first sample.
    pub(crate) fusion: Option<fusion::Options>,
    /// The seconds by which the orientation is carried forward.
    pub(crate) predict: Option<f64>,
}

/// Where samples come from.
pub(crate) enum Source {
    Live(Box<dyn Endpoint>, driver::Options),
    Listen(Box<Listen>),
    Replay(Box<Replay>),
    Remote(Remote),
}

/// A broadcast to listen to.
#[derive(Clone, Debug)]
pub(crate) struct Listen {
    pub(crate) adapter: Adapter,
    pub(crate) broadcast: Broadcast,
    /// End at its first loss, instead of waiting for its return.
    pub(crate) gives_up: bool,
}

/// How to play a recording.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    pub(crate) path: PathBuf,
    pub(crate) options: recording::Options,
    /// A multiple of real time; 0 is as fast as the caller reads.
    pub(crate) speed: f64,
    pub(crate) looping: bool,
    pub(crate) id: Option<u32>,
}

impl Address {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (name, options) = split_options(text.trim());
        let mut query = Query::parse(options)?;
        let source = match schemes::resolve(name, &mut query)? {
            Place::Recording(path) => Source::Replay(Box::new(replay(path, &mut query)?)),
            Place::Remote(remote) => Source::Remote(remote),
            place if Broadcast::is_asked_for(&query) => Source::Listen(listen(place, &mut query)?),
            Place::Can(adapter) => {
                let mut options = driver::Options::from_query(adapter.medium(), &mut query)?;
                fit_to_lpcan(&adapter, &mut options)?;
                Source::Live(Box::new(adapter), options)
            }
            Place::Stream(endpoint) => {
                let options = driver::Options::from_query(endpoint.medium(), &mut query)?;
                Source::Live(endpoint, options)
            }
        };
        let queue_seconds = query
            .number("queue", 0.001..=600.0)?
            .unwrap_or(DEFAULT_QUEUE_SECONDS);
        let given_name = query.take("name", NAME, |text| is_name(text).then(|| text.to_owned()))?;
        let (frames, waits) = match source {
            Source::Replay(_) => Default::default(),
            Source::Remote(_) => (FrameWishes::default(), query.flag("wait")?),
            _ => (FrameWishes::from_query(&mut query)?, query.flag("wait")?),
        };
        let stale_after = query.number("stale", 0.001..=3600.0)?;
        let priority = query.number("priority", 1..=99)?;
        let fusion = fusion::Mode::from_query(&mut query, "fusion")?
            .map(|mode| fusion::Options::from_query(mode, &mut query));
        let fusion = fusion
            .transpose()
            .map_err(|error| invalid(error.to_string()))?;
        let predict = query
            .number("predict", 0.0..=0.2)?
            .filter(|&seconds| seconds > 0.0);
        query.finish()?;
        Ok(Self {
            name: name.to_owned(),
            source,
            given_name,
            frames: frames.over(Frames::default()),
            awaited: (waits == Some(true)).then(|| text.to_owned()),
            queue_seconds,
            stale_after,
            priority,
            fusion,
            predict,
        })
    }
}

/// The name and the adapter, if `text` is the address of a CAN adapter alone.
pub(crate) fn parse_can_adapter(text: &str) -> Result<Option<(&str, Adapter)>> {
    let (name, options) = split_options(text.trim());
    let mut query = Query::parse(options)?;
    match schemes::resolve(name, &mut query)? {
        Place::Can(adapter) => query.finish().map(|()| Some((name, adapter))),
        _ => Ok(None),
    }
}

pub(crate) fn split_options(text: &str) -> (&str, &str) {
    match text.rsplit_once('?') {
        // A question mark followed by more of a path belongs to the path, as in `\\?\C:\walk.csv`.
        Some((name, options)) if options.contains('=') || !options.contains(['/', '\\', '.']) => {
            (name, options)
        }
        _ => (text, ""),
    }
}

fn fit_to_lpcan(adapter: &Adapter, options: &mut driver::Options) -> Result<()> {
    if options.baud.is_some() {
        return Err(invalid(
            "a CAN bus has no `baud`; give its `bitrate` in kbit/s",
        ));
    }
    options.baud = adapter.bitrate().map(|rate| 1000 * rate);
    if let Adapter::Simulated(config) = adapter {
        if config.model().generation == 3 {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "generation 3 has no lpCAN; listen to it with mode=canopen or mode=sequential",
            ));
        }
        options.id.get_or_insert(config.sensor_id());
    }
    if options.id.is_none() {
        // Calling a guessed id could end another sensor's broadcast.
        return Err(invalid(
            "a sensor on a CAN bus needs its id, as in can:can0?id=1; a scan of the adapter finds it",
        ));
    }
    Ok(())
}

fn listen(place: Place, query: &mut Query) -> Result<Box<Listen>> {
    let Place::Can(adapter) = place else {
        return Err(invalid(
            "`mode` and `backup` are for listening on a CAN bus, as in can:can0?backup=imu.toml",
        ));
    };
    Ok(Box::new(Listen {
        adapter,
        broadcast: Broadcast::from_query(query)?,
        gives_up: query.flag("reconnect")? == Some(false),
    }))
}

fn replay(path: PathBuf, query: &mut Query) -> Result<Replay> {
    let speed = query.take("speed", "0, or a number from 0.001 to 10000", |text| {
        text.parse()
            .ok()
            .filter(|speed| *speed == 0.0 || (0.001..=10_000.0).contains(speed))
    })?;
    Ok(Replay {
        path,
        speed: speed.unwrap_or(1.0),
        looping: query.flag("loop")?.unwrap_or(false),
        id: query.number("id", 0..=u32::MAX)?,
        options: recording::Options::from_query(query)?,
    })
}

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidAddress, message)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn port_names_keep_their_colons() {
        for name in [
            "COM3",
            "/dev/serial/by-path/pci-0000:00:14.0-usb-0:2:1.0-port0",
            r"\\.\COM12",
        ] {
            let address = Address::parse(&format!("{name}?baud=115200")).unwrap();
            let Source::Live(endpoint, options) = address.source else {
                panic!("{name} is no serial port");
            };
            assert_eq!(
                (endpoint.bus_name().as_deref(), options.baud),
                (Some(name), Some(115_200))
            );
        }
    }

    #[test]
    fn a_replay_path_may_hold_a_drive_and_a_question_mark() {
        for (options, speed) in [("", 1.0), ("?speed=0", 0.0)] {
            let address = Address::parse(&format!(r"replay:\\?\C:\walk.csv{options}")).unwrap();
            let Source::Replay(replay) = address.source else {
                panic!("no replay")
            };
            assert_eq!(
                (replay.path.to_str(), replay.speed),
                (Some(r"\\?\C:\walk.csv"), speed)
            );
        }
    }

    #[test]
    fn mistakes_are_named() {
        for (text, words) in [
            (
                "COM3?buad=9600",
                "unknown option `buad`; the options here are baud,",
            ),
            ("COM3?baud=fast", "`baud` must be a number"),
            ("COM3?baud", "needs a value"),
            ("COM3?id=1&id=2", "given twice"),
            ("replay:a.csv?speed=-1", "`speed` must be"),
            ("replay:a.csv?baud=9600", "unknown option `baud`"),
            ("replay:", "needs a file"),
            ("usb:", "needs a serial number"),
            ("lsl:it's", "without quotes"),
            (
                "COM3?predict=20",
                "`predict` must be a number from 0 to 0.2",
            ),
            ("tcp:192.0.2.7", "needs a host and a port"),
            ("bt:LPMSB2-4B3141", "needs an address"),
            ("can:?id=1", "needs an interface"),
            ("can:can0", "needs its id"),
            ("can:can0?id=1&baud=500000", "give its `bitrate`"),
            ("slcan:COM4?id=1&bitrate=500000", "(kbit/s)"),
            ("pcan:usb0?id=1", "needs a channel"),
            ("serial:COM3", "unknown address"),
            ("AB:04:3E:99:02:6C", "did you mean bt:AB:04:3E:99:02:6C"),
        ] {
            let error = Address::parse(text).err().unwrap();
            assert_eq!(error.kind(), ErrorKind::InvalidAddress, "{text}");
            assert!(error.to_string().contains(words), "{text}: {error}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_text_parses_or_is_refused(text in r"(sim:|usb:|replay:|COM3)?\PC{0,8}(\?([a-z_]{0,8}=?\PC{0,5}&?){0,3})?") {
            if let Err(error) = Address::parse(&text) {
                prop_assert!(matches!(error.kind(), ErrorKind::InvalidAddress | ErrorKind::Unsupported));
            }
        }
    }
}
