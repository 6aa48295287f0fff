//! The control panel behind `lpms panel`: a page, and the server that gives it the sensors.
//!
//! ```no_run
//! let mut options = lpms_panel::Options::default();
//! options.addresses.push("sim:".into());
//! let panel = lpms_panel::Panel::start(options)?;
//! println!("{}", panel.url());
//! # Ok::<(), lpms_core::Error>(())
//! ```
//!
//! The page posts commands as JSON to `api/NAME`, and gets the state and the samples from the
//! WebSocket `ws`. The two ship together, so their protocol is private.

#![deny(unsafe_code)]

mod addresses;
mod body;
mod commands;
mod device;
mod feed;
mod folder;
mod http;
#[doc(hidden)]
pub mod json;
mod playback;
mod recording;
mod remembered;
mod station;
mod ticker;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lpms_core::{Error, ErrorKind, Recorded, Result};

#[doc(hidden)]
pub use lpms_core::names::dated_path;

use crate::folder::Folder;
use crate::remembered::Remembered;
use crate::station::Station;
use crate::ticker::Ticker;

/// How often the page's state is brought up to date.
const STATE_PERIOD: Duration = Duration::from_millis(200);

/// How to start a [`Panel`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Sensors to connect, and at most one recording to open, as a path or a `replay:` address.
    pub addresses: Vec<String>,
    /// The port on 127.0.0.1; 0 takes a free one.
    pub port: u16,
    /// Where recordings and backups are kept; by default `lpms` in the home folder.
    pub folder: Option<PathBuf>,
    /// Where the remembered sensors are kept; by default `LPMS_CONFIG_DIR`, or else `lpms` in the
    /// user's configuration folder.
    pub config_folder: Option<PathBuf>,
}

/// A running panel. Dropping it [stops](Self::stop) it.
pub struct Panel {
    station: Arc<Station>,
    server: http::Server,
    _tickers: [Ticker; 3],
}

impl Panel {
    /// Starts to serve. The sensors connect in the background, but a recording is read first.
    pub fn start(options: Options) -> Result<Self> {
        let station = Arc::new(Station::new(
            Folder::new(options.folder)?,
            Remembered::new(options.config_folder)?,
            options.addresses.clone(),
        ));
        station.publish();
        let tick = |name, period, job: fn(&Station)| {
            let station = Arc::clone(&station);
            Ticker::start(name, period, move || job(&station))
        };
        let panel = Self {
            server: http::Server::start(options.port, Arc::clone(&station))?,
            _tickers: [
                tick("lpms-panel-feed", feed::PERIOD, Station::advance)?,
                tick("lpms-panel-state", STATE_PERIOD, Station::publish)?,
                tick("lpms-panel-upkeep", STATE_PERIOD, Station::catch_up)?,
            ],
            station,
        };
        panel.open(&options.addresses)?;
        panel.station.publish();
        Ok(panel)
    }

    fn open(&self, sources: &[String]) -> Result<()> {
        let mut recordings = Vec::new();
        for source in sources {
            match addresses::recording(source) {
                Some(path) => recordings.push(path),
                None => drop(self.station.connect(source)?),
            }
        }
        match recordings[..] {
            [] => Ok(()),
            [path] => self.station.open(path).map(drop),
            _ => Err(invalid("the panel plays one recording at a time")),
        }
    }

    /// The page's address. Whoever knows it controls the sensors.
    pub fn url(&self) -> &str {
        self.server.url()
    }

    /// Completes the recording under way, if any, and gives its path and counts. It cancels
    /// calibrations and uploads, waits for an installation of firmware, and closes the sensors.
    pub fn stop(self) -> Result<Option<(PathBuf, Recorded)>> {
        self.station.close()
    }
}

impl Drop for Panel {
    fn drop(&mut self) {
        if let Err(error) = self.station.close() {
            log::error!("{error}");
        }
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidArgument, message)
}

fn busy(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Busy, message)
}

fn not_found(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::NotFound, message)
}

fn too_large(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::TooLarge, message)
}
