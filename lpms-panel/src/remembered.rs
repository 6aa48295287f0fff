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

    /// The label of `address`, which may be empty, if it is remembered.
    pub(crate) fn label(&self, address: &str) -> Option<String> {
        let entries = self.entries.lock();
        let entry = entries.iter().find(|entry| entry.address == address)?;
        Some(entry.label.clone())
    }

    /// Without a `label`, an earlier one stays.
    pub(crate) fn remember(&self, address: &str, label: Option<&str>) -> Result<()> {
        if label.is_some_and(|label| label.chars().count() > MAX_LABEL_CHARACTERS) {
            return Err(too_large(format!(
                "a label has at most {MAX_LABEL_CHARACTERS} characters"
            )));
        }
        self.change(|entries| {
            match entries.iter().position(|entry| entry.address == address) {
                Some(known) => {
                    if let Some(label) = label {
                        label.clone_into(&mut entries[known].label);
                    }
                }
                None if entries.len() < MAX_SENSORS => entries.push(Entry {
                    address: address.to_owned(),
                    label: label.unwrap_or_default().to_owned(),
                }),
                None => {
                    return Err(too_large(format!(
                        "at most {MAX_SENSORS} sensors are remembered; forget one first"
                    )));
                }
            }
            Ok(())
        })
    }

    pub(crate) fn forget(&self, address: &str) -> Result<()> {
        self.change(|entries| {
            entries.retain(|entry| entry.address != address);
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
