//! A fit on stdout, as a table or as JSON.

use lpms_core::calibration::{Fit, Procedure};
use lpms_panel::json;

use crate::failure::Result;
use crate::output::{self, text};

pub(super) fn print(procedure: Procedure, fit: &Fit, json: bool) -> Result<()> {
    if json {
        output::print_json(&json::fit(procedure, fit))
    } else if procedure.finds_mount() {
        let [roll, pitch, yaw] = fit.mount;
        output::print(&format!("mount={roll:.1},{pitch:.1},{yaw:.1}\n"))
    } else {
        output::print(&table(procedure, fit))
    }
}

/// Leaves out what the procedure does not measure.
fn table(procedure: Procedure, fit: &Fit) -> String {
    let unit = json::fit_unit(procedure);
    let figures: [(_, &[f64], _); 8] = [
        ("Matrix", &fit.matrix[0], ""),
        ("", &fit.matrix[1], ""),
        ("", &fit.matrix[2], ""),
        ("Offset", &fit.offset, unit),
        ("Field strength", &[fit.strength], "µT"),
        ("Field direction", &fit.reference, "east, north, up"),
        ("Residual before", &[fit.residual_before], unit),
        ("Residual after", &[fit.residual_after], unit),
    ];
    let measured = figures
        .into_iter()
        .filter(|(_, numbers, _)| numbers[0].is_finite())
        .map(|(name, numbers, unit)| {
            let cells: Vec<_> = numbers.iter().map(|it| format!("{it:10.5}")).collect();
            [name.to_owned(), format!("{} {unit}", cells.join(" "))]
        });
    let counts = [
        ("Coverage", format!("{:4.0}%", fit.coverage * 100.0)),
        ("Points", format!("{:4}", fit.points)),
        ("Outliers", format!("{:4}", fit.outliers)),
    ];
    let undetermined = (!fit.undetermined.is_empty())
        .then(|| ("Undetermined", fit.undetermined.names().join(", ")));
    let others = counts.into_iter().chain(undetermined);
    text::table(measured.chain(others.map(|(name, text)| [name.to_owned(), text])))
}
