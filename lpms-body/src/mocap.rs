//! What users hold.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use lpms_core::outlet::{Rows, Table, Url};
use lpms_core::support::{Deadline, Worker, guarded};
use lpms_core::{Error, ErrorKind, Group, Result, memory};
use parking_lot::{Condvar, Mutex};
use serde::Serialize;

use crate::calibration::{Calibration, Verdict};
use crate::files::File;
use crate::gait::Stride;
use crate::live::Live;
use crate::model::{SEGMENTS, Sizes};
use crate::options::Options;
use crate::pose::Pose;
use crate::recorded::{Recording, common_rate, given_calibration};
use crate::rig::Rig;
use crate::skeleton::pace;

/// The live poses that wait to be read: at least 10 s.
const QUEUE: usize = 1250;
/// The live strides that are kept: about three hours of walking.
const STRIDES: usize = 20_000;
/// How long the thread waits for samples before it looks whether it is to end.
const TICK: Duration = Duration::from_millis(50);

/// What a [`Mocap`] is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// It waits for the person to stand still.
    Standing,
    /// It waits for steps or a bow.
    Moving,
    /// It is calibrated, and gives poses.
    Tracking,
}

/// The calibration of a [`Mocap`], and the strides that it has found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// That of a recording is always [`Stage::Tracking`].
    pub stage: Stage,
    /// What to tell the person at that stage.
    pub instruction: &'static str,
    /// Of the last calibration. Live, a poor one is not used, and the procedure begins again.
    pub verdict: Option<Verdict>,
    /// The reasons for it.
    pub findings: Vec<String>,
    /// Those that have a sensor.
    pub segments: Vec<&'static str>,
    /// Of the poses, in Hz.
    pub rate: f64,
    /// The calibration as text, which a recording can hold under [`Mocap::METADATA_KEY`].
    pub mounts: String,
    /// Oldest first.
    pub strides: Vec<Stride>,
}

impl Report {
    pub(crate) fn new(rig: &Rig, rate: f64) -> Self {
        let mut this = Self {
            stage: Stage::Standing,
            instruction: "",
            verdict: None,
            findings: Vec::new(),
            segments: rig.sensed().map(|it| SEGMENTS[it].name).collect(),
            rate: pace(rate).0,
            mounts: String::new(),
            strides: Vec::new(),
        };
        this.enter(Stage::Standing);
        this
    }

    pub(crate) fn enter(&mut self, stage: Stage) {
        self.stage = stage;
        self.instruction = match stage {
            Stage::Standing => {
                "Stand upright and still, with the feet parallel and the palms towards the thighs"
            }
            Stage::Moving => {
                "Now take a few brisk steps forward. With no sensor on the legs, a deep bow will do"
            }
            Stage::Tracking => "Calibrated; move as you like",
        };
    }

    pub(crate) fn judge(&mut self, calibration: &Calibration) {
        (self.verdict, self.findings) = (Some(calibration.verdict), calibration.findings.clone());
        self.findings
            .iter()
            .for_each(|finding| log::warn!("the calibration is in doubt: {finding}"));
        if self.stage == Stage::Tracking {
            self.mounts = calibration.to_text();
        }
    }
}

/// The poses of a body, from a recording or from live sensors. Any method may be called from any
/// thread. Dropping it closes it.
///
/// Its options are `key=value&…`:
///
/// | Option | Meaning |
/// |---|---|
/// | `height=1.75`, `length.thigh=0.43` | the person's size, in m |
/// | `left_thigh=3` | the name, id or address of the sensor on a segment, unless it is named after that |
/// | `calibration=FILE` | a recording of the same session that begins with standing and steps |
/// | `magnetometer=0` | never use the magnetometers |
/// | `body=FILE` | more of these, one to a line |
pub struct Mocap {
    shared: Arc<Shared>,
    sizes: Sizes,
    /// `None` for a recording.
    worker: Option<Worker>,
}

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    outputs: Mutex<Outputs>,
}

struct State {
    report: Report,
    /// All of a recording, or the newest.
    poses: VecDeque<Pose>,
    /// How many of those have been read.
    read: usize,
    /// Why no more will come.
    ended: Option<Error>,
}

#[derive(Default)]
struct Outputs {
    files: Vec<File>,
    streams: Vec<Box<dyn Rows>>,
}

impl Mocap {
    /// The key of the metadata in which a recording can bring its calibration.
    pub const METADATA_KEY: &str = "body_mounts";

