//! `lpms sim`

use std::time::Duration;

use lpms_core::sim::{self, Config};

use crate::failure::Result;
use crate::numbers;
use crate::output::{self, text};

const EXAMPLES: &str = "\
Examples:
  lpms sim --list                Show the models
  lpms sim lpms-ig1              Serve one until Ctrl-C
  lpms sim \"lpms-b2?rate=200\"    Serve one with options

The other commands need no port for this: give them sim:MODEL as the address.";

/// Serve a simulated sensor to any program that opens serial ports
///
/// The first line of output is the path of a pseudo-terminal, which Linux and macOS have. On exit
/// it reports the requests that could have harmed a real sensor.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The model, with any options after a question mark [default: lpms-cu2]
    model: Option<String>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,

    /// Show the models and exit
    #[arg(long, conflicts_with_all = ["model", "duration"])]
    list: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    if args.list {
        let header = ["MODEL", "GENERATION", "DESCRIPTION"].map(String::from);
        let rows = sim::models().iter().map(|model| {
            [
                model.name.into(),
                model.generation.to_string(),
                model.description.into(),
            ]
        });
        return output::print(&text::table([header].into_iter().chain(rows)));
    }
    let model = args.model.as_deref().unwrap_or_default();
    serve(
        Config::parse(model.strip_prefix("sim:").unwrap_or(model))?,
        args.duration,
    )
}

#[cfg(unix)]
fn serve(config: Config, duration: Option<Duration>) -> Result<()> {
    use crate::interrupt::{self, Deadline};
    use crate::messages;

    let pty = sim::Pty::serve(config)?;
    output::print(&format!("{}\n", pty.path()))?;
    let deadline = Deadline::after(duration);
    while interrupt::check().is_ok()
        && let Some(wait) = deadline.next_wait()
    {
        std::thread::sleep(wait);
    }
    let requests = pty.harmful_requests();
    for request in &requests {
        messages::warn(format_args!("harmful request: {request}"));
    }
    messages::say(text::counted(requests.len() as u64, "harmful request"));
    Ok(())
}

#[cfg(not(unix))]
fn serve(config: Config, _duration: Option<Duration>) -> Result<()> {
    let message = format!(
        "this system has no pseudo-terminals; use the address sim:{0} instead, as in `lpms stream sim:{0}`",
        config.model().name
    );
    Err(lpms_core::Error::new(lpms_core::ErrorKind::Unsupported, message).into())
}
