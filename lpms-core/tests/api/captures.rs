//! Decoding of bytes from outside: a real capture, and packets whose values are documented.

use lpms_core::{Decoder, ErrorKind, Fields, Sample, decode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common;

const G: f32 = 9.806_65;
const FACTORY_OUTPUTS: u32 = 0x0026_1C00;
const DEGREE: f32 = 1_f32.to_radians();

const GEN1_FLOAT: &str = "3A 00 00 09 00 50 00 00 00 48 41 00 00 00 00 00 00 00 00 00 00 00 3F 00 00 00 00 00 00 00 00 \
    00 00 80 BF 00 00 20 41 66 90 8A 41 00 00 20 C2 EA 46 77 3F 00 00 00 00 00 00 00 00 EE 83 84 BE 00 00 00 00 00 00 00 00 \
    92 0A 06 3F 00 00 00 00 00 00 00 00 00 00 00 00 DE 0A 0D 0A";
const GEN1_16_BIT: &str = "3A 00 00 09 00 2A 00 00 00 48 41 00 00 00 00 F4 01 00 00 00 00 18 FC E8 03 C4 06 60 F0 C5 03 \
    00 00 00 00 FE FE 00 00 00 00 0B 02 00 00 00 00 00 00 9B 08 0D 0A";
const GEN2_FLOAT: &str = "3A 01 00 09 00 50 00 B0 C9 00 00 D5 D5 53 BA DF 2A A5 3A 80 A1 0A BA 81 26 42 3D B1 E1 E9 BE \
    4B EA 64 BF BE 81 12 C2 88 B4 64 C2 4A FB CA 41 91 ED 6C 3F 88 63 5D BE EC 2F BB BD 99 2A 98 BE 44 BC F1 3E C3 84 26 3D \
    53 92 21 3F 17 B7 D1 B9 34 80 B7 BA A6 9B 44 BB 89 2A 0D 0A";
const GEN2_16_BIT: &str = "3A 01 00 09 00 2A 00 B0 C9 00 00 FF FF 01 00 FF FF 2F 00 37 FE 82 FC B1 F1 AA E9 E9 09 27 24 \
    8E F7 6E FC 64 F4 71 12 97 01 A7 18 00 00 FF FF FD FF 19 17 0D 0A";
const GEN3_16_BIT: &str = "3A 01 00 09 00 24 00 E8 03 00 00 F4 FF 17 FC 0F 00 7D 00 DD FF 02 00 C4 1B A8 E4 14 02 3C FE \
    2B DD 47 00 E2 FC 01 00 FE FF 03 00 72 0F 0D 0A";
const GEN3_GNSS: &str =
    "3A 01 00 0A 00 12 00 E8 03 00 00 03 0B 40 87 44 53 20 C2 3F 15 3A 9D 00 00 81 04 0D 0A";

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace()
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect()
}

fn only_sample(text: &str, generation: u8, outputs: u32) -> Sample {
    let decoded = decode(&hex(text), generation, outputs, "").unwrap();
    assert_eq!((decoded.samples.len(), decoded.bad_frames), (1, 0));
    decoded.samples[0]
}

/// `ours` equals `stated` times `unit`, within `tolerance` in the stated unit.
#[track_caller]
fn assert_close<const N: usize>(ours: [f32; N], stated: [f32; N], unit: f32, tolerance: f32) {
    let is_close = ours
        .iter()
        .zip(stated)
        .all(|(ours, stated)| (ours / unit - stated).abs() <= tolerance);
    assert!(
        is_close,
        "{:?} is not {stated:?}",
        ours.map(|value| value / unit)
    );
}

#[test]
fn generation_1_flat_and_turned_30_degrees() {
    for (packet, tolerance) in [(GEN1_FLOAT, 1e-6), (GEN1_16_BIT, 1e-3)] {
        let sample = only_sample(packet, 1, FACTORY_OUTPUTS);
        assert_eq!((sample.time, sample.sensor_id), (12.5, 0));
        assert_close(sample.gyr, [0.0, 0.0, 0.5], 1.0, tolerance);
        assert_close(sample.acc, [0.0, 0.0, 1.0], G, tolerance);
        assert_close(sample.mag, [10.0, 17.3205, -40.0], 1.0, 10.0 * tolerance);
        assert_close(
            sample.quat,
            [0.965_926, 0.0, 0.0, 0.258_819],
            1.0,
            tolerance,
        );
        assert_close(sample.euler, [0.0, 0.0, 30.0 * DEGREE], 1.0, tolerance);
        assert_close(sample.lin_acc, [0.0; 3], G, 0.0);
        assert!(sample.pressure.is_nan() && !sample.fields.contains(Fields::PRESSURE));
    }
}

