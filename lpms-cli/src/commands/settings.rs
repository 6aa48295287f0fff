//! `lpms settings`

use lpms_core::settings::{self, Effect, Role, Setting};
use lpms_panel::json;

use crate::connect::Timeout;
use crate::failure::Result;
use crate::output::{self, text};

const EXAMPLES: &str = "\
Examples:
  lpms settings                  All that any sensor has
  lpms settings COM3             What this one has
  lpms settings sim:lpms-ig1     What a model has
  lpms settings COM3 --json      For a script";

const SECTIONS: [(Role, &str); 3] = [
    (Role::Setting, "Settings"),
    (Role::Calibration, "Calibration"),
    (Role::Fact, "Read-only facts"),
];

/// List the settings, with their units and allowed values
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A serial port, usb:SERIAL or sim:MODEL; "" for the one attached LPMS [default: list those of every model]
    address: Option<String>,

    #[command(flatten)]
    timeout: Timeout,

    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let settings = match &args.address {
        Some(address) => args.timeout.open(address)?.settings()?,
        None => settings::all(),
    };
    if args.json {
        output::print_json(&settings.iter().map(json::setting).collect())
    } else {
        output::print(&to_text(&settings))
    }
}

fn to_text(settings: &[Setting]) -> String {
    let sections = SECTIONS.iter().filter_map(|(role, heading)| {
        let members = settings.iter().filter(|setting| setting.role == *role);
        let table = text::table(members.flat_map(rows));
        (!table.is_empty()).then(|| format!("{}\n{table}", console::style(heading).bold()))
    });
    sections.collect::<Vec<_>>().join("\n")
}

fn rows(setting: &Setting) -> [[String; 2]; 2] {
    let late = match setting.effect {
        Effect::Immediate => "",
        _ => " Needs a save and a reboot.",
    };
    [
        [
            format!("  {}", setting.name),
            format!("{} {}", setting.describe_values(), setting.unit),
        ],
        [String::new(), format!("{}{late}", setting.description)],
    ]
}
