//! `lpms sim`

use std::time::Duration;

use lpms_core::sim::{self, Config, Server};

use crate::failure::Result;
use crate::interrupt::{self, Deadline};
use crate::output::{self, text};
use crate::{messages, numbers};

const EXAMPLES: &str = "\
Examples:
  lpms sim --list                              Show the models
  lpms sim lpms-ig1                            Serve one until Ctrl-C
  lpms sim \"lpms-b2?rate=200\"                  Serve one with options
  lpms sim lpms-cu2 --on tcp:127.0.0.1:4001    Serve one over TCP
  lpms sim lpms-cu lpms-cu2 --on can:vcan0     Put two on a CAN bus

The other commands need no port for this: give them sim:MODEL as the address.";

/// Serve simulated sensors to other programs
///
/// It prints each sensor's address on a line of its own. On exit it reports the requests that could
/// have harmed a real sensor.
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Each model, with any options after a question mark. Several share one bus
    #[arg(value_name = "MODEL", default_value = "lpms-cu2")]
    models: Vec<String>,

    /// Where to serve: pty, slcan, tcp:HOST:PORT, can:INTERFACE or bt:LOCAL_ADDRESS
    #[arg(long, value_name = "PLACE", default_value = "pty")]
    on: String,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds, allow_negative_numbers = true)]
    duration: Option<Duration>,

    /// Show the models and exit
    #[arg(long, conflicts_with_all = ["models", "on", "duration"])]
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
    let parse = |model: &String| Config::parse(model.strip_prefix("sim:").unwrap_or(model));
    let sensors = args
        .models
        .iter()
        .map(parse)
        .collect::<lpms_core::Result<_>>()?;
    let server = Server::start(&args.on, sensors)?;
    output::print(&format!("{}\n", server.addresses().join("\n")))?;
    let deadline = Deadline::after(args.duration);
    while interrupt::check().is_ok()
        && let Some(wait) = deadline.next_wait()
    {
        std::thread::sleep(wait);
    }
    let requests = server.harmful_requests();
    for request in &requests {
        messages::warn(format_args!("harmful request: {request}"));
    }
    messages::say(text::counted(requests.len() as u64, "harmful request"));
    Ok(())
}
