//! Finding the baud rate, and bringing the sensor into command mode.

use std::time::Duration;

use super::channel::Channel;
use super::transport::{Heard, Transport};
use super::{Medium, Options, lpcan};
use crate::protocol::Common;
use crate::{Error, ErrorKind, Result};

/// In order of likelihood. The first two are factory settings.
const BAUD_RATES: [u32; 9] = [
    921_600, 115_200, 460_800, 256_000, 230_400, 57_600, 38_400, 19_200, 9600,
];
const FACTORY_RATES: usize = 2;

/// Silence for longer than a period of the slowest stream, 5 Hz, means there is no stream.
pub(super) const SILENCE: Duration = Duration::from_millis(250);
/// How much longer it may take to hear a whole packet after joining in mid-frame.
const WHOLE_PACKET: Duration = Duration::from_millis(200);
/// How long a USB adapter may go on handing over what it received at its previous baud rate.
const LEFT_OVER: Duration = Duration::from_millis(20);
/// So many bytes without a packet cannot be a stream at the right rate.
const HOPELESS_BYTES: usize = 2048;
/// The wait for an ACK where a sensor is unlikely.
const QUICK: Duration = Duration::from_millis(110);
/// The wait for an ACK from a sensor known to be there. Up to 2 kB of data may precede it.
const PATIENT: Duration = Duration::from_millis(500);

const WRONG_BAUD: &str = "The option `baud` is probably wrong; leave it out to have the rate found";

/// Leaves the line at the sensor's baud rate and address, and the sensor in command mode.
pub(super) async fn find_sensor(channel: &Channel<Common>, options: &Options) -> Result<()> {
    if options.medium == Medium::Can {
        return lpcan::call(channel, options, lpcan::FIRST_CALLS).await;
    }
    let mut search = Search::new(channel, options);
    match search.run().await {
        Ok(true) => Ok(()),
        Err(error) if error.kind() != ErrorKind::Timeout => Err(error),
        Ok(false) | Err(_) => Err(search.verdict()),
    }
}

/// Like [`find_sensor`], for one that was last at `baud` and may return at any moment. Gives up
/// within about a second, so each `attempt` calls at only one other rate: mostly the `likely` one.
pub(super) async fn call_again(
    channel: &Channel<Common>,
    options: &Options,
    baud: u32,
    likely: Option<u32>,
    attempt: usize,
) -> Result<()> {
    if options.medium == Medium::Can {
        return lpcan::call(channel, options, attempt..attempt + 1).await;
    }
    let mut search = Search::new(channel, options);
    let other = match likely {
        Some(likely) if attempt % 3 < 2 => likely,
        Some(_) => search.rates[attempt / 3 % search.rates.len()],
        None => search.rates[attempt % search.rates.len()],
    };
    let mut rates: Vec<_> = [baud].into_iter().chain(likely).collect();
    rates.extend(
        search
            .rates
            .iter()
            .filter(|&&rate| rate != baud && Some(rate) != likely),
    );
    search.rates = &rates;
    let wait = QUICK
        .max(2 * channel.transport.state().round_trip)
        .min(PATIENT);
    let address = channel.transport.state().address;
    for (rate, addresses) in [(baud, &[0, address][..]), (other, &[address])] {
        search.tune(rate);
        if search.hears_stream().await? || search.hears_elsewhere(rate).await? == Some(true) {
            return search
                .interrupt_stream()
                .await?
                .then_some(())
                .ok_or_else(|| search.verdict());
        }
        let flushing = if attempt > 0 && rate == baud {
            channel.flush_receiver()
        } else {
            Duration::ZERO
        };
        if search.knock(addresses, wait + flushing).await? {
            return Ok(());
        }
    }
    Err(search.verdict())
}

/// Whether a sensor streams at a factory baud rate. Sends nothing.
pub(crate) async fn overhear(transport: Transport) -> Result<bool> {
    for &baud in &BAUD_RATES[..FACTORY_RATES] {
        transport.set_baud(baud);
        if listen(&transport).await?.packets > 0 {
            return Ok(true);
        }
    }
    Ok(false)
}

