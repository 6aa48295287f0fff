//! `lpms decode`

use std::io::Write;

use crate::common::shared;
use crate::support::{Finished, Running, lpms};

/// Decodes [`packets`].
pub const DECODE_STDIN: &[&str] = &["decode", "-", "--generation", "3", "--outputs", "65536"];

/// The packets with these numbers of a generation 3 sensor that sends only 25.5 °C, at 100 Hz.
pub fn packets(numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    let packet = |number: u32| {
        let body = [
            &[1, 0, 9, 0, 8, 0][..],
            &(number * 5).to_le_bytes(),
            &25.5_f32.to_le_bytes(),
        ]
        .concat();
        let checksum: u16 = body.iter().copied().map(u16::from).sum();
        [b":", &body[..], &checksum.to_le_bytes(), b"\r\n"].concat()
    };
    numbers.into_iter().flat_map(packet).collect()
}

fn decode(bytes: &[u8], args: &[&str]) -> Finished {
    let mut decode = Running::start(args);
    decode
        .child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(bytes)
        .unwrap();
    decode.finish()
}

#[test]
fn the_real_capture_gives_its_24_intact_samples() {
    let Some(path) = shared("data/captures/cu3_lpbus_100hz.bin") else {
        return;
    };
    let args = [
        "decode",
        path.to_str().unwrap(),
        "--generation",
        "3",
        "--outputs",
        "0x11BAB",
        "--json",
    ];
    let run = lpms(&args).succeeded();
    assert!(run.summary().starts_with("24 samples, "), "{}", run.stderr);
    let samples = run.json_lines();
    assert_eq!(samples.len(), 24);

    let acc =
        |sample: &serde_json::Value| [0, 1, 2].map(|axis| sample["acc"][axis].as_f64().unwrap());
    for [x, y, z] in samples.iter().map(acc) {
        assert!((x.hypot(y).hypot(z) - 9.81).abs() < 0.5);
    }
    let first_with = |flag| {
        acc(&lpms(&[&args[..], &[flag]].concat())
            .succeeded()
            .json_lines()[0])
    };
    assert_eq!(
        first_with("--negate-acc=0"),
        first_with("--negate-acc=1").map(|value| -value)
    );
}

#[test]
fn a_damaged_frame_is_counted_and_placed() {
    let mut bytes = packets(0..5);
    bytes[3 * 19 + 12] ^= 1;
    let run = decode(&bytes, DECODE_STDIN).succeeded();
    assert_eq!(run.column("temperature"), ["25.5"; 4]);
    assert_eq!(run.column("lost"), ["0", "0", "0", "1"]);
    assert_eq!(run.summary(), "4 samples, 1 lost, 1 bad frame");
}

#[test]
fn every_hint_reaches_the_decoder() {
    let hints = "--rate 100 --bits 32 --model LPMS-CU3 --radians 0 --gyro 1 --negate-acc 0 \
                 --conjugate-quat 0 --negate-lin-acc 0 --rotate-lin-acc 0 --turn-heading 0";
    let args = [DECODE_STDIN, &hints.split(' ').collect::<Vec<_>>()].concat();
    assert_eq!(
        decode(&packets([0, 2, 4]), &args)
            .succeeded()
            .column("lost"),
        ["0", "1", "1"]
    );
}

#[test]
fn input_without_a_sample_is_an_error() {
    for bytes in [&b""[..], b"time,acc\n1,2\n"] {
        decode(bytes, DECODE_STDIN).failed(1, "stdin holds no LPBUS or ASCII sample");
    }
    decode(
        &packets(0..5),
        &["decode", "-", "--generation", "3", "--outputs", "0x11BAB"],
    )
    .failed(1, "bytes");
    lpms(&[
        "decode",
        "missing.bin",
        "--generation",
        "3",
        "--outputs",
        "1",
    ])
    .failed(1, "cannot open missing.bin");
}
