//! What a user may say about a file that is read: its units and signs, and what is wanted of it.

use std::path::{Path, PathBuf};

use super::csv::StatedUnits;
use super::excerpt::Excerpt;
use crate::Result;
use crate::formats::broadcast::as_argument;
use crate::formats::names::{address_of, path_of};
use crate::types::conventions::Overrides;
use crate::types::frames::FrameWishes;
use crate::types::query::Query;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(super) units: StatedUnits,
    pub(super) signs: Overrides,
    pub(super) frames: FrameWishes,
    pub(super) excerpt: Excerpt,
    /// To resample at, in Hz, which takes the whole recording at once.
    pub(super) rate: Option<f64>,
}

impl Options {
    pub(crate) fn from_query(query: &mut Query) -> Result<Self> {
        Ok(Self {
            units: StatedUnits::from_query(query)?,
            signs: Overrides::of_signs(query)?,
            frames: FrameWishes::from_query(query)?,
            excerpt: Excerpt::from_query(query)?,
            rate: None,
        })
    }

    /// The file and the options of a name such as `walk.csv?acc_unit=g`, unless a file has that very name.
    pub(crate) fn split(name: &Path) -> Result<(PathBuf, Self)> {
        let text = address_of(name.as_os_str());
        match text.rsplit_once('?') {
            Some((path, options)) if options.contains('=') && !name.exists() => {
                let options = Query::parse(options).and_then(|mut query| {
                    let mut options = Self::from_query(&mut query)?;
                    options.rate = query.number("rate", 0.001..=10_000.0)?;
                    query.finish().map(|()| options)
                });
                Ok((path_of(path), options.map_err(as_argument)?))
            }
            _ => Ok((name.to_owned(), Self::default())),
        }
    }
}

/// Whether `source` is the name of a recording, perhaps with options, and not an address.
pub fn is_recording(source: &str) -> bool {
    let name = source
        .rsplit_once('?')
        .filter(|(_, options)| options.contains('='));
    let extension = Path::new(name.map_or(source, |(name, _)| name)).extension();
    extension.is_some_and(|end| end.eq_ignore_ascii_case("csv") || end.eq_ignore_ascii_case("mcap"))
        && !source.starts_with("replay:")
}

/// The files that `path` stands for, in the order of their names. A `*` in its name matches any text.
pub(super) fn files_named(path: &Path) -> Vec<PathBuf> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut found = Vec::new();
    if let Some((start, end)) = name.split_once('*').filter(|_| !path.exists()) {
        let entries = path
            .with_file_name(".")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        found.extend(entries.map(|entry| entry.file_name()).filter(|name| {
            let name = name.to_string_lossy();
            name.strip_prefix(start)
                .is_some_and(|rest| rest.ends_with(end))
        }));
        found.sort();
    }
    match found.is_empty() {
        true => vec![path.to_owned()],
        false => found
            .into_iter()
            .map(|name| path.with_file_name(name))
            .collect(),
    }
}
