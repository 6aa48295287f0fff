//! What several groups of tests share.

use std::io::Write;
use std::path::{Path, PathBuf};

/// The path of `relative` in the folder of real data beside the repository.
///
/// Without it, the test is told to skip and the skip is shown; if `CI` is set, the test fails.
pub fn shared(relative: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../shared")
        .join(relative);
    if path.exists() {
        return Some(path);
    }
    assert!(
        std::env::var_os("CI").is_none(),
        "{} is missing, and CI is set",
        path.display()
    );
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // The test harness would hide the output of `eprintln!`.
    let notice = format!("SKIPPED {test}: {} is missing\n", path.display());
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}
