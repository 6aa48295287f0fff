//! Settles what a sensor's configuration leaves open, from its first packets.

use super::Packet;
use super::timeline::irregular_period;
use crate::protocol::{Cadence, Format, Layout, Quantity, Reading, Stamp};
use crate::types::rotation;
use crate::{Error, ErrorKind, Result};

/// The layout that fits the most packets and, among those, gives the most plausible values.
pub(super) fn choose_layout(format: &Format, packets: &[Packet<'_>]) -> Result<Layout> {
    let merit = |layout: &&Layout| {
        let readings = || {
            packets
                .iter()
                .filter(|packet| packet.suits(layout))
                .filter_map(|packet| layout.read(packet.payload))
        };
        let fitting = readings().count();
        (
            fitting,
            2 * readings().filter(is_plausible).count() > fitting,
        )
    };
    // Reversed, because the last of equals wins and the first layout is the likeliest.
    let best = format
        .layouts
        .iter()
        .rev()
        .max_by_key(merit)
        .filter(|layout| merit(layout).0 > 0);
    best.cloned().ok_or_else(|| {
        if let Some(packet) = packets.first().filter(|packet| packet.is_text) {
            return text_misfit(format, packet);
        }
        let expected = format.layouts.first().map_or(0, |layout| layout.payload_len);
        let found = packets.first().map_or(0, |packet| packet.payload.len());
        let outputs = format.outputs;
        let message = match found == expected {
    true => "the data packets do not begin with a timestamp of this generation".to_owned(),
    false => format!("the data packets hold {found} bytes, but the output selection {outputs:#X} makes {expected}"),
};
        Error::new(ErrorKind::Protocol, message)
    })
}

fn text_misfit(format: &Format, packet: &Packet<'_>) -> Error {
    let Some(layout) = format.layouts.iter().find(|layout| packet.suits(layout)) else {
        return unreadable_text();
    };
    let [found, expected] = [packet.payload.len(), layout.payload_len].map(|bytes| bytes / 4);
    let message = format!(
        "the ASCII records hold {found} numbers, but the output selection {:#X} makes {expected}",
        format.outputs
    );
    Error::new(ErrorKind::Protocol, message)
}

pub(super) fn unreadable_text() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "the sensor sends ASCII in a form whose scales are not known; set its UART format to LPBUS",
    )
}

/// A wrong scale shows in the quaternion's norm, and a wrong angle unit in the Euler angles.
pub(super) fn is_plausible(reading: &Reading) -> bool {
    let (quat, euler) = (reading.quat(), reading.vector(Quantity::Euler));
    let norm = nalgebra::Vector4::from(quat).norm();
    let is_euler_of =
        |quat| rotation::angle_between(quat, rotation::from_euler(euler)) < 3_f32.to_radians();
    norm.is_nan()
        || ((norm - 1.0).abs() < 0.1
            && (euler[0].is_nan() || is_euler_of(quat) || is_euler_of(rotation::conjugate(quat))))
}

/// A packet's timestamp bytes and its arrival in Unix seconds.
pub(super) type Stamped = (u32, f64);

/// The latest Unix time at which the first packet can have been measured. If it waited in a queue, as
/// for a process that was stopped, later ones show that. NaN if they do not.
pub(super) fn first_due(stamp: Stamp, stamps: &[Stamped]) -> f64 {
    /// In seconds: longer than any burst of a link, and than any step between two packets.
    const WAITED: f64 = 0.25;

    let Some(&(first, first_arrival)) = stamps.first() else {
        return f64::NAN;
    };
    let since_first = |later: u32| stamp.read(later).0 - stamp.read(first).0;
    // Two in a row, so that one wrong timestamp proves nothing.
    let dues = stamps.windows(2).map(|pair| {
        let [a, b] = [pair[0], pair[1]].map(|(later, arrival)| arrival - since_first(later));
        if (a - b).abs() < WAITED {
            a.max(b)
        } else {
            f64::NAN
        }
    });
    dues.filter(|due| *due < first_arrival - WAITED)
        .fold(f64::NAN, f64::min)
}

/// The true meaning of the timestamps, and the seconds between packets if they show it.
pub(super) fn measure_timing(
    format: &Format,
    stamp: Stamp,
    stamps: &[Stamped],
) -> (Stamp, Option<f64>) {
    let stamp = match stamp {
        Stamp::Ticks { per_second } => Stamp::Ticks {
            per_second: measure_tick(format, per_second, stamps),
        },
        other => other,
    };
    let mut steps: Vec<f64> = stamps
        .windows(2)
        .map(|pair| stamp.read(pair[1].0).0 - stamp.read(pair[0].0).0)
        .collect();
    steps.retain(|step| *step >= 0.0);
    steps.sort_by(f64::total_cmp);
    let rounding = stamps.last().map_or(0.0, |last| stamp.read(last.0).1);
    let smallest = steps.iter().copied().find(|step| *step > 0.0);
    let on_grid =
        |step: f64| (step * stamp.steps_per_second()).round().max(1.0) / stamp.steps_per_second();
    // Where rounding blurs single steps, only their mean tells the period.
    let measured = smallest.map(
        |smallest| match 4.0 * rounding * stamp.steps_per_second() < 1.0 {
            true => on_grid(smallest),
            false => on_grid(steps.iter().sum::<f64>() / steps.len() as f64),
        },
    );
    let nominal = format.rate.map(f64::recip);
    let period = match (format.cadence, nominal, measured) {
        (Cadence::SteadyOr(rate), Some(_), Some(measured))
            if (measured * rate - 1.0).abs() < 0.1 =>
        {
            Some(rate.recip())
        }
        (Cadence::Irregular, ..) => irregular_period(
            steps.get(steps.len() / 2).copied().unwrap_or(0.0),
            format.rate,
        ),
        _ => nominal.or(measured),
    };
    (stamp, period)
}

/// Ticks per second: the `nominal` number unless the packets show another.
fn measure_tick(format: &Format, nominal: f64, stamps: &[Stamped]) -> f64 {
    let by_host = match stamps {
        [first, .., last] => f64::from(last.0.wrapping_sub(first.0)) / (last.1 - first.1),
        _ => f64::NAN,
    };
    // The first packet of a stream may be off the beat. Whichever of the others are lost, their
    // steps are multiples of one period.
    let on_the_beat = if stamps.len() > 2 {
        &stamps[1..]
    } else {
        stamps
    };
    let steps = on_the_beat
        .windows(2)
        .map(|pair| pair[1].0.wrapping_sub(pair[0].0));
    let by_rate = f64::from(steps.fold(0, greatest_common_divisor)) * format.rate.unwrap_or(0.0);

    let double = 2.0 * nominal;
    let host_agrees = |rate: f64| (0.7..1.5).contains(&(by_host / rate));
    match format.cadence {
        Cadence::UnknownTick if by_rate == nominal || by_rate == double || host_agrees(by_rate) => {
            by_rate
        }
        Cadence::UnknownTick if host_agrees(double) => double,
        // Generation 2's 800 Hz firmware may keep its short tick at lower rates.
        _ if by_rate == double && host_agrees(double) => double,
        _ => nominal,
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
