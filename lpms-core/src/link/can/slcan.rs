//! SLCAN, the Lawicel text protocol that most serial and USB adapters speak.

use std::fmt::Write as _;
use std::io;
use std::task::Waker;
use std::time::{Duration, Instant};

use super::{Arrival, Controller};
use crate::link::{Link, SerialPort};
use crate::{CanFrame, Error, ErrorKind, Result};

/// In kbit/s, in the order of the commands `S0` to `S8`.
const BITRATES: [u32; 9] = [10, 20, 50, 100, 125, 250, 500, 800, 1000];
/// How long a command may take. Many adapters answer none, so no answer is required.
const COMMAND_WAIT: Duration = Duration::from_millis(30);
/// How long an adapter may take to start. One that answers nothing is given all of it.
const START_WAIT: Duration = Duration::from_secs(2);
/// An adapter cannot report bus-off, and stays off until its channel is reopened. That is done when
/// frames have been sent for so long and none has come.
const DEAF_FOR: Duration = Duration::from_secs(3);
const BELL: u8 = 7;
/// The digits of an id, a length, eight bytes and the longer kind of timestamp.
const LONGEST_LINE: usize = 3 + 1 + 16 + 8;

pub(super) struct Slcan {
    port: SerialPort,
    name: String,
    /// In kbit/s.
    bitrate: u32,
    parser: Parser,
    /// When the first frame was sent that none has followed from the bus.
    unanswered_since: Option<Instant>,
}

impl Slcan {
    pub(super) fn open(name: &str, baud: u32, bitrate: u32) -> Result<Self> {
        if bitrate == 800 {
            log::warn!(
                "{name}: some SLCAN adapters, such as the CANable, run at 750 kbit/s when they are told \
                 800; if the bus stays silent, give its sensors another bit rate"
            );
        }
        let mut adapter = Self {
            port: SerialPort::open(name)?,
            name: name.to_owned(),
            bitrate,
            parser: Parser::default(),
            unanswered_since: None,
        };
        let awake = adapter
            .port
            .set_baud(baud)
            .and_then(|()| adapter.await_start());
        awake.map_err(|cause| adapter.gone(cause))?;
        adapter.open_channel().map(|()| adapter)
    }

    /// An adapter on an Arduino restarts when its port is opened, and misses what is sent meanwhile.
    fn await_start(&mut self) -> io::Result<()> {
        let started = Instant::now();
        while started.elapsed() < START_WAIT {
            // The empty line ends whatever an earlier program left unfinished.
            self.port.write(b"\rV\r")?;
            if self.lines_within(4 * COMMAND_WAIT, |_| true)?.is_some() {
                break;
            }
        }
        // Late answers must not pass for those to the next commands.
        self.lines_within(COMMAND_WAIT, |_| false).map(drop)
    }

    /// The channel opens in normal mode even for listening: a sensor needs its frames acknowledged.
    fn open_channel(&mut self) -> Result<()> {
        let speed = format!("S{}", BITRATES.partition_point(|&rate| rate < self.bitrate));
        // A channel may be closed already. Only Lawicel's own adapters know `X1`, and without it
        // they hand over no frame unasked.
        for (command, is_vital) in [("C", false), (&speed, true), ("X1", false), ("O", true)] {
            let answer = self
                .port
                .write(format!("{command}\r").as_bytes())
                .and_then(|()| {
                    self.lines_within(COMMAND_WAIT, |line| matches!(line, [b'\r'] | [.., BELL]))
                });
            if answer.map_err(|cause| self.gone(cause))? == Some(BELL) && is_vital {
                let (name, bitrate) = (&self.name, self.bitrate);
                return Err(Error::new(
                    ErrorKind::Refused,
                    format!(
                        "the SLCAN adapter on {name} refused the command {command} to open its channel at {bitrate} kbit/s; check that it has that bit rate, or replug it"
                    ),
                ));
            }
        }
        Ok(())
    }

    /// Reads until a line `is_wanted`, and gives its last byte. What follows it stays unread.
    fn lines_within(
        &mut self,
        wait: Duration,
        is_wanted: fn(&[u8]) -> bool,
    ) -> io::Result<Option<u8>> {
        let (started, mut line, mut byte) = (Instant::now(), Vec::new(), [0]);
        while let Some(left) = wait.checked_sub(started.elapsed()) {
            let count = self.port.read(&mut byte, Some(left))?;
            line.extend(&byte[..count]);
            if let [.., end @ (b'\r' | BELL)] = line[..]
                && is_wanted(&std::mem::take(&mut line))
            {
                return Ok(Some(end));
            }
        }
        Ok(None)
    }

