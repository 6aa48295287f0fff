//! Uploading firmware or a bootloader to generation 1.
//!
//! Pages carry no number, so a page sent twice shifts the rest of the image and ruins the sensor.
//! No page is ever resent: after any doubt the upload starts again from nothing.

use std::time::Duration;

use super::Reporter;
use super::actions::FLASH_WAIT;
use super::channel::{Answer, Channel};
use super::configuring::Rewrite;
use super::dialect::Dialect;
use super::session::Session;
use super::transport::{Reply, TransportState};
use crate::protocol::image::{Image, Target};
use crate::protocol::{Gen1, common, gen1};
use crate::settings::{self, Value};
use crate::{Error, ErrorKind, Result};

const ATTEMPTS: usize = 3;
const PAGE_WAIT: Duration = Duration::from_secs(3);
/// A USB unit stays silent after its restart, so this is waited out unless data is heard.
const INSTALL_WAIT: Duration = Duration::from_secs(15);
/// New firmware starts at least this long after the last page: a second's delay, and then an erase.
const SHORTEST_INSTALL: Duration = Duration::from_millis(1500);
/// The part of the progress that sending takes.
const SENDING: f64 = 0.8;

const MAY_BE_INSTALLING: &str = "the last page had been sent, so the sensor may be installing the new \
    firmware. Keep it powered for a minute. If it installs, it loses its settings and its calibration";

