//! The log that an LPMS-B2 keeps in its own flash.

use std::path::Path;

use super::{Operation, Sensor};
use crate::formats::recording::destination::{Destination, Purpose};
use crate::formats::recording::save_described;
use crate::protocol::flash_log::OUTPUTS;
use crate::{Decoded, Error, ErrorKind, Info, LogStatus, Result};

/// Each of these pauses the stream. Any other sensor gives [`ErrorKind::Unsupported`], and is sent
/// nothing that could change it.
impl Sensor {
    /// Asks for the size and the state of the log.
    pub fn log_status(&self) -> Result<LogStatus> {
        self.ask(async |session| session.log_status().await)
    }

    /// Starts or stops adding samples to the log.
    pub fn set_logging(&self, on: bool) -> Result<()> {
        self.ask(async move |session| session.set_logging(on).await)
    }

    /// Starts copying the log into a file of any format that [`convert`](crate::convert) writes. The log
    /// stays on the sensor, and the file is written only once all of it has come.
    pub fn download_log(&self, target: impl AsRef<Path>, overwrite: bool) -> Result<Operation> {
        self.check_live()?;
        let to = Destination::parse(target.as_ref(), Purpose::Convert)?;
        to.check(overwrite)?;
        to.check_folder()?;
        // Whether the sensor applies its calibration to what it logs is not known.
        let info = Info {
            calibrated: false,
            rate: 0.0,
            outputs: OUTPUTS,
            bits: 32,
            ..self.info()
        };
        let keep = move |frames: &[u8]| {
            let Decoded {
                mut samples,
                bad_frames,
            } = crate::decode(frames, 2, OUTPUTS, "bits=32")?;
            if bad_frames > 0 {
                log::warn!("{bad_frames} records of the log make no sense, and are left out");
            }
            samples
                .iter_mut()
                .for_each(|sample| info.frames.apply(sample));
            save_described(info, samples, &to, overwrite)
        };
        let if_cut_off =
            "the link ended during the download; the log is still on the sensor".to_owned();
        Operation::start(
            &self.hub,
            "a download",
            if_cut_off,
            async |session, reporter| session.download_log(reporter, keep).await,
        )
    }

    /// Stops the log and **erases it**. It is refused unless `confirm` is true.
    pub fn erase_log(&self, confirm: bool) -> Result<()> {
        self.check_live()?;
        if !confirm {
            return Err(Error::new(
                ErrorKind::NotConfirmed,
                "erasing destroys the log, so it must be confirmed",
            ));
        }
        self.ask(async |session| session.erase_log().await)
    }
}
