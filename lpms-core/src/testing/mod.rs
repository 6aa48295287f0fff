//! Helpers for this crate's unit tests.

pub(crate) mod fuzz;

use proptest::test_runner::{Config, RngSeed};

/// Property tests draw the same cases on every run.
pub(crate) fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(0x3A),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The bytes of text such as `"3A 01 00"`.
pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace()
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect()
}
