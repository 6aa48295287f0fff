//! `lpms timing`

use crate::common::shared;
use crate::record::path_in;
use crate::support::{lpms, replay};

#[test]
fn a_file_gives_its_figures_and_gaps() {
    let (_, folder) = replay();
    let run = lpms(&["timing", &path_in(&folder, "walk.csv")]).succeeded();
    let expected = "\
Sensor id       7
Samples         5
Lost            1
Gaps            1
Clock restarts  0
Duration        0.050 s
Rate            100.000 Hz
Jitter          0.000 ms

Gap after  Length   Lost
0.030 s    0.020 s  1

16.7 % of the samples are missing.";
    assert!(run.stdout.starts_with(expected), "{}", run.stdout);
}

#[test]
fn the_known_gaps_of_real_recordings_are_found() {
    for (name, samples, count, longest) in [
        ("figure_eight", 645, 12, 0.305..0.315),
        ("throw_free_fall", 173, 7, 0.415..0.425),
        ("tilted_gaps", 600, 21, 0.25..0.4),
        ("circle", 4888, 0, 0.0..0.001),
    ] {
        let Some(file) = shared(&format!("data/recordings/b2_100hz_{name}.csv")) else {
            return;
        };
        let run = lpms(&["timing", file.to_str().unwrap(), "--json"]).succeeded();
        let timing = &run.json()[0];
        let gaps = timing["gaps"].as_array().unwrap();
        assert_eq!(timing["samples"], samples, "{name}");
        assert_eq!((&timing["gap_count"], gaps.len()), (&count.into(), count));
        let lengths = gaps.iter().map(|gap| gap["duration"].as_f64().unwrap());
        assert!(longest.contains(&lengths.fold(0.0, f64::max)), "{timing}");
        assert!(timing["drift"].is_null());
    }
}

#[test]
fn an_address_is_heard_for_the_duration() {
    let run = lpms(&["timing", "sim:?rate=200", "--duration", "1", "--json"]).succeeded();
    let timing = &run.json()[0];
    let rate = timing["rate"].as_f64().unwrap();
    assert!((rate - 200.0).abs() < 5.0, "{timing}");
    assert!(timing["arrival_jitter"].is_number(), "{timing}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_what_there_is() {
    use crate::pty::read_past;
    use crate::support::Running;

    let mut timing = Running::start(&["timing", "sim:", "--duration", "1e6", "--json", "-v"]);
    // Once it logs, it has taken over the signal.
    read_past(timing.child.stderr.as_mut().unwrap(), "lpms: ");
    timing.signal(libc::SIGINT);
    assert!(timing.finish().succeeded().json().is_array());
}
