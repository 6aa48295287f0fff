use std::ops::Range;

use super::*;
use crate::formats::backup::Backup;
use crate::settings::Value;
use crate::testing::hex;
use crate::types::query::Query;
use crate::{Basis, ErrorKind, Fields, STANDARD_GRAVITY};

type Timed = (f64, CanFrame);

fn listener(options: &str) -> Listener {
    let mut query = Query::parse(options).unwrap();
    let broadcast = Broadcast::from_query(&mut query).unwrap();
    query.finish().unwrap();
    Listener::new(broadcast)
}

fn hear(listener: &mut Listener, frames: &[Timed]) -> Result<Vec<Sample>> {
    for (arrival, frame) in frames {
        listener.push(frame, *arrival)?;
    }
    listener.interrupt()?;
    Ok(listener.samples().collect())
}

/// One sample's frames, from sensor 1 in CANopen mode.
fn quartet(bytes: &[u8], arrival: f64) -> Vec<Timed> {
    let frame = |(data, position): (_, u16)| {
        let frame = CanFrame::new(0x181 + 0x100 * position, data).unwrap();
        (arrival + 0.00012 * f64::from(position), frame)
    };
    bytes.chunks(8).zip(0..).map(frame).collect()
}

fn integers(values: [i16; 16]) -> Vec<u8> {
    values.iter().flat_map(|it| it.to_le_bytes()).collect()
}

fn only_sample(options: &str, bytes: &[u8]) -> Result<Sample> {
    let mut listener = listener(&format!("mode=canopen&id=1&{options}"));
    Ok(hear(&mut listener, &quartet(bytes, 0.0))?[0])
}

#[track_caller]
fn assert_near<const N: usize>(found: [f32; N], expected: [f32; N], tolerance: f32) {
    let is_near = |index: usize| (found[index] - expected[index]).abs() <= tolerance;
    assert!((0..N).all(is_near), "{found:?} is not {expected:?}");
}

const YAW_30: [f32; 4] = [0.965_926, 0.0, 0.0, 0.258_819];
const G: f32 = STANDARD_GRAVITY;

#[test]
fn the_factory_broadcast_of_generation_1_has_its_documented_values() {
    let frames = [
        (0x50C, "00 00 00 00 F4 01 00 00"),
        (0x50D, "00 00 0B 02 00 00 00 00"),
        (0x50E, "00 00 E8 03 C4 06 60 F0"),
        (0x50F, "C5 03 00 00 00 00 FE FE"),
    ];
    let frames = frames.map(|(id, data)| (5.0, CanFrame::new(id, &hex(data)).unwrap()));
    let samples = hear(&mut listener("mode=sequential&generation=1"), &frames).unwrap();
    let [sample] = samples[..] else {
        panic!("{samples:?}")
    };
    assert_near(sample.gyr, [0.0, 0.0, 0.5], 1e-6);
    assert_near(sample.euler, [0.0, 0.0, 30_f32.to_radians()], 1e-3);
    assert_near(sample.lin_acc, [0.0; 3], 0.0);
    assert_near(sample.mag, [10.0, 17.3205, -40.0], 0.01);
    assert_near(sample.quat, YAW_30, 1e-3);
    let fields: Vec<_> = sample.fields.names().collect();
    assert_eq!(
        fields,
        ["gyr", "mag", "gyr_raw", "quat", "euler", "lin_acc"]
    );
    assert_eq!(
        (sample.sensor_id, sample.time, sample.host_time),
        (0, 0.0, 5.0)
    );
}

