//! The part of a driver that a steady stream needs, which another thread may borrow.

use std::time::Duration;

use super::transport::TransportState;
use super::{Driver, Output};
use crate::Sample;

pub(crate) struct SteadyDecoder(Box<TransportState>);

impl SteadyDecoder {
    /// Like [`Driver::advance`], but hands the samples to `sink`. False if anything else came of
    /// it, which the driver must see to.
    pub(crate) fn advance(
        &mut self,
        bytes: &[u8],
        now: Duration,
        mut sink: impl FnMut(Sample),
    ) -> bool {
        let state = &mut self.0;
        state.advance(bytes, now);
        let is_sample = |output: &mut Output| matches!(output, Output::Sample(_));
        while let Some(Output::Sample(sample)) = state.outputs.pop_front_if(is_sample) {
            sink(sample);
        }
        state.outputs.is_empty() && !state.receiver.is_in_doubt()
    }
}

impl<T: 'static> Driver<T> {
    /// Whether it waits for nothing but the next packet, and can do without its [`SteadyDecoder`] until
    /// its [deadline](Self::deadline).
    pub(crate) fn only_streams(&self) -> bool {
        let state = self.transport.state();
        state.only_streams && state.link_error.is_none()
    }

    /// The driver must not be used until it has it [back](Self::take_back).
    pub(crate) fn lend_decoder(&mut self) -> SteadyDecoder {
        SteadyDecoder(Box::new(std::mem::take(&mut self.transport.state())))
    }

    pub(crate) fn take_back(&mut self, decoder: SteadyDecoder) {
        *self.transport.state() = *decoder.0;
    }
}
