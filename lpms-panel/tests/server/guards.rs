//! Who gets in, and what the page may name.

use std::net::TcpListener;

use lpms_core::ErrorKind;
use lpms_panel::Panel;
use serde_json::json;

use crate::support::{Bench, csv, options};

const ROUTES: [(&str, &str); 7] = [
    ("GET", ""),
    ("GET", "main.js"),
    ("GET", "ws"),
    ("GET", "files/walk.csv"),
    ("PUT", "files/walk.csv"),
    ("POST", "api/about"),
    ("DELETE", "nothing"),
];

#[track_caller]
fn assert_locked_out(bench: &Bench, token: &str, headers: &str) {
    for (method, path) in ROUTES {
        let reply = bench.raw(&format!("{method} /{token}/{path}"), headers, b"");
        assert_eq!(reply.status, 403, "{method} /{token}/{path} {headers}");
        assert!(!String::from_utf8_lossy(&reply.body).contains(&bench.token));
    }
    assert_eq!(bench.files_on_disk(), [""; 0]);
}

#[test]
fn it_listens_on_the_loopback_address_with_a_new_token_each_time() {
    let [first, second] = [Bench::new(&[]), Bench::new(&[])];
    assert!(first.host.starts_with("127.0.0.1:"));
    assert_eq!(first.token.len(), 32);
    assert_ne!(first.token, second.token);
}

#[test]
fn every_route_needs_the_whole_token() {
    let bench = Bench::new(&[]);
    let (host, token) = (format!("Host: {}\r\n", bench.host), &bench.token);
    for wrong in [
        "",
        &token[..31],
        &format!("{token}0"),
        &format!("{}x", &token[..31]),
        &format!("x/{token}"),
    ] {
        assert_locked_out(&bench, wrong, &host);
    }
    assert_eq!(bench.raw("GET /", &host, b"").status, 403);
    let without_slash = bench.raw(&format!("GET /{token}"), &host, b"");
    assert!(without_slash.head.contains(&format!("location: /{token}/")));
}

#[test]
fn the_host_must_be_this_computer_on_any_port() {
    let bench = Bench::new(&[]);
    for host in [
        "example.com",
        "localhost.example.com:80",
        "127.0.0.1.example.com",
        "localhost:80@example.com",
        "localhost\r\nHost: example.com",
        "",
    ] {
        assert_locked_out(&bench, &bench.token, &format!("Host: {host}\r\n"));
    }
    assert_locked_out(&bench, &bench.token, "");
    for host in [
        "127.0.0.1:9",
        "LocalHost:8080",
        "localhost",
        "[::1]:8080",
        "[::1]",
    ] {
        let headers = format!("Host: {host}\r\nOrigin: http://{host}\r\n");
        assert_eq!(
            bench
                .raw(&format!("GET /{}/", bench.token), &headers, b"")
                .status,
            200,
            "{host}"
        );
    }
}

#[test]
fn the_origin_must_be_the_host() {
    let bench = Bench::new(&[]);
    for origin in [
        "http://example.com",
        "null",
        "http://localhost:81",
        "https://localhost:80",
        "http://localhost:80.example.com",
    ] {
        assert_locked_out(
            &bench,
            &bench.token,
            &format!("Host: localhost:80\r\nOrigin: {origin}\r\n"),
        );
    }
}

#[test]
fn the_page_is_embedded_and_may_load_nothing_else() {
    let bench = Bench::new(&[]);
    let (page, script) = (
        bench.request("GET", "", b""),
        bench.request("GET", "views/sensors.js", b""),
    );
    assert_eq!(page.body, include_bytes!("../../page/index.html"));
    assert_eq!(script.body, include_bytes!("../../page/views/sensors.js"));
    assert!(script.head.contains("content-type: text/javascript"));
    for header in [
        "default-src 'none'; script-src 'self';",
        "frame-ancestors 'none'",
        "nosniff",
    ] {
        assert!(page.head.contains(header), "{}", page.head);
    }
    for path in ["../Cargo.toml", "%2e%2e%2fCargo.toml", "views"] {
        assert_eq!(bench.request("GET", path, b"").status, 404, "{path}");
    }
}

#[test]
fn the_page_cannot_open_a_file_through_an_address() {
    let bench = Bench::new(&[]);
    bench.upload("walk.csv", csv([(1, 0.0)]));
    let path = bench.path("walk.csv").display().to_string();
    for address in [
        path.clone(),
        format!(" replay:{path}"),
        format!("slcan:{path}"),
        format!("sim:?link=can&backup={path}"),
    ] {
        bench.refuses("connect", json!({ "address": address }), "invalid_address");
        bench.refuses("remember", json!({ "address": address }), "invalid_address");
        bench.refuses("ports", json!({ "scan": address }), "invalid_address");
    }
    assert_eq!(bench.state()["sensors"], json!([]));
}

#[cfg(unix)]
#[test]
fn a_terminal_opens_only_if_the_user_named_it_at_the_start() {
    use lpms_core::sim::{Config, Pty};

    let pty = Pty::serve(Config::parse("lpms-cu2").unwrap()).unwrap();
    let address = json!({ "address": pty.path() });
    Bench::new(&[]).refuses("connect", address.clone(), "invalid_address");
    assert!(pty.inspect(|device| device.requests().is_empty()));

    let bench = Bench::new(&[pty.path()]);
    bench.order("disconnect");
    bench.call("connect", address);
    bench.sensor_when(|sensor| sensor["state"] == "streaming");
}

#[test]
fn a_malformed_or_huge_command_is_refused() {
    let bench = Bench::new(&[]);
    bench.refuses("explode", json!({}), "invalid_argument");
    bench.refuses("save", json!({ "sensor": "one" }), "invalid_argument");
    bench.refuses("save", json!([1]), "invalid_argument");
    bench.refuses("save", json!({ "sensor": 1 }), "not_found");
    bench.refuses(
        "forget",
        json!({ "address": "x".repeat(65_536) }),
        "too_large",
    );
}

#[test]
fn tabs_are_limited() {
    let bench = Bench::in_folder(tempfile::tempdir().unwrap(), &[]);
    let _tabs: Vec<_> = (0..32).map(|_| bench.tab()).collect();
    let url = format!("ws://{}/{}/ws", bench.host, bench.token);
    let refusal = tungstenite::client(url, bench.connect()).unwrap_err();
    assert!(refusal.to_string().contains("409"), "{refusal}");
}

#[test]
fn a_taken_port_is_named() {
    let (root, rival) = (
        tempfile::tempdir().unwrap(),
        TcpListener::bind("127.0.0.1:0").unwrap(),
    );
    let mut options = options(&root, &[]);
    options.port = rival.local_addr().unwrap().port();
    assert_eq!(Panel::start(options).err().unwrap().kind(), ErrorKind::Busy);
}
