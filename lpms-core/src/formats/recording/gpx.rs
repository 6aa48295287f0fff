//! GPX 1.1: the GNSS fixes alone, as a track for each sensor.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use super::writer::Writer;
use crate::Fix;
use crate::types::record::Record;

pub(super) struct GpxWriter<W: Write> {
    file: BufWriter<W>,
    /// Each sensor's title, and its fixes.
    tracks: BTreeMap<u32, (String, Vec<Fix>)>,
}

impl<W: Write> GpxWriter<W> {
    pub(super) fn new(file: W) -> Self {
        Self {
            file: BufWriter::new(file),
            tracks: BTreeMap::new(),
        }
    }
}

fn put_point(out: &mut impl Write, fix: &Fix) -> io::Result<()> {
    write!(
        out,
        r#"<trkpt lat="{:.7}" lon="{:.7}">"#,
        fix.latitude, fix.longitude
    )?;
    let number = |value: f64| value.is_finite().then(|| value.to_string());
    for (tag, text) in [
        ("ele", number(fix.altitude)),
        ("time", fix.date()),
        ("sat", number(fix.satellites)),
    ] {
        text.map_or(Ok(()), |text| write!(out, "<{tag}>{text}</{tag}>"))?;
    }
    writeln!(out, "</trkpt>")
}

impl<W: Write + Send> Writer for GpxWriter<W> {
    fn record(&mut self, record: &Record) -> io::Result<()> {
        match record {
            // A title has no character that XML would take for its own.
            Record::Sensor(origin, info, _) => {
                self.tracks.entry(origin.sensor_id).or_default().0 = info.title();
            }
            Record::Fix(origin, fix) => self
                .tracks
                .entry(origin.sensor_id)
                .or_default()
                .1
                .push(*fix),
            _ => {}
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.tracks
            .retain(|_, (_, fixes)| fixes.iter().any(Fix::has_position));
        if self.tracks.is_empty() {
            return Err(io::Error::other("the recording has no GNSS position"));
        }
        let out = &mut self.file;
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<gpx version="1.1" creator="lpms" xmlns="http://www.topografix.com/GPX/1/1">"#
        )?;
        for (title, fixes) in self.tracks.values() {
            writeln!(out, "<trk><name>{title}</name>")?;
            for segment in fixes
                .split(|fix| !fix.has_position())
                .filter(|it| !it.is_empty())
            {
                writeln!(out, "<trkseg>")?;
                segment.iter().try_for_each(|fix| put_point(out, fix))?;
                writeln!(out, "</trkseg>")?;
            }
            writeln!(out, "</trk>")?;
        }
        writeln!(out, "</gpx>")?;
        out.flush()
    }
}
