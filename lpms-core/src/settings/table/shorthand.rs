//! The words in which the table's cells are written, and the cells too long to stand in it.

use crate::protocol::{Getter, Setter, gen1};
use crate::settings::domain::Choice;
use crate::settings::{Domain, Facts, Source, Value, Wiring};

type Code = fn(u32, &Facts) -> u32;

fn wiring<G>(source: Source<G>, setter: Option<u16>, domain: Domain) -> Option<Wiring<G>> {
    Some(Wiring {
        source,
        setter: setter.map(Setter::new),
        domain,
    })
}

/// Written with one command and read with another.
pub(super) fn pair<G>(set: u16, get: u16, domain: Domain) -> Option<Wiring<G>> {
    wiring(
        Source::Reply(Getter::new(get, "setting")),
        Some(set),
        domain,
    )
}

/// Written with one command, and read as part of a word that holds several settings.
pub(super) fn part<G>(set: u16, get: u16, code: Code, domain: Domain) -> Option<Wiring<G>> {
    wiring(
        Source::Code(Getter::new(get, "setting"), code),
        Some(set),
        domain,
    )
}

pub(super) fn read<G>(get: u16, domain: Domain) -> Option<Wiring<G>> {
    wiring(Source::Reply(Getter::new(get, "setting")), None, domain)
}

pub(super) fn read_part<G>(get: u16, code: Code, domain: Domain) -> Option<Wiring<G>> {
    wiring(
        Source::Code(Getter::new(get, "setting"), code),
        None,
        domain,
    )
}

pub(super) fn known<G>(text: &str) -> Option<Wiring<G>> {
    wiring(Source::Known(text.to_owned()), None, Domain::Text)
}

/// Values with the code that both sets and reports each.
pub(super) fn coded<T: Into<Value>>(choices: impl IntoIterator<Item = (T, u32)>) -> Domain {
    Domain::Choices(
        choices
            .into_iter()
            .map(|(value, code)| Choice {
                value: value.into(),
                send: Some(code),
                reads: code,
            })
            .collect(),
    )
}

/// Values whose code is their place in the list.
pub(super) fn indexed<T: Into<Value>>(values: impl IntoIterator<Item = T>) -> Domain {
    coded(values.into_iter().zip(0..))
}

/// Numbers that are their own code.
pub(super) fn numbers(numbers: &[u32]) -> Domain {
    coded(numbers.iter().map(|&number| (number, number)))
}

/// Numbers that are set as they are, but reported as `codes`.
pub(super) fn sent_as_numbers(
    numbers: impl IntoIterator<Item = u32>,
    codes: impl IntoIterator<Item = u32>,
) -> Domain {
    Domain::Choices(
        numbers
            .into_iter()
            .zip(codes)
            .map(|(number, reads)| Choice {
                value: number.into(),
                send: Some(number),
                reads,
            })
            .collect(),
    )
}

/// Ranges in µT that go over the wire in gauss.
pub(super) fn gauss(ranges: &[u32]) -> Domain {
    coded(ranges.iter().map(|&gauss| (100 * gauss, gauss)))
}

pub(super) fn switch() -> Domain {
    indexed([false, true])
}

impl Domain {
    /// Stops offering the words that `keep` refuses. The sensor may still report them.
    pub(super) fn only(mut self, keep: impl Fn(&str) -> bool) -> Self {
        if let Self::Choices(choices) = &mut self {
            for choice in choices
                .iter_mut()
                .filter(|choice| !choice.value.as_text().is_none_or(&keep))
            {
                choice.send = None;
            }
        }
        self
    }
}

/// The setter's numbers are only labels: 30 gives 25 Hz, and 300 or 500 give 400 Hz. The next one,
/// 1000, would corrupt the CAN rate.
pub(super) fn gen1_rates(sensor: &Facts) -> Domain {
    let labels = [
        5,
        10,
        30,
        50,
        100,
        200,
        if sensor.is_from(1, 3, 4) { 300 } else { 500 },
        500,
    ];
    let mut choices: Vec<Choice> = Vec::new();
    for (code, label) in (0..).zip(labels) {
        if let Some(rate) = gen1::rate(sensor.version, sensor.filter_mode, code) {
            let is_new = choices.iter().all(|earlier| earlier.value != rate.into());
            choices.push(Choice {
                value: rate.into(),
                send: is_new.then_some(label),
                reads: code,
            });
        }
    }
    Domain::Choices(choices)
}

