//! What the live display shows, fitted to a window of any size.

use std::time::Duration;

use console::{Color, Style, style, truncate_str};
use lpms_core::{Column, Fields, Info, Sample};

use super::widgets::{bar, flow, number};
use crate::output::rows::by_column;
use crate::output::tally::Tally;
use crate::output::text::{counted, printable};

/// Past this, longer bars add nothing.
const MAX_WIDTH: usize = 100;
/// What stands before a bar, as in `pitch -180.0° `.
const LABEL_WIDTH: usize = 14;
const NAME_WIDTH: usize = 7;
/// A blank, and the longest unit of a vector.
const UNIT_WIDTH: usize = 6;
/// The narrowest that holds a blank and `-0.123`, and the widest that is of use.
const CELL_WIDTHS: (usize, usize) = (7, 10);
/// Roll turns about x, pitch about y and yaw about z.
const AXIS_COLORS: [Color; 3] = [Color::Red, Color::Green, Color::Blue];

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Activity {
    /// The measured rate is in Hz.
    Streaming { rate: f64 },
    /// Nothing has come for this long.
    Silent(Duration),
    /// The link is gone, and nothing has come for this long.
    Reconnecting(Duration),
    #[default]
    Ended,
}

/// Everything that one frame shows.
#[derive(Debug, Default)]
pub(super) struct Scene {
    pub(super) info: Info,
    pub(super) activity: Activity,
    pub(super) tally: Tally,
    pub(super) reconnects: u64,
    /// In %.
    pub(super) battery: Option<f64>,
    pub(super) sample: Sample,
}

/// When a window is too short, the lines of the lowest rank go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Raw,
    Trim,
    Output,
    Orientation,
    Health,
}

impl Scene {
    /// At most `height` lines, none wider than `width`.
    pub(super) fn lines(&self, width: usize, height: usize) -> Vec<String> {
        let width = width.clamp(1, MAX_WIDTH);
        let mut lines = ranked(Rank::Output, flow(self.title(), width));
        lines.extend(ranked(Rank::Health, flow(self.health(), width)));
        let sections = [
            self.orientation(width),
            self.vectors(width),
            self.scalars(width),
            self.footer(),
        ];
        for section in sections.into_iter().filter(|section| !section.is_empty()) {
            lines.push((Rank::Trim, String::new()));
            lines.extend(section);
        }
        let total = |lines: &[(Rank, String)]| {
            lines
                .iter()
                .map(|(_, text)| text.split('\n').count())
                .sum::<usize>()
        };
        while total(&lines) > height
            && let Some(least) = (0..lines.len()).rev().min_by_key(|&index| lines[index].0)
        {
            lines.remove(least);
        }
        lines
            .iter()
            .flat_map(|(_, text)| text.split('\n'))
            .map(|line| truncate_str(line, width, "…").into_owned())
            .collect()
    }

    fn title(&self) -> Vec<String> {
        let Info {
            model,
            address,
            firmware,
            ..
        } = &self.info;
        let mut items = Vec::new();
        if !model.is_empty() {
            items.push(style(printable(model)).bold().to_string());
        }
        items.extend(
            [&self.info.name, address]
                .into_iter()
                .filter(|it| !it.is_empty())
                .map(|it| printable(it)),
        );
        if !firmware.is_empty() {
            items.push(dim(format!("firmware {}", printable(firmware))));
        }
        items
    }

    fn health(&self) -> Vec<String> {
        let alarm = |what, since: Duration| {
            let text = format!("○ {what} for {} s", since.as_secs());
            style(text).red().bold().to_string()
        };
        let state = match self.activity {
            Activity::Streaming { rate } if rate > 0.0 => {
                format!("{} {rate:5.1} Hz", style("● streaming").green())
            }
            Activity::Streaming { .. } => style("● streaming").green().to_string(),
            Activity::Silent(silence) => alarm("no data", silence),
            Activity::Reconnecting(silence) => alarm("reconnecting", silence),
            Activity::Ended => dim("■ stopped"),
        };
        let fault = |count, text| {
            if count == 0 {
                text
            } else {
                style(text).yellow().bold().to_string()
            }
        };
        let Tally {
            samples,
            lost,
            bad_frames,
        } = self.tally;
        let mut items = vec![
            state,
            counted(samples, "sample"),
            fault(lost, format!("{lost} lost")),
            fault(bad_frames, counted(bad_frames, "bad frame")),
        ];
        items.extend(self.battery.map(|level| format!("battery {level:.0} %")));
        if self.reconnects > 0 {
            items.push(fault(
                self.reconnects,
                counted(self.reconnects, "reconnection"),
            ));
        }
        items
    }

