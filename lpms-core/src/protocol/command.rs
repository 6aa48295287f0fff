//! Commands, typed by the generations that understand them.
//!
//! Generation 3 renumbered the commands, so a read on one generation is a flash write or a factory
//! reset on another. Every command therefore carries its dialect in its type.

use std::marker::PhantomData;

use super::frame::Frame;

/// The dialect that is safe before the generation is known.
#[derive(Clone, Copy, Debug)]
pub enum Common {}
/// What generations 1 and 2 share.
#[derive(Clone, Copy, Debug)]
pub enum Legacy {}
/// Generation 1.
#[derive(Clone, Copy, Debug)]
pub enum Gen1 {}
/// Generation 2.
#[derive(Clone, Copy, Debug)]
pub enum Gen2 {}
/// Generation 3.
#[derive(Clone, Copy, Debug)]
pub enum Gen3 {}

/// A sensor known to be `Self` understands the commands of dialect `D`.
pub trait Speaks<D> {}

impl<G> Speaks<Common> for G {}
impl Speaks<Legacy> for Legacy {}
impl Speaks<Legacy> for Gen1 {}
impl Speaks<Legacy> for Gen2 {}
impl Speaks<Gen1> for Gen1 {}
impl Speaks<Gen2> for Gen2 {}
impl Speaks<Gen3> for Gen3 {}

/// A command of dialect `D` that takes nothing and is answered with a `T` under its own number.
#[derive(Debug)]
pub struct Getter<D, T> {
    number: u16,
    /// What it reads, for messages.
    pub(crate) subject: &'static str,
    types: PhantomData<fn(D) -> T>,
}

impl<D, T> Getter<D, T> {
    /// The same command, as one of a dialect that includes `D`.
    pub(crate) fn widen<G: Speaks<D>>(self) -> Getter<G, T> {
        Getter::new(self.number, self.subject)
    }

    pub(crate) const fn new(number: u16, subject: &'static str) -> Self {
        Self {
            number,
            subject,
            types: PhantomData,
        }
    }

    /// The request for a sensor of kind `G`.
    pub fn request<G: Speaks<D>>(&self) -> Request<G> {
        Request::new(self.number, Vec::new())
    }
}

/// A command of dialect `D` that takes nothing and is answered with ACK or NACK.
#[derive(Debug)]
pub struct Action<D> {
    number: u16,
    dialect: PhantomData<fn(D)>,
}

impl<D> Action<D> {
    pub(super) const fn new(number: u16) -> Self {
        Self {
            number,
            dialect: PhantomData,
        }
    }

    /// The request for a sensor of kind `G`.
    pub fn request<G: Speaks<D>>(&self) -> Request<G> {
        Request::new(self.number, Vec::new())
    }
}

/// A command of dialect `D` that takes a payload and is answered with ACK or NACK.
#[derive(Debug)]
pub struct Setter<D>(Action<D>);

impl<D> Setter<D> {
    pub(crate) const fn new(number: u16) -> Self {
        Self(Action::new(number))
    }

    /// The same command, as one of a dialect that includes `D`.
    pub(crate) fn widen<G: Speaks<D>>(self) -> Setter<G> {
        Setter::new(self.0.number)
    }

    /// The request for a sensor of kind `G`.
    pub fn request<G: Speaks<D>>(&self, payload: &[u8]) -> Request<G> {
        Request::new(self.0.number, payload.to_vec())
    }
}

/// A command that may be sent to a sensor of kind `G`: the only thing that can be encoded.
///
/// ```
/// use lpms_core::protocol::*;
/// let _: Request<Gen2> = legacy::CONFIG.request();
/// let _: Request<Gen3> = gen3::MODEL.request();
/// let _: Request<Common> = common::COMMAND_MODE.request();
/// ```
///
/// The read of the configuration would write generation 3's flash, and does not compile:
///
/// ```compile_fail,E0277
/// use lpms_core::protocol::*;
/// let _: Request<Gen3> = legacy::CONFIG.request();
/// ```
///
/// Nor does the read of the model, which would change an older sensor's id, before identification:
///
/// ```compile_fail,E0277
/// use lpms_core::protocol::*;
/// let _: Request<Common> = gen3::MODEL.request();
/// ```
#[derive(Debug)]
pub struct Request<G> {
    number: u16,
    payload: Vec<u8>,
    sensor: PhantomData<fn(G)>,
}

impl<G> Request<G> {
    fn new(number: u16, payload: Vec<u8>) -> Self {
        Self {
            number,
            payload,
            sensor: PhantomData,
        }
    }

    pub(crate) fn number(&self) -> u16 {
        self.number
    }

    /// The frame that carries it to bus id `address`.
    pub(crate) fn encode(&self, address: u16) -> Vec<u8> {
        Frame {
            id: address,
            command: self.number,
            payload: &self.payload,
        }
        .encode()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::{common, gen3, legacy};
    use crate::testing::hex;

    #[test]
    fn requests_match_the_documented_bytes() {
        for (bytes, text) in [
            (
                common::COMMAND_MODE.request::<Common>().encode(0),
                "3A 00 00 06 00 00 00 06 00 0D 0A",
            ),
            (
                common::COMMAND_MODE.request::<Gen1>().encode(1),
                "3A 01 00 06 00 00 00 07 00 0D 0A",
            ),
            (
                common::STREAM_MODE.request::<Common>().encode(0),
                "3A 00 00 07 00 00 00 07 00 0D 0A",
            ),
            (
                common::IDENTITY.request::<Common>().encode(0),
                "3A 00 00 15 00 00 00 15 00 0D 0A",
            ),
            (
                legacy::VERSION.request::<Legacy>().encode(1),
                "3A 01 00 2F 00 00 00 30 00 0D 0A",
            ),
            (
                legacy::CONFIG.request::<Gen2>().encode(1),
                "3A 01 00 04 00 00 00 05 00 0D 0A",
            ),
            (
                gen3::MODEL.request::<Gen3>().encode(1),
                "3A 01 00 14 00 00 00 15 00 0D 0A",
            ),
        ] {
            assert_eq!(bytes, hex(text));
        }
    }
}