    fn gone(&self, cause: io::Error) -> Error {
        let message = format!(
            "the SLCAN adapter on {} is gone or stuck ({cause}); check its cable",
            self.name
        );
        Error::new(ErrorKind::Disconnected, message).caused_by(cause)
    }
}

impl Controller for Slcan {
    fn receive(&mut self, arrivals: &mut Vec<Arrival>, timeout: Option<Duration>) -> Result<()> {
        let mut buffer = [0; 4096];
        let count = self
            .port
            .read(&mut buffer, timeout)
            .map_err(|cause| self.gone(cause))?;
        arrivals.extend(
            buffer[..count]
                .iter()
                .filter_map(|&byte| self.parser.push(byte)),
        );
        if !arrivals.is_empty() {
            self.unanswered_since = None;
        }
        Ok(())
    }

    fn send(&mut self, frame: CanFrame) -> Result<()> {
        if self
            .unanswered_since
            .take_if(|since| since.elapsed() >= DEAF_FOR)
            .is_some()
        {
            self.open_channel()?;
        }
        self.unanswered_since.get_or_insert_with(Instant::now);
        self.port
            .write(line(frame).as_bytes())
            .map_err(|cause| self.gone(cause))
    }

    fn waker(&self) -> Waker {
        self.port.waker()
    }
}

impl Drop for Slcan {
    fn drop(&mut self) {
        if let Err(error) = self.port.write(b"C\r") {
            log::debug!("cannot close the CAN channel of {}: {error}", self.name);
        }
    }
}

fn line(frame: CanFrame) -> String {
    let mut line = format!("t{:03X}{}", frame.id(), frame.data().len());
    for byte in frame.data() {
        let _ = write!(line, "{byte:02X}");
    }
    line + "\r"
}

/// Finds standard data frames. Only they hold a `t`, so all else can be passed over.
#[derive(Default)]
struct Parser {
    /// The values of the hexadecimal digits since a `t`.
    digits: Vec<u8>,
    in_frame: bool,
}

impl Parser {
    fn push(&mut self, byte: u8) -> Option<Arrival> {
        let digit = char::from(byte).to_digit(16);
        match digit {
            Some(digit) if self.in_frame && self.digits.len() < LONGEST_LINE => {
                self.digits.push(digit as u8);
                None
            }
            // An adapter may refuse or acknowledge a frame of ours in the middle of a line.
            None if matches!(byte, BELL | b'z' | b'Z') => None,
            _ => {
                let was_in_frame = std::mem::replace(&mut self.in_frame, byte == b't');
                let frame = self.frame().filter(|_| matches!(byte, b'\r' | b'\n'));
                self.digits.clear();
                was_in_frame.then_some(frame.map_or(Arrival::Gap, Arrival::Frame))
            }
        }
    }

