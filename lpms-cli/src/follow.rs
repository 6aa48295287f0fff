//! Keeping the user informed while the library records or publishes a group.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use lpms_core::{Error, ErrorKind, Group};

use crate::failure::Result;
use crate::interrupt::{self, Deadline};
use crate::progress::StatusLine;
use crate::{events, signals};

/// Waits for Ctrl-C, `duration`, or the end of every sensor. One that failed is an error only then,
/// so that the others go on. `on_line` gets what is typed, and `tend` is asked for a summary at each tick.
pub(crate) fn follow(
    group: &Group,
    duration: Option<Duration>,
    mut on_line: impl FnMut(&str),
    mut tend: impl FnMut() -> Result<String>,
) -> Result<()> {
    let (start, deadline) = (Instant::now(), Deadline::after(duration));
    let typed = listen_for_lines()?;
    let line = StatusLine::start();
    let mut running: Vec<_> = group.sensors().iter().collect();
    let mut failure: Option<Error> = None;
    while let (Some(first), Some(wait)) = (running.first(), deadline.next_wait()) {
        interrupt::check()?;
        first.wait(usize::MAX, wait);
        // The library has passed the samples on. A sensor tells why it ended to whoever empties its queue.
        running.retain(|sensor| {
            let drained = sensor.read_with(usize::MAX, Duration::ZERO, |_| {});
            let Err(reason) = drained else { return true };
            if reason.kind() != ErrorKind::EndOfData {
                failure.get_or_insert(reason);
            }
            false
        });
        events::report(group);
        typed.try_iter().for_each(|text| on_line(text.trim()));
        let summary = tend()?;
        line.show(|| status(start.elapsed(), summary, group));
    }
    failure.map_or(Ok(()), |error| Err(error.into()))
}

/// The lines that are typed on a terminal. A script's input is left alone.
fn listen_for_lines() -> Result<Receiver<String>> {
    let (sender, lines) = mpsc::channel();
    if io::stdin().is_terminal() {
        let listen = move || {
            signals::never_stop_for_input();
            io::stdin()
                .lines()
                .map_while(io::Result::ok)
                .try_for_each(|line| sender.send(line))
        };
        let thread = thread::Builder::new().name("lpms-markers".to_owned());
        thread
            .spawn(listen)
            .map_err(|cause| Error::io("start a thread", cause))?;
    }
    Ok(lines)
}

fn status(elapsed: Duration, summary: String, group: &Group) -> String {
    let seconds = elapsed.as_secs();
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    let mut parts = vec![format!("{hours}:{minutes:02}:{seconds:02}"), summary];
    let sensors = group.sensors().iter();
    parts.extend(sensors.map(|sensor| {
        let battery = sensor
            .battery()
            .map(|level| format!(", battery {level:.0} %"));
        format!(
            "{} {}{}",
            events::title(sensor),
            sensor.state().name(),
            battery.unwrap_or_default()
        )
    }));
    parts.join("   ")
}
