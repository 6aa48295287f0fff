//! Leading the user through a procedure on a live sensor.

use std::io::{self, IsTerminal};
use std::thread::{self, JoinHandle};

use lpms_core::calibration::{Fit, Procedure};
use lpms_core::{Calibration, Error, ErrorKind, Sensor};

use crate::failure::{Failure, Result};
use crate::progress::{self, Instructions};
use crate::{interrupt, messages, signals};

/// Runs `procedure` to its end. Unless it `may_apply`, the sensor's calibration stays as it is.
pub(super) fn measure(
    sensor: &Sensor,
    procedure: Procedure,
    table_rate: f64,
    may_apply: bool,
) -> Result<(Calibration, Fit)> {
    let applies_itself = sensor.info().calibrates_itself() && procedure == Procedure::Magnetometer;
    if applies_itself && !may_apply {
        return Err(Error::new(
            ErrorKind::NotConfirmed,
            "generation 3 applies this calibration itself as it runs; add --apply to allow that",
        )
        .into());
    }
    let calibration = sensor.calibrate(procedure, table_rate)?;
    let fit = follow(&calibration)?;
    // Ctrl-C can come just as the fit does, and still means that it is not wanted.
    match interrupt::check() {
        Ok(()) => Ok((calibration, fit)),
        Err(_) if applies_itself => Err(Error::new(
            ErrorKind::Cancelled,
            "cancelled; the sensor has applied its result, so cycle its power before saving",
        )
        .into()),
        Err(stopped) => Err(Failure::unfinished(stopped)),
    }
}

fn follow(calibration: &Calibration) -> Result<Fit> {
    let mut enter = listen_for_enter()?;
    let mut display = Instructions::start();
    let mut cancelling = false;
    loop {
        if let Some(fit) = calibration.wait(interrupt::TICK)? {
            return Ok(fit);
        }
        if signals::caught() && !cancelling {
            cancelling = true;
            calibration.cancel();
            messages::say(progress::CANCELLING);
        }
        let ended = enter.take_if(|listener| listener.is_finished());
        if ended.is_some_and(|listener| listener.join().unwrap_or(false)) {
            calibration.finish();
        }
        if !cancelling {
            display.show(&calibration.status());
        }
    }
}

/// On a terminal, a thread that ends with `true` at Enter, or with `false` if the input closes.
fn listen_for_enter() -> Result<Option<JoinHandle<bool>>> {
    if !io::stdin().is_terminal() {
        return Ok(None);
    }
    messages::say("Enter finishes early; Ctrl-C cancels.");
    let listener = thread::Builder::new()
        .name("lpms-enter".to_owned())
        .spawn(|| matches!(io::stdin().lines().next(), Some(Ok(_))))
        .map_err(|cause| Error::io("start a thread", cause))?;
    Ok(Some(listener))
}