pub(super) async fn listen(transport: &Transport) -> Result<Heard> {
    for wait in [SILENCE, WHOLE_PACKET] {
        transport
            .wait_until(wait, |state| {
                state.heard.packets > 0 || state.heard.bytes > HOPELESS_BYTES
            })
            .await?;
        transport.heard().nav2.check()?;
        if transport.heard().bytes == 0 {
            break;
        }
    }
    Ok(transport.heard())
}

struct Search<'a> {
    channel: &'a Channel<Common>,
    transport: &'a Transport,
    id: Option<u16>,
    rates: &'a [u32],
    tried: Vec<u32>,
    /// Bytes heard at earlier rates.
    noise: usize,
    echoes: usize,
    other_id: Option<u16>,
    is_baud_stated: bool,
}

impl<'a> Search<'a> {
    fn new(channel: &'a Channel<Common>, options: &'a Options) -> Self {
        channel.transport.state().only_id = options.id;
        let rates = match (&options.baud, options.medium) {
            (Some(baud), _) => std::slice::from_ref(baud),
            (None, Medium::Serial) => &BAUD_RATES,
            (None, Medium::Stream | Medium::Can) => &[0],
        };
        Self {
            channel,
            transport: &channel.transport,
            id: options.id,
            rates,
            tried: Vec::new(),
            noise: 0,
            echoes: 0,
            other_id: None,
            is_baud_stated: options.baud.is_some(),
        }
    }

    /// If noise came at `baud`, whether a stream is heard at another rate, where the line then stays.
    /// Bytes sent at a wrong rate can overrun a generation 1 sensor's memory, so this goes by ear alone.
    async fn hears_elsewhere(&mut self, baud: u32) -> Result<Option<bool>> {
        if self.transport.heard().bytes == 0 {
            return Ok(None);
        }
        for &other in self.rates.iter().filter(|&&other| other != baud) {
            self.tune(other);
            if self.hears_stream().await? {
                return Ok(Some(true));
            }
        }
        self.tune(baud);
        Ok(Some(false))
    }