#[test]
fn generations_1_and_2_differ_in_scales_and_in_the_sign_of_linear_acceleration() {
    let mapping = "mapping=acc_z,acc_y,acc_x,lin_acc_x,lin_acc_y,lin_acc_z,off,euler_roll,\
                   euler_pitch,euler_yaw,quat_w,quat_x,quat_y,quat_z";
    let counts = |lin_acc, yaw, w, z| {
        [
            -1000, 0, -500, lin_acc, 0, 0, 77, 0, 0, yaw, w, 0, 0, z, 0, 0,
        ]
    };
    for (generation, counts) in [
        (1, counts(-5000, 523, 965, -258)),
        (2, counts(500, 5236, 9659, -2588)),
        (2, counts(500, 523, 965, -258)),
    ] {
        let options = format!("generation={generation}&{mapping}");
        let sample = only_sample(&options, &integers(counts)).unwrap();
        assert_near(sample.acc, [0.5 * G, 0.0, G], 1e-5);
        assert_near(sample.lin_acc, [0.5 * G, 0.0, 0.0], 1e-5);
        assert_near(sample.euler, [0.0, 0.0, 30_f32.to_radians()], 1e-3);
        assert_near(sample.quat, YAW_30, 1e-3);
    }
}

#[test]
fn generation_3_shows_its_signs_and_its_angle_unit() {
    let options = "mode=canopen&generation=3&mapping=acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z,off,off,off,\
                   euler_roll,euler_pitch,euler_yaw,quat_w,quat_x,quat_y,quat_z";
    for (sign, rate, yaw) in [(1, 286, 3000), (-1, 286, 3000), (1, 50, 5236)] {
        let counts = [
            0,
            0,
            sign * 1000,
            0,
            0,
            rate,
            0,
            0,
            0,
            0,
            0,
            yaw,
            9659,
            0,
            0,
            sign * 2588,
        ];
        let mut listener = listener(options);
        let sample = hear(&mut listener, &quartet(&integers(counts), 0.0)).unwrap()[0];
        assert_near(sample.acc, [0.0, 0.0, G], 1e-5);
        assert_near(sample.gyr, [0.0, 0.0, 0.5], 1e-3);
        assert_near(sample.quat, YAW_30, 1e-4);
        assert_eq!(
            listener.conventions().unwrap().negate_acc.basis,
            Basis::Data
        );
    }
}

#[test]
fn floats_are_recognised_and_carry_eight_channels() {
    let floats = [0.01, 0.0, 0.5, 0.0, 0.1, 0.6, -5.0, 0.0_f32].map(f32::to_le_bytes);
    let sample = only_sample("generation=1", floats.as_flattened()).unwrap();
    assert_eq!(
        (sample.gyr, sample.euler),
        ([0.01, 0.0, 0.5], [0.0, 0.1, 0.6])
    );
    assert!(!sample.fields.intersects(Fields::LIN_ACC | Fields::MAG));
}

#[test]
fn frames_that_contradict_the_options_are_refused() {
    let generation_2 = integers([
        1, 2, 500, 0, 0, 5236, 3, 4, 5, 1000, 1732, -4000, 9659, 0, 0, -2588,
    ]);
    for (options, words) in [
        ("generation=1", "impossible quaternion"),
        ("generation=2&bits=32", "read with 32 bits"),
        (
            "generation=2&mapping=quat_w,quat_x,quat_y,quat_z",
            "impossible quaternion",
        ),
        ("generation=2&mapping=gyr_x,gyr_y", "no whole output"),
    ] {
        let error = only_sample(options, &generation_2).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Protocol);
        assert!(error.to_string().contains(words), "{options}: {error}");
    }
}

/// Spans all four frames, and has no quaternion that could give a wrong sample away.
const COUNTING: &str = "mode=canopen&id=1&generation=1&mapping=mag_x,off,off,off,mag_y,off,off,off,\
                        mag_z,off,off,off,heave";

/// Samples whose every channel holds their number, from 1.
fn counting(numbers: Range<i16>, rate: f64) -> Vec<Timed> {
    let sample = |number: i16| quartet(&integers([number + 1; 16]), f64::from(number) / rate);
    numbers.flat_map(sample).collect()
}

