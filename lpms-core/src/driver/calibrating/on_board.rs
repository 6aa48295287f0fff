//! Generation 3 computes and applies its calibration itself. The host guides, and checks the result.

use std::time::Duration;

use super::{Guide, Settings, TIME_LIMIT};
use crate::driver::Reporter;
use crate::driver::actions::ACTION_WAIT;
use crate::driver::dialect::Dialect;
use crate::driver::session::Session;
use crate::math::calibration::Fit;
use crate::protocol::{Action, Gen3, gen3};
use crate::{Error, ErrorKind, Result};

/// How long the user has to show the new magnetometer calibration from several sides.
const CHECK_LIMIT: Duration = Duration::from_secs(15);
/// What the sensor's result may leave, in µT, beyond twice what the host's fit would.
const IRON_MARGIN: f64 = 1.0;

impl Session {
    /// The sensor starts only after the host has seen it lie still.
    pub(super) async fn gyro_bias_on_board(
        &mut self,
        guide: &Guide,
        reporter: &Reporter,
    ) -> Result<Fit> {
        self.collect(guide, reporter, 0.25).await?;
        let mut fit = guide.collection.lock().fit()?;
        guide.collection.lock().require_still_at_end()?;
        guide.instruct("keep it still while it measures its own bias", 0.25);
        self.calibrate_gyro_bias(reporter).await?;
        guide.instruct("keep it still while the result is checked", 0.8);
        let (enough, limit) = (guide.status().points, super::STILL_TIME_LIMIT);
        let has_enough = || guide.collection.lock().count() >= enough;
        self.collect_until(guide, reporter, limit, has_enough)
            .await
            .map_err(with_warning)?;
        fit.residual_after = guide.collection.lock().present_residual();
        Ok(fit)
    }

    pub(super) async fn iron_on_board(
        &mut self,
        guide: &Guide,
        reporter: &Reporter,
        borrowed: &mut Settings,
    ) -> Result<Fit> {
        // The sensor must not stop by its own timer before the points cover enough.
        let timer = "mag_calibration_time".to_owned();
        let earlier = self.get(std::slice::from_ref(&timer)).await?.remove(0);
        borrowed.push((timer.clone(), earlier));
        self.set(&[(timer, (2.0 * TIME_LIMIT.as_secs_f64()).into())])
            .await?;
        reporter.check("nothing was applied")?;

        let mut collected = self.order_iron(gen3::START_MAG_CALIBRATION).await;
        if collected.is_ok() {
            collected = self.collect(guide, reporter, 0.9).await;
        }
        self.transport.shield(true);
        let stopped = self.order_iron(gen3::STOP_MAG_CALIBRATION).await;
        self.transport.shield(false);
        collected.and(stopped).map_err(with_warning)?;
        self.check_iron(guide, reporter).await.map_err(with_warning)
    }

    /// Learns the sensor's new calibration from its outputs, and tries that on the collected points.
    async fn check_iron(&mut self, guide: &Guide, reporter: &Reporter) -> Result<Fit> {
        let mut fit = guide.collection.lock().fit()?;
        guide.instruct("keep turning it while the result is checked", 0.9);
        let collected = guide.collection.lock().clone();
        let correction = || guide.collection.lock().sensors_correction();
        let checked = self
            .collect_until(guide, reporter, CHECK_LIMIT, || correction().is_some())
            .await
            .map(|()| correction());
        let mut collection = guide.collection.lock();
        *collection = collected;
        let refuse = |message| Error::new(ErrorKind::BadMeasurement, message);
        let (matrix, offset) = checked?.ok_or_else(|| {
            refuse("the result could not be checked; keep turning the sensor until the end".into())
        })?;
        let (residual, possible) = (collection.residual_with(matrix, offset), fit.residual_after);
        if residual.is_nan() || residual > 2.0 * possible + IRON_MARGIN {
            return Err(refuse(format!(
                "the sensor's own result leaves {residual:.1} uT where {possible:.1} uT is possible; \
                 repeat it more slowly, away from iron"
            )));
        }
        (fit.matrix, fit.offset) = (matrix.transpose().into(), offset.into());
        fit.residual_after = residual;
        Ok(fit)
    }

    async fn order_iron(&mut self, action: Action<Gen3>) -> Result<()> {
        let (request, purpose) = (action.request(), "calibrate its magnetometer");
        self.in_command_mode(async |session| match &session.dialect {
            Dialect::Three(channel, ..) => channel.order(&request, ACTION_WAIT, purpose).await,
            _ => Err(session.facts.lacks("magnetometer calibration of its own")),
        })
        .await
    }
}

/// No command takes back what the sensor may already have applied.
fn with_warning(error: Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::Cancelled => "cancelled".to_owned(),
        _ => error.to_string(),
    };
    Error::new(
        error.kind(),
        format!("{cause}; the sensor may have applied a result, so cycle its power before saving"),
    )
}
