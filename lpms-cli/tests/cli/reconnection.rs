//! Commands that outlive a pulled cable.

use std::fs;
use std::os::unix::fs::symlink;

use tempfile::{TempDir, tempdir};

use crate::pty::{Simulator, open_pty, read_past};
use crate::record::{path_in, wait_for_samples};
use crate::support::{Running, command};

/// Starts the same sensor afresh behind the link `port` in `folder`.
fn plug_in(folder: &TempDir) -> Simulator {
    let simulator = Simulator::start("lpms-cu3?seed=1");
    symlink(&simulator.port, path_in(folder, "port")).unwrap();
    simulator
}

fn unplug(folder: &TempDir, simulator: Simulator) {
    // The link goes first, since another test may be given the same pseudo-terminal next.
    fs::remove_file(path_in(folder, "port")).unwrap();
    simulator.stop();
}

#[test]
fn the_display_and_stderr_follow_a_reconnection() {
    let folder = tempdir().unwrap();
    let simulator = plug_in(&folder);
    let (screen, terminal, _) = open_pty();
    let args = ["stream", &path_in(&folder, "port"), "--timeout", "60"];
    let stream = Running::spawn(command(&args).stdout(terminal));
    read_past(&screen, "streaming");
    unplug(&folder, simulator);
    read_past(&screen, "reconnecting for");
    let _simulator = plug_in(&folder);
    read_past(&screen, " reconnection");
    read_past(&screen, "streaming");
    stream.signal(libc::SIGINT);
    read_past(&screen, "stopped");
    let run = stream.finish().succeeded();
    let (_, after) = run.stderr.split_once("port: disconnected: ").unwrap();
    assert!(after.contains("port: reconnected\n"), "{}", run.stderr);
}

#[test]
fn a_recording_goes_on_after_a_reconnection() {
    let folder = tempdir().unwrap();
    let simulator = plug_in(&folder);
    let (port, file) = (path_in(&folder, "port"), path_in(&folder, "out.csv"));
    let mut record = Running::start(&["record", &port, "-o", &file, "--timeout", "60"]);
    wait_for_samples(&mut record, &file, 1);
    unplug(&folder, simulator);
    read_past(record.child.stderr.as_mut().unwrap(), "disconnected");
    let _simulator = plug_in(&folder);
    read_past(record.child.stderr.as_mut().unwrap(), "reconnected");
    let count = wait_for_samples(&mut record, &file, 1).len();
    wait_for_samples(&mut record, &file, count + 50);
    record.signal(libc::SIGINT);
    record.finish().succeeded();
}

#[test]
fn without_reconnection_a_recording_is_completed_and_fails() {
    let folder = tempdir().unwrap();
    let simulator = plug_in(&folder);
    let (port, file) = (
        path_in(&folder, "port?reconnect=0"),
        path_in(&folder, "out.csv"),
    );
    let mut record = Running::start(&["record", &port, "-o", &file, "--timeout", "60"]);
    wait_for_samples(&mut record, &file, 1);
    unplug(&folder, simulator);
    let run = record.finish();
    assert_eq!(run.status, Some(1));
    assert!(
        run.stderr.contains("Wrote ") && run.summary().starts_with("lpms: "),
        "{run:?}"
    );
}
