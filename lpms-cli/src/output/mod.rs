//! Everything that goes to stdout, apart from the live display.

pub(crate) mod rows;
pub(crate) mod tally;
pub(crate) mod text;
pub(crate) mod values;

use std::io::{self, Write};

use lpms_core::Error;

use crate::failure::{Failure, Result};

/// Writes `text` to stdout and flushes it.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(write_failure)
}

/// Writes `value` to stdout as one indented JSON document.
pub(crate) fn print_json(value: &serde_json::Value) -> Result<()> {
    print(&text::json(value))
}

/// A closed pipe means that the reader has all it wants, as in `lpms stream | head`.
pub(crate) fn write_failure(cause: io::Error) -> Failure {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => Failure::Stopped,
        _ => Error::io("write the output", cause).into(),
    }
}