    fn frame(&self) -> Option<CanFrame> {
        let (&[high, middle, low, len], rest) = self.digits.split_first_chunk()?;
        let (data, timestamp) = rest.split_at_checked(2 * usize::from(len))?;
        if ![0, 4, 8].contains(&timestamp.len()) {
            return None;
        }
        let mut bytes = [0; 8];
        for (byte, pair) in bytes.iter_mut().zip(data.chunks(2)) {
            *byte = pair[0] << 4 | pair[1];
        }
        let id = u16::from_be_bytes([high, middle << 4 | low]);
        CanFrame::new(id, bytes.get(..len.into())?)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn parse(text: &[u8]) -> Vec<Arrival> {
        let mut parser = Parser::default();
        let arrivals = text.iter().filter_map(|&byte| parser.push(byte)).collect();
        assert!(parser.digits.len() <= LONGEST_LINE);
        arrivals
    }

    #[test]
    fn frames_are_found_among_all_that_adapters_send() {
        let frame = CanFrame::new(0x514, &[0x00, 0x0D, 0x0A]).unwrap();
        assert_eq!(line(frame), "t5143000D0A\r");
        for text in [
            "t5143000D0A\r",
            "t5143000d0a\r\n",
            "t5143000D0AEA5F\r",
            "t5143000D0A0001EA5F\r",
            "\r\x07z\rZ\rV1013\rF00\rzt5143000D0A\r",
            "t514300\x070D0A\r",
            "T000005143000D0A\rr5143\rR000005143\rd5149000102030405060708090A0B\rt5143000D0A\r",
            "\u{ff}\0?t5143000D0A\r",
        ] {
            assert_eq!(parse(text.as_bytes()), [Arrival::Frame(frame)], "{text:?}");
        }
    }

    #[test]
    fn fuzz() {
        let sample = "t5143000D0A\rz\rt51480001020304050607EA5F\r\x07T000005143000D0A\r";
        crate::testing::fuzz::fuzz(&[sample], |bytes, _| !parse(bytes).is_empty());
    }

    #[test]
    fn a_damaged_line_is_a_gap() {
        let endless = format!("t514{}\r", "8".repeat(10_000));
        for text in [
            "t5143000D0\r",
            "t5143000D0A1\r",
            "t51430#0D0A\r",
            "t8000\r",
            "t5149000102030405060708\r",
            "t5143000D0At",
            &endless,
        ] {
            assert_eq!(parse(text.as_bytes()), [Arrival::Gap], "{text:?}");
        }
    }

    /// An adapter at 500 kbit/s, the far end of its serial line, and a handle that keeps the line up.
    #[cfg(target_os = "linux")]
    fn on_terminal() -> (Slcan, serialport::TTYPort, std::fs::File) {
        use std::os::unix::fs::OpenOptionsExt as _;

        use serialport::SerialPort as _;

        let (mut far, mut near) = serialport::TTYPort::pair().unwrap();
        far.set_timeout(Duration::from_secs(60)).unwrap();
        near.set_exclusive(false).unwrap();
        let name = near.name().unwrap();
        let held = std::fs::File::options()
            .read(true)
            .custom_flags(libc::O_NOCTTY)
            .open(&name);
        drop(near);
        (
            Slcan::open(&name, 115_200, 500).unwrap(),
            far,
            held.unwrap(),
        )
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_channel_is_opened_reopened_when_deaf_and_closed() {
        let (mut adapter, mut far, _held) = on_terminal();
        let frame = CanFrame::new(0x515, &[]).unwrap();
        adapter.send(frame).unwrap();
        adapter.unanswered_since = adapter.unanswered_since.map(|since| since - DEAF_FOR);
        adapter.send(frame).unwrap();
        drop(adapter);
        let expected = "C\rS6\rX1\rO\rt5150\r".repeat(2) + "C\r";
        let mut sent = String::new();
        while sent.replace("\rV\r", "").len() < expected.len() || !sent.ends_with("0\rC\r") {
            let mut byte = [0];
            io::Read::read_exact(&mut far, &mut byte).unwrap();
            sent.push(byte[0].into());
        }
        assert_eq!(sent.replace("\rV\r", ""), expected);
    }

    /// The adapter misses the first probes, and then refuses everything.
    #[cfg(target_os = "linux")]
    #[test]
    fn a_restarting_adapter_is_awaited_and_its_refusal_is_an_error() {
        use std::io::{Read, Write};

        let (mut adapter, mut far, _held) = on_terminal();
        serialport::SerialPort::clear(&far, serialport::ClearBuffer::Input).unwrap();
        let far_end = std::thread::spawn(move || {
            far.read_exact(&mut [0; 9]).unwrap();
            // So many that some are there for each command, however late this thread runs.
            let mut byte = [0];
            while byte != *b"!" {
                far.read_exact(&mut byte).unwrap();
                far.write_all(&[BELL; 8]).unwrap();
            }
            far
        });
        adapter.await_start().unwrap();
        let error = (0..100).find_map(|_| adapter.open_channel().err()).unwrap();
        assert_eq!(error.kind(), ErrorKind::Refused);
        adapter.port.write(b"!").unwrap();
        far_end.join().unwrap();
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn an_adapter_that_takes_nothing_is_given_up() {
        let (mut adapter, _far, _held) = on_terminal();
        let frame = CanFrame::new(0x515, &[0; 8]).unwrap();
        let error = (0..1_000_000).find_map(|_| adapter.send(frame).err());
        assert_eq!(error.unwrap().kind(), ErrorKind::Disconnected);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn any_frame_is_read_back_behind_any_junk(
            junk in any::<Vec<u8>>(),
            id in 0..0x800_u16,
            data in proptest::collection::vec(any::<u8>(), 0..=8),
        ) {
            let frame = CanFrame::new(id, &data).unwrap();
            let arrivals = parse(&[&junk, line(frame).as_bytes()].concat());
            prop_assert_eq!(arrivals.last(), Some(&Arrival::Frame(frame)));
        }
    }
}
