//! `lpms check`

use std::path::PathBuf;

use lpms_core::analysis::{self, FileCheck, SensorCheck, Verdict};
use lpms_core::{Error, ErrorKind};

use crate::failure::Result;
use crate::output::{self, text};
use crate::{interrupt, messages};

const EXAMPLES: &str = "\
Examples:
  lpms check walk.mcap                  Before you take the sensors off
  lpms check study --html report.html   A folder, with plots";

/// Say whether recordings can be trusted
///
/// The status is 1 if a file is unusable, and otherwise 0.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Recordings, or folders of them
    #[arg(required = true, value_name = "FILE")]
    paths: Vec<PathBuf>,

    /// Also write a report with plots, as one page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let files = interrupt::to_the_end(move || analysis::check(&args.paths))?;
    let printed = match args.json {
        true => output::print_json(&serde_json::json!(files)),
        false => output::print(&Vec::from_iter(files.iter().map(to_text)).join("\n")),
    };
    if let Some(path) = &args.html {
        analysis::write_report(&files, path)?;
        messages::say(format_args!("Wrote {}", path.display()));
    }
    let count = |verdict| files.iter().filter(|file| file.verdict == verdict).count();
    let [sound, doubtful, unusable] =
        [Verdict::Sound, Verdict::Doubtful, Verdict::Unusable].map(count);
    let summary = format!("{sound} sound, {doubtful} doubtful, {unusable} unusable");
    if unusable > 0 {
        return Err(Error::new(ErrorKind::BadFile, summary).into());
    }
    messages::say(summary);
    printed
}

fn to_text(file: &FileCheck) -> String {
    let mut lines = format!("{}\n", console::style(text::printable(&file.path)).bold());
    if !file.sensors.is_empty() {
        let rows = file.sensors.iter().map(SensorCheck::cells);
        lines += &text::table(
            [SensorCheck::TITLES.map(String::from)]
                .into_iter()
                .chain(rows),
        );
    }
    let of_sensors = file.sensors.iter().flat_map(|sensor| {
        sensor
            .findings
            .iter()
            .map(|finding| format!("sensor {}: {finding}", sensor.cells()[0]))
    });
    for finding in of_sensors.chain(file.findings.iter().cloned()) {
        lines += &format!("- {}\n", text::printable(&finding));
    }
    lines
        + match file.verdict {
            Verdict::Sound => "Sound: no fault was found.\n",
            Verdict::Doubtful => "Doubtful: use it only where these faults do not matter.\n",
            Verdict::Unusable => "Unusable.\n",
        }
}