    /// Captures a whole recording, with hindsight. It calibrates from the first pose in which the person
    /// stands still, and the motion after that. A poor [verdict](Report::verdict) is logged, but no error.
    pub fn load(path: impl AsRef<Path>, options: &str) -> Result<Self> {
        let options = Options::parse(options)?;
        let recording = Recording::open(path.as_ref(), &options)?;
        let (calibration, poses, strides) = recording.capture(&options)?;
        let mut report = Report {
            strides,
            ..Report::new(&recording.rig, recording.rate)
        };
        report.enter(Stage::Tracking);
        report.judge(&calibration);
        let ended = Error::new(ErrorKind::EndOfData, "the recording has ended");
        Ok(Self {
            shared: Shared::new(report, poses.into(), Some(ended)),
            sizes: options.sizes,
            worker: None,
        })
    }

    /// Captures live sensors on a thread of its own, once all have connected. Other readers of the group
    /// lose nothing. Follow the [report](Self::report)'s instruction until poses come.
    pub fn start(group: &Group, options: &str) -> Result<Self> {
        let options = Options::parse(options)?;
        if !group.wait_connected(Duration::MAX)? {
            return Err(Error::new(ErrorKind::Cancelled, "the wait was cancelled"));
        }
        let sensors = Vec::from_iter(group.sensors().iter().map(|sensor| sensor.info()));
        let segments = options.place(&sensors)?;
        let rate = common_rate(
            sensors
                .iter()
                .zip(&segments)
                .filter(|it| it.1.is_some())
                .map(|it| it.0.rate),
        )?;
        let rig = Rig::new(segments, options.uses_magnetometer)?;
        let mut live = Live::new(
            rig,
            options.sizes.clone(),
            rate,
            given_calibration(&options)?,
        )?;
        let (group, shared) = (
            group.aside()?,
            Shared::new(live.report.clone(), VecDeque::new(), None),
        );
        let worker = Worker::start("lpms-mocap", {
            let shared = Arc::clone(&shared);
            move || {
                let outcome = guarded("the motion capture", || {
                    shared.follow(&group, rate, &mut live)
                });
                outcome
                    .err()
                    .into_iter()
                    .for_each(|reason| shared.end(reason));
            }
        })?;
        Ok(Self {
            shared,
            sizes: options.sizes,
            worker: Some(worker),
        })
    }

    fn check_process(&self) -> Result<()> {
        self.worker.as_ref().map_or(Ok(()), Worker::check_process)
    }

    /// Waits until `count` poses have come or `timeout` is up, and returns them, oldest first. Once the
    /// recording or every sensor has ended and all is read, this fails. Live, the last 10 s are kept.
    pub fn read(&self, count: usize, timeout: Duration) -> Result<Vec<Pose>> {
        self.check_process()?;
        let (deadline, mut poses) = (Deadline::after(timeout), Vec::new());
        let mut state = self.shared.state.lock();
        loop {
            let (first, more) = (
                state.read,
                (state.poses.len() - state.read).min(count - poses.len()),
            );
            memory::reserve(&mut poses, more)?;
            poses.extend(state.poses.range(first..first + more));
            state.read += more;
            if let Some(reason) = &state.ended {
                let is_over = poses.is_empty() && state.read == state.poses.len();
                return if is_over {
                    Err(reason.clone())
                } else {
                    Ok(poses)
                };
            }
            if poses.len() == count || !deadline.sleep(&self.shared.changed, &mut state) {
                return Ok(poses);
            }
        }
    }

    /// The newest pose that is not after `time`, whether or not it has been read.
    pub fn pose_at(&self, time: f64) -> Option<Pose> {
        let poses = &self.shared.state.lock().poses;
        poses
            .get(
                poses
                    .partition_point(|pose| pose.time <= time)
                    .checked_sub(1)?,
            )
            .copied()
    }

    /// The far end of each segment in its own frame, in m, for drawing.
    pub fn tips(&self) -> Vec<[f64; 3]> {
        (0..SEGMENTS.len())
            .map(|at| self.sizes.tip(at).into())
            .collect()
    }

    /// The calibration and the strides so far.
    pub fn report(&self) -> Result<Report> {
        self.check_process()
            .map(|()| self.shared.state.lock().report.clone())
    }

    /// Writes `.bvh`, `.sto` or `.csv`: all poses of a recording at once, or live ones from now until
    /// [`close`](Self::close). An existing file is kept, with an error, unless `overwrite` is true.
    pub fn save(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        self.check_process()?;
        let mut outputs = self.shared.outputs.lock();
        let state = self.shared.state.lock();
        if let Some(reason) = state
            .ended
            .as_ref()
            .filter(|it| self.worker.is_some() || it.kind() == ErrorKind::Closed)
        {
            return Err(reason.clone());
        }
        let mut file = File::create(path.as_ref(), overwrite, &self.sizes, &state.report)?;
        if self.worker.is_some() {
            outputs.files.push(file);
            return Ok(());
        }
        file.add_strides(&state.report.strides);
        state.poses.iter().try_for_each(|pose| file.add(pose))?;
        file.finish()
    }

