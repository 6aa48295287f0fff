//! The sensor may hold the only copy of its factory calibration, so that goes to a file before it changes.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::Sensor;
use super::sensor::Request;
use crate::formats::backup::Backup;
use crate::formats::names::dated_path;
use crate::settings::{self, Role, Value};
use crate::source::{Hub, port_choice};
use crate::{Error, EventKind, Result};

impl Sensor {
    /// The file that holds the calibration from before this handle first changed it, if it has.
    ///
    /// It is written unasked, to the folder in the variable `LPMS_BACKUP_DIR` or else to `lpms` in
    /// the home folder. The event [`EventKind::BackedUp`] and a warning in the log name it too.
    pub fn calibration_backup(&self) -> Option<PathBuf> {
        self.hub.safekeeping.lock().file.clone()
    }

    /// Names another folder for that file.
    #[doc(hidden)]
    pub fn keep_backups_in(&self, folder: &Path) {
        self.hub.safekeeping.lock().folder = Some(folder.to_owned());
    }

    /// What tells this sensor from others, in letters, digits and hyphens, such as `LPMS-CU2-2B0F41`.
    /// After the model comes a serial number, or else a fingerprint of its calibration or its bus id.
    #[doc(hidden)]
    pub fn identity(&self) -> Result<String> {
        self.check_live()?;
        identity(&self.hub)
    }

    /// An unused name in `folder` for a backup of this sensor.
    #[doc(hidden)]
    pub fn backup_path(&self, folder: &Path) -> Result<PathBuf> {
        Ok(dated_path(folder, &prefix(&self.identity()?), "toml"))
    }
}

fn prefix(identity: &str) -> String {
    format!("lpms-backup-{identity}")
}

fn identity(hub: &Hub) -> Result<String> {
    let (info, serial_number) = (hub.info(), serial_number(hub));
    let own = match Request::submit(hub, async |session| Ok(session.fingerprint()))?.wait()? {
        _ if !serial_number.is_empty() => serial_number,
        Some(fingerprint) => format!("{fingerprint:08X}"),
        None => format!("id{}", info.sensor_id),
    };
    let name = format!("{}-{own}", info.model);
    Ok(name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-"))
}

/// The sensor's own serial number, or else its USB bridge's if that is no other's. May be empty.
pub(super) fn serial_number(hub: &Hub) -> String {
    let info = hub.info();
    Some(info.serial_number)
        .filter(|own| !own.is_empty())
        .or_else(|| port_choice::distinctive_serial_number(&info.address))
        .unwrap_or_default()
}

pub(super) fn snapshot(hub: &Hub) -> Result<Backup> {
    let values = Request::submit(hub, async |session| session.snapshot().await)?.wait()?;
    let info = hub.info();
    Ok(Backup {
        generation: info.generation,
        serial_number: serial_number(hub),
        model: info.model,
        firmware: info.firmware,
        values,
    })
}

/// Writes the backup if `changes` are the first to touch the calibration, and would be accepted.
pub(super) fn before(hub: &Hub, changes: &[(String, Value)]) -> Result<()> {
    let is_calibration = |(name, _): &(String, Value)| {
        settings::find(name).is_ok_and(|row| row.role == Role::Calibration)
    };
    if !changes.iter().any(is_calibration) || hub.safekeeping.lock().file.is_some() {
        return Ok(());
    }
    let changes = changes.to_vec();
    Request::submit(hub, async move |session| session.check(&changes))?.wait()?;
    let (backup, prefix) = (snapshot(hub)?, prefix(&identity(hub)?));
    let chosen = hub.safekeeping.lock().folder.clone();
    let variable = env::var_os("LPMS_BACKUP_DIR").filter(|folder| !folder.is_empty());
    let file = match chosen.or(variable.map(PathBuf::from)) {
        Some(folder) => store(&backup, &folder, &prefix),
        // A service may have no home that it can write to.
        None => env::home_dir()
            .and_then(|home| store(&backup, &home.join("lpms"), &prefix).ok())
            .map_or_else(|| store(&backup, &env::temp_dir(), &prefix), Ok),
    }
    .map_err(|error| error.about("the calibration was not changed, since it has no backup"))?;
    let message = format!("the earlier calibration is in {}", file.display());
    hub.safekeeping.lock().file = Some(file);
    hub.announce(EventKind::BackedUp, message);
    Ok(())
}

/// A program that calibrates at every start finds its earlier file, and adds none.
fn store(backup: &Backup, folder: &Path, prefix: &str) -> Result<PathBuf> {
    let files = fs::create_dir_all(folder)
        .and_then(|()| fs::read_dir(folder))
        .map_err(|cause| Error::io(format_args!("use the folder {}", folder.display()), cause))?;
    let is_same = |file: &fs::DirEntry| {
        file.file_name().to_string_lossy().starts_with(prefix)
            && Backup::read(&file.path(), backup.generation)
                .is_ok_and(|held| held.has_values_of(backup))
    };
    if let Some(same) = files.flatten().find(is_same) {
        return Ok(same.path());
    }
    let path = dated_path(folder, prefix, "toml");
    backup.write(&path, false).map(|()| path)
}
