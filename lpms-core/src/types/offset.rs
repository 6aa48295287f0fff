//! The kinds of orientation offset.

use crate::{Error, ErrorKind, Result};

/// Which part of the present orientation becomes zero. Numbers and names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Offset {
    /// Roll and pitch: the sensor is mounted at a tilt on an object that is now level.
    Object = 0,
    /// Yaw.
    Heading = 1,
    /// All three angles.
    Alignment = 2,
}

impl Offset {
    /// Every offset, in the order of its number.
    pub const ALL: &'static [Self] = &[Self::Object, Self::Heading, Self::Alignment];

    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Object => "object",
            Self::Heading => "heading",
            Self::Alignment => "alignment",
        }
    }
}

impl std::str::FromStr for Offset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL
            .iter()
            .copied()
            .find(|offset| offset.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::new(
                ErrorKind::InvalidArgument,
                format!("the offset must be object, heading or alignment, not {name:?}"),
            )
        })
    }
}
