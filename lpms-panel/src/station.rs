//! Everything that the panel holds, whether or not a tab is open.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lpms_core::{Error, ErrorKind, Group, Recorded, Result, State};
use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::sync::watch;

use crate::body::Body;
use crate::device::{Departed, Device};
use crate::feed::Feed;
use crate::folder::Folder;
use crate::playback::{Controls, Playback};
use crate::recording::Recording;
use crate::remembered::Remembered;
use crate::{addresses, busy, not_found, too_large};

/// Of live sensors, and again of those in a recording.
pub(crate) const MAX_SENSORS: usize = 20;
const MAX_EVENTS: usize = 50;

pub(crate) struct Station {
    pub(crate) folder: Folder,
    pub(crate) remembered: Remembered,
    pub(crate) feed: Feed,
    /// The addresses that the user started the panel with.
    given: Vec<String>,
    devices: Mutex<Vec<Arc<Device>>>,
    departed: Departed,
    events: Mutex<VecDeque<Value>>,
    recording: Mutex<Option<Recording>>,
    playback: Mutex<Option<Playback>>,
    body: Mutex<Option<Body>>,
    /// The page's state as JSON.
    state: watch::Sender<String>,
    is_closed: AtomicBool,
    /// Held while a recording starts or stops, which takes too long for the lock that the state needs.
    recording_turn: Mutex<()>,
    /// Held while a recording is opened.
    opening_turn: Mutex<()>,
    /// Held from describing the state to sending it, so that an older one never follows a newer.
    publishing_turn: Mutex<()>,
}

impl Station {
    pub(crate) fn new(folder: Folder, remembered: Remembered, given: Vec<String>) -> Self {
        Self {
            folder,
            remembered,
            feed: Feed::default(),
            given,
            devices: Mutex::default(),
            departed: Departed::default(),
            events: Mutex::default(),
            recording: Mutex::default(),
            playback: Mutex::default(),
            body: Mutex::default(),
            state: watch::Sender::default(),
            is_closed: AtomicBool::new(false),
            recording_turn: Mutex::default(),
            opening_turn: Mutex::default(),
            publishing_turn: Mutex::default(),
        }
    }