    /// Fails as [`save`](Self::save) would for the name alone, so that a program can refuse early.
    pub fn check_target(path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        File::check(path.as_ref(), overwrite)
    }

    /// Sends each live pose to `lsl:`, `lsl:NAME` or `osc:HOST:PORT`, until [`close`](Self::close).
    pub fn publish(&self, url: &str) -> Result<()> {
        let open = || {
            let table = Table {
                title: "body",
                rate: self.report()?.rate,
                quantities: Pose::quantities(),
            };
            match &self.shared.state.lock().ended {
                Some(_) if self.worker.is_none() => Err(Error::new(
                    ErrorKind::Unsupported,
                    "only live poses can be published",
                )),
                ended => ended.clone().map_or(Ok(()), Err),
            }?;
            Url::parse(url)?.open()?.open_table(&table)
        };
        let stream =
            open().map_err(|error| error.about(format_args!("cannot publish to `{url}`")))?;
        self.shared.outputs.lock().streams.push(stream);
        Ok(())
    }

    /// Ends the thread and completes the files. The sensors stream on. Fails if a file could not be written.
    pub fn close(&self) -> Result<()> {
        self.check_process()?;
        let mut state = self.shared.state.lock();
        let earlier = state.ended.replace(Error::new(
            ErrorKind::Closed,
            "the motion capture is closed",
        ));
        (state.poses, state.read) = (VecDeque::new(), 0);
        drop(state);
        self.shared.changed.notify_all();
        self.worker.as_ref().map(Worker::join);
        let files = std::mem::take(&mut *self.shared.outputs.lock()).files;
        let outcome = files
            .into_iter()
            .map(File::finish)
            .fold(Ok(()), Result::and);
        earlier
            .filter(|it| it.kind() == ErrorKind::Io)
            .map_or(outcome, Err)
    }
}

impl Drop for Mocap {
    fn drop(&mut self) {
        match self.check_process() {
            Ok(()) => self.close().unwrap_or_else(|error| log::error!("{error}")),
            // The files and the streams are the parent's.
            Err(_) => std::mem::forget(Arc::clone(&self.shared)),
        }
    }
}

impl Shared {
    fn new(report: Report, poses: VecDeque<Pose>, ended: Option<Error>) -> Arc<Self> {
        Arc::new(Self {
            state: Mutex::new(State {
                report,
                poses,
                read: 0,
                ended,
            }),
            changed: Condvar::new(),
            outputs: Mutex::default(),
        })
    }

    fn end(&self, reason: Error) {
        self.state.lock().ended.get_or_insert(reason);
        self.changed.notify_all();
    }

    fn follow(&self, group: &Group, rate: f64, live: &mut Live) -> Result<()> {
        while self.state.lock().ended.is_none() {
            for samples in group
                .read(rate, pace(rate).1, TICK)?
                .chunks(group.sensors().len())
            {
                let pose = live.update(samples)?;
                self.deliver(pose, &mut live.report)?;
            }
        }
        Ok(())
    }

    /// Takes the strides out of `report`.
    fn deliver(&self, pose: Option<Pose>, report: &mut Report) -> Result<()> {
        let mut outputs = self.outputs.lock();
        for file in &mut outputs.files {
            file.add_strides(&report.strides);
            pose.iter().try_for_each(|pose| file.add(pose))?;
        }
        for (stream, pose) in outputs
            .streams
            .iter_mut()
            .filter_map(|it| Some((it, pose.as_ref()?)))
        {
            if let Err(cause) = stream.send(pose.time, &pose.to_row()[1..]) {
                log::debug!("a pose was dropped: {cause}");
            }
        }
        let state = &mut *self.state.lock();
        let mut strides = std::mem::take(&mut state.report.strides);
        strides.append(&mut report.strides);
        strides.drain(..strides.len().saturating_sub(STRIDES));
        if (state.report.stage, &state.report.findings) != (report.stage, &report.findings) {
            state.report = report.clone();
        }
        state.report.strides = strides;
        if let Some(pose) = pose.filter(|_| state.ended.is_none()) {
            if state.poses.len() == QUEUE {
                state.poses.pop_front();
                state.read = state.read.saturating_sub(1);
            }
            state.poses.push_back(pose);
            self.changed.notify_all();
        }
        Ok(())
    }
}
