//! What a GNSS receiver reports.

/// One GNSS fix. A number that the sensor did not send is NaN, and so are the position and the velocity
/// while the receiver has none.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Fix {
    /// In s, on the clock of the samples' `time`.
    pub time: f64,
    /// In s, on the clock of their `host_time`.
    pub host_time: f64,
    /// The satellites' time, in Unix seconds.
    pub utc: f64,
    /// In degrees north.
    pub latitude: f64,
    /// In degrees east.
    pub longitude: f64,
    /// In m above the ellipsoid.
    pub height: f64,
    /// In m above sea level.
    pub altitude: f64,
    /// East, north and up in m/s, whatever the address says of frames.
    pub velocity: [f64; 3],
    /// The receiver's estimate, in m.
    pub horizontal_accuracy: f64,
    /// The same for `height`.
    pub vertical_accuracy: f64,
    /// The same for `velocity`, in m/s.
    pub speed_accuracy: f64,
    /// How many were used.
    pub satellites: f64,
    /// 0 none, 1 dead reckoning, 2 in two dimensions, 3 in three, 4 with dead reckoning, 5 only the time.
    pub fix_type: f64,
    /// The carrier-phase solution: 0 none, 1 float, 2 fixed.
    pub rtk: f64,
}

impl Fix {
    /// The title and the unit of each number of a [row](Self::to_row).
    pub const COLUMNS: [(&str, &str); 16] = [
        ("time", "s"),
        ("host_time", "s"),
        ("utc", "s"),
        ("latitude", "deg"),
        ("longitude", "deg"),
        ("height", "m"),
        ("altitude", "m"),
        ("velocity_east", "m/s"),
        ("velocity_north", "m/s"),
        ("velocity_up", "m/s"),
        ("horizontal_accuracy", "m"),
        ("vertical_accuracy", "m"),
        ("speed_accuracy", "m/s"),
        ("satellites", ""),
        ("fix_type", ""),
        ("rtk", ""),
    ];

    /// Its members in their order.
    #[rustfmt::skip]
    pub fn to_row(&self) -> [f64; 16] {
        let [east, north, up] = self.velocity;
        [
            self.time, self.host_time, self.utc, self.latitude, self.longitude, self.height, self.altitude,
            east, north, up, self.horizontal_accuracy, self.vertical_accuracy, self.speed_accuracy,
            self.satellites, self.fix_type, self.rtk,
        ]
    }

    #[rustfmt::skip]
    pub(crate) fn from_row(row: [f64; 16]) -> Self {
        let [
            time, host_time, utc, latitude, longitude, height, altitude, east, north, up,
            horizontal_accuracy, vertical_accuracy, speed_accuracy, satellites, fix_type, rtk,
        ] = row;
        Self {
            time, host_time, utc, latitude, longitude, height, altitude, velocity: [east, north, up],
            horizontal_accuracy, vertical_accuracy, speed_accuracy, satellites, fix_type, rtk,
        }
    }

    /// Whether it has a latitude and a longitude that lie on the earth.
    pub fn has_position(&self) -> bool {
        self.latitude.abs() <= 90.0 && self.longitude.abs() <= 180.0
    }

    /// `utc` as in `2025-01-31T23:59:59.250Z`.
    pub(crate) fn date(&self) -> Option<String> {
        let milliseconds = Some(self.utc * 1e3)
            .filter(|it| (0.0..1e14).contains(it))?
            .round();
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_millis(milliseconds as u64);
        Some(humantime::format_rfc3339_millis(time).to_string())
    }
}
