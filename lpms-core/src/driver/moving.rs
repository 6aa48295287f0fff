//! Keeps a sensor from moving to a bus id that is in use. Every later request would reach both
//! nodes, and a repeated factory reset the wrong one.

use super::search::listen;
use super::session::Session;
use crate::protocol::common;
use crate::protocol::lpcan::{self, Route};
use crate::{Error, ErrorKind, Result};

impl Session {
    /// Fails if another node has the bus id `id`. Only an address with an id means a bus. Needs
    /// the data suspended.
    pub(super) async fn check_vacant(&self, id: u16) -> Result<()> {
        let own = self.line.wire().address;
        if self.options.id.is_none() || id == own {
            return Ok(());
        }
        let (is_taken, place) = if self.facts.on_can {
            self.line.set_route(Route::Peek(id));
            let is_taken = self.is_anyone_on_can_id().await;
            self.line.set_route(Route::Own(own));
            (is_taken, format!("its CAN id, {:#X}", lpcan::can_id(id)))
        } else {
            (self.is_answered_by(id).await, "it".to_owned())
        };
        self.line.wire().intake.suspend();
        if is_taken? {
            return Err(Error::new(
                ErrorKind::Busy,
                format!(
                    "the sensor would move to id {id}, but another node uses {place}; take that node off the bus first"
                ),
            ));
        }
        Ok(())
    }

    async fn is_anyone_on_can_id(&self) -> Result<bool> {
        listen(&self.line).await?;
        for is_second in [false, true] {
            if self.line.heard().bytes > 0 {
                break;
            }
            if is_second {
                let flushing = self.modes.flush_receiver();
                self.line.wait_until(flushing, |_| false).await?;
            }
            self.modes.read_once(common::IDENTITY).await?;
        }
        Ok(self.line.heard().bytes > 0)
    }

    /// A sensor that obeys every id still answers with its own, so ours does not count.
    async fn is_answered_by(&self, id: u16) -> Result<bool> {
        let turn_to = |address, only_id| {
            let wire = &mut *self.line.wire();
            wire.replies.clear();
            (
                std::mem::replace(&mut wire.address, address),
                std::mem::replace(&mut wire.only_id, only_id),
            )
        };
        let (address, only_id) = turn_to(id, Some(id));
        let packets = self.line.heard().packets;
        let answer = self.modes.read(common::IDENTITY).await;
        turn_to(address, only_id);
        match answer {
            // One that streams may answer nothing.
            Err(error) if error.kind() == ErrorKind::Timeout => {
                Ok(self.line.heard().packets > packets)
            }
            answer => answer.map(|_| true),
        }
    }
}
