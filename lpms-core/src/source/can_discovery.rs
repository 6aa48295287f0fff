//! Finding sensors on a CAN bus.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::time::Duration;

use super::discovery::probe_likely;
use crate::link::can::{self, Adapter, Tap};
use crate::os::Deadline;
use crate::protocol::{DATA, Deframer, lpcan};
use crate::{CanFrame, ErrorKind, Likelihood, Port, Result};

/// The bus ids that a probe calls unheard, as the vendor's software does.
const USUAL_IDS: RangeInclusive<u16> = 0..=17;
/// So many calls at once still fit a bus of 125 kbit/s.
const CALLS_AT_ONCE: usize = 6;
/// Holds three samples of the slowest broadcast.
const SECOND_LISTENING: Duration = Duration::from_millis(700);
/// Less the bus id.
const CANOPEN_IDS: [u16; 4] = [0x180, 0x280, 0x380, 0x480];
/// With the factory's start id: the first id of sensor 0's sequential broadcast, and the step to
/// the next sensor's.
const SEQUENTIAL_FIRST: u16 = 0x50C;
const SEQUENTIAL_STEP: u16 = 8;

/// The system's CAN interfaces, which a scan takes. None is opened.
pub(super) fn interfaces() -> Vec<Port> {
    let port = |address| Port {
        address,
        product: "CAN interface".into(),
        ..Port::default()
    };
    can::interfaces().into_iter().map(port).collect()
}

/// Listens for `timeout` on the adapter whose address is `name`, and reports what looks like an
/// LPMS. With `probe` it then calls the lpCAN ids, which ends the broadcast of all that answer.
pub(super) fn scan(
    name: &str,
    adapter: &Adapter,
    probe: bool,
    timeout: Duration,
) -> Result<Vec<Port>> {
    let port = |finding: Finding| finding.into_port(&format!("{name}?{}", adapter.options()));
    // It also keeps the adapter open from one call to the next.
    let mut tap = Tap::open(adapter, |_| true)?;
    let mut census = listen(&mut tap, timeout)?;
    let findings = census.findings();
    if !probe {
        return Ok(findings.into_iter().map(port).collect());
    }

    let heard = findings.iter().filter_map(Finding::id);
    let ids = USUAL_IDS.chain(heard).filter(|&id| !census.is_foreign(id));
    let ids: BTreeSet<_> = ids.collect();
    let mut ports: Vec<_> = ids.into_iter().map(Finding::LpCan).map(port).collect();
    // In rising order, since a sequential broadcast blocks the lpCAN ids of later sensors.
    ports.chunks_mut(CALLS_AT_ONCE).for_each(probe_likely);
    ports.retain(|port| {
        let is_absent = |kind| matches!(kind, ErrorKind::Silent | ErrorKind::NotLpms);
        !matches!(&port.probe, Some(Err(error)) if is_absent(error.kind()))
    });

    // Only frames from after the calls show which broadcasts have lasted.
    tap.refilter(|_| true);
    let lasting = listen(&mut tap, SECOND_LISTENING)?.findings().into_iter();
    ports.extend(
        lasting
            .filter(|finding| !matches!(finding, Finding::LpCan(_)))
            .map(port),
    );
    Ok(ports)
}

fn listen(tap: &mut Tap, time: Duration) -> Result<Census> {
    let (deadline, mut census) = (Deadline::after(time), Census::default());
    while !deadline.remaining().is_zero() {
        if let Some(received) = tap.receive(Some(deadline.remaining()))? {
            census.note(received.frame);
        }
    }
    Ok(census)
}

/// What seems to be a sensor, by its bus id where that shows.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Finding {
    LpCan(u16),
    CanOpen(u16),
    Sequential(u16),
    /// From this CAN id on, which no bus id gives with the factory's start id.
    SequentialFrom(u16),
}

impl Finding {
    fn id(&self) -> Option<u16> {
        match *self {
            Self::LpCan(id) | Self::CanOpen(id) | Self::Sequential(id) => Some(id),
            Self::SequentialFrom(_) => None,
        }
    }

    /// `adapter` is an address that more options can follow.
    fn into_port(self, adapter: &str) -> Port {
        let (options, product) = match self {
            Self::LpCan(id) => (format!("id={id}"), "lpCAN"),
            Self::CanOpen(id) => (format!("id={id}&mode=canopen"), "CANopen broadcast"),
            Self::Sequential(id) => (format!("id={id}&mode=sequential"), "sequential broadcast"),
            Self::SequentialFrom(start) => (
                format!("id=1&mode=sequential&start_id={start}"),
                "sequential broadcast",
            ),
        };
        let (likelihood, advice) = match self {
            Self::LpCan(_) => (Likelihood::Certain, ""),
            // Its frames do not show it, and a guess would give wrong units.
            _ => (Likelihood::Possible, " (add &generation=1, 2 or 3)"),
        };
        Port {
            address: format!("{adapter}{options}"),
            product: format!("{product}{advice}"),
            likelihood,
            ..Port::default()
        }
    }
}

/// What has been heard on each CAN id.
#[derive(Default)]
struct Census {
    full_frames: BTreeMap<u16, u64>,
    /// By the bus id whose lpCAN id was heard.
    deframers: BTreeMap<u16, Deframer>,
    /// The bus ids whose lpCAN data packets have come.
    streaming: BTreeSet<u16>,
}

