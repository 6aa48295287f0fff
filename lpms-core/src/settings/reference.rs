//! The table as a page of the manual.

use std::fmt::Write;

use super::table::TABLE;
use super::{Effect, Facts, Kind, Role, Setting};
use crate::types::value::join;

/// The reference of all settings in Markdown, with what the newest firmware of each generation allows.
pub fn reference() -> String {
    let sensors = Facts::representatives();
    let newest = [1, 2, 3].map(|generation| {
        sensors
            .iter()
            .find(|facts| facts.info.generation == generation)
    });
    let mut page = String::new();
    for (role, title) in [
        (Role::Setting, "Settings"),
        (Role::Calibration, "Calibration"),
        (Role::Fact, "Read-only facts"),
    ] {
        let _ = writeln!(page, "\n## {title}\n");
        page += "| Name | Unit | Meaning | Generation 1 | Generation 2 | Generation 3 |\n|---|---|---|---|---|---|\n";
        for row in TABLE.iter().filter(|row| row.role == role) {
            let settings = newest.map(|facts| row.describe(facts?));
            let Some(Setting {
                name,
                unit,
                description,
                effect,
                ..
            }) = settings.iter().flatten().next()
            else {
                continue;
            };
            let late = if *effect == Effect::AfterReboot {
                " Needs a save and a reboot."
            } else {
                ""
            };
            let mut cells = settings.each_ref().map(|setting| {
                setting
                    .as_ref()
                    .map_or("–".into(), Setting::describe_values)
            });
            for index in [2, 1] {
                if cells[index].len() > 20 && cells[index] == cells[index - 1] {
                    cells[index] = "the same".into();
                }
            }
            let _ = writeln!(
                page,
                "| `{name}` | {unit} | {description}{late} | {} |",
                join(cells, " | ")
            );
        }
    }
    page
}

impl Setting {
    /// What it may be, for people: `2, 4, 8, 16`, `0 to 255` or `any of gyr, acc`. The wording may change.
    pub fn describe_values(&self) -> String {
        let allowed = join(&self.allowed, ", ");
        match (self.kind, self.range) {
            (Kind::WordSet, _) => format!("any of {allowed}"),
            (Kind::WordList, _) => format!("{} of {allowed}", self.count),
            (Kind::Vector, _) => "x, y, z".into(),
            (Kind::Matrix, _) => "3 × 3".into(),
            (Kind::Text, _) => "text".into(),
            (_, Some(_)) if self.role == Role::Fact => "number".into(),
            (_, Some((least, most))) => format!("{least} to {most}"),
            (_, None) => allowed,
        }
    }
}
