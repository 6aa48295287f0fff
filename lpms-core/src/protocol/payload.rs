//! The values that replies carry.

use nalgebra::{Matrix3, Vector3};

use super::Version;

/// A value in a frame's payload.
pub(crate) trait Payload: Sized {
    /// `None` if `bytes` have the wrong length for it.
    fn read(bytes: &[u8]) -> Option<Self>;
}

/// `None` if `bytes` end in mid-word.
pub(crate) fn words(bytes: &[u8]) -> Option<Vec<u32>> {
    let (words, []) = bytes.as_chunks() else {
        return None;
    };
    Some(words.iter().copied().map(u32::from_le_bytes).collect())
}

fn array<const N: usize>(bytes: &[u8]) -> Option<[u32; N]> {
    words(bytes)?.try_into().ok()
}

impl Payload for Vec<u8> {
    fn read(bytes: &[u8]) -> Option<Self> {
        Some(bytes.to_vec())
    }
}

impl Payload for u32 {
    fn read(bytes: &[u8]) -> Option<Self> {
        bytes.try_into().ok().map(Self::from_le_bytes)
    }
}

impl Payload for [u32; 2] {
    fn read(bytes: &[u8]) -> Option<Self> {
        array(bytes)
    }
}

impl Payload for Vector3<f32> {
    fn read(bytes: &[u8]) -> Option<Self> {
        Some(array::<3>(bytes)?.map(f32::from_bits).into())
    }
}

impl Payload for Matrix3<f32> {
    fn read(bytes: &[u8]) -> Option<Self> {
        Some(Self::from_row_slice(
            &array::<9>(bytes)?.map(f32::from_bits),
        ))
    }
}

impl Payload for Version {
    fn read(bytes: &[u8]) -> Option<Self> {
        let [patch, minor, major] = array(bytes)?;
        Some(Self::new(major, minor, patch))
    }
}

/// Text is padded with NUL, or FF in unwritten flash, and unterminated when full. Anything but
/// printable ASCII becomes `?`, so that it is safe to show.
impl Payload for String {
    fn read(bytes: &[u8]) -> Option<Self> {
        let text = bytes
            .split(|&byte| byte == 0 || byte == 0xFF)
            .next()?
            .trim_ascii();
        let printable = |&byte: &u8| {
            if matches!(byte, b' '..=b'~') {
                char::from(byte)
            } else {
                '?'
            }
        };
        Some(text.iter().map(printable).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::common::Identity;
    use crate::protocol::frame::{Frame, Parsed};
    use crate::testing::hex;

    fn reply<T: Payload>(text: &str) -> Option<T> {
        let bytes = hex(text);
        let Parsed::Frame(frame) = Frame::parse(&bytes) else {
            panic!("not a frame: {text}")
        };
        T::read(frame.payload)
    }

    #[test]
    fn documented_replies_give_their_values() {
        let firmware = "3A 01 00 15 00 18 00 42 45 32 2D 31 2E 31 2E 32 2D 32 30 32 31 30 38 31 36 00 00 00 00 00 00 C5 03 0D 0A";
        assert_eq!(
            reply(firmware),
            Some(Identity::Firmware("BE2-1.1.2-20210816".into()))
        );
        assert_eq!(
            reply("3A 01 00 15 00 04 00 01 00 00 00 1B 00 0D 0A"),
            Some(Identity::BusId(1))
        );
        let old = "3A 00 00 2F 00 0C 00 05 00 00 00 03 00 00 00 01 00 00 00 44 00 0D 0A";
        assert_eq!(reply(old), Some(Version::new(1, 3, 5)));
        let new = "3A 01 00 2F 00 0C 00 02 00 00 00 02 00 00 00 02 00 00 00 42 00 0D 0A";
        assert_eq!(reply(new), Some(Version::new(2, 2, 2)));
        assert_eq!(reply::<Identity>(new), None);
        assert_eq!(
            reply("3A 00 00 04 00 04 00 3C 1C 26 42 C8 00 0D 0A"),
            Some(0x4226_1C3C_u32)
        );
        assert_eq!(
            reply("3A 01 00 04 00 04 00 04 1C 26 40 8F 00 0D 0A"),
            Some(0x4026_1C04_u32)
        );
        assert_eq!(
            reply("3A 01 00 1F 00 04 00 AB 1B 01 00 EB 00 0D 0A"),
            Some(0x0001_1BAB_u32)
        );
        assert_eq!(
            reply("3A 01 00 89 00 04 00 01 00 00 00 8F 00 0D 0A"),
            Some(1_u32)
        );
        let bias = "3A 01 00 1B 00 0C 00 00 00 00 3F 00 00 80 BE 00 00 00 00 A5 01 0D 0A";
        assert_eq!(reply(bias), Some(Vector3::new(0.5_f32, -0.25, 0.0)));
        let model = "3A 01 00 14 00 18 00 4C 50 4D 53 2D 43 55 33 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 61 02 0D 0A";
        assert_eq!(reply(model), Some("LPMS-CU3".to_owned()));
    }

    #[test]
    fn text_is_safe_to_print() {
        assert_eq!(String::read(b" a\x1b[2J\xC3 \0junk").unwrap(), "a?[2J?");
    }
}
