//! A sensor of generation 2 that streams ASCII and hears no request, as when only its transmit
//! wire is connected. Its lines say all that decoding needs, except the calibration.

use std::convert::Infallible;
use std::time::Duration;

use super::session::{SILENCE, silent};
use super::survey::unreadable_text;
use super::{Options, Output, RETRY, Transport};
use crate::protocol::{Precision, gen2};
use crate::{ErrorKind, EventKind, Info, Result, State};

/// Holds three lines of the slowest stream.
const SURVEY_TIME: Duration = Duration::from_millis(650);
/// Generation 3's lines can look the same, but would seem to come 20 times as often as they do.
const MAX_RATE_ERROR: f64 = 5.0;

pub(super) fn is_possible(transport: &Transport) -> bool {
    transport.heard().text_generation == Some(2)
}

/// Delivers samples until cancelled, or until they stop and `options` forbid waiting for more.
pub(super) async fn overhear_text(transport: &Transport, options: &Options) -> Result<()> {
    log::warn!(
        "the sensor streams ASCII but answers no request, so it cannot be set up and its calibration is left out"
    );
    transport.output(Output::Deaf);
    start(transport, options).await?;
    transport.set_limit(None);
    loop {
        transport.output(Output::State(State::Streaming));
        let Err(cause) = stream(transport, options).await;
        if cause.kind() == ErrorKind::Closed || options.gives_up {
            return Err(cause);
        }
        transport.output(Output::State(State::Reconnecting));
        transport.output(Output::Event(EventKind::Disconnected, cause.to_string()));
        while let Err(error) = resume(transport, options).await {
            log::debug!("not back yet: {error}");
            transport.take_link_error();
            if let Err(error) = transport.wait_until(RETRY, |_| false).await
                && error.kind() == ErrorKind::Closed
            {
                return Err(error);
            }
        }
        log::warn!("the lines are back; nothing in them shows whether the sensor is the same");
    }
}

async fn start(transport: &Transport, options: &Options) -> Result<()> {
    transport.state().receiver.hold();
    transport.wait_until(SURVEY_TIME, |_| false).await?;
    let state = &mut *transport.state();
    let arrival_rate = match state.receiver.held() {
        0 => return Err(silent()),
        count => count as f64 / SURVEY_TIME.as_secs_f64(),
    };
    let mut info = Info {
        generation: 2,
        model: "LPMS".into(),
        baud: state.baud,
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
    state
        .receiver
        .start(&format, &options, false, &mut info, &mut outputs)?;
    if info.rate > MAX_RATE_ERROR * arrival_rate {
        state.receiver.suspend();
        return Err(unreadable_text());
    }
    state.outputs.append(&mut outputs);
    Ok(())
}

async fn stream(transport: &Transport, options: &Options) -> Result<Infallible> {
    loop {
        let before = transport.heard().packets;
        if !transport
            .wait_until(SILENCE, |state| state.heard.packets > before)
            .await?
        {
            return Err(silent());
        }
        if transport.state().receiver.is_in_doubt() {
            transport.report_reboot("its clock restarted");
            start(transport, options).await?;
        }
    }
}

async fn resume(transport: &Transport, options: &Options) -> Result<()> {
    transport.state().receiver.suspend_after_absence();
    transport.reopen().await?;
    let baud = transport.state().baud;
    transport.set_baud(baud);
    start(transport, options).await
}
