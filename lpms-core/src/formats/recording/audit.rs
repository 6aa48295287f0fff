//! Holds a file's finished samples against physics, and warns of what cannot be right.

use std::collections::{BTreeMap, BTreeSet};

use super::notes::Notes;
use crate::Sample;
use crate::math::continuity::LEAP;
use crate::math::inspection::Inspector;
use crate::types::record::{Setting, offset_quat};

/// After so many, further warnings on one file would only bury the first.
const MAX_WARNINGS: usize = 20;

pub(super) struct Audit {
    notes: Notes,
    /// A logger that polls writes a row twice. In the library's own formats every row is meant.
    drops_repeats: bool,
    /// With the time of each one's last sample.
    sensors: BTreeMap<u32, (Inspector, f64)>,
    /// Each sensor's faults that have been told, without their numbers.
    told: BTreeSet<(u32, String)>,
}

impl Audit {
    pub(super) fn new(notes: Notes, drops_repeats: bool) -> Self {
        Self {
            notes,
            drops_repeats,
            sensors: BTreeMap::new(),
            told: BTreeSet::new(),
        }
    }

    pub(super) fn describe(&mut self, id: u32, settings: &[Setting]) {
        self.sensor(id).0.has_offset = offset_quat(settings).is_some();
    }

    /// False if the sample is to be left out.
    #[inline]
    pub(super) fn admit(&mut self, sample: &Sample) -> bool {
        let id = sample.sensor_id;
        let (inspector, last) = self.sensor(id);
        // Under coarse timestamps, values that never change are no repeats.
        let is_new =
            inspector.is_constant() && inspector.is_repeat(sample) || inspector.add(sample);
        let finding = inspector.take_finding();
        // A sensor's clock may restart, but the host's does not.
        let time = sample.moment();
        let before = std::mem::replace(last, time);
        if let Some(finding) = finding {
            self.warn(id, finding);
        }
        if !(-1.0..LEAP).contains(&(time - before)) && sample.lost == 0 && !(time - before).is_nan()
        {
            self.warn(id, format!("from {before:.3} s to {time:.3} s, the clock jumps; this is not counted as a loss"));
        }
        is_new || !self.drops_repeats
    }

    pub(super) fn finish(&mut self) {
        for (id, (mut inspector, _)) in std::mem::take(&mut self.sensors) {
            inspector.finish();
            while let Some(finding) = inspector.take_finding() {
                self.warn(id, finding);
            }
        }
    }

    #[inline]
    fn sensor(&mut self, id: u32) -> &mut (Inspector, f64) {
        self.sensors
            .entry(id)
            .or_insert_with(|| (Inspector::default(), f64::NAN))
    }

    #[cold]
    fn warn(&mut self, id: u32, finding: String) {
        let kind = finding.replace(|letter: char| !letter.is_alphabetic(), "");
        if self.told.len() < MAX_WARNINGS && self.told.insert((id, kind)) {
            self.notes.warn(format!("sensor {id}: {finding}"));
        }
    }
}