    async fn run(&mut self) -> Result<bool> {
        let mut listened_everywhere = false;
        for (index, &baud) in self.rates.iter().enumerate() {
            self.tune(baud);
            if !listened_everywhere {
                if self.hears_stream().await? {
                    return self.interrupt_stream().await;
                }
                match self.hears_elsewhere(baud).await? {
                    Some(true) => return self.interrupt_stream().await,
                    outcome => listened_everywhere = outcome.is_some(),
                }
            }
            let wait = if index < FACTORY_RATES {
                PATIENT / 2
            } else {
                QUICK
            };
            if self.knock(&[0, 1, 0], wait).await? {
                return Ok(true);
            }
        }
        // Our own requests at wrong rates may have left the sensor's receiver in mid-frame.
        for &baud in self.rates {
            self.tune(baud);
            let wait = self.channel.flush_receiver()
                + if self.rates.len() == 1 {
                    2 * PATIENT
                } else {
                    PATIENT / 4
                };
            if self.knock(&[0, 1], wait).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn tune(&mut self, baud: u32) {
        let heard = self.transport.heard();
        self.noise += heard.bytes;
        self.echoes += heard.echoes;
        self.other_id = heard.other_id.or(self.other_id);
        if !self.tried.contains(&baud) {
            self.tried.push(baud);
        }
        self.transport.set_baud(baud);
    }

    async fn hears_stream(&self) -> Result<bool> {
        let is_stream = |heard: Heard| heard.packets > 0 || heard.is_ascii();
        let seems_so = is_stream(listen(self.transport).await?);
        if !seems_so || self.rates.len() == 1 {
            return Ok(seems_so);
        }
        // The packets may be left over from the previous rate. Only a stream at this one goes on.
        self.transport.wait_until(LEFT_OVER, |_| false).await?;
        self.transport.state().heard = Heard::default();
        Ok(is_stream(listen(self.transport).await?))
    }

    /// Asks for command mode at each of `addresses` in turn, unless the caller named one.
    async fn request_command_mode(&self, addresses: &[u16], wait: Duration) -> Result<bool> {
        for &address in addresses {
            self.transport.state().address = self.id.unwrap_or(address);
            if let Some(id) = self.channel.request_command_mode(wait).await? {
                // The generations compute the checksum of larger ids differently, and all obey 0.
                self.transport.state().address = if id < 256 { id } else { 0 };
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Calls a sensor that has not been heard.
    async fn knock(&self, addresses: &[u16], wait: Duration) -> Result<bool> {
        let answered = self.request_command_mode(addresses, wait).await?;
        let streaming = self.transport.heard().packets > 0;
        if answered {
            self.transport.state().found_streaming = Some(streaming);
        } else if streaming {
            return self.interrupt_stream().await;
        }
        Ok(answered)
    }

    async fn interrupt_stream(&self) -> Result<bool> {
        let heard = self.transport.heard();
        self.transport.state().found_streaming = Some(true);
        let id = if heard.id < 256 { heard.id } else { 0 };
        if self.request_command_mode(&[id, id], PATIENT).await? {
            return Ok(true);
        }
        let flushing = self.channel.flush_receiver();
        self.request_command_mode(&[id, 0, 1], flushing + PATIENT)
            .await
    }

    fn verdict(&self) -> Error {
        let heard = self.transport.heard();
        let (at_baud, at_rates) = (at(&[self.transport.state().baud]), at(&self.tried));
        let from = self
            .id
            .map(|id| format!(" from bus id {id}"))
            .unwrap_or_default();
        let noise = self.noise + heard.bytes;
        let (kind, message) = if heard.packets > 0 {
            let advice = "Check the wire from the host to the sensor";
            (
                ErrorKind::Unidentified,
                format!("an LPMS streams{at_baud} but does not answer requests. {advice}"),
            )
        } else if let Some((ours, theirs)) = self.id.zip(heard.other_id.or(self.other_id)) {
            (
                ErrorKind::NotLpms,
                format!(
                    "nothing came{from}, but an LPMS with bus id {theirs} was heard. Give `id={theirs}` in place of `id={ours}`, or leave the option out"
                ),
            )
        } else if noise > 0 {
            let advice = match self.is_baud_stated {
                true => WRONG_BAUD,
                false => "It is probably another kind of device; `lpms list` shows the ports",
            };
            (
                ErrorKind::NotLpms,
                format!(
                    "{noise} bytes arrived, but no LPBUS data or reply{from}{at_rates}. {advice}"
                ),
            )
        } else if self.echoes + heard.echoes > 0 {
            let advice = "The port is looped back, or no sensor is powered on its RS-485 bus";
            (
                ErrorKind::NotLpms,
                format!("only the echo of our requests came back{at_rates}. {advice}"),
            )
        } else {
            let options = [
                (self.is_baud_stated, ", and the option `baud`"),
                (self.id.is_some(), ", and the option `id`"),
            ];
            let stated: String = options
                .into_iter()
                .filter_map(|(is_stated, text)| is_stated.then_some(text))
                .collect();
            let advice = format!("Check the sensor's power and wiring{stated}");
            (
                ErrorKind::Silent,
                format!("nothing was heard and no request was answered{at_rates}. {advice}"),
            )
        };
        Error::new(kind, message)
    }
}

/// The end of a sentence that names the baud rates, if the link has any.
fn at(rates: &[u32]) -> String {
    let listed: Vec<_> = rates
        .iter()
        .filter(|&&rate| rate > 0)
        .map(u32::to_string)
        .collect();
    if listed.is_empty() {
        return String::new();
    }
    format!(" at {} baud", listed.join(", "))
}
