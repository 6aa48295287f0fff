//! Images for generation 1, checked before an upload. The sensor itself checks nothing.

use std::ops::RangeInclusive;

use crate::{Error, ErrorKind, Result};

const PAGE_LEN: usize = 256;
/// Anything shorter is no firmware, and the bootloader installs no more than 504 pages.
const SIZES: RangeInclusive<usize> = 10_000..=504 * PAGE_LEN;

/// What an image replaces. Numbers and names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[repr(i32)]
pub enum Target {
    /// The program that the sensor runs.
    Firmware = 0,
    /// The program that installs firmware, which the vendor calls the IAP.
    Bootloader = 1,
}

impl Target {
    /// Every target, in the order of its number.
    pub const ALL: &'static [Self] = &[Self::Firmware, Self::Bootloader];

    /// The name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Firmware => "firmware",
            Self::Bootloader => "bootloader",
        }
    }

    /// Where in the flash an image for it starts to run.
    fn addresses(self) -> RangeInclusive<u32> {
        match self {
            Self::Firmware => 0x0800_0000..=0x0801_FFFF,
            Self::Bootloader => 0x0806_0000..=0x0807_FFFF,
        }
    }
}

/// An image that has passed every check that can be made.
#[derive(Debug)]
pub(crate) struct Image {
    /// Padded to whole pages with FF, as erased flash is.
    bytes: Vec<u8>,
    target: Target,
}

impl Image {
    pub(crate) const MAX_BYTES: usize = *SIZES.end();

    pub(crate) fn new(mut bytes: Vec<u8>, target: Target) -> Result<Self> {
        let refuse = |problem: String| Err(Error::new(ErrorKind::BadFile, problem));
        if bytes.len() > *SIZES.end() {
            return Err(Error::new(
                ErrorKind::TooLarge,
                format!("an image has at most {} bytes", SIZES.end()),
            ));
        }
        if bytes.len() < *SIZES.start() {
            return refuse(format!(
                "it has {} bytes, but an image has at least {}; is it complete?",
                bytes.len(),
                SIZES.start()
            ));
        }
        // An ARM program starts with its stack pointer, which lies in RAM, and its entry point.
        let [stack, entry] = [0, 1].map(|word| u32::from_le_bytes(bytes.as_chunks().0[word]));
        let actual = Target::ALL
            .iter()
            .copied()
            .find(|target| target.addresses().contains(&entry));
        match actual.filter(|_| stack & 0x2FFE_0000 == 0x2000_0000) {
            None => refuse("it is not a program for this sensor; give the raw .bin file, not a .hex, .elf or archive".into()),
            Some(actual) if actual != target => refuse(format!("it is a {} image, not a {} image", actual.name(), target.name())),
            Some(_) => {
                bytes.resize(bytes.len().next_multiple_of(PAGE_LEN), 0xFF);
                Ok(Self { bytes, target })
            }
        }
    }

    pub(crate) fn target(&self) -> Target {
        self.target
    }

    pub(crate) fn pages(&self) -> &[[u8; PAGE_LEN]] {
        self.bytes.as_chunks().0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(stack: u32, entry: u32, length: usize) -> Vec<u8> {
        let mut bytes = [stack, entry].map(u32::to_le_bytes).concat();
        bytes.resize(length, 0x55);
        bytes
    }

    #[test]
    fn the_last_page_is_padded_with_ff() {
        let image = Image::new(image(0x2001_0000, 0x0800_0191, 10_241), Target::Firmware).unwrap();
        assert_eq!(
            (image.pages().len(), &image.pages()[40][..2]),
            (41, &[0x55, 0xFF][..])
        );
    }

    #[test]
    fn anything_else_is_refused_with_the_reason() {
        for (bytes, words) in [
            (image(0x2001_0000, 0x0800_0191, 9999), "is it complete"),
            (image(0x2001_0000, 0x0800_0191, 129_025), "at most 129024"),
            (image(0x2002_0000, 0x0800_0191, 20_000), "not a program"),
            (image(0x2001_0000, 0x0802_0191, 20_000), "not a program"),
            (
                image(0x2001_0000, 0x0806_0191, 20_000),
                "a bootloader image, not a firmware",
            ),
            (b":020000040800F2\r\n".repeat(1000), "not a .hex"),
        ] {
            let error = Image::new(bytes, Target::Firmware).unwrap_err();
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}
