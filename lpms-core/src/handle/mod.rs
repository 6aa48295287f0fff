//! What users hold. Any method of these may be called from any thread.

mod calibrating;
mod callback;
mod control;
mod dbc;
mod flash_log;
mod fusing;
mod group;
mod maintenance;
mod operation;
mod publisher;
mod recorder;
mod safekeeping;
mod sensor;
mod subscription;
pub(crate) mod timing;

pub use calibrating::Calibration;
pub use group::Group;
pub use maintenance::Restore;
pub use operation::Operation;
pub use publisher::{Published, Publisher};
pub use recorder::{Recorded, Recorder};
pub use sensor::Sensor;
pub use subscription::Subscription;
