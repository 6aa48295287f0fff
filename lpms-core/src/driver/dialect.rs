//! The requests that differ between the generations, each behind one call.

use nalgebra::{Matrix3, Vector3};

use super::channel::Channel;
use crate::protocol::legacy::{self, StoredCalibration};
use crate::protocol::{
    Affine, Format, Gen1, Gen2, Gen3, Getter, Legacy, Precision, Speaks, Version, gen1, gen2, gen3,
    gnss,
};
use crate::settings::Facts;
use crate::types::conventions::Overrides;
use crate::{Result, Status};

/// An identified sensor, and the typed way to it.
pub(super) enum Dialect {
    One(Channel<Gen1>, Version),
    Two(Channel<Gen2>, Option<Version>),
    Three(Channel<Gen3>, gen3::Model),
}

/// Runs the same code on whichever typed channel a [`Dialect`] holds.
macro_rules! on_channel {
    ($dialect:expr, |$channel:ident| $body:expr) => {
        on_legacy_or_3!($dialect, |$channel| { legacy => $body, gen3 => $body, })
    };
}

/// Runs one piece of code on a channel of generation 1 or 2, and another on one of generation 3.
macro_rules! on_legacy_or_3 {
    ($dialect:expr, |$channel:ident| { legacy => $legacy:expr, gen3 => $gen3:expr, }) => {
        match $dialect {
            Dialect::One($channel, _) => $legacy,
            Dialect::Two($channel, _) => $legacy,
            #[allow(unused_variables)]
            Dialect::Three($channel, _) => $gen3,
        }
    };
}

pub(super) use {on_channel, on_legacy_or_3};

impl Dialect {
    /// Brings the firmware's part of `facts` up to date. Needs command mode.
    pub(super) async fn read_facts(&self, facts: &mut Facts) -> Result<()> {
        match self {
            Self::One(channel, version) => {
                facts.version = *version;
                facts.config = channel.read(legacy::CONFIG).await?.0;
                facts.filter_mode = channel
                    .read_optional(legacy::FILTER_MODE)
                    .await?
                    .unwrap_or_default();
            }
            Self::Two(channel, version) => {
                facts.version = version.unwrap_or(gen2::NEWEST);
                facts.config = channel.read(legacy::CONFIG).await?.0;
            }
            Self::Three(..) => {}
        }
        Ok(())
    }

    /// Reads all that decoding needs, and tells whether the calibration was complete. Needs command mode.
    pub(super) async fn read_format(
        &self,
        overrides: &Overrides,
        facts: &mut Facts,
    ) -> Result<(Format, bool)> {
        self.read_facts(facts).await?;
        let config = legacy::Config(facts.config);
        match self {
            Self::One(channel, version) => {
                let (calibration, complete) = read_calibration(channel, facts).await?;
                Ok((
                    gen1::format(*version, config, facts.filter_mode, calibration),
                    complete,
                ))
            }
            Self::Two(channel, version) => {
                let (calibration, complete) = read_calibration(channel, facts).await?;
                Ok((gen2::format(*version, config, calibration), complete))
            }
            Self::Three(channel, model) => {
                let outputs = channel.read(gen3::OUTPUTS).await?;
                let float = channel.read_optional(gen3::FLOAT).await?;
                let precision = float.map(|float| {
                    if float == 0 {
                        Precision::Fixed16
                    } else {
                        Precision::Float
                    }
                });
                let radians = channel
                    .read_optional(gen3::RADIANS)
                    .await?
                    .map(|unit| unit != 0)
                    .or(overrides.radians);
                if radians.is_none() {
                    log::warn!(
                        "the sensor does not give its angle unit, so degrees are assumed unless its Euler angles show otherwise; ?radians=1 overrides that"
                    );
                }
                let rate = channel
                    .read_optional(gen3::RATE)
                    .await?
                    .filter(|rate| (1..=10_000).contains(rate));
                if facts.info.has_gnss() {
                    let outputs = channel.read_optional(gnss::OUTPUTS).await?;
                    if outputs.is_none() {
                        log::warn!(
                            "the sensor does not say what its GNSS packets hold, so they are left out"
                        );
                    }
                    channel.transport.state().gnss_outputs = outputs;
                }
                Ok((
                    gen3::format(*model, outputs, precision, radians, rate.map(f64::from)),
                    true,
                ))
            }
        }
    }

    /// Asks for one data packet, which arrives like any other.
    pub(super) fn request_packet(&self) {
        on_legacy_or_3!(self, |channel| {
            legacy => channel.send(&legacy::POLL.request()),
            gen3 => channel.send(&gen3::POLL.request()),
        });
    }

    /// The status, or `None` if one request for it goes unanswered.
    pub(super) async fn try_status(&self) -> Result<Option<Status>> {
        Ok(on_legacy_or_3!(self, |channel| {
            legacy => channel.read_once(legacy::STATUS).await?.map(legacy::status),
            gen3 => channel.read_once(gen3::STATUS).await?.map(gen3::status),
        }))
    }

    pub(super) async fn status(&self) -> Result<Status> {
        on_legacy_or_3!(self, |channel| {
            legacy => channel.read(legacy::STATUS).await.map(legacy::status),
            gen3 => channel.read(gen3::STATUS).await.map(gen3::status),
        })
    }
}

async fn read_calibration<G: Speaks<Legacy>>(
    channel: &Channel<G>,
    facts: &mut Facts,
) -> Result<(StoredCalibration, bool)> {
    let parts = [
        read_correction(channel, legacy::GYR_MATRIX, legacy::GYR_BIAS).await?,
        read_correction(channel, legacy::ACC_MATRIX, legacy::ACC_BIAS).await?,
        read_correction(channel, legacy::SOFT_IRON, legacy::HARD_IRON).await?,
    ];
    facts.calibration = parts.map(|(correction, _)| correction);
    let [gyr, acc, mag] = facts.calibration;
    Ok((
        StoredCalibration { gyr, acc, mag },
        parts.iter().all(|(_, complete)| *complete),
    ))
}

/// One instrument's calibration, and whether both parts were there. A part that is missing or
/// unusable, as in erased flash, is left out.
async fn read_correction<G: Speaks<Legacy>>(
    channel: &Channel<G>,
    matrix: Getter<Legacy, Matrix3<f32>>,
    offset: Getter<Legacy, Vector3<f32>>,
) -> Result<(Affine, bool)> {
    let subjects = [matrix.subject, offset.subject];
    let matrix = channel
        .read_optional(matrix)
        .await?
        .filter(|matrix| matrix.determinant().is_normal());
    let offset = channel
        .read_optional(offset)
        .await?
        .filter(|offset| offset.sum().is_finite());
    let usable = [matrix.is_some(), offset.is_some()];
    for (subject, _) in subjects
        .into_iter()
        .zip(usable)
        .filter(|(_, usable)| !usable)
    {
        log::warn!("the sensor gave no usable {subject}, so that correction is left out");
    }
    let correction = Affine {
        matrix: matrix.unwrap_or_else(Matrix3::identity),
        offset: offset.unwrap_or_default(),
    };
    Ok((correction, usable == [true; 2]))
}