#[test]
fn generation_2_with_the_values_of_a_real_log() {
    for (packet, config, tolerance) in [
        (GEN2_FLOAT, 0x4026_1C04, 1e-5),
        (GEN2_16_BIT, 0x4066_1C04, 6e-4),
    ] {
        let sample = only_sample(packet, 2, config);
        assert_eq!((sample.time, sample.sensor_id), (129.08, 1));
        assert_close(
            sample.gyr,
            [-0.0463, 0.0722, -0.0303],
            DEGREE,
            tolerance / DEGREE,
        );
        assert_close(sample.acc, [0.0474, -0.4568, -0.8942], -G, tolerance);
        assert_close(
            sample.mag,
            [-36.6267, -57.1763, 25.3727],
            1.0,
            10.0 * tolerance,
        );
        assert_close(
            sample.quat,
            [0.9255, 0.2162, 0.0914, 0.2972],
            1.0,
            tolerance,
        );
        assert_close(
            sample.euler,
            [27.0516, 2.3293, 36.1616],
            DEGREE,
            10.0 * tolerance,
        );
        assert_close(sample.lin_acc, [-0.0004, -0.0014, -0.0030], G, tolerance);
    }
}

#[test]
fn generation_3_in_16_bits_beside_a_gnss_frame() {
    let sample = only_sample(&format!("{GEN3_GNSS} {GEN3_16_BIT} {GEN3_GNSS}"), 3, 0x3882);
    assert_eq!(sample.time, 2.0);
    assert_close(sample.acc, [-0.012, -1.001, 0.015], G, 1e-5);
    assert_close(sample.gyr, [12.5, -3.5, 0.2], DEGREE, 1e-4);
    assert_close(sample.quat, [0.7108, -0.7000, 0.0532, -0.0452], 1.0, 1e-4);
    assert_close(sample.euler, [-89.17, 0.71, -7.98], DEGREE, 1e-4);
    assert_close(sample.lin_acc, [0.001, -0.002, 0.003], G, 1e-6);
}

#[test]
fn a_real_damaged_capture_gives_its_24_intact_samples() {
    let Some(path) = common::shared("data/captures/cu3_lpbus_100hz.bin") else {
        return;
    };
    let decoded = decode(&std::fs::read(path).unwrap(), 3, 0x11BAB, "").unwrap();
    // Of its 92 headers, the last is cut off by the end of the file.
    assert_eq!((decoded.samples.len(), decoded.bad_frames), (24, 67));

    let first = decoded.samples[0];
    assert_eq!((first.time, first.lost), (1457.43, 0));
    assert_close(first.acc_raw, [-0.02686, -1.00952, 0.00208], G, 1e-5);
    assert_close(first.acc, [-0.01229, -1.00107, 0.01472], G, 1e-5);
    assert_close(first.gyr_raw, [-0.56, -0.35, -0.21], DEGREE, 1e-5);
    assert_close(first.gyr, [-0.03108, -0.01046, -0.00748], DEGREE, 1e-5);
    assert_close(first.mag_raw, [12.03333, 8.9, 25.86667], 1.0, 1e-5);
    assert_close(first.mag, [11.74158, 8.85349, 25.72197], 1.0, 1e-5);
    assert_close(
        first.quat,
        [0.71076, -0.69996, 0.05323, -0.04523],
        1.0,
        1e-5,
    );
    assert_close(first.euler, [-89.17173, 0.70729, -7.97956], DEGREE, 2e-5);
    assert_close([first.temperature], [34.18359], 1.0, 1e-5);
    for pair in decoded.samples.windows(2) {
        assert_eq!(
            f64::from(pair[1].lost + 1),
            ((pair[1].time - pair[0].time) * 100.0).round()
        );
    }
}

#[test]
fn the_real_capture_overrules_a_wrong_model() {
    let Some(path) = common::shared("data/captures/cu3_lpbus_100hz.bin") else {
        return;
    };
    let capture = std::fs::read(path).unwrap();
    let [ours, as_ig1] = ["", "model=LPMS-IG1"]
        .map(|options| decode(&capture, 3, 0x11BAB, options).unwrap().samples[0]);
    assert_eq!((ours.acc, ours.quat), (as_ig1.acc, as_ig1.quat));
}

#[test]
fn wrong_arguments_are_named() {
    let refusal = |generation, outputs, options| {
        decode(&hex(GEN2_FLOAT), generation, outputs, options).unwrap_err()
    };
    assert!(
        refusal(2, 0x800, "")
            .to_string()
            .contains("hold 80 bytes, but the output selection 0x800 makes 16")
    );
    for error in [
        refusal(4, FACTORY_OUTPUTS, ""),
        refusal(2, FACTORY_OUTPUTS, "bits=8"),
        refusal(2, FACTORY_OUTPUTS, "model=x"),
    ] {
        assert_eq!(error.kind(), ErrorKind::InvalidArgument, "{error}");
    }
}

fn packet(id: u8, payload: &[u8]) -> Vec<u8> {
    let body = [&[id, 0, 9, 0, payload.len() as u8, 0], payload].concat();
    let checksum: u16 = body.iter().copied().map(u16::from).sum();
    [&b":"[..], &body, &checksum.to_le_bytes(), b"\r\n"].concat()
}

