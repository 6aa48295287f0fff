//! What is attached, what stands in its way, and the remedy.

use std::env::consts::{ARCH, OS};
use std::fmt::Write as _;
use std::fs;
use std::path::{Path, PathBuf};

use super::discovery::{list, obstacles};
use crate::link::{self, usb};
use crate::{Likelihood, Port, VERSION};

const NOTHING: &str = "\
No port looks like an LPMS. Some USB cables carry only power, so try another, and plug it in without a hub.
A virtual machine or WSL must be handed the USB device, and a Bluetooth sensor must be paired first.";

/// Describes the ports, whatever keeps a sensor on them from working, and the remedy, in plain text
/// that suits a bug report. Nothing is sent to any device.
pub fn doctor() -> String {
    let mut report = format!("lpms {VERSION} on {OS}, {ARCH}\n");
    let ports = list(false).unwrap_or_else(|error| {
        let _ = writeln!(report, "\nProblem: {error}.");
        Vec::new()
    });
    let (processes, mut count) = (Process::all(Path::new("/proc")), 0);
    for port in &ports {
        let _ = writeln!(report, "\n{}", title(port));
        for problem in problems(port, &processes) {
            let _ = writeln!(report, "  Problem: {problem}.");
            count += 1;
        }
        if let Some(timer @ 2..) = usb::latency_timer(&port.address).filter(|_| !cfg!(windows)) {
            let _ = writeln!(
                report,
                "  Its latency timer is {timer} ms. lpms lowers it to 1 ms when it opens the port."
            );
        }
    }
    let is_likely = |port: &Port| port.likelihood > Likelihood::Unknown;
    let verdict = match count {
        _ if !ports.iter().any(is_likely) => NOTHING,
        0 => "No problem was found. `lpms list --probe` shows whether the sensors answer.",
        _ => "Apply the remedies above, and run `lpms doctor` again.",
    };
    format!("{report}\n{verdict}\n")
}

fn title(port: &Port) -> String {
    let mut title = port.address.escape_debug().to_string();
    if port.vendor_id != 0 {
        let (vendor, product, serial) = (port.vendor_id, port.product_id, &port.serial_number);
        let _ = write!(
            title,
            ", USB {vendor:04x}:{product:04x}, serial number {serial:?}"
        );
    }
    if !port.product.is_empty() {
        let _ = write!(title, ", {:?}", port.product);
    }
    title
        + match port.likelihood {
            Likelihood::Certain => ": an LPMS",
            Likelihood::Possible => ": may be an LPMS",
            Likelihood::Unknown => ": nothing suggests an LPMS",
        }
}

fn problems(port: &Port, processes: &[Process]) -> Vec<String> {
    let (name, is_usb) = (&port.address, port.vendor_id != 0);
    match name.split_once(':') {
        Some(("usb", serial_number)) => return obstacles(Some(serial_number)),
        Some(_) => return Vec::new(),
        None => {}
    }
    let mut problems = Vec::new();
    // Windows can tell only by opening it, which for a Bluetooth port would call the device.
    if !cfg!(windows) || port.likelihood > Likelihood::Unknown {
        problems.extend(link::refusal(name).map(|error| error.to_string()));
    }
    if let Some(timer @ 3..) = usb::latency_timer(name).filter(|_| cfg!(windows)) {
        problems.push(format!(
            "its latency timer holds samples back for up to {timer} ms. In Device Manager, open the port, \
             then Port Settings and Advanced, and set Latency Timer to 1"
        ));
    }
    for Process {
        id,
        name: program,
        files,
    } in processes
    {
        if files.iter().any(|file| file == Path::new(name)) {
            problems.push(format!(
                "the port is busy: {program:?} has it open. Close that program, or run `kill {id}`"
            ));
        } else if program == "ModemManager" && is_usb && !is_hidden_from_modem_manager(name) {
            problems.push(format!(
                "ModemManager is running, and may take the port for half a minute after plugging in. Run \
                 `echo 'ATTRS{{idVendor}}==\"{:04x}\", ATTRS{{idProduct}}==\"{:04x}\", ENV{{ID_MM_DEVICE_IGNORE}}=\"1\"' \
                 | sudo tee -a /etc/udev/rules.d/70-lpms-local.rules`, and plug it in again",
                port.vendor_id, port.product_id
            ));
        } else if program == "brltty" && port.likelihood > Likelihood::Unknown {
            problems.push(
                "brltty is running, and may take the bridge for a braille display. Unless you use \
                 one, run `sudo apt remove brltty`, and plug it in again"
                    .to_owned(),
            );
        }
    }
    problems
}

/// By udev's record of the port.
fn is_hidden_from_modem_manager(port: &str) -> bool {
    let read = |path: String| fs::read_to_string(path).unwrap_or_default();
    let number = read(format!(
        "/sys/class/tty/{}/dev",
        port.trim_start_matches("/dev/")
    ));
    let record = read(format!("/run/udev/data/c{}", number.trim()));
    record.contains("ID_MM_DEVICE_IGNORE=1") || record.contains("ID_MM_PORT_IGNORE=1")
}

/// A running program, as Linux describes it.
struct Process {
    id: u32,
    name: String,
    /// Those that it has open. Only root sees those of other users' programs.
    files: Vec<PathBuf>,
}

impl Process {
    fn all(folder: &Path) -> Vec<Self> {
        let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
        let describe = |entry: fs::DirEntry| {
            let files = entries(&entry.path().join("fd"));
            Some(Self {
                id: entry.file_name().to_str()?.parse().ok()?,
                name: fs::read_to_string(entry.path().join("comm"))
                    .ok()?
                    .trim()
                    .to_owned(),
                files: files.flat_map(|file| fs::read_link(file.path())).collect(),
            })
        };
        entries(folder).filter_map(describe).collect()
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::link::port::tests::usb;
    use crate::sim::{Config, Pty};

    #[test]
    fn the_program_that_holds_a_port_is_named() {
        let pty = Pty::serve(Config::parse("").unwrap()).unwrap();
        let _held = link::SerialPort::open(pty.path()).unwrap();
        let port = usb(pty.path(), 0x10C4, 0xEA60, "LPMSCU2000573");
        let found = problems(&port, &Process::all(Path::new("/proc"))).join("\n");
        assert!(
            found.contains(&format!("`kill {}`", std::process::id())),
            "{found}"
        );
    }

    #[test]
    fn services_are_blamed_only_for_ports_that_they_take() {
        let services = ["ModemManager", "brltty", "sshd"].map(|name| Process {
            id: 2,
            name: name.into(),
            files: Vec::new(),
        });
        let [modem_manager, brltty] =
            &problems(&usb("/dev/null", 0x0403, 0x6001, "A1"), &services)[..]
        else {
            panic!("expected two problems")
        };
        assert!(modem_manager.contains(r#"ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6001""#));
        assert!(brltty.contains("apt remove brltty"));
        assert_eq!(problems(&usb("/dev/null", 0, 0, ""), &services), [""; 0]);
    }
}
