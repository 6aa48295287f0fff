//! The one folder whose files the page can name.

use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};
use std::time::UNIX_EPOCH;

use lpms_core::names::{dated_path, unused_path};
use lpms_core::{Error, ErrorKind, Result};
use serde::Serialize;
use tempfile::NamedTempFile;

use crate::{invalid, not_found};

/// Leaves room for a number within the 255 that file systems allow.
const MAX_NAME_BYTES: usize = 240;

/// What a file is for, by its extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Recording,
    Backup,
    Firmware,
}

impl Kind {
    pub(crate) fn of(name: &str) -> Option<Self> {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "mcap" | "csv" => Some(Self::Recording),
            "toml" | "xml" => Some(Self::Backup),
            "bin" => Some(Self::Firmware),
            _ => None,
        }
    }

    /// The most bytes of an upload.
    pub(crate) const fn limit(self) -> u64 {
        match self {
            Self::Recording => 4 << 30,
            Self::Backup | Self::Firmware => 1 << 20,
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Entry {
    name: String,
    kind: Kind,
    bytes: u64,
    /// In Unix seconds.
    modified: f64,
}

pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new(chosen: Option<PathBuf>) -> Result<Self> {
        let path = chosen
            .or_else(|| Some(std::env::home_dir()?.join("lpms")))
            .ok_or_else(|| not_found("there is no home folder; name a folder for the files"))?;
        if path.exists() && !path.is_dir() {
            return Err(invalid(format!("{} is no folder", path.display())));
        }
        let path = path::absolute(path).map_err(|cause| Error::io("find the folder", cause))?;
        Ok(Self(path))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    /// The files that the page may name, newest first.
    pub(crate) fn list(&self) -> Result<Vec<Entry>> {
        let files = match fs::read_dir(&self.0) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            files => files.map_err(|cause| self.failure("read", cause))?,
        };
        let describe = |file: fs::DirEntry| {
            let name = file.file_name().into_string().ok()?;
            let facts = file.metadata().ok().filter(fs::Metadata::is_file)?;
            let modified = facts.modified().ok()?.duration_since(UNIX_EPOCH);
            Some(Entry {
                kind: check_name(&name).ok()?,
                name,
                bytes: facts.len(),
                modified: modified.unwrap_or_default().as_secs_f64(),
            })
        };
        let mut entries: Vec<_> = files.flatten().filter_map(describe).collect();
        entries.sort_by(|a, b| b.modified.total_cmp(&a.modified));
        Ok(entries)
    }

    /// The path of the file `name`. A link does not count, since it could lead anywhere.
    pub(crate) fn existing(&self, name: &str) -> Result<PathBuf> {
        check_name(name)?;
        let path = self.0.join(name);
        match path.symlink_metadata() {
            Ok(facts) if facts.is_file() => Ok(path),
            _ => Err(not_found(format!(
                "there is no plain file {}",
                path.display()
            ))),
        }
    }

    /// A path that nothing has yet, as close to `name` as can be.
    pub(crate) fn unused(&self, name: &str) -> Result<PathBuf> {
        check_name(name)?;
        self.created()?;
        Ok(unused_path(&self.0, name))
    }

    /// As [`dated_path`], in this folder.
    pub(crate) fn dated(&self, prefix: &str, extension: &str) -> Result<PathBuf> {
        self.created()?;
        Ok(dated_path(&self.0, prefix, extension))
    }

    /// A hidden file that is removed unless it is [kept](Self::keep).
    pub(crate) fn draft(&self) -> Result<NamedTempFile> {
        self.created()?;
        tempfile::Builder::new()
            .prefix(".upload-")
            .make_in(&self.0, |path| File::create_new(path))
            .map_err(|cause| self.failure("write to", cause))
    }

    pub(crate) fn keep(&self, mut draft: NamedTempFile, name: &str) -> Result<PathBuf> {
        loop {
            let path = self.unused(name)?;
            match draft.persist_noclobber(&path) {
                Ok(_) => return Ok(path),
                // Another upload took the name meanwhile.
                Err(failed) if path.symlink_metadata().is_ok() => draft = failed.file,
                Err(failed) => return Err(self.failure("write to", failed.error)),
            }
        }
    }

    /// Gives the file at `path` a new name, which keeps its extension and replaces nothing.
    pub(crate) fn rename(&self, path: &Path, name: &str) -> Result<String> {
        let ending = format!(".{}", path.extension().unwrap_or_default().display());
        let name = format!("{}{ending}", name.strip_suffix(&ending).unwrap_or(name));
        check_name(&name)?;
        let target = self.0.join(&name);
        if target != path && target.symlink_metadata().is_ok() {
            return Err(Error::new(
                ErrorKind::AlreadyExists,
                format!("there is a file {name} already"),
            ));
        }
        fs::rename(path, target)
            .map(|()| name)
            .map_err(|cause| self.failure("rename a file in", cause))
    }

    pub(crate) fn delete(&self, path: &Path) -> Result<()> {
        fs::remove_file(path).map_err(|cause| self.failure("delete a file in", cause))
    }

    /// Its path, once it exists.
    pub(crate) fn created(&self) -> Result<&Path> {
        fs::create_dir_all(&self.0).map_err(|cause| self.failure("create", cause))?;
        Ok(&self.0)
    }

    fn failure(&self, verb: &str, cause: io::Error) -> Error {
        Error::io(format_args!("{verb} {}", self.0.display()), cause)
    }
}

/// Accepts only what is the name of an ordinary, visible file on every system.
pub(crate) fn check_name(name: &str) -> Result<Kind> {
    const FORBIDDEN: &str = r#"/\:*?"<>|"#;
    if name.len() > MAX_NAME_BYTES {
        return Err(invalid(format!(
            "a file's name has at most {MAX_NAME_BYTES} bytes"
        )));
    }
    if name.starts_with('.') || name.contains(|c: char| c.is_control() || FORBIDDEN.contains(c)) {
        return Err(invalid(format!(
            "{name:?} is no plain file name; leave out a first dot and all of {FORBIDDEN}"
        )));
    }
    if is_windows_device(name) {
        return Err(invalid(format!(
            "{name:?} names a device on Windows; choose another name"
        )));
    }
    Kind::of(name).ok_or_else(|| {
        invalid(format!(
            "{name:?} is no recording (.mcap, .csv), backup (.toml, .xml) or firmware (.bin)"
        ))
    })
}

/// Windows looks only at what comes before the first dot.
fn is_windows_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name);
    let stem = stem.trim_end().to_ascii_uppercase();
    ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL"].contains(&stem.as_str())
        || stem
            .strip_suffix(char::is_numeric)
            .is_some_and(|port| ["COM", "LPT"].contains(&port))
}

/// What the page calls the file at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_people_give_pass() {
        for name in [
            "walk.mcap",
            "Gang 2 (links) ü.CSV",
            "com10.bin",
            "console.v2.toml",
        ] {
            assert!(check_name(name).is_ok(), "{name}");
        }
    }

    #[test]
    fn paths_devices_and_other_files_are_refused() {
        for name in [
            "",
            "..",
            "../walk.csv",
            r"..\walk.csv",
            "/tmp/walk.csv",
            "C:walk.csv",
            "walk.txt:hidden.csv",
            ".hidden.csv",
            "walk.csv.",
            "walk.csv ",
            "walk\0.csv",
            "nul.csv",
            "Con .old.csv",
            "COM1.bin",
            "lpt².toml",
            "conin$.csv",
            "walk.sh",
            &format!("{}.csv", "x".repeat(MAX_NAME_BYTES)),
        ] {
            assert!(check_name(name).is_err(), "{name}");
        }
    }
}
