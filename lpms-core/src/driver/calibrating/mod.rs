//! A guided calibration: borrow the outputs, collect until there is enough, fit, and put them back.

mod on_board;
mod storing;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;

use super::Reporter;
use super::session::Session;
use crate::math::calibration::{Collection, Fit, Procedure, Status};
use crate::settings::Value;
use crate::{Error, ErrorKind, Result, Sample};

/// How often the points are judged.
const STEP: Duration = Duration::from_millis(500);
/// A wait that is just long enough for the thread to deliver samples and read the clock.
const MOMENT: Duration = Duration::from_millis(1);
/// After this long, what there is gets fitted or refused.
const TIME_LIMIT: Duration = Duration::from_secs(300);
/// The same where the sensor only has to lie still, since more time does not undo a movement.
const STILL_TIME_LIMIT: Duration = Duration::from_secs(30);
/// How long it goes on without a usable sample.
const PATIENCE: Duration = Duration::from_secs(5);

type Settings = Vec<(String, Value)>;

/// What a successful procedure leaves.
#[derive(Clone, Debug)]
pub(crate) struct Measured {
    pub(crate) fit: Fit,
    /// What puts the fit into effect; nothing if the sensor has done that itself.
    pub(crate) settings: Settings,
}

/// What the procedure shares with its caller, who must [show](Self::show) it every sample.
pub(crate) struct Guide {
    procedure: Procedure,
    collection: Mutex<Collection>,
    status: Mutex<Status>,
    finishing: AtomicBool,
}

impl Guide {
    pub(crate) fn new(procedure: Procedure, table_rate: f64) -> Result<Self> {
        if procedure == Procedure::MagCoils {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "mag_coils has no guided form, since only you know the coils' fields; \
                 record `mag_raw` in each field and use fit_mag_coils",
            ));
        }
        if procedure == Procedure::GyroAlignment && !table_rate.is_normal() {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                format!("gyro_alignment needs the table's rate in rad/s, not {table_rate}"),
            ));
        }
        Ok(Self {
            procedure,
            collection: Mutex::new(Collection::new(procedure, table_rate)),
            status: Mutex::new(Status {
                instruction: "wait while the sensor is prepared".into(),
                fraction: 0.0,
                coverage: 0.0,
                points: 0,
            }),
            finishing: AtomicBool::new(false),
        })
    }

    pub(crate) fn show(&self, sample: &Sample) {
        self.collection.lock().push(sample);
    }

    pub(crate) fn status(&self) -> Status {
        self.status.lock().clone()
    }

    pub(crate) fn points(&self) -> Vec<[f64; 3]> {
        self.collection.lock().displayed()
    }

    pub(crate) fn finish(&self) {
        self.finishing.store(true, Ordering::Relaxed);
    }

    /// Updates the status, with full coverage as `share` of the whole, and tells whether to stop.
    fn assess(&self, share: f64) -> bool {
        let mut status = self.status();
        let collection = self.collection.lock();
        let has_enough = collection.assess(&mut status) || collection.is_full();
        status.fraction = status.fraction.max(share * status.coverage);
        *self.status.lock() = status;
        has_enough || self.finishing.load(Ordering::Relaxed)
    }

    fn instruct(&self, instruction: &str, fraction: f64) {
        let mut status = self.status.lock();
        instruction.clone_into(&mut status.instruction);
        status.fraction = status.fraction.max(fraction);
    }
}

