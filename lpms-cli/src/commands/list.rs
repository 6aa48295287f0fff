//! `lpms list`

use std::time::Duration;

use lpms_core::{Info, Likelihood, Port};
use lpms_panel::json;

use crate::failure::Result;
use crate::interrupt::Background;
use crate::output::{self, text};
use crate::{messages, numbers};

const EXAMPLES: &str = "\
Examples:
  lpms list                  Show the ports, opening none
  lpms list --probe --json   Identify the sensors, for a script
  lpms list --scan bt:       Look for Bluetooth devices nearby
  lpms list --scan lsl:      Look for sensors that other machines publish
  lpms list --scan can:can0  Listen for sensors on a CAN bus";

/// List the ports and known Bluetooth devices, the likeliest to lead to a sensor first
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Open the likely ports and identify their sensors, which takes up to 10 s
    #[arg(long)]
    probe: bool,

    /// Search here instead: bt:, ble:, lsl: or a CAN adapter. On CAN, --probe silences broadcasts until a reboot
    #[arg(long, value_name = "PLACE")]
    scan: Option<String>,

    /// How long to scan
    #[arg(long, value_name = "SECONDS", default_value = "6", requires = "scan", value_parser = numbers::seconds, allow_negative_numbers = true)]
    timeout: Duration,

    /// Print a JSON array
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let (probe, place, timeout) = (args.probe, args.scan.clone(), args.timeout);
    let ports = Background::start()?.call(move || match place {
        Some(place) => lpms_core::scan(&place, probe, timeout),
        None => lpms_core::list(probe),
    })??;
    if args.json {
        return output::print_json(&ports.iter().map(json::port).collect());
    }
    if ports.is_empty() {
        messages::say(match args.scan {
            Some(_) => "Nothing was found. Check that the sensors are on.",
            None => {
                "No serial ports. Check the cable and run lpms doctor, or try the simulator: lpms stream sim:"
            }
        });
        return Ok(());
    }
    let header = ["ADDRESS", "USB ID", "USB SERIAL", "PRODUCT", "LPMS"].map(String::from);
    output::print(&text::table(
        [header].into_iter().chain(ports.iter().map(port_row)),
    ))
}

fn port_row(port: &Port) -> [String; 5] {
    let usb_id = match port.vendor_id {
        0 => String::new(),
        vendor_id => format!("{vendor_id:04x}:{:04x}", port.product_id),
    };
    let verdict = match (&port.probe, port.likelihood) {
        (Some(Ok(info)), _) => describe(info),
        (Some(Err(error)), _) => error.to_string(),
        (None, Likelihood::Certain) => "yes".to_owned(),
        (None, Likelihood::Possible) => "maybe".to_owned(),
        (None, Likelihood::Unknown) => "unknown".to_owned(),
    };
    [
        port.address.clone(),
        usb_id,
        port.serial_number.clone(),
        port.product.clone(),
        verdict,
    ]
    .map(|cell| {
        if cell.is_empty() {
            "-".to_owned()
        } else {
            cell
        }
    })
}

fn describe(info: &Info) -> String {
    let Info {
        model,
        generation,
        sensor_id,
        baud,
        ..
    } = info;
    let speed = if *baud > 0 {
        format!(", {baud} baud")
    } else {
        String::new()
    };
    format!("{model}, generation {generation}, id {sensor_id}{speed}")
}
