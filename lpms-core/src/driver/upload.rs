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
use crate::firmware::{Image, Target};
use crate::protocol::{Gen1, common, gen1};
use crate::settings::{self, Value};
use crate::{Error, ErrorKind, Result};

const ATTEMPTS: usize = 3;
const PAGE_WAIT: Duration = Duration::from_secs(3);
/// A sensor without a bootloader says so one second after the last page.
const VERDICT_WAIT: Duration = Duration::from_secs(2);
/// A USB unit stays silent after its restart, so this is waited out unless something is heard.
const INSTALL_WAIT: Duration = Duration::from_secs(13);
/// The part of the progress that sending takes.
const SENDING: f64 = 0.8;

/// How sending all pages ended.
enum Sent {
    Acknowledged,
    /// The last page or its ACK was lost, so the sensor may be installing.
    Unconfirmed,
}

impl Session {
    pub(crate) fn check_uploadable(&self) -> Result<()> {
        self.generation_1().map(drop)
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
        self.suspend().await?;
        let outcome = match (self.send_image(image, reporter).await, image.target()) {
            (Ok(sent), Target::Firmware) => {
                self.await_installation(sent, calibration, reporter).await
            }
            (Ok(_), Target::Bootloader) => Ok(()),
            (Err(error), target) => {
                let aftermath = match target {
                    Target::Firmware => "the sensor keeps its old firmware",
                    Target::Bootloader => {
                        "the firmware still runs, but upload the bootloader again before any new firmware"
                    }
                };
                self.line.shield(true);
                self.abandon_upload().await?;
                Err(Error::new(error.kind(), format!("{error}; {aftermath}")))
            }
        };
        let resumed = self.configure().await;
        self.line.shield(false);
        outcome.and(resumed)
    }

    /// Command mode also makes the sensor forget a half-finished upload.
    async fn abandon_upload(&self) -> Result<()> {
        let flushing = self.modes.flush_receiver();
        self.line.wait_until(flushing, |_| false).await?;
        self.modes.stop_stream().await
    }

    async fn send_image(&self, image: &Image, reporter: &Reporter) -> Result<Sent> {
        let mut outcome = self.send_pages(image, reporter).await;
        for _ in 1..ATTEMPTS {
            match &outcome {
                Err(error) if matches!(error.kind(), ErrorKind::Timeout | ErrorKind::Refused) => {
                    log::warn!("starting the upload again: {error}");
                }
                _ => break,
            }
            self.line.shield(false);
            self.abandon_upload().await?;
            outcome = self.send_pages(image, reporter).await;
        }
        outcome
    }

    async fn send_pages(&self, image: &Image, reporter: &Reporter) -> Result<Sent> {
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
        for (index, page) in image.pages().iter().enumerate() {
            reporter.check("the upload was abandoned")?;
            reporter.report("uploading", SENDING * index as f64 / count as f64);
            // From the last page on, stopping would leave the sensor without its calibration.
            let is_last = index + 1 == count;
            self.line.shield(is_last);
            match channel
                .order_once(&command.request(page), PAGE_WAIT)
                .await?
            {
                Answer::Silence if is_last && image.target() == Target::Firmware => {
                    return Ok(Sent::Unconfirmed);
                }
                answer => answer.into_result(&format!("write page {} of {count}", index + 1))?,
            }
        }
        Ok(Sent::Acknowledged)
    }

    /// Keeps quiet while the bootloader works, then puts the calibration back. Ends in command mode.
    async fn await_installation(
        &mut self,
        sent: Sent,
        calibration: &[(String, Value)],
        reporter: &Reporter,
    ) -> Result<()> {
        reporter.report("installing", SENDING);
        if self
            .line
            .wait_until(VERDICT_WAIT, |wire| {
                wire.replies.iter().any(|reply| reply.is_refusal())
            })
            .await?
        {
            return Err(Error::new(
                ErrorKind::Refused,
                "the sensor has no bootloader and keeps its old firmware; upload a bootloader first",
            ));
        }
        let heard = self.line.heard().bytes;
        self.line
            .wait_until(INSTALL_WAIT, |wire| wire.heard.bytes > heard)
            .await?;

        reporter.report("reconnecting", 0.9);
        let old_firmware = self.facts.info.firmware.clone();
        self.find_after_reset().await?;
        self.dialect.read_facts(&mut self.facts).await?;

        reporter.report("restoring", 0.95);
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
        match sent {
            Sent::Unconfirmed
                if rewritten.is_empty() && self.facts.info.firmware == old_firmware =>
            {
                Err(Error::new(
                    ErrorKind::Timeout,
                    "the last page was not acknowledged, and the sensor shows no sign of new firmware; upload it again",
                ))
            }
            _ => Ok(()),
        }
    }
}
