use std::io::{Read, Write};
use std::net::TcpStream;

use super::*;
use crate::serve::Server;

fn serve(place: &str, specs: &[&str]) -> crate::Result<Server> {
    Server::start(
        place,
        specs
            .iter()
            .map(|spec| Config::parse(spec).unwrap())
            .collect(),
    )
}

fn connect(server: &Server) -> TcpStream {
    let peer = server.address()["tcp:".len()..].split('?').next().unwrap();
    let stream = TcpStream::connect(peer).unwrap();
    stream
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    stream
}

#[test]
fn a_sensor_outlives_its_clients_and_hangs_up_when_dropped() {
    let server = serve("tcp:127.0.0.1:0", &["cu2?start=command"]).unwrap();
    let mut reply = [0; 15];
    let mut first = connect(&server);
    first.write_all(&request(31, &[8, 0, 0, 0])).unwrap();
    first.read_exact(&mut reply[..11]).unwrap();
    drop(first);

    let mut second = connect(&server);
    second
        .write_all(&[request(108, &[]), request(32, &[])].concat())
        .unwrap();
    second.read_exact(&mut reply).unwrap();
    assert_eq!(frames(&reply), [(32, vec![8, 0, 0, 0])]);
    assert_eq!(server.harmful_requests().len(), 1);
    drop(server);
    assert!(!matches!(second.read(&mut reply), Ok(1..)));
}

#[test]
fn on_a_bus_only_the_sensor_called_answers_after_one_echo() {
    let specs = ["ig1-rs485?sensor_id=2&echo=1&rate=50", "ig1-rs485?echo=1"];
    let server = serve("tcp:127.0.0.1:0", &specs).unwrap();
    assert!(server.addresses()[0].ends_with("?id=2&poll=50"));
    let mut client = connect(&server);
    for _ in 0..2 {
        let mut reply = [0; 26];
        client.write_all(&request(35, &[])).unwrap();
        client.read_exact(&mut reply).unwrap();
        assert_eq!(frames(&reply), [(35, vec![]), (35, vec![100, 0, 0, 0])]);
    }
}

#[test]
fn what_cannot_be_served_is_refused() {
    for (place, specs, words) in [
        ("pty", &[][..], "no sensor"),
        ("pty", &["cu2", "cu", "ig1"], "two sensors have the id 1"),
        ("udp:127.0.0.1:0", &["cu2"], "give pty, slcan"),
        ("tcp:127.0.0.1", &["cu2"], "listen on tcp:127.0.0.1"),
        ("can:vcan0?id=1", &["cu2"], "unknown option `id`"),
        ("can:vcan0", &["b2"], "no CAN port"),
    ] {
        let error = serve(place, specs).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