/// The samples' numbers, after checking that none is a mixture and that `lost` and `time` agree.
#[track_caller]
fn numbers(samples: &[Sample], rate: f64, context: &str) -> Vec<i64> {
    let mut numbers: Vec<i64> = Vec::new();
    for sample in samples {
        let [x, y, z] = sample.mag.map(|value| (100.0 * value).round() as i64 - 1);
        let last = (1000.0 * sample.heave).round() as i64 - 1;
        assert_eq!([y, z, last], [x; 3], "a mixture; {context}");
        if let Some(previous) = numbers.last() {
            assert_eq!(
                i64::from(sample.lost),
                x - previous - 1,
                "at {x}; {context}"
            );
            let time = (x - numbers[0]) as f64 / rate;
            assert!((sample.time - time).abs() < 1e-9, "time at {x}; {context}");
        }
        numbers.push(x);
    }
    numbers
}

fn missing(frames: &[Timed], count: i64) -> (Vec<i64>, u64) {
    let mut listener = listener(COUNTING);
    let found = numbers(&hear(&mut listener, frames).unwrap(), 100.0, "");
    let missing = (0..count).filter(|number| !found.contains(number));
    (missing.collect(), listener.take_bad_frames())
}

#[test]
fn any_run_of_lost_frames_costs_just_the_samples_that_it_touches() {
    for start in [8, 9, 10, 11, 200, 201, 202, 203] {
        for end in start + 1..start + 14 {
            let mut frames = counting(0..70, 100.0);
            frames.drain(start..end);
            let touched = start / 4..end.div_ceil(4);
            let bad_frames = (4 * touched.len() - (end - start)) as u64;
            let touched = touched.map(|number| number as i64).collect();
            assert_eq!(
                missing(&frames, 70),
                (touched, bad_frames),
                "{start}..{end}"
            );
        }
    }
}

#[test]
fn a_repeated_frame_costs_its_sample_unless_that_is_complete() {
    for (repeated, expected) in [
        (200..201, (vec![50], 5)),
        (202..203, (vec![50], 5)),
        (203..204, (vec![], 1)),
        (200..202, (vec![], 2)),
        (200..204, (vec![], 4)),
    ] {
        let mut frames = counting(0..70, 100.0);
        let at = frames[repeated.end - 1].0;
        let again: Vec<_> = frames[repeated.clone()]
            .iter()
            .map(|it| (at, it.1))
            .collect();
        frames.splice(repeated.end..repeated.end, again);
        assert_eq!(missing(&frames, 70), expected, "{repeated:?}");
    }
}

#[test]
fn a_stall_loses_nothing_even_in_the_middle_of_a_sample() {
    for (from, until) in [(0.5002, 0.512), (0.5002, 0.9), (0.5, 3.0), (0.05, 0.4)] {
        let mut frames = counting(0..400, 100.0);
        for (arrival, _) in frames.iter_mut().filter(|it| it.0 >= from) {
            *arrival = arrival.max(until);
        }
        assert_eq!(missing(&frames, 400), (vec![], 0), "{from} to {until}");
    }
}

#[test]
fn an_overflow_ends_a_sample_even_without_times() {
    let mut listener = listener(&format!("{COUNTING}&rate=100"));
    for (index, (_, frame)) in counting(0..10, 100.0).iter().enumerate() {
        match index {
            22..26 => listener.note_gap(),
            _ => listener.push(frame, f64::NAN).unwrap(),
        }
    }
    let samples = hear(&mut listener, &[]).unwrap();
    let heaves: Vec<_> = samples
        .iter()
        .map(|it| (1000.0 * it.heave).round())
        .collect();
    assert_eq!(heaves, [1.0, 2.0, 3.0, 4.0, 5.0, 8.0, 9.0, 10.0]);
}

#[test]
fn time_runs_on_across_a_silence_and_a_change_of_rate() {
    let mut listener = listener(COUNTING);
    let mut samples = hear(&mut listener, &counting(0..100, 100.0)).unwrap();
    samples.extend(hear(&mut listener, &counting(450..550, 100.0)).unwrap());
    assert_eq!(numbers(&samples, 100.0, "").len(), 200);

    let frames = [counting(600..700, 100.0), counting(2800..5200, 400.0)].concat();
    let last = *hear(&mut listener, &frames).unwrap().last().unwrap();
    assert_eq!(listener.take_news().unwrap().0.rate, 400.0);
    assert!((last.arrival_time - last.host_time).abs() < 1e-3);
}

