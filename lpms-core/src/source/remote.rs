//! A sensor that another program publishes through Lab Streaming Layer. It can only be read.

use std::time::Duration;

use super::hub::Hub;
use super::listening;
use crate::driver;
use crate::link::lsl::layout::{self, Header};
use crate::link::lsl::{self, ClockLead, Inlet, Lsl};
use crate::os::Deadline;
use crate::types::query::Query;
use crate::{Error, ErrorKind, EventKind, Info, Likelihood, Port, Result, Sample, State};

/// The longest call of liblsl, which nothing can wake.
const TICK: Duration = Duration::from_millis(100);
/// Long enough for every stream of one name to answer.
const SEARCH: Duration = Duration::from_millis(600);
/// A connection that is silent for this long may be dead without knowing it.
const PATIENCE: Duration = Duration::from_secs(5);
/// How fast `host_time` follows a new measurement of the two clocks, in s/s.
const SLEW: f64 = 1e-3;
/// A change of more seconds than this is followed at once.
const STEP: f64 = 0.02;

#[derive(Clone, Debug)]
pub(crate) struct Remote {
    name: String,
    /// Chooses among the streams of that name.
    host: Option<String>,
    gives_up: bool,
}

struct Connection {
    inlet: Inlet,
    header: Header,
    info: Info,
}

/// The error for a call that needs the sensor's answer.
pub(crate) fn refusal() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "a sensor on the network can only be read; control it from the program that publishes it",
    )
}

pub(super) fn scan(time: Duration) -> Result<Vec<Port>> {
    let predicate = format!("starts-with(source_id,'{}')", layout::SOURCE);
    let streams = Lsl::load()?.resolve(&predicate, time);
    let headers = Vec::from_iter(streams.iter().map(|stream| Header::parse(&stream.xml())));
    let port = |header: &Header| {
        let Header { name, host, .. } = header;
        let is_unique = headers.iter().filter(|other| other.name == *name).count() == 1;
        let choice = if is_unique {
            String::new()
        } else {
            format!("?host={host}")
        };
        let model = header.source_id.split('/').nth(1).unwrap_or_default();
        Port {
            address: format!("lsl:{name}{choice}"),
            product: format!("{model} on {host}"),
            likelihood: Likelihood::Certain,
            ..Port::default()
        }
    };
    Ok(headers.iter().map(port).collect())
}

impl Remote {
    pub(super) fn parse(name: &str, query: &mut Query) -> Result<Option<Self>> {
        let remote = Self {
            name: name.to_owned(),
            host: query.take("host", lsl::NAME, |text| {
                lsl::is_name(text).then(|| text.to_owned())
            })?,
            gives_up: query.flag("reconnect")? == Some(false),
        };
        Ok(lsl::is_name(name).then_some(remote))
    }

    pub(super) fn describe(&self, timeout: Duration) -> Result<Info> {
        let connection = self.connect(Lsl::load()?, Deadline::after(timeout), &|| Ok(()))?;
        Ok(connection.info)
    }

    /// `check` fails if the attempt is to end.
    fn connect(
        &self,
        lsl: &'static Lsl,
        deadline: Deadline,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Connection> {
        let host = self
            .host
            .as_ref()
            .map(|host| format!(" and hostname='{host}'"));
        let predicate = format!("name='{}'{}", self.name, host.unwrap_or_default());
        let search =
            || Result::Ok(Some(lsl.resolve(&predicate, SEARCH)).filter(|found| !found.is_empty()));
        let streams: Vec<_> = repeat(deadline, check, search)?.ok_or_else(|| {
            let message = "no such stream answers; check that its sender runs, and that no firewall is in the way";
            Error::new(ErrorKind::NotFound, message)
        })?;
        let headers = Vec::from_iter(streams.iter().map(|stream| Header::parse(&stream.xml())));
        let ([stream], [header]) = (&streams[..], &headers[..]) else {
            let hosts = Vec::from_iter(headers.iter().map(|header| &header.host));
            let message = format!(
                "there are streams of that name on {hosts:?}; choose with ?host=, or rename one"
            );
            return Err(Error::new(ErrorKind::Ambiguous, message));
        };
        header.check()?;
        let inlet = stream.connect()?;
        let unreachable = || {
            let message = format!(
                "its stream on {} was found, but did not answer in time",
                header.host
            );
            Error::new(ErrorKind::Timeout, message)
        };
        let whole = repeat(deadline, check, || inlet.describe(TICK))?.ok_or_else(unreachable)?;
        let header = Header::parse(&whole.xml());
        let info = header.check().and_then(|()| header.info())?;
        repeat(deadline, check, || inlet.time_correction(TICK))?.ok_or_else(unreachable)?;
        Ok(Connection {
            inlet,
            header,
            info,
        })
    }
}

fn repeat<T>(
    deadline: Deadline,
    check: &dyn Fn() -> Result<()>,
    attempt: impl Fn() -> Result<Option<T>>,
) -> Result<Option<T>> {
    loop {
        let outcome = check().and_then(|()| attempt())?;
        if outcome.is_some() || deadline.remaining().is_zero() {
            return Ok(outcome);
        }
    }
}

/// Reads until the handle is closed or the stream is gone for good.
pub(super) fn run(hub: &Hub, remote: &Remote, timeout: Duration) -> Result<()> {
    let serve = || -> Result<()> {
        let lsl = Lsl::load()?;
        let mut reception = Reception {
            hub,
            remote,
            lead: ClockLead::new(lsl),
            last: None,
            has_met_stranger: false,
        };
        let mut deadline = Deadline::after(timeout);
        loop {
            let connection = remote.connect(lsl, deadline, &|| hub.check_alive());
            let Err(cause) = connection.and_then(|it| reception.receive(&it));
            hub.check_alive()?;
            reception.lose(cause)?;
            deadline = Deadline::after(PATIENCE);
        }
    };
    serve().map_err(|error| error.about(hub.info().address))
}

struct Reception<'a> {
    hub: &'a Hub,
    remote: &'a Remote,
    lead: ClockLead,
    last: Option<Received>,
    has_met_stranger: bool,
}

