//! `lpms sim`, and the other commands over the port that it serves.

use std::ffi::CStr;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::process::Command;

use crate::support::{Finished, Running, command, lpms};

pub struct Simulator {
    pub process: Running,
    pub port: String,
}

impl Simulator {
    pub fn start(model: &str) -> Self {
        let mut process = Running::start(&["sim", model]);
        Self {
            port: process.line(),
            process,
        }
    }

    /// `line` is the arguments, with `PORT` for this sensor's address.
    pub fn command(&self, line: &str) -> Command {
        let words = line
            .split(' ')
            .map(|word| if word == "PORT" { &self.port } else { word });
        command(&words.chain(["--timeout", "60"]).collect::<Vec<_>>())
    }

    pub fn run(&self, line: &str) -> Finished {
        Running::spawn(&mut self.command(line)).finish()
    }

    pub fn get(&self, names: &str) -> serde_json::Value {
        self.run(&format!("get PORT {names} --json"))
            .succeeded()
            .json()
    }

    pub fn stop(self) -> Finished {
        self.process.signal(libc::SIGTERM);
        self.process.finish().succeeded()
    }
}

/// Reads what a running command writes to `source` until `words` have come, and gives all of it.
#[track_caller]
pub fn read_past(source: impl Read, words: &str) -> String {
    let mut seen = Vec::new();
    // A larger buffer would swallow what follows.
    let mut source = BufReader::with_capacity(1, source);
    while !seen.ends_with(words.as_bytes()) {
        let count = source.read_until(words.bytes().last().unwrap(), &mut seen);
        assert!(
            count.is_ok_and(|count| count > 0),
            "no `{words}` in {}",
            String::from_utf8_lossy(&seen)
        );
    }
    String::from_utf8(seen).unwrap()
}

fn open_port(path: &str) -> File {
    File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NOCTTY)
        .open(path)
        .unwrap()
}

/// A pseudo-terminal's far end, its near end, and the near end's path.
pub fn open_pty() -> (File, File, String) {
    // `ptsname` answers in a static buffer.
    static NAME: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _name = NAME.lock().unwrap();
    let far = open_port("/dev/ptmx");
    // SAFETY: The descriptor is an open master, and the name is copied under the lock.
    let path = unsafe {
        assert_eq!(
            (
                libc::grantpt(far.as_raw_fd()),
                libc::unlockpt(far.as_raw_fd())
            ),
            (0, 0)
        );
        CStr::from_ptr(libc::ptsname(far.as_raw_fd()))
            .to_str()
            .unwrap()
            .to_owned()
    };
    (far, open_port(&path), path)
}

#[test]
fn every_generation_is_identified_and_streamed_without_harm() {
    for (generation, model) in [(1, "lpms-cu"), (2, "lpms-cu2"), (3, "lpms-cu3")] {
        let simulator = Simulator::start(&format!("{model}?motion=level"));
        let info = lpms(&["info", &simulator.port, "--json", "--timeout", "60"])
            .succeeded()
            .json();
        assert_eq!(
            (&info["generation"], &info["rate"]),
            (&generation.into(), &100.0.into())
        );

        let samples = lpms(&[
            "stream",
            &simulator.port,
            "--json",
            "-n",
            "10",
            "--timeout",
            "60",
        ])
        .succeeded()
        .json_lines();
        assert_eq!(samples.len(), 10);
        for sample in samples {
            assert!(
                (sample["acc"][2].as_f64().unwrap() - 9.81).abs() < 0.3,
                "{model}: {sample}"
            );
        }
        let run = simulator.stop();
        assert_eq!(
            (run.stdout.as_str(), run.stderr.as_str()),
            ("", "0 harmful requests\n")
        );
    }
}

#[test]
fn a_harmful_request_is_reported_on_exit() {
    let simulator = Simulator::start("lpms-cu2?start=command");
    let mut port = open_port(&simulator.port);
    // Command 16 restores the factory settings. The answer shows that it has arrived.
    port.write_all(b":\x01\x00\x10\x00\x00\x00\x11\x00\r\n")
        .unwrap();
    port.read_exact(&mut [0; 11]).unwrap();
    let run = simulator.stop();
    assert!(
        run.stderr
            .starts_with("lpms: warning: harmful request: command 16 "),
        "{}",
        run.stderr
    );
    assert_eq!(run.summary(), "1 harmful request");
}

#[test]
fn a_pulled_cable_is_an_error_after_the_summary() {
    let simulator = Simulator::start("lpms-cu3");
    let address = format!("{}?reconnect=0", simulator.port);
    let mut stream = Running::start(&["stream", &address, "--json"]);
    stream.line();
    let port = simulator.port.clone();
    simulator.stop();
    let run = stream.finish();
    assert_eq!(run.status, Some(1));
    assert!(run.stderr.contains(" lost, "), "{}", run.stderr);
    assert!(
        run.summary().starts_with("lpms: ") && run.summary().contains(&port),
        "{}",
        run.stderr
    );
}

#[test]
fn a_silent_port_times_out() {
    let (_far, _near, port) = open_pty();
    lpms(&["stream", &port, "--timeout", "0.3"]).failed(1, &port);
}

#[test]
fn the_simulator_names_each_sensor_of_a_bus() {
    let mut server = Running::start(&["sim", "ig1-rs485", "ig1-rs485?sensor_id=7&rate=50"]);
    for (id, rate) in [(1, 100), (7, 50)] {
        let values = lpms(&["get", &server.line(), "rate", "--json", "--timeout", "60"]);
        assert_eq!(values.succeeded().json()["rate"], rate, "sensor {id}");
    }
}

#[test]
fn the_simulator_stops_after_its_duration() {
    let run = lpms(&["sim", "--duration", "0.1"]).succeeded();
    assert!(
        run.stdout.starts_with("/dev/") && run.stdout.lines().count() == 1,
        "{}",
        run.stdout
    );
}
