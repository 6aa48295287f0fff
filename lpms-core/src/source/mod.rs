//! Whatever yields records: a live sensor, a broadcast, a replay or another machine's sensor, each on a
//! thread that feeds a [`Hub`]. Also the addresses that name them, and the search for them.

pub(crate) mod address;
mod can_discovery;
mod connection;
mod discovery;
mod doctor;
#[cfg(all(test, target_os = "linux"))]
mod endurance;
mod hub;
pub(crate) mod lending;
pub(crate) mod listening;
mod live;
mod mailbox;
mod observers;
mod offset;
pub(crate) mod port_choice;
mod queue;
mod rate_meter;
pub(crate) mod remote;
mod replay;
mod schemes;
mod transform;

use std::time::Duration;

pub use discovery::{list, scan};
pub use doctor::doctor;
pub(crate) use hub::Hub;
pub(crate) use observers::{Demand, Observer};
pub(crate) use queue::Queue;
pub(crate) use replay::{Replayed, TimeBase};

use self::address::{Address, Source};
use crate::os::{priority, threads};
use crate::{Error, Result, State};

/// Between two attempts at a sensor that is waited for.
const RETRY: Duration = Duration::from_millis(500);

/// The body of a sensor's thread. However it ends, the hub learns why, so no caller waits for ever.
pub(crate) fn run(hub: &Hub, address: Address, timeout: Duration) {
    let outcome = threads::guarded("the sensor", || {
        address.priority.map_or(Ok(()), priority::raise)?;
        let mut outcome = serve(hub, address.source, timeout);
        let mut told = None;
        while let (Some(text), Err(cause)) = (&address.awaited, &outcome)
            && hub.state() == State::Connecting
        {
            if told.replace(cause.kind()) != Some(cause.kind()) {
                log::warn!("waiting for the sensor: {cause}");
            }
            hub.mailbox.set_waker(threads::waker());
            hub.check_alive()?;
            std::thread::park_timeout(RETRY);
            hub.check_alive()?;
            outcome = serve(hub, Address::parse(text)?.source, timeout);
        }
        outcome
    });
    hub.end(outcome.err().unwrap_or_else(Error::closed));
}

fn serve(hub: &Hub, source: Source, timeout: Duration) -> Result<()> {
    match source {
        Source::Live(endpoint, options) => live::run(hub, endpoint, options, timeout),
        Source::Listen(listen) => listening::run(hub, &listen, timeout),
        Source::Replay(replay) => replay::run(hub, &replay, timeout),
        Source::Remote(remote) => remote::run(hub, &remote, timeout),
    }
}
