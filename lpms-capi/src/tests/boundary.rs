//! Panics, text, allocation, and results that need hardware or a defect to arise.

#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every pointer here is to a local"
)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr;

use lpms_core::{Error, ErrorKind, Info, Likelihood, Port, Sample};

use super::string;
use crate::constants::*;
use crate::error::{guard, lpms_last_error};
use crate::handle::Handle;
use crate::ports::*;
use crate::sample::lpms_sample;
use crate::sensor::*;
use crate::text::to_array;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn a_panic_becomes_an_error() {
    assert_eq!(guard(|| panic!("out of cheese")), LPMS_ERROR_INTERNAL);
    assert!(string(lpms_last_error()).contains("out of cheese"));
}

#[test]
fn text_is_cut_between_characters_and_a_nul_hides_nothing() {
    assert_eq!(string(to_array::<4>("abµ").as_ptr()), "ab");
    assert_eq!(string(to_array::<5>("abµ").as_ptr()), "abµ");
    assert_eq!(string(to_array::<5>("a\0b").as_ptr()), "a?b");
}

#[test]
fn reading_allocates_nothing() {
    let mut sensor = ptr::null_mut();
    let mut samples = [MaybeUninit::<lpms_sample>::uninit(); 4];
    let mut rows = [0.0; 4 * Sample::ROW_WIDTH];
    let (mut structs_read, mut rows_read) = (0, 0);
    unsafe {
        assert_eq!(
            lpms_sensor_open(c"sim:".as_ptr(), LPMS_WAIT_FOREVER, &mut sensor),
            LPMS_OK
        );
        // A thread's first sleep registers it with the lock library, once.
        assert_eq!(
            lpms_sensor_wait(sensor, 20, LPMS_WAIT_FOREVER, &mut 0),
            LPMS_OK
        );

        let before = ALLOCATIONS.get();
        let width = Sample::ROW_WIDTH as u32;
        lpms_sensor_read(
            sensor,
            samples.as_mut_ptr().cast(),
            4,
            LPMS_WAIT_FOREVER,
            &mut structs_read,
        );
        lpms_sensor_read_rows(
            sensor,
            rows.as_mut_ptr(),
            4,
            width,
            LPMS_WAIT_FOREVER,
            &mut rows_read,
        );
        assert_eq!(
            (ALLOCATIONS.get() - before, structs_read, rows_read),
            (0, 4, 4)
        );
    }
    assert_eq!(lpms_sensor_close(sensor), LPMS_OK);
}

#[test]
fn a_port_list_gives_each_probe_its_own_outcome() {
    let port = |probe| {
        let mut port = Port::default();
        (port.vendor_id, port.product_id) = (0x10C4, 0xEA60);
        port.serial_number = "LPMSCU2000573".into();
        port.likelihood = Likelihood::Certain;
        port.address = "COM3".into();
        port.probe = probe;
        port
    };
    let mut found = Info::default();
    found.model = "LPMS-CU2".into();
    let busy = Error::new(ErrorKind::Busy, "COM3 is in use");
    let list = lpms_port_list::register(vec![
        port(Some(Ok(found))),
        port(Some(Err(busy))),
        port(None),
    ])
    .unwrap();

    let (mut port, mut info) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    unsafe {
        assert_eq!(lpms_port_list_get(list, 0, port.as_mut_ptr()), LPMS_OK);
        let port = port.assume_init();
        assert_eq!(string(port.serial_number.as_ptr()), "LPMSCU2000573");
        assert_eq!((port.vendor_id, port.product_id), (0x10C4, 0xEA60));
        assert_eq!((port.likelihood, port.probed), (LPMS_LIKELIHOOD_CERTAIN, 1));

        assert_eq!(lpms_port_list_info(list, 0, info.as_mut_ptr()), LPMS_OK);
        assert_eq!(string(info.assume_init_ref().model.as_ptr()), "LPMS-CU2");
        assert_eq!(
            lpms_port_list_info(list, 1, info.as_mut_ptr()),
            LPMS_ERROR_BUSY
        );
        assert_eq!(string(lpms_last_error()), "COM3 is in use");
        assert_eq!(
            lpms_port_list_info(list, 2, info.as_mut_ptr()),
            LPMS_ERROR_INVALID_ARGUMENT
        );
        assert_eq!(string(lpms_last_error()), "COM3 was not probed");
    }
    assert_eq!(lpms_port_list_free(list), LPMS_OK);
}
