//! The sample: one measurement, in the one convention of every model, link and file.

use std::mem::offset_of;

use nalgebra::Vector4;

use crate::types::rotation;

/// Standard gravity in m/s², by which readings in g are scaled.
pub const STANDARD_GRAVITY: f32 = 9.806_65;

bitflags::bitflags! {
    /// Which outputs of a [`Sample`] are present.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[repr(transparent)]
    pub struct Fields: u32 {
        /// [`Sample::gyr`]
        const GYR = 1 << 0;
        /// [`Sample::acc`]
        const ACC = 1 << 1;
        /// [`Sample::mag`]
        const MAG = 1 << 2;
        /// [`Sample::gyr_raw`]
        const GYR_RAW = 1 << 3;
        /// [`Sample::acc_raw`]
        const ACC_RAW = 1 << 4;
        /// [`Sample::mag_raw`]
        const MAG_RAW = 1 << 5;
        /// [`Sample::quat`]
        const QUAT = 1 << 6;
        /// [`Sample::euler`]
        const EULER = 1 << 7;
        /// [`Sample::lin_acc`]
        const LIN_ACC = 1 << 8;
        /// [`Sample::ang_vel`]
        const ANG_VEL = 1 << 9;
        /// [`Sample::pressure`]
        const PRESSURE = 1 << 10;
        /// [`Sample::altitude`]
        const ALTITUDE = 1 << 11;
        /// [`Sample::temperature`]
        const TEMPERATURE = 1 << 12;
        /// [`Sample::heave`]
        const HEAVE = 1 << 13;
    }
}

impl Fields {
    /// The names of the outputs in this set, as [`Sample`] spells them.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        Sample::COLUMNS
            .iter()
            .filter(move |column| self.intersects(column.field))
            .map(|column| column.name)
    }
}

impl serde::Serialize for Fields {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.names())
    }
}

bitflags::bitflags! {
    /// Why a [`Sample`] may be wrong.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[repr(transparent)]
    pub struct Flags: u32 {
        /// The accelerometer is at the end of its range, so the true value may be larger.
        const ACC_CLIPPED = 1 << 0;
        /// So is the gyro.
        const GYR_CLIPPED = 1 << 1;
        /// The magnetic field has not the strength that it had, or none that the Earth's has.
        const MAG_DISTURBED = 1 << 2;
    }
}

impl Flags {
    /// From a file without flags, until its reader has worked them out.
    pub(crate) const UNJUDGED: Self = Self::from_bits_retain(1 << 31);

    /// The names of the flags that are set, in lower case.
    pub fn names(self) -> impl Iterator<Item = String> {
        self.iter_names().map(|(name, _)| name.to_ascii_lowercase())
    }
}

/// One measurement. An output that the sensor did not send is NaN, and its bit in `fields` is clear.
///
/// Vectors are in the sensor's frame, as printed on its label, and the world is east-north-up, unless
/// the address asks for other [`Frames`](crate::Frames).
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Sample {
    /// Seconds on the sensor's clock, with counter wrap and float rounding undone.
    pub time: f64,
    /// When it was measured, in Unix seconds: smooth, increasing, corrected for clock drift.
    /// NaN if it comes from a file that does not say.
    pub host_time: f64,
    /// When its bytes were read, in Unix seconds. NaN if it comes from a file that does not say.
    pub arrival_time: f64,
    /// The sensor's bus id.
    pub sensor_id: u32,
    /// Which outputs are present.
    pub fields: Fields,
    /// Samples missing between the previous one delivered and this one, whatever the cause.
    pub lost: u32,
    /// Calibrated rate of turn in rad/s, right-handed.
    pub gyr: [f32; 3],
    /// Calibrated specific force in m/s²: +9.81 on the axis that points up at rest.
    pub acc: [f32; 3],
    /// Calibrated magnetic field in µT.
    pub mag: [f32; 3],
    /// `gyr` before calibration, in rad/s.
    pub gyr_raw: [f32; 3],
    /// `acc` before calibration, in m/s².
    pub acc_raw: [f32; 3],
    /// `mag` before calibration, in µT.
    pub mag_raw: [f32; 3],
    /// Orientation as w, x, y, z: a Hamilton quaternion that turns sensor vectors into world vectors.
    pub quat: [f32; 4],
    /// Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`.
    pub euler: [f32; 3],
    /// `acc` less gravity, in m/s².
    pub lin_acc: [f32; 3],
    /// The sensor's own angular-velocity output, in rad/s.
    pub ang_vel: [f32; 3],
    /// Air pressure in Pa.
    pub pressure: f32,
    /// Barometric altitude in m.
    pub altitude: f32,
    /// Temperature in °C.
    pub temperature: f32,
    /// Heave in m.
    pub heave: f32,
    /// The place of its sensor, from 0, in the group that read or recorded it; otherwise 0. It tells
    /// apart sensors that share a `sensor_id`.
    pub source: u32,
    /// Why it may be wrong.
    pub flags: Flags,
    /// Room for later outputs, so that the struct's size never changes.
    reserved: [u32; 6],
}

