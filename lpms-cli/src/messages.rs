//! Everything that goes to stderr: errors, summaries and the library's log.

use std::fmt::Display;
use std::io::{self, Write};

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::output::text::printable;
use crate::{live, progress};

/// Writes `message` to stderr as one line, above the live display or the progress bar if there is one.
pub(crate) fn say(message: impl Display) {
    let line = printable(&message.to_string()) + "\n";
    let _display = live::make_room();
    // Unlike `eprintln!`, this survives a closed stderr.
    let _ = progress::above_bar(|| io::stderr().write_all(line.as_bytes()));
}

pub(crate) fn warn(message: impl Display) {
    say(format_args!("lpms: warning: {message}"));
}

/// Sends the library's log to stderr until it is dropped.
pub(crate) struct Logging {
    earlier_level: LevelFilter,
}

impl Logging {
    pub(crate) fn start(verbosity: u8) -> Self {
        // This fails where the host process has a logger, which then gets the messages.
        let _ = log::set_logger(&StderrLogger);
        let earlier_level = log::max_level();
        log::set_max_level(match verbosity {
            0 => LevelFilter::Warn,
            1 => LevelFilter::Debug,
            _ => LevelFilter::Trace,
        });
        Self { earlier_level }
    }
}

impl Drop for Logging {
    fn drop(&mut self) {
        log::set_max_level(self.earlier_level);
    }
}

struct StderrLogger;

impl Log for StderrLogger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        // DDS warns of much that is normal on a network.
        let is_wanted = !metadata.target().starts_with("rustdds") || log::max_level() > Level::Warn;
        is_wanted && metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record<'_>) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let level = match record.level() {
            Level::Error => "error",
            Level::Warn => "warning",
            Level::Info => "info",
            Level::Debug => "debug",
            Level::Trace => "trace",
        };
        say(format_args!("lpms: {level}: {}", record.args()));
    }

    fn flush(&self) {}
}
