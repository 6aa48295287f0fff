//! The GNSS packet of an LPMS-IG1P.

use std::time::UNIX_EPOCH;

use super::{Gen3, Getter};
use crate::Fix;

/// The command of its frames.
pub(crate) const DATA: u16 = 10;
/// Two words, with a bit for each field.
pub(crate) const OUTPUTS: Getter<Gen3, [u32; 2]> = Getter::new(161, "GNSS output selection");
/// Of its timestamp, in s.
pub(crate) const TICK: f64 = 0.002;

/// The bytes of each field, by word and bit.
const SIZES: [&[usize]; 2] = [
    &[
        4, 2, 1, 1, 1, 1, 1, 1, 4, 4, 1, 1, 1, 1, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 2, 4,
    ],
    &[4, 1, 4, 4, 4, 4, 4, 4, 4, 1, 1, 1, 1, 1, 28, 4],
];

/// Gives the timestamp, and a fix that lacks its two times. `None` unless `payload` fits `outputs`.
pub(crate) fn read(outputs: [u32; 2], mut payload: &[u8]) -> Option<(u32, Fix)> {
    let stamp = u32::from_le_bytes(payload.split_off(..4)?.try_into().ok()?);
    let mut fields = [None; 32];
    for (word, (mask, sizes)) in outputs.into_iter().zip(SIZES).enumerate() {
        for (bit, &size) in sizes
            .iter()
            .enumerate()
            .filter(|(bit, _)| mask >> bit & 1 == 1)
        {
            let bytes = payload.split_off(..size)?;
            if word == 0 {
                fields[bit] = Some(
                    bytes
                        .iter()
                        .rfold(0, |sum: u32, &byte| sum << 8 | u32::from(byte)),
                );
            }
        }
    }
    let number = |bit: usize| fields[bit].map_or(f64::NAN, f64::from);
    // Without a solution, a receiver sends zeros or its last position.
    let is_solved = !matches!(fields[10], Some(0 | 5..));
    let solved = |bit: usize, per_unit: f64| {
        fields[bit]
            .filter(|_| is_solved)
            .map_or(f64::NAN, |it| f64::from(it.cast_signed()) / per_unit)
    };
    let fix = Fix {
        time: f64::NAN,
        host_time: f64::NAN,
        utc: utc(&fields).unwrap_or(f64::NAN),
        latitude: solved(15, 1e7),
        longitude: solved(14, 1e7),
        height: solved(16, 1e3),
        altitude: solved(17, 1e3),
        velocity: [solved(21, 1e3), solved(20, 1e3), -solved(22, 1e3)],
        horizontal_accuracy: number(18) / 1e3,
        vertical_accuracy: number(19) / 1e3,
        speed_accuracy: number(25) / 1e3,
        satellites: number(13),
        fix_type: number(10),
        rtk: (number(11) / 64.0).floor(),
    };
    payload.is_empty().then_some((stamp, fix))
}

/// `None` unless the receiver says that both the date and the time are valid.
fn utc(fields: &[Option<u32>; 32]) -> Option<f64> {
    let [
        _,
        Some(year),
        Some(month),
        Some(day),
        Some(hour),
        Some(minute),
        Some(second),
        Some(validity),
        _,
        nanoseconds,
        ..,
    ] = *fields
    else {
        return None;
    };
    let text = format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z");
    let whole = humantime::parse_rfc3339(&text)
        .ok()?
        .duration_since(UNIX_EPOCH)
        .ok()?;
    (validity & 3 == 3)
        .then(|| whole.as_secs_f64() + f64::from(nanoseconds.unwrap_or(0).cast_signed()) * 1e-9)
}

#[cfg(test)]
mod tests {
    use super::*;

    const DOCUMENTED: [u8; 18] = [
        0xE8, 3, 0, 0, 3, 0x0B, 0x40, 0x87, 0x44, 0x53, 0x20, 0xC2, 0x3F, 0x15, 0x3A, 0x9D, 0, 0,
    ];

    #[test]
    fn the_documented_packet_is_in_tokyo() {
        let (stamp, fix) = read([0x1_E400, 0], &DOCUMENTED).unwrap();
        assert_eq!((stamp, fix.fix_type, fix.satellites), (1000, 3.0, 11.0));
        assert_eq!(
            [fix.latitude, fix.longitude, fix.height],
            [35.65, 139.7, 40.25]
        );
        assert!(fix.utc.is_nan() && fix.altitude.is_nan());
        assert!(
            read([0x1_E400, 0], &DOCUMENTED[..17])
                .or(read([0xE400, 0], &DOCUMENTED))
                .is_none()
        );
    }

    #[test]
    fn the_south_west_and_a_descent_are_negative() {
        let numbers = [0, -706_000_000, -334_500_000, 1000, 2000, 3000_i32];
        let fix = read(
            [3 << 14 | 7 << 20, 0],
            numbers.map(i32::to_le_bytes).as_flattened(),
        )
        .unwrap()
        .1;
        assert_eq!(
            (fix.latitude, fix.longitude, fix.velocity),
            (-33.45, -70.6, [2.0, 1.0, -3.0])
        );
    }

    #[test]
    fn what_the_receiver_does_not_vouch_for_is_left_out() {
        let mut lost = DOCUMENTED;
        lost[4] = 0;
        assert!(!read([0x1_E400, 0], &lost).unwrap().1.has_position());
        let utc = |validity| {
            read(
                [0xFE, 0],
                &[0, 0, 0, 0, 0xE8, 7, 2, 29, 23, 59, 58, validity],
            )
            .unwrap()
            .1
            .utc
        };
        assert_eq!(utc(3), 1_709_251_198.0);
        assert!(utc(2).is_nan());
    }
}
