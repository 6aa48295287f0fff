//! Datagrams to one host and port, at a limited rate.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::Arc;

use super::Url;
use crate::link::Peer;
use crate::{Error, ErrorKind, Result};

#[derive(Clone)]
pub(super) struct Udp {
    /// Not connected, so that an absent listener causes no error.
    socket: Arc<UdpSocket>,
    peer: SocketAddr,
    /// In s.
    period: f64,
    due: f64,
}

impl Udp {
    /// Takes the option `rate`, in Hz, and refuses any other that is left.
    pub(super) fn new(url: &mut Url, usual_port: u16, usual_rate: f64) -> Result<Self> {
        let peer = Peer::parse(&url.place).ok_or_else(|| {
            let message = format!(
                "it needs a host and a port, as in {}:127.0.0.1:{usual_port}",
                url.scheme
            );
            Error::new(ErrorKind::InvalidAddress, message)
        })?;
        let rate = url.query.number("rate", 0.01..=10_000.0)?;
        url.finish()?;
        // Most listeners take IPv4 alone, while `localhost` often names IPv6 first.
        let found = peer
            .resolve()
            .ok()
            .and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
        let peer =
            found.ok_or_else(|| Error::new(ErrorKind::NotFound, "the host's name is not known"))?;
        let socket = bind(peer).map_err(|cause| Error::io("open a socket", cause))?;
        Ok(Self {
            socket: Arc::new(socket),
            peer,
            period: rate.unwrap_or(usual_rate).recip(),
            due: 0.0,
        })
    }

    /// Whether the sample of this `host_time` is to be sent.
    pub(super) fn is_due(&mut self, host_time: f64) -> bool {
        let is_due = host_time >= self.due;
        if is_due {
            self.due = (self.due + self.period).max(host_time + self.period / 2.0);
        }
        is_due || self.period == 0.0
    }

    pub(super) fn send(&self, datagram: &[u8]) -> io::Result<()> {
        self.socket.send_to(datagram, self.peer).map(drop)
    }
}

fn bind(peer: SocketAddr) -> io::Result<UdpSocket> {
    let socket = match peer {
        SocketAddr::V4(_) => UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0))?,
        SocketAddr::V6(_) => UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0))?,
    };
    if peer.is_ipv4() {
        socket.set_broadcast(true)?;
    }
    socket.set_nonblocking(true)?;
    Ok(socket)
}
