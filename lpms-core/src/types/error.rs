//! The one error type, with the stable numbers that every language shares.

use std::sync::Arc;

/// The result of any fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

macro_rules! error_kinds {
    ($(#[doc = $doc:literal] $variant:ident = $code:literal, $name:literal;)+) => {
        /// What went wrong. Numbers and names are the same in every language and never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(i32)]
        pub enum ErrorKind {
            $(#[doc = $doc] $variant = $code,)+
        }

        impl ErrorKind {
            /// Every kind, in the order of its number.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The kind's name in `snake_case`, such as `"not_found"`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            /// One sentence on what the kind means.
            pub const fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $doc.trim_ascii(),)+
                }
            }
        }
    };
}

error_kinds! {
    /// An argument is missing or out of range.
    InvalidArgument = 1, "invalid_argument";
    /// The address or one of its options is not understood.
    InvalidAddress = 2, "invalid_address";
    /// The handle is closed, or was never open.
    Closed = 3, "closed";
    /// This sensor, link or system cannot do what was asked.
    Unsupported = 4, "unsupported";
    /// The library has a defect; please report it.
    Internal = 5, "internal";
    /// The caller cancelled the operation.
    Cancelled = 6, "cancelled";
    /// The call can do lasting harm, and was not confirmed.
    NotConfirmed = 7, "not_confirmed";
    /// The port, sensor or file does not exist.
    NotFound = 10, "not_found";
    /// Several sensors match the address.
    Ambiguous = 11, "ambiguous";
    /// Another program or handle holds the port, or an operation is running on the sensor.
    Busy = 12, "busy";
    /// The user may not open the port or file.
    PermissionDenied = 13, "permission_denied";
    /// The port opened, but nothing was heard on it.
    Silent = 14, "silent";
    /// The device on the port does not speak LPBUS.
    NotLpms = 15, "not_lpms";
    /// The device speaks LPBUS, but its generation could not be told safely.
    Unidentified = 16, "unidentified";
    /// The sensor did not answer in time.
    Timeout = 20, "timeout";
    /// The sensor refused a request.
    Refused = 21, "refused";
    /// The sensor's data contradicts its configuration or the protocol.
    Protocol = 22, "protocol";
    /// The link to the sensor is gone.
    Disconnected = 23, "disconnected";
    /// A replay has delivered its last sample.
    EndOfData = 24, "end_of_data";
    /// The CAN controller has left the bus after too many errors.
    BusOff = 25, "bus_off";
    /// The CAN interface is down.
    InterfaceDown = 26, "interface_down";
    /// The operating system failed to read or write.
    Io = 30, "io";
    /// A file's content is not understood.
    BadFile = 31, "bad_file";
    /// An input is past a stated limit of size.
    TooLarge = 32, "too_large";
    /// The file exists, and is not overwritten unasked.
    AlreadyExists = 33, "already_exists";
    /// The sensor moved, or did not move, as a calibration needs.
    BadMeasurement = 40, "bad_measurement";
}

impl ErrorKind {
    /// The stable number, which is never 0.
    pub const fn code(self) -> i32 {
        self as i32
    }

    /// The kind with this number, if there is one.
    pub fn from_code(code: i32) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.code() == code)
    }
}

/// A failure: its [kind](ErrorKind), and a message that names the cause and the next step.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    #[source]
    cause: Option<Arc<std::io::Error>>,
}

impl Error {
    /// An error of `kind` that reads as `message`.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            cause: None,
        }
    }

    /// The error for a failed system call. `action` completes "cannot …", as in `"read walk.csv"`.
    pub fn io(action: impl std::fmt::Display, cause: std::io::Error) -> Self {
        let kind = match cause.kind() {
            std::io::ErrorKind::NotFound => ErrorKind::NotFound,
            std::io::ErrorKind::AlreadyExists => ErrorKind::AlreadyExists,
            std::io::ErrorKind::PermissionDenied => ErrorKind::PermissionDenied,
            std::io::ErrorKind::ResourceBusy => ErrorKind::Busy,
            _ => ErrorKind::Io,
        };
        Self::new(kind, format!("cannot {action}: {cause}")).caused_by(cause)
    }

    /// What went wrong, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether it is one of the named faults of a CAN bus.
    pub(crate) fn is_bus_fault(&self) -> bool {
        matches!(self.kind, ErrorKind::BusOff | ErrorKind::InterfaceDown)
    }

    pub(crate) fn closed() -> Self {
        Self::new(ErrorKind::Closed, "the sensor is closed")
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the wait was cancelled")
    }

    pub(crate) fn caused_by(mut self, cause: std::io::Error) -> Self {
        self.cause = Some(Arc::new(cause));
        self
    }

    /// Puts the port or file that the error is about in front of the message.
    #[must_use]
    pub fn about(mut self, subject: impl std::fmt::Display) -> Self {
        self.message = format!("{subject}: {}", self.message);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_is_found_by_its_number() {
        for &kind in ErrorKind::ALL {
            assert_eq!(ErrorKind::from_code(kind.code()), Some(kind));
        }
        assert_eq!(ErrorKind::from_code(0), None);
    }
}
