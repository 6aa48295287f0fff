use std::io::{self, Cursor};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::types::rotation;
use crate::{ErrorKind, Fields, STANDARD_GRAVITY};

const CLEAN: &str = "\
SensorId, TimeStamp (s), FrameNumber, AccX (g), AccY (g), AccZ (g), MagX (uT), MagY (uT), MagZ (uT), Temperature (degC)
1, -0.0000, 0, 0.5000, 0.0000, -1.0000, 1.2500, 30.0000, -40.0000, 21.5000
1, 0.0100, 1, 0.0000, 0.0000, 0.0000, 1.5000, 30.0000, -40.0000, 21.6250
1, 0.0400, 2, 0.2500, 0.1250, -1.0000, 1.7500, 30.0000, -40.0000, 21.7501
";

fn try_read(source: impl Read) -> Result<Vec<Sample>> {
    load(source, &Notes::default(), &Options::default(), usize::MAX).map(|(samples, _)| samples)
}

fn read(text: impl AsRef<[u8]>) -> Vec<Sample> {
    try_read(text.as_ref()).unwrap()
}

fn summary(text: &str) -> Summary {
    Samples::open(Cursor::new(text), &Notes::default(), &Options::default())
        .unwrap()
        .1
}

fn bits(samples: &[Sample]) -> Vec<[u64; Sample::ROW_WIDTH]> {
    samples
        .iter()
        .map(|sample| sample.to_row().map(f64::to_bits))
        .collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// The clean file with each line's cells passed through `change`.
fn with_cells(separator: &str, change: impl Fn(usize, &mut Vec<String>)) -> String {
    let lines = CLEAN.lines().enumerate().map(|(index, line)| {
        let mut cells = line.split(", ").map(String::from).collect();
        change(index, &mut cells);
        cells.join(separator) + "\n"
    });
    lines.collect()
}

fn saved_forms() -> Vec<Vec<u8>> {
    let symbols = CLEAN.replace("uT", "µT").replace("degC", "°C");
    let commas = CLEAN.replace(", ", ";").replace('.', ",");
    let noted = |note: &'static str| with_cells(",", move |_, cells| cells.insert(2, note.into()));
    let texts = [
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n,,,\n\n"),
        CLEAN.replace(", ", "\t"),
        CLEAN.replace("\n1,", "\n1.0000,"),
        CLEAN
            .replace("0.0100", "1E-02")
            .replace("-40.0000", "\u{2212}40"),
        CLEAN.to_uppercase(),
        CLEAN.replace('(', "（").replace(')', "）"),
        CLEAN.replace(" (", "_").replace(')', "_"),
        format!("```csv\n{CLEAN}```\n"),
        CLEAN.trim_end().into(),
        format!("\u{FEFF}{symbols}"),
        format!("Walk 3, left foot\nTemperature, 21\n\n{CLEAN}"),
        format!("sep=;\n{commas}"),
        format!("{CLEAN}\0\0\0\0"),
        with_cells(";", |_, cells| cells.reverse()),
        with_cells(",", |_, cells| {
            cells
                .iter_mut()
                .for_each(|cell| *cell = format!("\"{}\"", cell.replace('.', ",")));
        }),
        CLEAN
            .lines()
            .flat_map(|line| ["\"", line, "\"\n"])
            .collect(),
        noted("\"up, \"\"fast\"\"\r\nthen down\""),
        noted("5\" step"),
        noted("Time"),
    ];
    let encoded = [
        utf16(&symbols, u16::to_le_bytes),
        utf16(&symbols, u16::to_be_bytes),
        utf16(&format!("\u{FEFF}{commas}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{commas}"), u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(&symbols).0.into_owned(),
    ];
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain(encoded)
        .collect()
}

/// Rows of which several blocks are parsed apart, with `oddity` in the midst of them.
fn long_file(line_end: &str, oddity: &str) -> (String, usize) {
    let note = "n".repeat(200);
    let half = 3 * super::gather::BLOCK_BYTES / note.len();
    let rows = |numbers: std::ops::Range<usize>| -> String {
        numbers
            .map(|row| format!("{row}.0,{note},1.25\n"))
            .collect()
    };
    let (first, second) = (rows(0..half), rows(half..2 * half));
    let text = format!("TimeStamp (s),Note,Altitude (m)\n{first}{oddity}{second}");
    (text.replace('\n', line_end), half)
}

#[test]
fn a_long_file_reads_as_it_does_on_one_core() {
    let oddities = ["", "\n", "TimeStamp (s),Other,Altitude (m)\n", "# 1,2,3\n"];
    for (line_end, oddity) in ["\r\n", "\n", "\r\n", "\r"].into_iter().zip(oddities) {
        let (text, half) = long_file(line_end, oddity);
        let times = |text: &str| read(text).into_iter().map(|sample| sample.time as usize);
        assert!(times(&text).eq(0..2 * half), "{oddity:?}");
        let cut = text.trim_end().strip_suffix('5').unwrap();
        assert!(times(cut).eq(0..2 * half - 1), "{oddity:?}");
    }
}

#[test]
fn a_long_file_names_the_line_of_its_first_error() {
    let (text, half) = long_file("\r\n", "0.5,\"two\n2,lines\",1.25\n");
    let damaged = format!("{text}x,,1\r\n{text}");
    let error = try_read(damaged.as_bytes()).unwrap_err().to_string();
    assert!(
        error.contains(&format!("line {}:", 2 * half + 4)),
        "{error}"
    );
    let earlier = load(
        damaged.as_bytes(),
        &Notes::default(),
        &Options::default(),
        2 * half,
    )
    .unwrap_err();
    assert_eq!(earlier.kind(), crate::ErrorKind::TooLarge);
}

#[test]
fn values_take_the_units_and_signs_of_a_sample() {
    let samples = read(CLEAN);
    let first = samples[0];
    assert_eq!(first.acc, [-4.903_325, 0.0, 9.806_65]);
    assert_eq!((first.mag, first.temperature), ([1.25, 30.0, -40.0], 21.5));
    assert_eq!(
        first.fields,
        Fields::ACC | Fields::MAG | Fields::TEMPERATURE
    );
    assert!(first.host_time.is_nan() && first.arrival_time.is_nan());
    assert_eq!(samples[1].acc, [0.0; 3]);
    assert_eq!((samples[2].time, samples[2].lost), (0.04, 2));
}

#[test]
fn every_saved_form_reads_like_the_clean_file() {
    for form in saved_forms() {
        assert_eq!(
            bits(&read(&form)),
            bits(&read(CLEAN)),
            "{}",
            form.escape_ascii()
        );
    }
}

#[test]
fn joined_files_follow_each_other() {
    let second = with_cells(";", |_, cells| cells.reverse()).replace('.', ",");
    let joined = read(format!("{CLEAN}\u{FEFF}sep=;\n{second}"));
    assert_eq!(bits(&joined), bits(&read(CLEAN).repeat(2)));
}

#[test]
fn a_file_cut_anywhere_gives_only_its_whole_rows() {
    let whole = bits(&read(CLEAN));
    for end in CLEAN.find('\n').unwrap()..CLEAN.len() {
        let rows = CLEAN[..=end].matches('\n').count() - 1;
        assert_eq!(
            bits(&read(&CLEAN[..end])),
            whole[..rows],
            "{}",
            &CLEAN[..end]
        );
    }
}

#[test]
fn a_last_line_of_shortest_numbers_is_kept_unless_it_is_unusually_short() {
    let header = "TimeStamp (s),Altitude (m)\n";
    assert_eq!(read(format!("{header}0,0.125\n1,0.25\n2,1")).len(), 3);
    let rows = "0,0.12345678\n1,0.1234567\n".repeat(20);
    assert_eq!(read(format!("{header}{rows}2,0.7654321")).len(), 41);
    assert_eq!(read(format!("{header}{rows}2,0.765")).len(), 40);
}

#[test]
fn empty_and_nan_cells_are_absent() {
    for cell in ["", "NaN", "-nan(ind)", "-1.#IND00", "#N/A"] {
        let samples = read(CLEAN.replace("0.1250", cell));
        assert_eq!(
            samples[2].fields,
            Fields::MAG | Fields::TEMPERATURE,
            "{cell}"
        );
        assert!(samples[2].acc.iter().all(|value| value.is_nan()));
    }
}

#[test]
fn outputs_are_disabled_for_each_sensor_over_the_whole_file() {
    let zeros = "1,0,1,0,0,0\n2,0,1,0,0,0\n".repeat(5000);
    let samples = read(format!(
        "SensorId,Altitude (m),QuatW,QuatX,QuatY,QuatZ\n{zeros}2,3,0.6,0.8,0,0\n"
    ));
    assert_eq!(samples[0].fields, Fields::empty());
    assert_eq!(
        (samples[1].altitude, samples[1].quat),
        (0.0, [1.0, 0.0, 0.0, 0.0])
    );
    assert_eq!(samples[10_000].quat, [0.6, -0.8, 0.0, 0.0]);
}

#[test]
fn stated_units_are_honoured() {
    let sample = read(
        "Time [ms];GyroX (rad/s);GyroY (°/s);GyroZ (dps);Temperature (°F);AccX (m/s²);AccY (mg);\
         AccZ (g);LinAccX (m/s^2);LinAccY (m/s^2);LinAccZ (m/s^2)\n\
         1500;2;180;-180;212;3;1000;-1;1;0;0\n",
    )[0];
    let pi = std::f32::consts::PI;
    assert_eq!((sample.time, sample.temperature), (1.5, 100.0));
    assert_eq!(sample.gyr, [2.0, pi, -pi]);
    assert_eq!(sample.acc, [-3.0, -STANDARD_GRAVITY, STANDARD_GRAVITY]);
    assert_eq!(sample.lin_acc, [1.0, 0.0, 0.0]);
}

#[test]
fn pressure_is_told_by_its_value() {
    for cells in [
        "(hPa)\n1,101.25",
        "(kPa)\n1,1012.5",
        "(mPa)\n1,101.25",
        "(Pa)\n1,101250",
    ] {
        assert_eq!(
            read(format!("SensorId,Pressure {cells}\n"))[0].pressure,
            101_250.0
        );
    }
}

#[test]
fn old_titles_are_told_from_reordered_columns() {
    // Flat, turned 30° anticlockwise, and speeding up along X at 0.5 g.
    for quat in ["0.9659,0,0,-0.2588", "0,0,-0.2588,0.9659"] {
        let text = format!(
            "AccX (g),AccY (g),AccZ (g),EulerX (deg),EulerY (deg),EulerZ (deg),QuatX,QuatY,QuatZ,\
             QuatW,LinAccX (m/s^2),LinAccY (m/s^2),LinAccZ (m/s^2)\n-0.5,0,-1,0,0,30,{quat},-0.5,0,0\n"
        );
        let sample = read(&text)[0];
        assert_eq!(sample.quat, [0.9659, 0.0, 0.0, 0.2588]);
        assert_eq!(sample.lin_acc, [4.903_325, 0.0, 0.0]);
        assert_eq!(summary(&text).generation, Some(1));
    }
    for disabled in ["1,0,0,0", "0,0,0,1"] {
        let samples = read(format!("QuatX,QuatY,QuatZ,QuatW\n{disabled}\n"));
        assert_eq!(samples[0].fields, Fields::empty());
    }
}

/// A still, tilted sensor's rows, with a bias in `acc` that `lin_acc` does not share.
fn still_rows(id: u32, sign: f32) -> String {
    let euler = [20_f32, -35.0, 100.0];
    let up = rotation::up(rotation::from_euler(euler.map(f32::to_radians)));
    let rows = (0..300_u16).map(|row| {
        let noise = [1.1, 2.3, 3.7].map(|speed| 0.002 * (f32::from(row) * speed).sin());
        let acc = [0, 1, 2].map(|axis| -(1.02 * up[axis] + noise[axis]));
        let lin_acc = [0, 1, 2].map(|axis| sign * (noise[axis] - 0.001 * up[axis]));
        let cells = [acc, euler, lin_acc]
            .concat()
            .into_iter()
            .map(|value| format!(",{value:.4}"));
        format!("{id}{}\n", cells.collect::<String>())
    });
    rows.collect()
}

#[test]
fn each_still_sensor_gets_its_own_sign() {
    let header = "SensorId,AccX (g),AccY (g),AccZ (g),EulerX (deg),EulerY (deg),EulerZ (deg),\
                  LinAccX (g),LinAccY (g),LinAccZ (g)\n";
    let (first, second) = (still_rows(1, -1.0), still_rows(2, 1.0));
    assert_eq!(summary(&format!("{header}{first}")).generation, Some(1));
    assert_eq!(summary(&format!("{header}{second}")).generation, Some(2));
    let both = format!("{header}{first}{second}");
    assert_eq!(summary(&both).generation, None);
    let samples = read(both);
    for (one, two) in samples.iter().zip(&samples[300..]) {
        assert_eq!(one.lin_acc, two.lin_acc);
    }
}

#[test]
fn generation_2_is_assumed_where_the_data_cannot_tell() {
    let text = "LinAccX (g),LinAccY (g),LinAccZ (g)\n1,0,0\n";
    assert_eq!(summary(text).generation, None);
    assert_eq!(read(text)[0].lin_acc, [STANDARD_GRAVITY, 0.0, 0.0]);
}

#[test]
fn rounded_timestamps_show_the_rate_and_only_true_losses() {
    // Timestamps coarser than the rate prove only part of a gap.
    for (rate, decimals, proven) in [(400.0, 3, 20), (300.0, 3, 20), (5.0, 6, 20), (200.0, 2, 18)] {
        let kept = (0..8000).filter(|row| !(1000..1020).contains(row));
        let rows = kept.map(|row| format!("{:.decimals$},1\n", (f64::from(row) + 0.1) / rate));
        let text = format!("TimeStamp (s),Altitude (m)\n{}", rows.collect::<String>());
        assert_eq!(summary(&text).rate, Some(rate));
        let samples = read(text);
        let lost: u32 = samples.iter().map(|sample| sample.lost).sum();
        assert_eq!((samples[1000].lost, lost), (proven, proven), "{rate}");
    }
}

#[test]
fn a_backward_step_or_a_row_without_a_time_is_no_loss() {
    let samples = read("TimeStamp (s),Altitude (m)\n5,1\n6,1\n,1\n8,1\n0,1\n1,1\n3,1\n");
    let lost: Vec<_> = samples.iter().map(|sample| sample.lost).collect();
    assert_eq!(lost, [0, 0, 0, 0, 0, 0, 1]);
}

#[test]
fn bad_files_are_refused_with_the_line_and_the_cause() {
    let semicolons = CLEAN.replace(", ", ";");
    for (text, expected) in [
        (
            CLEAN.replace(", 21.6250", ""),
            "line 3: the header has 10 columns, but this row has 9",
        ),
        (
            CLEAN.replace("21.7501", "21,7501"),
            "line 4: the header has 10 columns, but this row has 11",
        ),
        (
            CLEAN.replace("1.2500", "\x1B[2J"),
            r#"is "\u{1b}[2J", which is not a number"#,
        ),
        (
            CLEAN.replace("1.2500", "inf"),
            "line 2: \"MagX (uT)\" is \"inf\", which is not a number",
        ),
        (
            CLEAN.replace("1.2500", "1e99"),
            "line 2: \"MagX (uT)\" is too large",
        ),
        (
            CLEAN.replace("\n1, 0.01", "\n1.5, 0.01"),
            "line 3: \"SensorId\" is 1.5",
        ),
        (
            CLEAN.replace("0.0100", "\"0.01"),
            "line 3: a quotation mark is never closed",
        ),
        (
            CLEAN.replace("AccY (g)", "AccY"),
            "line 1: the column \"AccY\" has no units",
        ),
        (CLEAN.replace("(s)", "(ticks)"), "has unknown units"),
        (CLEAN.replace("AccY", "AccX"), "\"AccX (g)\" appears twice"),
        (
            CLEAN.split_once('\n').unwrap().1.into(),
            "line 1: there is no header",
        ),
        (
            semicolons.replace("1.7500", "1.234.567"),
            "\"1.234.567\", which has thousands separators",
        ),
        (
            semicolons.replace("1.7500", "1,750"),
            "\"1,750\", but line 2 has \"-0.0000\"",
        ),
        (
            "SensorId;Altitude (m)\n1;999\n1;1,001\n".into(),
            "line 3: the comma in \"1,001\"",
        ),
    ] {
        let error = try_read(text.as_bytes()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadFile);
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let ids: String = (0..=1024)
        .flat_map(|id| [id.to_string(), ",1\n".into()])
        .collect();
    for result in [
        try_read(CLEAN.as_bytes().chain(io::repeat(b'1'))),
        try_read(format!("SensorId,Altitude (m)\n{ids}").as_bytes()),
        try_read(format!("SensorId,Altitude (m){}\n", ",".repeat(16_383)).as_bytes()),
        load(CLEAN.as_bytes(), &Notes::default(), &Options::default(), 2)
            .map(|(samples, _)| samples),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::TooLarge);
    }
    let endless = try_read(io::repeat(b'\n')).unwrap_err();
    assert!(
        endless.to_string().contains("first 1000 lines"),
        "{endless}"
    );
}

#[test]
fn a_line_end_split_between_two_reads_counts_once() {
    for padding in 0..5 {
        let rows = "1,2\r\n".repeat(14_000);
        let text = format!(
            "{}SensorId,Altitude (m)\r\n{rows}1,x\r\n",
            " ".repeat(padding)
        );
        let error = try_read(text.as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with("line 14002:"), "{error}");
    }
}

/// Hands out its bytes in pieces of the given sizes.
struct Chunked<'a, I>(&'a [u8], I);

impl<I: Iterator<Item = usize>> Read for Chunked<'_, I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.1.next().unwrap().min(buffer.len());
        self.0.read(&mut buffer[..size])
    }
}

