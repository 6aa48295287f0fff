//! The host's filter on a sensor or a replay.

use super::Sensor;
use crate::math::fusion::{Attached, Estimate, Options};
use crate::{Error, ErrorKind, Result};

impl Sensor {
    /// Has the host's filter fill `quat`, `euler` and `lin_acc` of all later samples, in place of
    /// the sensor's own and of any earlier filter; `None` stops that. Nothing is sent to the sensor.
    ///
    /// Meanwhile [`set_offset`](Self::set_offset) acts on this filter. A replay runs ahead of its
    /// reader, so to fuse it from its first sample, use the address option `fusion=MODE`.
    pub fn set_fusion(&self, options: Option<Options>) -> Result<()> {
        let attached = options.map(Attached::new).transpose()?;
        self.hub.connected()?;
        attached
            .as_ref()
            .map_or(Ok(()), |attached| attached.check(self.info().fields))?;
        self.hub
            .transform(|transforms| transforms.fusion = attached);
        self.hub.note_filter(options.is_some());
        Ok(())
    }

    /// The host filter's newest estimate, with its bias, uncertainty and flags; `None` before its
    /// first sample. Fails if no filter is attached.
    pub fn estimate(&self) -> Result<Option<Estimate>> {
        let latest = self
            .hub
            .transforms
            .lock()
            .fusion
            .as_ref()
            .map(Attached::latest);
        latest.ok_or_else(|| {
            Error::new(
                ErrorKind::Unsupported,
                "no filter is attached; set one, or open with ?fusion=gyr_acc_mag",
            )
        })
    }
}
