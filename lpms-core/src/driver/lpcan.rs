//! What differs over lpCAN: the bus id decides the CAN id, and that id may be in other use.

use std::ops::Range;
use std::time::Duration;

use super::channel::{Answer, Channel};
use super::dialect::{Dialect, on_legacy_or_3};
use super::search::{SILENCE, listen};
use super::session::Session;
use super::{Options, Transport};
use crate::protocol::lpcan::{self, Route};
use crate::protocol::{Common, Frame, legacy};
use crate::{Error, ErrorKind, Result};

/// The calls made when opening. They last long enough for a neighbour that is opened at the same
/// time to stop a broadcast that is in the way.
pub(super) const FIRST_CALLS: Range<usize> = 0..4;
/// The wait for an ACK, which 2 kB of data may precede at 125 kbit/s.
const ACK_WAIT: Duration = Duration::from_millis(350);

/// Leaves the line routed to the sensor, and the sensor in command mode. `calls` numbers the
/// attempts, of which all but number 0 first free the sensor's receiver, unless other frames
/// keep coming on its id: a node that reads those would take the zeros for data.
pub(super) async fn call(
    channel: &Channel<Common>,
    options: &Options,
    calls: Range<usize>,
) -> Result<()> {
    let (transport, id) = (&channel.transport, options.id.unwrap_or_default());
    transport.state().baud = options.baud.unwrap_or_default();
    transport.set_route(Route::Own(id));
    let mut has_answered = false;
    let outcome: Result<bool> = async {
        let heard = listen(transport).await?;
        // A broadcast cannot be brought back, so such a sensor is best left quiet.
        transport.state().found_streaming = Some(heard.packets > 0);
        let mut bytes_before = 0;
        for call in calls {
            let so_far = transport.heard();
            let is_in_other_use = so_far.packets == 0 && so_far.bytes > bytes_before;
            bytes_before = so_far.bytes;
            let flushing = (call > 0 && !is_in_other_use).then(|| channel.flush_receiver());
            let wait = ACK_WAIT + flushing.unwrap_or_default();
            if channel.request_command_mode(wait).await?.is_some() {
                has_answered = true;
                if heard.bytes == 0 || stays_quiet(transport).await? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
    .await;
    match outcome {
        Ok(true) => Ok(()),
        Err(error) if error.kind() != ErrorKind::Timeout || has_answered => Err(error),
        Ok(false) | Err(_) => Err(verdict(transport, id)),
    }
}

/// Whether nothing but ACKs comes from a sensor in command mode. Another node's frames on its id
/// would spoil so many replies that a calibration could be taken for missing.
async fn stays_quiet(transport: &Transport) -> Result<bool> {
    transport.state().replies.clear();
    let before = transport.heard();
    transport.wait_until(SILENCE, |_| false).await?;
    let acks = transport.state().replies.len();
    Ok(transport.heard().since(before).bytes <= acks * Frame::OVERHEAD)
}

fn verdict(transport: &Transport, id: u16) -> Error {
    let (heard, can_id) = (transport.heard(), lpcan::can_id(id));
    let (kind, message) = if heard.packets > 0 && transport.state().bad_frames_seen == 0 {
        (
            ErrorKind::Unidentified,
            format!(
                "an LPMS streams on CAN id {can_id:#X} but does not stop when asked. Check that no other program or sensor uses id {id}"
            ),
        )
    } else if heard.bytes > 0 {
        // With the factory start id, sensor n broadcasts on the lpCAN ids of 8n - 8 to 8n - 5.
        let suspect = match id % 8 {
            0..4 => format!(
                "the sequential broadcast of sensor {}. Open that sensor first, or change its can_start_id; to listen to it, use mode=sequential",
                id / 8 + 1
            ),
            _ => "another device. Give the sensor another id".into(),
        };
        (
            ErrorKind::NotLpms,
            format!(
                "CAN id {can_id:#X}, which sensor {id} needs, carries frames that are not lpCAN, probably from {suspect}"
            ),
        )
    } else {
        (
            ErrorKind::Silent,
            format!(
                "no sensor answered on CAN id {can_id:#X} (id={id}). Check the id, the bit rate, the wiring and the termination. \
                 Generation 3 has no lpCAN; listen to it with mode=canopen or mode=sequential"
            ),
        )
    };
    Error::new(kind, message)
}

impl Session {
    /// Does `work` with the answers on the factory id heard as well.
    pub(super) async fn hearing_factory_id<T>(&self, work: impl AsyncFnOnce() -> T) -> T {
        let (old, only_id) = {
            let state = self.transport.state();
            (state.address, state.only_id)
        };
        if self.facts.on_can {
            let new = self.factory_id();
            self.transport.set_route(Route::Moving { old, new });
        }
        self.transport.state().only_id = None;
        let outcome = work().await;
        if self.facts.on_can {
            self.transport.set_route(Route::Own(old));
        }
        self.transport.state().only_id = only_id;
        outcome
    }

    /// After a factory reset, a sensor goes on listening on its old CAN id until it is given an id.
    pub(super) async fn move_to_factory_id(&mut self) -> Result<()> {
        const ATTEMPTS: usize = 3;

        let id = self.factory_id();
        self.options.id = Some(id);
        let payload = u32::from(id).to_le_bytes();
        let order = async || {
            for _ in 0..ATTEMPTS {
                let answer = on_legacy_or_3!(&self.dialect, |channel| {
                    legacy => channel.order_once(&legacy::SET_ID.request(&payload), ACK_WAIT).await?,
                    gen3 => Answer::Done,
                });
                if answer != Answer::Silence {
                    break;
                }
            }
            Ok(())
        };
        self.hearing_factory_id(order).await
    }
}
