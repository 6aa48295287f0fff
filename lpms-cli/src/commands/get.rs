//! `lpms get`

use lpms_core::Sensor;
use lpms_core::settings::Value;

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::output::{self, text, values};

const EXAMPLES: &str = "\
Examples:
  lpms get COM3                        Everything
  lpms get COM3 rate                   One value, and nothing else
  lpms get COM3 rate outputs --json    For a script";

/// Read settings, calibration and facts from a sensor
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// What to read; `lpms settings` lists the names [default: everything]
    #[arg(value_name = "NAME")]
    names: Vec<String>,

    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let sensor = args.connection.open()?;
    let found = if args.names.is_empty() {
        sensor.get_all()?
    } else {
        read(&sensor, args.names.iter().map(String::as_str).collect())?
    };
    sensor.close();
    match found.as_slice() {
        _ if args.json => output::print_json(&values::object(&found)),
        [(_, value)] => output::print(&(text::printable(&value.to_string()) + "\n")),
        _ => output::print(&values::table(&found)),
    }
}

pub(super) fn read<'a>(sensor: &Sensor, names: Vec<&'a str>) -> Result<Vec<(&'a str, Value)>> {
    let found = sensor.get_many(names.iter().copied())?;
    Ok(names.into_iter().zip(found).collect())
}
