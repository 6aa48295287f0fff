//! Systems without BlueZ.

use std::time::Duration;

use crate::link::{ConnectLimit, Link};
use crate::{Error, ErrorKind, Port, Result};

pub(super) fn connect(_: &str, _: ConnectLimit) -> Result<Box<dyn Link>> {
    Err(unsupported())
}

pub(crate) fn scan(_: Duration) -> Result<Vec<Port>> {
    Err(unsupported())
}

fn unsupported() -> Error {
    let message = "`ble:` works only on Linux. Use `bt:`, or supply the link from Python's bleak, \
                   as the example bleak_link.py in the manual's page on links does";
    Error::new(ErrorKind::Unsupported, message)
}
