//! What the user says about the person, and which sensor is where.

use std::io::Read;
use std::path::PathBuf;

use lpms_core::support::Query;
use lpms_core::{Error, ErrorKind, Info, Result, names};

use crate::invalid;
use crate::model::{COUNT, SEGMENTS, Segment, Sizes};

const DEFAULT_HEIGHT: f64 = 1.75;
const MAX_FILE_BYTES: u64 = 1 << 16;

pub(crate) struct Options {
    pub sizes: Sizes,
    pub uses_magnetometer: bool,
    /// A recording to calibrate from.
    pub calibration: Option<PathBuf>,
    /// Segments, and the name, id or address of the sensor on each.
    assigned: Vec<(usize, String)>,
}

impl Options {
    /// Reads `key=value&…`. The lines of the file that `body` names fill in what that leaves open.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        Self::take(text).map_err(|error| match error.kind() {
            ErrorKind::InvalidAddress => invalid(error.to_string()),
            _ => error,
        })
    }

    fn take(text: &str) -> Result<Self> {
        let (mut query, file) = (Query::parse(text)?, |text: &str| Some(names::path_of(text)));
        if let Some(path) = query.take("body", "a file", file)? {
            for (key, value) in read_lines(&path).map_err(|error| error.about(path.display()))? {
                query.fall_back(&key, value);
            }
        }
        let metres = |text: &str, most: f64| {
            text.replace(',', ".")
                .parse()
                .ok()
                .filter(|it| (most / 100.0..=most).contains(it))
        };
        let mut sizes = Sizes::of(
            query
                .take("height", "in metres, such as 1.75", |it| metres(it, 3.0))?
                .unwrap_or(DEFAULT_HEIGHT),
        );
        for (name, text) in query.family("length.") {
            let length = metres(&text, 1.0).ok_or_else(|| {
                invalid(format!(
                    "`length.{name}` must be in metres, up to 1, not `{text}`"
                ))
            })?;
            if !sizes.set(&name, length) {
                return Err(invalid(format!(
                    "`length.{name}` is no segment, nor hips, shoulders or ankle"
                )));
            }
        }
        let (uses_magnetometer, calibration) = (
            query.flag("magnetometer")?,
            query.take("calibration", "a file", file)?,
        );
        let assign = |(key, sensor): (String, String)| {
            let unknown = || {
                invalid(format!(
                    "`{key}` is neither height, length.NAME, magnetometer, calibration nor a segment: {}",
                    all_names()
                ))
            };
            Ok((Segment::find(&key).ok_or_else(unknown)?, sensor))
        };
        Ok(Self {
            sizes,
            uses_magnetometer: uses_magnetometer != Some(false),
            calibration,
            assigned: query
                .family("")
                .into_iter()
                .map(assign)
                .collect::<Result<_>>()?,
        })
    }

    /// The segment of each sensor that has one.
    pub(crate) fn place(&self, sensors: &[Info]) -> Result<Vec<Option<usize>>> {
        let mut segments = Vec::from_iter(sensors.iter().map(|info| Segment::find(&info.name)));
        let titles = || Vec::from_iter(sensors.iter().map(Info::title)).join(", ");
        for (segment, wanted) in &self.assigned {
            let is_meant = |info: &Info| {
                [&info.title(), &info.sensor_id.to_string(), &info.address].contains(&wanted)
            };
            let [place] =
                Vec::from_iter((0..sensors.len()).filter(|&place| is_meant(&sensors[place])))[..]
            else {
                let name = SEGMENTS[*segment].name;
                return Err(invalid(format!(
                    "`{wanted}`, for {name}, must be exactly one of the sensors {}",
                    titles()
                )));
            };
            segments[place] = Some(*segment);
        }
        if let Some(twice) =
            (0..COUNT).find(|&at| segments.iter().filter(|it| **it == Some(at)).count() > 1)
        {
            return Err(invalid(format!(
                "two sensors are on {}",
                SEGMENTS[twice].name
            )));
        }
        if segments.iter().all(Option::is_none) {
            return Err(invalid(format!(
                "none of the sensors {} is on a segment; name each in its address, as in COM3?name=left_thigh, \
                 or assign it, as in left_thigh=1. The segments are {}",
                titles(),
                all_names()
            )));
        }
        for (info, _) in sensors.iter().zip(&segments).filter(|it| it.1.is_none()) {
            log::warn!(
                "the sensor {} is on no segment, and is left out",
                info.title()
            );
        }
        Ok(segments)
    }
}

fn all_names() -> String {
    SEGMENTS.map(|segment| segment.name).join(", ")
}

/// The pairs of a file with lines such as `left_thigh = 3  # a comment`.
fn read_lines(path: &PathBuf) -> Result<Vec<(String, String)>> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes));
    if file.map_err(|cause| Error::io("read it", cause))? as u64 == MAX_FILE_BYTES {
        return Err(Error::new(
            ErrorKind::TooLarge,
            "a body's description has less than 64 KiB",
        ));
    }
    let mut pairs: Vec<(String, String)> = Vec::new();
    let text = encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n");
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let fault = |what| Error::new(ErrorKind::BadFile, format!("line {number} {what}"));
        let line = line.split('#').next().unwrap_or_default().trim();
        if !line.is_empty() {
            let (key, value) = line
                .split_once('=')
                .ok_or_else(|| fault("must be like `left_thigh = 3`"))?;
            let key = key.trim().to_lowercase();
            if pairs.iter().any(|pair| pair.0 == key) {
                return Err(fault("repeats an earlier key"));
            }
            pairs.push((key, value.trim().trim_matches('"').to_owned()));
        }
    }
    Ok(pairs)
}
