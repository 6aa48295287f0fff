//! One thread and one `write` for each burst of packets, which leaves the machine to what is measured.
//!
//! For the same reason all ports that only stream carry the packets of one simulated sensor. A port
//! has a simulator of its own only while a client talks to it.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, RawFd};
use std::thread;
use std::time::Duration;

use lpms_core::sim::{Config, Device};
use serialport::{SerialPort, TTYPort};

const PERIOD: Duration = Duration::from_micros(2500);
/// Late enough in each period for the whole packet to have crossed the simulated line.
const PHASE: Duration = Duration::from_micros(2400);
/// How long after the last request a streaming port goes back to the common packets.
const LINGER: Duration = Duration::from_millis(100);

/// A sensor as it is at `age`, whose own time begins then.
fn device_at(age: Duration) -> Result<Device, Box<dyn Error>> {
    let options = format!("lpms-cu2?rate=400&motion=spin&uptime={}", age.as_secs_f64());
    Ok(Device::new(Config::parse(&options)?))
}

struct Conversation {
    device: Device,
    began: Duration,
    last_request: Duration,
}

struct Sensor {
    conversation: Option<Conversation>,
    master: File,
    /// Held open so that the line stays raw between clients.
    slave: TTYPort,
}

impl Sensor {
    fn new() -> Result<Self, Box<dyn Error>> {
        let (master, slave) = TTYPort::pair()?;
        // SAFETY: `into_raw_fd` gives up the only ownership of an open descriptor.
        let master = unsafe { File::from_raw_fd(master.into_raw_fd()) };
        // SAFETY: this command takes an integer and touches no memory.
        if unsafe { libc::fcntl(master.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) } < 0 {
            return Err(io::Error::last_os_error().into());
        }
        Ok(Self {
            conversation: None,
            master,
            slave,
        })
    }

    /// The port has had its packets up to `fed_until`.
    fn take_requests(&mut self, fed_until: Duration, now: Duration) -> Result<(), Box<dyn Error>> {
        let talk = match &mut self.conversation {
            Some(talk) => talk,
            none => none.insert(Conversation {
                device: device_at(fed_until)?,
                began: fed_until,
                last_request: now,
            }),
        };
        let mut input = [0; 1024];
        let count = self.master.read(&mut input)?;
        talk.device.receive(&input[..count], now - talk.began);
        talk.last_request = now;
        Ok(())
    }

    /// What the port's own simulator sends, if it has one.
    fn own_bytes(&mut self, now: Duration) -> Option<Vec<u8>> {
        let (talk, mut bytes) = (self.conversation.as_mut()?, Vec::new());
        talk.device.transmit(now - talk.began, &mut bytes);
        self.conversation
            .take_if(|talk| talk.device.is_streaming() && now > talk.last_request + LINGER);
        Some(bytes)
    }

    /// What does not fit is lost, as when a real port's buffer overruns.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self.master.write(bytes) {
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => Err(error),
            _ => Ok(()),
        }
    }
}

pub fn run(count: usize, burst: u32) -> Result<(), Box<dyn Error>> {
    let mut sensors = (0..count)
        .map(|_| Sensor::new())
        .collect::<Result<Vec<_>, _>>()?;
    let ports: Vec<_> = sensors.iter().filter_map(|s| s.slave.name()).collect();
    println!("{}", ports.join(" "));

    let masters = sensors.iter().map(|sensor| sensor.master.as_raw_fd());
    let mut watched: Vec<_> = masters.chain([libc::STDIN_FILENO]).map(watch).collect();
    let (mut common, mut stamps) = (Vec::new(), Vec::new());
    let (mut source, mut fed_until) = (device_at(Duration::ZERO)?, Duration::ZERO);
    let started = monotonic();
    for now in (0..u32::MAX).map(|tick| PERIOD * burst * tick + PHASE) {
        thread::sleep((started + now).saturating_sub(monotonic()));
        // SAFETY: the pointer and the count describe `watched`, which outlives the call.
        unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as _, 0) };
        if watched[count].revents != 0 {
            break;
        }
        common.clear();
        source.transmit(now, &mut common);
        for (index, sensor) in sensors.iter_mut().enumerate() {
            if watched[index].revents != 0 {
                sensor.take_requests(fed_until, now)?;
            }
            let own = sensor.own_bytes(now);
            let bytes = own.as_ref().unwrap_or(&common);
            if let Some(counter) = counter(bytes).filter(|_| index == 0) {
                stamps.push((counter, monotonic()));
            }
            if !bytes.is_empty() {
                sensor.send(bytes)?;
            }
        }
        fed_until = now - PHASE;
    }
    let mut output = BufWriter::new(io::stdout());
    for (counter, time) in stamps {
        writeln!(output, "{counter} {}", time.as_nanos())?;
    }
    Ok(output.flush()?)
}

/// The timestamp of a generation 2 data packet, which counts at 400 Hz.
fn counter(packet: &[u8]) -> Option<u32> {
    match packet {
        [b':', _, _, 9, 0, _, _, payload @ ..] => Some(u32::from_le_bytes(*payload.first_chunk()?)),
        _ => None,
    }
}

fn watch(fd: RawFd) -> libc::pollfd {
    libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    }
}

/// Unlike an `Instant`, it can be compared with another process's.
fn monotonic() -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the pointer is to a `timespec` that outlives the call.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &raw mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
