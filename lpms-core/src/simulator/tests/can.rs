use super::*;
use crate::CanFrame;
use crate::simulator::{CanNode, firmware};

/// A host on the sensor's bus, with a simulated clock.
struct Bus {
    node: CanNode,
    now: Duration,
}

impl Bus {
    fn new(spec: &str) -> Self {
        Self {
            node: CanNode::new(Config::parse(spec).unwrap()).unwrap(),
            now: Duration::ZERO,
        }
    }

    fn listen(&mut self, milliseconds: u64) -> Vec<CanFrame> {
        self.now += Duration::from_millis(milliseconds);
        let mut heard = Vec::new();
        self.node.transmit(self.now, &mut heard);
        heard
    }

    /// Sends `bytes` with `gap` ms after each frame, and returns what comes until 5 ms later.
    fn send(&mut self, id: u16, bytes: &[u8], gap: u64) -> Vec<CanFrame> {
        for piece in bytes.chunks(8) {
            self.node
                .receive(CanFrame::new(id, piece).unwrap(), self.now);
            self.now += Duration::from_millis(gap);
        }
        self.listen(5)
    }

    fn ask(&mut self, id: u16, command: u16, payload: &[u8]) -> Vec<CanFrame> {
        self.send(id, &request(command, payload), 0)
    }
}

fn frame(id: u16, bytes: &str) -> CanFrame {
    CanFrame::new(id, &hex(bytes)).unwrap()
}

fn ids(heard: &[CanFrame]) -> Vec<u16> {
    heard.iter().map(|frame| frame.id()).collect()
}

fn joined(heard: &[CanFrame]) -> Vec<u8> {
    heard
        .iter()
        .flat_map(|frame| frame.data())
        .copied()
        .collect()
}

fn integers(heard: &[CanFrame]) -> Vec<i16> {
    joined(heard)
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(i16::from_le_bytes)
        .collect()
}

fn first_sample(spec: &str) -> Vec<CanFrame> {
    Bus::new(&format!("{spec}&noise=0")).listen(10)
}

#[test]
fn generation_1_makes_the_documented_broadcast() {
    let config = Config::parse("cu").unwrap();
    let firmware = firmware::of(&config);
    let bank = firmware.factory(&config);
    let layout = (firmware.layout)(&config, &bank);
    assert_eq!(
        firmware
            .broadcast
            .sample(&config, &bank, layout, &documented_readings()),
        [
            frame(0x50C, "00 00 00 00 F4 01 00 00"),
            frame(0x50D, "00 00 0B 02 00 00 00 00"),
            frame(0x50E, "00 00 E8 03 C4 06 60 F0"),
            frame(0x50F, "C5 03 00 00 00 00 FE FE"),
        ]
    );
}

#[test]
fn the_ids_follow_mode_start_id_and_sensor_id() {
    for (spec, expected) in [
        ("cu?sensor_id=1", [0x514, 0x515, 0x516, 0x517]),
        (
            "cu2?can_start_id=0x420&sensor_id=3",
            [0x430, 0x431, 0x432, 0x433],
        ),
        (
            "cu?can_mode=canopen&can_start_id=7",
            [0x180, 0x280, 0x380, 0x480],
        ),
        ("cu3?sensor_id=2", [0x182, 0x282, 0x382, 0x482]),
        (
            "ig1p?can_mode=sequential&can_start_id=0x7FE",
            [0x7FF, 0, 1, 2],
        ),
    ] {
        assert_eq!(ids(&first_sample(spec)), expected, "{spec}");
    }
}

#[test]
fn each_generation_has_its_own_codes_units_and_signs() {
    let mapping = "motion=level&can_mapping=acc_z,euler_yaw,quat_z,mag_z";
    for (model, expected) in [
        ("cu", [-1000, 523, -258, -4000]),
        ("cu2", [-1000, 5236, -2588, -4000]),
        ("cu3", [1000, 3000, 2588, -4000]),
        ("ig1", [-1000, 3000, -2588, -4000]),
    ] {
        assert_eq!(
            integers(&first_sample(&format!("{model}?{mapping}")))[..4],
            expected,
            "{model}"
        );
    }
    let sample = first_sample("cu3?motion=spin&can_mapping=gyr_z,off,precise_gyr_z,pressure");
    assert_eq!(integers(&sample)[..4], [286, 0, 0, 10_085]);
    assert_eq!(
        integers(&first_sample("nav3?motion=spin"))[6..9],
        [0, 0, 286]
    );
}

#[test]
fn floats_carry_eight_channels_and_generation_1_multiplies_linear_acceleration() {
    let spec = "cu?uptime=3&can_bits=32&can_mapping=lin_acc_x,lin_acc_y,lin_acc_z,heave";
    let channels = floats(&joined(&first_sample(spec)));
    let [x, y, z] = Host::new(spec)
        .device
        .truth(3.01)
        .lin_acc
        .map(|part| -10.0 * part / 9.806_65);
    assert_eq!(channels.len(), 8);
    assert_near(&channels[..4], &[x, y, z, 0.0], 1e-5);
    let unchosen = floats(&joined(&first_sample(&format!("{spec}&outputs=0"))));
    assert_eq!(unchosen, [0.0; 8]);
}

