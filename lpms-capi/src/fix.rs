//! GNSS fixes.

use crate::error::guard;
use crate::handle::Handle;
use crate::pointer::Out;
use crate::sensor::{lpms_sensor, timeout};

/// One GNSS fix. A number that the sensor did not send is NaN, and so are the position and the velocity
/// while the receiver has none.
#[repr(C)]
pub struct lpms_fix {
    /// In s, on the clock of the samples' time.
    pub time: f64,
    /// In s, on the clock of their host time.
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
    /// Room for later members.
    pub reserved: [f64; 16],
}

/// Takes the oldest GNSS fix of an LPMS-IG1P, or of its replay, and sets `count` to 1, or to 0 if the time
/// is up. The last 3600 are kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sensor_next_fix(
    sensor: *mut lpms_sensor,
    timeout_ms: i32,
    fix: *mut lpms_fix,
    count: *mut u32,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (count, out) = unsafe { (Out::cleared(count, "count")?, Out::new(fix, "fix")?) };
        if let Some(fix) = lpms_sensor::get(sensor)?.next_fix(timeout(timeout_ms))? {
            out.set(lpms_fix {
                time: fix.time,
                host_time: fix.host_time,
                utc: fix.utc,
                latitude: fix.latitude,
                longitude: fix.longitude,
                height: fix.height,
                altitude: fix.altitude,
                velocity: fix.velocity,
                horizontal_accuracy: fix.horizontal_accuracy,
                vertical_accuracy: fix.vertical_accuracy,
                speed_accuracy: fix.speed_accuracy,
                satellites: fix.satellites,
                fix_type: fix.fix_type,
                rtk: fix.rtk,
                reserved: [0.0; _],
            });
            count.set(1);
        }
        Ok(())
    })
}
