//! The corrections that turn a sensor's signs and frames into the library's one convention.

use crate::types::query::Query;
use crate::types::rotation;
use crate::{Result, Sample};

/// Why a [`Correction`] is or is not applied. Numbers and names never change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Basis {
    /// The protocol or file format settles it.
    #[default]
    Protocol = 0,
    /// It is the model's default, and the data has not yet confirmed or refuted it.
    Model = 1,
    /// The data settled it.
    Data = 2,
    /// The caller chose it.
    User = 3,
}

impl Basis {
    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Protocol => "protocol",
            Self::Model => "model",
            Self::Data => "data",
            Self::User => "user",
        }
    }
}

/// One decision about a sensor's data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Correction {
    /// Whether the wire's values are changed.
    pub applied: bool,
    /// Why.
    pub basis: Basis,
}

impl Correction {
    pub(crate) const fn known(applied: bool) -> Self {
        Self {
            applied,
            basis: Basis::Protocol,
        }
    }

    pub(crate) const fn assumed(applied: bool) -> Self {
        Self {
            applied,
            basis: Basis::Model,
        }
    }

    /// Whether the data may still change it.
    pub(crate) fn is_open(self) -> bool {
        self.basis == Basis::Model
    }
}

/// What was decided about a sensor's signs and frames. Undoing these gives the wire's values.
///
/// An address option of the same name overrides each, as in `COM3?negate_acc=1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The sensor reads −1 g on the axis that points up.
    pub negate_acc: Correction,
    /// The sensor's quaternion turns world vectors into sensor vectors.
    pub conjugate_quat: Correction,
    /// The sensor's linear acceleration points against the motion.
    pub negate_lin_acc: Correction,
    /// The sensor's linear acceleration is in the world frame.
    pub rotate_lin_acc: Correction,
    /// The sensor puts north on −Y, so its heading is turned by 180°.
    pub turn_heading: Correction,
}

impl Conventions {
    /// The names of the corrections, in the order of the struct.
    pub const NAMES: [&'static str; 5] = [
        "negate_acc",
        "conjugate_quat",
        "negate_lin_acc",
        "rotate_lin_acc",
        "turn_heading",
    ];

    /// Each correction with its name.
    pub fn named(mut self) -> impl Iterator<Item = (&'static str, Correction)> {
        Self::NAMES
            .into_iter()
            .zip(self.corrections_mut().map(|correction| *correction))
    }

    /// From the signs and frames of the wire or the file to the library's.
    #[inline]
    pub(crate) fn correct(self, sample: &mut Sample) {
        // Leaves the bits of an absent output and of zero as they are.
        let negate = |vector: &mut [f32]| {
            let parts = vector.iter_mut();
            parts.for_each(|part| *part = if part.abs() > 0.0 { -*part } else { *part });
        };
        if self.negate_acc.applied {
            negate(&mut sample.acc);
            negate(&mut sample.acc_raw);
        }
        if self.conjugate_quat.applied {
            negate(&mut sample.quat[1..]);
        }
        if self.negate_lin_acc.applied {
            negate(&mut sample.lin_acc);
        }
        if self.rotate_lin_acc.applied {
            let quat = match sample.quat[0].is_nan() {
                true => rotation::from_euler(sample.euler),
                false => sample.quat,
            };
            sample.lin_acc = rotation::rotate(rotation::conjugate(quat), sample.lin_acc).into();
        }
        if self.turn_heading.applied {
            let [w, x, y, z] = sample.quat;
            sample.quat = [-z, -y, x, w];
            sample.euler[2] -= std::f32::consts::PI.copysign(sample.euler[2]);
        }
    }

    pub(crate) fn corrections_mut(&mut self) -> [&mut Correction; 5] {
        [
            &mut self.negate_acc,
            &mut self.conjugate_quat,
            &mut self.negate_lin_acc,
            &mut self.rotate_lin_acc,
            &mut self.turn_heading,
        ]
    }
}

/// Which of a two-gyro model's gyros fills `gyr`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum GyroChoice {
    /// The precise one within its range, and the wide one beyond.
    #[default]
    Best,
    Precise,
    Wide,
}

/// What the caller has decided about the data, in place of the defaults and the checks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Overrides {
    corrections: [Option<bool>; 5],
    pub(crate) gyro: GyroChoice,
    /// The angle unit of a generation 3 sensor that does not report it.
    pub(crate) radians: Option<bool>,
}

impl Overrides {
    /// Takes only the options for signs and frames.
    pub(crate) fn of_signs(query: &mut Query) -> Result<Self> {
        let mut signs = Self::default();
        for (correction, name) in signs.corrections.iter_mut().zip(Conventions::NAMES) {
            *correction = query.flag(name)?;
        }
        Ok(signs)
    }

    pub(crate) fn from_query(query: &mut Query) -> Result<Self> {
        let Self { corrections, .. } = Self::of_signs(query)?;
        let gyro = query.take(
            "gyro",
            "1 (the precise gyro) or 2 (the wide one)",
            |text| match text {
                "1" => Some(GyroChoice::Precise),
                "2" => Some(GyroChoice::Wide),
                _ => None,
            },
        )?;
        Ok(Self {
            corrections,
            gyro: gyro.unwrap_or_default(),
            radians: query.flag("radians")?,
        })
    }

    pub(crate) fn apply(&self, mut conventions: Conventions) -> Conventions {
        for (correction, choice) in conventions
            .corrections_mut()
            .into_iter()
            .zip(self.corrections)
        {
            if let Some(applied) = choice {
                *correction = Correction {
                    applied,
                    basis: Basis::User,
                };
            }
        }
        conventions
    }
}
