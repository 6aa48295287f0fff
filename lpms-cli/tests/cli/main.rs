//! The `lpms` binary, run as its users run it.

#[path = "../../../lpms-core/tests/common/mod.rs"]
mod common;
mod decode;
mod info;
mod live;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod stopping;
mod stream;
mod support;
mod usage;
