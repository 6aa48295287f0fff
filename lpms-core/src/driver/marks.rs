//! What tells a sensor without a serial number from others of its kind.

use crate::protocol::Affine;
use crate::settings::Facts;

/// How many matrices and vectors of one sensor are remembered.
const MAX_PARTS: usize = 128;

/// A matrix or a vector of a calibration, as the wire has it.
type Part = Vec<u8>;

/// Factory calibration is as good as a fingerprint. It is remembered part by part, as seen and as
/// sent, since a reboot or a broken link can leave any mixture of old and new.
#[derive(Default)]
pub(super) struct Marks {
    parts: Vec<Part>,
    ids: Vec<u32>,
}

fn parts_of(calibration: [Affine; 3]) -> impl Iterator<Item = Part> {
    let bytes = |numbers: &[f32]| numbers.iter().flat_map(|it| it.to_le_bytes()).collect();
    let parts = move |it: Affine| {
        [
            bytes(it.matrix.transpose().as_slice()),
            bytes(it.offset.as_slice()),
        ]
    };
    calibration.into_iter().flat_map(parts)
}

impl Marks {
    pub(super) fn note_seen(&mut self, facts: &Facts) {
        parts_of(facts.calibration).for_each(|part| self.note_part(part));
        self.note_id(facts.info.sensor_id);
    }

    /// The sensor may lose its calibration.
    pub(super) fn note_erasure(&mut self) {
        parts_of(Default::default()).for_each(|part| self.note_part(part));
    }

    pub(super) fn note_part(&mut self, part: Part) {
        if !self.parts.contains(&part) {
            // The first are kept, as the likeliest to be what the flash holds.
            if self.parts.len() == MAX_PARTS {
                self.parts.remove(MAX_PARTS / 4);
            }
            self.parts.push(part);
        }
    }

    pub(super) fn note_id(&mut self, id: u32) {
        if !self.ids.contains(&id) {
            self.ids.push(id);
        }
    }

    /// Without a calibration, the bus id must do.
    pub(super) fn fit(&self, facts: &Facts) -> bool {
        parts_of(facts.calibration).all(|part| self.parts.contains(&part))
            && (facts.calibration != <[Affine; 3]>::default()
                || self.ids.contains(&facts.info.sensor_id))
    }
}

/// A number that is this sensor's alone, from the part of its calibration that users redo least.
pub(super) fn fingerprint(facts: &Facts) -> Option<u32> {
    let pairs = parts_of(facts.calibration).zip(parts_of(Default::default()));
    let (matrix, _) = pairs
        .step_by(2)
        .take(2)
        .find(|(ours, blank)| ours != blank)?;
    // FNV-1a, since the number goes into the names of files and must never change.
    let mix = |hash: u32, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    Some(matrix.into_iter().fold(0x811C_9DC5, mix))
}