pub(super) fn legacy_outputs(sensor: &Facts) -> Domain {
    let mut flags = vec![
        ("gyr", 12),
        ("acc", 11),
        ("mag", 10),
        ("quat", 18),
        ("euler", 17),
        ("lin_acc", 21),
        ("ang_vel", 16),
        ("pressure", 9),
        ("altitude", 19),
        ("temperature", 13),
    ];
    if sensor.info.generation == 2 || sensor.config & gen1::HEAVE_BUILD != 0 {
        flags.push(("heave", 14));
    }
    Domain::Flags(flags)
}

/// Only outputs of hardware that the model has, since a set bit without data makes packets ambiguous.
pub(super) fn gen3_outputs(sensor: &Facts) -> Domain {
    let model = sensor.model();
    // A model's only gyro is plain `gyr`, whichever of the two it is.
    let main = u32::from(model.has_wide_gyro);
    let mut flags = vec![
        ("gyr", 6 + main),
        ("gyr_unaligned", 4 + main),
        ("gyr_raw", 2 + main),
        ("acc", 1),
        ("acc_raw", 0),
    ];
    if model.has_wide_gyro && model.has_precise_gyro {
        flags.extend([
            ("precise_gyr", 6),
            ("precise_gyr_unaligned", 4),
            ("precise_gyr_raw", 2),
        ]);
    }
    if model.has_magnetometer {
        flags.extend([("mag", 9), ("mag_raw", 8)]);
    }
    flags.extend([
        ("quat", 11),
        ("euler", 12),
        ("lin_acc", 13),
        ("ang_vel", 10),
        ("temperature", 16),
    ]);
    if model.has_barometer {
        flags.extend([("pressure", 14), ("altitude", 15)]);
    }
    Domain::Flags(flags)
}

/// The names of the elements of `outputs`, in order.
fn channels(outputs: &[&str]) -> Vec<String> {
    let elements = |output: &str| match output {
        "quat" => &["_w", "_x", "_y", "_z"][..],
        "euler" => &["_roll", "_pitch", "_yaw"],
        "off" | "heave" | "pressure" | "altitude" | "temperature" => &[""],
        _ => &["_x", "_y", "_z"],
    };
    outputs
        .iter()
        .flat_map(|output| {
            elements(output)
                .iter()
                .map(move |element| format!("{output}{element}"))
        })
        .collect()
}

pub(super) fn legacy_channels(sensor: &Facts) -> Domain {
    let shared = ["gyr", "euler", "lin_acc", "mag", "quat", "acc"];
    let own = if sensor.info.generation == 1 {
        &["heave"][..]
    } else {
        &["ang_vel", "pressure", "altitude", "temperature"]
    };
    Domain::Mapping(
        if sensor.is_from(1, 3, 0) { 16 } else { 8 },
        channels(&[&shared, own].concat()),
    )
}

pub(super) fn gen3_channels() -> Domain {
    let gyros = [
        "precise_gyr_raw",
        "gyr_raw",
        "precise_gyr_unaligned",
        "gyr_unaligned",
        "precise_gyr",
        "gyr",
    ];
    let rest = [
        "mag_raw",
        "mag",
        "ang_vel",
        "quat",
        "euler",
        "lin_acc",
        "pressure",
        "temperature",
    ];
    Domain::Mapping(
        16,
        channels(&[&["off", "acc_raw", "acc"][..], &gyros, &rest].concat()),
    )
}

/// Only the B2 has one, but a sensor need not give its model.
pub(super) fn may_have_battery(sensor: &Facts) -> bool {
    sensor.info.model.contains("B2") || !sensor.info.model.starts_with("LPMS-")
}
