//! Moves the command's debug symbols out of the C library's way.
//!
//! Both are called `lpms`, so Microsoft's linker would write one `lpms.pdb` for the two at once.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc") {
        let folder = env::var("OUT_DIR").expect("Cargo sets OUT_DIR");
        println!("cargo::rustc-link-arg-bins=/PDB:{folder}/lpms-cli.pdb");
    }
}
