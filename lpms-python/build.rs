//! Lets plain Cargo link the module on macOS, as the tests have it do.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    pyo3_build_config::add_extension_module_link_args();
}
