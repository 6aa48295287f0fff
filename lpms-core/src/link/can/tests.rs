//! The shared bus, on an adapter that the test controls, and whole sensors on it.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::task::Wake;

use super::*;
use crate::{Error, ErrorKind, EventKind, Sensor};

const MINUTE: Duration = Duration::from_secs(60);
const PATIENCE: Option<Duration> = Some(MINUTE);

type News = Result<Vec<Arrival>>;

struct Scripted {
    news: Receiver<News>,
    bell: Arc<Bell>,
    sent: Sender<CanFrame>,
}

struct Bell(Sender<News>);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let _ = self.0.send(Ok(Vec::new()));
    }
}

impl Controller for Scripted {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        if let Ok(news) = self.news.recv_timeout(timeout.unwrap_or(Duration::MAX)) {
            arrivals.extend(news?);
        }
        Ok(())
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        self.sent.send(frame).unwrap();
        Ok(())
    }

    fn waker(&self) -> Waker {
        Arc::clone(&self.bell).into()
    }
}

/// A tap for `id` that opens the adapter `name`, and the test's ends of that adapter.
fn first_tap(name: &str, id: u16) -> (Tap, Sender<News>, Receiver<CanFrame>) {
    let ((tell, news), (sent, watch)) = (mpsc::channel(), mpsc::channel());
    let bell = Arc::new(Bell(tell.clone()));
    let wanted = move |other| other == id;
    let tap = Tap::join(name, Some(500), wanted, || {
        Ok(Box::new(Scripted { news, bell, sent }))
    });
    (tap.unwrap(), tell, watch)
}

fn further_tap(name: &str, id: u16, bitrate: u32) -> Result<Tap> {
    let wanted = move |other| other == id;
    Tap::join(name, Some(bitrate), wanted, || {
        panic!("the adapter is open already")
    })
}

fn frame(id: u16, number: usize) -> CanFrame {
    CanFrame::new(id, &number.to_le_bytes()).unwrap()
}

fn next(tap: &mut Tap) -> (CanFrame, bool) {
    let received = tap.receive(PATIENCE).unwrap().unwrap();
    (received.frame, received.dropped_before)
}

#[test]
fn taps_share_an_adapter_until_the_last_closes() {
    let (mut first, tell, sent) = first_tap("shared", 1);
    let mut second = further_tap("shared", 2, 500).unwrap();
    let [one, two, foreign] = [1, 2, 3].map(|id| Arrival::Frame(frame(id, 0)));
    tell.send(Ok(vec![foreign, two, Arrival::Gap, one]))
        .unwrap();
    assert_eq!(next(&mut first), (frame(1, 0), true));
    assert_eq!(next(&mut second), (frame(2, 0), false));

    assert!(first.claim(7).is_ok() && second.claim(7).is_err());
    drop(first);
    assert!(second.claim(7).is_ok());
    second.send(frame(9, 0)).unwrap();
    drop(second);
    assert_eq!(sent.try_recv(), Ok(frame(9, 0)));
    assert_eq!(sent.try_recv(), Err(mpsc::TryRecvError::Disconnected));
}

#[test]
fn another_bit_rate_is_refused() {
    let _first = first_tap("rates", 1);
    let error = further_tap("rates", 2, 250).err().unwrap();
    assert!(error.to_string().contains("500 kbit/s, not 250"), "{error}");
}

#[test]
fn a_tap_that_is_not_read_loses_its_oldest_and_holds_up_nobody() {
    let (mut idle, tell, _sent) = first_tap("flood", 1);
    let mut busy = further_tap("flood", 2, 500).unwrap();
    let flood = (0..3 * tap::CAPACITY).map(|number| frame(1, number));
    let flood = flood.chain([frame(2, 0)]).map(Arrival::Frame);
    tell.send(Ok(flood.collect())).unwrap();
    assert_eq!(next(&mut busy), (frame(2, 0), false));
    assert_eq!(next(&mut idle), (frame(1, 2 * tap::CAPACITY), true));
    assert_eq!(next(&mut idle), (frame(1, 2 * tap::CAPACITY + 1), false));
}

