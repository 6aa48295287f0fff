//! The names of files: new ones, and those that must pass through an address.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The private-use characters from here on stand for the bytes of a name that is not Unicode.
const ESCAPED: u32 = 0x10_FF00;

/// An unused path such as `PREFIX-20260131T094500Z.toml`. Windows allows no colon in it.
pub fn dated_path(folder: &Path, prefix: &str, extension: &str) -> PathBuf {
    unused_path(
        folder,
        &format!("{prefix}-{}.{extension}", date(SystemTime::now())),
    )
}

pub(super) fn date(time: SystemTime) -> String {
    let text = humantime::format_rfc3339_seconds(time).to_string();
    text.replace(['-', ':'], "")
}

/// `name` in `folder`, with a number added if it is taken.
pub fn unused_path(folder: &Path, name: &str) -> PathBuf {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let mut path = folder.join(name);
    let mut copy = 1;
    while path.symlink_metadata().is_ok() {
        copy += 1;
        path = folder.join(format!("{stem}-{copy}.{extension}"));
    }
    path
}

/// `text` as an address, in a form from which a file's name comes back even if it is not Unicode.
pub fn address_of(text: &OsStr) -> String {
    if cfg!(not(unix)) {
        return text.to_string_lossy().into_owned();
    }
    let escape = |&byte: &u8| char::from_u32(ESCAPED + u32::from(byte));
    let chunks = text.as_encoded_bytes().utf8_chunks();
    chunks
        .flat_map(|chunk| {
            chunk
                .valid()
                .chars()
                .chain(chunk.invalid().iter().filter_map(escape))
        })
        .collect()
}

/// The inverse of [`address_of`].
#[cfg(unix)]
pub fn path_of(text: &str) -> PathBuf {
    use std::os::unix::ffi::OsStringExt;

    let bytes = text
        .chars()
        .flat_map(|letter| match u32::from(letter).checked_sub(ESCAPED) {
            Some(byte) => vec![byte as u8],
            None => letter.to_string().into_bytes(),
        });
    std::ffi::OsString::from_vec(bytes.collect()).into()
}

/// The inverse of [`address_of`].
#[cfg(not(unix))]
pub fn path_of(text: &str) -> PathBuf {
    text.into()
}
