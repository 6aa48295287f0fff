//! Fixed words: the version, and the names of numbers.

use std::ffi::{CStr, c_char};

use lpms_core::calibration::Procedure;
use lpms_core::fusion::Warning;
use lpms_core::settings::{Effect, Kind, Role};
use lpms_core::{Basis, ErrorKind, EventKind, Likelihood, State, Status};

use crate::constants::LPMS_OK;
use crate::text::intern;

/// The library's version, such as "0.1.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_version() -> *const c_char {
    intern(lpms_core::VERSION)
}

/// The number of bytes before the NUL of a text that a function has returned, or 0 for NULL. It is
/// for languages that can read through a pointer only once they know the size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_string_length(text: *const c_char) -> u32 {
    match text.is_null() {
        true => 0,
        // SAFETY: the crate's contract.
        false => unsafe { CStr::from_ptr(text) }.count_bytes() as u32,
    }
}

/// The name of a result, such as "ok" or "not_found": the same in every language.
/// The text is static, and empty for an unknown number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_error_name(error: i32) -> *const c_char {
    intern(match error {
        LPMS_OK => "ok",
        _ => ErrorKind::from_code(error).map_or("", ErrorKind::name),
    })
}

/// One sentence on what an LPMS_ERROR_ number means; lpms_last_error() has the particulars.
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_error_description(error: i32) -> *const c_char {
    intern(ErrorKind::from_code(error).map_or("", ErrorKind::description))
}

/// The name of an LPMS_STATE_ number, such as "paused".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_state_name(state: i32) -> *const c_char {
    let all = [
        State::Connecting,
        State::Streaming,
        State::Paused,
        State::Ended,
        State::Closed,
        State::Reconnecting,
    ];
    intern(
        all.into_iter()
            .find(|&each| each as i32 == state)
            .map_or("", State::name),
    )
}

/// The name of a single LPMS_STATUS_ bit, such as "gyr_failed".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_status_name(flag: u32) -> *const c_char {
    let known = Status::all().iter().find(|each| each.bits() == flag);
    intern(
        &known
            .and_then(|each| each.names().next())
            .unwrap_or_default(),
    )
}

/// One sentence on the likely cause of an lpms_estimate's `warning`.
/// The text is static, and empty for 0 and any unknown number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_fusion_warning(warning: i32) -> *const c_char {
    let known = Warning::ALL.iter().find(|each| **each as i32 == warning);
    intern(known.map_or("", |each| each.text()))
}

/// The name of an LPMS_BASIS_ number, such as "model".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_basis_name(basis: i32) -> *const c_char {
    let all = [Basis::Protocol, Basis::Model, Basis::Data, Basis::User];
    intern(
        all.into_iter()
            .find(|&each| each as i32 == basis)
            .map_or("", Basis::name),
    )
}

/// The name of an LPMS_LIKELIHOOD_ number, such as "possible".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_likelihood_name(likelihood: i32) -> *const c_char {
    let all = [
        Likelihood::Unknown,
        Likelihood::Possible,
        Likelihood::Certain,
    ];
    intern(
        all.into_iter()
            .find(|&each| each as i32 == likelihood)
            .map_or("", Likelihood::name),
    )
}

/// The name of an LPMS_KIND_ number, such as "matrix".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_kind_name(kind: i32) -> *const c_char {
    intern(
        Kind::ALL
            .iter()
            .find(|&&each| each as i32 == kind)
            .map_or("", |each| each.name()),
    )
}

/// The name of an LPMS_ROLE_ number, such as "calibration".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_role_name(role: i32) -> *const c_char {
    intern(
        Role::ALL
            .iter()
            .find(|&&each| each as i32 == role)
            .map_or("", |each| each.name()),
    )
}

/// The name of an LPMS_PROCEDURE_ number, such as "gyro_bias".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_procedure_name(procedure: i32) -> *const c_char {
    let found = Procedure::ALL.iter().find(|&&it| it as i32 == procedure);
    intern(found.map_or("", |each| each.name()))
}

/// The name of an LPMS_EFFECT_ number, such as "after_reboot".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_effect_name(effect: i32) -> *const c_char {
    intern(
        Effect::ALL
            .iter()
            .find(|&&each| each as i32 == effect)
            .map_or("", |each| each.name()),
    )
}

/// The name of an LPMS_EVENT_ number, such as "reconnected".
/// The text is static, and empty for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_event_name(kind: i32) -> *const c_char {
    intern(
        EventKind::ALL
            .iter()
            .find(|&&each| each as i32 == kind)
            .map_or("", |each| each.name()),
    )
}
