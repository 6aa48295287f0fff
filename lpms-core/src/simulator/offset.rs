//! Orientation offsets, which turn the reported attitude and leave the instruments alone.

use nalgebra::{Quaternion, UnitQuaternion};

use super::config::Config;
use super::firmware::registers::{Bank, HEADING_OFFSET, OBJECT_OFFSET};

const OBJECT: u32 = 0;
const HEADING: u32 = 1;
pub(super) const ALIGNMENT: u32 = 2;

/// reported attitude = `heading` · attitude · `object`
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Offset {
    pub heading: UnitQuaternion<f64>,
    pub object: UnitQuaternion<f64>,
}

impl Offset {
    /// What a reset of this mode makes of the present attitude, which has no offset in it.
    pub fn cancelling(config: &Config, attitude: UnitQuaternion<f64>, mode: u32) -> Self {
        if config.is_generation_1_before((1, 3, 0)) {
            return Self {
                heading: attitude.inverse(),
                ..Self::default()
            };
        }
        let (roll, pitch, yaw) = attitude.euler_angles();
        let mut offset = Self::default();
        if mode != OBJECT {
            offset.heading = UnitQuaternion::from_euler_angles(0.0, 0.0, -yaw);
        }
        if mode != HEADING {
            offset.object = UnitQuaternion::from_euler_angles(roll, pitch, 0.0).inverse();
        }
        offset
    }

    /// The offset with which the firmware starts.
    pub fn at_boot(config: &Config, flash: &Bank) -> Self {
        if config.is_generation_1_before((1, 3, 5)) && config.firmware >= (1, 3, 0) {
            return Self::default();
        }
        let load = |name| match flash.floats(name)[..] {
            [x, y, z, w] => UnitQuaternion::from_quaternion(Quaternion::new(w, x, y, z)),
            _ => UnitQuaternion::identity(),
        };
        Self {
            heading: load(HEADING_OFFSET),
            object: load(OBJECT_OFFSET),
        }
    }

    pub fn store(self, bank: &mut Bank) {
        bank.set_floats(HEADING_OFFSET, self.heading.coords.as_slice());
        bank.set_floats(OBJECT_OFFSET, self.object.coords.as_slice());
    }

    /// Generation 1 forgets the heading register, so a save and a reboot bring that offset back.
    pub fn erase(config: &Config, bank: &mut Bank) {
        bank.remove(OBJECT_OFFSET);
        if config.model.generation > 1 {
            bank.remove(HEADING_OFFSET);
        }
    }
}
