//! Lets a caller who waits for the next sample read the link itself.
//!
//! Handing a sample from one thread to another takes as long as all the rest of its way. So once a
//! caller has waited, the sensor's thread puts out the link and sleeps. It wakes and takes it back
//! for anything but a steady stream, and as soon as bytes come while no caller is there.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Waker;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::connection::Connection;
use super::{Hub, Queue};
use crate::driver::{Driver, SteadyDecoder};
use crate::link::Link;
use crate::os::{Clock, Deadline, Watch, cancel};

/// The sensor's thread calls this before it waits up to `timeout` for bytes. If a caller wants the
/// link, it is lent for that time. Gives how long the thread should still wait.
pub(super) fn offer<T: 'static>(
    hub: &Hub,
    connection: &mut Connection,
    driver: &mut Driver<T>,
    timeout: Option<Duration>,
) -> io::Result<Option<Duration>> {
    let longest = timeout.filter(|_| driver.only_streams() && hub.lender.take_request());
    let watch = longest.and_then(|_| connection.link.as_ref()?.watch());
    let (Some(longest), Some(watch)) = (longest, watch) else {
        return Ok(timeout);
    };
    // The watch has forgotten a wake-up that came before it.
    if let Some(link) = connection.link.take_if(|_| !hub.mailbox.has_mail()) {
        let loan = Loan {
            link,
            decoder: driver.lend_decoder(),
            clock: Clock::shared(),
            failure: None,
        };
        let loan = hub.lender.lend(loan, watch, longest);
        connection.link = Some(loan.link);
        driver.take_back(loan.decoder);
        loan.failure.map_or(Ok(()), Err)?;
    }
    // Bytes that have waited meanwhile, as behind a debugger's stop, are no silence.
    Ok(Some(Duration::ZERO))
}

/// A caller who is about to wait for `count` samples in `queue`, which `hub` alone feeds, calls this
/// first. It reads the link if that is on offer, and gives what is left of `timeout`.
pub(crate) fn fetch(hub: &Hub, queue: &Queue, count: usize, timeout: Duration) -> Duration {
    if count != 1 || timeout.is_zero() || hub.process.is_inherited() {
        return timeout;
    }
    let deadline = Deadline::after(timeout);
    // The link goes back before each question, since the answer may take any time.
    while hub.lender.borrow(hub, queue, deadline.or_next_check())
        && !queue.is_ready(1)
        && !deadline.remaining().is_zero()
        && !cancel::is_requested()
    {}
    deadline.remaining()
}

struct Loan {
    link: Box<dyn Link>,
    decoder: SteadyDecoder,
    clock: Arc<Clock>,
    failure: Option<io::Error>,
}

#[derive(Default)]
pub(super) struct Lender {
    is_wanted: AtomicBool,
    /// The thread wants the loan back, or must see to something in it.
    is_due: AtomicBool,
    offered: Mutex<Option<Box<Offer>>>,
    returned: Condvar,
}

struct Offer {
    loan: Loan,
    watch: Arc<Watch>,
    waker: Waker,
}

impl Lender {
    /// Whether a caller has had to wait since the last call.
    fn take_request(&self) -> bool {
        self.is_wanted.load(Ordering::Relaxed) && self.is_wanted.swap(false, Ordering::Relaxed)
    }

    /// Puts `loan` out for at most `timeout`, and sleeps meanwhile.
    fn lend(&self, loan: Loan, watch: Watch, timeout: Duration) -> Loan {
        let (watch, waker) = (Arc::new(watch), loan.link.waker());
        self.is_due.store(false, Ordering::SeqCst);
        *self.offered.lock() = Some(Box::new(Offer {
            loan,
            watch: Arc::clone(&watch),
            waker: waker.clone(),
        }));
        watch.wait(timeout);
        self.is_due.store(true, Ordering::SeqCst);
        let mut offered = self.offered.lock();
        loop {
            if let Some(offer) = offered.take() {
                return offer.loan;
            }
            waker.wake_by_ref();
            self.returned.wait(&mut offered);
        }
    }

    /// Reads the link until `queue` has a sample or `deadline` has passed. False if it did not.
    fn borrow(&self, hub: &Hub, queue: &Queue, deadline: Deadline) -> bool {
        let is_done = || queue.is_ready(1) || deadline.remaining().is_zero();
        if is_done() {
            return false;
        }
        let offer = self
            .offered
            .lock()
            .take_if(|_| !self.is_due.load(Ordering::SeqCst));
        if let Some(offer) = &mut (Borrowed {
            lender: self,
            offer,
        })
        .offer
        {
            let outcome = self.read_until(is_done, offer, hub, deadline);
            if matches!(outcome, Ok(true)) {
                return true;
            }
            offer.loan.failure = outcome.err();
            self.is_due.store(true, Ordering::SeqCst);
            offer.waker.wake_by_ref();
        }
        if !is_done() {
            self.is_wanted.store(true, Ordering::Relaxed);
        }
        false
    }

    /// False if the thread is needed.
    fn read_until(
        &self,
        is_done: impl Fn() -> bool,
        Offer { loan, watch, .. }: &mut Offer,
        hub: &Hub,
        deadline: Deadline,
    ) -> io::Result<bool> {
        let mut buffer = [0; 1024];
        watch.heed_bytes(false)?;
        while !is_done() {
            let count = loan.link.read(&mut buffer, Some(deadline.remaining()))?;
            let is_steady = loan
                .decoder
                .advance(&buffer[..count], loan.clock.now(), |sample| {
                    hub.publish(sample);
                });
            // This thread may have taken a wake-up that was meant for the other.
            if !is_steady || hub.mailbox.has_mail() || self.is_due.load(Ordering::SeqCst) {
                return Ok(false);
            }
        }
        watch.heed_bytes(true).map(|()| true)
    }
}

/// Is offered again however the caller leaves, or the thread would wait for ever.
struct Borrowed<'a> {
    lender: &'a Lender,
    offer: Option<Box<Offer>>,
}

impl Drop for Borrowed<'_> {
    fn drop(&mut self) {
        if let Some(offer) = self.offer.take() {
            *self.lender.offered.lock() = Some(offer);
            self.lender.returned.notify_one();
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use crate::sim::{Config, Server};
    use crate::{Sensor, driver};

    #[test]
    fn a_caller_that_is_stopped_with_the_link_costs_no_connection() {
        const LONG: Duration = Duration::from_secs(60);

        let config = Config::parse("lpms-cu2?rate=100").unwrap();
        let server = Server::start("tcp:127.0.0.1:0", vec![config]).unwrap();
        let sensor = Sensor::open(&format!("{}?reconnect=0", server.address()), LONG).unwrap();
        let lender = &sensor.hub.lender;
        let offer = (0..6000).find_map(|_| {
            sensor.read(1, LONG).unwrap();
            // The thread puts it out only after it has handed over the sample.
            std::thread::sleep(Duration::from_millis(2));
            lender.offered.lock().take()
        });
        assert!(offer.is_some(), "the link is put out");
        let borrowed = Borrowed { lender, offer };
        std::thread::sleep(driver::silence_limit(100.0).mul_f64(1.2));
        drop(borrowed);
        assert_eq!(sensor.read(100, LONG).unwrap().len(), 100);
    }
}
