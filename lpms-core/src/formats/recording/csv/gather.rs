//! Reads all rows into memory on several cores: other threads parse blocks of lines, while the
//! caller reads the next ones, surveys and stores the finished ones in order, and parses in between.
//!
//! A block that holds anything but rows is put back and read like any other text, so that errors,
//! line numbers and joined files come out as they do on one core.

use std::io::Read;

use super::rows::{Block, Rows};
use super::survey::Survey;
use crate::formats::recording::keep;
use crate::os::Pool;
use crate::{Result, Sample};

/// Rows to read on one core first. A shorter file starts no thread.
const FIRST_ROWS: usize = 2048;
/// Enough to be worth a thread, and little enough to stay in a core's cache.
pub(super) const BLOCK_BYTES: usize = 256 << 10;
/// More would only wait for the caller.
const MAX_THREADS: usize = 5;

struct Store {
    survey: Survey,
    samples: Vec<Sample>,
    limit: usize,
}

impl Store {
    #[inline]
    fn add(&mut self, sample: &Sample) -> Result<()> {
        self.survey.add(sample)?;
        keep(&mut self.samples, sample, self.limit)
    }
}

/// Gives at most `limit` rows and their survey, or the error that comes first in the file.
pub(super) fn gather(rows: &mut Rows<impl Read>, limit: usize) -> Result<(Vec<Sample>, Survey)> {
    let mut store = Store {
        survey: Survey::default(),
        samples: Vec::new(),
        limit,
    };
    // Doubling bounds the work that is wasted on a file whose blocks never succeed.
    let mut rows_on_one_core = FIRST_ROWS;
    loop {
        for _ in 0..rows_on_one_core {
            match rows.read()? {
                Some(sample) => store.add(&sample)?,
                None => return Ok((store.samples, store.survey)),
            }
        }
        rows_on_one_core *= 2;
        let mut parsers = Pool::new("lpms-load", MAX_THREADS, Block::parse);
        let failed = gather_blocks(rows, &mut store, &mut parsers)?;
        let unused: Vec<_> = failed.into_iter().chain(parsers).collect();
        unused.iter().rev().for_each(|block| rows.put_back(block));
    }
}

/// Stores blocks until none is left, or gives the first that failed. Later ones stay in `parsers`.
fn gather_blocks(
    rows: &mut Rows<impl Read>,
    store: &mut Store,
    parsers: &mut Pool<Block>,
) -> Result<Option<Block>> {
    // Used again, since new memory costs about as much as parsing.
    let mut spare = None;
    loop {
        while parsers.has_room()
            && let Some(block) = rows.take_block(BLOCK_BYTES, spare.take())?
        {
            parsers.submit(block)?;
        }
        let Some(mut block) = parsers.next() else {
            return Ok(None);
        };
        let Some(samples) = rows.accept(&mut block) else {
            return Ok(Some(block));
        };
        samples.iter().try_for_each(|sample| store.add(sample))?;
        spare = Some(block);
    }
}