impl Census {
    fn note(&mut self, frame: CanFrame) {
        if frame.data().len() == CanFrame::MAX_BYTES {
            *self.full_frames.entry(frame.id()).or_default() += 1;
        }
        if let Some(id) = lpcan::sensor_id(frame.id()) {
            self.deframers
                .entry(id)
                .or_default()
                .push(frame.data(), |packet, _| {
                    self.streaming
                        .extend((packet.command == DATA).then_some(id));
                });
        }
    }

    fn findings(&mut self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for &id in &self.streaming {
            findings.push(Finding::LpCan(id));
            self.full_frames.remove(&lpcan::can_id(id));
        }
        for id in 0..=255 {
            if self.take_broadcast(CANOPEN_IDS.map(|base| base + id)) {
                findings.push(Finding::CanOpen(id));
            }
        }
        let run = |first: u16| [0, 1, 2, 3].map(|index| first + index);
        for (id, first) in
            (0..).zip((SEQUENTIAL_FIRST..CanFrame::MAX_ID).step_by(SEQUENTIAL_STEP.into()))
        {
            if self.take_broadcast(run(first)) {
                findings.push(Finding::Sequential(id));
            }
        }
        for first in 0..CanFrame::MAX_ID {
            if self.take_broadcast(run(first)) {
                findings.push(Finding::SequentialFrom(first));
            }
        }
        findings
    }

    /// Whether the lpCAN id of this bus id carried frames that none of the [findings](Self::findings) explains.
    fn is_foreign(&self, id: u16) -> bool {
        self.deframers.contains_key(&id) && !self.streaming.contains(&id)
    }

    /// Whether these ids have come repeatedly and about equally often. They then count for no other.
    fn take_broadcast(&mut self, ids: [u16; 4]) -> bool {
        let mut counts = ids.map(|id| self.full_frames.get(&id).copied().unwrap_or_default());
        counts.sort_unstable();
        let [fewest, .., most] = counts;
        let is_broadcast = fewest >= 2 && most - fewest <= 1 + most / 10;
        if is_broadcast {
            self.full_frames.retain(|id, _| !ids.contains(id));
            self.deframers
                .retain(|&id, _| !ids.contains(&lpcan::can_id(id)));
        }
        is_broadcast
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::lpcan::Route;
    use crate::testing::hex;

    #[test]
    fn streams_and_broadcasts_are_told_from_other_traffic() {
        let packet = hex("3A 06 00 09 00 04 00 00 00 48 41 9C 00 0D 0A");
        let broadcasts = [
            0x183, 0x283, 0x383, 0x483, 0x703, 0x50C, 0x50D, 0x50E, 0x50F, 0x601, 0x602, 0x603,
            0x604,
        ];
        let foreign = [
            0x184, 0x284, 0x384, 0x100, 0x101, 0x102, 0x103, 0x103, 0x515,
        ];
        let mut census = Census::default();
        for _ in 0..20 {
            Route::Own(6)
                .frames(&packet)
                .for_each(|frame| census.note(frame));
            for &id in broadcasts.iter().chain(&foreign) {
                census.note(CanFrame::new(id, &[0x3A; 8]).unwrap());
            }
        }
        let findings = census.findings().into_iter();
        assert_eq!(
            findings
                .map(|finding| finding.into_port("can:can0?").address)
                .collect::<Vec<_>>(),
            [
                "can:can0?id=6",
                "can:can0?id=3&mode=canopen",
                "can:can0?id=0&mode=sequential",
                "can:can0?id=1&mode=sequential&start_id=1537",
            ]
        );
        assert!((0..=255).filter(|&id| census.is_foreign(id)).eq([1]));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_probe_finds_sensors_that_then_share_the_adapter() {
        use crate::sim::{Config, Server};
        use crate::{Group, Sensor};

        const MINUTE: Duration = Duration::from_secs(60);

        let sensors = [
            "lpms-cu?sensor_id=1&rate=25",
            "lpms-cu2?sensor_id=2&start=command&rate=25",
            "lpms-cu3?sensor_id=3&can_mode=canopen",
        ];
        let server = Server::start(
            "slcan",
            sensors.map(|spec| Config::parse(spec).unwrap()).into(),
        )
        .unwrap();
        let (adapter, _) = server.address().split_once('?').unwrap();
        let ports = crate::scan(adapter, true, Duration::ZERO).unwrap();
        let generation = |port: &Port| Some(port.probe.clone()?.unwrap().generation);
        assert_eq!(
            ports.iter().filter_map(generation).collect::<Vec<_>>(),
            [1, 2]
        );

        let group = Group::open(ports[..2].iter().map(|port| &port.address), MINUTE).unwrap();
        for (sensor, id) in group.sensors().iter().zip([1, 2]) {
            assert_eq!(sensor.read(5, MINUTE).unwrap()[4].sensor_id, id);
        }
        let other_rate = Sensor::open(&format!("{adapter}?id=5&bitrate=250"), MINUTE);
        assert_eq!(other_rate.unwrap_err().kind(), ErrorKind::InvalidAddress);
        assert_eq!(server.harmful_requests(), []);
    }
}
