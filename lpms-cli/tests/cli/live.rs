//! The live display.

use crate::support::{lpms, replay};

#[test]
fn the_last_frame_stays_and_the_cursor_returns() {
    let (address, _folder) = replay();
    let screen = lpms(&["stream", &address, "--format", "live"])
        .succeeded()
        .stdout;
    let (_, last_frame) = screen.split_once("stopped").unwrap();
    for words in ["5 samples", "1 lost", "yaw    +73.7°", "+9.807 m/s²"] {
        assert!(last_frame.contains(words), "{words}: {last_frame}");
    }
    assert!(screen.starts_with("\x1b[?25l") && screen.ends_with("\x1b[?25h"));
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_the_display_which_says_when_data_stops() {
    use std::io::{BufRead, BufReader};

    use crate::pty::{Simulator, open_pty};
    use crate::support::{Running, command};

    let simulator = Simulator::start("lpms-cu3");
    let (screen, terminal, _) = open_pty();
    let stream = Running::spawn(command(&["stream", &simulator.port]).stdout(terminal));
    let mut lines = BufReader::new(screen).lines().map(Result::unwrap);
    let mut wait_for = |words: &str| assert!(lines.any(|line| line.contains(words)));

    wait_for("streaming");
    wait_for("pitch");
    simulator.process.signal(libc::SIGSTOP);
    // Either "no data" or "reconnecting", whichever is noticed first.
    wait_for("○ ");
    simulator.process.signal(libc::SIGCONT);
    wait_for("streaming");
    stream.signal(libc::SIGINT);
    wait_for("stopped");
    stream.finish().succeeded();
}
