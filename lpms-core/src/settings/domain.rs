//! The values that a setting may have on one sensor, and their form on the wire.

use nalgebra::Matrix3;

use super::{Kind, Value};
use crate::protocol::Payload;
use crate::types::value::join;
use crate::{Status, protocol};

/// One value of a setting that has few.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub(super) value: Value,
    /// The code that selects it; `None` if the sensor may report it, but another code is sent.
    pub(super) send: Option<u32>,
    /// The code that the sensor then reports, which is often not the same.
    pub(super) reads: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Domain {
    Choices(Vec<Choice>),
    /// From 0 to this.
    Integer(u32),
    /// An `f32` in this range.
    Float(f64, f64),
    /// Three `f32`, which this factor turns into the setting's unit and sign.
    Vector(f64),
    Matrix,
    /// Words, each with its bit.
    Flags(Vec<(&'static str, u32)>),
    /// So many codes, each the index of a word.
    Mapping(usize, Vec<String>),
    Text,
    /// A status word, and its meaning.
    Status(fn(u32) -> Status),
}

/// No real correction comes near this; it catches a wrong unit or a slipped decimal point.
const LARGEST_ELEMENT: f64 = 1e6;
/// A correction matrix is near a rotation; with a determinant below this it flattens an axis.
const SMALLEST_DETERMINANT: f64 = 1e-6;

impl Domain {
    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Choices(choices) => match choices.first().map(|choice| &choice.value) {
                Some(Value::Switch(_)) => Kind::Switch,
                Some(Value::Number(_)) => Kind::Number,
                _ => Kind::Word,
            },
            Self::Integer(_) => Kind::Integer,
            Self::Float(..) => Kind::Number,
            Self::Vector(_) => Kind::Vector,
            Self::Matrix => Kind::Matrix,
            Self::Flags(_) | Self::Status(_) => Kind::WordSet,
            Self::Mapping(..) => Kind::WordList,
            Self::Text => Kind::Text,
        }
    }

    pub(super) fn allowed(&self) -> Vec<Value> {
        match self {
            Self::Choices(choices) => choices
                .iter()
                .filter(|choice| choice.send.is_some())
                .map(|choice| choice.value.clone())
                .collect(),
            Self::Flags(flags) => flags.iter().map(|(word, _)| (*word).into()).collect(),
            Self::Mapping(_, words) => words.iter().cloned().map(Value::Text).collect(),
            Self::Status(_) => Status::all().names().map(Value::Text).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn range(&self) -> Option<(f64, f64)> {
        match *self {
            Self::Integer(most) => Some((0.0, most.into())),
            Self::Float(least, most) => Some((least, most)),
            _ => None,
        }
    }

    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Vector(_) => 3,
            Self::Matrix => 9,
            Self::Mapping(count, _) => *count,
            Self::Flags(_) | Self::Status(_) => 0,
            _ => 1,
        }
    }

    /// Completes "must be …".
    pub(super) fn expectation(&self) -> String {
        let allowed = join(self.allowed(), ", ");
        match self {
            Self::Choices(_) => format!("one of {allowed}"),
            Self::Integer(most) => format!("a whole number from 0 to {most}"),
            Self::Float(least, most) => format!("a number from {least} to {most}"),
            Self::Vector(_) => "3 finite numbers".into(),
            Self::Matrix => "9 finite numbers, row by row, that make an invertible matrix".into(),
            Self::Flags(_) | Self::Status(_) => format!("any of {allowed}"),
            Self::Mapping(count, _) => format!("a list of {count} out of {allowed}"),
            Self::Text => "text".into(),
        }
    }

    /// The value in its usual form, and the payload that sets it. `None` if it is not allowed.
    pub(super) fn encode(&self, value: &Value) -> Option<(Value, Vec<u8>)> {
        let words = match self {
            Self::Choices(choices) => {
                let choice = choices
                    .iter()
                    .find(|choice| choice.send.is_some() && is_meant(&choice.value, value))?;
                return Some((choice.value.clone(), choice.send?.to_le_bytes().to_vec()));
            }
            Self::Integer(most) => {
                let [number] = value.to_numbers()?.try_into().ok()?;
                vec![
                    Some(number as u32)
                        .filter(|&whole| f64::from(whole) == number && whole <= *most)?,
                ]
            }
            Self::Float(least, most) => floats(value, 1, 1.0, |numbers| {
                (least..=most).contains(&&numbers[0])
            })?,
            Self::Vector(factor) => floats(value, 3, *factor, |_| true)?,
            Self::Matrix => floats(value, 9, 1.0, |numbers| {
                Matrix3::from_row_slice(numbers).determinant().abs() > SMALLEST_DETERMINANT
            })?,
            Self::Flags(flags) => {
                let bit = |word: &String| {
                    flags
                        .iter()
                        .find(|(name, _)| name == word)
                        .map(|(_, bit)| 1 << bit)
                };
                vec![
                    value
                        .to_words()?
                        .iter()
                        .try_fold(0, |mask, word| Some(mask | bit(word)?))?,
                ]
            }
            Self::Mapping(count, names) => {
                let code = |word: &String| match names.iter().position(|name| name == word) {
                    Some(code) => Some(code as u32),
                    None => word.strip_prefix("code_")?.parse().ok(),
                };
                value
                    .to_words()
                    .filter(|words| words.len() == *count)?
                    .iter()
                    .map(code)
                    .collect::<Option<_>>()?
            }
            Self::Text | Self::Status(_) => return None,
        };
        let payload: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        Some((self.decode(&payload)?, payload))
    }

    /// `None` if the payload has the wrong length, or holds a code that is not documented.
    pub(crate) fn decode(&self, payload: &[u8]) -> Option<Value> {
        let words = |count| protocol::words(payload).filter(|words| words.len() == count);
        let numbers = |count, factor| {
            Some(
                words(count)?
                    .into_iter()
                    .map(|bits| tidy(f32::from_bits(bits), factor))
                    .collect::<Vec<_>>(),
            )
        };
        Some(match self {
            Self::Choices(choices) => {
                let code = u32::read(payload)?;
                choices
                    .iter()
                    .find(|choice| choice.reads == code)?
                    .value
                    .clone()
            }
            Self::Integer(_) => u32::read(payload)?.into(),
            Self::Float(..) => numbers(1, 1.0)?[0].into(),
            Self::Vector(factor) => numbers(3, *factor)?.into(),
            Self::Matrix => numbers(9, 1.0)?.into(),
            Self::Flags(flags) => {
                let mask = u32::read(payload)?;
                Value::Words(
                    flags
                        .iter()
                        .filter(|(_, bit)| mask & (1 << bit) != 0)
                        .map(|(word, _)| (*word).to_owned())
                        .collect(),
                )
            }
            Self::Mapping(count, names) => {
                let name = |code: u32| {
                    names
                        .get(code as usize)
                        .cloned()
                        .unwrap_or_else(|| format!("code_{code}"))
                };
                Value::Words(words(*count)?.into_iter().map(name).collect())
            }
            Self::Text => String::read(payload)?.into(),
            Self::Status(meaning) => Value::Words(meaning(u32::read(payload)?).names().collect()),
        })
    }
}

