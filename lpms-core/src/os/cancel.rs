//! Lets a caller cut the library's waits short, as an interpreter must on Ctrl-C.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// How often a wait asks whether to go on.
const INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
enum State {
    Uncancellable,
    Asking { ask: fn() -> bool, due: Instant },
    Cancelled,
}

thread_local! {
    static STATE: Cell<State> = const { Cell::new(State::Uncancellable) };
}

/// Runs `work`, whose waits on this thread call `is_cancelled` every 50 ms until it says yes.
///
/// From then on each wait ends as if its time were up, so a read returns what it has and loses
/// nothing. A call that has no timeout of its own and waits for a connection fails with
/// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). A command that has gone to the sensor is
/// never cut short. No lock is held during `is_cancelled`, so it may call the library.
///
/// ```
/// use std::time::Duration;
///
/// let sensor = lpms_core::Sensor::open("sim:", lpms_core::DEFAULT_OPEN_TIMEOUT)?;
/// let samples = lpms_core::cancellable(|| true, || sensor.read(usize::MAX, Duration::MAX))?;
/// println!("{} samples came before the first question", samples.len());
/// # Ok::<(), lpms_core::Error>(())
/// ```
pub fn cancellable<T>(is_cancelled: fn() -> bool, work: impl FnOnce() -> T) -> T {
    let _outer = Restore(STATE.replace(asking(is_cancelled)));
    work()
}

struct Restore(State);

impl Drop for Restore {
    fn drop(&mut self) {
        STATE.set(self.0);
    }
}

fn asking(ask: fn() -> bool) -> State {
    let due = Instant::now() + INTERVAL;
    State::Asking { ask, due }
}

/// By when a wait must call [`is_requested`].
pub(super) fn next_check() -> Option<Instant> {
    match STATE.get() {
        State::Uncancellable => None,
        State::Asking { due, .. } => Some(due),
        State::Cancelled => Some(Instant::now()),
    }
}

/// Asks the caller, if that is due, so no lock may be held.
pub(crate) fn is_requested() -> bool {
    if let State::Asking { ask, due } = STATE.get()
        && due <= Instant::now()
    {
        STATE.set(State::Uncancellable);
        STATE.set(if ask() { State::Cancelled } else { asking(ask) });
    }
    matches!(STATE.get(), State::Cancelled)
}
