//! Files that are being written, in ways that destroy nothing else.

use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::{Error, ErrorKind};

/// A file that this library's other writers, in any process, leave alone. Readers may read it.
pub struct Claim(File);

impl Claim {
    /// Leaves the content as it is. Fails with [`io::ErrorKind::ResourceBusy`] if it is claimed.
    fn open(path: &Path, must_be_new: bool) -> io::Result<Self> {
        let busy = || {
            io::Error::new(
                io::ErrorKind::ResourceBusy,
                "a recording is being written to it",
            )
        };
        let mut options = File::options();
        options
            .write(true)
            .create(true)
            .truncate(false)
            .create_new(must_be_new);
        // A lock on Windows would shut out readers too.
        #[cfg(windows)]
        {
            use std::os::windows::fs::OpenOptionsExt;
            const SHARE_READ: u32 = 1;
            options.share_mode(SHARE_READ);
        }
        const SHARING_VIOLATION: i32 = 32;
        let file = options
            .open(path)
            .map_err(|error| match error.raw_os_error() {
                Some(SHARING_VIOLATION) if cfg!(windows) => busy(),
                _ => error,
            })?;
        let is_lockable = cfg!(unix) && file.metadata()?.is_file();
        if is_lockable && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(busy());
        }
        Ok(Self(file))
    }

    /// Fails if a file is in the way, for a caller that would otherwise find that out late.
    pub fn check(path: &Path, overwrite: bool) -> crate::Result<()> {
        if !overwrite && path.symlink_metadata().is_ok() {
            let error = Error::new(ErrorKind::AlreadyExists, "the file exists");
            return Err(error.about(path.display()));
        }
        Ok(())
    }

    /// An empty file at `path`.
    pub fn create(path: &Path, overwrite: bool) -> io::Result<Self> {
        let claim = Self::open(path, !overwrite)?;
        if claim
            .0
            .metadata()
            .is_ok_and(|facts| facts.is_file() && facts.len() > 0)
        {
            claim.0.set_len(0)?;
        }
        Ok(claim)
    }

    pub(super) fn sync(&self) -> io::Result<()> {
        self.0.sync_all()
    }
}

impl Write for Claim {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    /// Fails if the file has been deleted, which the system would let pass.
    fn flush(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        if self.0.metadata().is_ok_and(|facts| {
            facts.is_file() && std::os::unix::fs::MetadataExt::nlink(&facts) == 0
        }) {
            return Err(io::Error::other(
                "the file was deleted while it was being written",
            ));
        }
        Ok(())
    }
}

impl Seek for Claim {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A forked child would keep the lock.
        let _ = self.0.unlock();
    }
}

/// Has `write` fill a new file, which becomes `path` only if that succeeds. A file that is replaced
/// passes on its permissions.
pub(crate) fn write_whole<T, E>(
    path: &Path,
    overwrite: bool,
    failed: impl Fn(io::Error) -> E,
    write: impl FnOnce(Claim, &Path) -> Result<T, E>,
) -> Result<T, E> {
    static DRAFTS: AtomicU32 = AtomicU32::new(0);

    let existing = fs::metadata(path).ok().filter(|_| overwrite);
    if existing.as_ref().is_some_and(|facts| !facts.is_file()) {
        return write(Claim::create(path, true).map_err(failed)?, path);
    }
    let Some(existing) = existing else {
        let claim = Claim::create(path, overwrite).map_err(failed)?;
        return write(claim, path).inspect_err(|_| drop(fs::remove_file(path)));
    };
    let path: PathBuf = fs::canonicalize(path).map_err(&failed)?;
    drop(Claim::open(&path, false).map_err(&failed)?);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = path.with_file_name(format!(".lpms-{}-{number}.new", std::process::id()));
    let claim = Claim::create(&draft, true).map_err(&failed)?;
    // A file system without permissions refuses this, and loses nothing.
    let _ = claim.0.set_permissions(existing.permissions());
    write(claim, &draft)
        .and_then(|value| fs::rename(&draft, &path).map(|()| value).map_err(failed))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}
