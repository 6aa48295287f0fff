//! TCP, to a serial device server or a Wi-Fi model.

use std::net::{SocketAddr, ToSocketAddrs};
use std::{fmt, io};

use socket2::{Domain, Socket, Type};

use super::{ConnectLimit, Endpoint, Link, Stream};
use crate::{Error, ErrorKind, Result};

/// A host and a port. As an [`Endpoint`], it is reached by TCP.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Peer {
    /// A name or a number, with an IPv6 number in brackets.
    host: String,
    port: u16,
}

impl Peer {
    /// Reads `HOST:PORT`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (host, port) = text.strip_prefix("//").unwrap_or(text).rsplit_once(':')?;
        let is_bare_ipv6 = host.contains(':') && !host.starts_with('[');
        let port = port.parse().ok().filter(|&port| port != 0)?;
        (!host.is_empty() && !is_bare_ipv6).then(|| Self {
            host: host.to_owned(),
            port,
        })
    }

    pub(crate) fn resolve(&self) -> io::Result<std::vec::IntoIter<SocketAddr>> {
        (self.host.trim_matches(['[', ']']), self.port).to_socket_addrs()
    }
}

impl Endpoint for Peer {
    fn bus_name(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn connect(&self, _: Option<u16>, limit: ConnectLimit) -> Result<Box<dyn Link>> {
        let failed = |advice: &str, cause: io::Error| {
            let message = format!("cannot connect to {self} ({cause}); {advice}");
            Error::new(ErrorKind::NotFound, message).caused_by(cause)
        };
        let addresses = self
            .resolve()
            .map_err(|cause| failed("check the host's name", cause))?;
        let time = limit.time / addresses.len().max(1) as u32;
        let mut last_error = io::ErrorKind::AddrNotAvailable.into();
        for address in addresses {
            match connect(address, ConnectLimit { time, ..limit }) {
                Ok(stream) => return Ok(Box::new(stream)),
                Err(error) => last_error = error,
            }
        }
        let advice = match last_error.kind() {
            io::ErrorKind::ConnectionRefused => {
                "check the port, and that no other program is connected"
            }
            _ => "check the address and the network",
        };
        Err(failed(advice, last_error))
    }
}

fn connect(address: SocketAddr, limit: ConnectLimit) -> io::Result<Stream> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    socket.set_tcp_nodelay(true)?;
    Stream::connect(socket, &address.into(), limit)
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tcp:{}:{}", self.host, self.port)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_needs_a_host_and_a_port() {
        for text in ["192.0.2.7:4001", "imu.example:23", "[2001:db8::1]:4001"] {
            assert_eq!(
                Peer::parse(text).unwrap().to_string(),
                format!("tcp:{text}")
            );
        }
        for text in [
            "",
            "192.0.2.7",
            ":4001",
            "imu:0",
            "imu:65536",
            "2001:db8::1",
        ] {
            assert_eq!(Peer::parse(text), None, "{text}");
        }
    }
}
