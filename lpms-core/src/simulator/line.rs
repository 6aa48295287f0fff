//! The wire between sensor and host: its speed, its queue, and what a wrong baud rate does.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::time::Duration;

use super::config::Config;
use super::models::Port;

/// A frame that would bring the transmit queue to this many bytes is dropped whole.
const QUEUE_LIMIT: usize = 1024;
/// Start bit, eight data bits and stop bit.
const BITS_PER_BYTE: u64 = 10;
/// Keeps pieces apart in time, yet carries the heaviest stream.
const PIECE_BYTE_TIME: Duration = Duration::from_micros(8);

#[derive(Debug)]
struct Piece {
    arrives: Duration,
    bytes: Vec<u8>,
    baud: u32,
}

#[derive(Debug)]
pub(super) struct Line {
    pub sensor_baud: u32,
    pub host_baud: u32,
    wireless: bool,
    limited: bool,
    piece_size: Option<usize>,
    queue: VecDeque<Piece>,
    /// Bytes that an adapter hands back to the host, which are right at any baud rate.
    echoes: VecDeque<Piece>,
}

impl Line {
    pub fn new(config: &Config) -> Self {
        Self {
            sensor_baud: config.baud,
            host_baud: config.baud,
            wireless: config.model.port == Port::Bluetooth,
            limited: config.habits.limit_link,
            piece_size: config.habits.piece_size,
            queue: VecDeque::new(),
            echoes: VecDeque::new(),
        }
    }

    /// Queues a frame that is ready at `time`, unless the queue is full.
    pub fn send(&mut self, frame: &[u8], time: Duration) {
        let waiting = self
            .queue
            .iter()
            .rev()
            .take_while(|piece| piece.arrives > time);
        if waiting.map(|piece| piece.bytes.len()).sum::<usize>() + frame.len() >= QUEUE_LIMIT {
            return;
        }
        let mut arrives = self
            .queue
            .back()
            .map_or(time, |last| last.arrives.max(time));
        for piece in frame.chunks(self.piece_size.unwrap_or(QUEUE_LIMIT)) {
            arrives += self.byte_time() * piece.len() as u32;
            let bytes = piece.to_vec();
            self.queue.push_back(Piece {
                arrives,
                bytes,
                baud: self.sensor_baud,
            });
        }
    }

    pub fn echo(&mut self, bytes: &[u8], arrives: Duration) {
        let bytes = bytes.to_vec();
        self.echoes.push_back(Piece {
            arrives,
            bytes,
            baud: self.host_baud,
        });
    }

    /// Appends what the host has received by `now`.
    pub fn deliver(&mut self, now: Duration, out: &mut Vec<u8>) {
        while let Some(echo) = self.echoes.pop_front_if(|echo| echo.arrives <= now) {
            self.deliver_frames(echo.arrives, out);
            out.extend(echo.bytes);
        }
        self.deliver_frames(now, out);
    }

    pub fn next_arrival(&self) -> Option<Duration> {
        let fronts = self.queue.front().into_iter().chain(self.echoes.front());
        fronts.map(|piece| piece.arrives).min()
    }

    /// Forgets what has not left by `now`.
    pub fn cut(&mut self, now: Duration) {
        self.queue.retain(|piece| piece.arrives <= now);
    }

    /// The host's bytes as the sensor hears them.
    pub fn inbound<'a>(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        self.cross(bytes, self.host_baud, self.sensor_baud)
    }

    fn deliver_frames(&mut self, now: Duration, out: &mut Vec<u8>) {
        while let Some(piece) = self.queue.pop_front_if(|piece| piece.arrives <= now) {
            out.extend_from_slice(&self.cross(&piece.bytes, piece.baud, self.host_baud));
        }
    }

    fn cross<'a>(&self, bytes: &'a [u8], sent_at: u32, read_at: u32) -> Cow<'a, [u8]> {
        if self.wireless || sent_at == read_at {
            Cow::Borrowed(bytes)
        } else {
            Cow::Owned(misread(bytes, sent_at, read_at))
        }
    }

    fn byte_time(&self) -> Duration {
        let on_wire = Duration::from_secs(BITS_PER_BYTE) / self.sensor_baud;
        match (self.limited, self.piece_size) {
            (true, _) => on_wire,
            (false, Some(_)) => PIECE_BYTE_TIME,
            (false, None) => Duration::ZERO,
        }
    }
}

/// What a UART set to `read_at` baud makes of bytes sent at `sent_at`: it waits for a falling edge,
/// then samples in the middle of where it expects each bit.
fn misread(bytes: &[u8], sent_at: u32, read_at: u32) -> Vec<u8> {
    if sent_at == 0 || read_at == 0 {
        return Vec::new();
    }
    let is_high = |bit: u64| match (
        bytes.get((bit / BITS_PER_BYTE) as usize),
        bit % BITS_PER_BYTE,
    ) {
        (None, _) | (_, 9) => true,
        (_, 0) => false,
        (Some(byte), place) => byte >> (place - 1) & 1 == 1,
    };
    let middle_of = |bit: u64| (2 * bit + 1) * u64::from(sent_at) / (2 * u64::from(read_at));
    let mut heard = Vec::new();
    let mut edge = 0;
    while edge < bytes.len() as u64 * BITS_PER_BYTE {
        let falls = !is_high(edge) && (edge == 0 || is_high(edge - 1));
        if falls {
            let bits = (0..8).map(|bit| u8::from(is_high(edge + middle_of(bit + 1))) << bit);
            heard.push(bits.sum());
            edge += middle_of(9);
        }
        edge += 1;
    }
    heard
}
