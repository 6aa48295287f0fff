//! The sensors that the user wants to find again, kept in a file.

use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, fs};

use etcetera::BaseStrategy;
use lpms_core::{Error, ErrorKind, Result};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::{not_found, too_large};

const FILE_NAME: &str = "sensors.json";
const VERSION: u32 = 1;
const MAX_SENSORS: usize = 200;
const MAX_LABEL_CHARACTERS: usize = 200;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) address: String,
    #[serde(default)]
    pub(crate) label: String,
    /// The sensor that the label belongs to, wherever it is plugged in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) identity: Option<String>,
}

/// The entry of this very sensor, or else one for its address that is no other's.
fn position(entries: &[Entry], address: &str, identity: Option<&str>) -> Option<usize> {
    let is_own = |entry: &Entry| identity.is_some() && entry.identity.as_deref() == identity;
    let is_its_place = |entry: &Entry| entry.address == address && entry.identity.is_none();
    entries
        .iter()
        .position(is_own)
        .or_else(|| entries.iter().position(is_its_place))
}

#[derive(Serialize, Deserialize)]
struct Content {
    version: u32,
    #[serde(default)]
    sensors: Vec<Entry>,
}

pub(crate) struct Remembered {
    folder: PathBuf,
    entries: Mutex<Vec<Entry>>,
}

impl Remembered {
    /// A file that cannot be read gives a warning and no sensors, and is never overwritten.
    pub(crate) fn new(chosen: Option<PathBuf>) -> Result<Self> {
        let variable = env::var_os("LPMS_CONFIG_DIR").filter(|path| !path.is_empty());
        let folder = chosen
            .or(variable.map(PathBuf::from))
            .or_else(|| {
                Some(
                    etcetera::choose_base_strategy()
                        .ok()?
                        .config_dir()
                        .join("lpms"),
                )
            })
            .ok_or_else(|| not_found("there is no home folder; set LPMS_CONFIG_DIR"))?;
        let remembered = Self {
            folder,
            entries: Mutex::default(),
        };
        match remembered.read() {
            Ok(entries) => *remembered.entries.lock() = entries,
            Err(error) => log::warn!("{error}"),
        }
        Ok(remembered)
    }

    pub(crate) fn entries(&self) -> Vec<Entry> {
        self.entries.lock().clone()
    }

    pub(crate) fn has(&self, address: &str) -> bool {
        self.entries
            .lock()
            .iter()
            .any(|entry| entry.address == address)
    }

    /// The label of a sensor, which may be empty, if it is remembered.
    pub(crate) fn label(&self, address: &str, identity: Option<&str>) -> Option<String> {
        let entries = self.entries.lock();
        Some(
            entries[position(&entries, address, identity)?]
                .label
                .clone(),
        )
    }

    /// Without a `label`, an earlier one stays.
    pub(crate) fn remember(
        &self,
        address: &str,
        identity: Option<&str>,
        label: Option<&str>,
    ) -> Result<()> {
        if label.is_some_and(|label| label.chars().count() > MAX_LABEL_CHARACTERS) {
            return Err(too_large(format!(
                "a label has at most {MAX_LABEL_CHARACTERS} characters"
            )));
        }
        self.change(|entries| {
            let known =
                position(entries, address, identity).map(|known| (known, entries.remove(known)));
            if entries.len() >= MAX_SENSORS {
                return Err(too_large(format!(
                    "at most {MAX_SENSORS} sensors are remembered; forget one first"
                )));
            }
            let entry = Entry {
                address: address.to_owned(),
                label: label
                    .or(known.as_ref().map(|(_, it)| &*it.label))
                    .unwrap_or_default()
                    .to_owned(),
                identity: identity.map(str::to_owned),
            };
            entries.insert(known.map_or(entries.len(), |(place, _)| place), entry);
            Ok(())
        })
    }

    /// Ties an entry that names only a port to the first sensor that is seen there.
    pub(crate) fn bind(&self, address: &str, identity: &str) {
        let mut entries = self.entries.lock();
        let found = position(&entries, address, Some(identity));
        if let Some(entry) = found
            .map(|place| &mut entries[place])
            .filter(|it| it.identity.is_none())
        {
            // Here first, so that a file that cannot be written is tried only once.
            entry.identity = Some(identity.to_owned());
            drop(entries);
            if let Err(error) = self.remember(address, Some(identity), None) {
                log::warn!("{error}");
            }
        }
    }

    pub(crate) fn forget(&self, address: &str, identity: Option<&str>) -> Result<()> {
        self.change(|entries| {
            entries.retain(|entry| {
                entry.address != address
                    || identity.is_some() && entry.identity.as_deref() != identity
            });
            Ok(())
        })
    }

    /// Starts from the file, which another panel may have changed.
    fn change(&self, edit: impl FnOnce(&mut Vec<Entry>) -> Result<()>) -> Result<()> {
        let mut entries = self.entries.lock();
        let mut content = Content {
            version: VERSION,
            sensors: self.read()?,
        };
        edit(&mut content.sensors)?;
        self.write(&content)
            .map_err(|cause| Error::io(format_args!("write {}", self.path().display()), cause))?;
        *entries = content.sensors;
        Ok(())
    }

    fn path(&self) -> PathBuf {
        self.folder.join(FILE_NAME)
    }

    fn read(&self) -> Result<Vec<Entry>> {
        let path = self.path();
        let text = match fs::read_to_string(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            text => {
                text.map_err(|cause| Error::io(format_args!("read {}", path.display()), cause))?
            }
        };
        let problem = match serde_json::from_str::<Content>(text.trim_start_matches('\u{feff}')) {
            Ok(content) if content.version <= VERSION => return Ok(content.sensors),
            Ok(_) => "it is from a later release; update lpms".to_owned(),
            Err(error) => format!("{error}; mend or delete the file"),
        };
        Err(Error::new(
            ErrorKind::BadFile,
            format!("{}: {problem}", path.display()),
        ))
    }

    /// Replaces the file in one step, so that a crash cannot leave half of it.
    fn write(&self, content: &Content) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut draft = NamedTempFile::new_in(&self.folder)?;
        writeln!(draft, "{}", serde_json::to_string_pretty(content)?)?;
        draft.as_file().sync_all()?;
        draft.persist(self.path())?;
        Ok(())
    }
}
