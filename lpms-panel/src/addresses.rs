//! Which addresses the page may open, and which arguments are recordings.

use std::path::Path;

use lpms_core::{Error, ErrorKind, Result};

use crate::folder::Kind;

const MAX_BYTES: usize = 1000;

/// The path in `source`, if that is a recording or a `replay:` address.
pub(crate) fn recording(source: &str) -> Option<&Path> {
    match split_scheme(source) {
        Some((scheme, rest)) if scheme == "replay" => match rest.rsplit_once('?') {
            Some((path, options)) if options.contains('=') => {
                log::warn!("the panel has its own controls for playback, and ignores `{options}`");
                Some(Path::new(path))
            }
            _ => Some(Path::new(rest)),
        },
        scheme => {
            let is_named_so = scheme.is_none() && Kind::of(source) == Some(Kind::Recording);
            Some(Path::new(source)).filter(|path| is_named_so || path.is_file())
        }
    }
}

/// Fails if opening `address` could touch a file, or a device that is no serial port. Schemes are
/// listed one by one, so that a later one is refused until it has been judged.
pub(crate) fn check(address: &str) -> Result<()> {
    let refuse = |reason: &str| Err(Error::new(ErrorKind::InvalidAddress, reason));
    if address.len() > MAX_BYTES || address.contains(char::is_control) {
        return refuse(&format!(
            "an address is one line of up to {MAX_BYTES} bytes"
        ));
    }
    let (name, options) = address.split_once('?').unwrap_or((address, ""));
    for option in options.split('&').filter(|option| !option.is_empty()) {
        // Anything else could be taken for more of a path.
        match option.split_once('=').filter(|_| !option.contains('?')) {
            Some(("backup", _)) => {
                return refuse("the page cannot name files; give `backup=` on the command line");
            }
            Some(_) => {}
            None => return refuse("options follow one question mark, as in COM3?baud=115200&id=2"),
        }
    }
    let is_allowed = match split_scheme(name) {
        None => name.is_empty() || is_serial_port(name),
        Some((scheme, rest)) => match scheme.as_str() {
            "ble" | "bt" | "lsl" | "pcan" | "sim" | "tcp" | "usb" => true,
            "can" => !rest.contains('/'),
            "slcan" => is_serial_port(rest),
            "replay" => return refuse("upload the file, and open it from the recordings"),
            _ => false,
        },
    };
    if is_allowed {
        return Ok(());
    }
    refuse(&format!(
        "`{name}` is no serial port, nor does it begin with usb:, bt:, ble:, tcp:, lsl:, can:, slcan:, pcan: or sim:. Give any other device on the command line"
    ))
}

/// A single letter before the colon is a drive.
fn split_scheme(text: &str) -> Option<(String, &str)> {
    let (scheme, rest) = text.split_once(':')?;
    let is_word = scheme.len() > 1 && scheme.chars().all(|letter| letter.is_ascii_alphabetic());
    is_word.then(|| (scheme.to_ascii_lowercase(), rest))
}

fn is_serial_port(name: &str) -> bool {
    if cfg!(windows) {
        return is_com_port(name);
    }
    if !name.starts_with("/dev/") || name.contains("..") {
        return false;
    }
    // A port that is unplugged has no file, and is left for the library to report.
    let target = Path::new(name).canonicalize().ok();
    let device = target.as_deref().and_then(Path::to_str).unwrap_or(name);
    is_named_as_unix_port(device)
        || lpms_core::list(false).is_ok_and(|ports| ports.iter().any(|port| port.address == device))
}

fn is_com_port(name: &str) -> bool {
    let name = name.trim_start_matches(r"\\.\").to_ascii_uppercase();
    let number = name.strip_prefix("COM");
    number.is_some_and(|number| number.parse::<u16>().is_ok())
}

/// Terminals, such as `/dev/tty1`, `/dev/ttys001` and `/dev/pts/0`, do not count.
fn is_named_as_unix_port(device: &str) -> bool {
    let is_driver = |rest: &str| rest.starts_with(|first: char| first.is_ascii_uppercase());
    device.strip_prefix("/dev/tty").is_some_and(is_driver)
        || ["/dev/cu.", "/dev/tty.", "/dev/rfcomm", "/dev/serial/"]
            .iter()
            .any(|prefix| device.starts_with(prefix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sensors_pass() {
        let port = if cfg!(windows) {
            "COM12"
        } else {
            "/dev/ttyUSB9"
        };
        for address in [
            "",
            "sim:",
            "SIM:lpms-b2?rate=200&seed=3",
            "usb:LPMSCU2000573",
            "bt:00:04:3E:99:02:6C",
            "tcp:192.0.2.7:4001",
            "lsl:left_shank",
            "can:can0?id=1",
            "pcan:usb1?id=1",
            &format!("{port}?baud=115200"),
            &format!("slcan:{port}?id=1"),
        ] {
            assert!(check(address).is_ok(), "{address}");
        }
    }

    #[test]
    fn files_and_other_devices_are_refused() {
        for address in [
            "replay:walk.csv",
            "RePlay:walk.csv",
            "walk.csv",
            r"C:\walk.csv",
            r"\\.\PhysicalDrive0",
            "/dev/null",
            "/dev/tty",
            "/dev/tty1",
            "/dev/pts/0",
            "/dev/serial/../null",
            "/dev/ttyUSB0?/../null",
            r"COM3?\..\walk.csv",
            "slcan:/dev/null?id=1",
            "slcan:walk.csv",
            "can:../../walk?id=1",
            "can:can0?backup=imu.toml",
            "can:can0?id=1&backup=imu.toml",
            "can:can0?id=1?backup=imu.toml",
            "file:walk.csv",
            "sim:\n",
            &format!("sim:{}", "x".repeat(MAX_BYTES)),
        ] {
            let kind = check(address).map_err(|error| error.kind());
            assert_eq!(kind, Err(ErrorKind::InvalidAddress), "{address}");
        }
    }

    #[test]
    fn only_com_ports_count_on_windows() {
        let names = ["com3", r"\\.\COM12", "COM", r"COM3\..\walk.csv", "LPT1"];
        assert_eq!(names.map(is_com_port), [true, true, false, false, false]);
    }

    #[test]
    fn recordings_are_told_from_sensors() {
        for (source, path) in [
            ("walk.MCAP", Some("walk.MCAP")),
            (r"C:\walk.csv", Some(r"C:\walk.csv")),
            ("replay:walk.txt?speed=2", Some("walk.txt")),
            (r"replay:\\?\C:\walk.csv", Some(r"\\?\C:\walk.csv")),
            ("sim:?serial=a.csv", None),
            ("", None),
        ] {
            assert_eq!(recording(source), path.map(Path::new), "{source}");
        }
    }
}
