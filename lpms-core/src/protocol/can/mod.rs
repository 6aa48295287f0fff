//! What LPMS sensors send on a CAN bus.

mod frame;

pub use frame::CanFrame;