    fn orientation(&self, width: usize) -> Vec<(Rank, String)> {
        if !self.sample.fields.contains(Fields::EULER) {
            return Vec::new();
        }
        let reach = width.saturating_sub(LABEL_WIDTH + 1) / 2;
        let mut lines = Vec::new();
        for ((name, angle), color) in ["roll", "pitch", "yaw"]
            .into_iter()
            .zip(self.sample.euler)
            .zip(AXIS_COLORS)
        {
            let degrees = angle.to_degrees();
            let mut line = format!(
                "{name:5}{}",
                self.ink()
                    .bold()
                    .apply_to(number(degrees.into(), 7, 1) + "°")
            );
            if reach >= 2 {
                line.extend([" ", &bar(degrees / 180.0, reach, &self.ink().fg(color))]);
            }
            lines.push((Rank::Orientation, line));
        }
        if reach >= 6 {
            lines.push((
                Rank::Trim,
                dim(format!(
                    "{:LABEL_WIDTH$}{:<reach$}0{:>reach$}",
                    "", "-180°", "+180°"
                )),
            ));
        }
        if self.sample.fields.contains(Fields::QUAT) {
            lines.push((Rank::Output, self.quaternion(width)));
        }
        lines
    }

    /// On one, two or four lines, as `width` allows.
    fn quaternion(&self, width: usize) -> String {
        const PART_WIDTH: usize = "  w +0.707".len();
        let parts = "wxyz".chars().zip(self.sample.quat);
        let parts: Vec<_> = parts
            .map(|(name, value)| format!("  {}{}", dim(name), self.value(value.into(), 7, 3)))
            .collect();
        let per_line = [4, 2]
            .into_iter()
            .find(|count| "quat".len() + count * PART_WIDTH <= width);
        let rows: Vec<_> = parts
            .chunks(per_line.unwrap_or(1))
            .map(<[_]>::concat)
            .collect();
        format!("quat{}", rows.join("\n    "))
    }

    fn vectors(&self, width: usize) -> Vec<(Rank, String)> {
        let cell = width.saturating_sub(NAME_WIDTH + UNIT_WIDTH) / 3;
        let is_stacked = cell < CELL_WIDTHS.0;
        let cell = cell.clamp(CELL_WIDTHS.0, CELL_WIDTHS.1);
        let mut lines = Vec::new();
        for (column, values) in self.outputs(&["x", "y", "z"]) {
            let (name, (unit, decimals)) = (column.name, unit_and_decimals(column));
            let rank = if name.ends_with("_raw") {
                Rank::Raw
            } else {
                Rank::Output
            };
            let cells: String = values
                .iter()
                .map(|&value| self.value(value, cell, decimals))
                .collect();
            if is_stacked {
                // One entry, so that a short window drops the name and the values together.
                lines.push((rank, format!("{name} {}\n{cells}", dim(unit))));
            } else {
                lines.push((rank, format!("{name:NAME_WIDTH$}{cells} {}", dim(unit))));
            }
        }
        if !lines.is_empty() && !is_stacked {
            lines.insert(
                0,
                (
                    Rank::Trim,
                    dim(format!(
                        "{:NAME_WIDTH$}{:>cell$}{:>cell$}{:>cell$}",
                        "", 'x', 'y', 'z'
                    )),
                ),
            );
        }
        lines
    }

    fn scalars(&self, width: usize) -> Vec<(Rank, String)> {
        let items = self.outputs(&[]).into_iter().map(|(column, values)| {
            let (unit, decimals) = unit_and_decimals(column);
            format!(
                "{} {} {}",
                column.name,
                self.ink().apply_to(format!("{:.decimals$}", values[0])),
                dim(unit)
            )
        });
        ranked(Rank::Output, flow(items, width))
    }

    fn footer(&self) -> Vec<(Rank, String)> {
        match self.activity {
            Activity::Ended => Vec::new(),
            _ => vec![(Rank::Trim, dim("Ctrl-C to stop"))],
        }
    }

    /// The outputs that are present and have these elements, each with its values.
    fn outputs(&self, elements: &[&str]) -> Vec<(&'static Column, Vec<f64>)> {
        by_column(&self.sample.to_row())
            .filter(|(column, _)| {
                column.elements == elements && self.sample.fields.intersects(column.field)
            })
            .map(|(column, values)| (column, values.to_vec()))
            .collect()
    }

