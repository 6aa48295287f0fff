//! Tells a forked child, which has a handle without its threads, from the process that made it.

use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Process(u32);

impl Process {
    pub(crate) fn current() -> Self {
        Self(std::process::id())
    }

    pub(crate) fn is_inherited(self) -> bool {
        self.0 != std::process::id()
    }

    /// Comes before any lock, which a thread may have held at the fork.
    pub(crate) fn check(self) -> Result<()> {
        if self.is_inherited() {
            return Err(Error::new(
                ErrorKind::Closed,
                "this handle was inherited through a fork and works only in the parent; open the sensor in the process that uses it",
            ));
        }
        Ok(())
    }
}
