//! The core's log, passed to Python's `logging`.
//!
//! A sensor's thread must never wait for the GIL, so records are queued here, and whichever Python
//! thread is next in the library hands them on.

use std::collections::VecDeque;
use std::sync::Once;
use std::time::{SystemTime, UNIX_EPOCH};

use log::{Level, LevelFilter, Log, Metadata, Record};
use parking_lot::Mutex;
use pyo3::prelude::*;

/// Beyond this many records, the oldest are dropped.
const CAPACITY: usize = 1000;

static BACKLOG: Backlog = Backlog(Mutex::new(VecDeque::new()));

struct Backlog(Mutex<VecDeque<Entry>>);

struct Entry {
    level: Level,
    message: String,
    unix_seconds: f64,
}

impl Log for Backlog {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default();
        let entry = Entry {
            level: record.level(),
            message: record.args().to_string(),
            unix_seconds: now.as_secs_f64(),
        };
        let mut entries = self.0.lock();
        if entries.len() == CAPACITY {
            entries.pop_front();
        }
        entries.push_back(entry);
    }

    fn flush(&self) {}
}

/// Starts collecting. Not done on import, which would take the log away from the `lpms` command.
pub fn install() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        if log::set_logger(&BACKLOG).is_ok() {
            log::set_max_level(LevelFilter::Debug);
        }
    });
}

/// Hands the queued records to the logger `lpms`.
pub fn forward(py: Python<'_>) -> PyResult<()> {
    let entries = std::mem::take(&mut *BACKLOG.0.lock());
    for entry in entries {
        let level = match entry.level {
            Level::Error => 40,
            Level::Warn => 30,
            Level::Info => 20,
            Level::Debug | Level::Trace => 10,
        };
        py.import("lpms._logs")?
            .call_method1("emit", (level, entry.message, entry.unix_seconds))?;
    }
    Ok(())
}
