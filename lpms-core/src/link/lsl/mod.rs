//! Lab Streaming Layer, through liblsl, which is loaded at run time.

#[allow(unsafe_code)]
mod api;
pub(crate) mod layout;

use std::sync::Arc;

pub use self::api::suggest_liblsl;
pub(crate) use self::api::{Channels, Element, Inlet, Lsl, Outlet};
use crate::os::Clock;

/// Completes "must be …" for what [`is_name`] allows.
pub(crate) const NAME: &str = "a name of up to 200 bytes, without quotes";

/// Whether `text` can stand in liblsl's queries.
pub(crate) fn is_name(text: &str) -> bool {
    (1..=200).contains(&text.len())
        && !text.contains(|it: char| it.is_control() || "'\"".contains(it))
}

/// How far the clock of `host_time` is ahead of liblsl's, which may stand still while the computer sleeps.
pub(crate) struct ClockLead {
    lsl: &'static Lsl,
    clock: Arc<Clock>,
    seconds: f64,
}

impl ClockLead {
    pub(crate) fn new(lsl: &'static Lsl) -> Self {
        Self {
            lsl,
            clock: Clock::shared(),
            seconds: f64::NEG_INFINITY,
        }
    }

    /// It moves only when a reading contradicts it, so that a thread which is held up adds no jitter.
    pub(crate) fn seconds(&mut self) -> f64 {
        let now = || self.clock.now().as_secs_f64();
        let (before, theirs, after) = (now(), self.lsl.now(), now());
        self.seconds = self.seconds.max(before - theirs).min(after - theirs);
        self.seconds
    }
}
