//! Settings and actions of a live sensor.

use super::{Operation, Sensor, safekeeping};
use crate::settings::{Effect, Setting, Value};
use crate::{EventKind, Offset, Result, State};

/// Most commands stop the stream for some milliseconds, which shows in the next sample's `lost`.
/// A change lasts until the power is cut, unless it is [saved](Self::save).
impl Sensor {
    /// The settings that this sensor has, with their units and allowed values. Sends nothing.
    pub fn settings(&self) -> Result<Vec<Setting>> {
        self.ask(async |session| Ok(session.settings()))
    }

    /// Reads one setting from the sensor.
    pub fn get(&self, name: &str) -> Result<Value> {
        Ok(self.get_many([name])?.remove(0))
    }

    /// Reads several settings in one pause.
    pub fn get_many<N: Into<String>>(
        &self,
        names: impl IntoIterator<Item = N>,
    ) -> Result<Vec<Value>> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        self.ask(async move |session| session.get(&names).await)
    }

    /// Reads, in one pause, every setting, calibration and fact that the sensor answers for.
    pub fn get_all(&self) -> Result<Vec<(&'static str, Value)>> {
        self.ask(async |session| session.get_all().await)
    }

    /// Like [`get_all`](Self::get_all), but gives the values that were last read, as while
    /// connecting, and so costs no sample. It reads only if some were never asked for.
    #[doc(hidden)]
    pub fn last_known(&self) -> Result<Vec<(&'static str, Value)>> {
        self.ask(async |session| match session.last_known() {
            (values, true) => Ok(values),
            _ => session.get_all().await,
        })
    }

    /// Changes one setting, and reads it back to confirm. Gives when the change takes effect.
    ///
    /// An unknown name, a value that is not allowed, and a stream that would not fit the link are
    /// refused before anything is sent. Samples already queued keep their old form.
    pub fn set(&self, name: &str, value: impl Into<Value>) -> Result<Effect> {
        self.set_many([(name, value.into())])
    }

    /// Changes several settings in one pause, and gives the latest of their effects. They are checked
    /// together, so their order does not matter. If the sensor refuses one, the others are undone.
    pub fn set_many<N: Into<String>>(
        &self,
        changes: impl IntoIterator<Item = (N, Value)>,
    ) -> Result<Effect> {
        let changes: Vec<_> = changes
            .into_iter()
            .map(|(name, value)| (name.into(), value))
            .collect();
        self.check_live()?;
        safekeeping::before(&self.hub, &changes)?;
        self.ask(async move |session| session.set(&changes).await)
    }

    /// Writes the sensor's settings, offsets and calibration to its flash. Takes up to a few seconds.
    pub fn save(&self) -> Result<()> {
        self.ask(async |session| session.save().await)
    }

    /// Makes the present orientation the zero of `quat` and `euler`, in place of any earlier offset.
    /// The other outputs stay in the sensor's frame.
    pub fn set_offset(&self, offset: Offset) -> Result<()> {
        self.change_offset(Some(offset))
    }

    /// Removes the orientation offset. Generation 1 brings a saved heading offset back at its next boot.
    pub fn clear_offset(&self) -> Result<()> {
        self.change_offset(None)
    }

    /// Makes the present heading the zero of yaw, from the next sample on and until the sensor is
    /// closed. Unlike an offset this is done on the host, so it costs no sample and suits every address.
    pub fn recentre(&self) -> Result<()> {
        self.hub.connected()?;
        self.check_alive()?;
        self.hub.transform(|transforms| transforms.recentre());
        self.hub
            .announce(EventKind::SettingsChanged, "recentred".into());
        Ok(())
    }

    fn change_offset(&self, offset: Option<Offset>) -> Result<()> {
        self.hub.process.check()?;
        let frames = self.info().frames;
        if offset.is_some() && frames != crate::Frames::default() {
            return Err(crate::Error::new(
                crate::ErrorKind::Unsupported,
                format!(
                    "an offset would zero the sensor's own angles, and not those under `{frames}`; recentre, or change `mount` or `declination` instead"
                ),
            ));
        }
        if let Some(fusion) = &mut self.hub.transforms.lock().fusion {
            fusion.set_offset(offset);
            self.hub.set_offset(offset);
            return Ok(());
        }
        // Recordings take the offset's angles from the latest sample.
        if self.state() == State::Paused {
            self.poll()?;
        }
        self.ask(async move |session| session.set_offset(offset).await)
    }

    /// Sets the sensor's clock, and so `time`, to zero.
    pub fn reset_time(&self) -> Result<()> {
        self.ask(async |session| session.reset_time().await)
    }

    /// Arms or disarms the hardware trigger: the next low level on the sync pin sets `time` to zero.
    /// Generations 1 and 2 only.
    pub fn arm_trigger(&self, armed: bool) -> Result<()> {
        self.ask(async move |session| session.arm_trigger(armed).await)
    }

    /// Switches the self-test on or off. Generations 1 and 2 only.
    ///
    /// It gives no verdict: from firmware 1.3.0 it freezes the readings and `time`, and clears the
    /// gyro bias until that is calibrated again or the sensor reboots.
    pub fn self_test(&self, on: bool) -> Result<()> {
        self.ask(async move |session| session.self_test(on).await)
    }

    /// Starts the sensor's own measurement of its gyro bias: 30 s on generation 1, 6 s on the others.
    ///
    /// The stream goes on. The sensor must lie still; if its samples show that it did not, the
    /// operation ends with [`ErrorKind::BadMeasurement`](crate::ErrorKind::BadMeasurement).
    pub fn calibrate_gyro_bias(&self) -> Result<Operation> {
        self.check_live()?;
        let if_cut_off = "the link ended during the gyro calibration; repeat it".to_owned();
        Operation::start(
            &self.hub,
            "a gyro calibration",
            if_cut_off,
            async |session, reporter| session.calibrate_gyro_bias(reporter).await,
        )
    }
}
