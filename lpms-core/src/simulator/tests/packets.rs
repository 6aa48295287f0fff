use super::*;
use crate::simulator::packet::{self, Layout, Stamp};
use crate::simulator::{firmware, frame};

/// The whole frame that a sensor makes of `readings`.
fn encode(spec: &str, count: u32, readings: &Readings) -> Vec<u8> {
    let config = Config::parse(spec).unwrap();
    let layout = Layout {
        outputs: config.settings.outputs.unwrap_or(0x26_1C00),
        sixteen_bit: config.settings.sixteen_bit,
        radians: config.settings.radians,
        euler_only: false,
    };
    let seconds = f64::from(count) / 400.0;
    let payload =
        (firmware::of(&config).packet)(&config, layout, Stamp { count, seconds }, readings);
    frame::encode(config.variant.checksum, config.settings.id, 9, &payload)
}

fn integers(payload: &[u8]) -> Vec<i16> {
    let (pairs, _) = payload[4..].as_chunks();
    pairs.iter().copied().map(i16::from_le_bytes).collect()
}

#[test]
fn generation_1_makes_the_documented_packets() {
    let readings = documented_readings();
    let float = "3A 00 00 09 00 50 00 00 00 48 41 00 00 00 00 00 00 00 00 00 00 00 3F 00 00 00 00 00 00 00 00
        00 00 80 BF 00 00 20 41 66 90 8A 41 00 00 20 C2 EA 46 77 3F 00 00 00 00 00 00 00 00 EE 83 84 BE 00 00
        00 00 00 00 00 00 92 0A 06 3F 00 00 00 00 00 00 00 00 00 00 00 00 DE 0A 0D 0A";
    let short = "3A 00 00 09 00 2A 00 00 00 48 41 00 00 00 00 F4 01 00 00 00 00 18 FC E8 03 C4 06 60 F0 C5 03
        00 00 00 00 FE FE 00 00 00 00 0B 02 00 00 00 00 00 00 9B 08 0D 0A";
    assert_eq!(encode("cu", 5000, &readings), hex(float));
    assert_eq!(encode("cu?bits=16", 5000, &readings), hex(short));
}

#[test]
fn generation_2_makes_the_documented_packet() {
    let readings = Readings {
        gyr_unaligned: [-0.0463, 0.0722, -0.0303].map(f32::to_radians),
        acc_raw: [0.0474, -0.4568, -0.8942],
        mag_raw: [-36.6267, -57.1763, 25.3727],
        quat: [0.9255, -0.2162, -0.0914, -0.2972],
        euler: [27.0516, 2.3293, 36.1616].map(f32::to_radians),
        lin_acc: [-0.0004, -0.0014, -0.0030],
        ..Readings::default()
    };
    let short = "3A 01 00 09 00 2A 00 B0 C9 00 00 FF FF 01 00 FF FF 2F 00 37 FE 82 FC B1 F1 AA E9 E9 09 27 24
        8E F7 6E FC 64 F4 71 12 97 01 A7 18 00 00 FF FF FD FF 19 17 0D 0A";
    assert_eq!(encode("cu2?bits=16", 51632, &readings), hex(short));
}

#[test]
fn generation_3_makes_the_documented_packets() {
    let readings = Readings {
        acc: [-0.012, -1.001, 0.015],
        gyr: [12.5, -3.5, 0.2].map(f32::to_radians),
        quat: [0.7108, -0.7, 0.0532, -0.0452],
        euler: [-89.17, 0.71, -7.98].map(f32::to_radians),
        lin_acc: [0.001, -0.002, 0.003],
        ..Readings::default()
    };
    let short = "3A 01 00 09 00 24 00 E8 03 00 00 F4 FF 17 FC 0F 00 7D 00 DD FF 02 00 C4 1B A8 E4 14 02 3C FE
        2B DD 47 00 E2 FC 01 00 FE FF 03 00 72 0F 0D 0A";
    assert_eq!(
        encode("be2?bits=16&outputs=0x3882", 1000, &readings),
        hex(short)
    );
    let gnss = "E8 03 00 00 03 0B 40 87 44 53 20 C2 3F 15 3A 9D 00 00";
    assert_eq!(packet::gnss(&[0x1_E400, 0], 1000), hex(gnss));
    assert_eq!(packet::gnss(&[0x1FFF_FFFF, 0xFFFF], 0).len(), 156);
}

#[test]
fn a_level_sensor_turned_30_degrees_reads_as_documented() {
    let payload = first_packet("b?motion=level&bits=16&outputs=0x60C00");
    let expected = [0, 0, -1000, 1000, 1732, -4000, 965, 0, 0, -258, 0, 0, 523];
    assert_eq!(integers(&payload), expected);
}

