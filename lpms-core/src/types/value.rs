//! A setting's value, in real units or words.

use std::fmt;

/// The value of a setting.
///
/// `get` gives the variant that the setting's [`Kind`](crate::settings::Kind) names. `set` also takes any value
/// as [`Text`](Self::Text) in the form that `Display` gives, and a switch as the number 0 or 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Shown as `on` or `off`.
    Switch(bool),
    /// In the setting's unit.
    Number(f64),
    /// A word, or free text.
    Text(String),
    /// Shown joined by commas.
    Words(Vec<String>),
    /// A vector, or a matrix row by row. Shown joined by commas.
    Numbers(Vec<f64>),
}

/// A whole number has no ".0", so that typed readers take an id or a baud rate as an integer.
impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Switch(on) => out.serialize_bool(*on),
            Self::Number(it) if f64::from(*it as i32) == *it => out.serialize_i32(*it as i32),
            Self::Number(it) => out.serialize_f64(*it),
            Self::Text(text) => out.serialize_str(text),
            Self::Words(words) => out.collect_seq(words),
            Self::Numbers(numbers) => out.collect_seq(numbers.iter().copied().map(Self::Number)),
        }
    }
}

impl Value {
    /// The state of a switch.
    pub fn as_switch(&self) -> Option<bool> {
        if let Self::Switch(on) = self {
            Some(*on)
        } else {
            None
        }
    }

    /// A single number.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self {
            Some(*number)
        } else {
            None
        }
    }

    /// A word or free text.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }

    /// A set or list of words.
    pub fn as_words(&self) -> Option<&[String]> {
        if let Self::Words(words) = self {
            Some(words)
        } else {
            None
        }
    }

    /// A vector or matrix, a single number, or a switch as 0 or 1.
    pub fn as_numbers(&self) -> Option<&[f64]> {
        match self {
            Self::Switch(on) => Some(if *on { &[1.0] } else { &[0.0] }),
            Self::Number(number) => Some(std::slice::from_ref(number)),
            Self::Numbers(numbers) => Some(numbers),
            Self::Text(_) | Self::Words(_) => None,
        }
    }

    /// The numbers that it holds or spells out.
    pub(crate) fn to_numbers(&self) -> Option<Vec<f64>> {
        match self {
            Self::Text(_) => self
                .to_words()?
                .iter()
                .map(|word| parse_number(word))
                .collect(),
            _ => self.as_numbers().map(<[f64]>::to_vec),
        }
    }

    /// The words that it holds or spells out, in lower case.
    pub(crate) fn to_words(&self) -> Option<Vec<String>> {
        let is_separator = |c: char| c.is_whitespace() || ",;[]".contains(c);
        match self {
            Self::Text(text) => Some(
                text.split(is_separator)
                    .filter(|word| !word.is_empty())
                    .map(str::to_lowercase)
                    .collect(),
            ),
            Self::Words(words) => Some(words.iter().map(|word| word.to_lowercase()).collect()),
            Self::Numbers(none) if none.is_empty() => Some(Vec::new()),
            _ => None,
        }
    }
}

/// CAN identifiers are usually written in hex.
fn parse_number(word: &str) -> Option<f64> {
    match word.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
        None => word.parse().ok(),
    }
}

pub(crate) fn join<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self {
            Self::Switch(on) => if *on { "on" } else { "off" }.to_owned(),
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.clone(),
            Self::Words(words) => join(words, ","),
            Self::Numbers(numbers) => join(numbers, ","),
        })
    }
}

macro_rules! conversions {
    ($($source:ty => |$value:ident| $converted:expr;)+) => {$(
        impl From<$source> for Value {
            fn from($value: $source) -> Self {
                $converted
            }
        }
    )+};
}

conversions! {
    bool => |on| Self::Switch(on);
    i32 => |number| Self::Number(number.into());
    u32 => |number| Self::Number(number.into());
    f64 => |number| Self::Number(number);
    &str => |text| Self::Text(text.to_owned());
    String => |text| Self::Text(text);
    Vec<String> => |words| Self::Words(words);
    Vec<f64> => |numbers| Self::Numbers(numbers);
}

impl<const N: usize> From<[f64; N]> for Value {
    fn from(numbers: [f64; N]) -> Self {
        Self::Numbers(numbers.to_vec())
    }
}

impl<const N: usize> From<[&str; N]> for Value {
    fn from(words: [&str; N]) -> Self {
        Self::Words(words.map(str::to_owned).to_vec())
    }
}
