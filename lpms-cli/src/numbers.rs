//! Parsers for numeric arguments. Each error completes clap's "invalid value 'x' for '--flag': …".

use std::time::Duration;

/// About thirty years: longer than any run, and safe to add to any clock.
const MAX_SECONDS: f64 = 1e9;

pub(crate) fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse() {
        Ok(seconds) if seconds > 0.0 && seconds <= MAX_SECONDS => {
            Ok(Duration::from_secs_f64(seconds))
        }
        _ => Err("give a number of seconds above 0 and up to 1e9, such as 2.5"),
    }
}

pub(crate) fn hertz(text: &str) -> Result<f64, &'static str> {
    let rate = text
        .parse()
        .ok()
        .filter(|rate: &f64| rate.is_finite() && *rate > 0.0);
    rate.ok_or("give a rate in Hz above 0")
}

pub(crate) fn count(text: &str) -> Result<u64, &'static str> {
    text.parse()
        .ok()
        .filter(|count| *count > 0)
        .ok_or("give a whole number above 0")
}

pub(crate) fn mask(text: &str) -> Result<u32, &'static str> {
    let mask = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => text.parse(),
    };
    mask.map_err(|_| "give up to 32 bits, in hexadecimal as in 0x11BAB or in decimal")
}

pub(crate) fn rpm(text: &str) -> Result<f64, &'static str> {
    hertz(text).map_err(|_| "give turns per minute above 0")
}

pub(crate) fn switch(text: &str) -> Result<String, &'static str> {
    matches!(text, "0" | "1" | "false" | "true")
        .then(|| text.to_owned())
        .ok_or("give 0 or 1")
}
