//! The simulator against literal packets, physics, and a real pseudo-terminal.

mod actions;
mod ascii;
mod can;
mod commands;
mod habits;
mod packets;
mod physics;
#[cfg(target_os = "linux")]
mod pty;
mod server;

use std::time::Duration;

use super::imu::Readings;
use super::{Config, Device};

fn hex(text: &str) -> Vec<u8> {
    let byte = |digits| u8::from_str_radix(digits, 16).unwrap();
    text.split_whitespace().map(byte).collect()
}

/// The sample of generation 1's examples: flat, turned by 30 degrees and turning on.
fn documented_readings() -> Readings {
    let half_turn = 15f64.to_radians();
    let (acc, mag) = ([0.0, 0.0, -1.0], [10.0, 17.320_507, -40.0]);
    let quat = [half_turn.cos() as f32, 0.0, 0.0, -half_turn.sin() as f32];
    Readings {
        gyr_unaligned: [0.0, 0.0, 0.5],
        acc_raw: acc,
        acc,
        mag_raw: mag,
        mag,
        quat,
        quat_before_offsets: quat,
        euler: [0.0, 0.0, std::f32::consts::FRAC_PI_6],
        ..Readings::default()
    }
}

/// A request to id 1 with the checksum of words.
fn request(command: u16, payload: &[u8]) -> Vec<u8> {
    let length = payload.len() as u16;
    let sum = payload.iter().map(|&byte| u16::from(byte)).sum::<u16>() + 1 + command + length;
    let header = [1, command, length].map(u16::to_le_bytes).concat();
    [&[0x3A], &header[..], payload, &sum.to_le_bytes(), b"\r\n"].concat()
}

/// The command and payload of each frame in an undamaged stream.
fn frames(mut bytes: &[u8]) -> Vec<(u16, Vec<u8>)> {
    let mut found = Vec::new();
    while let [0x3A, _, _, low, high, length, 0, rest @ ..] = bytes {
        let (payload, rest) = rest.split_at(usize::from(*length));
        assert_eq!(&rest[2..4], b"\r\n");
        found.push((u16::from_le_bytes([*low, *high]), payload.to_vec()));
        bytes = &rest[4..];
    }
    assert!(bytes.is_empty(), "left over: {bytes:02X?}");
    found
}

fn word(payload: &[u8]) -> u32 {
    u32::from_le_bytes(*payload.first_chunk().unwrap())
}

/// A host with a simulated clock.
struct Host {
    device: Device,
    now: Duration,
}

impl Host {
    fn new(spec: &str) -> Self {
        Self {
            device: Device::new(Config::parse(spec).unwrap()),
            now: Duration::ZERO,
        }
    }

    /// A sensor that is waiting in command mode.
    fn idle(spec: &str) -> Self {
        let separator = if spec.contains('?') { '&' } else { '?' };
        Self::new(&format!("{spec}{separator}start=command"))
    }

    fn listen(&mut self, milliseconds: u64) -> Vec<u8> {
        self.now += Duration::from_millis(milliseconds);
        let mut bytes = Vec::new();
        self.device.transmit(self.now, &mut bytes);
        bytes
    }

    /// Sends bytes, and returns what the next 5 ms bring.
    fn exchange(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.device.receive(bytes, self.now);
        self.listen(5)
    }

    fn ask(&mut self, command: u16, payload: &[u8]) -> Option<(u16, Vec<u8>)> {
        frames(&self.exchange(&request(command, payload))).pop()
    }

    fn get(&mut self, command: u16) -> u32 {
        let (answered, payload) = self.ask(command, &[]).unwrap();
        assert_eq!(answered, command);
        word(&payload)
    }

    /// Whether the answer was ACK rather than NACK.
    fn set(&mut self, command: u16, value: u32) -> bool {
        self.ask(command, &value.to_le_bytes()).unwrap().0 == 0
    }

    fn reboot(&mut self) {
        self.device.reboot(self.now);
    }
}

fn floats(payload: &[u8]) -> Vec<f32> {
    let (words, _) = payload.as_chunks();
    words.iter().copied().map(f32::from_le_bytes).collect()
}

#[track_caller]
fn assert_near(actual: &[f32], expected: &[f32], tolerance: f32) {
    let near = |(a, b): (&f32, &f32)| (a - b).abs() <= tolerance;
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(near),
        "{actual:?} is not {expected:?}"
    );
}

/// The payload of the first packet streamed, with neither noise nor distortion.
fn first_packet(spec: &str) -> Vec<u8> {
    let mut host = Host::new(&format!("{spec}&noise=0&distortion=0"));
    frames(&host.listen(10)).remove(0).1
}
