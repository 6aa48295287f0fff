//! What Windows tells of its USB devices.

use std::ptr;

use windows_registry::{Key, LOCAL_MACHINE};
use windows_sys::Win32::Devices::DeviceAndDriverInstallation::{
    DIGCF_ALLCLASSES, DIGCF_PRESENT, SP_DEVINFO_DATA, SetupDiDestroyDeviceInfoList,
    SetupDiEnumDeviceInfo, SetupDiGetClassDevsW, SetupDiGetDeviceInstanceIdW,
};
use windows_sys::core::{PCWSTR, w};

use super::{BRIDGES, Bridge, FTDI, USBXPRESS, usbxpress};

/// The ids of the attached devices on one bus, such as `USB\VID_10C4&PID_EA61\LPMSCU2000573`.
#[allow(unsafe_code)]
fn instances(bus: PCWSTR) -> Vec<String> {
    let mut found = Vec::new();
    let mut device = SP_DEVINFO_DATA {
        cbSize: size_of::<SP_DEVINFO_DATA>() as u32,
        ..Default::default()
    };
    let (mut id, mut length) = ([0; 256], 0);
    let flags = DIGCF_ALLCLASSES | DIGCF_PRESENT;
    // SAFETY: each pointer is to a local of the stated size, or null where that is allowed. A list that
    // could not be made only has the other calls fail.
    unsafe {
        let list = SetupDiGetClassDevsW(ptr::null(), bus, ptr::null_mut(), flags);
        for index in 0.. {
            if SetupDiEnumDeviceInfo(list, index, &mut device) == 0 {
                break;
            }
            let room = id.len() as u32;
            if SetupDiGetDeviceInstanceIdW(list, &device, id.as_mut_ptr(), room, &mut length) != 0 {
                found.push(String::from_utf16_lossy(&id[..length as usize - 1]));
            }
        }
        SetupDiDestroyDeviceInfoList(list);
    }
    found
}

fn settings(instance: &str) -> Option<Key> {
    LOCAL_MACHINE
        .open(format!(r"SYSTEM\CurrentControlSet\Enum\{instance}"))
        .ok()
}

pub(super) fn bridges() -> Vec<Bridge> {
    let bridge = |instance: String| {
        let (kind, serial_number) = instance.rsplit_once('\\')?;
        let is_named = |(vendor, product): &(u16, u16)| {
            kind.eq_ignore_ascii_case(&format!(r"USB\VID_{vendor:04X}&PID_{product:04X}"))
        };
        let ids = BRIDGES.into_iter().find(is_named)?;
        let text = |name| settings(&instance)?.get_string(name).ok();
        // Such as "@oem7.inf,%name%;USBXpress Device".
        let description = text("DeviceDesc").unwrap_or_default();
        Some(Bridge {
            ids,
            serial_number: serial_number.to_owned(),
            product: description.rsplit(';').next()?.to_owned(),
            driver: text("Service").unwrap_or_default(),
        })
    };
    instances(w!("USB"))
        .into_iter()
        .filter_map(bridge)
        .collect()
}

pub(super) fn obstacle(bridge: &Bridge) -> Option<String> {
    let cause = match (bridge.ids, bridge.driver.is_empty()) {
        (USBXPRESS, true) => {
            "is in USBXpress mode, and its driver is missing. Install Silicon Labs' USBXpress driver, \
             which also comes with LP-RESEARCH's OpenMAT, and plug it in again"
        }
        (USBXPRESS, false) => return usbxpress::missing_library(),
        ((FTDI, _), true) => "has no driver. Install FTDI's VCP driver, and plug it in again",
        ((FTDI, _), false) => {
            "has its COM port switched off. In Device Manager, open USB Serial Converter under the USB \
             controllers, tick Load VCP under Advanced, and plug it in again. If that device is not \
             there, install FTDI's VCP driver"
        }
        _ => "has no COM port. Install Silicon Labs' CP210x VCP driver, and plug it in again",
    };
    Some(cause.to_owned())
}

/// For how many milliseconds the FTDI bridge of this port holds bytes back.
pub(crate) fn latency_timer(port: &str) -> Option<u32> {
    instances(w!("FTDIBUS")).iter().find_map(|instance| {
        let parameters = settings(instance)?.open("Device Parameters").ok()?;
        let is_wanted = parameters.get_string("PortName").ok()? == port;
        parameters
            .get_u32("LatencyTimer")
            .ok()
            .filter(|_| is_wanted)
    })
}
