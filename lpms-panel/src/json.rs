//! The library's values as JSON, for both the page and the command's `--json`. NaN becomes `null`.

use lpms_core::calibration::{Fit, Procedure};
use lpms_core::settings::{self, Setting};
use lpms_core::{Error, Info, Port, Stats};
use serde_json::{Value, json};

pub fn error(error: &Error) -> Value {
    json!({ "kind": error.kind().name(), "message": error.to_string() })
}

pub fn port(port: &Port) -> Value {
    let probe = port.probe.as_ref();
    json!({
        "address": port.address,
        "vendor_id": port.vendor_id,
        "product_id": port.product_id,
        "serial_number": port.serial_number,
        "manufacturer": port.manufacturer,
        "product": port.product,
        "likelihood": port.likelihood.name(),
        "info": probe.and_then(|probe| probe.as_ref().ok()).map(identity),
        "error": probe.and_then(|probe| probe.as_ref().err()).map(error),
    })
}

/// The part of [`Info`] that a probe finds too.
fn identity(info: &Info) -> Value {
    json!({
        "address": info.address,
        "generation": info.generation,
        "model": info.model,
        "firmware": info.firmware,
        "serial_number": info.serial_number,
        "sensor_id": info.sensor_id,
        "baud": info.baud,
    })
}

/// All of [`Info`] but its conventions.
pub fn info(info: &Info) -> Value {
    json!(info)
}

pub(crate) fn stats(stats: &Stats) -> Value {
    json!({
        "rate": stats.rate,
        "received": stats.received,
        "lost": stats.lost,
        "bad_frames": stats.bad_frames,
        "reconnects": stats.reconnects,
    })
}

pub fn setting(setting: &Setting) -> Value {
    json!({
        "name": setting.name,
        "description": setting.description,
        "unit": setting.unit,
        "kind": setting.kind.name(),
        "role": setting.role.name(),
        "effect": setting.effect.name(),
        "count": setting.count,
        "allowed": setting.allowed.iter().map(value).collect::<Value>(),
        "range": setting.range.map(|(least, most)| [least, most].map(settings::Value::Number)),
    })
}

pub fn value(value: &settings::Value) -> Value {
    json!(value)
}

/// The inverse of [`value`], if `json` has the form of a setting's value.
pub(crate) fn to_value(json: &Value) -> Option<settings::Value> {
    match json {
        Value::Bool(on) => Some((*on).into()),
        Value::Number(number) => number.as_f64().map(Into::into),
        Value::String(text) => Some(text.as_str().into()),
        Value::Array(items) => {
            let words = items.iter().map(|item| item.as_str().map(str::to_owned));
            let numbers = items.iter().map(Value::as_f64);
            let words = words.collect::<Option<_>>().map(settings::Value::Words);
            words.or_else(|| numbers.collect::<Option<_>>().map(settings::Value::Numbers))
        }
        Value::Null | Value::Object(_) => None,
    }
}

/// The unit of a fit's offset and residuals.
pub fn fit_unit(procedure: Procedure) -> &'static str {
    match procedure {
        Procedure::Accelerometer | Procedure::Mount | Procedure::MountDrive => "m/s²",
        Procedure::GyroBias | Procedure::GyroAlignment => "rad/s",
        _ => "µT",
    }
}

pub fn fit(procedure: Procedure, fit: &Fit) -> Value {
    json!({
        "procedure": procedure.name(),
        "unit": fit_unit(procedure),
        "matrix": fit.matrix.as_flattened(),
        "offset": fit.offset,
        "strength": fit.strength,
        "reference": fit.reference[0].is_finite().then_some(fit.reference),
        "residual_before": fit.residual_before,
        "residual_after": fit.residual_after,
        "coverage": fit.coverage,
        "points": fit.points,
        "outliers": fit.outliers,
        "undetermined": fit.undetermined.names(),
        "mount": procedure.finds_mount().then_some(fit.mount),
    })
}
