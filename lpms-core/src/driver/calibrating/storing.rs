//! From a fit to the settings that hold it on generations 1 and 2.

use nalgebra::{Matrix3, Vector3};

use super::Settings;
use crate::math::calibration::{Fit, Procedure};
use crate::settings::Value;

/// The settings that `procedure` writes.
pub(super) const fn names(procedure: Procedure) -> &'static [&'static str] {
    match procedure {
        Procedure::Magnetometer | Procedure::MagMinMax => {
            &["soft_iron", "hard_iron", "field_strength"]
        }
        // These leave part of the field unmeasured, or its strength as it was.
        Procedure::MagPlanar | Procedure::MagAlignment | Procedure::MagCoils => {
            &["soft_iron", "hard_iron"]
        }
        Procedure::MagReference => &["mag_reference", "field_strength"],
        Procedure::Accelerometer => &["acc_matrix", "acc_bias"],
        Procedure::GyroBias | Procedure::GyroAlignment => &["gyr_matrix", "gyr_bias"],
        Procedure::Mount | Procedure::MountDrive => &[],
    }
}

/// The matrix among the values of [`names`], for a procedure that has one.
pub(super) fn present_matrix(present: &[Value]) -> Matrix3<f64> {
    Matrix3::from_row_slice(present[0].as_numbers().unwrap_or_default())
}

/// `present` has the values of [`names`] during the measurement. They are absolute, so that
/// applying twice is the same as once.
pub(super) fn settings(
    procedure: Procedure,
    fit: &Fit,
    present: &[Value],
    acc_is_negated: bool,
) -> Settings {
    let rows = |matrix: Matrix3<f64>| Value::Numbers(matrix.transpose().as_slice().to_vec());
    let vector = |vector: Vector3<f64>| Value::Numbers(vector.as_slice().to_vec());
    let matrix = Matrix3::from_row_slice(fit.matrix.as_flattened());
    let offset = Vector3::from(fit.offset);
    let values = match procedure {
        Procedure::Magnetometer
        | Procedure::MagMinMax
        | Procedure::MagPlanar
        | Procedure::MagCoils => vec![rows(matrix), vector(offset), fit.strength.into()],
        // Nothing applies `mag_alignment_matrix`, so the rotation goes into the soft iron.
        Procedure::MagAlignment => vec![rows(matrix * present_matrix(present)), present[1].clone()],
        Procedure::MagReference => vec![vector(fit.reference.into()), fit.strength.into()],
        Procedure::Accelerometer => {
            // The bias is added on the wire's side, and `acc_bias` assumes the usual sign there.
            let sign = if acc_is_negated { -1.0 } else { 1.0 };
            vec![rows(matrix), vector(sign * matrix * offset)]
        }
        Procedure::GyroBias => vec![
            present[0].clone(),
            vector(-present_matrix(present) * offset),
        ],
        Procedure::GyroAlignment => vec![rows(matrix), vector(-matrix * offset)],
        Procedure::Mount | Procedure::MountDrive => Vec::new(),
    };
    let names = names(procedure).iter().map(|&name| name.to_owned());
    names.zip(values).collect()
}
