//! The calibration file of the vendor's control program. Its numbers are those on the wire.

use std::fmt::Write;

use super::{Backup, bad_file};
use crate::settings::{self, Facts};
use crate::{Error, ErrorKind, Info, Result, protocol};

const ROOT: &str = "LpmsControlConfiguration";
/// Each element in the vendor's order, with its setting.
const ELEMENTS: [(&str, &str); 7] = [
    ("FieldEstimate", "field_strength"),
    ("HardIronOffset", "hard_iron"),
    ("SoftIronMatrix", "soft_iron"),
    ("MisalignmentMatrix", "acc_matrix"),
    ("AccelerometerBias", "acc_bias"),
    ("GyroMisalignmentMatrix", "gyr_matrix"),
    ("GyroMisalignmentBias", "gyr_bias"),
];

fn facts_of(generation: u8) -> Result<Facts> {
    if generation == 3 {
        return Err(Error::new(
            ErrorKind::Unsupported,
            "the vendor's calibration XML is for generations 1 and 2; generation 3 keeps its calibration to itself",
        ));
    }
    Ok(Facts::new(
        Info {
            generation,
            ..Info::default()
        },
        false,
    ))
}

pub(super) fn format(backup: &Backup) -> Result<String> {
    let facts = facts_of(backup.generation)?;
    let mut text = format!("<?xml version=\"1.0\"?>\n<{ROOT}>\n");
    for (element, setting) in ELEMENTS {
        if let Some((_, value)) = backup.values.iter().find(|(name, _)| name == setting) {
            let words = protocol::words(&settings::find(setting)?.check(value, &facts)?.payload)
                .unwrap_or_default();
            let numbers: Vec<_> = words
                .into_iter()
                .map(|bits| f32::from_bits(bits).to_string())
                .collect();
            let _ = writeln!(text, "\t<{element}>{}</{element}>", numbers.join(", "));
        }
    }
    let _ = writeln!(text, "</{ROOT}>");
    Ok(text)
}

pub(super) fn parse(text: &str, generation: u8) -> Result<Backup> {
    let document = roxmltree::Document::parse(text)
        .map_err(|error| bad_file(format!("it is not well-formed XML: {error}")))?;
    let root = document.root_element();
    if !root.has_tag_name(ROOT) {
        return Err(bad_file(format!(
            "it is no calibration file: its root is not <{ROOT}>"
        )));
    }
    let facts = facts_of(generation)?;
    let mut values = Vec::new();
    for node in root.children().filter(roxmltree::Node::is_element) {
        let element = node.tag_name().name();
        let Some((_, setting)) = ELEMENTS
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(element))
        else {
            log::warn!("ignoring the element <{element}>");
            continue;
        };
        let domain = settings::find(setting)?.domain(&facts)?;
        let content: String = node
            .children()
            .filter(roxmltree::Node::is_text)
            .filter_map(|text| text.text())
            .collect();
        let words = content
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|word| !word.is_empty());
        let payload: Option<Vec<_>> = words
            .map(|word| word.parse().ok().map(f32::to_le_bytes))
            .collect();
        let value = payload.and_then(|payload| domain.decode(payload.as_flattened())).ok_or_else(|| {
            let line = document.text_pos_at(node.range().start).row;
            bad_file(format!("line {line}: <{element}> must hold {} numbers with decimal points, separated by commas", domain.count()))
        })?;
        values.push(((*setting).to_owned(), value));
    }
    if values.is_empty() {
        return Err(bad_file("it holds no calibration"));
    }
    Ok(Backup {
        generation,
        values,
        ..Backup::default()
    })
}
