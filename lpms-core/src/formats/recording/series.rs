//! The files of a live recording: one, or a new one after so many seconds or bytes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{fs, io};

use super::destination::{DATE, Destination};
use super::writer::Writer;
use super::{Notes, Options, Reader};
use crate::formats::names::{address_of, date, path_of, unused_path};
use crate::formats::target::Claim;
use crate::os::{Clock, disk};
use crate::types::record::Record;

/// If the wall clock moves by more seconds than this at once, it has been set.
const LEAST_STEP: f64 = 5.0;

pub(crate) struct Series {
    to: Destination,
    /// `None` between two files.
    writer: Option<Box<dyn Writer>>,
    /// Each file so far, with the time on `clock` at which it was begun.
    files: Vec<(PathBuf, f64)>,
    /// The latest description of each sensor, with which each file begins.
    sensors: BTreeMap<u32, Record>,
    /// That of the present file's first sample.
    first_moment: Option<f64>,
    is_full: bool,
    clock: Arc<Clock>,
    /// Seconds by which the wall clock was last seen ahead of `clock`, and the part of that which is
    /// added to every time that is written.
    lag: f64,
    shift: f64,
}

impl Series {
    pub(crate) fn create(to: Destination, overwrite: bool) -> io::Result<Self> {
        let mut series = Self {
            to,
            writer: None,
            files: Vec::new(),
            sensors: BTreeMap::new(),
            first_moment: None,
            is_full: false,
            clock: Clock::shared(),
            lag: 0.0,
            shift: 0.0,
        };
        series.check_room()?;
        series.follow_wall_clock()?;
        series.begin(series.clock.now().as_secs_f64(), overwrite)?;
        series.writer()?.flush().map(|()| series)
    }

    fn writer(&mut self) -> io::Result<&mut Box<dyn Writer>> {
        self.writer.as_mut().ok_or(io::ErrorKind::BrokenPipe.into())
    }

    /// A name that is made up here is never that of an existing file.
    fn name(&self, began: f64) -> PathBuf {
        let pattern = address_of(self.to.path.file_name().unwrap_or_default());
        let time = Duration::try_from_secs_f64(began + self.shift).unwrap_or_default();
        let name = pattern.replace(DATE, &date(SystemTime::UNIX_EPOCH + time));
        if self.to.is_split() {
            let (stem, extension) = name.rsplit_once('.').unwrap_or_default();
            let names =
                (self.files.len() + 1..).map(|number| format!("{stem}-{number:06}.{extension}"));
            let mut paths = names.map(|name| self.to.path.with_file_name(path_of(&name)));
            paths
                .find(|path| path.symlink_metadata().is_err())
                .unwrap_or_default()
        } else if name == pattern {
            self.to.path.clone()
        } else {
            unused_path(&self.to.path.with_file_name(""), &name)
        }
    }

    fn begin(&mut self, began: f64, overwrite: bool) -> io::Result<()> {
        self.finish()?;
        let path = self.name(began);
        self.writer = Some(self.to.writer(Claim::create(&path, overwrite)?)?);
        self.files.push((path, began));
        Ok(())
    }

    fn check_room(&mut self) -> io::Result<()> {
        let Some(least) = self.to.free_bytes else {
            return Ok(());
        };
        let free = disk::free_bytes(&self.to.path.with_file_name("."))?;
        if free < least {
            self.finish()?;
            let (free, least) = (free as f64 / 1e6, least as f64 / 1e6);
            let message = format!(
                "{free:.1} MB are free on its disk, and {least} MB are to stay free; all that was recorded is complete"
            );
            return Err(io::Error::new(io::ErrorKind::StorageFull, message));
        }
        Ok(())
    }

    fn follow_wall_clock(&mut self) -> io::Result<()> {
        let lag = self.clock.lag().filter(|_| self.to.follows_wall_clock);
        match lag.map(|lag| lag - std::mem::replace(&mut self.lag, lag)) {
            Some(step) if step.abs() > LEAST_STEP => self.correct(step),
            _ => Ok(()),
        }
    }

