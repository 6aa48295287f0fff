//! Lists the files under `page`, for the server to embed.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=page");
    let mut entries = String::new();
    list(Path::new("page"), "", &mut entries)?;
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(folder.join("page.rs"), format!("&[\n{entries}]"))
}

/// Adds a `(URL path, bytes)` line for each file in `folder`, sorted so that builds are reproducible.
fn list(folder: &Path, prefix: &str, entries: &mut String) -> io::Result<()> {
    let mut files = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    files.sort_by_key(fs::DirEntry::file_name);
    for file in files {
        let name = file.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        let path = format!("{prefix}{name}");
        if file.path().is_dir() {
            list(&file.path(), &format!("{path}/"), entries)?;
        } else {
            let source = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/page/", {path:?})"#);
            writeln!(entries, "({path:?}, include_bytes!({source})),").map_err(io::Error::other)?;
        }
    }
    Ok(())
}
