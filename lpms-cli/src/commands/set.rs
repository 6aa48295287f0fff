//! `lpms set`

use super::get;
use crate::change::Saving;
use crate::connect::NamedConnection;
use crate::failure::{Failure, Result};
use crate::output::{self, text, values};

const EXAMPLES: &str = "\
Examples:
  lpms set COM3 rate 200                     Until the power is cut
  lpms set COM3 rate=400 outputs=acc,quat    Several at once
  lpms set COM3 uart_baud=115200 --save      For good
  lpms set COM3 hard_iron=-3.5,12,0.25       A vector; a matrix goes row by row";

/// Change settings, and show what the sensor reads back
///
/// The changes are checked together before any is sent. `lpms settings` lists the names and the
/// allowed values.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// The changes, each as NAME=VALUE or NAME VALUE. Commas join the parts of a value
    #[arg(
        value_name = "NAME=VALUE",
        required = true,
        allow_negative_numbers = true
    )]
    changes: Vec<String>,

    #[command(flatten)]
    saving: Saving,

    /// Print a JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let changes = pairs(&args.changes)?;
    let sensor = args.connection.open()?;
    let effect = sensor.set_many(changes.iter().map(|&(name, value)| (name, value.into())))?;
    let done = format!("Set {}", text::counted(changes.len() as u64, "value"));
    args.saving.conclude(&sensor, &done, effect)?;
    let found = get::read(&sensor, changes.iter().map(|&(name, _)| name).collect())?;
    sensor.close();
    if args.json {
        let mut object = args.saving.to_json(effect);
        object["values"] = values::object(&found);
        output::print_json(&object)
    } else {
        output::print(&values::table(&found))
    }
}

fn pairs(words: &[String]) -> Result<Vec<(&str, &str)>> {
    let mut words = words.iter().map(String::as_str);
    let mut pairs = Vec::new();
    while let Some(word) = words.next() {
        let pair = word.split_once('=').or_else(|| {
            let value = words.next().filter(|next| !next.contains('='))?;
            Some((word, value))
        });
        pairs.push(pair.ok_or_else(|| {
            Failure::Usage(format!(
                "`{word}` has no value; write NAME=VALUE with no spaces, as in outputs=acc,quat"
            ))
        })?);
    }
    Ok(pairs)
}
