//! A sample as the standard ROS 2 messages. The library's usual signs and frames are those of REP 145.

use super::cdr::Encoder;
use crate::{Fix, Sample};

pub(super) const NANOSECONDS: u64 = 1_000_000_000;
/// From the unit of `mag` to that of ROS.
pub const TESLA_PER_MICROTESLA: f64 = 1e-6;

/// A message type: its name, its fields, and the types that they use.
pub(super) struct Schema {
    pub name: &'static str,
    pub fields: &'static str,
    pub uses: &'static [Schema],
}

impl Schema {
    /// The type and all that it uses, in MCAP's `ros2msg` encoding.
    pub(super) fn definition(&self) -> String {
        let used = self.uses.iter().map(|Self { name, fields, .. }| {
            format!("{:=<80}\nMSG: {}\n{fields}", "", name.replace("/msg/", "/"))
        });
        self.fields.to_owned() + &used.collect::<String>()
    }
}

const TIME: Schema = Schema {
    name: "builtin_interfaces/msg/Time",
    fields: "int32 sec\nuint32 nanosec\n",
    uses: &[],
};
const HEADER: Schema = Schema {
    name: "std_msgs/msg/Header",
    fields: "builtin_interfaces/Time stamp\nstring frame_id\n",
    uses: &[],
};
const QUATERNION: Schema = Schema {
    name: "geometry_msgs/msg/Quaternion",
    fields: "float64 x 0\nfloat64 y 0\nfloat64 z 0\nfloat64 w 1\n",
    uses: &[],
};
const VECTOR: Schema = Schema {
    name: "geometry_msgs/msg/Vector3",
    fields: "float64 x\nfloat64 y\nfloat64 z\n",
    uses: &[],
};
pub(super) const IMU: Schema = Schema {
    name: "sensor_msgs/msg/Imu",
    fields: "\
std_msgs/Header header
geometry_msgs/Quaternion orientation
float64[9] orientation_covariance
geometry_msgs/Vector3 angular_velocity
float64[9] angular_velocity_covariance
geometry_msgs/Vector3 linear_acceleration
float64[9] linear_acceleration_covariance
",
    uses: &[HEADER, TIME, QUATERNION, VECTOR],
};
pub(super) const MAGNETIC_FIELD: Schema = Schema {
    name: "sensor_msgs/msg/MagneticField",
    fields: "\
std_msgs/Header header
geometry_msgs/Vector3 magnetic_field
float64[9] magnetic_field_covariance
",
    uses: &[HEADER, TIME, VECTOR],
};
pub(super) const NAV_SAT_FIX: Schema = Schema {
    name: "sensor_msgs/msg/NavSatFix",
    fields: "\
std_msgs/Header header
sensor_msgs/NavSatStatus status
float64 latitude
float64 longitude
float64 altitude
float64[9] position_covariance
uint8 position_covariance_type
",
    uses: &[
        HEADER,
        TIME,
        Schema {
            name: "sensor_msgs/msg/NavSatStatus",
            fields: "int8 status\nuint16 service\n",
            uses: &[],
        },
    ],
};

/// Nanoseconds. The fraction is scaled apart, as the product would not fit the digits of an `f64`.
pub fn to_stamp(seconds: f64) -> u64 {
    let fraction = (seconds.fract() * NANOSECONDS as f64).round() as u64;
    (seconds as u64)
        .saturating_mul(NANOSECONDS)
        .saturating_add(fraction)
}

/// `stamp` is in nanoseconds.
pub fn put_header<'a>(out: &'a mut Encoder, stamp: u64, frame: &str) -> &'a mut Encoder {
    let seconds = (stamp / NANOSECONDS).min(i32::MAX as u64);
    out.u32(seconds as u32)
        .u32((stamp % NANOSECONDS) as u32)
        .text(frame)
}

/// `variances` are those of `quat`, `gyr` and `acc` in SI units, or 0.
pub fn put_imu(out: &mut Encoder, sample: &Sample, variances: [f64; 3]) {
    let [w, x, y, z] = sample.quat;
    put_estimate(out, [x, y, z, w], [0.0, 0.0, 0.0, 1.0], 1.0, variances[0]);
    put_estimate(out, sample.gyr, [0.0; 3], 1.0, variances[1]);
    put_estimate(out, sample.acc, [0.0; 3], 1.0, variances[2]);
}

/// `variance` is in T², or 0.
pub fn put_magnetic_field(out: &mut Encoder, sample: &Sample, variance: f64) {
    put_estimate(out, sample.mag, [0.0; 3], TESLA_PER_MICROTESLA, variance);
}

/// What follows the header of a `NavSatFix`.
pub fn put_nav_sat_fix(out: &mut Encoder, fix: &Fix) {
    // No fix, one with corrections from the ground, or a plain one. The systems in use are not known.
    let status: i8 = if !fix.has_position() {
        -1
    } else if fix.rtk >= 1.0 {
        2
    } else {
        0
    };
    out.u8(status.cast_unsigned()).u16(0);
    let variances = [fix.horizontal_accuracy, fix.vertical_accuracy].map(|it| it * it);
    let is_known = variances.iter().all(|it| it.is_finite());
    let [level, up] = if is_known { variances } else { [0.0; 2] };
    out.f64(fix.latitude).f64(fix.longitude).f64(fix.height);
    // The covariance is approximated, or unknown.
    put_covariance(out, [level, level, up]).u8(is_known.into());
}

fn put_covariance(out: &mut Encoder, [x, y, z]: [f64; 3]) -> &mut Encoder {
    let matrix = [x, 0.0, 0.0, 0.0, y, 0.0, 0.0, 0.0, z];
    matrix.into_iter().fold(out, Encoder::f64)
}

/// An output and its covariance, in which zeros mean "unknown" and a leading -1 "absent".
fn put_estimate<const N: usize>(
    out: &mut Encoder,
    values: [f32; N],
    neutral: [f32; N],
    unit: f64,
    variance: f64,
) {
    let (values, variances) = match values[0].is_nan() {
        true => (neutral, [-1.0, 0.0, 0.0]),
        false => (values, [variance; 3]),
    };
    let values = values.into_iter().map(|value| f64::from(value) * unit);
    put_covariance(values.fold(out, Encoder::f64), variances);
}
