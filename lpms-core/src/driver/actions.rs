//! Commands that make the sensor do something, and cannot be read back.

use std::time::Duration;

use nalgebra::Vector3;

use super::Reporter;
use super::dialect::{Dialect, on_legacy_or_3};
use super::session::Session;
use super::transport::TransportState;
use crate::protocol::{Action, Gen2, Legacy, Setter, Version, common, gen2, gen3, legacy};
use crate::{Error, ErrorKind, Offset, Result, Sample, Status};

/// An erase of the flash stops the firmware for up to 2 s.
pub(super) const FLASH_WAIT: Duration = Duration::from_secs(5);
pub(super) const ACTION_WAIT: Duration = Duration::from_millis(500);
const STATUS_INTERVAL: Duration = Duration::from_millis(500);

impl Session {
    pub(crate) async fn save(&mut self) -> Result<()> {
        self.in_command_mode(async |session| session.write_flash().await)
            .await?;
        self.transport.state().receiver.note_save();
        Ok(())
    }

    /// Needs command mode.
    pub(super) async fn write_flash(&self) -> Result<()> {
        on_legacy_or_3!(&self.dialect, |channel| {
            legacy => channel.order(&legacy::SAVE.request(), FLASH_WAIT, "save its settings").await,
            gen3 => channel.order(&gen3::SAVE.request(), FLASH_WAIT, "save its settings").await,
        })?;
        if matches!(self.dialect, Dialect::One(..)) {
            self.transport.state().receiver.note_clock_stop();
        }
        // Generation 1 raises this flag only for a failure at its first boot.
        if matches!(self.dialect, Dialect::Two(..))
            && self
                .dialect
                .try_status()
                .await?
                .is_some_and(|status| status.contains(Status::FLASH_FAILED))
        {
            return Err(Error::new(
                ErrorKind::Refused,
                "the sensor reports that writing its flash failed",
            ));
        }
        Ok(())
    }

