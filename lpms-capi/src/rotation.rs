//! A quaternion in the other forms of a rotation.

use crate::error::guard;
use crate::pointer::{self, Buffer};

/// # Safety
///
/// The crate's contract.
unsafe fn convert<const WIDTH: usize>(
    quats: *const f32,
    count: u32,
    results: *mut f32,
    each: fn([f64; 4]) -> [f64; WIDTH],
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (quats, mut results) = unsafe {
            (
                pointer::slice(quats.cast::<[f32; 4]>(), count, "quats")?,
                Buffer::new(results.cast(), count as usize, "the results")?,
            )
        };
        for quat in quats {
            results.push(each(quat.map(f64::from)).map(|number| number as f32));
        }
        Ok(())
    })
}

/// Turns `count` quaternions of 4 numbers, w, x, y, z, into rotation matrices of 9, row by row. That
/// of a sample's `quat` turns sensor vectors into world vectors. A zero or absent one gives NaN. The
/// two arrays must not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_quat_to_matrix(
    quats: *const f32,
    count: u32,
    matrices: *mut f32,
) -> i32 {
    let flat = |quat| {
        let rows = lpms_core::quat_to_matrix(quat);
        std::array::from_fn::<_, 9, _>(|index| rows[index / 3][index % 3])
    };
    // SAFETY: the crate's contract.
    unsafe { convert(quats, count, matrices, flat) }
}

/// Like lpms_quat_to_matrix(), into 3 numbers each: roll, pitch and yaw, the Z-Y-X angles in rad.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_quat_to_euler(
    quats: *const f32,
    count: u32,
    angles: *mut f32,
) -> i32 {
    // SAFETY: the crate's contract.
    unsafe { convert(quats, count, angles, lpms_core::quat_to_euler) }
}
