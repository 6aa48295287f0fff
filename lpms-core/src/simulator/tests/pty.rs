use std::io::{Read, Write};

use serialport::{SerialPort, TTYPort};

use super::*;
use crate::serve::Pty;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

fn serve(spec: &str) -> Pty {
    Pty::serve(Config::parse(spec).unwrap()).unwrap()
}

fn open(pty: &Pty, baud: u32) -> serialport::Result<TTYPort> {
    serialport::new(pty.path(), baud)
        .timeout(PATIENCE)
        .open_native()
}

fn wait_until(condition: impl Fn() -> bool) {
    let started = std::time::Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn assert_answers(port: &mut TTYPort) {
    port.write_all(&request(6, &[])).unwrap();
    let mut reply = [0; 11];
    port.read_exact(&mut reply).unwrap();
    assert_eq!(frames(&reply), [(0, vec![])]);
}

#[test]
fn clients_come_and_go_one_at_a_time() {
    let pty = serve("?start=command");
    for _ in 0..3 {
        let mut port = open(&pty, 921_600).unwrap();
        assert_answers(&mut port);
        assert!(open(&pty, 921_600).is_err());
    }
    assert_eq!(pty.inspect(|device| device.requests().len()), 3);
}

#[test]
fn the_clients_baud_rate_is_followed() {
    // The echo shows that the request has been dealt with.
    let pty = serve("urs2?start=command&echo=1");
    let mut port = open(&pty, 921_600).unwrap();
    for (baud, requests) in [(921_600, 0), (115_200, 1)] {
        port.set_baud_rate(baud).unwrap();
        port.write_all(&request(15, &[])).unwrap();
        port.read_exact(&mut [0; 11]).unwrap();
        assert_eq!(pty.harmful_requests().len(), requests);
    }
}

#[test]
fn an_unread_stream_neither_blocks_the_sensor_nor_echoes_into_it() {
    let pty = serve("nav3?tick=1&rate=1000&absent=zeros&outputs=0x1FFFF");
    wait_until(|| pty.inspect(Device::packets_sent) > 500);
    assert!(pty.inspect(|device| device.requests().is_empty()));
    let mut port = open(&pty, 115_200).unwrap();
    assert!(port.bytes_to_read().unwrap() > 0);
    port.write_all(&request(6, &[])).unwrap();
    wait_until(|| !pty.inspect(Device::is_streaming));
}

#[test]
fn dropping_the_pty_hangs_up() {
    let pty = serve("?start=command");
    let mut port = open(&pty, 921_600).unwrap();
    drop(pty);
    let error = port.read(&mut [0]).unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::BrokenPipe);
}
