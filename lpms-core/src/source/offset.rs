//! The orientation offset that is in force, as recordings state it.

use crate::Offset;
use crate::types::record::{OFFSET, OFFSET_QUAT, Setting};
use crate::types::rotation;
use crate::types::value::Value;

#[derive(Clone, Copy, PartialEq)]
struct InForce {
    offset: Offset,
    /// Turns the sensor's vectors into the frame that `quat` now describes.
    turn: [f32; 4],
}

#[derive(Default)]
pub(super) struct Offsets {
    present: Option<InForce>,
    /// The sensor's own, while the host's filter gives the orientation.
    set_aside: Option<Option<InForce>>,
}

impl Offsets {
    /// `quat` is the last orientation under the earlier offset. False if there was none and is none.
    pub(super) fn set(&mut self, offset: Option<Offset>, quat: [f32; 4]) -> bool {
        let earlier = self.present;
        let plain = earlier.map_or(quat, |earlier| rotation::product(quat, earlier.turn));
        let [roll, pitch, _] = rotation::to_euler(plain);
        self.present = offset.map(|offset| InForce {
            offset,
            turn: match offset {
                Offset::Heading => rotation::IDENTITY,
                Offset::Object | Offset::Alignment => rotation::from_euler([roll, pitch, 0.0]),
            },
        });
        earlier.or(self.present).is_some()
    }

    /// A new filter has no offset. False if that changes nothing.
    pub(super) fn note_filter(&mut self, is_attached: bool) -> bool {
        let earlier = self.present;
        if is_attached {
            self.set_aside.get_or_insert(self.present);
            self.present = None;
        } else if let Some(own) = self.set_aside.take() {
            self.present = own;
        }
        earlier != self.present
    }

    pub(super) fn name(&self) -> &'static str {
        self.present.map_or("none", |it| it.offset.name())
    }

    pub(super) fn settings(&self) -> Vec<Setting> {
        let stated = |InForce { offset, turn }| {
            let turn = Value::Numbers(turn.map(f64::from).into());
            [
                (OFFSET.into(), offset.name().into()),
                (OFFSET_QUAT.into(), turn),
            ]
        };
        self.present.into_iter().flat_map(stated).collect()
    }
}
