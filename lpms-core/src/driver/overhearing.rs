//! A sensor of generation 2 that streams ASCII and hears no request, as when only its transmit
//! wire is connected. Its lines say all that decoding needs, except the calibration.

use std::convert::Infallible;
use std::time::Duration;

use super::session::{SILENCE, silent};
use super::survey::unreadable_text;
use super::{Line, Options, Output, RETRY};
use crate::protocol::{Precision, gen2};
use crate::{ErrorKind, EventKind, Info, Result, State};

/// Holds three lines of the slowest stream.
const SURVEY_TIME: Duration = Duration::from_millis(650);
/// Generation 3's lines can look the same, but would seem to come 20 times as often as they do.
const MAX_RATE_ERROR: f64 = 5.0;

pub(super) fn is_possible(line: &Line) -> bool {
    line.heard().text_generation == Some(2)
}

/// Delivers samples until cancelled, or until they stop and `options` forbid waiting for more.
pub(super) async fn overhear_text(line: &Line, options: &Options) -> Result<()> {
    log::warn!(
        "the sensor streams ASCII but answers no request, so it cannot be set up and its calibration is left out"
    );
    line.output(Output::Deaf);
    start(line, options).await?;
    line.set_limit(None);
    loop {
        line.output(Output::State(State::Streaming));
        let Err(cause) = stream(line, options).await;
        if cause.kind() == ErrorKind::Closed || options.gives_up {
            return Err(cause);
        }
        line.output(Output::State(State::Reconnecting));
        line.output(Output::Event(EventKind::Disconnected, cause.to_string()));
        while let Err(error) = resume(line, options).await {
            log::debug!("not back yet: {error}");
            line.take_link_error();
            if let Err(error) = line.wait_until(RETRY, |_| false).await
                && error.kind() == ErrorKind::Closed
            {
                return Err(error);
            }
        }
        log::warn!("the lines are back; nothing in them shows whether the sensor is the same");
    }
}

async fn start(line: &Line, options: &Options) -> Result<()> {
    line.wire().intake.hold();
    line.wait_until(SURVEY_TIME, |_| false).await?;
    let wire = &mut *line.wire();
    let arrival_rate = match wire.intake.held() {
        0 => return Err(silent()),
        count => count as f64 / SURVEY_TIME.as_secs_f64(),
    };
    let mut info = Info {
        generation: 2,
        model: "LPMS".into(),
        baud: wire.baud,
        ..Info::default()
    };
    let options = Options {
        poll_rate: None,
        ..options.clone()
    };
    let mut format = gen2::capture_format(None, 0, None);
    format
        .layouts
        .retain(|layout| layout.precision == Precision::Text);
    let mut outputs = Default::default();
    wire.intake
        .start(&format, &options, false, &mut info, &mut outputs)?;
    if info.rate > MAX_RATE_ERROR * arrival_rate {
        wire.intake.suspend();
        return Err(unreadable_text());
    }
    wire.outputs.append(&mut outputs);
    Ok(())
}

async fn stream(line: &Line, options: &Options) -> Result<Infallible> {
    loop {
        let before = line.heard().packets;
        if !line
            .wait_until(SILENCE, |wire| wire.heard.packets > before)
            .await?
        {
            return Err(silent());
        }
        if line.wire().intake.is_in_doubt() {
            line.report_reboot("its clock restarted");
            start(line, options).await?;
        }
    }
}

async fn resume(line: &Line, options: &Options) -> Result<()> {
    line.wire().intake.suspend_after_absence();
    line.reopen().await?;
    let baud = line.wire().baud;
    line.set_baud(baud);
    start(line, options).await
}
