//! Things that happen to a sensor between its samples.

/// What happened. Numbers and names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum EventKind {
    /// The first samples have come.
    Connected = 0,
    /// The link closed or fell silent, and the library is looking for the sensor.
    Disconnected = 1,
    /// The same sensor is back, with the caller's settings.
    Reconnected = 2,
    /// Another sensor answered in its place, and was left alone.
    DifferentSensor = 3,
    /// Its clock restarted unasked, as after a reboot; the caller's settings are applied again.
    Rebooted = 4,
    /// Its clock was set to zero, by a command or the hardware trigger.
    TimeReset = 5,
    /// The caller changed settings, or the orientation offset.
    SettingsChanged = 6,
    /// The caller stopped the stream.
    Paused = 7,
    /// The caller started it again.
    Resumed = 8,
    /// The link or file has ended for good.
    Ended = 9,
    /// Its data cannot be right, as when it repeats, stands still or contradicts itself.
    Implausible = 10,
    /// Its calibration was about to change, so the earlier one was written to a file.
    BackedUp = 11,
    /// Its battery has fallen to 15 % or less.
    BatteryLow = 12,
}

impl EventKind {
    /// Every kind, in the order of its number.
    pub const ALL: &'static [Self] = &[
        Self::Connected,
        Self::Disconnected,
        Self::Reconnected,
        Self::DifferentSensor,
        Self::Rebooted,
        Self::TimeReset,
        Self::SettingsChanged,
        Self::Paused,
        Self::Resumed,
        Self::Ended,
        Self::Implausible,
        Self::BackedUp,
        Self::BatteryLow,
    ];

    /// The name in `snake_case`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Connected => "connected",
            Self::Disconnected => "disconnected",
            Self::Reconnected => "reconnected",
            Self::DifferentSensor => "different_sensor",
            Self::Rebooted => "rebooted",
            Self::TimeReset => "time_reset",
            Self::SettingsChanged => "settings_changed",
            Self::Paused => "paused",
            Self::Resumed => "resumed",
            Self::Ended => "ended",
            Self::Implausible => "implausible",
            Self::BackedUp => "backed_up",
            Self::BatteryLow => "battery_low",
        }
    }
}

impl serde::Serialize for EventKind {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// One thing that happened to a sensor.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Event {
    /// What happened.
    pub kind: EventKind,
    /// When it was noticed, in Unix seconds on the clock of the samples' `host_time`.
    pub host_time: f64,
    /// The particulars, for people; may be empty.
    pub message: String,
}
