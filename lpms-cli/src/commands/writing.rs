//! The flags of the commands that write a recording. They become options in the file's name.

use std::path::{Path, PathBuf};

use lpms_core::names::{address_of, path_of};

use crate::messages;

#[derive(Debug, clap::Args)]
pub(super) struct Writing {
    /// Of a .csv file: si has SI units, host times, names and markers [default: vendor]
    #[arg(long, value_parser = ["si", "vendor"])]
    layout: Option<String>,

    /// Free metadata, such as subject=07; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    meta: Vec<String>,

    /// Kalibr's imu.yaml, whose figures become the covariances in a .mcap file
    #[arg(long, value_name = "FILE")]
    noise: Option<String>,
}

fn pair(text: &str) -> Result<String, &'static str> {
    let (key, value) = text.split_once('=').ok_or("it needs the form KEY=VALUE")?;
    Ok(format!("meta.{}={}", encode(key), encode(value)))
}

fn encode(text: &str) -> String {
    text.replace('%', "%25")
        .replace('&', "%26")
        .replace('?', "%3F")
}

/// `name` with more options behind those that it has.
pub(super) fn with_options(name: &Path, options: &[String]) -> PathBuf {
    let mut text = address_of(name.as_os_str());
    for option in options.iter().filter(|option| !option.is_empty()) {
        let has_some = text
            .rsplit_once('?')
            .is_some_and(|(_, rest)| rest.contains('='));
        text += &format!("{}{option}", if has_some { '&' } else { '?' });
    }
    if options.iter().all(String::is_empty) {
        name.to_owned()
    } else {
        path_of(&text)
    }
}

impl Writing {
    pub(super) fn target(&self, path: &Path) -> PathBuf {
        let flags = [
            ("layout", &self.layout),
            ("noise", &self.noise.as_deref().map(encode)),
        ];
        with_options(path, &[super::query(&flags), self.meta.join("&")])
    }
}

/// For a CSV file, whose name does not show it.
pub(super) fn tell_layout(target: &Path) {
    let name = target.to_string_lossy().to_ascii_lowercase();
    if name.contains("layout=si") {
        messages::say("The layout is si: SI units, with +9.81 m/s² on the axis that points up.");
    } else if name.ends_with(".csv") || name.contains(".csv?") {
        messages::say(
            "The layout is the vendor's: -1 g on the axis that points up, and no time of day. \
             --layout si gives SI units and host times.",
        );
    }
}
