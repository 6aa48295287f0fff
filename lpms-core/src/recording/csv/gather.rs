//! Reads all rows into memory on two cores: while the caller parses a batch, another thread surveys
//! and stores the one before. Storing takes as long as parsing, since the memory is new.

use std::io::Read;
use std::{mem, panic};

use super::rows::Rows;
use super::survey::Survey;
use crate::recording::keep;
use crate::sensor::threads;
use crate::{Result, Sample};

/// Enough rows to be worth starting a thread for. A shorter file starts none.
pub(super) const BATCH: usize = 4096;

struct Store {
    survey: Survey,
    samples: Vec<Sample>,
    limit: usize,
    batch: Vec<Sample>,
}

impl Store {
    fn take_batch(mut self) -> Result<Self> {
        for sample in &self.batch {
            self.survey.add(sample)?;
            keep(&mut self.samples, sample, self.limit)?;
        }
        self.batch.clear();
        Ok(self)
    }
}

/// Gives at most `limit` rows and their survey, or the error that comes first in the file.
pub(super) fn gather(rows: &mut Rows<impl Read>, limit: usize) -> Result<(Vec<Sample>, Survey)> {
    let mut store = Store {
        survey: Survey::new(rows.labels_w_last()),
        samples: Vec::new(),
        limit,
        batch: Vec::new(),
    };
    let mut next = Vec::new();
    let mut parsed = parse_batch(rows, &mut store.batch);
    while store.batch.len() == BATCH {
        let storing = threads::spawn("lpms-load", || store.take_batch())?;
        parsed = parse_batch(rows, &mut next);
        store = storing
            .join()
            .unwrap_or_else(|cause| panic::resume_unwind(cause))?;
        mem::swap(&mut store.batch, &mut next);
    }
    let store = store.take_batch()?;
    parsed.map(|()| (store.samples, store.survey))
}

/// Leaves `batch` short only at the end of the file or at an error.
fn parse_batch(rows: &mut Rows<impl Read>, batch: &mut Vec<Sample>) -> Result<()> {
    while batch.len() < BATCH
        && let Some(sample) = rows.read()?
    {
        batch.push(sample);
    }
    Ok(())
}
