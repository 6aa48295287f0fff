//! What a user may state about a file: the units and signs that it does not state itself.

use std::path::{Path, PathBuf};

use super::csv::StatedUnits;
use crate::Result;
use crate::formats::broadcast::as_argument;
use crate::formats::names::{address_of, path_of};
use crate::types::conventions::Overrides;
use crate::types::query::Query;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(super) units: StatedUnits,
    pub(super) signs: Overrides,
}

impl Options {
    pub(crate) fn from_query(query: &mut Query) -> Result<Self> {
        Ok(Self {
            units: StatedUnits::from_query(query)?,
            signs: Overrides::of_signs(query)?,
        })
    }

    /// The file and the options of a name such as `walk.csv?acc_unit=g`, unless a file has that very name.
    pub(crate) fn split(name: &Path) -> Result<(PathBuf, Self)> {
        let text = address_of(name.as_os_str());
        match text.rsplit_once('?') {
            Some((path, options)) if options.contains('=') && !name.exists() => {
                let options = Query::parse(options).and_then(|mut query| {
                    let options = Self::from_query(&mut query)?;
                    query.finish().map(|()| options)
                });
                Ok((path_of(path), options.map_err(as_argument)?))
            }
            _ => Ok((name.to_owned(), Self::default())),
        }
    }
}
