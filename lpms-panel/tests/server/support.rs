//! A panel in a folder of its own, and the two ways to talk to it.

use std::fmt::Write as _;
use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use lpms_core::Sample;
use lpms_panel::{Options, Panel};
use serde_json::{Value, json};
use tempfile::TempDir;
use tungstenite::{Message, WebSocket};

/// Ends a test that hangs; none comes near it.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Bench {
    pub panel: Panel,
    /// Holds the panel's folder `files` and its configuration folder `config`.
    pub root: TempDir,
    pub host: String,
    pub token: String,
}

pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

pub fn options(root: &TempDir, addresses: &[&str]) -> Options {
    let mut options = Options::default();
    options.addresses = addresses.iter().map(|&address| address.into()).collect();
    options.folder = Some(root.path().join("files"));
    options.config_folder = Some(root.path().join("config"));
    options
}

impl Bench {
    /// Returns once the sensors stream. Their ids count from 1.
    pub fn new(addresses: &[&str]) -> Self {
        let bench = Self::in_folder(tempfile::tempdir().unwrap(), addresses);
        bench.until(|state| {
            let mut sensors = state["sensors"].as_array().unwrap().iter();
            sensors.all(|sensor| sensor["state"] == "streaming")
        });
        bench
    }

    pub fn in_folder(root: TempDir, addresses: &[&str]) -> Self {
        let panel = Panel::start(options(&root, addresses)).unwrap();
        let parts: Vec<_> = panel.url().split('/').map(str::to_owned).collect();
        Self {
            panel,
            root,
            host: parts[2].clone(),
            token: parts[3].clone(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("files").join(name)
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// `request` is a method and a path, and each of `headers` ends in CRLF.
    pub fn raw(&self, request: &str, headers: &str, body: &[u8]) -> Reply {
        let mut stream = self.connect();
        let head = format!("{request} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n");
        // A refusal may close the connection before all is sent, and reset it after the reply.
        let _ = stream.write_all(&[head.as_bytes(), body].concat());
        let mut bytes = Vec::new();
        let _ = stream.read_to_end(&mut bytes);
        let end = bytes
            .windows(4)
            .position(|four| four == b"\r\n\r\n")
            .expect("a reply");
        let head = String::from_utf8(bytes[..end].to_vec()).unwrap();
        Reply {
            status: head[9..12].parse().unwrap(),
            head,
            body: bytes.split_off(end + 4),
        }
    }

    pub fn request(&self, method: &str, path: &str, body: &[u8]) -> Reply {
        let headers = format!("Host: {}\r\nContent-Length: {}\r\n", self.host, body.len());
        self.raw(&format!("{method} /{}/{path}", self.token), &headers, body)
    }

    fn post(&self, name: &str, arguments: &Value) -> Reply {
        self.request(
            "POST",
            &format!("api/{name}"),
            arguments.to_string().as_bytes(),
        )
    }

    #[track_caller]
    pub fn call(&self, name: &str, arguments: Value) -> Value {
        let reply = self.post(name, &arguments);
        assert_eq!(reply.status, 200, "{name} {arguments}: {}", reply.json());
        reply.json()
    }

    /// Calls a command that needs only the first sensor.
    #[track_caller]
    pub fn order(&self, name: &str) -> Value {
        self.call(name, json!({ "sensor": 1 }))
    }

    #[track_caller]
    pub fn refuses(&self, name: &str, arguments: Value, kind: &str) {
        let reply = self.post(name, &arguments);
        assert!(reply.status >= 400, "{name} {arguments} succeeded");
        assert_eq!(
            reply.json()["kind"],
            kind,
            "{name} {arguments}: {}",
            reply.json()
        );
    }

    #[track_caller]
    pub fn upload(&self, name: &str, content: impl AsRef<[u8]>) -> Value {
        let reply = self.request("PUT", &format!("files/{name}"), content.as_ref());
        assert_eq!(reply.status, 200, "{}", reply.json());
        reply.json()["file"].take()
    }

    /// All that is in the folder, hidden files too.
    pub fn files_on_disk(&self) -> Vec<String> {
        let files = fs::read_dir(self.path("")).into_iter().flatten();
        let mut names: Vec<_> = files
            .map(|file| file.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn tab(&self) -> Tab {
        let url = format!("ws://{}/{}/ws", self.host, self.token);
        Tab(tungstenite::client(url, self.connect()).unwrap().0)
    }

    pub fn state(&self) -> Value {
        self.until(|_| true)
    }

    /// The first state that `is_wanted`.
    #[track_caller]
    pub fn until(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let (mut tab, start) = (self.tab(), Instant::now());
        loop {
            if let Message::Text(text) = tab.0.read().unwrap() {
                let state = serde_json::from_str(&text).unwrap();
                if is_wanted(&state) {
                    return state;
                }
                assert!(start.elapsed() < PATIENCE, "still {state}");
            }
        }
    }

    /// The first source, once it `is_wanted`.
    #[track_caller]
    pub fn sensor_when(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        self.until(|state| is_wanted(&state["sensors"][0]))["sensors"][0].take()
    }

    pub fn sensor(&self) -> Value {
        self.sensor_when(|_| true)
    }
}

pub struct Tab(pub WebSocket<TcpStream>);

pub struct Block {
    pub id: u32,
    pub reset: bool,
    pub rows: Vec<Vec<f64>>,
}

impl Tab {
    pub fn acknowledge(&mut self) {
        self.0.send(Message::text("ack")).unwrap();
    }

    /// The blocks of the next binary message.
    pub fn blocks(&mut self) -> Vec<Block> {
        let start = Instant::now();
        let bytes = loop {
            if let Message::Binary(bytes) = self.0.read().unwrap() {
                break bytes;
            }
            assert!(start.elapsed() < PATIENCE, "no samples came");
        };
        self.acknowledge();
        let mut numbers = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes));
        let mut blocks = Vec::new();
        while let Some(id) = numbers.next() {
            let (reset, count) = (numbers.next().unwrap(), numbers.next().unwrap());
            let row = |_| {
                (0..Sample::ROW_WIDTH + 4)
                    .map(|_| numbers.next().unwrap())
                    .collect()
            };
            blocks.push(Block {
                id: id as u32,
                reset: reset == 1.0,
                rows: (0..count as usize).map(row).collect(),
            });
        }
        blocks
    }
}

/// A CSV file with a row for each sensor id and time.
pub fn csv(rows: impl IntoIterator<Item = (u32, f64)>) -> String {
    let mut text = "SensorId, TimeStamp (s), AccX (g), AccY (g), AccZ (g)\n".to_owned();
    for (id, time) in rows {
        writeln!(text, "{id}, {time:.4}, 0, 0, -1").unwrap();
    }
    text
}
