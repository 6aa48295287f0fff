//! A check as one page, which needs no other file and runs no script.

use std::io::Write as _;
use std::path::Path;

use super::tally::{Point, Tally};
use super::{FileCheck, SensorCheck};
use crate::formats::recording::writer::write_failed;
use crate::formats::target::write_whole;
use crate::{Error, ErrorKind, Flags, Result};

const HEAD: &str = "<!DOCTYPE html><html lang=en><meta charset=utf-8><title>lpms check</title><style>\
body{font:15px system-ui,sans-serif;max-width:70em;margin:2em auto;padding:0 1em;color:#222;background:#fff}\
h2{margin-top:2em;overflow-wrap:anywhere}td,th{padding:.2em .7em;text-align:left;border-bottom:1px solid #ddd}\
table{border-collapse:collapse}.sound{color:#176b32}.doubtful{color:#9a5b00}.unusable{color:#b3261e}\
figure{display:inline-block;width:48%;margin:.4em 1%}figcaption{font-size:13px}\
svg{width:100%;height:90px;background:#f5f6f8}path{vector-effect:non-scaling-stroke}</style>\
<h1>Check of recordings</h1><p>In the plots, red marks flagged samples and grey marks lost ones.</p>";

/// In the order of [`Point::ranges`], each with the flag that belongs to it.
const PLOTS: [(&str, &str, Flags); 4] = [
    ("Acceleration", "m/s²", Flags::ACC_CLIPPED),
    ("Rate of turn", "rad/s", Flags::GYR_CLIPPED),
    ("Magnetic field", "µT", Flags::MAG_DISTURBED),
    (
        "The field's angle from north",
        "degrees",
        Flags::MAG_DISTURBED,
    ),
];

/// Writes what [`check`](super::check) has found to `path`, with plots. The name must end in `.html`,
/// and an earlier report there is replaced.
pub fn write_report(files: &[FileCheck], path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    if !path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("html"))
    {
        let error = Error::new(
            ErrorKind::InvalidArgument,
            "the name of a report must end in .html",
        );
        return Err(error.about(path.display()));
    }
    let page = String::from_iter(files.iter().map(section));
    let failed = |cause| write_failed(path, cause);
    write_whole(path, true, failed, |mut file, _| {
        write!(file, "{HEAD}{page}</html>").map_err(failed)
    })
}

/// Each of `texts` in an element, as text.
fn each(tag: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let escape = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
    texts
        .into_iter()
        .map(|text| format!("<{tag}>{}</{tag}>", escape(text.as_ref())))
        .collect()
}

fn section(file: &FileCheck) -> String {
    let (title, verdict, findings) = (
        each("span", [&file.path]),
        file.verdict.name(),
        each("li", &file.findings),
    );
    let mut html =
        format!("<h2>{title}: <span class={verdict}>{verdict}</span></h2><ul>{findings}</ul>");
    if !file.sensors.is_empty() {
        let rows = String::from_iter(
            file.sensors
                .iter()
                .map(|it| format!("<tr>{}", each("td", it.cells()))),
        );
        html += &format!(
            "<table><tr>{}{rows}</table>",
            each("th", SensorCheck::TITLES)
        );
    }
    for sensor in &file.sensors {
        html += &each(
            "h3",
            [format!("Sensor {} {}", sensor.sensor_id, sensor.name)],
        );
        html += &format!("<ul>{}</ul>", each("li", &sensor.findings));
        html.extend((0..PLOTS.len()).filter_map(|which| plot(&sensor.tally, which)));
    }
    html
}

fn plot(tally: &Tally, which: usize) -> Option<String> {
    let ((title, unit, flag), points) = (PLOTS[which], (0..).zip(&tally.points));
    let ranges = points.clone().map(|(x, point)| (x, point.ranges[which]));
    let ranges = ranges.filter(|(_, range)| range.iter().all(|value| value.is_finite()));
    let low = ranges.clone().map(|(_, range)| range[0]).reduce(f32::min)?;
    let high = ranges.clone().map(|(_, range)| range[1]).reduce(f32::max)?;
    let y = |value: f32| 97.0 - 94.0 * (value - low) / (high - low).max(1e-3);
    let line = String::from_iter(
        ranges.map(|(x, [least, most])| format!("L{x} {:.1}V{:.1}", y(least), y(most))),
    );
    let marks = |is_marked: &dyn Fn(&Point) -> bool| {
        String::from_iter(
            points
                .clone()
                .filter(|(_, it)| is_marked(it))
                .map(|(x, _)| format!("M{x} 0h1V100h-1z")),
        )
    };
    Some(format!(
        "<figure><figcaption>{title}: {low:.1} to {high:.1} {unit}, over {:.1} s</figcaption>\
         <svg viewBox='0 0 {} 100' preserveAspectRatio=none><path fill=#f6b9b4 d='{}'/><path fill=#999 d='{}'/>\
         <path fill=none stroke=#2457c5 d='M{}'/></svg></figure>",
        tally.elapsed,
        tally.points.len(),
        marks(&|point| point.flags.contains(flag)),
        marks(&|point| point.has_loss),
        &line[1..],
    ))
}
