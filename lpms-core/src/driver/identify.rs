//! Telling the generations apart without harming the sensor. A timeout is never evidence.

use std::marker::PhantomData;
use std::time::Duration;

use super::channel::Channel;
use super::dialect::Dialect;
use super::search::find_sensor;
use super::{Options, Transport};
use crate::protocol::common::{self, Identity};
use crate::protocol::{Gen2, Gen3, Legacy, Version, gen2, gen3, legacy};
use crate::{Error, ErrorKind, Info, Result};

/// Evidence that a sensor is a `G`, which only this module can make.
pub(super) struct Proof<G>(PhantomData<G>);

/// Identifies whatever is on the line and leaves it as found.
pub(crate) async fn probe(
    transport: Transport,
    options: Options,
    timeout: Duration,
) -> Result<Info> {
    transport.set_limit(Some(timeout));
    let outcome = identify(&transport, &options).await;
    Channel::new(&transport).leave_as_found().await?;
    outcome.map(|(_, info)| info)
}

/// Finds and identifies the sensor, and leaves it in command mode. The [`Info`] is filled up to `baud`.
pub(super) async fn identify(transport: &Transport, options: &Options) -> Result<(Dialect, Info)> {
    find_sensor(&Channel::new(transport), options).await?;
    identify_found(transport, options).await
}

/// Like [`identify`], for a sensor that is already in command mode.
pub(super) async fn identify_found(
    transport: &Transport,
    options: &Options,
) -> Result<(Dialect, Info)> {
    let channel = Channel::new(transport);
    let mut info = Info {
        baud: transport.state().baud,
        ..Info::default()
    };
    let dialect = match channel.read(common::IDENTITY).await.map_err(unidentified)? {
        Identity::BusId(id) => {
            info.sensor_id = id;
            identify_legacy(
                channel.identified_as(Proof(PhantomData)),
                options,
                &mut info,
            )
            .await?
        }
        Identity::Firmware(firmware) => {
            let channel: Channel<Gen3> = channel.identified_as(Proof(PhantomData));
            info.generation = 3;
            info.firmware = firmware;
            info.model = channel
                .read_optional(gen3::MODEL)
                .await?
                .unwrap_or_default();
            info.serial_number = channel
                .read_optional(gen3::SERIAL_NUMBER)
                .await?
                .unwrap_or_default();
            let address = transport.state().address;
            info.sensor_id = channel
                .read_optional(gen3::BUS_ID)
                .await?
                .unwrap_or(address.into());
            Dialect::Three(channel, gen3::Model::named(&info.model))
        }
    };
    if info.model.is_empty() {
        info.model = "LPMS".into();
    }
    log::debug!(
        "found {} (generation {}, firmware {}) at {} baud",
        info.model,
        info.generation,
        info.firmware,
        info.baud
    );
    Ok((dialect, info))
}

async fn identify_legacy(
    channel: Channel<Legacy>,
    options: &Options,
    info: &mut Info,
) -> Result<Dialect> {
    let reported = channel.read_optional(legacy::VERSION).await?;
    let text = match reported {
        Some(version) if version.major < 2 => None,
        _ => channel.read_optional(legacy::FIRMWARE_TEXT).await?,
    };
    let version = reported
        .or(text.as_deref().and_then(Version::find_in))
        .or(options.assumed_firmware);
    info.firmware = version
        .map(|version| version.to_string())
        .unwrap_or_default();
    match (version, text) {
        (None, None) => Err(Error::new(
            ErrorKind::Unidentified,
            "the sensor is of generation 1 or 2 but does not give its firmware version. \
             State it in the address, as in ?assume_firmware=1.2.8 or ?assume_firmware=2.0.4",
        )),
        (Some(version), None) if version.major < 2 => {
            info.generation = 1;
            Ok(Dialect::One(
                channel.identified_as(Proof(PhantomData)),
                version,
            ))
        }
        (version, text) => {
            let channel: Channel<Gen2> = channel.identified_as(Proof(PhantomData));
            info.generation = 2;
            info.serial_number = channel
                .read_optional(gen2::SERIAL_NUMBER)
                .await?
                .unwrap_or_default();
            info.model = match text.as_deref().and_then(gen2::model_in) {
                Some(model) => model,
                None => {
                    let name = channel
                        .read_optional(gen2::DEVICE_NAME)
                        .await?
                        .unwrap_or_default();
                    gen2::model_in(&name).unwrap_or(name)
                }
            };
            Ok(Dialect::Two(channel, version))
        }
    }
}

fn unidentified(error: Error) -> Error {
    if error.kind() == ErrorKind::Closed || error.is_bus_fault() {
        return error;
    }
    let message = format!(
        "the device speaks LPBUS, but its generation is unknown, so nothing more was sent: {error}"
    );
    Error::new(ErrorKind::Unidentified, message)
}
