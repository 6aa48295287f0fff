//! Bluetooth through Winsock alone, so that the library also loads where Windows has no Bluetooth.

#![allow(unsafe_code)]

use std::time::Duration;
use std::{io, ptr};

use socket2::{Domain, Protocol, SockAddr, Socket, Type};
use windows_sys::Win32::Devices::Bluetooth::{
    AF_BTH, BTH_QUERY_DEVICE, BTHPROTO_RFCOMM, NS_BTH, SOCKADDR_BTH,
};
use windows_sys::Win32::Networking::WinSock::{
    LUP_CONTAINERS, LUP_FLUSHCACHE, LUP_RETURN_ADDR, LUP_RETURN_NAME, WSALookupServiceBeginW,
    WSALookupServiceEnd, WSALookupServiceNextW, WSAQUERYSETW,
};
use windows_sys::Win32::System::Com::BLOB;

use super::{BluetoothAddress, BluetoothDevice};

const GENERAL_ACCESS_CODE: u32 = 0x9E_8B33;

pub(super) fn rfcomm_socket() -> io::Result<Socket> {
    let protocol = Protocol::from(BTHPROTO_RFCOMM as i32);
    Socket::new(
        Domain::from(i32::from(AF_BTH)),
        Type::STREAM,
        Some(protocol),
    )
}

pub(super) fn rfcomm_address(address: BluetoothAddress, channel: u8) -> io::Result<SockAddr> {
    let [a, b, c, d, e, f] = address.0;
    let rfcomm = SOCKADDR_BTH {
        addressFamily: AF_BTH,
        btAddr: u64::from_be_bytes([0, 0, a, b, c, d, e, f]),
        port: channel.into(),
        ..SOCKADDR_BTH::default()
    };
    // SAFETY: the storage has room and alignment for any address, and gets one of the stated length.
    let ((), address) = unsafe {
        SockAddr::try_init(|storage, length| {
            storage.cast::<SOCKADDR_BTH>().write(rfcomm);
            length.write(size_of::<SOCKADDR_BTH>() as _);
            Ok(())
        })
    }?;
    Ok(address)
}

pub(super) fn known_devices() -> io::Result<Vec<BluetoothDevice>> {
    look_up(0, ptr::null_mut())
}

/// Windows adds the devices that it remembers.
pub(super) fn inquire(duration: Duration) -> io::Result<Vec<BluetoothDevice>> {
    let mut inquiry = BTH_QUERY_DEVICE {
        LAP: GENERAL_ACCESS_CODE,
        length: duration.as_secs().clamp(1, 60) as u8,
    };
    let mut blob = BLOB {
        cbSize: size_of::<BTH_QUERY_DEVICE>() as u32,
        pBlobData: (&raw mut inquiry).cast(),
    };
    look_up(LUP_FLUSHCACHE, &raw mut blob)
}

fn look_up(flags: u32, inquiry: *mut BLOB) -> io::Result<Vec<BluetoothDevice>> {
    /// The set, and room for what it points to.
    #[repr(C)]
    struct Answer(WSAQUERYSETW, [u8; 4096]);

    // This starts Winsock, and fails if there is no Bluetooth.
    rfcomm_socket()?;
    let query = WSAQUERYSETW {
        dwSize: size_of::<WSAQUERYSETW>() as u32,
        dwNameSpace: NS_BTH,
        lpBlob: inquiry,
        ..WSAQUERYSETW::default()
    };
    let mut lookup = ptr::null_mut();
    // SAFETY: the query, what it points to, and `lookup` outlive the call.
    if unsafe { WSALookupServiceBeginW(&query, LUP_CONTAINERS | flags, &mut lookup) } != 0 {
        return Err(io::Error::last_os_error());
    }
    let mut devices = Vec::new();
    loop {
        let mut answer = Answer(WSAQUERYSETW::default(), [0; _]);
        let (wanted, mut size) = (
            LUP_RETURN_NAME | LUP_RETURN_ADDR,
            size_of::<Answer>() as u32,
        );
        // SAFETY: `lookup` is open, and `size` is that of `answer`.
        if unsafe { WSALookupServiceNextW(lookup, wanted, &mut size, (&raw mut answer).cast()) }
            != 0
        {
            break;
        }
        // SAFETY: Winsock has just filled it.
        devices.extend(unsafe { device(&answer.0) });
    }
    // SAFETY: `lookup` is open, and not used again.
    unsafe { WSALookupServiceEnd(lookup) };
    Ok(devices)
}

/// # Safety
///
/// `answer` must be a result of a Bluetooth lookup, with all that it points to.
unsafe fn device(answer: &WSAQUERYSETW) -> Option<BluetoothDevice> {
    // SAFETY: each pointer is null or valid, the address is Bluetooth's, and the name ends in a zero.
    unsafe {
        let address = answer.lpcsaBuffer.as_ref()?.RemoteAddr.lpSockaddr;
        let [_, _, address @ ..] =
            { address.cast::<SOCKADDR_BTH>().as_ref()?.btAddr }.to_be_bytes();
        let name = answer.lpszServiceInstanceName;
        let units = (0..)
            .take_while(|_| !name.is_null())
            .map(|index| name.add(index).read());
        let units: Vec<u16> = units.take_while(|&unit| unit != 0).collect();
        Some(BluetoothDevice {
            address: BluetoothAddress(address),
            name: String::from_utf16_lossy(&units),
        })
    }
}
