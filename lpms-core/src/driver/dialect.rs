//! The requests that differ between the generations, each behind one call.

use nalgebra::{Matrix3, Vector3};

use super::channel::Channel;
use crate::conventions::Overrides;
use crate::protocol::legacy::{self, StoredCalibration};
use crate::protocol::{
    Affine, Format, Gen1, Gen2, Gen3, Getter, Legacy, Precision, Speaks, Version, gen1, gen2, gen3,
};
use crate::{Result, Status};

/// An identified sensor, and the typed way to it.
pub(super) enum Dialect {
    One(Channel<Gen1>, Version),
    Two(Channel<Gen2>, Option<Version>),
    Three(Channel<Gen3>, gen3::Model),
}

impl Dialect {
    /// Reads all that decoding needs, and tells whether the calibration was complete. Needs command mode.
    pub(super) async fn read_format(&self, overrides: &Overrides) -> Result<(Format, bool)> {
        match self {
            Self::One(channel, version) => {
                let config = channel.read(legacy::CONFIG).await?;
                let filter_mode = channel
                    .read_optional(legacy::FILTER_MODE)
                    .await?
                    .unwrap_or_default();
                let (calibration, complete) = read_calibration(channel).await?;
                Ok((
                    gen1::format(*version, config, filter_mode, calibration),
                    complete,
                ))
            }
            Self::Two(channel, version) => {
                let config = channel.read(legacy::CONFIG).await?;
                let (calibration, complete) = read_calibration(channel).await?;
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
                Ok((
                    gen3::format(*model, outputs, precision, radians, rate.map(f64::from)),
                    true,
                ))
            }
        }
    }

    /// Asks for one data packet, which arrives like any other.
    pub(super) fn request_packet(&self) {
        match self {
            Self::One(channel, _) => channel.send(&legacy::POLL.request()),
            Self::Two(channel, _) => channel.send(&legacy::POLL.request()),
            Self::Three(channel, _) => channel.send(&gen3::POLL.request()),
        }
    }

    /// The status, or `None` if one request for it goes unanswered.
    pub(super) async fn try_status(&self) -> Result<Option<Status>> {
        Ok(match self {
            Self::One(channel, _) => channel.read_once(legacy::STATUS).await?.map(legacy::status),
            Self::Two(channel, _) => channel.read_once(legacy::STATUS).await?.map(legacy::status),
            Self::Three(channel, _) => channel.read_once(gen3::STATUS).await?.map(gen3::status),
        })
    }

    pub(super) async fn status(&self) -> Result<Status> {
        match self {
            Self::One(channel, _) => channel.read(legacy::STATUS).await.map(legacy::status),
            Self::Two(channel, _) => channel.read(legacy::STATUS).await.map(legacy::status),
            Self::Three(channel, _) => channel.read(gen3::STATUS).await.map(gen3::status),
        }
    }
}

async fn read_calibration<G: Speaks<Legacy>>(
    channel: &Channel<G>,
) -> Result<(StoredCalibration, bool)> {
    let parts = [
        read_correction(channel, legacy::GYR_MATRIX, legacy::GYR_BIAS).await?,
        read_correction(channel, legacy::ACC_MATRIX, legacy::ACC_BIAS).await?,
        read_correction(channel, legacy::SOFT_IRON, legacy::HARD_IRON).await?,
    ];
    let [gyr, acc, mag] = parts.map(|(correction, _)| correction);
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
