//! An open recording, which plays, pauses and seeks.

mod tape;

use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use lpms_core::{Result, State, Stats};
use serde::Deserialize;
use serde_json::{Value, json};

use self::tape::{Outline, Tape};
use crate::feed::{Feed, TRAIL_ROWS, TRAIL_SECONDS, Trail};
use crate::{folder, invalid, json};

/// Multiples of real time.
const SPEEDS: RangeInclusive<f64> = 0.01..=100.0;

/// What the page asks for. What it leaves out stays as it is.
#[derive(Deserialize)]
pub(crate) struct Controls {
    playing: Option<bool>,
    position: Option<f64>,
    speed: Option<f64>,
    #[serde(default)]
    pub(crate) close: bool,
}

pub(crate) struct Playback {
    pub(crate) path: PathBuf,
    name: String,
    outline: Outline,
    tracks: Vec<Track>,
    /// Seconds from the start.
    pub(crate) position: f64,
    speed: f64,
    /// When `position` was reached, if it is playing.
    playing_since: Option<Instant>,
}

struct Track {
    tape: Tape,
    trail: Arc<Trail>,
    /// How many of the tape's rows lie behind the position.
    played: usize,
    /// The moment of the last of them.
    newest: Option<f64>,
}

impl Track {
    /// Brings the trail up to `position`, from its last row or, after a `jump`, afresh.
    fn show(&mut self, position: f64, jump: bool) -> io::Result<()> {
        let end = self.tape.count_until(position)?;
        let jump = jump || end > self.played + TRAIL_ROWS;
        let start = if jump {
            // Even in a long gap there is a last orientation to show.
            let start = self.tape.count_until(position - TRAIL_SECONDS)?;
            start.clamp(end.saturating_sub(TRAIL_ROWS), end.saturating_sub(1))
        } else {
            self.played
        };
        let rows = self.tape.read(start..end)?;
        self.trail.extend(&rows, jump);
        self.newest = rows
            .last()
            .map(|row| row.moment)
            .or(self.newest.filter(|_| !jump));
        self.played = end;
        Ok(())
    }
}

impl Playback {
    /// Reads all of `path`, for as long as `go_on` succeeds, and pauses at its start.
    pub(crate) fn open(path: &Path, feed: &Feed, go_on: impl Fn() -> Result<()>) -> Result<Self> {
        let (outline, tapes) = tape::unpack(path, go_on)?;
        let track = |tape| Track {
            tape,
            trail: feed.add(),
            played: 0,
            newest: None,
        };
        let mut playback = Self {
            path: path.to_owned(),
            name: folder::name_of(path),
            outline,
            tracks: tapes.into_iter().map(track).collect(),
            position: 0.0,
            speed: 1.0,
            playing_since: None,
        };
        playback.go_to(0.0, true)?;
        Ok(playback)
    }

    pub(crate) fn has_source(&self, id: u32) -> bool {
        self.tracks.iter().any(|track| track.trail.id == id)
    }

    pub(crate) fn control(&mut self, controls: &Controls) -> Result<()> {
        let speed = controls.speed.unwrap_or(self.speed);
        if !SPEEDS.contains(&speed) {
            let (least, most) = SPEEDS.into_inner();
            return Err(invalid(format!("the speed must be from {least} to {most}")));
        }
        self.advance()?;
        self.speed = speed;
        let starts_over = controls.playing == Some(true) && self.position >= self.outline.duration;
        if let Some(position) = controls.position.or(starts_over.then_some(0.0)) {
            self.go_to(position, true)?;
        }
        if let Some(playing) = controls.playing {
            self.playing_since = playing.then(Instant::now);
        }
        Ok(())
    }

    /// Plays what has become due. It pauses at the end, and after a failure.
    pub(crate) fn advance(&mut self) -> Result<()> {
        if let Some(since) = self.playing_since.take() {
            let now = Instant::now();
            self.go_to(
                self.position + (now - since).as_secs_f64() * self.speed,
                false,
            )?;
            self.playing_since = (self.position < self.outline.duration).then_some(now);
        }
        Ok(())
    }

    fn go_to(&mut self, position: f64, jump: bool) -> Result<()> {
        self.position = position.clamp(0.0, self.outline.duration);
        let mut tracks = self.tracks.iter_mut();
        tracks
            .try_for_each(|track| track.show(self.position, jump))
            .map_err(tape::failure)
    }

    pub(crate) fn describe(&self) -> Value {
        json!({
            "file": self.name,
            "duration": self.outline.duration,
            "position": self.position,
            "playing": self.playing_since.is_some(),
            "speed": self.speed,
            "gaps": self.outline.gaps,
            "gapCount": self.outline.gap_count,
        })
    }

    /// Each sensor's entry in the page's state.
    pub(crate) fn describe_sources(&self) -> impl Iterator<Item = Value> {
        self.tracks.iter().map(|track| {
            let info = &track.tape.info;
            let mut stats = Stats::default();
            (stats.rate, stats.received, stats.lost) =
                (info.rate, track.played as u64, track.tape.lost);
            let is_old = |moment| self.position - moment > track.tape.patience();
            json!({
                "id": track.trail.id,
                "address": format!("replay:{}?id={}", self.name, info.sensor_id),
                "label": match self.tracks.len() {
                    _ if !info.name.is_empty() => format!("{} of {}", info.name, self.name),
                    1 => self.name.clone(),
                    _ => format!("Sensor {} of {}", info.sensor_id, self.name),
                },
                "kind": "playback",
                "state": self.playing_since.map_or(State::Paused, |_| State::Streaming).name(),
                "absent": track.newest.is_none_or(is_old),
                "error": null,
                "info": json::info(info),
                "stats": json::stats(&stats),
                "battery": null,
                "unsaved": [],
                "operation": null,
                "calibration": null,
            })
        })
    }
}
