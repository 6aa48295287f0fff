//! The `key=value&…` options of an address.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::{Error, ErrorKind, Result};

/// Options not yet claimed. Each part of the library takes its own, and any left over are an error.
#[derive(Debug, Default)]
pub struct Query {
    pairs: Vec<(String, String)>,
    offered: Vec<&'static str>,
}

impl Query {
    /// Reads the text after an address's `?`.
    pub fn parse(text: &str) -> Result<Self> {
        let mut query = Self::default();
        for option in text.split('&').filter(|option| !option.is_empty()) {
            let Some((key, value)) = option.split_once('=') else {
                return Err(invalid(format!(
                    "option `{option}` needs a value, as in `{option}=1`"
                )));
            };
            if query.pairs.iter().any(|(earlier, _)| earlier == key) {
                return Err(invalid(format!("option `{key}` is given twice")));
            }
            query.pairs.push((key.to_owned(), value.to_owned()));
        }
        Ok(query)
    }

    /// Takes `key` if present. `expected` completes "must be …" when `parse` refuses the value.
    pub fn take<T>(
        &mut self,
        key: &'static str,
        expected: impl Display,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        self.offered.push(key);
        let Some(index) = self.pairs.iter().position(|(name, _)| name == key) else {
            return Ok(None);
        };
        let (_, value) = self.pairs.remove(index);
        match parse(&value) {
            Some(parsed) => Ok(Some(parsed)),
            None => Err(invalid(format!(
                "option `{key}` must be {expected}, not `{value}`"
            ))),
        }
    }

    /// Whether `key` is there to be taken.
    pub fn has(&self, key: &str) -> bool {
        self.pairs.iter().any(|(name, _)| name == key)
    }

    /// Gives `key` this `value` unless it has one.
    pub fn fall_back(&mut self, key: &str, value: String) {
        if !self.has(key) {
            self.pairs.push((key.to_owned(), value));
        }
    }

    /// Takes a number that must lie in `range`.
    pub fn number<T>(&mut self, key: &'static str, range: RangeInclusive<T>) -> Result<Option<T>>
    where
        T: FromStr + PartialOrd + Display,
    {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        self.take(key, expected, |text| {
            text.parse().ok().filter(|number| range.contains(number))
        })
    }

    /// Takes three numbers between commas, none beyond `limit` in size.
    pub fn vector(
        &mut self,
        key: &'static str,
        expected: &str,
        limit: f64,
    ) -> Result<Option<[f64; 3]>> {
        self.take(key, expected, |text| {
            let number = |part: &str| {
                part.trim()
                    .parse()
                    .ok()
                    .filter(|it: &f64| it.abs() <= limit)
            };
            let numbers: Option<Vec<_>> = text.split(',').map(number).collect();
            numbers?.try_into().ok()
        })
    }

    /// Takes every option whose key begins with `prefix`, and gives the rest of each key.
    pub fn family(&mut self, prefix: &'static str) -> Vec<(String, String)> {
        self.offered.push(prefix);
        let members = self
            .pairs
            .extract_if(.., |(key, _)| key.starts_with(prefix));
        let shorten = |(key, value): (String, _)| (key[prefix.len()..].to_owned(), value);
        members.map(shorten).collect()
    }

    /// Takes a switch.
    pub fn flag(&mut self, key: &'static str) -> Result<Option<bool>> {
        self.take(key, "0 or 1", |text| match text {
            "0" | "false" => Some(false),
            "1" | "true" => Some(true),
            _ => None,
        })
    }

    /// Fails if an option was not taken, and lists those that would have been.
    pub fn finish(self) -> Result<()> {
        match self.pairs.first() {
            None => Ok(()),
            Some((key, _)) => Err(invalid(format!(
                "unknown option `{key}`; the options here are {}",
                self.offered.join(", ")
            ))),
        }
    }
}

/// What [`is_name`] allows, to complete "must be …".
pub(crate) const NAME: &str = "a letter and then up to 62 letters, digits or _, such as left_shank";

/// Whether `text` can be a ROS topic, a MATLAB variable and the title of a column alike.
pub(crate) fn is_name(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.len() < 64
        && text.bytes().all(is_allowed)
}

fn invalid(message: String) -> Error {
    Error::new(ErrorKind::InvalidAddress, message)
}
