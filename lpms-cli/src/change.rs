//! How a command that changes a sensor ends: it saves if asked, and says how long the change lasts.

use lpms_core::settings::Effect;
use lpms_core::{Error, Sensor};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::messages;

#[derive(Debug, clap::Args)]
pub(crate) struct Saving {
    /// Then save everything to the sensor's flash, so that it outlasts a power-off
    #[arg(long)]
    save: bool,
}

impl Saving {
    /// `done` says what has changed, as in "Cleared the offset".
    pub(crate) fn conclude(&self, sensor: &Sensor, done: &str, effect: Effect) -> Result<()> {
        if self.save {
            sensor.save().map_err(|error| {
                Error::new(
                    error.kind(),
                    format!("the change is made, but not saved: {error}"),
                )
            })?;
        }
        let outlook = match (self.save, effect == Effect::Immediate) {
            (true, true) => "Saved to flash.",
            (true, false) => "Saved to flash; reboot the sensor for it to take full effect.",
            (false, true) => "This is lost at power-off; `lpms save` keeps it.",
            (false, false) => {
                "This takes full effect only after `lpms save` and a reboot, and is otherwise lost at power-off."
            }
        };
        messages::say(format_args!("{done}. {outlook}"));
        Ok(())
    }

    /// The same for a script.
    pub(crate) fn to_json(&self, effect: Effect) -> Value {
        json!({ "effect": effect.name(), "saved": self.save })
    }
}