#[test]
fn interleaved_sensors_keep_their_order_and_their_own_losses() {
    let packets = [
        (1, 100_u32),
        (2, 8000),
        (1, 104),
        (2, 8004),
        (2, 8008),
        (1, 112),
    ];
    let capture = packets
        .map(|(id, ticks)| packet(id, &ticks.to_le_bytes()))
        .concat();
    let samples = decode(&capture, 2, 0, "").unwrap().samples;
    let summary: Vec<_> = samples
        .iter()
        .map(|sample| (sample.sensor_id, sample.lost))
        .collect();
    assert_eq!(summary, [(1, 0), (2, 0), (1, 0), (2, 0), (2, 0), (1, 1)]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(9), failure_persistence: None, cases: 100, ..ProptestConfig::default() })]

    #[test]
    fn any_values_in_any_pieces_decode_alike(
        generation in 1..=3_u8,
        parts in vec(prop_oneof![
            4 => (0..2_u8, vec(prop_oneof![Just(0), Just(0xFF), Just(0x7F), any::<u8>()], 80)).prop_map(|(id, payload)| packet(id, &payload)),
            1 => vec(any::<u8>(), 0..30),
        ], 0..30),
        size in 1..200_usize,
    ) {
        let capture = [packet(0, &[0; 80]), parts.concat()].concat();
        let outputs = if generation == 3 { 0x3A82 } else { FACTORY_OUTPUTS };
        let bits = |sample: &Sample| sample.to_row().map(f64::to_bits);
        let whole = decode(&capture, generation, outputs, "").unwrap();

        let (mut decoder, mut rows) = (Decoder::new(generation, outputs, "").unwrap(), Vec::new());
        for piece in capture.chunks(size) {
            decoder.push(piece, |sample| rows.push(bits(sample))).unwrap();
        }
        prop_assert_eq!(decoder.finish(|sample| rows.push(bits(sample))).unwrap(), whole.bad_frames);
        prop_assert_eq!(rows, whole.samples.iter().map(bits).collect::<Vec<_>>());
    }
}

#[test]
fn generation_1_ascii_flat_and_turned_30_degrees() {
    let record = b"\x0212500,0,0,500,0,0,-1000,1000,1732,-4000,965,0,0,-258,0,0,523,0,0,0,\x03";
    for generation in [0, 1] {
        let sample = decode(record, generation, FACTORY_OUTPUTS, "")
            .unwrap()
            .samples[0];
        assert_eq!(sample.time, 12.5);
        assert_close(sample.gyr, [0.0, 0.0, 0.5], 1.0, 1e-6);
        assert_close(sample.acc, [0.0, 0.0, 1.0], G, 1e-6);
        assert_close(sample.mag, [10.0, 17.32, -40.0], 1.0, 1e-5);
        assert_close(sample.quat, [0.965_926, 0.0, 0.0, 0.258_819], 1.0, 1e-3);
        assert_close(sample.euler, [0.0, 0.0, 0.523], 1.0, 1e-6);
    }
    for (generation, outputs, words) in [
        (1, 0x1C00, "hold 20 numbers"),
        (2, 0, "generation 1, not 2"),
    ] {
        let error = decode(record, generation, outputs, "").unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_real_ascii_lines_of_a_urs2() {
    let Some(path) = common::shared("data/captures/urs2_ascii_100hz.txt") else {
        return;
    };
    let text = std::fs::read_to_string(path).unwrap();
    let decoded = decode(text.as_bytes(), 0, 0, "").unwrap();
    assert_eq!((decoded.samples.len(), decoded.bad_frames), (12, 0));
    assert!(decoded.samples.iter().all(|sample| sample.lost == 0));
    let first = decoded.samples[0];
    assert_eq!(first.time, 18.8599);
    assert_close(first.gyr, [-0.024, 0.061, -0.128], DEGREE, 1e-6);
    assert_close(first.acc, [0.262, -0.122, -0.950], -G, 1e-6);
    assert_close(first.mag, [40.865, -70.388, 29.435], 1.0, 1e-4);
    assert_close(first.euler, [7.347, 15.117, 148.534], DEGREE, 1e-4);
    assert_close([first.temperature], [36.66], 1.0, 1e-5);
    assert!(
        !first
            .fields
            .intersects(Fields::LIN_ACC | Fields::ANG_VEL | Fields::PRESSURE)
    );

    let rows = |capture: &[u8]| -> Vec<_> {
        let samples = decode(capture, 2, 0, "").unwrap().samples;
        samples
            .iter()
            .map(|sample| sample.to_row().map(f64::to_bits))
            .collect()
    };
    let from_notepad = format!("\u{FEFF}{}", text.trim_end().replace('\n', "\r\n"));
    let wide: Vec<u8> = from_notepad
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(rows(&wide), rows(text.as_bytes()));

    let mut lines: Vec<_> = text.split_inclusive('\n').collect();
    lines.drain(3..10);
    let with_gap = decode(lines.concat().as_bytes(), 2, 0, "").unwrap().samples;
    assert!(
        with_gap
            .iter()
            .map(|sample| sample.lost)
            .eq([0, 0, 0, 7, 0])
    );
}