#[test]
fn a_stated_rate_gives_way_only_to_a_faster_stream() {
    for (stated, found) in [(50, 100.0), (200, 200.0)] {
        let mut listener = listener(&format!("{COUNTING}&rate={stated}"));
        hear(&mut listener, &counting(0..100, 100.0)).unwrap();
        assert_eq!(listener.take_news().unwrap().0.rate, found);
    }
}

/// Loses runs of frames, repeats frames, and adds foreign ones, from the second second on.
fn damage(frames: Vec<Timed>, random: &mut fastrand::Rng) -> Vec<Timed> {
    let (mut damaged, mut losing) = (Vec::new(), 0);
    let end = frames[frames.len() - 1].0;
    for (arrival, frame) in frames {
        let id = random.u16(0..=CanFrame::MAX_ID);
        let length = random.usize(..if id & 0xFF == 0x81 { 8 } else { 9 });
        damaged.push((arrival, CanFrame::new(id, &[0xAB; 8][..length]).unwrap()));
        match random.u32(..600) {
            _ if losing > 0 => losing -= 1,
            _ if !(1.0..end - 1.0).contains(&arrival) => damaged.push((arrival, frame)),
            0 => losing = 3,
            1 => losing = random.u32(..12),
            2 => damaged.extend([(arrival, frame); 2]),
            _ => damaged.push((arrival, frame)),
        }
    }
    damaged
}

#[test]
fn no_fault_on_any_link_gives_a_wrong_sample_or_a_wrong_count() {
    let seeds = if std::env::var_os("CI").is_some() {
        600
    } else {
        96
    };
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let rate = [25.0, 50.0, 100.0, 400.0][seed % 4];
        // A socket, a USB adapter, and one behind a serial bridge that sends every 16 ms.
        let burst = [0.0, 0.001, 0.016][seed / 4 % 3];
        let drift = 1.0 + 2e-4 * (random.f64() - 0.5);
        let count = if rate > 100.0 { 2400 } else { 900 };
        let mut frames = damage(counting(0..count, rate), &mut random);
        let (mut tick, mut stalled_until) = (0.0, 0.0_f64);
        for (arrival, _) in &mut frames {
            *arrival *= drift;
            if random.u32(..4000) == 0 {
                stalled_until = stalled_until.max(*arrival + 0.1 + 0.4 * random.f64());
            }
            while burst > 0.0 && tick < *arrival {
                tick += burst * (0.95 + 0.1 * random.f64());
            }
            *arrival = arrival.max(tick).max(stalled_until) + 1e9;
        }
        let samples = hear(&mut listener(COUNTING), &frames).unwrap();
        let context = format!("seed {seed}, {rate} Hz, bursts of {burst} s");
        let delivered = numbers(&samples, rate, &context).len();
        assert!(
            delivered > count as usize / 2,
            "only {delivered}; {context}"
        );
        assert!(
            samples.is_sorted_by(|a, b| a.host_time < b.host_time),
            "{context}"
        );
    }
}

#[test]
fn a_slow_clock_behind_a_bursty_link_is_no_loss() {
    for (rate, drift) in [(400.0, 1e-4), (400.0, 3e-4), (200.0, 3e-4), (100.0, 3e-4)] {
        let count = (60.0 * rate) as i16;
        let mut frames = counting(0..count, rate);
        let (mut random, mut tick) = (fastrand::Rng::with_seed(1), 0.0);
        for (arrival, _) in &mut frames {
            while tick < *arrival * (1.0 + drift) {
                tick += 0.016 * (0.95 + 0.1 * random.f64());
            }
            *arrival = tick;
        }
        let samples = hear(&mut listener(COUNTING), &frames).unwrap();
        let context = format!("{rate} Hz, {drift} slow");
        let found = numbers(&samples, rate, &context);
        // The first sample straddles two bursts, and nothing shows the last burst to be on time.
        let proven = 1..i64::from(count) - 7;
        assert!(found.starts_with(&Vec::from_iter(proven)), "{context}");
    }
}

