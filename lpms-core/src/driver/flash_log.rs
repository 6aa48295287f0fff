//! Starting, stopping, reading and erasing the log in an LPMS-B2's flash.

use super::Reporter;
use super::actions::{ACTION_WAIT, FLASH_WAIT};
use super::channel::Channel;
use super::dialect::Dialect;
use super::session::Session;
use crate::protocol::Gen2;
use crate::protocol::flash_log::{self, FlashLog, RECORD_BYTES, RECORDS_AT_ONCE};
use crate::{Error, ErrorKind, Result};

/// What the log in a sensor's flash holds, and what it is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct LogStatus {
    /// How many it holds.
    pub samples: u32,
    /// `logging`, `stopped`, `full`, `faulty`, or `unknown` if the sensor does not say.
    pub state: &'static str,
}

fn count(log: FlashLog) -> Result<u32> {
    if !log.bytes.is_multiple_of(RECORD_BYTES as u32) {
        let message = format!(
            "the log has {} bytes, so its records are not of the one known form",
            log.bytes
        );
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(log.bytes / RECORD_BYTES as u32)
}

impl Session {
    /// Does `work` during a pause of the stream, if the sensor proves to have the log.
    async fn with_log<T>(
        &mut self,
        work: impl AsyncFnOnce(&Channel<Gen2>, FlashLog) -> Result<T>,
    ) -> Result<T> {
        if !self.facts.info.is_b2() {
            return Err(self.facts.lacks("log in its flash"));
        }
        self.in_command_mode(async |session| {
            if let Dialect::Two(channel, _) = &session.dialect
                && let Some(log) = channel.read_optional(flash_log::SIZE).await?
            {
                return work(channel, log).await;
            }
            Err(session
                .facts
                .lacks("log with commands that are known to be safe"))
        })
        .await
    }

    pub(crate) async fn log_status(&mut self) -> Result<LogStatus> {
        self.with_log(async |channel, log| {
            let idle = channel.read_optional(flash_log::IDLE).await?;
            let state = match (channel.read_optional(flash_log::CONDITION).await?, idle) {
                (Some(1 | 2), _) => "full",
                (Some(3), _) => "faulty",
                (_, Some(0)) => "logging",
                (_, Some(_)) => "stopped",
                (_, None) => "unknown",
            };
            Ok(LogStatus {
                samples: count(log)?,
                state,
            })
        })
        .await
    }

    pub(crate) async fn set_logging(&mut self, on: bool) -> Result<()> {
        self.with_log(async |channel, log| {
            channel
                .order(&log.switch(on), ACTION_WAIT, "switch its log")
                .await
        })
        .await
    }

    pub(crate) async fn erase_log(&mut self) -> Result<()> {
        self.with_log(async |channel, log| {
            channel
                .order(&log.switch(false), ACTION_WAIT, "stop its log")
                .await?;
            channel
                .order(&log.clear(), FLASH_WAIT, "erase its log")
                .await?;
            match channel.read(flash_log::SIZE).await?.bytes {
                0 => Ok(()),
                bytes => Err(Error::new(
                    ErrorKind::Refused,
                    format!("the log still has {bytes} bytes"),
                )),
            }
        })
        .await
    }

    /// Hands `keep` the whole log as a capture of data frames with [`flash_log::OUTPUTS`], before the stream
    /// resumes.
    pub(crate) async fn download_log(
        &mut self,
        reporter: &Reporter,
        keep: impl FnOnce(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let id = self.facts.info.sensor_id as u16;
        self.with_log(async |channel, log| {
            let (count, mut frames) = (count(log)?, Vec::new());
            if count == 0 {
                return Err(Error::new(ErrorKind::NotFound, "the sensor's log is empty"));
            }
            for first in (0..count).step_by(RECORDS_AT_ONCE as usize) {
                reporter.check("no file was written, and the log is still on the sensor")?;
                reporter.report("downloading", f64::from(first) / f64::from(count));
                let wanted = RECORDS_AT_ONCE.min(count - first);
                let request = log.records(first, first + wanted - 1);
                let reply = channel
                    .fetch(&request, wanted as usize * RECORD_BYTES, "log")
                    .await?;
                crate::memory::reserve(&mut frames, 2 * reply.len())?;
                frames.extend(
                    reply
                        .as_chunks()
                        .0
                        .iter()
                        .flat_map(|record| flash_log::to_frame(*record, id)),
                );
            }
            keep(&frames)
        })
        .await
    }
}
