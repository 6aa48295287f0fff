use super::*;
use crate::simulator::models;

const ACK: Option<(u16, Vec<u8>)> = Some((0, Vec::new()));

#[test]
fn a_streaming_sensor_ignores_most_requests() {
    let mut host = Host::new("b?rate=5");
    assert_eq!(host.ask(4, &[]), None);
    assert_eq!(host.ask(7, &[]), None);
    assert_eq!(host.ask(66, &[0; 4]), None);
    assert_eq!(host.get(5), 2);
    assert_eq!(host.ask(6, &[]), ACK);
    assert_eq!(host.get(5), 1);
    assert_eq!(Host::new("?deaf_in_stream=0").get(21), 1);
}

#[test]
fn generation_1_usb_is_silent_until_a_valid_frame() {
    let mut host = Host::new("cu");
    assert_eq!(host.device.next_deadline(), None);
    assert_eq!(host.listen(1000), b"");
    host.ask(21, &[]);
    assert_eq!(frames(&host.listen(100)).len(), 10);
}

#[test]
fn acks_and_first_requests_can_be_lost() {
    let mut host = Host::idle("cu3?drop_acks=1");
    assert_eq!(host.ask(50, &8u32.to_le_bytes()), None);
    assert_eq!(host.get(51), 8);
    assert_eq!(host.ask(6, &[]), ACK);

    let mut host = Host::new("?lose_first=1&rate=5");
    assert_eq!(host.ask(6, &[]), None);
    assert!(host.device.is_streaming());
    assert_eq!(host.ask(6, &[]), ACK);
}

#[test]
fn the_stream_can_stop_in_mid_frame() {
    let bytes = Host::new("?cut_frame=1").exchange(&request(6, &[]));
    assert_eq!(bytes[..7], hex("3A 01 00 09 00 50 00"));
    assert_eq!(frames(&bytes[45..]), [(0, vec![])]);
}

#[test]
fn unsupported_commands_get_silence_or_nack() {
    for (spec, command) in [
        ("cu2", 200),
        ("me1", 87),
        ("me1?omit=28,30", 30),
        ("cu2?firmware=2.0.4", 92),
        ("cu2?omit=46,47", 47),
        ("cu?firmware=1.2.8", 85),
    ] {
        assert_eq!(Host::idle(spec).ask(command, &[]), None, "{spec}");
    }
    assert_eq!(
        Host::idle("me1?unsupported=nack").ask(87, &[]),
        Some((1, vec![]))
    );
}

#[test]
fn other_addresses_can_be_ignored() {
    let to_zero = hex("3A 00 00 06 00 00 00 06 00 0D 0A");
    let mut host = Host::idle("?sensor_id=7&addressing=own_or_zero");
    assert_eq!(host.ask(6, &[]), None);
    assert_eq!(
        host.exchange(&to_zero),
        hex("3A 07 00 00 00 00 00 07 00 0D 0A")
    );
    let mut host = Host::idle("?addressing=own");
    assert_eq!(host.exchange(&to_zero), b"");
    assert_eq!(host.ask(6, &[]), ACK);
}

#[test]
fn a_limited_link_drops_whole_packets_and_delays_the_ack() {
    let mut host = Host::new("curs?rate=400&limit_link=1");
    assert_eq!(frames(&host.listen(1000)).len(), 126);
    assert_eq!(host.device.packets_sent(), 400);
    host.device.receive(&request(6, &[]), host.now);
    let backlog = frames(&host.listen(100));
    assert!((11..=13).contains(&backlog.len()), "{}", backlog.len());
    assert_eq!(backlog.last().cloned(), ACK);
}

#[test]
fn a_wrong_baud_rate_garbles_both_directions_except_on_bluetooth() {
    for baud in [9600, 57_600, 230_400, 921_600] {
        let mut host = Host::new("urs2");
        host.device.set_host_baud(baud);
        host.exchange(&request(6, &[]));
        let garbage = host.listen(100);
        assert!(!garbage.is_empty() && !garbage.windows(4).any(|bytes| bytes == [0x3A, 1, 0, 9]));
        assert!(host.device.requests().is_empty());
    }
    let mut host = Host::idle("b2");
    host.device.set_host_baud(9600);
    assert_eq!(host.ask(6, &[]), ACK);
}

#[test]
fn deadlines_fall_on_each_piece_and_nowhere_else() {
    let mut device = Host::new("b2?pieces=20").device;
    let sizes = [0; 7].map(|_| {
        let mut bytes = Vec::new();
        device.transmit(device.next_deadline().unwrap(), &mut bytes);
        bytes.len()
    });
    assert_eq!(sizes, [0, 20, 20, 20, 20, 11, 0]);
}

#[test]
fn an_echo_comes_before_the_reply() {
    let bytes = Host::new("ig1-rs485?echo=1").exchange(&request(33, &[]));
    assert_eq!(frames(&bytes), [(33, vec![]), (33, vec![1, 0, 0, 0])]);
}

#[test]
fn a_truncated_request_swallows_the_next_until_zeros_finish_it() {
    let truncated = &request(63, &[0; 64])[..9];
    for model in ["cu", "cu2"] {
        let mut host = Host::idle(model);
        host.exchange(truncated);
        host.listen(1000);
        assert_eq!(host.ask(6, &[]).is_none(), model == "cu");
        host.exchange(&[0; 270]);
        assert_eq!(host.ask(6, &[]), ACK);
    }
}

#[test]
fn five_requests_at_once_are_all_lost_on_generation_1() {
    for (count, replies) in [(4, 4), (5, 0)] {
        let mut host = Host::idle("cu");
        host.device
            .receive(&request(21, &[]).repeat(count), host.now);
        assert_eq!(frames(&host.listen(100)).len(), replies);
    }
}

#[test]
fn chosen_packets_are_skipped_or_damaged() {
    let counts: Vec<_> = frames(&Host::new("?skip_every=3").listen(50))
        .iter()
        .map(|(_, payload)| word(payload))
        .collect();
    assert_eq!(counts, [4, 8, 16, 20]);
    let [clean, damaged] = ["", "?corrupt_every=2"].map(|spec| Host::new(spec).listen(50));
    let differing = (0..clean.len()).filter(|&at| clean[at] != damaged[at]);
    assert_eq!(differing.map(|at| at / 91).collect::<Vec<_>>(), [1, 3]);
}

#[test]
fn random_requests_and_bytes_never_panic_or_stall() {
    let mut random = fastrand::Rng::with_seed(1);
    for model in models() {
        let mut host = Host::idle(&format!("{}?deaf_in_stream=0&swallow=0", model.name));
        for command in (0..170).chain([366, 901]).cycle().take(700) {
            let value = [0, 1, 3, 500, 1000, random.u32(..)][random.usize(..6)];
            host.exchange(&request(
                command,
                &value.to_le_bytes()[..random.usize(3..=4)],
            ));
            host.exchange(&[random.u8(..), random.u8(..)]);
            assert!(
                host.device
                    .next_deadline()
                    .is_none_or(|deadline| deadline > host.now)
            );
        }
    }
}