    pub(crate) async fn factory_reset(&mut self) -> Result<()> {
        self.suspend().await?;
        let id = self.factory_id();
        if let Err(error) = self.check_move(id).await {
            return self.configure().await.and(Err(error));
        }
        self.memory.expect_reset(&[id]);
        let mut outcome = self.order_factory_reset().await;
        // If its ACK was lost, the sensor may have moved out of earshot. A second reset does no more harm.
        if outcome
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Timeout)
        {
            self.find_after_reset(&[id]).await?;
            outcome = self.order_factory_reset().await;
        }
        if outcome.is_ok() {
            self.find_after_reset(&[id]).await?;
            self.transport.note_offset(None);
            self.take_stock().await?;
        }
        outcome.and(self.configure().await)
    }

    async fn order_factory_reset(&self) -> Result<()> {
        // The ACK comes from the default id, and perhaps at the default baud rate.
        self.hearing_factory_id(async || on_legacy_or_3!(&self.dialect, |channel| {
            legacy => channel.order(&legacy::FACTORY_RESET.request(), FLASH_WAIT, "reset itself").await,
            gen3 => channel.order(&gen3::FACTORY_RESET.request(), FLASH_WAIT, "reset itself").await,
        })).await
    }

    /// `None` clears it.
    pub(crate) async fn set_offset(&mut self, offset: Option<Offset>) -> Result<()> {
        if self.facts.version < Version::new(1, 3, 0) && offset != Some(Offset::Alignment) {
            return Err(self
                .facts
                .lacks("offset other than alignment, and no way to clear it but a reboot"));
        }
        let mode = offset.map(|offset| (offset as u32).to_le_bytes());
        self.in_command_mode(async |session| {
            on_legacy_or_3!(&session.dialect, |channel| {
                legacy => {
                    let request = mode.map_or(legacy::CLEAR_OFFSET.request(), |mode| legacy::SET_OFFSET.request(&mode));
                    channel.order(&request, ACTION_WAIT, "change its offset").await
                },
                gen3 => {
                    let request = mode.map_or(gen3::CLEAR_OFFSET.request(), |mode| gen3::SET_OFFSET.request(&mode));
                    channel.order(&request, ACTION_WAIT, "change its offset").await
                },
            })?;
            session.transport.note_offset(offset);
            Ok(())
        })
        .await
    }

    pub(crate) async fn reset_time(&mut self) -> Result<()> {
        // Without a pause first: it loses no sample, and several sensors are reset closer together.
        if self.streams() && !matches!(self.dialect, Dialect::Three(..)) {
            let sent_at = self.send_time_reset();
            if self.sees_time_since(sent_at).await? {
                return Ok(());
            }
        }
        for _ in 0..2 {
            let sent_at = self.in_command_mode(async |session| {
                let sent_at = session.send_time_reset();
                session.modes.read(common::IDENTITY).await.map(|_| sent_at)
            });
            let sent_at = sent_at.await?;
            if self.sees_time_since(sent_at).await? {
                return Ok(());
            }
        }
        Err(self
            .facts
            .lacks("way to reset its clock: it ignored the command"))
    }

    /// Sets the clock to zero at `moment`, by generation 2's own procedure where it works.
    pub(crate) async fn sync_time(&mut self, moment: Duration) -> Result<()> {
        let synchronised = match &self.dialect {
            Dialect::Two(channel, _) => Some(channel),
            _ => None,
        };
        let send = |action: Action<Gen2>| {
            synchronised.inspect(|channel| {
                self.transport
                    .state()
                    .receiver
                    .expect_restart(moment + FLASH_WAIT);
                channel.send(&action.request());
            })
        };
        send(gen2::START_SYNC);
        let waited = self
            .transport
            .wait_until(moment.saturating_sub(self.transport.now()), |_| false)
            .await;
        let has_tried = send(gen2::STOP_SYNC).is_some();
        waited?;
        if has_tried && self.sees_time_since(moment).await? {
            return Ok(());
        }
        self.reset_time().await
    }

    /// Zero is the only value that means the same to every firmware.
    fn send_time_reset(&self) -> Duration {
        let now = self.transport.now();
        self.transport
            .state()
            .receiver
            .expect_restart(now + FLASH_WAIT);
        on_legacy_or_3!(&self.dialect, |channel| {
            legacy => channel.send(&legacy::SET_TIMESTAMP.request(&[0; 4])),
            gen3 => channel.send(&gen3::SET_TIMESTAMP.request(&[0; 4])),
        });
        now
    }

    /// Whether the sensor's clock turns out to have started at `origin`. Packets under way still show the old one.
    async fn sees_time_since(&mut self, origin: Duration) -> Result<bool> {
        /// Seconds, for a clock that runs fast or rounds up.
        const SLACK: f64 = 0.02;

        let deadline = self.transport.now() + ACTION_WAIT;
        loop {
            let sample = self.poll().await?;
            if sample.time <= 1.5 * (self.transport.now() - origin).as_secs_f64() + SLACK {
                return Ok(true);
            }
            if !self.streams() || self.transport.now() > deadline {
                return Ok(false);
            }
        }
    }

    pub(crate) async fn arm_trigger(&mut self, armed: bool) -> Result<()> {
        // Early builds of 1.3.0 set the baud rate under this number.
        if self.facts.version < Version::new(1, 3, 1) {
            return Err(self
                .facts
                .lacks("hardware trigger that can be armed safely"));
        }
        self.order_legacy(legacy::DISARM_TRIGGER, !armed, "hardware trigger")
            .await?;
        self.transport.state().receiver.expect_trigger(armed);
        Ok(())
    }

    pub(crate) async fn self_test(&mut self, on: bool) -> Result<()> {
        if matches!(self.dialect, Dialect::Two(..)) {
            log::warn!(
                "the self-test's values are not documented for generation 2; using those of generation 1"
            );
        }
        // Packets may come before the order's outcome is known.
        self.transport.state().receiver.note_self_test(true);
        let outcome = self.order_legacy(legacy::SELF_TEST, on, "self-test").await;
        self.transport
            .state()
            .receiver
            .note_self_test(on && outcome.is_ok());
        outcome
    }

    async fn order_legacy(
        &mut self,
        setter: Setter<Legacy>,
        value: bool,
        subject: &str,
    ) -> Result<()> {
        if matches!(self.dialect, Dialect::Three(..)) {
            return Err(self.facts.lacks(subject));
        }
        let (payload, purpose) = (
            u32::from(value).to_le_bytes(),
            format!("switch its {subject}"),
        );
        self.in_command_mode(async |session| {
            on_legacy_or_3!(&session.dialect, |channel| {
                legacy => channel.order(&setter.request(&payload), ACTION_WAIT, &purpose).await,
                gen3 => Ok(()),
            })
        })
        .await
    }

    pub(crate) async fn calibrate_gyro_bias(&mut self, reporter: &Reporter) -> Result<()> {
        self.in_command_mode(async |session| {
            on_legacy_or_3!(&session.dialect, |channel| {
                legacy => channel.order(&legacy::CALIBRATE_GYRO.request(), ACTION_WAIT, "calibrate its gyro").await,
                gen3 => channel.order(&gen3::CALIBRATE_GYRO.request(), ACTION_WAIT, "calibrate its gyro").await,
            })
        })
        .await?;
        let expected = Duration::from_secs(if matches!(self.dialect, Dialect::One(..)) {
            30
        } else {
            6
        });
        let started = self.transport.now();
        let (mut stillness, mut moved, mut seen_running) = (Stillness::default(), false, false);
        loop {
            self.watch(&mut stillness, reporter).await?;
            reporter.check("the sensor finishes the calibration by itself, so keep it still")?;
            let elapsed = self.transport.now() - started;
            reporter.report("keep still", elapsed.div_duration_f64(expected).min(0.99));
            // Nothing announces the end, and generation 3 has no flag for it.
            let status = match &self.dialect {
                Dialect::Three(..) => None,
                _ if elapsed < expected => self.dialect.try_status().await?,
                _ => Some(self.status().await?),
            };
            let running = status.map(|status| status.contains(Status::GYR_CALIBRATING));
            seen_running |= running == Some(true);
            if running != Some(true) && (elapsed >= expected || (seen_running && running.is_some()))
            {
                break;
            }
            if elapsed > 3 * expected {
                return Err(Error::new(
                    ErrorKind::Timeout,
                    "the sensor does not finish its gyro calibration; reboot it",
                ));
            }
            // The last stretch does not count, since the new bias itself moves the readings.
            moved = stillness.broken;
        }
        match moved {
            true => Err(Error::new(
                ErrorKind::BadMeasurement,
                "the sensor moved, so its gyro bias is now wrong; lay it down and calibrate again",
            )),
            false => Ok(()),
        }
    }

    async fn watch(&mut self, stillness: &mut Stillness, reporter: &Reporter) -> Result<()> {
        if !self.streams() {
            stillness.observe(&self.poll().await?);
        }
        let observe = |state: &mut TransportState| {
            state
                .receiver
                .take_newest()
                .inspect(|sample| stillness.observe(sample));
            reporter.is_cancelled().then_some(())
        };
        self.transport
            .wait(STATUS_INTERVAL, observe)
            .await
            .map(drop)
    }
}

/// Notices movement by a change since the first sample, as an uncalibrated gyro can read anything at rest.
#[derive(Default)]
struct Stillness {
    first: Option<Sample>,
    broken: bool,
}

impl Stillness {
    fn observe(&mut self, sample: &Sample) {
        /// rad/s, m/s² and µT, far above the noise. Only the field shows a steady turn about the vertical.
        const LIMITS: (f32, f32, f32) = (0.1, 0.7, 8.0);

        let first = self.first.get_or_insert(*sample);
        let change =
            |now: [f32; 3], then: [f32; 3]| (Vector3::from(now) - Vector3::from(then)).norm();
        self.broken |= change(sample.gyr, first.gyr) > LIMITS.0
            || change(sample.acc, first.acc) > LIMITS.1
            || change(sample.mag, first.mag) > LIMITS.2;
    }
}
