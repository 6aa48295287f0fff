//! A sensor's settings and calibration in a file: ours in TOML, or the vendor's in XML.

mod native;
mod vendor;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::target;
use crate::settings::Value;
use crate::{Error, ErrorKind, Result};

/// Real ones have about 2 kB.
const MAX_BYTES: u64 = 1 << 20;

/// What a file holds. Text that it does not give is empty.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Backup {
    pub(crate) generation: u8,
    pub(crate) model: String,
    pub(crate) firmware: String,
    pub(crate) serial_number: String,
    /// Not yet checked against any sensor.
    pub(crate) values: Vec<(String, Value)>,
}

impl Backup {
    /// Whether a backup written to `path` has the vendor's format.
    pub(crate) fn is_vendor_path(path: &Path) -> bool {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
    }

    /// Goes by the content, since the vendor's files are often named `.txt`. These do not say what
    /// they are for, and are read for a sensor of `generation`.
    pub(crate) fn read(path: &Path, generation: u8) -> Result<Self> {
        let mut bytes = Vec::new();
        let read =
            File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|cause| Error::io(format_args!("read {}", path.display()), cause))?;
        Self::parse(&bytes, generation).map_err(|error| error.about(path.display()))
    }

    fn parse(bytes: &[u8], generation: u8) -> Result<Self> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::new(
                ErrorKind::TooLarge,
                format!("a backup has at most {} MiB", MAX_BYTES >> 20),
            ));
        }
        let text = decode(bytes).replace("\r\n", "\n").replace('\r', "\n");
        if text.trim_start().starts_with('<') {
            vendor::parse(text.trim(), generation)
        } else {
            native::parse(&text)
        }
    }

    /// Succeeds only once the file is on the disk and reads back. A failure leaves no partial file,
    /// and keeps the one that was to be overwritten.
    pub(crate) fn write(&self, path: &Path, overwrite: bool) -> Result<()> {
        let text = if Self::is_vendor_path(path) {
            vendor::format(self)?
        } else {
            native::format(self)?
        };
        let overwrite = overwrite && path.is_file();
        let written = target::write_whole(
            path,
            overwrite,
            |cause| cause,
            |mut file, draft| {
                file.write_all(text.as_bytes())?;
                file.sync()?;
                drop(file);
                match fs::read(draft)? == text.as_bytes() {
                    true => Ok(()),
                    false => Err(io::Error::other("it does not read back")),
                }
            },
        );
        written
            .map_err(|cause| Error::io(format_args!("write the backup {}", path.display()), cause))
    }

    /// Whether it holds the same values as `other`, in any order.
    pub(crate) fn has_values_of(&self, other: &Self) -> bool {
        let is_held = |value| self.values.contains(value);
        self.values.len() == other.values.len() && other.values.iter().all(is_held)
    }
}

/// Text in any encoding that an editor on Windows offers.
fn decode(bytes: &[u8]) -> String {
    let guess = match bytes {
        [_, 0, ..] => encoding_rs::UTF_16LE,
        [0, _, ..] => encoding_rs::UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    // A byte-order mark overrules the guess.
    guess.decode(bytes).0.into_owned()
}

fn bad_file(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::BadFile, message)
}
