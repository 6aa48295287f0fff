//! A tab's WebSocket: the state as text, and samples as binary messages that the tab acknowledges.

use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use tokio::sync::Semaphore;
use tokio::time::{self, MissedTickBehavior};

use super::Answer;
use crate::busy;
use crate::feed::{self, Cursor};
use crate::station::Station;

pub(super) const MAX_TABS: usize = 32;
/// A browser takes messages faster than a slow page does, so only its answers tell how it fares.
const MAX_UNANSWERED: u32 = 3;
const MAX_INCOMING_BYTES: usize = 1 << 10;
/// A tab that takes nothing for this long gives up its seat.
const PATIENCE: Duration = Duration::from_secs(60);

pub(super) async fn open(
    State(station): State<Arc<Station>>,
    Extension(seats): Extension<Arc<Semaphore>>,
    upgrade: WebSocketUpgrade,
) -> Answer {
    let seat = seats.try_acquire_owned();
    let seat =
        seat.map_err(|_| busy(format!("the panel is open in {MAX_TABS} tabs; close one")))?;
    Ok(upgrade
        .read_buffer_size(MAX_INCOMING_BYTES)
        .max_frame_size(MAX_INCOMING_BYTES)
        .max_message_size(MAX_INCOMING_BYTES)
        .on_upgrade(move |socket| async move {
            serve(socket, &station).await;
            drop(seat);
        }))
}

async fn serve(mut socket: WebSocket, station: &Station) {
    let mut state = station.subscribe();
    let mut ticks = time::interval(feed::PERIOD);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let (mut cursor, mut unanswered) = (Cursor::default(), 0_u32);
    loop {
        let message = tokio::select! {
            biased;
            Ok(()) = state.changed() => Message::text(state.borrow_and_update().as_str()),
            incoming = socket.recv() => {
                match incoming {
                    Some(Ok(Message::Text(text))) if text == "ack" => {
                        unanswered = unanswered.saturating_sub(1);
                    }
                    Some(Ok(_)) => {}
                    Some(Err(_)) | None => return,
                }
                continue;
            }
            _ = ticks.tick(), if unanswered < MAX_UNANSWERED => {
                let samples = station.feed.message(&mut cursor);
                if samples.is_empty() {
                    continue;
                }
                unanswered += 1;
                Message::binary(samples)
            }
        };
        if !matches!(
            time::timeout(PATIENCE, socket.send(message)).await,
            Ok(Ok(()))
        ) {
            return;
        }
    }
}
