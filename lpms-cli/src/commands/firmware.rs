//! `lpms firmware`

use std::path::PathBuf;

use lpms_core::{ErrorKind, Target};

use crate::connect::NamedConnection;
use crate::failure::Result;
use crate::safeguard::Safeguard;
use crate::{messages, progress};

const EXAMPLES: &str = "\
Examples:
  lpms firmware COM3 new.bin                            Ask first
  lpms firmware COM3 iap.bin --bootloader               Replace the bootloader
  lpms firmware COM3 new.bin --yes --backup old.toml    In a script";

/// Upload firmware or a bootloader to a sensor of generation 1
///
/// It checks the image and writes a backup first. New firmware erases all settings; the calibration
/// is put back and saved. No check can tell an image for another model or hardware revision.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    connection: NamedConnection,

    /// The vendor's .bin file for exactly this sensor
    image: PathBuf,

    /// The image is a bootloader, which the vendor calls the IAP
    #[arg(long)]
    bootloader: bool,

    #[command(flatten)]
    safeguard: Safeguard,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (target, loss, done) = if args.bootloader {
        (
            Target::Bootloader,
            "the sensor's bootloader",
            "Installed the bootloader.",
        )
    } else {
        (
            Target::Firmware,
            "the sensor's firmware and all its settings",
            "Installed the firmware and put the calibration back. `lpms restore --save` brings back the settings from the backup.",
        )
    };
    let danger = format!("destroys {loss}, and a wrong image or a power cut can ruin the sensor");
    args.safeguard.require_someone_to_confirm(&danger)?;
    let sensor = args.connection.open()?;
    // Unconfirmed, this only checks the sensor and the image, so that nobody is asked in vain.
    if let Err(error) = sensor.upload(&args.image, target, "", false)
        && error.kind() != ErrorKind::NotConfirmed
    {
        return Err(error.into());
    }
    let backup = args.safeguard.confirm(&sensor, &danger)?;
    progress::follow(&sensor.upload(&args.image, target, &backup, true)?)?;
    messages::say(done);
    args.safeguard.report(&backup)
}
