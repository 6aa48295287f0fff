//! The room that is left on a disk.

use std::io;
use std::path::Path;

/// The bytes that this user may still write in `folder`.
#[cfg(unix)]
pub(crate) fn free_bytes(folder: &Path) -> io::Result<u64> {
    let disk = rustix::fs::statvfs(folder)?;
    Ok(disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// The bytes that this user may still write in `folder`.
#[cfg(windows)]
#[allow(unsafe_code)]
pub(crate) fn free_bytes(folder: &Path) -> io::Result<u64> {
    use std::os::windows::ffi::OsStrExt;
    use std::ptr::null_mut;

    use windows_sys::Win32::Storage::FileSystem::GetDiskFreeSpaceExW;

    // A share on the network needs the final separator.
    let name = Vec::from_iter(folder.join("").as_os_str().encode_wide().chain([0]));
    let mut free = 0;
    // SAFETY: the name ends in a NUL, and the results that are not wanted may be null.
    match unsafe { GetDiskFreeSpaceExW(name.as_ptr(), &raw mut free, null_mut(), null_mut()) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(free),
    }
}