    pub(crate) fn check_open(&self) -> Result<()> {
        if self.is_closed.load(Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Closed, "the panel is stopping"));
        }
        Ok(())
    }

    /// Fails unless the page may open `address`: it is harmless, or the user has named it elsewhere.
    pub(crate) fn check_address(&self, address: &str) -> Result<()> {
        let is_known =
            self.given.iter().any(|given| given == address) || self.remembered.has(address);
        if is_known && addresses::recording(address).is_none() {
            return Ok(());
        }
        addresses::check(address)
    }

    /// Gives the new source's id, or the last one's if the address stands for several.
    pub(crate) fn connect(&self, address: &str) -> Result<u32> {
        Group::expand(address)?
            .iter()
            .try_fold(0, |_, address| self.connect_one(address))
    }

    /// It takes the place of an ended one with the same address.
    fn connect_one(&self, address: &str) -> Result<u32> {
        let mut devices = self.devices.lock();
        self.check_open()?;
        let is_replaced = |device: &mut Arc<Device>| {
            device.address == address && device.sensor.state() == State::Ended
        };
        devices
            .extract_if(.., is_replaced)
            .for_each(|device| device.depart());
        if devices.len() == MAX_SENSORS {
            return Err(too_large(format!(
                "the panel holds at most {MAX_SENSORS} sensors; disconnect one first"
            )));
        }
        let device = Device::start(address, &self.feed, Arc::clone(&self.departed))?;
        device.sensor.keep_backups_in(self.folder.path());
        let id = device.id();
        devices.push(Arc::new(device));
        Ok(id)
    }

    pub(crate) fn disconnect(&self, id: u32) -> Result<()> {
        if self
            .playback
            .lock()
            .take_if(|playback| playback.has_source(id))
            .is_some()
        {
            self.end_body(false);
            return Ok(());
        }
        let device = self.device(id)?;
        device.check_not_uploading()?;
        // Another sensor may take its segment, and the calibration would not hold for that.
        self.end_body(true);
        device.close();
        device.depart();
        self.devices.lock().retain(|other| other.id() != id);
        Ok(())
    }

    pub(crate) fn device(&self, id: u32) -> Result<Arc<Device>> {
        let device = self.devices().into_iter().find(|device| device.id() == id);
        device.ok_or_else(|| not_found(format!("source {id} is no connected sensor")))
    }

    fn devices(&self) -> Vec<Arc<Device>> {
        self.devices.lock().clone()
    }

    pub(crate) fn record(&self, path: PathBuf) -> Result<()> {
        let _turn = self.recording_turn.lock();
        self.check_open()?;
        if self.recording.lock().is_some() {
            return Err(busy("a recording is under way; stop it first"));
        }
        let mut devices = self.devices();
        devices.retain(|device| device.is_connected());
        if devices.is_empty() {
            return Err(not_found(
                "there is nothing to record; connect a sensor first",
            ));
        }
        let option = self.body.lock().as_ref().and_then(Body::recording_option);
        let recording = Recording::start(path, option, devices)?;
        *self.recording.lock() = Some(recording);
        Ok(())
    }

    pub(crate) fn mark(&self, text: &str) -> Result<()> {
        match &*self.recording.lock() {
            Some(recording) => recording.recorder.mark(text),
            None => Err(not_found("no recording is under way")),
        }
    }

    pub(crate) fn stop_recording(&self) -> Result<Option<(PathBuf, Recorded)>> {
        let _turn = self.recording_turn.lock();
        let recording = self.recording.lock().take();
        recording.map(Recording::stop).transpose()
    }

    /// Opens a recording in place of any other, and describes it.
    pub(crate) fn open(&self, path: &Path) -> Result<Value> {
        let turn = self.opening_turn.try_lock();
        let _turn = turn.ok_or_else(|| busy("another recording is being opened; wait for it"))?;
        let playback = Playback::open(path, &self.feed, || self.check_open())?;
        self.end_body(false);
        Ok(self.playback.lock().insert(playback).describe())
    }

    pub(crate) fn control_playback(&self, controls: &Controls) -> Result<()> {
        if controls.close {
            self.end_body(false);
        }
        let mut playback = self.playback.lock();
        playback.take_if(|_| controls.close);
        match &mut *playback {
            Some(playback) => playback.control(controls),
            None if controls.close => Ok(()),
            None => Err(not_found("no recording is open")),
        }
    }

    /// Captures the connected sensors, or else the open recording, in place of any earlier capture.
    pub(crate) fn start_body(&self, is_live: bool, height: f64) -> Result<()> {
        let played = self
            .playback
            .lock()
            .as_ref()
            .map(|playback| playback.path.clone());
        let body = match is_live {
            true => Body::live(&self.devices(), height),
            false => Body::recorded(
                &played.ok_or_else(|| not_found("no recording is open"))?,
                height,
            ),
        }?;
        *self.body.lock() = Some(body);
        Ok(())
    }

    fn end_body(&self, is_live: bool) {
        self.body.lock().take_if(|body| body.is_live() == is_live);
    }

    pub(crate) fn describe_body(&self) -> Result<Value> {
        let position = self
            .playback
            .lock()
            .as_ref()
            .map_or(0.0, |playback| playback.position);
        let body = self
            .body
            .lock()
            .as_ref()
            .map(|body| body.describe(position));
        Ok(json!({ "body": body.transpose()? }))
    }

    /// Moves every source's new samples to the feed.
    pub(crate) fn advance(&self) {
        for device in self.devices() {
            for event in device.advance() {
                let mut events = self.events.lock();
                if events.len() == MAX_EVENTS {
                    events.pop_front();
                }
                events.push_back(json!({
                    "sensor": device.id(),
                    "time": event.host_time,
                    "kind": event.kind.name(),
                    "message": event.message,
                }));
            }
        }
        if let Some(Err(error)) = self.playback.lock().as_mut().map(Playback::advance) {
            log::error!("{error}");
        }
    }

    pub(crate) fn catch_up(&self) {
        for device in self.devices() {
            device.catch_up();
            if let Some(identity) = device.identity() {
                self.remembered.bind(&device.address, identity);
            }
        }
    }

    /// Fails if a recording is being written to `path`.
    pub(crate) fn check_idle(&self, path: &Path) -> Result<()> {
        match &*self.recording.lock() {
            Some(recording) if recording.path == path => {
                Err(busy("it is being recorded to; stop the recording first"))
            }
            _ => Ok(()),
        }
    }

    /// Sends the tabs the present state.
    pub(crate) fn publish(&self) {
        let _turn = self.publishing_turn.lock();
        let describe = |device: &Arc<Device>| {
            device.describe(self.remembered.label(&device.address, device.identity()))
        };
        let mut sources: Vec<_> = self.devices().iter().map(describe).collect();
        let playback = self.playback.lock().as_ref().map(|playback| {
            sources.extend(playback.describe_sources());
            playback.describe()
        });
        let events = self.events.lock().clone();
        let recording = self.recording.lock().as_mut().map(Recording::describe);
        let state = json!({
            "sensors": sources,
            "remembered": self.remembered.entries(),
            "events": events,
            "recording": recording,
            "playback": playback,
        });
        self.state.send_replace(state.to_string());
    }

    /// A receiver that has yet to see the present state.
    pub(crate) fn subscribe(&self) -> watch::Receiver<String> {
        let mut state = self.state.subscribe();
        state.mark_changed();
        state
    }

    /// Refuses further commands, completes the recording, and closes the sensors.
    pub(crate) fn close(&self) -> Result<Option<(PathBuf, Recorded)>> {
        self.is_closed.store(true, Ordering::Relaxed);
        let recorded = self.stop_recording();
        self.end_body(true);
        let devices = self.devices();
        // All at once, so that no upload gets past cancelling while another is waited for.
        devices.iter().for_each(|device| device.cancel_upload());
        devices.iter().for_each(|device| device.close());
        self.devices.lock().clear();
        recorded
    }
}