const _: () = assert!(size_of::<Sample>() == 208);

/// The number type of a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    /// `f64`
    F64,
    /// `u32`
    U32,
    /// `f32`
    F32,
}

/// One named member of [`Sample`], from which tables and other languages' types are built.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Column {
    /// The member's name.
    pub name: &'static str,
    /// The type of each element.
    pub scalar: Scalar,
    /// The names of a vector's elements; empty for a single number.
    pub elements: &'static [&'static str],
    /// Bytes from the start of the struct.
    pub offset: usize,
    /// The unit, in ASCII; empty if there is none.
    pub unit: &'static str,
    /// The bit that marks it present; empty if it always is.
    pub field: Fields,
}

impl Column {
    /// The title of each of its numbers in a table, such as `acc_x`.
    pub fn titles(&self) -> impl Iterator<Item = String> {
        (0..self.width()).map(|index| match self.elements.get(index) {
            Some(element) => format!("{}_{element}", self.name),
            None => self.name.to_owned(),
        })
    }

    /// How many numbers it holds.
    pub const fn width(&self) -> usize {
        if self.elements.is_empty() {
            1
        } else {
            self.elements.len()
        }
    }
}

const XYZ: &[&str] = &["x", "y", "z"];

macro_rules! column {
    ($name:ident, $scalar:ident, $elements:expr, $unit:literal $(, $field:ident)?) => {
        Column {
            name: stringify!($name),
            scalar: Scalar::$scalar,
            elements: $elements,
            offset: offset_of!(Sample, $name),
            unit: $unit,
            field: Fields::empty()$(.union(Fields::$field))?,
        }
    };
}

impl Sample {
    /// A sample with no outputs and no times.
    pub const EMPTY: Self = Self {
        time: f64::NAN,
        host_time: f64::NAN,
        arrival_time: f64::NAN,
        sensor_id: 0,
        fields: Fields::empty(),
        lost: 0,
        gyr: [f32::NAN; 3],
        acc: [f32::NAN; 3],
        mag: [f32::NAN; 3],
        gyr_raw: [f32::NAN; 3],
        acc_raw: [f32::NAN; 3],
        mag_raw: [f32::NAN; 3],
        quat: [f32::NAN; 4],
        euler: [f32::NAN; 3],
        lin_acc: [f32::NAN; 3],
        ang_vel: [f32::NAN; 3],
        pressure: f32::NAN,
        altitude: f32::NAN,
        temperature: f32::NAN,
        heave: f32::NAN,
        source: 0,
        flags: Flags::empty(),
        reserved: [0; 6],
    };

