//! What every format's writer does.

use std::io;
use std::path::Path;

use crate::Error;
use crate::types::record::Record;

pub(crate) trait Writer: Send {
    /// Leaves out what its format cannot hold.
    fn record(&mut self, record: &Record) -> io::Result<()>;

    /// Hands all so far to the system, in a form that loads even if nothing follows.
    fn flush(&mut self) -> io::Result<()>;

    /// How many samples it has held back from that, for a moment, to put them in order.
    fn held_back(&self) -> u64 {
        0
    }

    /// Completes the file. Nothing is called after it.
    fn finish(&mut self) -> io::Result<()>;
}

pub(crate) fn write_failed(path: &Path, cause: io::Error) -> Error {
    Error::io(format_args!("write {}", path.display()), cause)
}

/// For a format that has no place for them. `has_warned` makes that once for each file.
pub(super) fn leave_out_fixes(has_warned: &mut bool) {
    if !std::mem::replace(has_warned, true) {
        log::warn!("this format holds no GNSS fixes; .mcap keeps them");
    }
}
