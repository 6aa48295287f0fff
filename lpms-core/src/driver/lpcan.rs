//! What differs over lpCAN: the bus id decides the CAN id, and that id may be in other use.

use std::ops::Range;
use std::time::Duration;

use super::channel::{Answer, Channel};
use super::dialect::{Dialect, on_legacy_or_3};
use super::search::{SILENCE, listen};
use super::session::Session;
use super::{Line, Options};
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
    let (line, id) = (&channel.line, options.id.unwrap_or_default());
    line.wire().baud = options.baud.unwrap_or_default();
    line.set_route(Route::Own(id));
    let mut has_answered = false;
    let outcome: Result<bool> = async {
        let heard = listen(line).await?;
        // A broadcast cannot be brought back, so such a sensor is best left quiet.
        line.wire().found_streaming = Some(heard.packets > 0);
        let mut bytes_before = 0;
        for call in calls {
            let so_far = line.heard();
            let is_in_other_use = so_far.packets == 0 && so_far.bytes > bytes_before;
            bytes_before = so_far.bytes;
            let flushing = (call > 0 && !is_in_other_use).then(|| channel.flush_receiver());
            let wait = ACK_WAIT + flushing.unwrap_or_default();
            if channel.request_command_mode(wait).await?.is_some() {
                has_answered = true;
                if heard.bytes == 0 || stays_quiet(line).await? {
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
        Ok(false) | Err(_) => Err(verdict(line, id)),
    }
}

/// Whether nothing but ACKs comes from a sensor in command mode. Another node's frames on its id
/// would spoil so many replies that a calibration could be taken for missing.
async fn stays_quiet(line: &Line) -> Result<bool> {
    line.wire().replies.clear();
    let before = line.heard();
    line.wait_until(SILENCE, |_| false).await?;
    let acks = line.wire().replies.len();
    Ok(line.heard().since(before).bytes <= acks * Frame::OVERHEAD)
}

fn verdict(line: &Line, id: u16) -> Error {
    let (heard, can_id) = (line.heard(), lpcan::can_id(id));
    let (kind, message) = if heard.packets > 0 && line.wire().bad_frames_seen == 0 {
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
            let wire = self.line.wire();
            (wire.address, wire.only_id)
        };
        if self.facts.on_can {
            let new = self.factory_id();
            self.line.set_route(Route::Moving { old, new });
        }
        self.line.wire().only_id = None;
        let outcome = work().await;
        if self.facts.on_can {
            self.line.set_route(Route::Own(old));
        }
        self.line.wire().only_id = only_id;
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
