//! Unix time that never steps.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant, SystemTime};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::cancel;

/// The monotonic clock, tied to the wall clock at one moment. Unlike the standard library's, it
/// runs on while the computer sleeps, as the sensors' clocks do.
pub(crate) struct Clock {
    tied_at: boot_time::Instant,
    unix_time: Duration,
}

impl Clock {
    /// The clock that all open sensors share, so that their times compare. It is tied to the wall
    /// clock afresh whenever none is open.
    pub(crate) fn shared() -> Arc<Self> {
        static CURRENT: Mutex<Weak<Clock>> = Mutex::new(Weak::new());

        let mut current = CURRENT.lock();
        current.upgrade().unwrap_or_else(|| {
            let unix_time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            let clock = Arc::new(Self {
                tied_at: boot_time::Instant::now(),
                unix_time,
            });
            *current = Arc::downgrade(&clock);
            clock
        })
    }

    /// The time since the Unix epoch.
    pub(crate) fn now(&self) -> Duration {
        self.at(boot_time::Instant::now())
    }

    /// Seconds by which the wall clock is ahead, unless the thread was held up while it compared them.
    pub(crate) fn lag(&self) -> Option<f64> {
        let (before, wall, after) = (
            self.now(),
            SystemTime::UNIX_EPOCH.elapsed().ok()?,
            self.now(),
        );
        (after - before < Duration::from_millis(10))
            .then_some(wall.as_secs_f64() - after.as_secs_f64())
    }

    /// The time from the Unix epoch to `instant`.
    pub(crate) fn at(&self, instant: boot_time::Instant) -> Duration {
        self.unix_time + instant.saturating_duration_since(self.tied_at)
    }
}

/// The present on the clock of `host_time` and `arrival_time`, in Unix seconds. Subtracting either
/// gives a sample's age, even if the wall clock has been set since the sensor was opened.
pub fn now() -> f64 {
    Clock::shared().now().as_secs_f64()
}

/// When a wait ends; never, for a timeout too long to represent.
#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// From now.
    pub fn after(timeout: Duration) -> Self {
        Self(Instant::now().checked_add(timeout))
    }

    pub(crate) fn remaining(self) -> Duration {
        self.0.map_or(Duration::MAX, |deadline| {
            deadline.saturating_duration_since(Instant::now())
        })
    }

    /// This deadline, or the moment to ask whether the wait is [cancelled](cancel) if that is sooner.
    pub(crate) fn or_next_check(self) -> Self {
        Self(self.0.into_iter().chain(cancel::next_check()).min())
    }

    /// Sleeps until `condition` is notified, or for less. False, without sleeping, if the time is up
    /// or the wait is cancelled.
    pub fn sleep<T>(self, condition: &Condvar, guard: &mut MutexGuard<'_, T>) -> bool {
        match self.or_next_check().0 {
            None => condition.wait(guard),
            Some(end) if Instant::now() < end => drop(condition.wait_until(guard, end)),
            Some(_) if self.remaining().is_zero() => return false,
            Some(_) => return !MutexGuard::unlocked(guard, cancel::is_requested),
        }
        true
    }
}
