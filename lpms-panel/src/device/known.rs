//! The panel's copy of a sensor's settings, and what of the sensor's state is unsaved.

use std::collections::BTreeMap;

use lpms_core::calibration::Procedure;
use lpms_core::settings::{Role, Setting, Value};

use crate::json;

#[derive(Default)]
pub(crate) struct Known {
    pub(super) settings: Vec<Setting>,
    values: BTreeMap<&'static str, Value>,
    /// The values at the last save, or else as they were first found.
    saved: BTreeMap<&'static str, Value>,
    /// Whether `values` are still the sensor's.
    pub(super) is_current: bool,
    /// No value shows the orientation offset.
    pub(super) is_offset_unsaved: bool,
    /// The unsaved results that the sensor keeps to itself, by the procedure's name.
    own_results: BTreeMap<&'static str, OwnResult>,
    /// What was unsaved when the sensor restarted, and is gone.
    pub(super) forgotten: Vec<String>,
}

/// What is known of a calibration that the sensor applies by itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OwnResult {
    /// It is under way, was cancelled or has failed, and may have been applied all the same.
    Unchecked,
    Checked,
}

impl Known {
    /// The names of all that a save would change.
    pub(super) fn unsaved(&self) -> Vec<String> {
        let offset = self.is_offset_unsaved.then_some("offset");
        let names = self.unsaved_settings().map(|it| it.name).chain(offset);
        let names = names.map(str::to_owned);
        names.chain(self.own_result_names()).collect()
    }

    /// The names of the calibration that a save would change.
    pub(super) fn unsaved_calibration(&self) -> Vec<String> {
        let settings = self.unsaved_settings();
        let calibration = settings.filter(|setting| setting.role == Role::Calibration);
        let names = calibration.map(|setting| setting.name.to_owned());
        names.chain(self.own_result_names()).collect()
    }

    pub(super) fn calibration_values(&self) -> Vec<Option<serde_json::Value>> {
        let settings = self.settings.iter();
        let calibration = settings.filter(|setting| setting.role == Role::Calibration);
        calibration
            .map(|setting| self.values.get(setting.name).map(json::value))
            .collect()
    }

    /// What the user should know before a save that replaces calibration. `None` for any other.
    pub(super) fn save_warning(&self) -> Option<String> {
        let names = self.unsaved_calibration();
        let mut own_results = self.own_results.values();
        let advice = if self.own_results.is_empty() {
            "Only a backup brings back the earlier values"
        } else if own_results.all(|&it| it == OwnResult::Checked) {
            "Nothing brings back the earlier one"
        } else {
            "The sensor may hold a bad result; cycle its power first to be rid of it"
        };
        (!names.is_empty()).then(|| {
            let names = names.join(", ");
            format!("this replaces calibration in the sensor's flash: {names}. {advice}")
        })
    }

    fn unsaved_settings(&self) -> impl Iterator<Item = &Setting> {
        let settings = self.settings.iter();
        settings.filter(|setting| self.is_unsaved(setting))
    }

    fn is_unsaved(&self, setting: &Setting) -> bool {
        let [now, saved] =
            [&self.values, &self.saved].map(|values| values.get(setting.name).map(json::value));
        setting.role != Role::Fact && now.zip(saved).is_some_and(|(now, saved)| now != saved)
    }

    fn own_result_names(&self) -> impl Iterator<Item = String> {
        self.own_results.iter().map(|(name, result)| match result {
            OwnResult::Unchecked => format!("unchecked {name} calibration"),
            OwnResult::Checked => format!("{name} calibration"),
        })
    }

    pub(super) fn note_own_result(&mut self, procedure: Procedure, result: OwnResult) {
        self.own_results.insert(procedure.name(), result);
    }

    pub(super) fn note_save(&mut self) {
        self.saved.clone_from(&self.values);
        self.forgotten.clear();
        self.is_offset_unsaved = false;
        self.own_results.clear();
    }

    /// The library writes the changed values again, but nothing else.
    pub(super) fn note_reboot(&mut self) {
        let offset = self.is_offset_unsaved.then(|| "offset".to_owned());
        let gone: Vec<_> = offset.into_iter().chain(self.own_result_names()).collect();
        if !gone.is_empty() {
            self.forgotten = gone;
        }
        // What was not changed here now shows what the flash really holds.
        self.saved
            .retain(|name, saved| self.values.get(name) != Some(saved));
        (self.is_current, self.is_offset_unsaved) = (false, false);
        self.own_results.clear();
    }

    /// Takes over what was unsaved when the same sensor was last disconnected here.
    pub(super) fn inherit(&mut self, earlier: Self) {
        let changed = earlier.unsaved_settings();
        self.saved
            .extend(changed.filter_map(|it| Some((it.name, earlier.saved.get(it.name)?.clone()))));
        self.is_offset_unsaved |= earlier.is_offset_unsaved;
        self.own_results.extend(earlier.own_results);
    }

    pub(super) fn update(&mut self, settings: Vec<Setting>, values: Vec<(&'static str, Value)>) {
        for (name, value) in &values {
            self.saved.entry(name).or_insert_with(|| value.clone());
        }
        (self.settings, self.values) = (settings, values.into_iter().collect());
        self.is_current = true;
    }

    /// Takes a value that the library has confirmed, until the sensor can be read again.
    pub(super) fn assume(&mut self, name: &str, value: Value) {
        if let Some(known) = self.values.get_mut(name) {
            *known = value;
        }
    }

    pub(super) fn describe(&self, setting: &Setting) -> serde_json::Value {
        let mut object = json::setting(setting);
        object["value"] = self.values.get(setting.name).map(json::value).into();
        object["unsaved"] = self.is_unsaved(setting).into();
        object
    }
}
