//! The memory that a loaded recording fills.

use super::too_large_to_load;
use crate::{Result, Sample, os};

/// Adds to the samples being loaded, of which there may be `limit`.
#[inline]
pub(super) fn keep(samples: &mut Vec<Sample>, sample: &Sample, limit: usize) -> Result<()> {
    if samples.len() == limit {
        return Err(too_large_to_load(format_args!("{limit} samples")));
    }
    if samples.len() == samples.capacity() {
        samples
            .try_reserve(1)
            .map_err(|_| too_large_to_load("this computer's memory"))?;
        os::advise_huge_pages(samples);
    }
    samples.push(*sample);
    Ok(())
}
