//! What Linux tells of its USB devices. Other systems have no such folder, and so tell of none.

use std::fs;
use std::path::Path;

use super::{BRIDGES, Bridge, FTDI};

pub(super) fn bridges() -> Vec<Bridge> {
    let devices = fs::read_dir("/sys/bus/usb/devices").into_iter().flatten();
    devices
        .filter_map(|device| bridge_at(&device.ok()?.path()))
        .collect()
}

fn attribute(folder: &Path, name: &str) -> String {
    let text = fs::read_to_string(folder.join(name)).unwrap_or_default();
    text.trim().to_owned()
}

fn bridge_at(folder: &Path) -> Option<Bridge> {
    let id = |name| u16::from_str_radix(&attribute(folder, name), 16).ok();
    let ids = Some((id("idVendor")?, id("idProduct")?)).filter(|ids| BRIDGES.contains(ids))?;
    let interface = format!("{}:1.0/driver", folder.file_name()?.display());
    let driver = fs::read_link(folder.join(interface)).unwrap_or_default();
    Some(Bridge {
        ids,
        serial_number: attribute(folder, "serial"),
        product: attribute(folder, "product"),
        driver: driver.file_name().unwrap_or_default().display().to_string(),
    })
}

pub(super) fn obstacle(bridge: &Bridge) -> Option<String> {
    let module = match bridge.ids {
        (FTDI, _) => "ftdi_sio",
        _ => "cp210x",
    };
    Some(match &*bridge.driver {
        "" => format!(
            "has no serial port, because the kernel's driver {module} does not hold it. Run `sudo \
             modprobe {module}`, and plug it in again. If the port comes and goes, brltty is taking it"
        ),
        "usbfs" => format!(
            "has no serial port, because a program has taken it from the kernel's driver {module}. \
             That is usually brltty (`sudo apt remove brltty`) or a virtual machine. Then plug it in again"
        ),
        driver => format!(
            "has the driver {driver} but no serial port. A container must be given the port, as with \
             `docker run --device /dev/ttyUSB0`"
        ),
    })
}

/// For how many milliseconds the FTDI bridge of this port holds bytes back.
pub(crate) fn latency_timer(port: &str) -> Option<u32> {
    let folder = Path::new("/sys/class/tty").join(Path::new(port).file_name()?);
    attribute(&folder, "device/latency_timer").parse().ok()
}