impl Session {
    /// Fails if this sensor cannot go through `procedure` now. Sends nothing.
    pub(crate) fn check_procedure(&self, procedure: Procedure) -> Result<()> {
        self.check_supported(procedure)?;
        if self.paused {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "a calibration needs samples, and the sensor is paused; resume it first",
            ));
        }
        Ok(())
    }

    pub(crate) fn check_supported(&self, procedure: Procedure) -> Result<()> {
        let is_on_board = matches!(procedure, Procedure::Magnetometer | Procedure::GyroBias);
        if self.facts.info.calibrates_itself() && !is_on_board && !procedure.finds_mount() {
            return Err(self.facts.lacks(format_args!(
                "way to take a {} calibration: it runs its own, for magnetometer and gyro_bias only",
                procedure.name()
            )));
        }
        let settings = self.settings();
        let find = |name: &str| settings.iter().find(|setting| setting.name == name);
        let has_mag = find("outputs").is_some_and(|it| it.allowed.contains(&"mag".into()));
        if procedure.instruments().contains(&"mag") && !has_mag {
            return Err(self.facts.lacks("magnetometer"));
        }
        let is_missing = |name: &&&str| find(name).is_none();
        match storing::names(procedure).iter().find(is_missing) {
            Some(name) if !self.facts.info.calibrates_itself() => {
                Err(self.facts.lacks(format_args!("setting `{name}`")))
            }
            _ => Ok(()),
        }
    }

    /// Runs the procedure to its end. It writes no calibration, though generation 3 changes its own.
    pub(crate) async fn calibrate(
        &mut self,
        guide: &Guide,
        reporter: &Reporter,
    ) -> Result<Measured> {
        let mut borrowed = Settings::new();
        let measured = self.measure(guide, reporter, &mut borrowed).await;
        guide.collection.lock().stop();
        let returned = self.return_borrowed(&borrowed).await;
        let outcome = measured.and_then(|measured| returned.map(|()| measured));
        match &outcome {
            Ok(Measured { fit, .. }) if guide.procedure.finds_mount() => {
                let [roll, pitch, yaw] = fit.mount;
                guide.instruct(
                    &format!("done; add mount={roll:.1},{pitch:.1},{yaw:.1} to the address"),
                    1.0,
                );
            }
            Ok(_) if self.facts.info.calibrates_itself() => guide.instruct(
                "done; the sensor has applied the result itself, so save to keep it",
                1.0,
            ),
            Ok(_) => guide.instruct("done; apply the result, and save to keep it", 1.0),
            Err(error) => guide.instruct(&error.to_string(), 0.0),
        }
        outcome
    }

    /// Notes in `borrowed` the earlier value of each setting that it changes.
    async fn measure(
        &mut self,
        guide: &Guide,
        reporter: &Reporter,
        borrowed: &mut Settings,
    ) -> Result<Measured> {
        let procedure = guide.procedure;
        self.check_procedure(procedure)?;
        self.borrow_outputs(procedure, borrowed).await?;
        if procedure.finds_mount() {
            self.collect(guide, reporter, 0.99).await?;
            let (fit, settings) = (guide.collection.lock().fit()?, Settings::new());
            return Ok(Measured { fit, settings });
        }
        if self.facts.info.calibrates_itself() {
            let fit = match procedure {
                Procedure::GyroBias => self.gyro_bias_on_board(guide, reporter).await?,
                _ => self.iron_on_board(guide, reporter, borrowed).await?,
            };
            let settings = Settings::new();
            return Ok(Measured { fit, settings });
        }
        // Read first, so that a sensor that cannot store the result wastes nobody's time.
        let names = storing::names(procedure).iter().map(|&name| name.into());
        let present = self.get(&names.collect::<Vec<_>>()).await?;
        if procedure == Procedure::Accelerometer {
            guide.collection.lock().acc_matrix = storing::present_matrix(&present);
        }
        self.collect(guide, reporter, 0.99).await?;
        let fit = guide.collection.lock().fit()?;
        let acc_is_negated = self.facts.info.conventions.negate_acc.applied;
        let settings = storing::settings(procedure, &fit, &present, acc_is_negated);
        Ok(Measured { fit, settings })
    }

    /// Adds the outputs that `procedure` reads, or has only those if the link cannot carry more.
    async fn borrow_outputs(
        &mut self,
        procedure: Procedure,
        borrowed: &mut Settings,
    ) -> Result<()> {
        let instruments = procedure.instruments();
        let mut needed: Vec<String> = instruments.iter().map(|&name| name.into()).collect();
        if self.facts.info.calibrates_itself() && !procedure.finds_mount() {
            needed.extend(instruments.iter().map(|name| format!("{name}_raw")));
        }
        let earlier = self.get(&["outputs".into()]).await?.remove(0);
        let selected = earlier.as_words().unwrap_or_default();
        let missing = needed.iter().filter(|name| !selected.contains(name));
        let both: Vec<String> = selected.iter().chain(missing).cloned().collect();
        if both.len() == selected.len() {
            return Ok(());
        }
        let mut wish = [("outputs".to_owned(), Value::Words(both))];
        if self.check(&wish).is_err() {
            wish[0].1 = Value::Words(needed);
            self.check(&wish)?;
        }
        borrowed.push(("outputs".into(), earlier));
        self.set(&wish).await.map(drop)
    }

    /// Works even while the handle closes. A sensor that is away gets them when it is back.
    async fn return_borrowed(&mut self, borrowed: &Settings) -> Result<()> {
        for (name, value) in borrowed {
            self.memory.note_wish(name, value);
        }
        self.transport.shield(true);
        let outcome = self.restore(borrowed).await;
        self.transport.shield(false);
        outcome.map(drop)
    }

    /// Collects afresh until there is enough, the caller finishes it, or the time is up.
    async fn collect(&mut self, guide: &Guide, reporter: &Reporter, share: f64) -> Result<()> {
        let limit = match guide.procedure {
            Procedure::GyroBias | Procedure::MagReference => STILL_TIME_LIMIT,
            _ => TIME_LIMIT,
        };
        self.collect_until(guide, reporter, limit, || guide.assess(share))
            .await
    }

    async fn collect_until(
        &mut self,
        guide: &Guide,
        reporter: &Reporter,
        limit: Duration,
        mut has_enough: impl FnMut() -> bool,
    ) -> Result<()> {
        // Samples that were decoded earlier, perhaps under another calibration, go by first.
        self.let_samples_flow(MOMENT, reporter).await?;
        guide.collection.lock().start(self.facts.info.rate);
        let started = self.transport.now();
        let (mut count, mut grew_at) = (0, started);
        while !has_enough() && self.transport.now() < started + limit {
            // On a slow host, judging must still leave most of the thread's time to the link.
            let judged_at = self.transport.now();
            self.let_samples_flow(MOMENT, reporter).await?;
            let pause = STEP.max(3 * (self.transport.now() - judged_at));
            self.let_samples_flow(pause, reporter).await?;
            let new_count = guide.collection.lock().count();
            if std::mem::replace(&mut count, new_count) < new_count {
                grew_at = self.transport.now();
            } else if self.transport.now() > grew_at + PATIENCE {
                return Err(Error::new(
                    ErrorKind::Timeout,
                    format!(
                        "no `{}` came from the sensor; check the link, and that it has this instrument",
                        guide.procedure.instruments()[0]
                    ),
                ));
            }
        }
        guide.collection.lock().stop();
        Ok(())
    }

    /// Waits for `time`, and meanwhile polls a sensor that does not stream.
    async fn let_samples_flow(&mut self, time: Duration, reporter: &Reporter) -> Result<()> {
        let end = self.transport.now() + time;
        while self.transport.now() < end {
            let period = self.poll_period();
            let until = period.map_or(end, |_| self.next_poll.min(end));
            let pause = until.saturating_sub(self.transport.now());
            self.transport
                .wait_until(pause, |_| reporter.is_cancelled())
                .await?;
            reporter.check("nothing was applied")?;
            if let Some(period) = period.filter(|_| self.transport.now() >= self.next_poll) {
                self.poll_on_schedule(period).await?;
            }
        }
        Ok(())
    }
}
