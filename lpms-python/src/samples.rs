//! Samples as NumPy structured arrays, laid out exactly like the struct.

use std::time::Duration;

use lpms_core::{Sample, Scalar};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyByteArray, PyDict};

use crate::unread::Unread;
use crate::{arguments, arrays};

/// The dtype of [`Sample`]. Its reserved tail is a field too: NumPy would drop unnamed bytes
/// when it concatenates, and leave them uninitialised when it copies.
pub fn dtype(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static DTYPE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    Ok(DTYPE.get_or_try_init(py, || build_dtype(py))?.bind(py))
}

fn build_dtype(py: Python<'_>) -> PyResult<Py<PyAny>> {
    let (mut names, mut formats, mut offsets) = (Vec::new(), Vec::new(), Vec::new());
    let mut end = 0;
    for column in Sample::COLUMNS {
        let (kind, size) = match column.scalar {
            Scalar::F64 => ('f', size_of::<f64>()),
            Scalar::F32 => ('f', size_of::<f32>()),
            Scalar::U32 => ('u', size_of::<u32>()),
        };
        names.push(column.name);
        offsets.push(column.offset);
        formats.push(match column.elements.len() {
            0 => format!("{kind}{size}"),
            width => format!("({width},){kind}{size}"),
        });
        end = column.offset + column.width() * size;
    }
    names.push("reserved");
    offsets.push(end);
    formats.push(format!(
        "({},)u4",
        (size_of::<Sample>() - end) / size_of::<u32>()
    ));

    let layout = PyDict::new(py);
    layout.set_item("names", names)?;
    layout.set_item("formats", formats)?;
    layout.set_item("offsets", offsets)?;
    layout.set_item("itemsize", size_of::<Sample>())?;
    Ok(py
        .import("numpy")?
        .call_method1("dtype", (layout,))?
        .unbind())
}

/// A writable copy of `samples`.
pub fn array<'py>(py: Python<'py>, samples: &[Sample]) -> PyResult<Bound<'py, PyAny>> {
    static FROM_BUFFER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    // SAFETY: `Sample` is `repr(C)` numbers without padding, so all its bytes are initialised.
    let bytes =
        unsafe { std::slice::from_raw_parts(samples.as_ptr().cast(), size_of_val(samples)) };
    let from_buffer = FROM_BUFFER.import(py, "numpy", "frombuffer")?;
    // Unlike `new`, this raises if memory runs short.
    let copy = PyByteArray::new_with(py, bytes.len(), |copy| {
        copy.copy_from_slice(bytes);
        Ok(())
    })?;
    from_buffer.call1((copy, dtype(py)?))
}

/// Reads from a queue through its `read_to`.
pub fn read<'py>(
    unread: &Unread<Sample>,
    count: &Bound<'py, PyAny>,
    timeout: Option<f64>,
    read_to: impl Fn(usize, Duration, &mut Vec<Sample>) -> lpms_core::Result<()> + Sync,
) -> PyResult<Bound<'py, PyAny>> {
    let py = count.py();
    let (count, timeout) = (arguments::count(count)?, arguments::timeout(py, timeout)?);
    unread.read(py, count, timeout, read_to, |batch| array(py, batch))
}

/// A writable array in the memory of `samples`, which spares a long recording the copy.
pub fn into_array(py: Python<'_>, samples: Vec<Sample>) -> PyResult<Bound<'_, PyAny>> {
    arrays::hand_over(py, samples, dtype(py)?)
}

/// The samples in the bytes of such an array.
pub fn from_bytes(data: &[u8]) -> lpms_core::Result<Vec<Sample>> {
    let records = data.as_chunks::<{ size_of::<Sample>() }>().0.iter();
    // SAFETY: each record has the size of a `Sample`, for which any bits are valid.
    let read = |record: &[u8; _]| unsafe { record.as_ptr().cast::<Sample>().read_unaligned() };
    let mut samples = Vec::new();
    lpms_core::memory::reserve(&mut samples, records.len())?;
    samples.extend(records.map(read));
    Ok(samples)
}

/// One sample as a `numpy.void`.
pub fn scalar(py: Python<'_>, sample: Sample) -> PyResult<Bound<'_, PyAny>> {
    array(py, &[sample])?.get_item(0)
}
