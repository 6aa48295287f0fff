//! Ctrl-C, SIGTERM and closed pipes.

use std::io::{Read, Write};

use crate::decode::{DECODE_STDIN, packets};
use crate::pty::open_pty;
use crate::support::{Running, replay};

#[test]
fn a_signal_ends_a_stream_on_a_whole_row() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut stream = Running::start(&["stream", "sim:", "--json"]);
        stream.line();
        stream.signal(signal);
        let run = stream.finish().succeeded();
        let samples = 1 + run.json_lines().len();
        assert!(
            run.summary().starts_with(&format!("{samples} sample")),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn ctrl_c_cancels_connecting() {
    let (mut far, _near, port) = open_pty();
    let stream = Running::start(&["stream", &port, "--timeout", "600"]);
    far.read_exact(&mut [0]).unwrap();
    stream.signal(libc::SIGINT);
    let run = stream.finish().succeeded();
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", ""));
}

#[test]
fn ctrl_c_before_a_change_is_an_error() {
    let (mut far, _near, port) = open_pty();
    let save = Running::start(&["save", &port, "--timeout", "600"]);
    far.read_exact(&mut [0]).unwrap();
    save.signal(libc::SIGINT);
    save.finish().failed(1, "cancelled; nothing was changed");
}

#[test]
fn a_closed_pipe_is_a_normal_end() {
    let mut stream = Running::start(&["stream", "sim:"]);
    stream.line();
    stream.stdout = None;
    let run = stream.finish().succeeded();
    assert!(run.summary().contains(" lost, "), "{}", run.stderr);
}

#[test]
fn a_closed_stderr_is_no_panic() {
    let mut stream = Running::start(&["stream", "sim:", "-vv"]);
    stream.child.stderr = None;
    stream.line();
    stream.stdout = None;
    stream.finish().succeeded();
}

#[test]
fn ctrl_c_ends_a_stream_whose_reader_is_stuck() {
    let (address, _folder) = replay();
    let mut stream = Running::start(&["stream", &format!("{address}?speed=0&loop=1"), "--json"]);
    stream.line();
    // Time for the pipe to fill. The test passes however far it got.
    std::thread::sleep(std::time::Duration::from_millis(300));
    stream.signal(libc::SIGINT);
    assert_eq!(stream.child.wait().unwrap().code(), Some(0));
}

#[test]
fn ctrl_c_ends_decoding_of_a_quiet_pipe() {
    let mut decode = Running::start(DECODE_STDIN);
    let mut stdin = decode.child.stdin.take().unwrap();
    stdin.write_all(&packets(0..300)).unwrap();
    for _ in 0..=300 {
        decode.line();
    }
    decode.signal(libc::SIGINT);
    assert_eq!(
        decode.finish().succeeded().summary(),
        "300 samples, 0 lost, 0 bad frames"
    );
}