struct Received {
    sample: Sample,
    uid: String,
    index: u64,
    /// Its time on the sender's clock, and what was added to that.
    stamp: f64,
    correction: f64,
}

impl Reception<'_> {
    /// Ends with the reason why the connection is of no more use.
    fn receive(&mut self, connection: &Connection) -> Result<std::convert::Infallible> {
        let Connection {
            inlet,
            header,
            info,
        } = connection;
        self.meet(info)?;
        let limit = driver::silence_limit(info.rate);
        let (mut row, mut silence) = (vec![0.0; header.channels], Duration::ZERO);
        loop {
            self.hub.check_alive()?;
            match inlet
                .pull(&mut row, TICK)?
                .map(|stamp| self.accept(connection, &row, stamp))
            {
                Some(Some(sample)) => {
                    silence = Duration::ZERO;
                    listening::pass_on(self.hub, sample);
                    continue;
                }
                Some(None) => self.hub.count_bad_frames(1),
                None => {}
            }
            silence += TICK;
            let cause = || {
                let message = format!(
                    "no sample comes from {}; check its sensor and the network",
                    header.host
                );
                Error::new(ErrorKind::Silent, message)
            };
            if silence >= limit + PATIENCE {
                return Err(cause());
            }
            if silence >= limit && self.hub.state() != State::Connecting {
                self.lose(cause())?;
            }
        }
    }

    /// Takes over the sender's description, unless another sensor has taken the first one's place.
    fn meet(&mut self, info: &Info) -> Result<()> {
        let known = self.hub.info();
        let identity = |info: &Info| format!("{} {}", info.model, info.serial_number);
        if self.last.is_some() && identity(&known) != identity(info) {
            if !std::mem::replace(&mut self.has_met_stranger, true) {
                self.hub
                    .announce(EventKind::DifferentSensor, identity(info));
            }
            return Err(Error::new(
                ErrorKind::NotFound,
                "another sensor has its name",
            ));
        }
        self.has_met_stranger = false;
        self.hub.transforms.lock().frames = [(info.sensor_id, info.frames)].into();
        let name = self.hub.given_name.as_ref().unwrap_or(&info.name).clone();
        self.hub.set_whole_info(Info {
            name,
            ..info.clone()
        });
        Ok(())
    }

    /// `None` for a row that no sender of ours would write.
    fn accept(&mut self, connection: &Connection, row: &[f64], stamp: f64) -> Option<Sample> {
        let (mut sample, index) =
            layout::take(row, &connection.info).filter(|_| stamp.is_finite())?;
        let uid = &connection.header.uid;
        let same = self.last.as_ref().filter(|last| last.uid == *uid);
        let measured = connection
            .inlet
            .time_correction(Duration::ZERO)
            .ok()
            .flatten();
        let correction = match (same, measured) {
            (Some(last), Some(measured)) if (measured - last.correction).abs() < STEP => {
                let most = SLEW * (stamp - last.stamp).abs();
                last.correction + (measured - last.correction).clamp(-most, most)
            }
            _ => measured.or(same.map(|last| last.correction))?,
        };
        sample.host_time = stamp + correction + self.lead.seconds();
        sample.arrival_time = crate::now();
        if let Some(last) = &self.last {
            sample.host_time = sample.host_time.max(last.sample.host_time.next_up());
            sample.lost = match same {
                Some(_) => index
                    .checked_sub(last.index + 1)?
                    .try_into()
                    .unwrap_or(u32::MAX),
                None => lost_between(&last.sample, &sample, connection.info.rate),
            };
        }
        let uid = self
            .last
            .take()
            .map(|last| last.uid)
            .filter(|it| it == uid)
            .unwrap_or_else(|| uid.clone());
        self.last = Some(Received {
            sample,
            uid,
            index,
            stamp,
            correction,
        });
        Some(sample)
    }

    /// Goes over to waiting for the stream's return, or fails with `cause`.
    fn lose(&self, cause: Error) -> Result<()> {
        match self.hub.state() {
            State::Reconnecting => {}
            State::Streaming | State::Paused if !self.remote.gives_up => {
                listening::note_absence(self.hub, &cause);
            }
            _ => return Err(cause),
        }
        Ok(())
    }
}

/// Across a restart of the sender. The sensor's clock is exact, unless that has restarted too.
fn lost_between(before: &Sample, after: &Sample, rate: f64) -> u32 {
    let (own, host) = (after.time - before.time, after.host_time - before.host_time);
    let seconds = if (own - host).abs() < 0.1 + 0.01 * host {
        own
    } else {
        host
    };
    ((seconds * rate).round() as u32).saturating_sub(1)
}
