//! Gives the shared library its SONAME when `LPMS_SONAME=1` asks for it.
//!
//! A program linked against a library with a SONAME looks for a file of that name. Cargo makes no
//! such file, so only a build that is about to be installed may carry one.

use std::env;

fn main() {
    // Never set: cbindgen turns this condition into the header's `LPMS_NO_CALLBACKS`.
    println!("cargo::rustc-check-cfg=cfg(lpms_no_callbacks)");

    println!("cargo::rerun-if-env-changed=LPMS_SONAME");
    let is = |name, value| env::var(name).is_ok_and(|actual| actual == value);
    if is("CARGO_CFG_TARGET_OS", "linux") {
        // Each load takes a key of thread-local storage for good, and a process has only 1,024.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    if is("LPMS_SONAME", "1") && is("CARGO_CFG_TARGET_OS", "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,liblpms.so.0");
    }
    if is("LPMS_SONAME", "1") && is("CARGO_CFG_TARGET_OS", "macos") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/liblpms.0.dylib");
    }
}
