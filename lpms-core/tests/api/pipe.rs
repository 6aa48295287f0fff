//! A link that the program supplies, with a simulated sensor at its far end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use lpms_core::sim::{CanNode, Config, Device};
use lpms_core::{CanFrame, ErrorKind, EventKind, Pipe, Sensor};

const PATIENCE: Duration = Duration::from_secs(60);

/// Runs `test` while `exchange` answers the pipe's bytes with the sensor's.
fn carrying(mut exchange: impl FnMut(&[u8], Duration) -> Vec<u8> + Send, test: impl FnOnce(&Pipe)) {
    let (pipe, start) = (Pipe::default(), Instant::now());
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut room = [0; 64];
            while let Ok(count) = pipe.take(&mut room, Duration::from_millis(2)) {
                // A frame's end is no piece's.
                exchange(&room[..count], start.elapsed())
                    .chunks(7)
                    .for_each(|piece| drop(pipe.feed(piece)));
            }
        });
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(&pipe)));
        pipe.close();
        outcome.unwrap();
    });
}

#[test]
fn bytes_give_a_sensor_that_reconnects_with_its_settings() {
    let (mut device, reboots) = (
        Device::new(Config::parse("lpms-b2").unwrap()),
        AtomicBool::new(false),
    );
    let exchange = |bytes: &[u8], now| {
        if reboots.swap(false, Ordering::Relaxed) {
            device.reboot(now);
        }
        let mut answer = Vec::new();
        device.transmit(now, &mut answer);
        device.receive(bytes, now);
        answer
    };
    carrying(exchange, |pipe| {
        let sensor = Sensor::open(&pipe.address(), PATIENCE).unwrap();
        assert_eq!(
            Sensor::open(&pipe.address(), PATIENCE).unwrap_err().kind(),
            ErrorKind::Busy
        );
        sensor.set("rate", 25).unwrap();
        reboots.store(true, Ordering::Relaxed);
        pipe.interrupt().unwrap();
        while ![EventKind::Reconnected, EventKind::Rebooted]
            .contains(&sensor.next_event(PATIENCE).unwrap().unwrap().kind)
        {}
        let deadline = Instant::now() + PATIENCE;
        while sensor.get("rate").ok() != Some(25.into()) {
            assert!(Instant::now() < deadline);
        }
        assert_eq!(sensor.info().model, "LPMS-B2");
    });
    assert!(device.harmful_requests().is_empty());
}

#[test]
fn can_frames_give_one_too_among_foreign_frames() {
    let mut node = CanNode::new(Config::parse("lpms-cu2?rate=25").unwrap()).unwrap();
    let exchange = |bytes: &[u8], now| {
        let mut frames = Vec::new();
        node.transmit(now, &mut frames);
        for raw in bytes.chunks(16) {
            node.receive(
                CanFrame::new(
                    u16::from_le_bytes([raw[0], raw[1]]),
                    &raw[8..][..raw[4].into()],
                )
                .unwrap(),
                now,
            );
        }
        let raw = |frame: &CanFrame, flags: u32| {
            let mut bytes = [
                &(u32::from(frame.id()) | flags).to_le_bytes()[..],
                &[frame.data().len() as u8, 0, 0, 0],
                frame.data(),
            ]
            .concat();
            bytes.resize(16, 0);
            bytes
        };
        // Each again as an extended frame.
        frames
            .iter()
            .flat_map(|frame| [raw(frame, 0), raw(frame, 1 << 31)].concat())
            .collect()
    };
    carrying(exchange, |pipe| {
        let sensor = Sensor::open(&format!("{}?link=can&id=1", pipe.address()), PATIENCE).unwrap();
        sensor.set("acc_range", 8).unwrap();
        assert_eq!(sensor.get("acc_range").unwrap(), 8.into());
        assert!(
            (sensor
                .poll()
                .unwrap()
                .quat
                .map(|it| it * it)
                .iter()
                .sum::<f32>()
                - 1.0)
                .abs()
                < 1e-3
        );
    });
}

#[test]
fn a_closed_pipe_says_so() {
    let pipe = Pipe::default();
    pipe.close();
    assert_eq!(pipe.feed(b":").unwrap_err().kind(), ErrorKind::Closed);
    assert_eq!(
        pipe.take(&mut [0], PATIENCE).unwrap_err().kind(),
        ErrorKind::Closed
    );
    assert_eq!(
        Sensor::open(&pipe.address(), PATIENCE).unwrap_err().kind(),
        ErrorKind::NotFound
    );
}
