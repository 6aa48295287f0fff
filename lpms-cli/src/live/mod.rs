//! The live display: a few lines that are redrawn in place.
//!
//! Between frames the cursor rests on the display's first line. A resized window, an echoed `^C`
//! or a message on stderr therefore never makes the next frame start in the wrong place.

mod layout;
mod widgets;

use std::io::{self, IsTerminal, StdoutLock, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use console::Term;
use lpms_core::{Sample, Sensor, State};

use self::layout::{Activity, Scene};
use crate::failure::Result;
use crate::output::{self, tally::Tally};

const FRAME_INTERVAL: Duration = Duration::from_millis(50);
/// Data counts as stopped after this long, or after three sample periods if that is longer.
const MIN_SILENCE_SECONDS: f64 = 1.0;

const HIDE_CURSOR: &str = "\x1b[?25l";
const SHOW_CURSOR: &str = "\x1b[?25h";
const CLEAR_LINE_END: &str = "\x1b[K";
const CLEAR_BELOW: &str = "\x1b[J";

static IS_SHOWING: AtomicBool = AtomicBool::new(false);

/// Whether stdout is a terminal that can move its cursor.
pub(crate) fn is_possible() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Erases the display, if there is one, and holds off its next frame while the result lives.
pub(crate) fn make_room() -> Option<StdoutLock<'static>> {
    IS_SHOWING.load(Ordering::Relaxed).then(|| {
        let mut stdout = io::stdout().lock();
        // The next frame reports a terminal that is gone.
        let _ = write!(stdout, "\r{CLEAR_BELOW}").and_then(|()| stdout.flush());
        stdout
    })
}

/// Dropping it leaves the last frame on the screen, with the cursor visible below.
pub(crate) struct LiveDisplay {
    scene: Scene,
    last_arrival: Instant,
    next_frame: Instant,
}

impl LiveDisplay {
    pub(crate) fn open() -> Self {
        // A Windows console obeys escape sequences only when asked to.
        anstyle_query::windows::enable_ansi_colors();
        IS_SHOWING.store(true, Ordering::Relaxed);
        let now = Instant::now();
        Self {
            scene: Scene::default(),
            last_arrival: now,
            next_frame: now,
        }
    }

    /// Takes note of `samples`, which may be none, and draws a frame if one is due.
    pub(crate) fn update(
        &mut self,
        samples: &[Sample],
        sensor: &Sensor,
        tally: Tally,
    ) -> Result<()> {
        let now = Instant::now();
        self.scene.tally = tally;
        if let Some(newest) = samples.last() {
            self.scene.sample = *newest;
            self.last_arrival = now;
        }
        if now < self.next_frame {
            return Ok(());
        }
        self.next_frame = (self.next_frame + FRAME_INTERVAL).max(now + FRAME_INTERVAL / 2);
        self.scene.info = sensor.info();
        let (stats, silence) = (sensor.stats(), now - self.last_arrival);
        self.scene.reconnects = stats.reconnects;
        self.scene.battery = sensor.battery();
        self.scene.activity = match sensor.state() {
            State::Reconnecting => Activity::Reconnecting(silence),
            _ => activity(silence, self.scene.info.rate, stats.rate),
        };

        let lines = self.lines();
        let back_to_top = if lines.len() > 1 {
            format!("\x1b[{}A", lines.len() - 1)
        } else {
            String::new()
        };
        output::print(&format!(
            "{HIDE_CURSOR}{}{back_to_top}\r",
            overwrite(&lines)
        ))
    }

    fn lines(&self) -> Vec<String> {
        let (rows, columns) = Term::stdout().size();
        // Terminals differ in what writing to the last column does, so it stays empty.
        self.scene
            .lines(usize::from(columns).saturating_sub(1), rows.into())
    }
}

impl Drop for LiveDisplay {
    fn drop(&mut self) {
        self.scene.activity = Activity::Ended;
        IS_SHOWING.store(false, Ordering::Relaxed);
        // A terminal that is gone needs no cursor.
        let _ = output::print(&format!("{}\r\n{SHOW_CURSOR}", overwrite(&self.lines())));
    }
}

/// Writes over the last frame without clearing it first, which would flicker.
fn overwrite(lines: &[String]) -> String {
    format!(
        "\r{}{CLEAR_BELOW}",
        lines.join(&format!("{CLEAR_LINE_END}\r\n"))
    )
}

fn activity(silence: Duration, nominal_rate: f64, measured_rate: f64) -> Activity {
    let period = if nominal_rate > 0.0 {
        nominal_rate.recip()
    } else {
        0.0
    };
    if silence.as_secs_f64() > MIN_SILENCE_SECONDS.max(3.0 * period) {
        Activity::Silent(silence)
    } else {
        Activity::Streaming {
            rate: measured_rate,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_sensor_is_not_taken_for_a_silent_one() {
        let is_silent = |seconds, rate| {
            matches!(
                activity(Duration::from_secs_f64(seconds), rate, rate),
                Activity::Silent(_)
            )
        };
        assert!(!is_silent(0.9, 100.0) && is_silent(1.1, 100.0) && is_silent(1.1, 0.0));
        assert!(!is_silent(5.0, 0.5) && is_silent(7.0, 0.5));
    }
}
