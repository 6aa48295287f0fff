//! The core's errors as Python exceptions.

use lpms_core::{Error, ErrorKind};
use pyo3::prelude::*;

/// The subclass of `lpms.Error` that has this error's code.
pub fn to_python(py: Python<'_>, error: &Error) -> PyErr {
    let arguments = (error.kind().code(), error.to_string());
    py.import("lpms._errors")
        .and_then(|module| module.call_method1("from_code", arguments))
        .map_or_else(|failure| failure, PyErr::from_value)
}

pub fn invalid_argument(py: Python<'_>, message: String) -> PyErr {
    to_python(py, &Error::new(ErrorKind::InvalidArgument, message))
}
