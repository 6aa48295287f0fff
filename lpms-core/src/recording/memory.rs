//! The memory that a loaded recording fills.

use super::too_large_to_load;
use crate::{Result, Sample};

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
        #[cfg(target_os = "linux")]
        advise_huge_pages(samples);
    }
    samples.push(*sample);
    Ok(())
}

/// Touching new memory 4 KiB at a time takes a fifth of a large load. NumPy asks the same for its arrays.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise_huge_pages(samples: &mut Vec<Sample>) {
    const WORTHWHILE_BYTES: usize = 4 << 20;
    const PAGE: usize = 4096;

    let bytes = samples.capacity() * size_of::<Sample>();
    if bytes >= WORTHWHILE_BYTES {
        let start = samples.as_mut_ptr().cast::<libc::c_void>();
        let offset = start.addr() % PAGE;
        // SAFETY: this advice changes neither contents nor access, and a refusal does no harm.
        unsafe {
            libc::madvise(
                start.wrapping_byte_sub(offset),
                offset + bytes,
                libc::MADV_HUGEPAGE,
            )
        };
    }
}
