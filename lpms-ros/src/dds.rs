//! DDS as ROS 2 uses it: its names, its qualities of service and its environment.

use std::convert::Infallible;
use std::net::Ipv4Addr;
use std::{env, io};

use lpms_core::outlet::ros::Encoder;
use lpms_core::{Error, ErrorKind, Result};
use rustdds::bytes::Bytes;
use rustdds::no_key::{DataWriter, SerializerAdapter};
use rustdds::policy::{Durability, History, Reliability, ResourceLimits};
use rustdds::{
    DomainParticipant, DomainParticipantBuilder, Duration, QosPolicyBuilder,
    RepresentationIdentifier, Topic, TopicKind,
};

/// The messages of a topic that a reliable reader may leave unacknowledged: 10 s at 400 Hz.
const WINDOW: i32 = 4096;

#[derive(Clone)]
pub(crate) struct Domain {
    participant: DomainParticipant,
    publisher: rustdds::Publisher,
}

impl Domain {
    pub(crate) fn join() -> Result<Self> {
        let variable = |name| env::var(name).unwrap_or_default();
        let id = match variable("ROS_DOMAIN_ID").trim() {
            "" => Some(0),
            text => text.parse().ok().filter(|&id| id <= 232),
        };
        let id = id.ok_or_else(|| {
            Error::new(
                ErrorKind::InvalidArgument,
                "ROS_DOMAIN_ID must be a number from 0 to 232",
            )
        })?;
        let mut builder = DomainParticipantBuilder::new(id);
        if variable("ROS_LOCALHOST_ONLY") == "1"
            || ["LOCALHOST", "OFF"].contains(&&*variable("ROS_AUTOMATIC_DISCOVERY_RANGE"))
        {
            builder = builder.with_only_networks([Ipv4Addr::LOCALHOST]);
        }
        let participant = builder.build().map_err(failure)?;
        let publisher = participant
            .create_publisher(&QosPolicyBuilder::new().build())
            .map_err(failure)?;
        Ok(Self {
            participant,
            publisher,
        })
    }

    /// `name` is as ROS spells it, and the message's type is `package/msg/kind`.
    pub(crate) fn advertise(&self, name: &str, package: &str, kind: &str) -> Result<Writer> {
        // Reliable, since that serves both kinds of subscriber.
        let qos = QosPolicyBuilder::new()
            .reliability(Reliability::Reliable {
                max_blocking_time: Duration::ZERO,
            })
            .durability(Durability::Volatile)
            .history(History::KeepLast { depth: 10 })
            .resource_limits(ResourceLimits {
                max_samples: WINDOW,
                max_instances: 1,
                max_samples_per_instance: WINDOW,
            })
            .build();
        let (name, kind) = (
            format!("rt{name}"),
            format!("{package}::msg::dds_::{kind}_"),
        );
        let topic = self
            .participant
            .create_topic(name, kind, &qos, TopicKind::NoKey)
            .map_err(failure)?;
        Ok(Writer {
            writer: self.writer(&topic)?,
            domain: self.clone(),
        })
    }

    fn writer(&self, topic: &Topic) -> Result<DataWriter<Bytes, Encoded>> {
        self.publisher
            .create_datawriter_no_key(topic, None)
            .map_err(failure)
    }
}

pub(crate) struct Writer {
    writer: DataWriter<Bytes, Encoded>,
    domain: Domain,
}

impl Writer {
    pub(crate) fn write(&mut self, message: &Encoder) -> io::Result<()> {
        // RustDDS writes the four bytes that name the encoding itself.
        if self
            .writer
            .write(Bytes::copy_from_slice(&message.bytes()[4..]), None)
            .is_ok()
        {
            return Ok(());
        }
        // It has no way to leave one reader behind, who would hold up all others.
        self.writer = self
            .domain
            .writer(self.writer.topic())
            .map_err(io::Error::other)?;
        Err(io::Error::other(
            "a reliable subscriber has fallen too far behind",
        ))
    }
}

/// Passes on messages that are CDR already.
struct Encoded;

impl SerializerAdapter<Bytes> for Encoded {
    type Error = Infallible;

    fn output_encoding() -> RepresentationIdentifier {
        RepresentationIdentifier::CDR_LE
    }

    fn to_bytes(value: &Bytes) -> std::result::Result<Bytes, Infallible> {
        Ok(value.clone())
    }
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("DDS has failed: {cause}"))
}