#[test]
fn a_failure_reaches_every_tap_and_the_adapter_opens_afresh() {
    let (mut first, tell, _sent) = first_tap("failing", 1);
    let mut second = further_tap("failing", 2, 500).unwrap();
    tell.send(Ok(vec![Arrival::Frame(frame(1, 0))])).unwrap();
    tell.send(Err(Error::new(ErrorKind::BusOff, ""))).unwrap();
    assert_eq!(
        second.receive(PATIENCE).unwrap_err().kind(),
        ErrorKind::BusOff
    );
    assert_eq!(next(&mut first), (frame(1, 0), false));
    assert_eq!(
        first.send(frame(1, 0)).unwrap_err().kind(),
        ErrorKind::BusOff
    );

    let (mut fresh, tell, _sent) = first_tap("failing", 1);
    drop((first, second));
    tell.send(Ok(vec![Arrival::Frame(frame(1, 1))])).unwrap();
    assert_eq!(next(&mut fresh), (frame(1, 1), false));
}

#[test]
fn a_waker_ends_the_next_wait() {
    let (mut tap, _tell, _sent) = first_tap("woken", 1);
    tap.waker().wake();
    assert!(tap.receive(None).unwrap().is_none());
}

#[test]
fn bus_off_is_the_error_of_opening() {
    let (_tap, tell, sent) = first_tap("can:scripted0", 1);
    let sensor = Sensor::start("can:scripted0?id=1", MINUTE).unwrap();
    assert_eq!(sent.recv().unwrap().id(), 0x515);
    let second = Sensor::open("can:scripted0?id=1", MINUTE);
    assert_eq!(second.unwrap_err().kind(), ErrorKind::Busy);
    tell.send(Err(Error::new(ErrorKind::BusOff, ""))).unwrap();
    let error = sensor.wait_connected(MINUTE).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BusOff);
}

/// A simulated sensor's adapter, which goes down when the test says so.
struct Fragile(Box<dyn Controller>, Receiver<()>);

impl Controller for Fragile {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        match self.1.try_recv() {
            Ok(()) => Err(Error::new(ErrorKind::InterfaceDown, "it is down")),
            Err(_) => self.0.receive(arrivals, timeout),
        }
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        self.0.send(frame)
    }

    fn waker(&self) -> Waker {
        self.0.waker()
    }
}

#[test]
fn a_downed_interface_ends_a_stream_under_its_name() {
    let (take_down, is_down) = mpsc::channel();
    let config = crate::simulator::Config::parse("lpms-cu2").unwrap();
    let _tap = Tap::join(
        "can:fragile0",
        None,
        |_| false,
        || {
            Ok(Box::new(Fragile(
                Adapter::simulated(config)?.open()?,
                is_down,
            )))
        },
    );
    let sensor = Sensor::open("can:fragile0?id=1&reconnect=0", MINUTE).unwrap();
    take_down.send(()).unwrap();
    let mut events = std::iter::from_fn(|| sensor.next_event(MINUTE).unwrap());
    let end = events.find(|event| event.kind == EventKind::Ended).unwrap();
    assert!(end.message.contains("it is down"), "{end:?}");
    assert_eq!(
        sensor.latest().unwrap_err().kind(),
        ErrorKind::InterfaceDown
    );
}

#[test]
fn a_simulated_sensor_is_controlled_over_lpcan() {
    let sensor = Sensor::open("sim:lpms-cu?link=can", MINUTE).unwrap();
    sensor.set("rate", 50.0).unwrap();
    assert_eq!(sensor.read(20, MINUTE).unwrap().len(), 20);
    assert_eq!((sensor.info().rate, sensor.info().baud), (50.0, 0));

    let error = Sensor::open("sim:lpms-cu3?link=can", MINUTE).unwrap_err();
    assert!(error.to_string().contains("generation 3 has no lpCAN"));
}
