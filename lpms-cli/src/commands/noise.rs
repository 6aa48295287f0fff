//! `lpms noise`

use std::path::PathBuf;

use lpms_core::analysis::{self, Noise};

use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::output::{self, text};

const EXAMPLES: &str = "\
Examples:
  lpms noise rest.mcap
  lpms noise \"rest.mcap?sensors=2&from=600\" --kalibr > imu.yaml";

/// Measure the noise of sensors that were recorded at rest
///
/// The noise density needs 20 s. The bias's figures need hours, and are upper bounds until then.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The recording
    file: PathBuf,

    /// Print Kalibr's imu.yaml, for a recording of one sensor
    #[arg(long, conflicts_with = "json")]
    kalibr: bool,

    /// Print a JSON array, with the curves of the Allan deviation
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let sensors = interrupt::to_the_end(move || analysis::measure_noise(args.file))?;
    match &sensors[..] {
        _ if args.json => output::print_json(&serde_json::json!(sensors)),
        [only] if args.kalibr => output::print(&only.kalibr),
        _ if args.kalibr => Err(Failure::Usage(
            "the recording holds several sensors; choose one, as in FILE?sensors=1".into(),
        )),
        all => output::print(&Vec::from_iter(all.iter().map(to_text)).join("\n")),
    }
}

fn to_text(noise: &Noise) -> String {
    let mut rows = vec![["", "x", "y", "z", ""].map(String::from)];
    for (name, allan, unit) in [("gyr", &noise.gyr, "rad/s"), ("acc", &noise.acc, "m/s²")] {
        let doubt = if allan.is_bound { ", at most" } else { "" };
        for (figure, values, unit) in [
            ("noise density", allan.noise_density, format!("{unit}/√Hz")),
            (
                "bias instability",
                allan.bias_instability,
                format!("{unit}{doubt}"),
            ),
            (
                "random walk",
                allan.random_walk,
                format!("{unit}·√Hz{doubt}"),
            ),
        ] {
            let [x, y, z] = values.map(|value| format!("{value:.2e}"));
            rows.push([format!("{name} {figure}"), x, y, z, unit]);
        }
    }
    let Noise {
        sensor_id,
        name,
        duration,
        rate,
        ..
    } = noise;
    let title = format!("Sensor {sensor_id} {name}");
    format!(
        "{}: {duration:.0} s at {rate:.1} Hz\n{}",
        title.trim_end(),
        text::table(rows)
    )
}
