//! Quaternions in the other forms of a rotation.

use lpms_core::memory;
use pyo3::prelude::*;

use crate::arrays::{self, Numbers};
use crate::errors;

fn convert<'py, const WIDTH: usize>(
    py: Python<'py>,
    quats: &Numbers<'py>,
    each: fn([f64; 4]) -> [f64; WIDTH],
) -> PyResult<Bound<'py, PyAny>> {
    memory::check_room(quats.rows::<4>().len(), size_of::<[f64; WIDTH]>())
        .map_err(|error| errors::to_python(py, &error))?;
    arrays::table(py, quats.rows().iter().copied().map(each).collect())
}

/// With the shape (n, 3).
#[pyfunction]
pub fn euler<'py>(py: Python<'py>, quats: Numbers<'py>) -> PyResult<Bound<'py, PyAny>> {
    convert(py, &quats, lpms_core::quat_to_euler)
}

/// With the shape (n, 9).
#[pyfunction]
pub fn matrix<'py>(py: Python<'py>, quats: Numbers<'py>) -> PyResult<Bound<'py, PyAny>> {
    convert::<9>(py, &quats, |quat| {
        let rows = lpms_core::quat_to_matrix(quat);
        std::array::from_fn(|index| rows[index / 3][index % 3])
    })
}
