//! Memory that Rust and NumPy lend each other.
//!
//! The buffer protocol would do the same, but is not in the stable ABI of Python 3.10.

use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The numbers of an array, in place if they are contiguous `float64`, and else in a copy.
pub struct Numbers<'py> {
    address: usize,
    count: usize,
    _array: Bound<'py, PyAny>,
}

impl<'py> FromPyObject<'_, 'py> for Numbers<'py> {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        // In C order, aligned, and of no subclass.
        let arguments = (value, "f8", "CAE");
        let numpy = value.py().import("numpy")?;
        let array = numpy.call_method1("require", arguments)?;
        let data = array.getattr("__array_interface__")?.get_item("data")?;
        Ok(Self {
            address: data.get_item(0)?.extract()?,
            count: array.getattr("size")?.extract()?,
            _array: array,
        })
    }
}

impl Numbers<'_> {
    pub fn flat(&self) -> &[f64] {
        if self.count == 0 {
            return &[];
        }
        let start = std::ptr::with_exposed_provenance(self.address);
        // SAFETY: the array has `count` aligned doubles there, and is neither freed nor resized
        // while it is referred to. As with NumPy's own functions, no other thread may write to it.
        unsafe { std::slice::from_raw_parts(start, self.count) }
    }

    pub fn rows<const WIDTH: usize>(&self) -> &[[f64; WIDTH]] {
        self.flat().as_chunks().0
    }
}

/// A writable array of `dtype` in the memory of `items`, which must have no padding.
pub fn hand_over<'py, T: Copy + Send + Sync + 'static>(
    py: Python<'py>,
    mut items: Vec<T>,
    dtype: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    items.shrink_to_fit();
    let memory = Memory {
        address: items.as_mut_ptr().expose_provenance(),
        size: size_of_val(items.as_slice()),
        _items: Box::new(items),
    };
    py.import("numpy")?
        .call_method1("asarray", (memory,))?
        .call_method1("view", (dtype,))
}

/// `rows` as an array of shape (n, `WIDTH`).
pub fn table<const WIDTH: usize>(
    py: Python<'_>,
    rows: Vec<[f64; WIDTH]>,
) -> PyResult<Bound<'_, PyAny>> {
    hand_over(py, rows, "f8")?.call_method1("reshape", (-1, WIDTH))
}

/// Lends bytes to NumPy, which keeps this as the array's `base`. Rust never reads them again.
#[pyclass(frozen, module = "lpms._lpms")]
struct Memory {
    address: usize,
    size: usize,
    _items: Box<dyn Send + Sync>,
}

#[pymethods]
impl Memory {
    #[getter(__array_interface__)]
    fn array_interface<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let read_only = false;
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", "|u1")?;
        interface.set_item("shape", (self.size,))?;
        interface.set_item("data", (self.address, read_only))?;
        Ok(interface)
    }
}
