//! `lpms panel`

use std::path::PathBuf;
use std::thread;

use lpms_panel::{Options, Panel};

use super::record;
use crate::failure::Result;
use crate::interrupt::{self, Background};
use crate::{messages, output};

const EXAMPLES: &str = "\
Examples:
  lpms panel                             Find sensors in the browser
  lpms panel sim:                        Try it without one
  lpms panel walk.mcap                   Play a recording
  lpms panel --no-browser --port 8080    On a robot, for `ssh -L 8080:127.0.0.1:8080`";

/// See, set up and calibrate sensors in the browser
///
/// It prints the page's address, and serves it to this computer alone until Ctrl-C. Whoever knows
/// the address controls the sensors.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Sensors to connect, or a recording to play
    #[arg(value_name = "ADDRESS")]
    addresses: Vec<String>,

    /// Only print the page's address
    #[arg(long)]
    no_browser: bool,

    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,

    /// Where recordings and backups are kept [default: lpms in the home folder]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut options = Options::default();
    options.addresses = args.addresses;
    options.port = args.port.unwrap_or(0);
    options.folder = args.folder;
    let panel = Background::start()?.call(|| Panel::start(options))??;
    output::print(&format!("{}\n", panel.url()))?;
    if !args.no_browser
        && let Err(cause) = open::that_detached(panel.url())
    {
        messages::warn(format_args!(
            "no browser started ({cause}); open the address yourself"
        ));
    }
    messages::say("The panel runs until Ctrl-C.");
    while interrupt::check().is_ok() {
        thread::sleep(interrupt::TICK);
    }
    if let Some((path, recorded)) = panel.stop()? {
        record::report(&path, recorded);
    }
    Ok(())
}
