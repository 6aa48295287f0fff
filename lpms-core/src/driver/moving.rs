//! Moving a sensor to another bus id without mistaking a neighbour for it, which would then get
//! every later request, and even a repeated factory reset.

use super::Medium;
use super::dialect::Dialect;
use super::identify::identify;
use super::search::{SILENCE, listen};
use super::session::Session;
use super::transport::Reply;
use crate::protocol::lpcan::{self, Route};
use crate::protocol::{common, gen1};
use crate::{DEFAULT_OPEN_TIMEOUT, Error, ErrorKind, Result};

impl Session {
    /// The bus id after a factory reset.
    pub(super) fn factory_id(&self) -> u16 {
        match self.dialect {
            Dialect::One(_, version) => gen1::factory_id(version),
            _ => 1,
        }
    }

    /// Finds the sensor again when it may have gone back to its default baud rate and to one of
    /// `new_ids`, which have passed [`check_move`](Self::check_move).
    pub(super) async fn find_after_reset(&mut self, new_ids: &[u16]) -> Result<()> {
        self.memory.forget_wishes();
        let found_streaming = self.transport.state().found_streaming;
        if self.options.medium == Medium::Serial {
            self.options.baud = None;
        }
        if self.facts.on_can {
            self.move_to_factory_id().await?;
        }
        let outcome = match self.options.id {
            Some(old) if !self.facts.on_can => {
                let old = (!new_ids.contains(&old)).then_some(old);
                self.identify_among(new_ids.iter().copied().chain(old).collect())
                    .await
            }
            _ => self.identify_again().await,
        };
        let mut state = self.transport.state();
        state.found_streaming = found_streaming;
        state.receiver.suspend();
        outcome
    }

    /// Calls each of `ids` in turn and hears them all, since generation 1 answers any call.
    async fn identify_among(&mut self, ids: Vec<u16>) -> Result<()> {
        let old = self.options.id;
        self.transport.state().more_ids.clone_from(&ids);
        let mut outcome = Ok(());
        for id in ids {
            self.options.id = Some(id);
            outcome = self.identify_again().await;
            if outcome.is_ok() {
                break;
            }
        }
        let state = &mut *self.transport.state();
        self.options.id = outcome.as_ref().map_or(old, |()| Some(state.address));
        (state.only_id, state.more_ids) = (self.options.id, Vec::new());
        outcome
    }

    async fn identify_again(&mut self) -> Result<()> {
        self.transport.set_limit(Some(2 * DEFAULT_OPEN_TIMEOUT));
        let found = identify(&self.transport, &self.options).await;
        self.transport.set_limit(None);
        (self.dialect, self.facts.info) = found?;
        Ok(())
    }

    /// Fails if the sensor would be out of reach at the bus id `id`, or another node has or obeys
    /// it. Only an address with an id means a bus. Needs the data suspended.
    pub(super) async fn check_move(&self, id: u16) -> Result<()> {
        let Some(own) = self
            .options
            .id
            .filter(|&own| own != id || !self.facts.on_can)
        else {
            return Ok(());
        };
        if self.facts.on_can
            && matches!(self.dialect, Dialect::One(_, version) if version < gen1::OWN_CAN_ID)
        {
            let what =
                format!("way to be reached over CAN at id {id}, where it would move; use USB");
            return Err(self.facts.lacks(what));
        }
        let (is_taken, place) = if self.facts.on_can {
            self.transport.set_route(Route::Peek(id));
            let is_taken = self.is_anyone_on_can_id().await;
            self.transport.set_route(Route::Own(own));
            (is_taken, format!("its CAN id, {:#X}", lpcan::can_id(id)))
        } else {
            (self.is_anyone_on_serial_id(id, own).await, "it".to_owned())
        };
        self.transport.state().receiver.suspend();
        if is_taken? {
            return Err(Error::new(
                ErrorKind::Busy,
                format!(
                    "the sensor would have id {id}, but another node uses {place}; take that node off the bus first"
                ),
            ));
        }
        Ok(())
    }

    async fn is_anyone_on_can_id(&self) -> Result<bool> {
        listen(&self.transport).await?;
        for is_second in [false, true] {
            if self.transport.heard().bytes > 0 {
                break;
            }
            if is_second {
                let flushing = self.modes.flush_receiver();
                self.transport.wait_until(flushing, |_| false).await?;
            }
            self.modes.read_once(common::IDENTITY).await?;
        }
        Ok(self.transport.heard().bytes > 0)
    }

    async fn is_anyone_on_serial_id(&self, id: u16, own: u16) -> Result<bool> {
        let turn_to = |address, only_id| {
            let state = &mut *self.transport.state();
            state.replies.clear();
            (
                std::mem::replace(&mut state.address, address),
                std::mem::replace(&mut state.only_id, only_id),
            )
        };
        let (address, only_id) = turn_to(id, Some(id));
        let mut is_taken = if id == own {
            Ok(false)
        } else {
            self.is_answered().await
        };
        if matches!(is_taken, Ok(false)) {
            turn_to(id, None);
            is_taken = self.is_obeyed_by_other_than(own).await;
        }
        turn_to(address, only_id);
        is_taken
    }

    async fn is_answered(&self) -> Result<bool> {
        let packets = self.transport.heard().packets;
        match self.modes.read(common::IDENTITY).await {
            // One that streams may answer nothing.
            Err(error) if error.kind() == ErrorKind::Timeout => {
                Ok(self.transport.heard().packets > packets)
            }
            answer => answer.map(|_| true),
        }
    }

    /// Every sensor obeys id 0, and generation 1 any id, but each answers with its own.
    async fn is_obeyed_by_other_than(&self, own: u16) -> Result<bool> {
        let request = common::IDENTITY.request();
        self.modes.send(&request);
        let is_anothers = |reply: &Reply| reply.id != own && reply.command == request.number();
        self.transport
            .wait_until(SILENCE, |state| state.replies.iter().any(is_anothers))
            .await
    }
}