    /// The public members, in the order of the struct and of [`to_row`](Self::to_row).
    pub const COLUMNS: &'static [Column] = &[
        column!(time, F64, &[], "s"),
        column!(host_time, F64, &[], "s"),
        column!(arrival_time, F64, &[], "s"),
        column!(sensor_id, U32, &[], ""),
        column!(fields, U32, &[], ""),
        column!(lost, U32, &[], ""),
        column!(gyr, F32, XYZ, "rad/s", GYR),
        column!(acc, F32, XYZ, "m/s^2", ACC),
        column!(mag, F32, XYZ, "uT", MAG),
        column!(gyr_raw, F32, XYZ, "rad/s", GYR_RAW),
        column!(acc_raw, F32, XYZ, "m/s^2", ACC_RAW),
        column!(mag_raw, F32, XYZ, "uT", MAG_RAW),
        column!(quat, F32, &["w", "x", "y", "z"], "", QUAT),
        column!(euler, F32, &["roll", "pitch", "yaw"], "rad", EULER),
        column!(lin_acc, F32, XYZ, "m/s^2", LIN_ACC),
        column!(ang_vel, F32, XYZ, "rad/s", ANG_VEL),
        column!(pressure, F32, &[], "Pa", PRESSURE),
        column!(altitude, F32, &[], "m", ALTITUDE),
        column!(temperature, F32, &[], "degC", TEMPERATURE),
        column!(heave, F32, &[], "m", HEAVE),
        column!(source, U32, &[], ""),
        column!(flags, U32, &[], ""),
    ];

    /// How many numbers [`to_row`](Self::to_row) gives.
    pub const ROW_WIDTH: usize = 43;

    /// Every number of the sample, exactly, in the order of [`COLUMNS`](Self::COLUMNS).
    pub fn to_row(&self) -> [f64; Self::ROW_WIDTH] {
        let times = [self.time, self.host_time, self.arrival_time];
        let counts = [self.sensor_id, self.fields.bits(), self.lost].map(f64::from);
        let outputs = self.outputs().into_iter().flatten().copied().map(f64::from);
        let last = [self.source, self.flags.bits()].map(f64::from);
        let mut row = [0.0; Self::ROW_WIDTH];
        for (slot, value) in row
            .iter_mut()
            .zip(times.into_iter().chain(counts).chain(outputs).chain(last))
        {
            *slot = value;
        }
        row
    }

    /// The columns of [`outputs`](Self::outputs).
    pub(crate) fn output_columns() -> impl Iterator<Item = &'static Column> {
        Self::COLUMNS
            .iter()
            .filter(|column| !column.field.is_empty())
    }

    /// The outputs, in the order of their bits in [`Fields`].
    #[inline]
    pub(crate) fn outputs(&self) -> [&[f32]; 14] {
        use std::slice::from_ref;
        [
            &self.gyr,
            &self.acc,
            &self.mag,
            &self.gyr_raw,
            &self.acc_raw,
            &self.mag_raw,
            &self.quat,
            &self.euler,
            &self.lin_acc,
            &self.ang_vel,
            from_ref(&self.pressure),
            from_ref(&self.altitude),
            from_ref(&self.temperature),
            from_ref(&self.heave),
        ]
    }

    /// As [`outputs`](Self::outputs), to change them.
    pub(crate) fn outputs_mut(&mut self) -> [&mut [f32]; 14] {
        use std::slice::from_mut;
        [
            &mut self.gyr,
            &mut self.acc,
            &mut self.mag,
            &mut self.gyr_raw,
            &mut self.acc_raw,
            &mut self.mag_raw,
            &mut self.quat,
            &mut self.euler,
            &mut self.lin_acc,
            &mut self.ang_vel,
            from_mut(&mut self.pressure),
            from_mut(&mut self.altitude),
            from_mut(&mut self.temperature),
            from_mut(&mut self.heave),
        ]
    }

    /// The outputs that are vectors in the sensor's frame.
    pub(crate) fn vectors_mut(&mut self) -> [&mut [f32; 3]; 8] {
        [
            &mut self.gyr,
            &mut self.acc,
            &mut self.mag,
            &mut self.gyr_raw,
            &mut self.acc_raw,
            &mut self.mag_raw,
            &mut self.lin_acc,
            &mut self.ang_vel,
        ]
    }

    /// Its place on the timeline that sensors share: `host_time`, or `time` if a file has no other.
    pub fn moment(&self) -> f64 {
        match self.host_time.is_finite() {
            true => self.host_time,
            false => self.time,
        }
    }

    /// The inverse of [`to_row`](Self::to_row).
    pub fn from_row(row: &[f64; Self::ROW_WIDTH]) -> Self {
        let [
            time,
            host_time,
            arrival_time,
            id,
            fields,
            lost,
            ref outputs @ ..,
            source,
            flags,
        ] = *row;
        let mut sample = Self {
            time,
            host_time,
            arrival_time,
            sensor_id: id as u32,
            fields: Fields::from_bits_truncate(fields as u32),
            lost: lost as u32,
            source: source as u32,
            flags: Flags::from_bits_truncate(flags as u32),
            ..Self::EMPTY
        };
        for (slot, &value) in sample.outputs_mut().into_iter().flatten().zip(outputs) {
            *slot = value as f32;
        }
        sample
    }

    /// Whether each output is the same as in `other`, or absent in both.
    pub(crate) fn has_outputs_of(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|sample| sample.outputs().into_iter().flatten());
        ours.zip(theirs)
            .all(|(a, b)| a == b || a.is_nan() && b.is_nan())
    }

    /// Like [`complete`](Self::complete), for a sample in a series. A `quat` that is derived takes the
    /// sign that is nearer to the `previous` one's, where Euler angles would flip it at 180°.
    #[inline]
    pub(crate) fn complete_after(&mut self, previous: &mut [f32; 4]) {
        let is_derived = self.quat[0].is_nan();
        self.complete();
        if is_derived && Vector4::from(self.quat).dot(&Vector4::from(*previous)) < 0.0 {
            self.quat = self.quat.map(|part| -part);
        }
        if !self.quat[0].is_nan() {
            *previous = self.quat;
        }
    }

    /// The last step of every decoder: derives `quat` or `euler` where only the other is present,
    /// and sets `fields` to the outputs that are not NaN.
    #[inline]
    pub(crate) fn complete(&mut self) {
        match (self.quat[0].is_nan(), self.euler[0].is_nan()) {
            (false, true) => self.euler = rotation::to_euler(self.quat),
            (true, false) => self.quat = rotation::from_euler(self.euler),
            _ => {}
        }
        let mut present = 0;
        for (bit, output) in self.outputs().into_iter().enumerate() {
            present |= u32::from(!output[0].is_nan()) << bit;
        }
        self.fields = Fields::from_bits_retain(present);
    }
}

impl Default for Sample {
    fn default() -> Self {
        Self::EMPTY
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_columns_tile_the_struct_and_the_row() {
        let mut offset = 0;
        for column in Sample::COLUMNS {
            assert_eq!(column.offset, offset, "{}", column.name);
            offset += column.width() * if column.scalar == Scalar::F64 { 8 } else { 4 };
        }
        assert_eq!(offset, offset_of!(Sample, reserved));
        let width: usize = Sample::COLUMNS.iter().map(Column::width).sum();
        assert_eq!(width, Sample::ROW_WIDTH);
    }

    #[test]
    fn completing_marks_what_is_present_and_derives_the_quaternion() {
        let mut sample = Sample::EMPTY;
        sample.euler = [0.0, 0.0, 30_f32.to_radians()];
        sample.heave = 2.0;
        sample.complete();
        assert_eq!(
            sample.fields.names().collect::<Vec<_>>(),
            ["quat", "euler", "heave"]
        );
        assert!((sample.quat[3] - 0.258_819).abs() < 1e-6);
        sample.source = 3;
        assert_eq!(sample.to_row()[40..], [2.0, 3.0, 0.0]);
    }
}
