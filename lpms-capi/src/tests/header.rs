//! The header's numbers, which every binding takes, match the core's.

use std::collections::BTreeMap;
use std::ffi::c_char;
use std::fs;
use std::path::Path;

use lpms_core::calibration::Procedure;
use lpms_core::{Conventions, DEFAULT_OPEN_TIMEOUT, ErrorKind, Fields, Restore, Status};

use super::string;
use crate::constants::LPMS_DEFAULT_OPEN_TIMEOUT_MS;
use crate::names::*;

type Numbers = BTreeMap<String, i64>;

const HEADER: &str = include_str!("../../../include/lpms.h");

/// The header's constants that start with `prefix`, by the rest of their names in lower case.
fn defined(prefix: &str) -> Numbers {
    let definitions = HEADER.lines().filter_map(|line| {
        line.strip_prefix("#define ")?
            .strip_prefix(prefix)?
            .split_once(' ')
    });
    let number = |text: &str| match text.strip_prefix("(1 << ") {
        Some(bit) => 1 << bit.trim_end_matches(')').parse::<u32>().unwrap(),
        None => text.parse().unwrap(),
    };
    definitions
        .map(|(name, value)| (name.to_lowercase(), number(value)))
        .collect()
}

fn numbers<N: Into<i64>>(pairs: impl Iterator<Item = (&'static str, N)>) -> Numbers {
    pairs
        .map(|(name, value)| (name.to_lowercase(), value.into()))
        .collect()
}

/// The variants of one of the core's enums. Only its source can tell that none is missing.
fn variants(file: &str, name: &str) -> Numbers {
    let core = Path::new(env!("CARGO_MANIFEST_DIR")).join("../lpms-core/src");
    let source = fs::read_to_string(core.join(file)).unwrap();
    let (_, body) = source.split_once(&format!("pub enum {name} {{")).unwrap();
    let lines = body.lines().take_while(|line| *line != "}").map(str::trim);
    let variants = lines.filter(|line| line.starts_with(char::is_uppercase));
    let pairs = variants.map(|line| line.trim_end_matches(',').split_once(" = ").unwrap());
    let snake_case = |name: &str| {
        name.split_inclusive(char::is_lowercase)
            .fold(String::new(), |text, part| {
                let gap = if !text.is_empty() && part.starts_with(char::is_uppercase) {
                    "_"
                } else {
                    ""
                };
                text + gap + &part.to_lowercase()
            })
    };
    pairs
        .map(|(name, value)| (snake_case(name), value.parse().unwrap()))
        .collect()
}

#[test]
fn the_header_is_ascii_so_that_any_code_page_reads_it() {
    assert_eq!(HEADER.lines().find(|line| !line.is_ascii()), None);
}

#[test]
fn every_error_has_its_number_and_name() {
    let core = numbers(ErrorKind::ALL.iter().map(|kind| (kind.name(), kind.code())));
    assert_eq!(defined("LPMS_ERROR_"), core);
    for (name, code) in core {
        assert_eq!(string(lpms_error_name(code as i32)), name);
    }
}

#[test]
fn every_bit_has_its_number() {
    let fields = numbers(
        Fields::all()
            .iter_names()
            .map(|(name, flag)| (name, flag.bits())),
    );
    assert_eq!(defined("LPMS_FIELD_"), fields);
    let flags = lpms_core::Flags::all().iter_names();
    assert_eq!(
        defined("LPMS_FLAG_"),
        numbers(flags.map(|(name, flag)| (name, flag.bits())))
    );
    let restore = Restore::all()
        .iter_names()
        .map(|(name, flag)| (name, flag.bits()));
    assert_eq!(defined("LPMS_RESTORE_"), numbers(restore));
    let status = numbers(
        Status::all()
            .iter_names()
            .map(|(name, flag)| (name, flag.bits())),
    );
    assert_eq!(defined("LPMS_STATUS_"), status);
    for (name, bit) in status {
        assert_eq!(string(lpms_status_name(bit as u32)), name);
    }
}

#[test]
fn every_variant_has_its_number_and_name() {
    let check = |file, type_name: &str, name_of: extern "C" fn(i32) -> *const c_char| {
        let core = variants(file, type_name);
        assert_eq!(
            defined(&format!("LPMS_{}_", type_name.to_uppercase())),
            core
        );
        for (name, number) in core {
            assert_eq!(string(name_of(number as i32)), name);
        }
    };
    check("types/info.rs", "State", lpms_state_name);
    check("settings/mod.rs", "Kind", lpms_kind_name);
    check("settings/mod.rs", "Role", lpms_role_name);
    check("settings/mod.rs", "Effect", lpms_effect_name);
    assert_eq!(
        defined("LPMS_OFFSET_"),
        variants("types/offset.rs", "Offset")
    );
    assert_eq!(
        defined("LPMS_TARGET_"),
        variants("protocol/image.rs", "Target")
    );
    assert_eq!(
        defined("LPMS_EVENT_"),
        variants("types/event.rs", "EventKind")
    );
    assert_eq!(string(lpms_event_name(3)), "different_sensor");
    check("types/conventions.rs", "Basis", lpms_basis_name);
    check("link/port.rs", "Likelihood", lpms_likelihood_name);
}

#[test]
fn every_procedure_has_its_number_and_name() {
    let core = numbers(Procedure::ALL.iter().map(|&it| (it.name(), it as i32)));
    assert_eq!(defined("LPMS_PROCEDURE_"), core);
    for (name, number) in core {
        assert_eq!(string(lpms_procedure_name(number as i32)), name);
    }
}

#[test]
fn every_correction_has_its_members() {
    for name in Conventions::NAMES {
        assert!(HEADER.contains(&format!("int32_t {name};")), "{name}");
        assert!(HEADER.contains(&format!("int32_t {name}_basis;")), "{name}");
    }
}

#[test]
fn the_log_levels_and_the_default_timeout_are_the_real_ones() {
    let levels = numbers(log::Level::iter().map(|level| (level.as_str(), level as i32)));
    assert_eq!(defined("LPMS_LOG_"), levels);
    assert_eq!(
        DEFAULT_OPEN_TIMEOUT.as_millis(),
        LPMS_DEFAULT_OPEN_TIMEOUT_MS as u128
    );
}

#[test]
fn the_version_is_the_librarys() {
    let version = defined("LPMS_VERSION_");
    let [major, minor, patch] = ["major", "minor", "patch"].map(|part| version[part]);
    assert_eq!(format!("{major}.{minor}.{patch}"), lpms_core::VERSION);
    assert_eq!(version["number"], 10_000 * major + 100 * minor + patch);
}
