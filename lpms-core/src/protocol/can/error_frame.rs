//! The frames that Linux makes up to report a controller's troubles, on a socket and so in a log.

/// In the identifier, beside the classes of the trouble.
const ERROR_FLAG: u32 = 0x2000_0000;
/// The class whose particulars are in the second data byte.
pub(crate) const CONTROLLER_ERROR: u32 = 0x04;
const RECEIVE_OVERFLOW: u8 = 0x01;

/// Whether the frame with this 32-bit identifier says that the controller has dropped frames.
pub(crate) fn reports_overflow(id: u32, data: &[u8]) -> bool {
    let flags = ERROR_FLAG | CONTROLLER_ERROR;
    id & flags == flags && data.get(1).is_some_and(|byte| byte & RECEIVE_OVERFLOW != 0)
}
