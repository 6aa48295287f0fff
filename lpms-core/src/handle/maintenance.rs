//! Backups, and the two commands that must not run without one.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Operation, Sensor, safekeeping};
use crate::formats::backup::Backup;
use crate::protocol::image::{Image, Target};
use crate::settings::{self, Effect, Role, Value};
use crate::{Error, ErrorKind, Result};

bitflags::bitflags! {
    /// How to [restore](Sensor::restore). With none set, everything is restored, to the same sensor only.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Restore: u32 {
        /// Leave the sensor's settings as they are.
        const SKIP_SETTINGS = 1 << 0;
        /// Leave the sensor's calibration as it is, as when copying settings to another sensor.
        const SKIP_CALIBRATION = 1 << 1;
        /// Write the calibration even though it was measured on another sensor, or nothing shows on which.
        const FOREIGN_CALIBRATION = 1 << 2;
    }
}

impl Sensor {
    /// Writes all settings and calibration to a file, and makes sure that they are on the disk.
    ///
    /// A name that ends in `.xml` gives the vendor's format, which holds the calibration alone. An
    /// existing file is kept, with [`ErrorKind::AlreadyExists`], unless `overwrite` is true.
    pub fn backup(&self, path: impl AsRef<Path>, overwrite: bool) -> Result<()> {
        self.snapshot()?.write(path.as_ref(), overwrite)
    }

    /// Applies a backup or a vendor's calibration file, and gives the latest effect of what changed.
    ///
    /// The whole file is checked before anything is sent. Nothing is [saved](Self::save).
    pub fn restore(&self, path: impl AsRef<Path>, how: Restore) -> Result<Effect> {
        self.check_live()?;
        let path = path.as_ref();
        let generation = self.info().generation;
        let backup = Backup::read(path, generation)?;
        let wishes = self
            .select(backup, how)
            .map_err(|error| error.about(path.display()))?;
        let checked = wishes.clone();
        self.ask(async move |session| Ok(session.check(&checked)))?
            .map_err(|error| as_bad_file(error).about(path.display()))?;
        safekeeping::before(&self.hub, &wishes)?;
        self.ask(async move |session| session.restore(&wishes).await)
    }

    /// Resets the sensor to its defaults, in flash. **This destroys its factory calibration.**
    ///
    /// It is refused unless `confirm` is true, and runs only after a backup has been written to
    /// `backup`, which must not exist yet. Generation 3 cannot give its calibration, so there the
    /// backup holds the settings alone.
    pub fn factory_reset(&self, backup: impl AsRef<Path>, confirm: bool) -> Result<()> {
        self.safeguard(
            backup.as_ref(),
            confirm,
            "a factory reset destroys the factory calibration",
        )?;
        self.ask(async |session| session.factory_reset().await)
    }

    /// Starts an upload of firmware, or of the bootloader that installs it. Generation 1 only.
    ///
    /// It is refused unless `confirm` is true and `image` looks like one for `target`, and starts only
    /// after a backup has been written to `backup`, which must not exist yet. New firmware erases all
    /// settings; the calibration is put back and saved, and the rest can be [restored](Self::restore).
    ///
    /// Cutting the power while the sensor installs the image ruins it, and no check can tell an image
    /// for another model or hardware revision.
    pub fn upload(
        &self,
        image: impl AsRef<Path>,
        target: Target,
        backup: impl AsRef<Path>,
        confirm: bool,
    ) -> Result<Operation> {
        self.ask(async |session| session.check_uploadable())?;
        let image = read_image(image.as_ref(), target)?;
        let saved = self.safeguard(
            backup.as_ref(),
            confirm,
            "an upload erases the settings and can ruin the sensor",
        )?;
        let calibration = of_roles(saved.values, &[Role::Calibration])?;
        let advice = format!(
            "the calibration is in {}; if the sensor has lost it, restore that file, allowing a foreign calibration, and save",
            backup.as_ref().display()
        );
        let if_cut_off =
            format!("the link ended during the upload. Keep the sensor powered; {advice}");
        Operation::start(
            &self.hub,
            "an upload",
            if_cut_off,
            async move |session, reporter| {
                let outcome = session.upload(&image, &calibration, reporter).await;
                outcome.map_err(|error| Error::new(error.kind(), format!("{error}; {advice}")))
            },
        )
    }

    fn snapshot(&self) -> Result<Backup> {
        self.check_live()?;
        safekeeping::snapshot(&self.hub)
    }

    fn safeguard(&self, path: &Path, confirm: bool, danger: &str) -> Result<Backup> {
        self.check_live()?;
        if !confirm {
            return Err(Error::new(
                ErrorKind::NotConfirmed,
                format!("{danger}, so it must be confirmed"),
            ));
        }
        if Backup::is_vendor_path(path) {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "the vendor's XML holds too little for this backup; choose a name such as backup.toml",
            ));
        }
        let backup = self.snapshot()?;
        backup.write(path, false)?;
        Ok(backup)
    }

    /// The part of `backup` that is wanted, if it suits this sensor.
    fn select(&self, backup: Backup, how: Restore) -> Result<Vec<(String, Value)>> {
        let (ours, theirs) = (self.info().generation, backup.generation);
        if ours != theirs {
            return Err(Error::new(
                ErrorKind::BadFile,
                format!(
                    "it is a backup of generation {theirs}, and this sensor is of generation {ours}"
                ),
            ));
        }
        let parts = [
            (Restore::SKIP_SETTINGS, Role::Setting),
            (Restore::SKIP_CALIBRATION, Role::Calibration),
        ];
        let wanted: Vec<_> = parts
            .into_iter()
            .filter(|(skip, _)| !how.contains(*skip))
            .map(|(_, role)| role)
            .collect();
        let values = of_roles(backup.values, &wanted).map_err(as_bad_file)?;

        let (ours, theirs) = (safekeeping::serial_number(&self.hub), backup.serial_number);
        if !ours.is_empty() && ours.eq_ignore_ascii_case(&theirs)
            || how.contains(Restore::FOREIGN_CALIBRATION)
            || of_roles(values.clone(), &[Role::Calibration])?.is_empty()
        {
            return Ok(values);
        }
        let doubt = match (&*ours, &*theirs) {
            (_, "") => "it does not say which sensor its calibration belongs to".to_owned(),
            ("", _) => format!(
                "it holds the calibration of sensor {theirs:?}, and this one has no serial number"
            ),
            _ => format!("it holds the calibration of sensor {theirs:?}, and this is {ours:?}"),
        };
        Err(Error::new(
            ErrorKind::NotConfirmed,
            format!("{doubt}; skip the calibration, or allow a foreign one"),
        ))
    }
}

fn read_image(path: &Path, target: Target) -> Result<Image> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| {
            file.take(Image::MAX_BYTES as u64 + 1)
                .read_to_end(&mut bytes)
        })
        .map_err(|cause| Error::io(format_args!("read {}", path.display()), cause))?;
    Image::new(bytes, target).map_err(|error| error.about(path.display()))
}

fn of_roles(values: Vec<(String, Value)>, roles: &[Role]) -> Result<Vec<(String, Value)>> {
    let mut kept = Vec::new();
    for (name, value) in values {
        if roles.contains(&settings::find(&name)?.role) {
            kept.push((name, value));
        }
    }
    Ok(kept)
}

/// A wrong name or value in a file is the file's fault.
fn as_bad_file(error: Error) -> Error {
    match error.kind() {
        ErrorKind::InvalidArgument => Error::new(ErrorKind::BadFile, error.to_string()),
        _ => error,
    }
}
