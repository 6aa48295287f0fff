//! The warnings about one file.

use std::sync::Arc;

use parking_lot::Mutex;

/// Its clones share what has been said.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// Stands for the file in the log. Without one, the warnings are only kept.
    name: Option<String>,
    said: Arc<Mutex<Vec<String>>>,
}

impl Notes {
    pub(super) fn logged_as(name: impl ToString) -> Self {
        Self {
            name: Some(name.to_string()),
            ..Self::default()
        }
    }

    /// Each is told once, however often the file is read.
    pub(crate) fn warn(&self, warning: impl Into<String>) {
        let (warning, mut said) = (warning.into(), self.said.lock());
        if !said.contains(&warning) {
            if let Some(name) = &self.name {
                log::warn!("{name}: {warning}");
            }
            said.push(warning);
        }
    }

    pub(crate) fn said(&self) -> Vec<String> {
        self.said.lock().clone()
    }
}
