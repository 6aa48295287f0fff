//! What the filter says about input that cannot be right.

use std::fmt;

macro_rules! warnings {
    ($($(#[$doc:meta])* $variant:ident = $number:literal: $text:literal,)+) => {
        /// A sign that the filter's input is not what it should be. It prints as a sentence that
        /// names the likely cause.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Warning {
            $($(#[$doc])* $variant = $number,)+
        }

        impl Warning {
            /// Every warning. Their numbers count from 1 and never change.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The sentence.
            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }
    };
}

warnings! {
    /// `time` stands still or is NaN.
    FrozenTime = 1: "`time` is frozen or absent; give each sample's time in s, or a rate",
    /// `time` keeps going backwards.
    DisorderedTime = 2: "`time` keeps jumping backwards; are the rows out of order, or two \
        sensors' rows interleaved?",
    /// The samples are seconds apart.
    SparseTime = 3: "the samples are seconds apart, too far to follow a turn; is `time` in ms \
        or ns rather than s?",
    /// `time` leapt by more than a day. This alone does not spoil the estimate.
    TimeLeap = 4: "`time` leaps by more than a day; the jump is taken for a gap",
    /// `gyr` or `acc` has been NaN for a while.
    MissingInput = 5: "`gyr` or `acc` is missing, and the filter needs both",
    /// `gyr` has the size of gravity, and `acc` has not.
    Swapped = 6: "`gyr` has the size of gravity and `acc` has not; they seem to be swapped",
    /// `acc` has a size of about 1.
    AccInG = 7: "`acc` has a size of about 1, so it seems to be in g; give it in m/s^2",
    /// `acc` is far smaller or larger than gravity.
    NoGravity = 8: "`acc` is far from the size of gravity; give it in m/s^2, with gravity in it",
    /// `gyr` is beyond any gyro's range.
    GyrInDegrees = 9: "`gyr` is beyond a gyro's range, so it seems to be in deg/s; give it in \
        rad/s, or raise `gyr_limit`",
    /// The rows resemble those a few rows back far more than their neighbours.
    Interleaved = 10: "the rows alternate, as if several sensors were interleaved; fuse each \
        sensor by itself",
    /// Gravity does not turn as the gyro says.
    GyrContradictsAcc = 11: "gravity does not turn as `gyr` says; is `gyr` in deg/s rather than \
        rad/s, has it other axes or signs than `acc`, or is the rate or the unit of time wrong?",
    /// The magnetic field keeps its size, but does not turn as the gyro says.
    GyrContradictsMag = 12: "the magnetic field does not turn as `gyr` says; has the \
        gyro or the magnetometer other axes or signs, is `mag` stuck, or is `gyr` in deg/s?",
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.text())
    }
}
