//! `lpms panel`. Its server is tested in its own crate.

use tempfile::TempDir;

use crate::support::{Running, command};

fn start(folder: &TempDir, source: &str) -> Running {
    let mut panel = command(&["panel", source, "--no-browser", "--folder", "."]);
    Running::spawn(
        panel
            .current_dir(folder)
            .env("LPMS_CONFIG_DIR", folder.path()),
    )
}

#[test]
fn a_bad_source_is_an_error_and_no_address_is_printed() {
    let folder = tempfile::tempdir().unwrap();
    for (source, words) in [
        ("sim:?speed=2", "unknown option"),
        ("walk.mcap", "cannot read walk.mcap"),
    ] {
        let run = start(&folder, source).finish();
        assert_eq!(run.stdout, "");
        run.failed(1, words);
    }
}

#[cfg(unix)]
#[test]
fn it_prints_its_address_first_and_ctrl_c_completes_a_recording() {
    use std::io::{self, Write};
    use std::net::TcpStream;

    let folder = tempfile::tempdir().unwrap();
    let mut panel = start(&folder, "sim:");
    let url = panel.line();
    let (host, token) = url
        .strip_prefix("http://")
        .unwrap()
        .split_once('/')
        .unwrap();
    let post = |name: &str, body: &str| {
        let mut stream = TcpStream::connect(host).unwrap();
        let headers = format!(
            "Host: {host}\r\nConnection: close\r\nContent-Length: {}",
            body.len()
        );
        write!(
            stream,
            "POST /{token}api/{name} HTTP/1.1\r\n{headers}\r\n\r\n{body}"
        )
        .unwrap();
        let reply = io::read_to_string(stream).unwrap();
        assert!(reply.starts_with("HTTP/1.1 200"), "{reply}");
    };
    // This waits until the sensor has connected.
    post("resume", r#"{"sensor": 1}"#);
    post("remember", r#"{"address": "sim:"}"#);
    post("record", r#"{"format": "mcap", "name": "walk"}"#);
    panel.signal(libc::SIGINT);

    let run = panel.finish().succeeded();
    let samples = lpms_core::load(folder.path().join("walk.mcap")).unwrap();
    assert!(
        run.summary()
            .contains(&format!("walk.mcap: {} sample", samples.len())),
        "{}",
        run.stderr
    );
    assert!(folder.path().join("sensors.json").is_file());
}