    /// Writes every file again with its times and its name later by `step` seconds, and goes on in the last.
    fn correct(&mut self, step: f64) -> io::Result<()> {
        log::warn!(
            "the computer's clock was set by {step:+.3} s, and the recording's times follow it"
        );
        self.shift += step;
        self.finish()?;
        for (path, began) in std::mem::take(&mut self.files) {
            let mut aside = path.clone().into_os_string();
            aside.push(".old");
            // The user may have taken a finished file away.
            if fs::rename(&path, &aside).is_err() && !path.exists() {
                continue;
            }
            self.begin(began, false)?;
            self.copy(aside.as_ref(), step).map_err(io::Error::other)?;
            self.finish_copy(aside.as_ref())?;
        }
        Ok(())
    }

    fn copy(&mut self, source: &Path, step: f64) -> crate::Result<()> {
        let mut reader = Reader::open_noting(source, &Options::default(), |_| Notes::default())?;
        reader.for_each_record(|record| match self.to.replaces(&record) {
            true => Ok(()),
            false => self
                .put(record, step)
                .map_err(|cause| crate::Error::io("correct the times", cause)),
        })
    }

    /// The second flush also writes what the first held back.
    fn finish_copy(&mut self, source: &Path) -> io::Result<()> {
        self.writer()?.flush()?;
        self.writer()?.flush()?;
        fs::remove_file(source)
    }

    fn put(&mut self, mut record: Record, shift: f64) -> io::Result<()> {
        match &mut record {
            _ if shift == 0.0 => {}
            Record::Sample(sample) => {
                sample.host_time += shift;
                sample.arrival_time += shift;
            }
            Record::Event(_, event) => event.host_time += shift,
            Record::Fix(_, fix) => fix.host_time += shift,
            Record::Marker(marker) => marker.host_time += shift,
            Record::Sensor(..) | Record::Metadata(..) => {}
        }
        self.writer()?.record(&record)
    }
}

impl Writer for Series {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        match record {
            Record::Sensor(origin, ..) => {
                drop(self.sensors.insert(origin.sensor_id, record.clone()));
            }
            Record::Sample(sample) => {
                let elapsed = sample.moment() - *self.first_moment.get_or_insert(sample.moment());
                if self.is_full || self.to.split_seconds.is_some_and(|most| elapsed >= most) {
                    self.begin(self.clock.now().as_secs_f64(), false)?;
                    (self.first_moment, self.is_full) = (Some(sample.moment()), false);
                    for description in self.sensors.clone().into_values() {
                        self.writer()?.record(&description)?;
                    }
                }
            }
            _ => {}
        }
        self.put(record.clone(), self.shift)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()?;
        if let (Some(most), Some((path, _))) = (self.to.split_bytes, self.files.last()) {
            self.is_full = self.first_moment.is_some() && path.metadata()?.len() >= most;
        }
        self.check_room()?;
        self.follow_wall_clock()
    }

    fn held_back(&self) -> u64 {
        self.writer.as_ref().map_or(0, |writer| writer.held_back())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.writer
            .take()
            .map_or(Ok(()), |mut writer| writer.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::super::destination::Purpose;
    use super::*;
    use crate::Sample;

    #[test]
    fn setting_the_clock_corrects_the_times_and_names_of_every_file() {
        const YEAR: f64 = 366.0 * 86_400.0;
        for (name, count) in [("a.mcap?", 1), ("{date}.csv?layout=si&split_seconds=4&", 3)] {
            let folder = tempfile::tempdir().unwrap();
            let name = folder.path().join(format!("{name}meta.site=north"));
            let mut series =
                Series::create(Destination::parse(&name, Purpose::Record).unwrap(), false).unwrap();
            let year = |series: &Series| {
                address_of(series.files[0].0.file_name().unwrap())[..4].to_owned()
            };
            let before = year(&series);
            for second in 0..10 {
                let mut sample = Sample::EMPTY;
                (sample.host_time, sample.heave) = (second.into(), 1.0);
                sample.complete();
                series.record(&Record::Sample(sample)).unwrap();
                if second == 6 {
                    series.correct(YEAR).unwrap();
                }
            }
            series.finish().unwrap();
            assert_eq!(year(&series) > before, count > 1);
            assert_eq!(folder.path().read_dir().unwrap().count(), count);
            let times = crate::load(folder.path().join("*"))
                .unwrap()
                .into_iter()
                .map(|it| it.host_time - YEAR);
            assert!(times.eq((0..10).map(f64::from)), "{name:?}");
        }
    }
}