impl Session {
    pub(crate) fn check_uploadable(&self) -> Result<()> {
        self.generation_1()?;
        if self.facts.on_can {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "no upload over CAN: the sensor may restart at another bit rate, out of reach and without its calibration. Connect it by USB",
            ));
        }
        Ok(())
    }

    fn generation_1(&self) -> Result<&Channel<Gen1>> {
        match &self.dialect {
            Dialect::One(channel, _) => Ok(channel),
            _ => Err(self
                .facts
                .lacks("known procedure for uploads; use the vendor's program")),
        }
    }

    pub(crate) async fn upload(
        &mut self,
        image: &Image,
        calibration: &[(String, Value)],
        reporter: &Reporter,
    ) -> Result<()> {
        self.check_uploadable()?;
        let untouched = |error: Error| {
            Error::new(
                error.kind(),
                format!("{error}; the sensor keeps its old firmware"),
            )
        };
        self.suspend().await.map_err(untouched)?;
        if image.target() == Target::Firmware {
            for id in gen1::FACTORY_IDS {
                if let Err(error) = self.check_move(id).await {
                    return self.configure().await.and(Err(error)).map_err(untouched);
                }
            }
        }
        let outcome = match (self.send_image(image, reporter).await, image.target()) {
            (Ok(last_page_at), Target::Firmware) => {
                self.memory.expect_reset(&gen1::FACTORY_IDS);
                self.memory.quiet_until = last_page_at + INSTALL_WAIT;
                let followed = self
                    .follow_installation(last_page_at, calibration, reporter)
                    .await;
                followed.unwrap_or_else(|error| {
                    Err(Error::new(
                        error.kind(),
                        format!("{error}; {MAY_BE_INSTALLING}"),
                    ))
                })
            }
            (Ok(_), Target::Bootloader) => self.configure().await,
            (Err(error), target) => Err(self.give_up(&error, target).await),
        };
        self.transport.shield(false);
        outcome
    }

    /// Goes back to streaming if the link allows, and says what `error` has left behind.
    async fn give_up(&mut self, error: &Error, target: Target) -> Error {
        self.transport.shield(true);
        let abandoned = self.abandon_upload().await;
        self.transport.shield(false);
        let resumed = match abandoned {
            Ok(()) => self.configure().await,
            failure => failure,
        };
        if let Err(error) = resumed {
            log::debug!("no data after the failed upload: {error}");
        }
        let aftermath = match target {
            Target::Firmware => "the sensor keeps its old firmware",
            Target::Bootloader => {
                "the firmware still runs, but upload the bootloader again before any new firmware"
            }
        };
        Error::new(error.kind(), format!("{error}; {aftermath}"))
    }

    /// Command mode also makes the sensor forget a half-finished upload.
    async fn abandon_upload(&self) -> Result<()> {
        let flushing = self.modes.flush_receiver();
        self.transport.wait_until(flushing, |_| false).await?;
        self.modes.stop_stream().await
    }

    /// Gives the time at which the last page was sent.
    async fn send_image(&self, image: &Image, reporter: &Reporter) -> Result<Duration> {
        let mut outcome = self.send_pages(image, reporter).await;
        for _ in 1..ATTEMPTS {
            match &outcome {
                Err(error) if matches!(error.kind(), ErrorKind::Timeout | ErrorKind::Refused) => {
                    log::warn!("starting the upload again: {error}");
                }
                _ => break,
            }
            self.transport.shield(false);
            self.abandon_upload().await?;
            outcome = self.send_pages(image, reporter).await;
        }
        outcome
    }

    async fn send_pages(&self, image: &Image, reporter: &Reporter) -> Result<Duration> {
        let channel = self.generation_1()?;
        let command = if image.target() == Target::Firmware {
            gen1::UPLOAD_FIRMWARE
        } else {
            gen1::UPLOAD_BOOTLOADER
        };
        let count = image.pages().len();
        // Behind this reply no stray ACK is left that could pass for a page's.
        channel.read(common::IDENTITY).await?;
        reporter.report("erasing", 0.0);
        channel
            .order_once(&command.request(&(count as u32).to_le_bytes()), FLASH_WAIT)
            .await?
            .into_result("make room for the image")?;
        let mut sent_at = self.transport.now();
        for (index, page) in image.pages().iter().enumerate() {
            reporter.check("the upload was abandoned")?;
            reporter.report("uploading", SENDING * index as f64 / count as f64);
            // From the last page on, stopping would leave the sensor without its calibration.
            let is_last = index + 1 == count;
            self.transport.shield(is_last);
            sent_at = self.transport.now();
            match channel.order_once(&command.request(page), PAGE_WAIT).await {
                // The page, its ACK or the link was lost, so the sensor may be installing.
                Ok(Answer::Silence) | Err(_) if is_last && image.target() == Target::Firmware => {}
                answer => answer?.into_result(&format!("write page {} of {count}", index + 1))?,
            }
        }
        Ok(sent_at)
    }

    /// Keeps quiet while the bootloader works, puts the calibration back, and starts the data.
    /// The inner error says that nothing was installed; after the outer one, that is not known.
    async fn follow_installation(
        &mut self,
        last_page_at: Duration,
        calibration: &[(String, Value)],
        reporter: &Reporter,
    ) -> Result<Result<()>> {
        reporter.report("installing", SENDING);
        let packets = self.transport.heard().packets;
        // A sensor without a bootloader says so one second after the last page.
        let is_refused = |state: &TransportState| state.replies.iter().any(Reply::is_refusal);
        self.transport
            .wait_until(INSTALL_WAIT, |state| {
                is_refused(state) || state.heard.packets > packets
            })
            .await?;
        self.memory.quiet_until = Duration::ZERO;
        if is_refused(&self.transport.state()) {
            self.configure().await?;
            return Ok(Err(Error::new(
                ErrorKind::Refused,
                "the sensor has no bootloader and keeps its old firmware; upload a bootloader first",
            )));
        }

        reporter.report("reconnecting", 0.9);
        let old_firmware = self.facts.info.firmware.clone();
        // The calibration is at stake, so a slow installation gets a second search.
        if self.find_after_reset(&gen1::FACTORY_IDS).await.is_err() {
            self.find_after_reset(&gen1::FACTORY_IDS).await?;
        }
        reporter.report("restoring", 0.95);
        let was_erased = self.put_back(calibration).await?;
        self.take_stock().await?;
        self.configure().await?;

        // No ACK proves an installation, and the NACK that denies it can be lost.
        let is_installed = was_erased
            || self.facts.info.firmware != old_firmware
            || self
                .has_booted_since(last_page_at + SHORTEST_INSTALL)
                .await?;
        if !is_installed {
            return Ok(Err(Error::new(
                ErrorKind::Timeout,
                "the sensor did not restart and keeps its old firmware; upload it again",
            )));
        }
        self.transport.note_offset(None);
        Ok(Ok(()))
    }

    async fn has_booted_since(&mut self, time: Duration) -> Result<bool> {
        let uptime = self.poll().await?.time;
        Ok(uptime < self.transport.now().saturating_sub(time).as_secs_f64())
    }

    /// Writes and saves what differs from `calibration`, and says whether anything did. Needs command mode.
    async fn put_back(&mut self, calibration: &[(String, Value)]) -> Result<bool> {
        self.dialect.read_facts(&mut self.facts).await?;
        // Older firmware may lack a part of the calibration; the backup keeps it.
        let is_supported = |name: &str| {
            settings::find(name)
                .and_then(|row| row.domain(&self.facts))
                .is_ok()
        };
        let calibration: Vec<_> = calibration
            .iter()
            .filter(|(name, _)| is_supported(name))
            .cloned()
            .collect();
        let mut rewritten = Vec::new();
        self.write_all(
            &settings::plan(&self.facts, &calibration)?,
            Rewrite::IfDifferent,
            &mut rewritten,
        )
        .await?;
        if !rewritten.is_empty() {
            self.write_flash().await?;
        }
        Ok(!rewritten.is_empty())
    }
}
