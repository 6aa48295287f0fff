//! The nine unknowns that the size of gravity reveals, and the correction that they stand for.

use nalgebra::{Matrix3, SVector};

use crate::math::calibration::Parameters;
use crate::math::calibration::points::{GRAVITY, Point};

/// Three biases, then the gains and angles in the order of [`Parameters`]. Each is in m/s²: the
/// most by which it changes the size of gravity.
pub type Unknowns = SVector<f64, 9>;

pub const BIASES: usize = 3;

/// The axes of each angle.
pub const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

/// How large they are in an uncalibrated MEMS part: 30 mg of bias, and 2 % and 1 % in the matrix.
pub fn typical() -> Unknowns {
    Unknowns::from_fn(|unknown, _| [0.3, 0.2, 0.1][unknown / 3])
}

/// The standard errors up to which they count as determined. At half its typical size, fitting a
/// gain or an angle clearly beats leaving it out. A bias is confused with its axis's gain.
pub fn tolerance() -> Unknowns {
    Unknowns::from_fn(|unknown, _| [0.1, 0.1, 0.05][unknown / 3])
}

/// The name of the unknown at this index. A bias has none, since every fit finds it.
pub fn parameter(unknown: usize) -> Parameters {
    let bit = unknown.checked_sub(BIASES);
    Parameters::from_bits_retain(bit.map_or(0, |bit| 1 << bit))
}

/// A symmetric matrix, which turns nothing, and the offset in m/s².
pub fn correction(unknowns: &Unknowns) -> (Matrix3<f64>, Point) {
    let [x, y, z, xy, xz, yz] = (unknowns.fixed_rows::<6>(BIASES) / GRAVITY).into();
    let matrix = Matrix3::new(1.0 + x, xy, xz, xy, 1.0 + y, yz, xz, yz, 1.0 + z);
    (matrix, unknowns.xyz())
}

/// By how much the corrected `reading` exceeds gravity, and how that changes with each unknown.
pub fn error_and_slope(unknowns: &Unknowns, reading: &Point) -> (f64, Unknowns) {
    let (matrix, offset) = correction(unknowns);
    let corrected = matrix * (reading - offset);
    let (up, arm) = (corrected.normalize(), (reading - offset) / GRAVITY);
    let biases = (-matrix * up).into();
    let gains = up.component_mul(&arm).into();
    let angles = PAIRS.map(|(a, b)| up[a] * arm[b] + up[b] * arm[a]);
    let slope = Unknowns::from_row_slice([biases, gains, angles].as_flattened());
    (corrected.norm() - GRAVITY, slope)
}
