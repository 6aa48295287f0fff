//! Bluetooth LE to an LPMS-B2, through BlueZ.

#[cfg(target_os = "linux")]
mod bluez;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "elsewhere.rs")]
mod system;

use std::time::Duration;

pub(crate) use self::system::scan;
use super::{ConnectLimit, Endpoint, Link};
use crate::Result;

/// The baud rate that carries as much as a modest link does: four notifications of 20 bytes in 30 ms.
pub(crate) const CAPACITY: u32 = 26_666;

/// A device's address, or its name.
pub(crate) struct LowEnergy(pub(crate) String);

impl Endpoint for LowEnergy {
    fn retry_limit(&self) -> Option<Duration> {
        Some(Duration::from_secs(15))
    }

    fn connect(&self, _: Option<u16>, limit: ConnectLimit) -> Result<Box<dyn Link>> {
        system::connect(&self.0, limit)
    }
}
