use super::*;
use crate::simulator::models;

#[test]
fn replies_are_the_documented_bytes() {
    #[rustfmt::skip]
    let exchanges = [
        ("cu", "3A 01 00 06 00 00 00 07 00 0D 0A", "3A 00 00 00 00 00 00 00 00 0D 0A"),
        ("cu", "3A 01 00 2F 00 00 00 30 00 0D 0A", "3A 00 00 2F 00 0C 00 05 00 00 00 03 00 00 00 01 00 00 00 44 00 0D 0A"),
        ("cu", "3A 2C 01 04 00 00 00 30 01 0D 0A", "3A 00 00 04 00 04 00 3C 1C 26 42 C8 00 0D 0A"),
        ("cu", "3A 01 00 1F 00 04 00 08 00 00 00 2C 00 0D 0A", "3A 00 00 00 00 00 00 00 00 0D 0A"),
        ("", "3A 00 00 06 00 00 00 06 00 0D 0A", "3A 01 00 00 00 00 00 01 00 0D 0A"),
        ("", "3A 00 00 15 00 00 00 15 00 0D 0A", "3A 01 00 15 00 04 00 01 00 00 00 1B 00 0D 0A"),
        ("", "3A 01 00 2F 00 00 00 30 00 0D 0A", "3A 01 00 2F 00 0C 00 02 00 00 00 02 00 00 00 02 00 00 00 42 00 0D 0A"),
        ("", "3A 0A 00 0B 00 04 00 01 02 03 04 23 00 0D 0A", "3A 01 00 01 00 00 00 02 00 0D 0A"),
        ("b2", "3A 01 00 57 00 00 00 58 00 0D 0A", "3A 01 00 57 00 04 00 00 00 AF 42 4D 01 0D 0A"),
        ("be2", "3A 00 00 15 00 00 00 15 00 0D 0A", "3A 01 00 15 00 18 00 42 45 32 2D 31 2E 31 2E 32 2D 32 30 32 31 30 38 31 36 00 00 00 00 00 00 C5 03 0D 0A"),
        ("cu3", "3A 01 00 14 00 00 00 15 00 0D 0A", "3A 01 00 14 00 18 00 4C 50 4D 53 2D 43 55 33 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 61 02 0D 0A"),
        ("cu3", "3A 01 00 1F 00 00 00 20 00 0D 0A", "3A 01 00 1F 00 04 00 AB 1B 01 00 EB 00 0D 0A"),
        ("cu3", "3A 01 00 89 00 00 00 8A 00 0D 0A", "3A 01 00 89 00 04 00 01 00 00 00 8F 00 0D 0A"),
    ];
    for (model, sent, reply) in exchanges {
        assert_eq!(
            Host::idle(model).exchange(&hex(sent)),
            hex(reply),
            "{model}: {sent}"
        );
    }
}

#[test]
fn configuration_words_are_the_factory_ones() {
    assert_eq!(Host::idle("b").get(4), 0x4226_1C2C);
    assert_eq!(Host::idle("cu-heave").get(4), 0x4626_5C3C);
    assert_eq!(Host::idle("cu").get(71), 0x0514_0003);
    assert_eq!(Host::idle("cu").get(85), 0x102);
    let mut host = Host::idle("cu2");
    assert!(host.set(46, 10));
    assert_eq!(host.get(4), 0x4026_1C04);
    assert!(host.set(75, 1));
    assert_eq!(host.get(4), 0x4066_1C04);
}

#[test]
fn every_model_streams_at_100_hz_without_changing_a_setting() {
    for model in models() {
        let mut host = Host::idle(model.name);
        assert_eq!(host.device.next_deadline(), None);
        assert_eq!(host.ask(7, &[]), Some((0, vec![])));
        let packets = frames(&host.listen(1000));
        assert_eq!(
            packets.iter().filter(|(command, _)| *command == 9).count(),
            100
        );
        assert_eq!(packets.len(), 100 + usize::from(model.name == "lpms-ig1p"));
        assert!(!host.device.settings_changed() && host.device.harmful_requests().is_empty());
    }
}

#[test]
fn each_firmware_takes_only_its_own_checksum() {
    let by_bytes = hex("3A 01 00 6F 01 00 00 71 00 0D 0A");
    let by_words = hex("3A 01 00 6F 01 00 00 70 01 0D 0A");
    for (spec, right, wrong) in [
        ("ig1", &by_bytes, &by_words),
        ("ig1?firmware=3.1.2", &by_words, &by_bytes),
    ] {
        let mut host = Host::idle(spec);
        assert_eq!(host.exchange(wrong), b"");
        assert_eq!(frames(&host.exchange(right))[0].0, 367);
    }
}

#[test]
fn setters_store_refuse_or_ignore() {
    // Model, setter, value, whether it is acknowledged, getter, what that reads.
    let cases = [
        ("cu", 31, 8, true, 32, 8),
        ("cu", 33, 470, false, 34, 250),
        ("cu", 41, 9, true, 42, 1),
        ("cu", 43, 9, true, 44, 9),
        ("cu", 43, 3, true, 4, 0x4236_1C3C),
        ("cu", 11, 400, false, 4, 0x4226_1C3C),
        ("cu", 46, 0x38, true, 4, 0x4226_1C3C),
        ("cu", 86, 0, true, 85, 0x202),
        ("cu", 84, 7, true, 85, 0x102),
        ("cu?firmware=1.3.3", 11, 300, false, 4, 0x4226_1C3C),
        ("cu?firmware=1.3.3", 11, 500, true, 4, 0x4226_1C3E),
        ("cu2", 25, 250, false, 26, 2000),
        ("cu2", 25, 245, true, 26, 245),
        ("cu2", 11, 800, false, 4, 0x4026_1C1C),
        ("ig1", 60, 400, true, 61, 400),
        ("ig1", 34, 200, false, 35, 100),
        ("be2", 90, 2, false, 91, 1),
        ("be2", 30, 0x1_FFFF, true, 31, 0x1_3CAB),
    ];
    for (spec, setter, value, acknowledged, getter, stored) in cases {
        let mut host = Host::idle(spec);
        let outcome = (host.set(setter, value), host.get(getter));
        assert_eq!(
            outcome,
            (acknowledged, stored),
            "{spec}: {setter} = {value}"
        );
    }
}