#[test]
fn only_canopen_has_a_heartbeat() {
    let beats = |spec| {
        let mut heard = Bus::new(spec).listen(10_000);
        heard.retain(|frame| frame.id() >= 0x700);
        heard
    };
    assert_eq!(
        beats("cu?can_mode=canopen&can_heartbeat=0.5"),
        [frame(0x700, "05 00 00 00 00 00 00 00"); 20]
    );
    assert_eq!(beats("cu3?can_heartbeat=5"), [frame(0x701, "05"); 2]);
    assert_eq!(beats("cu2"), []);
}

#[test]
fn the_first_request_silences_the_broadcast_until_a_reboot() {
    let mut bus = Bus::new("cu");
    assert_eq!(bus.ask(0x515, 6, &[]), []);
    assert_eq!(bus.listen(5).len(), 4);
    bus.node
        .receive(frame(0x514, "3A 01 00 06 00 00 00 07"), bus.now);
    bus.node.receive(frame(0x514, "00 0D 0A"), bus.now);
    let ack = [
        frame(0x514, "3A 00 00 00 00 00 00 00"),
        frame(0x514, "00 0D 0A"),
    ];
    assert_eq!(bus.listen(1000), ack);
    assert_eq!(bus.ask(0x514, 7, &[]), ack);
    assert_eq!(ids(&bus.listen(10)), [0x514; 12]);
    bus.node.reboot(bus.now);
    assert_eq!(ids(&bus.listen(10)), [0x50C, 0x50D, 0x50E, 0x50F]);
}

#[test]
fn packets_that_leave_together_share_a_frame() {
    let mut bus = Bus::new("cu");
    bus.listen(5);
    let heard = bus.ask(0x514, 5, &[]);
    assert_eq!((heard[1].data().len(), heard[1].data()[7]), (8, 0x3A));
    let commands: Vec<_> = frames(&joined(&heard)).iter().map(|it| it.0).collect();
    assert_eq!(commands, [5, 9]);
}

#[test]
fn a_burst_of_more_than_three_frames_is_lost() {
    for (gap, reply_frames) in [(0, 0), (1, 2)] {
        let mut bus = Bus::new("cu2?start=command");
        assert_eq!(
            bus.send(0x515, &request(62, &[0; 64]), gap).len(),
            reply_frames
        );
    }
    let mut bus = Bus::new("cu2?start=command");
    assert_eq!(bus.ask(0x515, 27, &[0; 12]).len(), 2);
}

#[test]
fn the_can_id_follows_a_new_id_but_only_half_follows_a_factory_reset() {
    let mut bus = Bus::new("cu?start=command");
    assert_eq!(ids(&bus.ask(0x514, 20, &[5, 0, 0, 0])), [0x519; 2]);
    assert_eq!(bus.ask(0x514, 6, &[]), []);
    bus.ask(0x519, 16, &[]);
    assert_eq!(ids(&bus.listen(2000)), [0x514; 2]);
    assert_eq!(bus.ask(0x514, 6, &[]), []);
    assert_eq!(ids(&bus.ask(0x519, 6, &[])), [0x514; 2]);
}

#[test]
fn early_firmware_shares_one_can_id_and_checks_the_packets() {
    let mut named = Bus::new("cu?firmware=1.2.2&sensor_id=1");
    assert_eq!(ids(&named.ask(0x514, 6, &[])), [0x514; 2]);
    let mut other = Bus::new("cu?firmware=1.2.2&sensor_id=2");
    assert_eq!(other.ask(0x514, 6, &[]), []);
    assert_eq!(ids(&other.listen(5)), [0x51C, 0x51D, 0x51E, 0x51F]);
}

#[test]
fn generation_3_takes_no_requests() {
    let mut bus = Bus::new("ig1");
    assert_eq!(bus.ask(0x515, 6, &[]), []);
    assert_eq!(bus.listen(5).len(), 4);
}

#[test]
fn frames_can_be_lost_and_repeated() {
    assert_eq!(
        ids(&first_sample("cu?can_lose_every=3&can_repeat_every=2")),
        [0x50C, 0x50D, 0x50D, 0x50F, 0x50F]
    );
}

#[test]
fn what_cannot_be_is_refused() {
    for (spec, words) in [
        ("b2", "lpms-b2 has no CAN port; choose from lpms-cu,"),
        ("cu?can_mapping=pressure", "up to 16 of gyr_x,"),
        ("cu?can_start_id=2048", "up to 0x7FF"),
        ("cu?can_heartbeat=3", "0.5, 1, 2, 5 or 10"),
    ] {
        let error = Config::parse(spec)
            .and_then(CanNode::new)
            .unwrap_err()
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}
