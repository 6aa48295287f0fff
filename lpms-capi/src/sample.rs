//! The sample as a struct and as a row of doubles, and the columns that describe both.

use std::ffi::c_char;
use std::iter;
use std::mem::offset_of;

use lpms_core::{Column, Result, Sample, Scalar};

use crate::constants::{LPMS_SCALAR_F32, LPMS_SCALAR_F64, LPMS_SCALAR_U32};
use crate::error::{element, guard, invalid};
use crate::pointer::{self, Buffer, Out};
use crate::text::to_array;

/// One measurement. An output that the sensor did not send is NaN, and its bit in `fields` is clear.
///
/// Vectors are x, y, z in the sensor's frame, as printed on its label, and the world is
/// east-north-up, unless the address has the options `mount`, `body`, `frame` or `declination`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_sample {
    /// Seconds on the sensor's clock, with counter wrap and float rounding undone.
    pub time: f64,
    /// When it was measured, in Unix seconds: smooth, increasing, corrected for clock drift.
    /// NaN if it comes from a file that does not say.
    pub host_time: f64,
    /// When its bytes were read, in Unix seconds. NaN if it comes from a file that does not say.
    pub arrival_time: f64,
    /// The sensor's bus id.
    pub sensor_id: u32,
    /// Which outputs are present, in LPMS_FIELD_ bits.
    pub fields: u32,
    /// Samples missing between the previous one delivered and this one, whatever the cause.
    pub lost: u32,
    /// Calibrated rate of turn in rad/s, right-handed.
    pub gyr: [f32; 3],
    /// Calibrated specific force in m/s^2: +9.81 on the axis that points up at rest.
    pub acc: [f32; 3],
    /// Calibrated magnetic field in microtesla.
    pub mag: [f32; 3],
    /// `gyr` before calibration, in rad/s.
    pub gyr_raw: [f32; 3],
    /// `acc` before calibration, in m/s^2.
    pub acc_raw: [f32; 3],
    /// `mag` before calibration, in microtesla.
    pub mag_raw: [f32; 3],
    /// Orientation as w, x, y, z: a Hamilton quaternion that turns sensor vectors into world vectors.
    pub quat: [f32; 4],
    /// Roll, pitch and yaw in rad: the Z-Y-X angles of `quat`.
    pub euler: [f32; 3],
    /// `acc` less gravity, in m/s^2.
    pub lin_acc: [f32; 3],
    /// The sensor's own angular-velocity output, in rad/s.
    pub ang_vel: [f32; 3],
    /// Air pressure in Pa.
    pub pressure: f32,
    /// Barometric altitude in m.
    pub altitude: f32,
    /// Temperature in degrees Celsius.
    pub temperature: f32,
    /// Heave in m.
    pub heave: f32,
    /// The place of its sensor, from 0, in the group that read or recorded it; otherwise 0. It tells
    /// apart sensors that share a `sensor_id`.
    pub source: u32,
    /// Why it may be wrong, in LPMS_FLAG_ bits.
    pub flags: u32,
    /// Room for later outputs.
    pub reserved: [u32; 6],
}

/// Pointers to the two structs are cast into each other, which this makes sound.
macro_rules! assert_same_layout {
    ($($member:ident)+) => {
        const _: () = {
            assert!(size_of::<lpms_sample>() == size_of::<Sample>());
            assert!(align_of::<lpms_sample>() == align_of::<Sample>());
            $(assert!(offset_of!(lpms_sample, $member) == offset_of!(Sample, $member));)+
            assert!([$(stringify!($member)),+].len() == Sample::COLUMNS.len());
        };
    };
}

assert_same_layout!(
    time host_time arrival_time sensor_id fields lost gyr acc mag gyr_raw acc_raw mag_raw
    quat euler lin_acc ang_vel pressure altitude temperature heave source flags
);

/// One member of lpms_sample, and its place in a row of doubles.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_column {
    /// The member's name, such as "quat".
    pub name: [c_char; 32],
    /// Its unit in ASCII, such as "m/s^2"; empty if there is none.
    pub unit: [c_char; 32],
    /// The names of a vector's elements, such as "w,x,y,z"; empty for a single number.
    pub elements: [c_char; 64],
    /// The index in a row of its first number, from 0.
    pub first: u32,
    /// How many numbers it holds.
    pub width: u32,
    /// Its offset in lpms_sample, in bytes.
    pub offset: u32,
    /// Its type in lpms_sample: an LPMS_SCALAR_ number.
    pub scalar: i32,
    /// The LPMS_FIELD_ bit that marks it present, or 0 if it always is.
    pub field: u32,
    /// Room for later members.
    pub reserved: [u32; 7],
}

