//! Hints to the system about memory.

/// Touching new memory 4 KiB at a time takes a fifth of a large load. NumPy asks the same for its arrays.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn advise_huge_pages<T>(items: &mut Vec<T>) {
    const WORTHWHILE_BYTES: usize = 4 << 20;
    const PAGE: usize = 4096;

    let bytes = items.capacity() * size_of::<T>();
    if bytes >= WORTHWHILE_BYTES {
        let start = items.as_mut_ptr().cast::<libc::c_void>();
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

#[cfg(not(target_os = "linux"))]
pub(crate) fn advise_huge_pages<T>(_: &mut Vec<T>) {}
