//! Text for people, into which a sensor's, a USB descriptor's or a file's words can safely go.

use console::{Alignment, measure_text_width, pad_str};

/// Whether a terminal would obey `character` rather than show it: controls, line separators, and
/// the marks that reverse the direction of text.
fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters spelt out, as in `\u{1b}`.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if is_command(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// `value` as indented JSON, which also escapes the control characters that JSON itself allows.
pub(crate) fn json(value: &serde_json::Value) -> String {
    let mut safe = String::new();
    for character in format!("{value:#}\n").chars() {
        if is_command(character) && character != '\n' {
            safe += &format!("\\u{:04x}", u32::from(character));
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Lines up `rows` in columns. Every cell is made [`printable`].
pub(crate) fn table<const COLUMNS: usize>(
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> String {
    let rows: Vec<_> = rows
        .into_iter()
        .map(|row| row.map(|cell| printable(&cell)))
        .collect();
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| measure_text_width(&row[column]))
            .max()
            .unwrap_or(0)
    });
    let mut text = String::new();
    for row in &rows {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let cells: Vec<_> = cells
            .map(|(cell, width)| pad_str(cell, width, Alignment::Left, None))
            .collect();
        text += cells.join("  ").trim_end();
        text.push('\n');
    }
    text
}

/// "1 sample" or "2 samples".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOSTILE: &str = "µ\x1b[2J\r\n\u{9b}\u{202e}";

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(printable(HOSTILE), r"µ\u{1b}[2J\r\n\u{9b}\u{202e}");
    }

    #[test]
    fn json_keeps_the_text_without_holding_a_control_character() {
        let text = json(&HOSTILE.into());
        assert_eq!(text, "\"µ\\u001b[2J\\r\\n\\u009b\\u202e\"\n");
        assert_eq!(serde_json::from_str::<String>(&text).unwrap(), HOSTILE);
    }

    #[test]
    fn columns_line_up_by_width_on_screen_and_empty_ones_vanish() {
        let rows = [["歩行", "", "a\tb"], ["x", "", "y"]].map(|row| row.map(String::from));
        assert_eq!(table(rows), "歩行  a\\tb\nx     y\n");
    }
}