/// How many members lpms_column_get() describes. Later releases may add some at the end.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_column_count() -> u32 {
    Sample::COLUMNS.len() as u32
}

/// Describes member number `index` of lpms_sample, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_column_get(index: u32, column: *mut lpms_column) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(column, "column") }?;
        let column = element(Sample::COLUMNS, index)?;
        let first: usize = Sample::COLUMNS[..index as usize]
            .iter()
            .map(Column::width)
            .sum();
        out.set(lpms_column {
            name: to_array(column.name),
            unit: to_array(column.unit),
            elements: to_array(&column.elements.join(",")),
            first: first as u32,
            width: column.width() as u32,
            offset: column.offset as u32,
            scalar: match column.scalar {
                Scalar::F64 => LPMS_SCALAR_F64,
                Scalar::U32 => LPMS_SCALAR_U32,
                Scalar::F32 => LPMS_SCALAR_F32,
            },
            field: column.field.bits(),
            reserved: [0; _],
        });
        Ok(())
    })
}

/// How many doubles hold a whole sample. Later releases may add some at the end.
///
/// Functions that write rows take the caller's own `width`, which must not be 0. A narrower row
/// leaves out the last numbers, and a wider one is filled up with NaN.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_row_width() -> u32 {
    Sample::ROW_WIDTH as u32
}

/// Writes the numbers of `sample`, exactly, as one row of `width` doubles; see lpms_row_width().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_sample_to_row(
    sample: *const lpms_sample,
    row: *mut f64,
    width: u32,
) -> i32 {
    guard(|| {
        if sample.is_null() {
            return Err(pointer::null("sample"));
        }
        // SAFETY: the crate's contract; the layouts are the same, and any bits are a valid sample.
        let (sample, mut row) = unsafe {
            (
                sample.cast::<Sample>().read_unaligned(),
                Rows::new(row, 1, width, "row")?,
            )
        };
        row.push(&sample);
        Ok(())
    })
}

/// Takes samples one at a time.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&Sample);

/// The body of an export that fills an array of structs. `source` returns how many it gave.
///
/// # Safety
///
/// The crate's contract.
pub(crate) unsafe fn fill_samples(
    samples: *mut lpms_sample,
    capacity: u32,
    count: *mut u32,
    source: impl FnOnce(Sink<'_>) -> Result<u32>,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let count = unsafe { Out::cleared(count, "count") }?;
        // SAFETY: the crate's contract; the two samples have the same layout.
        let mut samples = unsafe { Buffer::new(samples.cast(), capacity as usize, "samples") }?;
        count.set(source(&mut |sample| samples.push(*sample))?);
        Ok(())
    })
}

/// Like `fill_samples`, for rows of doubles.
///
/// # Safety
///
/// The crate's contract.
pub(crate) unsafe fn fill_rows(
    rows: *mut f64,
    capacity: u32,
    width: u32,
    count: *mut u32,
    source: impl FnOnce(Sink<'_>) -> Result<u32>,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let count = unsafe { Out::cleared(count, "count") }?;
        // SAFETY: the crate's contract.
        let mut rows = unsafe { Rows::new(rows, capacity, width, "rows") }?;
        count.set(source(&mut |sample| rows.push(sample))?);
        Ok(())
    })
}

/// The caller's matrix of doubles, filled one sample after another.
struct Rows {
    numbers: Buffer<f64>,
    width: usize,
}

impl Rows {
    /// # Safety
    ///
    /// `start` is null, or writable for `capacity * width` doubles for as long as the result lives.
    unsafe fn new(start: *mut f64, capacity: u32, width: u32, name: &str) -> Result<Self> {
        if width == 0 {
            return Err(invalid(
                "`width` must not be 0; lpms_row_width() gives the full width",
            ));
        }
        let width = width as usize;
        // SAFETY: the contract is the same.
        let numbers = unsafe { Buffer::new(start, width.saturating_mul(capacity as usize), name) }?;
        Ok(Self { numbers, width })
    }

    fn push(&mut self, sample: &Sample) {
        for number in sample
            .to_row()
            .into_iter()
            .chain(iter::repeat(f64::NAN))
            .take(self.width)
        {
            self.numbers.push(number);
        }
    }
}
