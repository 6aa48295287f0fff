//! What comes before a command that destroys something: a confirmation, and a place for the backup.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use lpms_core::{Error, ErrorKind, Sensor};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::interrupt::{self, Background};
use crate::{messages, output};

#[derive(Debug, clap::Args)]
pub(crate) struct Safeguard {
    /// Go ahead without asking
    #[arg(long)]
    yes: bool,

    /// The new file for the backup [default: lpms-backup-SENSOR-TIME.toml in the current folder]
    #[arg(long, value_name = "FILE")]
    backup: Option<PathBuf>,

    /// Print a JSON object with the backup's name
    #[arg(long)]
    json: bool,
}

impl Safeguard {
    /// Fails, before the sensor is even opened, if no confirmation can come.
    pub(crate) fn require_someone_to_confirm(&self, danger: &str) -> Result<()> {
        if self.yes || (io::stdin().is_terminal() && io::stderr().is_terminal()) {
            return Ok(());
        }
        Err(Failure::Usage(format!(
            "this {danger}; add --yes, or run it on a terminal to be asked"
        )))
    }

    /// Gets the user's consent, and gives the path for the backup. `danger` completes "This …".
    pub(crate) fn confirm(&self, sensor: &Sensor, danger: &str) -> Result<PathBuf> {
        if !self.yes {
            let info = sensor.info();
            let identity = [&info.model, &info.serial_number, &info.address];
            let known: Vec<_> = identity
                .map(String::as_str)
                .into_iter()
                .filter(|part| !part.is_empty())
                .collect();
            messages::say(format_args!("Sensor: {}", known.join(", ")));
            messages::say(format_args!("This {danger}."));
            ask().map_err(Failure::unfinished)?;
        }
        interrupt::check().map_err(Failure::unfinished)?;
        let dated = || sensor.backup_path(Path::new(""));
        let path = self.backup.clone().map_or_else(dated, Ok)?;
        messages::say(format_args!("Backing up to {}", path.display()));
        Ok(path)
    }

    /// Tells a script where the backup is.
    pub(crate) fn report(&self, backup: &Path) -> Result<()> {
        if self.json {
            output::print_json(&json!({ "backup": backup.to_string_lossy() }))?;
        }
        Ok(())
    }
}

fn ask() -> Result<()> {
    messages::say("Type yes to write a backup and go ahead:");
    let answer = Background::start()?
        .call(|| io::stdin().lines().next().transpose())?
        .map_err(|cause| Error::io("read the answer", cause))?;
    if answer.is_some_and(|answer| answer.trim().eq_ignore_ascii_case("yes")) {
        Ok(())
    } else {
        Err(Error::new(
            ErrorKind::NotConfirmed,
            "not confirmed; nothing was changed",
        )
        .into())
    }
}
