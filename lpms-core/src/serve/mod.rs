//! Simulated sensors in real time, behind whatever a program can open.

mod can_bus;
#[cfg(unix)]
mod pty;
mod serial_bus;
#[cfg(unix)]
mod slcan;
mod socket;

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use self::can_bus::CanBus;
#[cfg(unix)]
pub use self::pty::Pty;
use self::serial_bus::SerialBus;
use self::socket::Listener;
use crate::link::can::Adapter;
use crate::os::threads;
use crate::simulator::{Config, HarmfulRequest};
use crate::source::address;
use crate::{Error, ErrorKind, Result};

/// The longest that a thread sleeps, and so how soon it notices that it should stop.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Sensors that a thread serves to other programs. Dropping it is like switching them off.
#[derive(Debug)]
pub struct Server {
    addresses: Vec<String>,
    sensors: Arc<Mutex<dyn Sensors>>,
    /// Stops when it is dropped.
    _thread: Box<dyn Debug + Send + Sync>,
}

/// The sensors behind one place.
trait Sensors: Debug + Send {
    fn harmful_requests(&self) -> Vec<HarmfulRequest>;
}

impl Server {
    /// Switches `sensors` on, each with a `sensor_id` of its own.
    ///
    /// | `place` | Serves them |
    /// |---|---|
    /// | `pty` | on a pseudo-terminal; several share it as an RS-485 bus |
    /// | `tcp:HOST:PORT` | the same, behind a serial device server. Port 0 picks a free one |
    /// | `bt:ADDRESS` | on RFCOMM channel 1 of this computer's adapter with that address |
    /// | `slcan` | on the bus of a simulated SLCAN adapter, on a pseudo-terminal |
    /// | `can:vcan0`, `slcan:PORT`, `pcan:usb1` | on that adapter's bus, for any process but this one |
    pub fn start(place: &str, sensors: Vec<Config>) -> Result<Self> {
        check_ids(&sensors)?;
        match place.split_once(':') {
            Some(("tcp", local)) => Self::on_socket(Listener::tcp(local)?, sensors),
            Some(("bt", local)) => Self::on_socket(Listener::bluetooth(local)?, sensors),
            Some((scheme, _))
                if scheme.ends_with("can")
                    && let Some((name, adapter)) = address::parse_can_adapter(place)? =>
            {
                Self::on_adapter(name, adapter, sensors)
            }
            None if place == "pty" || place == "slcan" => {
                Self::on_terminal(place == "slcan", sensors)
            }
            _ => Err(invalid(format!(
                "cannot serve on `{place}`; give pty, slcan, tcp:HOST:PORT, bt:ADDRESS or can:INTERFACE"
            ))),
        }
    }

    /// The address that opens the first sensor.
    pub fn address(&self) -> &str {
        &self.addresses[0]
    }

    /// The address of each sensor, in the order in which they were given.
    pub fn addresses(&self) -> &[String] {
        &self.addresses
    }

    /// The requests so far that could have damaged a real sensor, sensor by sensor.
    pub fn harmful_requests(&self) -> Vec<HarmfulRequest> {
        self.sensors.lock().harmful_requests()
    }

    fn on_adapter(name: &str, adapter: Adapter, sensors: Vec<Config>) -> Result<Self> {
        let bus = CanBus::new(sensors)?;
        let addresses = bus.addresses(&format!("{name}?{}", adapter.options()));
        let bus = Arc::new(Mutex::new(bus));
        let worker = can_bus::serve(Arc::clone(&bus), adapter)?;
        Ok(Self {
            addresses,
            sensors: bus,
            _thread: Box::new(worker),
        })
    }

    fn on_socket(listener: Listener, sensors: Vec<Config>) -> Result<Self> {
        let bus = SerialBus::new(sensors);
        let addresses = bus.addresses(&listener.address);
        let bus = Arc::new(Mutex::new(bus));
        let worker = listener.serve(Arc::clone(&bus))?;
        Ok(Self {
            addresses,
            sensors: bus,
            _thread: Box::new(worker),
        })
    }

    #[cfg(unix)]
    fn on_terminal(is_slcan: bool, sensors: Vec<Config>) -> Result<Self> {
        use pty::Terminal;

        let baud = sensors[0].baud();
        if is_slcan {
            let adapter = Arc::new(Mutex::new(slcan::Slcan::new(CanBus::new(sensors)?)));
            let terminal = Terminal::serve(adapter.clone(), baud)?;
            let addresses = adapter
                .lock()
                .bus
                .addresses(&format!("slcan:{}?", terminal.path));
            return Ok(Self {
                addresses,
                sensors: adapter,
                _thread: Box::new(terminal),
            });
        }
        let bus = Arc::new(Mutex::new(SerialBus::new(sensors)));
        let terminal = Terminal::serve(bus.clone(), baud)?;
        let addresses = bus.lock().addresses(&terminal.path);
        Ok(Self {
            addresses,
            sensors: bus,
            _thread: Box::new(terminal),
        })
    }

    #[cfg(not(unix))]
    fn on_terminal(_is_slcan: bool, sensors: Vec<Config>) -> Result<Self> {
        let message = format!(
            "this system has no pseudo-terminals; serve on tcp:127.0.0.1:0, or use the address sim:{0} instead, as in `lpms stream sim:{0}`",
            sensors[0].model().name
        );
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}

fn check_ids(sensors: &[Config]) -> Result<()> {
    let mut ids: Vec<_> = sensors.iter().map(|sensor| sensor.sensor_id()).collect();
    ids.sort_unstable();
    match ids.array_windows().find(|[id, next]| id == next) {
        Some([id, _]) => Err(invalid(format!(
            "two sensors have the id {id}; give each its own, as in lpms-cu2?sensor_id=2"
        ))),
        None if ids.is_empty() => Err(invalid("there is no sensor to serve".into())),
        None => Ok(()),
    }
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::InvalidAddress, message)
}

/// A thread that takes turn after turn until this is dropped.
#[derive(Debug)]
struct Worker {
    is_dismissed: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// `turn` gets the time at which the sensors were switched on, and waits at most a [`CHECK_INTERVAL`].
    fn start(mut turn: impl FnMut(Instant) + Send + 'static) -> Result<Self> {
        let is_dismissed = Arc::new(AtomicBool::new(false));
        let (flag, started) = (Arc::clone(&is_dismissed), Instant::now());
        let thread = threads::spawn("lpms-sim", move || {
            while !flag.load(Ordering::Relaxed) {
                turn(started);
            }
        })?;
        Ok(Self {
            is_dismissed,
            thread: Some(thread),
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.is_dismissed.store(true, Ordering::Relaxed);
        if self
            .thread
            .take()
            .is_some_and(|thread| thread.join().is_err())
        {
            log::error!("the simulator's thread panicked");
        }
    }
}

/// How long to sleep for a deadline that counts from `started`.
fn sleep_for(deadline: Option<Duration>, started: Instant) -> Duration {
    deadline.map_or(CHECK_INTERVAL, |time| {
        time.saturating_sub(started.elapsed()).min(CHECK_INTERVAL)
    })
}