/// Whether a caller who gave `given` meant `choice`.
fn is_meant(choice: &Value, given: &Value) -> bool {
    let spellings: &[&str] = match choice {
        Value::Switch(true) => &["on", "true", "yes"],
        Value::Switch(false) => &["off", "false", "no"],
        Value::Text(word) => &[word.as_str()],
        _ => &[],
    };
    matches!(given.to_words().as_deref(), Some([word]) if spellings.contains(&word.as_str()))
        || choice
            .as_numbers()
            .is_some_and(|number| given.to_numbers().as_deref() == Some(number))
}

/// The bits of `count` floats on the wire.
fn floats(
    value: &Value,
    count: usize,
    factor: f64,
    is_usable: impl Fn(&[f64]) -> bool,
) -> Option<Vec<u32>> {
    let numbers = value
        .to_numbers()
        .filter(|numbers| numbers.len() == count)?;
    let is_valid =
        numbers.iter().all(|number| number.abs() < LARGEST_ELEMENT) && is_usable(&numbers);
    is_valid.then(|| {
        numbers
            .iter()
            .map(|number| ((number / factor) as f32 + 0.0).to_bits())
            .collect()
    })
}

/// `wire` times `factor`, with no more digits than it takes to come back to the same `f32`.
fn tidy(wire: f32, factor: f64) -> f64 {
    let exact = f64::from(wire) * factor + 0.0;
    let rounded = (0..10).filter_map(|digits| format!("{exact:.digits$e}").parse::<f64>().ok());
    rounded
        .into_iter()
        .find(|number| (number / factor) as f32 == wire)
        .unwrap_or(exact)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_calibration_survives_being_written_as_text(wire in [-100_f32..100.0, -1e-6_f32..1e-6, 0.5_f32..2.0]) {
            let (domain, payload) = (Domain::Vector(-9.806_65), wire.map(f32::to_le_bytes).concat());
            let text = domain.decode(&payload).unwrap().to_string();
            prop_assert_eq!(domain.encode(&text.into()).unwrap().1, payload);
        }
    }
}
