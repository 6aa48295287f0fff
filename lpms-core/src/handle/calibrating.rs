//! The handle on a guided calibration.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::sensor::Request;
use super::{Operation, Sensor, safekeeping};
use crate::driver::{Guide, Measured, Session};
use crate::math::calibration::{Fit, Procedure, Status};
use crate::source::{Hub, Observer};
use crate::types::record::Record;
use crate::{Error, ErrorKind, Frames, Result};

/// How long dropping waits for the sensor to be restored, which goes on even if that is too short.
const RESTORE_WAIT: Duration = Duration::from_secs(5);

impl Sensor {
    /// The calibrations for which this sensor has the instruments and the settings. Sends nothing.
    #[doc(hidden)]
    pub fn procedures(&self) -> Result<Vec<Procedure>> {
        self.ask(async |session| {
            let all = Procedure::ALL.iter().copied();
            Ok(all
                .filter(|&it| !it.finds_mount() && session.check_supported(it).is_ok())
                .collect())
        })
    }

    /// Starts a guided calibration. `table_rate` is the rate table's speed in rad/s for
    /// [`Procedure::GyroAlignment`], and is otherwise ignored.
    ///
    /// The outputs that it needs are switched on until it ends. Meanwhile the sensor can be read,
    /// but other commands fail with [`ErrorKind::Busy`].
    ///
    /// Generation 3 has only [`Procedure::Magnetometer`] and [`Procedure::GyroBias`], and **applies
    /// their results itself**, without waiting for [`Calibration::apply`].
    ///
    /// ```no_run
    /// use std::time::Duration;
    /// use lpms_core::{DEFAULT_OPEN_TIMEOUT, Sensor, calibration::Procedure};
    ///
    /// let sensor = Sensor::open("sim:?motion=still", DEFAULT_OPEN_TIMEOUT)?;
    /// let calibration = sensor.calibrate(Procedure::GyroBias, 0.0)?;
    /// while calibration.wait(Duration::from_millis(500))?.is_none() {
    ///     println!("{}", calibration.status().instruction);
    /// }
    /// calibration.apply()?;
    /// # Ok::<(), lpms_core::Error>(())
    /// ```
    pub fn calibrate(&self, procedure: Procedure, table_rate: f64) -> Result<Calibration> {
        let guide = Arc::new(Guide::new(procedure, table_rate)?);
        self.ask(async move |session| session.check_procedure(procedure))?;
        let feed: Arc<dyn Observer> = Arc::new(Feed(Arc::clone(&guide), self.info().frames));
        self.hub.observe(&feed);
        let measured = Arc::new(OnceLock::new());
        let (shared_guide, slot) = (Arc::clone(&guide), Arc::clone(&measured));
        let operation = Operation::start(
            &self.hub,
            "a calibration",
            "the link ended during the calibration; repeat it".to_owned(),
            async move |session, reporter| {
                let result = session.calibrate(&shared_guide, reporter).await?;
                slot.get_or_init(|| result);
                Ok(())
            },
        )?;
        Ok(Calibration {
            operation,
            guide,
            _feed: feed,
            measured,
            hub: Arc::clone(&self.hub),
        })
    }
}

/// Shows a guide the samples in the sensor's own frame, which is that of its calibration.
struct Feed(Arc<Guide>, Frames);

impl Observer for Feed {
    fn record(&self, record: &Record) {
        if let &Record::Sample(mut sample) = record {
            self.1.undo(&mut sample);
            self.0.show(&sample);
        }
    }
}

/// A guided calibration, from [`Sensor::calibrate`]. Dropping it unfinished cancels it, and waits
/// until the sensor is restored.
pub struct Calibration {
    operation: Operation,
    guide: Arc<Guide>,
    _feed: Arc<dyn Observer>,
    measured: Arc<OnceLock<Measured>>,
    hub: Arc<Hub>,
}

impl Calibration {
    /// What the user should do, and how far it has come. Never waits.
    pub fn status(&self) -> Status {
        self.guide.status()
    }

    /// Waits for the end: the fit, `None` if it still collects after `timeout`, or its error.
    ///
    /// It ends by itself once it has enough, or after five minutes (30 s where the sensor lies
    /// still). The fit's `residual_before` is that of the calibration that the sensor had.
    pub fn wait(&self, timeout: Duration) -> Result<Option<Fit>> {
        Ok(self.outcome(timeout)?.map(|measured| measured.fit))
    }

    /// Stops collecting and fits what there is; [`wait`](Self::wait) gives the outcome.
    pub fn finish(&self) {
        self.guide.finish();
    }

    /// Stops it and restores the sensor; [`wait`](Self::wait) then fails with
    /// [`ErrorKind::Cancelled`]. Does nothing once it has ended.
    pub fn cancel(&self) {
        self.operation.cancel();
    }

    /// Up to 2000 of the points so far, evenly thinned, in the unit and frame of the fit's input.
    pub fn points(&self) -> Vec<[f64; 3]> {
        self.guide.points()
    }

    /// Writes the fit to the sensor's RAM; [`Sensor::save`] makes it last. Fails with
    /// [`ErrorKind::Busy`] while it collects, and with the calibration's own error if it failed.
    /// On generation 3 there is nothing left to write.
    ///
    /// The earlier calibration goes to a [backup](Sensor::calibration_backup) first.
    pub fn apply(&self) -> Result<()> {
        let measured = self.outcome(Duration::ZERO)?.ok_or_else(|| {
            Error::new(
                ErrorKind::Busy,
                "the calibration has no result yet; wait for it",
            )
        })?;
        if measured.fit.mount[0].is_finite() {
            let message = format!(
                "a mount is not kept in the sensor ({})",
                self.status().instruction
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let settings = measured.settings.clone();
        safekeeping::before(&self.hub, &settings)?;
        let write = async move |session: &mut Session| session.set(&settings).await;
        Request::submit(&self.hub, write)?.wait().map(drop)
    }

    fn outcome(&self, timeout: Duration) -> Result<Option<&Measured>> {
        let has_ended = self.operation.wait(timeout)?;
        Ok(self.measured.get().filter(|_| has_ended))
    }
}

impl Drop for Calibration {
    fn drop(&mut self) {
        self.cancel();
        if let Err(error) = self.operation.wait(RESTORE_WAIT) {
            log::debug!("a calibration ended without a result: {error}");
        }
    }
}

impl std::fmt::Debug for Calibration {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Calibration")
            .field("status", &self.status())
            .finish_non_exhaustive()
    }
}
