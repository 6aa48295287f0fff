//! The traps that a careful driver never springs, and the settings that shape a measurement.

use super::*;

const ACK: Option<(u16, Vec<u8>)> = Some((0, Vec::new()));
const NACK: Option<(u16, Vec<u8>)> = Some((1, Vec::new()));

/// A page that a program can start with.
fn page(filler: u8) -> Vec<u8> {
    [&0x2001_0000u32.to_le_bytes()[..], &[filler; 252]].concat()
}

fn begin_upload(host: &mut Host, command: u16, pages: u32) {
    assert_eq!(
        host.ask(command, &pages.to_le_bytes()),
        None,
        "the ACK waits for the erase"
    );
    assert_eq!(frames(&host.listen(1600)).pop(), ACK);
}

fn upload(host: &mut Host, command: u16, pages: &[Vec<u8>]) {
    begin_upload(host, command, pages.len() as u32);
    for page in pages {
        assert_eq!(host.ask(command, page), ACK);
    }
}

/// Timestamp, gyro and accelerometer of each packet in the next second of generation 1.
fn second_of_data(host: &mut Host) -> Vec<Vec<f32>> {
    host.ask(7, &[]);
    let packets = frames(&host.listen(1000));
    packets
        .iter()
        .map(|(_, payload)| floats(&payload[..28]))
        .collect()
}

#[test]
fn a_page_sent_twice_shifts_the_image() {
    let mut host = Host::idle("cu");
    begin_upload(&mut host, 2, 3);
    for filler in [1, 1, 2] {
        assert_eq!(host.ask(2, &page(filler)), ACK);
    }
    assert_eq!(host.ask(2, &page(3)), None);
    host.listen(8000);
    assert_eq!(
        host.device.installed_firmware(),
        Some(&[1, 1, 2].map(page).concat()[..])
    );
}

#[test]
fn requests_out_of_turn_are_refused_and_command_mode_abandons_an_upload() {
    for (command, refusal) in [(2, NACK), (3, None)] {
        let mut host = Host::idle("cu");
        assert_eq!(host.ask(command, &page(1)), refusal);
        begin_upload(&mut host, command, 2);
        assert_eq!(host.ask(command, &[2, 0, 0, 0]), refusal);
        assert_eq!(host.ask(command, &page(1)), ACK);
        assert_eq!(host.ask(6, &[]), ACK);
        assert_eq!(host.ask(command, &page(2)), refusal);
        assert!(host.device.installed_firmware().is_none() && !host.device.settings_changed());
    }
}

#[test]
fn an_unfinished_bootloader_makes_firmware_end_in_a_late_nack() {
    let mut host = Host::idle("cu");
    begin_upload(&mut host, 3, 2);
    host.ask(3, &page(1));
    host.ask(6, &[]);
    upload(&mut host, 2, &[page(1)]);
    assert_eq!(host.listen(900), b"");
    assert_eq!(host.listen(200), hex("3A 00 00 01 00 00 00 01 00 0D 0A"));
    assert!(host.device.installed_firmware().is_none() && !host.device.settings_changed());
}

#[test]
fn installing_is_silent_and_ends_in_a_factory_start() {
    let mut host = Host::new("curs?sensor_id=7&sensor_baud=921600&rate=10");
    host.ask(6, &[]);
    upload(&mut host, 2, &vec![page(1); 505]);
    host.device.set_host_baud(115_200);
    assert_eq!((host.listen(5000), host.ask(6, &[])), (vec![], None));
    assert_eq!(host.listen(3000)[..7], hex("3A 00 00 09 00 50 00"));
    assert_eq!(host.device.installed_firmware().unwrap().len(), 129_024);
    host.ask(6, &[]);
    assert_eq!((host.get(4), host.get(30)), (0x4226_1C3C, 1f32.to_bits()));
}

#[test]
fn a_power_cut_while_installing_or_a_wrong_file_ruins_the_sensor() {
    for (first_page, milliseconds) in [(page(1), 3000), (vec![b':'; 256], 8000)] {
        let mut host = Host::idle("cu");
        upload(&mut host, 2, &[first_page]);
        host.listen(milliseconds);
        host.reboot();
        assert_eq!((host.listen(10_000), host.ask(6, &[])), (vec![], None));
        assert!(host.device.is_without_firmware());
    }
}

#[test]
fn the_gyro_calibration_holds_its_status_bit_for_30_seconds_and_takes_motion_for_bias() {
    let mut host = Host::idle("cu?motion=spin&noise=0&distortion=0");
    assert_eq!(host.ask(22, &[]), ACK);
    host.listen(29_900);
    assert_eq!(host.get(5), 0b1001);
    host.listen(200);
    assert_eq!(host.get(5), 0b0001);
    assert_near(&second_of_data(&mut host)[0][1..4], &[0.0; 3], 1e-6);
}

#[test]
fn the_self_test_of_firmware_1_2_turns_at_180_degrees_a_second() {
    let mut host = Host::idle("cu?firmware=1.2.8&noise=0&distortion=0");
    assert!(!host.set(19, 2) && host.set(19, 1));
    for rate in [1.0, 1.0, -1.0, -1.0, 0.0] {
        let expected = [0.0, 0.0, rate * std::f32::consts::PI];
        assert_near(&second_of_data(&mut host)[50][1..4], &expected, 1e-6);
    }
}

#[test]
fn ranges_clip_and_the_low_pass_smooths() {
    let peaks = |command, value| {
        let mut host = Host::idle("cu?motion=shake&noise=0&distortion=0");
        assert!(host.set(command, value));
        let data = second_of_data(&mut host);
        [3, 6].map(|column| {
            data[40..]
                .iter()
                .map(|row| row[column].abs())
                .fold(0.0, f32::max)
        })
    };
    assert_near(&peaks(60, 0), &[6.0, 3.2], 0.02);
    assert_near(&peaks(25, 250), &[250f32.to_radians(), 3.2], 0.02);
    assert_near(&peaks(31, 2), &[6.0, 2.0], 0.02);
    // A weight of 0.05 at 400 Hz passes 86 % of 12 rad/s.
    assert_near(&peaks(60, 2)[..1], &[6.0 * 0.863], 0.05);
}

#[test]
fn uart_settings_can_act_right_after_their_ack() {
    let mut host = Host::idle("urs2?uart_at_once=1");
    assert!(host.set(86, 0x200));
    host.device.receive(&request(7, &[]), host.now);
    let text = String::from_utf8(host.listen(15).split_off(11)).unwrap();
    assert!(text.starts_with('$') && text.ends_with('\n'), "{text}");
    assert_eq!(text.split(',').count(), 26);

    let mut host = Host::idle("urs2?uart_at_once=1");
    assert!(host.set(84, 7));
    assert_eq!(host.ask(85, &[]), None);
    host.listen(200);
    host.device.set_host_baud(921_600);
    assert_eq!(host.get(85), 0x107);
}
