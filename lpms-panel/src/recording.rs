//! The recording under way. The library's recorder taps the sensors itself, so nothing that the
//! page or the feed does can hold it up.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;
use std::time::Instant;

use lpms_core::{Group, Recorded, Recorder, Result};
use serde_json::{Value, json};

use crate::device::Device;
use crate::{folder, json};

pub(crate) struct Recording {
    pub(crate) path: PathBuf,
    pub(crate) recorder: Recorder,
    started: Instant,
    /// The last counts, which the recorder no longer gives once writing has failed.
    recorded: Recorded,
    _devices: Undisturbed,
}

/// Keeps the panel from pausing these sensors by itself.
struct Undisturbed(Vec<Arc<Device>>);

impl Undisturbed {
    fn new(devices: Vec<Arc<Device>>) -> Self {
        thread::scope(|scope| {
            for device in &devices {
                scope.spawn(|| device.begin_recording());
            }
        });
        Self(devices)
    }
}

impl Drop for Undisturbed {
    fn drop(&mut self) {
        self.0.iter().for_each(|device| device.end_recording());
    }
}

impl Recording {
    /// Only an MCAP file has a place for `metadata`, which is an option of its name.
    pub(crate) fn start(
        path: PathBuf,
        metadata: Option<String>,
        devices: Vec<Arc<Device>>,
    ) -> Result<Self> {
        let mut target = path.clone().into_os_string();
        let is_mcap = path.extension().is_some_and(|it| it == "mcap");
        target.push(
            metadata
                .filter(|_| is_mcap)
                .map(|it| format!("?{it}"))
                .unwrap_or_default(),
        );
        let devices = Undisturbed::new(devices);
        let sensors = devices.0.iter().map(|device| Arc::clone(&device.sensor));
        Ok(Self {
            recorder: Group::new(sensors.collect())?.record(target, false)?,
            path,
            started: Instant::now(),
            recorded: Recorded::default(),
            _devices: devices,
        })
    }

    pub(crate) fn stop(self) -> Result<(PathBuf, Recorded)> {
        Ok((self.path, self.recorder.stop()?))
    }

    pub(crate) fn describe(&mut self) -> Value {
        let status = self.recorder.status();
        self.recorded = *status.as_ref().unwrap_or(&self.recorded);
        let mut object = counts(&self.path, self.recorded);
        object["seconds"] = self.started.elapsed().as_secs_f64().into();
        object["error"] = status.as_ref().err().map(json::error).into();
        object
    }
}

pub(crate) fn counts(path: &Path, recorded: Recorded) -> Value {
    json!({
        "file": folder::name_of(path),
        "samples": recorded.samples,
        "lost": recorded.lost,
        "dropped": recorded.dropped,
    })
}
