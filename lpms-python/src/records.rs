//! The core's plain structs as dicts, from which the dataclasses of `lpms._records` are made.

use lpms_core::calibration::{self, Fit};
use lpms_core::settings::Setting;
use lpms_core::timing::Timing;
use lpms_core::{Event, Info, Port, Recorded, Stats, sim};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::{errors, values};

type Dict<'py> = PyResult<Bound<'py, PyDict>>;

/// A dict of the named members of `$source`.
macro_rules! members {
    ($py:expr, $source:expr; $($member:ident),+) => {{
        let dict = PyDict::new($py);
        $(dict.set_item(stringify!($member), &$source.$member)?;)+
        dict
    }};
}

pub fn info<'py>(py: Python<'py>, info: &Info) -> Dict<'py> {
    let conventions = PyDict::new(py);
    for (name, correction) in info.conventions.named() {
        conventions.set_item(name, (correction.applied, correction.basis.name()))?;
    }
    let dict = members!(py, info;
        address, generation, model, firmware, serial_number, sensor_id, baud, rate, outputs, bits,
        calibrated, name);
    let frames = info.frames;
    dict.set_item("mount", PyTuple::new(py, frames.mount)?)?;
    dict.set_item("frame", frames.frame.name())?;
    dict.set_item("body", frames.body.name())?;
    dict.set_item("declination", frames.declination)?;
    dict.set_item("fields", info.fields.bits())?;
    dict.set_item("conventions", conventions)?;
    Ok(dict)
}

pub fn stats<'py>(py: Python<'py>, stats: &Stats) -> Dict<'py> {
    Ok(members!(py, stats; received, lost, bad_frames, overflowed, reconnects, queued, rate))
}

pub fn event<'py>(py: Python<'py>, event: &Event) -> Dict<'py> {
    let dict = members!(py, event; host_time, message);
    dict.set_item("kind", event.kind.name())?;
    Ok(dict)
}

pub fn published<'py>(py: Python<'py>, published: &lpms_core::Published) -> Dict<'py> {
    Ok(members!(py, published; samples, dropped))
}

pub fn recorded<'py>(py: Python<'py>, recorded: &Recorded) -> Dict<'py> {
    Ok(members!(py, recorded; samples, lost, dropped))
}

pub fn timing<'py>(py: Python<'py>, timing: &Timing) -> Dict<'py> {
    let gaps = timing
        .gaps
        .iter()
        .map(|gap| Ok(members!(py, gap; time, duration, lost)));
    let dict = members!(py, timing;
        sensor_id, samples, lost, duration, rate, jitter, arrival_jitter, longest_delay, drift,
        restarts, gap_count, advice);
    dict.set_item("gaps", gaps.collect::<PyResult<Vec<_>>>()?)?;
    Ok(dict)
}

pub fn fit<'py>(py: Python<'py>, fit: &Fit) -> Dict<'py> {
    let dict = members!(py, fit;
        matrix, offset, strength, reference, residual_before, residual_after, coverage, points,
        outliers, mount);
    dict.set_item("undetermined", fit.undetermined.names())?;
    Ok(dict)
}

pub fn calibration_status<'py>(py: Python<'py>, status: &calibration::Status) -> Dict<'py> {
    Ok(members!(py, status; instruction, fraction, coverage, points))
}

pub fn sim_model<'py>(py: Python<'py>, model: &sim::Model) -> Dict<'py> {
    Ok(members!(py, model; name, generation, description))
}

pub fn port<'py>(py: Python<'py>, port: &Port) -> Dict<'py> {
    let (found, error) = match &port.probe {
        None => (None, None),
        Some(Ok(found)) => (Some(info(py, found)?), None),
        Some(Err(error)) => (None, Some(errors::to_python(py, error))),
    };
    let dict =
        members!(py, port; address, vendor_id, product_id, serial_number, manufacturer, product);
    dict.set_item("likelihood", port.likelihood.name())?;
    dict.set_item("info", found)?;
    dict.set_item("error", error)?;
    Ok(dict)
}

pub fn settings<'py>(py: Python<'py>, settings: &[Setting]) -> PyResult<Vec<Bound<'py, PyDict>>> {
    let describe = |setting: &Setting| {
        let dict = members!(py, setting; name, description, unit, range, count);
        dict.set_item("kind", setting.kind.name())?;
        dict.set_item("role", setting.role.name())?;
        dict.set_item("effect", setting.effect.name())?;
        dict.set_item(
            "allowed",
            PyTuple::new(py, values::to_list(py, &setting.allowed)?)?,
        )?;
        Ok(dict)
    };
    settings.iter().map(describe).collect()
}
