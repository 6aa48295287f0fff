//! The `lpms` binary, run as its users run it.

mod calibrate;
#[path = "../../../lpms-core/tests/api/common.rs"]
mod common;
#[cfg(unix)]
mod control;
mod decode;
mod fuse;
mod groups;
mod info;
mod live;
#[cfg(unix)]
mod maintenance;
mod panel;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod reconnection;
mod record;
mod settings;
#[cfg(unix)]
mod stopping;
mod stream;
mod support;
mod timing;
mod usage;
