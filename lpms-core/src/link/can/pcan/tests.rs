//! Runs the adapter against `mock.c`, which each test builds for itself.

use std::process::Command;

use super::*;

const USB1: u16 = 0x51;

/// The folder that holds the library, and the library's path.
fn mock() -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let library = format!("{}/{LIBRARY}", folder.path().display());
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/src/link/can/pcan/mock.c");
    let built = Command::new("cc")
        .args(["-shared", "-fPIC", source, "-o", &library])
        .status();
    assert!(built.unwrap().success());
    (folder, library)
}

fn answer_to(adapter: &mut Pcan, id: u16, data: &[u8]) -> Result<Vec<Arrival>, ErrorKind> {
    let mut arrivals = Vec::new();
    adapter.send(CanFrame::new(id, data).unwrap()).unwrap();
    let outcome = adapter.receive(&mut arrivals, None);
    outcome.map(|()| arrivals).map_err(|error| error.kind())
}

#[test]
fn frames_and_troubles_cross_the_c_interface() {
    let (_folder, library) = mock();
    let mut adapter = Pcan::open(&library, "pcan:usb1", USB1, 500).unwrap();
    for data in [&[1, 2, 3, 4, 5, 6, 7, 8][..], &[9]] {
        let frame = Arrival::Frame(CanFrame::new(0x515, data).unwrap());
        assert_eq!(answer_to(&mut adapter, 0x514, data), Ok(vec![frame]));
    }
    for (status, outcome) in [
        (0x40_u32, Ok(vec![Arrival::Gap])),
        (0x4_0008, Ok(vec![])),
        (0x10, Err(ErrorKind::BusOff)),
        (0x1400, Err(ErrorKind::Disconnected)),
    ] {
        assert_eq!(
            answer_to(&mut adapter, 0x7FF, &status.to_be_bytes()),
            outcome
        );
    }
}

#[test]
fn each_obstacle_is_named_and_a_closed_channel_opens_again() {
    let (_folder, library) = mock();
    let _kept_loaded = Api::load(&library).unwrap();
    let open = |library: &str, handle| {
        Pcan::open(library, "pcan:usb1", handle, 500).map_err(|error| error.kind())
    };
    let first = open(&library, USB1).unwrap();
    assert_eq!(open(&library, USB1).err(), Some(ErrorKind::Busy));
    assert_eq!(open(&library, USB1 + 1).err(), Some(ErrorKind::NotFound));
    let missing = format!("{library}.missing");
    assert_eq!(open(&missing, USB1).err(), Some(ErrorKind::Unsupported));
    drop(first);
    assert!(open(&library, USB1).is_ok());

    let channels = [(USB1, "usb1".into()), (USB1 + 1, "usb2".into())];
    assert_eq!(attached(&library, channels.into_iter()), ["usb1"]);
}