fn damaged_file() -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![any::<u8>(), prop::sample::select(&b"\",;.\r\n-e09 \0"[..])];
    let edits = prop::collection::vec((any::<prop::sample::Index>(), byte), 0..4);
    let form = prop::sample::select(saved_forms());
    (form, edits, 0..40_usize).prop_map(|(mut bytes, edits, cut)| {
        for (place, byte) in edits {
            *place.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(bytes.len() - cut);
        bytes
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_bytes_give_one_result_however_they_are_read(
        bytes in prop_oneof![4 => damaged_file(), 1 => any::<Vec<u8>>()],
        sizes in prop::collection::vec(1..50_usize, 1..8),
    ) {
        let outcome = |result: Result<Vec<Sample>>| {
            result.map(|samples| bits(&samples)).map_err(|error| error.to_string())
        };
        let whole = outcome(try_read(&bytes[..]));
        let chunked = try_read(Chunked(&bytes, sizes.into_iter().cycle()));
        prop_assert_eq!(&outcome(chunked), &whole);
        let streamed = Samples::open(Cursor::new(&bytes), &Notes::default(), &Options::default()).and_then(|(mut samples, _)| {
            std::iter::from_fn(|| samples.read().transpose()).collect()
        });
        prop_assert_eq!(&outcome(streamed), &whole);
    }
}
