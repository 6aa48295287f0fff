//! Listing the ports where a sensor may be.

use std::ffi::c_char;

use lpms_core::Port;

use crate::dbc::lpms_text;
use crate::error::{element, guard, invalid};
use crate::handle::Handle;
use crate::info::lpms_info;
use crate::pointer::{self, Out};
use crate::sensor::timeout;
use crate::text::{to_array, to_c_string};

/// The ports that lpms_list() or lpms_scan() found. It never changes.
pub struct lpms_port_list;

impl Handle for lpms_port_list {
    type Object = Vec<Port>;
    const NAME: &str = "lpms_port_list";
}

/// A place where a sensor may be attached. What the system does not report is empty or 0.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct lpms_port {
    /// The address that opens it, such as "/dev/ttyUSB0" or "COM3".
    pub address: [c_char; 512],
    /// The USB serial number, which a "usb:" address takes.
    pub serial_number: [c_char; 128],
    /// The USB manufacturer string.
    pub manufacturer: [c_char; 128],
    /// The USB product string, or a Bluetooth device's name.
    pub product: [c_char; 128],
    /// The USB vendor id.
    pub vendor_id: u32,
    /// The USB product id.
    pub product_id: u32,
    /// Whether its identity suggests an LPMS: an LPMS_LIKELIHOOD_ number.
    pub likelihood: i32,
    /// 1 if it was probed; lpms_port_list_info() then gives the outcome.
    pub probed: i32,
    /// Room for later members.
    pub reserved: [u32; 28],
}

impl From<&Port> for lpms_port {
    fn from(port: &Port) -> Self {
        Self {
            address: to_array(&port.address),
            serial_number: to_array(&port.serial_number),
            manufacturer: to_array(&port.manufacturer),
            product: to_array(&port.product),
            vendor_id: port.vendor_id.into(),
            product_id: port.product_id.into(),
            likelihood: port.likelihood as i32,
            probed: port.probe.is_some().into(),
            reserved: [0; _],
        }
    }
}

/// Lists the serial ports, known Bluetooth devices and CAN interfaces, the likeliest first. The
/// caller owns the new handle and ends it with lpms_port_list_free().
///
/// If `probe` is 0, no port is opened. Otherwise every port that may lead to an LPMS is identified,
/// all at once and within 10 s, with requests that are harmless on every generation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_list(probe: i32, list: *mut *mut lpms_port_list) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(list, "list") }?;
        out.set(lpms_port_list::register(lpms_core::list(probe != 0)?)?);
        Ok(())
    })
}

/// Searches `place` for sensors, for about `timeout_ms`, up to an hour: "bt:" for those in
/// Bluetooth range, or a CAN adapter such as "can:can0" or "slcan:COM4?bitrate=500". The caller
/// owns the new handle and ends it with lpms_port_list_free().
///
/// If `probe` is 0, a CAN bus is only listened to. Otherwise the sensors are then called and
/// identified, which SILENCES THEIR CAN BROADCASTS until they reboot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_scan(
    place: *const c_char,
    probe: i32,
    timeout_ms: i32,
    list: *mut *mut lpms_port_list,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let (out, place) = unsafe { (Out::cleared(list, "list")?, pointer::text(place, "place")?) };
        let ports = lpms_core::scan(place, probe != 0, timeout(timeout_ms))?;
        out.set(lpms_port_list::register(ports)?);
        Ok(())
    })
}

/// Gives the number of ports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_port_list_count(list: *const lpms_port_list, count: *mut u32) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(count, "count") }?;
        out.set(lpms_port_list::get(list)?.len() as u32);
        Ok(())
    })
}

/// Copies port number `index`, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_port_list_get(
    list: *const lpms_port_list,
    index: u32,
    port: *mut lpms_port,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(port, "port") }?;
        out.set(element(&lpms_port_list::get(list)?, index)?.into());
        Ok(())
    })
}

/// Gives the outcome of probing port number `index`: the sensor's identity and baud rate, or the
/// error that the probe met, such as LPMS_ERROR_BUSY. Fails with LPMS_ERROR_INVALID_ARGUMENT for
/// a port that was not probed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_port_list_info(
    list: *const lpms_port_list,
    index: u32,
    info: *mut lpms_info,
) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::new(info, "info") }?;
        let ports = lpms_port_list::get(list)?;
        let port = element(&ports, index)?;
        let outcome = port
            .probe
            .clone()
            .ok_or_else(|| invalid(format!("{} was not probed", port.address)))?;
        out.set((&outcome?).into());
        Ok(())
    })
}

/// Frees the list and ends its handle.
#[unsafe(no_mangle)]
pub extern "C" fn lpms_port_list_free(list: *mut lpms_port_list) -> i32 {
    guard(|| lpms_port_list::release(list).map(drop))
}

/// Describes the ports, whatever keeps a sensor on them from working, and the remedy, in plain text
/// that suits a bug report. Nothing is sent to any device. The caller owns the new handle and ends it
/// with lpms_text_free().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lpms_doctor(text: *mut *mut lpms_text) -> i32 {
    guard(|| {
        // SAFETY: the crate's contract.
        let out = unsafe { Out::cleared(text, "text") }?;
        out.set(lpms_text::register(to_c_string(&lpms_core::doctor()))?);
        Ok(())
    })
}
