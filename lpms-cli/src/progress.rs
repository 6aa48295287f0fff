//! Following a long operation on stderr: a bar on a terminal, and plain lines elsewhere.

use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use lpms_core::Operation;
use lpms_core::calibration::Status;

use crate::failure::Result;
use crate::output::text::{counted, printable};
use crate::{interrupt, messages, signals};

const TEMPLATE: &str = "{msg:12} {bar:40} {pos:>3}%";
/// Within a stage, a plain line is written every this many percent.
const LINE_STEP: u64 = 10;

pub(crate) const CANCELLING: &str =
    "Cancelling; waiting for a safe point to stop. Keep the sensor powered.";

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Runs `write` with the bar, if there is one, out of its way.
pub(crate) fn above_bar<T>(write: impl FnOnce() -> T) -> T {
    match &*BAR.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Shows `operation` until it ends. Ctrl-C cancels it, and however often that is pressed, the
/// operation gets the time to leave the sensor in a safe state.
pub(crate) fn follow(operation: &Operation) -> Result<()> {
    let mut display = Display::start(TEMPLATE);
    let mut cancelling = false;
    while !operation.wait(interrupt::TICK)? {
        let progress = operation.progress();
        display.show(progress.fraction, progress.stage, "");
        if signals::caught() && !cancelling {
            cancelling = true;
            operation.cancel();
            messages::say(CANCELLING);
        }
    }
    if cancelling {
        messages::warn("it was too late to cancel, so the operation ran to its end");
    }
    Ok(())
}

/// One line that is redrawn on a terminal and absent elsewhere.
pub(crate) struct StatusLine(Display);

impl StatusLine {
    pub(crate) fn start() -> Self {
        Self(Display::start("{wide_msg}"))
    }

    pub(crate) fn show(&self, text: impl FnOnce() -> String) {
        if let Display::Bar(bar) = &self.0 {
            bar.set_message(printable(&text()));
        }
    }
}

/// What a guided calibration asks of the user, and how far it has come.
pub(crate) struct Instructions(Display);

impl Instructions {
    pub(crate) fn start() -> Self {
        Self(Display::start("{msg}\n{bar:30} {pos:>3}%{prefix}"))
    }

    pub(crate) fn show(&mut self, status: &Status) {
        let points = counted(status.points as u64, "point");
        let detail = format!(" (coverage {:.0}%, {points})", status.coverage * 100.0);
        self.0.show(status.fraction, &status.instruction, &detail);
    }
}

enum Display {
    Bar(ProgressBar),
    Lines { last: Option<(String, u64)> },
}

impl Display {
    fn start(template: &str) -> Self {
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new(100).with_style(style);
        if bar.is_hidden() {
            return Self::Lines { last: None };
        }
        *BAR.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.clone());
        Self::Bar(bar)
    }

    /// A change of `detail` alone is not worth a plain line.
    fn show(&mut self, fraction: f64, stage: &str, detail: &str) {
        let percent = (fraction * 100.0) as u64;
        match self {
            Self::Bar(bar) => {
                bar.set_position(percent);
                bar.set_message(printable(stage));
                bar.set_prefix(detail.to_owned());
            }
            Self::Lines { last } => {
                let step = Some((stage.to_owned(), percent / LINE_STEP));
                if *last != step {
                    *last = step;
                    messages::say(format_args!("{percent:3}% {stage}{detail}"));
                }
            }
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if let Some(bar) = BAR.lock().unwrap_or_else(PoisonError::into_inner).take() {
            bar.finish_and_clear();
        }
    }
}