#[test]
fn a_rate_of_1000_spills_into_the_can_bit_rate() {
    let mut host = Host::idle("cu");
    assert!(host.set(46, 250) && host.set(11, 1000));
    assert_eq!(host.get(4) & 0x3F, 5 << 3);
}

#[test]
fn a_short_setter_takes_its_value_from_the_one_before() {
    let mut host = Host::idle("cu");
    host.set(31, 16);
    host.ask(20, &[]);
    assert_eq!(host.get(21), 16);
    assert_eq!(
        host.device.harmful_requests()[0].to_string(),
        "command 20 sets the id from 0 bytes instead of 4"
    );
}

#[test]
fn only_saved_settings_survive_a_reboot() {
    for (model, setter, save) in [("cu", 31, 15), ("cu2", 31, 15), ("cu3", 50, 4)] {
        let mut host = Host::idle(model);
        host.set(setter, 16);
        assert!(host.device.settings_changed());
        host.reboot();
        assert!(!host.device.settings_changed());

        host.set(setter, 8);
        assert_eq!(host.ask(save, &[]), None, "the ACK waits for the flash");
        assert_eq!(frames(&host.listen(2000)), [(0, vec![])]);
        host.reboot();
        assert_eq!(host.get(setter + 1), 8);
    }
}

#[test]
fn a_saved_baud_rate_takes_effect_at_the_next_boot() {
    let mut host = Host::idle("curs");
    host.set(84, 3);
    host.ask(15, &[]);
    host.listen(2000);
    assert_eq!(host.get(85), 0x103);
    host.reboot();
    assert_eq!(host.ask(85, &[]), None);
    host.device.set_host_baud(921_600);
    assert_eq!(host.get(85), 0x103);
}

#[test]
fn a_factory_reset_destroys_the_calibration() {
    let mut host = Host::idle("cu");
    assert_ne!(host.get(30), 1f32.to_bits());
    host.ask(16, &[]);
    host.reboot();
    host.listen(10);
    assert_eq!(host.get(30), 1f32.to_bits());
}

#[test]
fn sleep_hangs_generation_1_until_its_watchdog_bites() {
    let mut host = Host::new("b");
    assert_eq!(host.ask(8, &[]), None);
    assert_eq!(host.ask(6, &[]), None);
    assert_eq!(host.listen(32_000), b"");
    assert_eq!(frames(&host.listen(2000))[0].1[..4], 0.01f32.to_le_bytes());
}

#[test]
fn harm_is_recorded_even_when_the_sensor_is_not_listening() {
    let cases: [(&str, u16, &[u8], &str); 11] = [
        ("cu", 2, &[1, 0, 0, 0], "upload"),
        ("cu", 8, &[], "sleep"),
        ("cu", 11, &1000u32.to_le_bytes(), "CAN"),
        ("cu", 35, &[0; 12], "hard-iron"),
        ("cu2", 15, &[], "flash"),
        ("cu2", 22, &[], "rest bias"),
        ("cu2", 111, &[], "log"),
        ("cu2", 901, &[], "factory reset"),
        ("cu3", 4, &[], "flash"),
        ("cu3", 5, &[], "factory reset"),
        ("cu3", 30, &[], "0 bytes"),
    ];
    for (model, command, payload, reason) in cases {
        let mut host = Host::new(model);
        host.ask(command, payload);
        let [harm] = host.device.harmful_requests() else {
            panic!("{model}: {command} was not recorded once");
        };
        assert!(harm.to_string().contains(reason), "{harm}");
    }
}

#[test]
fn the_request_log_is_bounded_and_ends_with_the_newest() {
    let mut host = Host::idle("");
    for value in 0..5000 {
        host.set(67, value);
    }
    let requests = host.device.requests();
    assert!((2048..=4096).contains(&requests.len()));
    assert_eq!(word(&requests.last().unwrap().payload), 4999);
}

#[test]
fn bad_specifications_say_what_would_do() {
    for (spec, hint) in [
        ("lpms-x", "lpms-cu2"),
        ("?colour=red", "sensor_baud"),
        ("ig1?rate=200", "5, 10, 20, 25, 50, 100, 250, 500 Hz"),
        (
            "b?firmware=1.3.3&rate=200",
            "6.25, 12.5, 25, 50, 100, 133.33, 400 Hz",
        ),
        ("?firmware=1.3.5", "generation 2 version"),
        ("?outputs=1", "0x2F7E00"),
        ("?angles=deg", "generation 3"),
        ("?uptime=NaN", "a number"),
        ("cu?firmware=1.2.8&bits=16", "1.3.0"),
    ] {
        let message = Config::parse(spec).unwrap_err().to_string();
        assert!(message.contains(hint), "{spec}: {message}");
    }
    assert_eq!(Config::parse("LPMS-B2").unwrap().model().name, "lpms-b2");
}
