//! The display's parts. Every symbol is one that the fonts of the Windows console have.

use console::{Style, measure_text_width, style};

/// A bar that grows from a centre mark, in half cells. `fraction` runs from −1 to 1 over `reach`
/// cells on each side.
pub(super) fn bar(fraction: f32, reach: usize, ink: &Style) -> String {
    let halves = (fraction.abs().min(1.0) * 2.0 * reach as f32).round() as usize;
    let (whole, half) = ("█".repeat(halves / 2), halves % 2);
    let track = |cells| style("·".repeat(cells)).dim();
    let (rest, other_side, centre) = (
        track(reach - halves.div_ceil(2)),
        track(reach),
        style("│").dim(),
    );
    if fraction < 0.0 {
        format!(
            "{rest}{}{centre}{other_side}",
            ink.apply_to("▐".repeat(half) + &whole)
        )
    } else {
        format!(
            "{other_side}{centre}{}{rest}",
            ink.apply_to(whole + &"▌".repeat(half))
        )
    }
}

/// `value` with its sign, right-aligned in `width` cells of which the first stays blank.
/// It gives up decimals before it gives up its place.
pub(super) fn number(value: f64, width: usize, decimals: usize) -> String {
    let mut forms = (0..=decimals)
        .rev()
        .map(|decimals| format!("{value:+.decimals$}"));
    let text = forms
        .find(|text| text.len() < width)
        .unwrap_or_else(|| format!("{value:+.0e}"));
    format!("{text:>width$}")
}

/// Sets `items` side by side, starting a new line where the next would pass `width`.
pub(super) fn flow(items: impl IntoIterator<Item = String>, width: usize) -> Vec<String> {
    let gap = if width < 60 { "  " } else { "   " };
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line)
                if measure_text_width(line) + gap.len() + measure_text_width(&item) <= width =>
            {
                line.extend([gap, &item]);
            }
            _ => lines.push(item),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_grows_to_the_side_of_its_sign_and_stops_at_the_end() {
        let plain =
            |fraction| console::strip_ansi_codes(&bar(fraction, 4, &Style::new())).into_owned();
        assert_eq!(plain(0.0), "····│····");
        assert_eq!(plain(0.375), "····│█▌··");
        assert_eq!(plain(-0.625), "·▐██│····");
        assert_eq!(plain(7.0), "····│████");
    }

    #[test]
    fn a_number_keeps_its_width() {
        let texts = [0.5, -123.456, 98765.4, -3e38].map(|value| number(value, 7, 3));
        assert_eq!(texts, [" +0.500", " -123.5", " +98765", "  -3e38"]);
    }
}