#[test]
fn radians_show_once_a_level_sensor_turns_and_are_kept() {
    let mut listener = listener(
        "mode=canopen&generation=3&mapping=euler_roll,euler_pitch,euler_yaw,quat_w,quat_x,quat_y,quat_z",
    );
    let mut last_yaw = |stretches: &[(Range<i16>, f32)]| {
        let mut frames = Vec::new();
        for (numbers, yaw) in stretches.iter().cloned() {
            let mut counts = [0; 16];
            [counts[2], counts[3], counts[6]] =
                [yaw, (yaw / 2.0).cos(), (yaw / 2.0).sin()].map(|it| (1e4 * it).round() as i16);
            let at = |number| quartet(&integers(counts), f64::from(number) / 100.0);
            frames.extend(numbers.flat_map(at));
        }
        let samples = hear(&mut listener, &frames).unwrap();
        assert_eq!(samples.len(), frames.len() / 4);
        [samples.last().unwrap().euler[2]]
    };
    assert_near(last_yaw(&[(0..100, 0.01), (100..400, 0.5)]), [0.5], 1e-3);
    assert_near(last_yaw(&[(900..1000, 0.01)]), [0.01], 1e-3);
}

fn listener_for(firmware: &str, settings: &[(&str, Value)]) -> Listener {
    let named = |(name, value): &(&str, Value)| ((*name).to_owned(), value.clone());
    let backup = Backup {
        generation: 1,
        firmware: firmware.to_owned(),
        values: settings.iter().map(named).collect(),
        ..Backup::default()
    };
    let mut query = Query::parse("mode=canopen&id=1").unwrap();
    Listener::new(Broadcast::from_settings(&backup, &mut query).unwrap())
}

/// The factory's channels at a yaw of 30°, with a quaternion that knows nothing of it.
const STUCK_QUAT: [i16; 16] = [0, 0, 0, 0, 0, 523, 0, 0, 0, 0, 0, 0, 1000, 0, 0, 0];

#[test]
fn the_fixed_quaternion_of_an_old_euler_filter_is_replaced() {
    for (firmware, expected) in [("1.3.2", YAW_30), ("1.3.4", [1.0, 0.0, 0.0, 0.0])] {
        let mut listener = listener_for(firmware, &[("filter_mode", "euler_gyr_acc".into())]);
        let samples = hear(&mut listener, &quartet(&integers(STUCK_QUAT), 0.0)).unwrap();
        assert_near(samples[0].quat, expected, 1e-3);
    }
}

#[test]
fn firmware_1_2_may_fall_short_of_its_rate() {
    let mut listener = listener_for("1.2.5", &[("rate", 100.0.into())]);
    let at = |number| quartet(&integers(STUCK_QUAT), f64::from(number) / 90.0);
    let samples = hear(&mut listener, &Vec::from_iter((0..900).flat_map(at))).unwrap();
    assert_eq!(samples.len(), 900);
    assert!(samples.iter().all(|sample| sample.lost == 0));
}

#[test]
fn nothing_grows_whatever_comes() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut listener = listener(COUNTING);
    let (mut now, mut delivered) = (0.0, 0);
    let mut feed = |rounds| {
        for _ in 0..rounds {
            let step = [0.0, 0.01, 0.013, 0.0001][random.usize(..4)];
            for _ in 0..random.u32(..1500) {
                now += step * random.f64();
                for (_, frame) in quartet(&integers([random.i16(1..900); 16]), now) {
                    if random.u32(..50) > 0 {
                        listener.push(&frame, now).unwrap();
                    }
                }
                delivered += listener.samples().count();
            }
        }
    };
    feed(15);
    let growth = allocation_counter::measure(|| feed(30)).bytes_current;
    assert!(
        growth < 600_000 && delivered > 0,
        "{growth} bytes, {delivered} samples"
    );
}
