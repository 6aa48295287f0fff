//! The folder, and what goes in and out of it.

use std::fs;

use serde_json::json;

use crate::support::{Bench, csv};

#[test]
fn an_upload_comes_back_and_overwrites_nothing() {
    let bench = Bench::new(&[]);
    assert_eq!(bench.call("files", json!({}))["files"], json!([]));
    assert!(!bench.path("").exists());

    let large: Vec<u8> = (0..1 << 20).map(|index| (index % 251) as u8).collect();
    assert_eq!(bench.upload("Fu%C3%9F%201.bin", &large), "Fuß 1.bin");
    assert_eq!(bench.upload("Fu%C3%9F%201.bin", "<script>"), "Fuß 1-2.bin");
    assert_eq!(bench.files_on_disk(), ["Fuß 1-2.bin", "Fuß 1.bin"]);

    let download = bench.request("GET", "files/Fu%C3%9F%201.bin", b"");
    assert!(download.body == large);
    assert!(download.head.contains("content-disposition: attachment"));
    let files = bench.call("files", json!({}))["files"].take();
    let listed = files
        .as_array()
        .unwrap()
        .iter()
        .find(|file| file["bytes"] == 8)
        .unwrap();
    assert_eq!(
        [&listed["name"], &listed["kind"]],
        ["Fuß 1-2.bin", "firmware"]
    );
}

#[test]
fn an_upload_past_the_limit_is_refused_unread_and_leaves_nothing() {
    let bench = Bench::new(&[]);
    let limits = bench.call("about", json!({}))["limits"].take();
    let put = |name: &str, header: &str, body: &[u8]| {
        let headers = format!("Host: localhost\r\n{header}\r\n");
        bench.raw(
            &format!("PUT /{}/files/{name}", bench.token),
            &headers,
            body,
        )
    };
    for (name, kind) in [
        ("a.mcap", "recording"),
        ("a.toml", "backup"),
        ("a.bin", "firmware"),
    ] {
        let length = limits[kind].as_u64().unwrap() + 1;
        assert_eq!(
            put(name, &format!("Content-Length: {length}"), b"").status,
            413
        );
    }
    let endless = [b"200000\r\n".as_slice(), &vec![0; (1 << 20) + 1]].concat();
    assert_eq!(
        put("a.bin", "Transfer-Encoding: chunked", &endless).status,
        413
    );
    assert!(
        put(
            "a.bin",
            "Transfer-Encoding: chunked",
            b"2\r\nab\r\nbroken\r\n"
        )
        .status
            >= 400
    );
    assert_eq!(bench.files_on_disk(), [""; 0]);
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let bench = Bench::new(&["sim:"]);
    let outside = bench.root.path().join("outside.csv");
    fs::write(&outside, csv([(1, 0.0)])).unwrap();
    for name in [
        "../outside.csv",
        r"..\outside.csv",
        outside.to_str().unwrap(),
        "NUL.csv",
    ] {
        let encoded: String = name.bytes().map(|byte| format!("%{byte:02X}")).collect();
        for method in ["GET", "PUT"] {
            assert_eq!(
                bench
                    .request(method, &format!("files/{encoded}"), b"")
                    .status,
                400,
                "{name}"
            );
        }
        for command in ["open", "restore", "firmware", "record"] {
            let arguments = json!({ "sensor": 1, "file": name, "name": name, "format": "csv" });
            bench.refuses(command, arguments, "invalid_argument");
        }
    }
    assert_eq!(fs::read_dir(&bench.root).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn links_are_not_followed() {
    use std::os::unix::fs::symlink;

    let bench = Bench::new(&["sim:"]);
    let [outside, absent] = ["outside.csv", "absent.csv"].map(|name| bench.root.path().join(name));
    fs::write(&outside, csv([(1, 0.0)])).unwrap();
    fs::create_dir(bench.path("")).unwrap();
    symlink(&outside, bench.path("link.csv")).unwrap();
    symlink(&absent, bench.path("dangling.csv")).unwrap();

    assert_eq!(bench.call("files", json!({}))["files"], json!([]));
    assert_eq!(bench.request("GET", "files/link.csv", b"").status, 404);
    bench.refuses("open", json!({ "file": "link.csv" }), "not_found");
    assert_eq!(bench.upload("dangling.csv", "x"), "dangling-2.csv");
    let recording = bench.call("record", json!({ "format": "csv", "name": "dangling" }));
    assert_eq!(recording["file"], "dangling-3.csv");
    assert!(!absent.exists());
}