#[test]
fn packet_lengths_follow_the_outputs_and_the_hardware() {
    for (spec, length) in [
        ("b?outputs=0x2F7E00", 104),
        ("cu-heave?outputs=0x2F7E00&silent_until_frame=0", 108),
        ("cu2?outputs=0x2F7E00&bits=16", 56),
        ("cu2?outputs=0", 4),
        ("cu3?rate=100", 120),
        ("ig1?outputs=0x1FFFF&absent=zeros", 188),
        ("ig1?outputs=0x1FFFF&absent=zeros&bits=16", 96),
        ("ig1?outputs=0x1FFFF&absent=skipped", 180),
    ] {
        assert_eq!(first_packet(spec).len(), length, "{spec}");
    }
    assert_eq!(
        Host::idle("ig1?outputs=0x1FFFF&absent=skipped").get(31),
        0x1_FFFF
    );
}

#[test]
fn generation_1_time_and_barometer_depend_on_the_version() {
    // At 40 m the pressure is 1008.45 hPa; times 100, that wraps to -30227.
    for (version, timestamp, barometer) in [
        ("1.3.1", 20_100, [-30_227, 1]),
        ("1.3.3", 2010, [-30_227, 1]),
        ("1.3.4", 2.01f32.to_bits(), [10_084, 3151]),
        ("1.3.5", 2.01f32.to_bits(), [1008, 3151]),
    ] {
        let payload = first_packet(&format!(
            "b?firmware={version}&bits=16&outputs=0x2200&motion=still&uptime=2"
        ));
        assert_eq!(
            (word(&payload), integers(&payload)),
            (timestamp, barometer.to_vec()),
            "{version}"
        );
    }
}

#[test]
fn divisors_depend_on_version_and_options() {
    for (spec, expected) in [
        (
            "cu2?firmware=2.0.4&outputs=0x40000&motion=level",
            &[966, 0, 0, -259][..],
        ),
        (
            "cu2?firmware=2.0.5&outputs=0x40000&motion=level",
            &[9659, 0, 0, -2588],
        ),
        ("ig1?outputs=0xC0&motion=spin", &[0, 0, 286, 0, 0, 286]),
        (
            "ig1?outputs=0xC0&motion=spin&angles=rad",
            &[0, 0, 500, 0, 0, 50],
        ),
        (
            "ig1?outputs=0x40&motion=spin&angles=rad&gyro_divisor=100",
            &[0, 0, 50],
        ),
        ("cu3?outputs=0xC000&motion=still", &[10_085, 400]),
        (
            "cu3?outputs=0xC000&motion=still&barometer_scaled=0",
            &[101, 40],
        ),
    ] {
        assert_eq!(
            integers(&first_packet(&format!("{spec}&bits=16"))),
            expected,
            "{spec}"
        );
    }
}

#[test]
fn counters_step_by_the_tick_and_wrap() {
    for (spec, first_two) in [
        ("cu2?rate=25", [16, 32]),
        ("cu2?rate=800", [1, 2]),
        ("cu3?rate=100", [5, 10]),
        ("nav3?tick=1", [10, 20]),
        ("cu2?uptime=10737418.225", [u32::MAX - 1, 2]),
    ] {
        let packets = frames(&Host::new(spec).listen(100));
        assert_eq!(
            [word(&packets[0].1), word(&packets[1].1)],
            first_two,
            "{spec}"
        );
    }
}

#[test]
fn rates_and_drift_set_the_number_of_packets() {
    for (spec, in_two_seconds) in [
        ("b?rate=800", 1600),
        ("b?rate=12.5&firmware=1.3.2", 25),
        ("b?rate=133&firmware=1.3.2", 266),
        ("nav3?tick=1&rate=1000", 2000),
        ("cu2?drift=50000", 209),
    ] {
        let packets = frames(&Host::new(&format!("{spec}&outputs=0")).listen(2000)).len();
        assert!(packets.abs_diff(in_two_seconds) <= 1, "{spec}: {packets}");
    }
}

#[test]
fn each_poll_adds_a_tick_from_firmware_1_3_0() {
    for (spec, step) in [("b", 0.0075), ("b?firmware=1.2.8", 0.005)] {
        let mut host = Host::idle(spec);
        let [first, second] = [0, 1].map(|_| f32::from_bits(host.get(9)));
        assert_near(&[second - first], &[step], 1e-6);
    }
}
