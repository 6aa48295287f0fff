//! The part of a driver that a steady stream needs, which another thread may borrow.

use std::time::Duration;

use super::line::Wire;
use super::{Driver, Output};
use crate::Sample;

pub(crate) struct Inlet(Box<Wire>);

impl Inlet {
    /// Like [`Driver::advance`], but hands the samples to `sink`. False if anything else came of
    /// it, which the driver must see to.
    pub(crate) fn advance(
        &mut self,
        bytes: &[u8],
        now: Duration,
        mut sink: impl FnMut(Sample),
    ) -> bool {
        let wire = &mut self.0;
        wire.advance(bytes, now);
        let is_sample = |output: &mut Output| matches!(output, Output::Sample(_));
        while let Some(Output::Sample(sample)) = wire.outputs.pop_front_if(is_sample) {
            sink(sample);
        }
        wire.outputs.is_empty() && !wire.intake.is_in_doubt()
    }
}

impl<T: 'static> Driver<T> {
    /// Whether it waits for nothing but the next packet, and can do without its [`Inlet`] until
    /// its [deadline](Self::deadline).
    pub(crate) fn only_streams(&self) -> bool {
        let wire = self.line.wire();
        wire.only_streams && wire.link_error.is_none()
    }

    /// The driver must not be used until it has it [back](Self::take_back).
    pub(crate) fn lend_inlet(&mut self) -> Inlet {
        Inlet(Box::new(std::mem::take(&mut self.line.wire())))
    }

    pub(crate) fn take_back(&mut self, inlet: Inlet) {
        *self.line.wire() = *inlet.0;
    }
}
