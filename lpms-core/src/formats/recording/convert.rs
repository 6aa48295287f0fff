//! Writing a whole recording at once.

use std::collections::BTreeMap;
use std::iter;
use std::path::Path;

use super::destination::{Destination, Purpose};
use super::writer::write_failed;
use super::{Contents, Options, Reader, load_all};
use crate::formats::target::write_whole;
use crate::math::fusion;
use crate::os::cancel;
use crate::types::memory;
use crate::types::record::{Origin, Record, free_id};
use crate::{Error, ErrorKind, Frames, Info, Result, Sample};

/// Writes the recording at `source` again as `.csv`, `.mcap` or `.mat`, and gives the number of samples.
/// That takes constant memory, except for `.mat` and when resampling.
/// A `.gpx` file gets the GNSS positions alone, and the number is theirs.
///
/// The name of `source` may have the options of [`load`](super::load), and that of `target` its own,
/// as in `trial.csv?layout=si&meta.subject=07`. An existing file is kept, with
/// [`ErrorKind::AlreadyExists`], unless `overwrite` is true, and then too if the conversion fails.
pub fn convert(source: impl AsRef<Path>, target: impl AsRef<Path>, overwrite: bool) -> Result<u64> {
    let to = prepare(source.as_ref(), target.as_ref(), overwrite)?;
    if Options::split(source.as_ref())?.1.rate.is_some() {
        return write(
            load_all(source.as_ref())?.into_records().map(Ok),
            &to,
            overwrite,
        );
    }
    let mut reader = Reader::open(source)?;
    write(iter::from_fn(|| reader.next_record()), &to, overwrite)
}

/// Like [`convert`], but replaces `quat`, `euler` and `lin_acc` with the host filter's, for each
/// sensor by itself. The whole recording is held in memory, as by [`load`](super::load).
pub fn fuse_file(
    source: impl AsRef<Path>,
    target: impl AsRef<Path>,
    options: fusion::Options,
    offline: bool,
    overwrite: bool,
) -> Result<u64> {
    let to = prepare(source.as_ref(), target.as_ref(), overwrite)?;
    write(
        fused(source.as_ref(), options, offline)?
            .into_records()
            .map(Ok),
        &to,
        overwrite,
    )
}

/// Like [`fuse_file`], but gives the samples. They are in the recording's frames.
pub fn load_fused(
    source: impl AsRef<Path>,
    options: fusion::Options,
    offline: bool,
) -> Result<Vec<Sample>> {
    Ok(fused(source.as_ref(), options, offline)?.samples)
}

fn fused(source: &Path, options: fusion::Options, offline: bool) -> Result<Contents> {
    let mut contents = load_all(source)?;
    turn_each(&mut contents, Frames::undo);
    fusion::fuse_samples(&mut contents.samples, options, offline)
        .map_err(|error| error.about(source.display()))?;
    turn_each(&mut contents, Frames::apply);
    Ok(contents)
}

/// Gives `turn` each sample, with the frames that are stated for it.
fn turn_each(contents: &mut Contents, turn: fn(&Frames, &mut Sample)) {
    let (mut frames, mut others) = (BTreeMap::new(), contents.others.iter().peekable());
    for (index, sample) in contents.samples.iter_mut().enumerate() {
        while let Some((_, record)) = others.next_if(|(before, _)| *before <= index) {
            if let Record::Sensor(origin, info, _) = record {
                frames.insert(origin.sensor_id, info.frames);
            }
        }
        frames
            .get(&sample.sensor_id)
            .inspect(|frames| turn(frames, sample));
    }
}

/// Writes samples that were loaded, read, cut, fused or resampled, as [`convert`] would, and gives their
/// number. The empty samples in the gaps of resampled moments are written as losses.
///
/// Samples know neither their sensor's name nor their frames. With the option `like=FILE` in the name
/// of `target`, those come from that recording, with its settings, events, markers and metadata.
pub fn save(samples: &[Sample], target: impl AsRef<Path>, overwrite: bool) -> Result<u64> {
    let to = Destination::parse(target.as_ref(), Purpose::Save)?;
    to.check(overwrite)?;
    let mut own = Vec::new();
    memory::reserve(&mut own, samples.len())?;
    // As in a recording, the later of two sensors with one id gets the next that is free.
    let mut ids = BTreeMap::from_iter(samples.iter().map(|it| ((it.source, it.sensor_id), None)));
    for (source, id) in Vec::from_iter(ids.keys().copied()) {
        let free = free_id(id, |free| {
            ids.iter()
                .all(|(&(_, own), &given)| given != Some(free) && (own != free || own == id))
        });
        ids.insert((source, id), Some(free));
    }
    own.extend(samples.iter().map(|&(mut sample)| {
        sample.sensor_id = ids[&(sample.source, sample.sensor_id)].unwrap_or_default();
        sample
    }));
    let mut like = to
        .like
        .as_deref()
        .map(load_all)
        .transpose()?
        .unwrap_or_default();
    like.others.retain_mut(|(_, record)| {
        let (Record::Sensor(origin, ..) | Record::Event(origin, _) | Record::Fix(origin, _)) =
            record
        else {
            return true;
        };
        let is_saved = ids.values().any(|&id| id == Some(origin.sensor_id));
        if let Record::Sensor(_, info, _) = record {
            // They may have been resampled.
            info.rate = 0.0;
        }
        is_saved
    });
    write(like.around(own).into_records().map(Ok), &to, overwrite)
}

/// Writes the samples of the one sensor that `info` describes.
pub(crate) fn save_described(
    mut info: Info,
    samples: Vec<Sample>,
    to: &Destination,
    overwrite: bool,
) -> Result<()> {
    info.fields = samples.iter().map(|sample| sample.fields).collect();
    let sensor = Record::Sensor(Origin::alone(info.sensor_id), Box::new(info), Vec::new());
    write(
        iter::once(sensor)
            .chain(samples.into_iter().map(Record::Sample))
            .map(Ok),
        to,
        overwrite,
    )
    .map(drop)
}

fn prepare(source: &Path, target: &Path, overwrite: bool) -> Result<Destination> {
    let to = Destination::parse(target, Purpose::Convert)?;
    to.check_distinct(&Options::split(source)?.0)?;
    to.check(overwrite).map(|()| to)
}

/// A failure leaves the file as it was.
fn write(
    records: impl Iterator<Item = Result<Record>>,
    to: &Destination,
    overwrite: bool,
) -> Result<u64> {
    let failed = |cause| write_failed(&to.path, cause);
    write_whole(&to.path, overwrite, failed, |file, _| {
        let mut writer = to.writer(file).map_err(failed)?;
        let mut count = 0;
        for (index, record) in records.enumerate() {
            let record = record?;
            count += u64::from(to.format.counts(&record));
            if !to.replaces(&record) {
                writer.record(&record).map_err(failed)?;
            }
            if index % 1024 == 0 && cancel::is_requested() {
                let message = format!("cancelled; {} was not written", to.path.display());
                return Err(Error::new(ErrorKind::Cancelled, message));
            }
        }
        writer.finish().map(|()| count).map_err(failed)
    })
}