    fn value(&self, value: f64, width: usize, decimals: usize) -> String {
        self.ink()
            .apply_to(number(value, width, decimals))
            .to_string()
    }

    /// Old values fade, so that they are not taken for new ones.
    fn ink(&self) -> Style {
        match self.activity {
            Activity::Silent(_) | Activity::Reconnecting(_) => Style::new().dim(),
            _ => Style::new(),
        }
    }
}

fn ranked(rank: Rank, lines: impl IntoIterator<Item = String>) -> Vec<(Rank, String)> {
    lines.into_iter().map(|line| (rank, line)).collect()
}

fn dim(text: impl std::fmt::Display) -> String {
    style(text).dim().to_string()
}

/// The unit as people write it, and about as many decimals as a sensor resolves.
fn unit_and_decimals(column: &Column) -> (&'static str, usize) {
    match column.unit {
        "m/s^2" => ("m/s²", 3),
        "uT" => ("µT", 2),
        "degC" => ("°C", 1),
        "Pa" => ("Pa", 0),
        "m" => ("m", 2),
        unit => (unit, 3),
    }
}

#[cfg(test)]
mod tests {
    use console::{measure_text_width, strip_ansi_codes};

    use super::*;

    fn scene() -> Scene {
        let mut scene = Scene {
            activity: Activity::Streaming { rate: 99.96 },
            reconnects: 0,
            ..Scene::default()
        };
        scene.info.model = "LPMS-CU2".into();
        scene.info.address = "COM3".into();
        scene.tally = Tally {
            samples: 1200,
            lost: 3,
            bad_frames: 1,
        };
        let sample = &mut scene.sample;
        sample.fields =
            Fields::ACC | Fields::ACC_RAW | Fields::EULER | Fields::QUAT | Fields::TEMPERATURE;
        sample.euler = [90_f32, 0.0, -135.0].map(f32::to_radians);
        sample.quat = [0.2706, 0.2706, -0.6533, -0.6533];
        sample.acc = [0.0, 9.807, -0.012];
        sample.acc_raw = [0.1, 9.9, -0.2];
        sample.temperature = 24.5;
        scene
    }

    fn plain(scene: &Scene, width: usize, height: usize) -> String {
        strip_ansi_codes(&scene.lines(width, height).join("\n")).into_owned()
    }

    #[test]
    fn a_frame_shows_what_is_present() {
        let expected = "\
LPMS-CU2  COM3
● streaming 100.0 Hz  1200 samples  3 lost
1 bad frame

roll   +90.0° ················│████████········
pitch   +0.0° ················│················
yaw   -135.0° ····████████████│················
              -180°           0           +180°
quat  w +0.271  x +0.271  y -0.653  z -0.653

                x         y         z
acc        +0.000    +9.807    -0.012 m/s²
acc_raw    +0.100    +9.900    -0.200 m/s²

temperature 24.5 °C

Ctrl-C to stop";
        assert_eq!(plain(&scene(), 47, 24), expected);
    }

    #[test]
    fn a_frame_fits_any_window() {
        let mut scene = scene();
        scene.info.address = "replay:歩行/".repeat(20);
        scene.sample.fields = Fields::all();
        scene.sample.gyr = [f32::MAX, f32::NEG_INFINITY, -1234.5];
        for (width, height) in (1..120).zip([1, 5, 24, 60].into_iter().cycle()) {
            let lines = scene.lines(width, height);
            assert!((1..=height).contains(&lines.len()), "{width} by {height}");
            assert!(
                lines.iter().all(|line| measure_text_width(line) <= width),
                "{width} by {height}"
            );
        }
    }

    #[test]
    fn a_short_window_keeps_health_and_orientation() {
        let text = plain(&scene(), 79, 4);
        let first_words: Vec<_> = text
            .lines()
            .map(|line| line.split(' ').next().unwrap())
            .collect();
        assert_eq!(first_words, ["●", "roll", "pitch", "yaw"]);
    }

    #[test]
    fn a_sensors_text_cannot_steer_the_terminal() {
        let mut scene = scene();
        scene.info.firmware = "2\x1b[2J\n".into();
        assert!(plain(&scene, 79, 24).contains(r"firmware 2\u{1b}[2J\n"));
    }
}
