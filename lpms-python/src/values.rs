//! Settings' values to and from Python's plain types. `lpms._values` adds NumPy.

use lpms_core::settings::Value;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;

/// What `lpms._values.to_native` gives. The first variant that fits is taken.
#[derive(FromPyObject)]
pub enum Plain {
    Switch(bool),
    Number(f64),
    Text(String),
    Words(Vec<String>),
    Numbers(Vec<f64>),
}

impl From<Plain> for Value {
    fn from(plain: Plain) -> Self {
        match plain {
            Plain::Switch(on) => Self::Switch(on),
            Plain::Number(number) => Self::Number(number),
            Plain::Text(text) => Self::Text(text),
            Plain::Words(words) => Self::Words(words),
            Plain::Numbers(numbers) => Self::Numbers(numbers),
        }
    }
}

/// A bool, float, str, list of str, or array. Whole numbers become `int`.
pub fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Switch(on) => on.into_bound_py_any(py),
        Value::Number(number) if *number as i64 as f64 == *number => {
            (*number as i64).into_bound_py_any(py)
        }
        Value::Number(number) => number.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Words(words) => words.into_bound_py_any(py),
        Value::Numbers(numbers) => py
            .import("lpms._values")?
            .call_method1("to_array", (numbers,)),
        other => Err(PyNotImplementedError::new_err(format!(
            "{other:?} has no form in Python"
        ))),
    }
}

pub fn to_list<'py>(py: Python<'py>, values: &[Value]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    values.iter().map(|value| to_python(py, value)).collect()
}
