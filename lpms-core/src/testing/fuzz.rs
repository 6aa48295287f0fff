//! Mutates good input for each parser, which may refuse it but must not panic.
//!
//! Each test tries 300 seeds, or as many as fit into the seconds in `LPMS_FUZZ_SECONDS`.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs};

use fastrand::Rng;

use crate::formats::backup::Backup;
use crate::protocol::image::{Image, Target};
use crate::sim::{Config, Device};
use crate::source::address::Address;
use crate::{decode, fusion, load, recording, settings};

const TOKENS: &[&str] = &[
    "0",
    "-1",
    "1e308",
    "-1e38",
    "1e-320",
    "NaN",
    "inf",
    "4294967296",
    "99999999999999999999",
    "\"",
    ",",
    ";",
    "\n",
    "\r",
    "=",
    "&",
    "?",
    ":",
    "#",
    "\0",
    "\u{FEFF}",
    "é",
    "[",
    "<",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let at = random.usize(..=bytes.len());
    let longest = 1 << random.u8(..9);
    let end = bytes.len().min(at + random.usize(..=longest));
    match random.u8(..6) {
        0 if at < bytes.len() => bytes[at] ^= 1 << random.u8(..8),
        1 => bytes[at..end].fill(random.choice([0, 0x7F, 0x80, 0xFF]).unwrap()),
        2 => drop(bytes.drain(at..end)),
        3 => {
            let (piece, to) = (
                bytes[at..end].repeat(random.usize(1..4)),
                random.usize(..=bytes.len()),
            );
            bytes.splice(to..to, piece);
        }
        _ => {
            let digits = bytes[at..]
                .iter()
                .take_while(|byte| b"0123456789.".contains(byte))
                .count();
            bytes.splice(at..at + digits, random.choice(TOKENS).unwrap().bytes());
        }
    }
}

/// `parse` gets a mutated sample and that sample's place, and tells whether it accepted it.
pub(crate) fn fuzz(samples: &[impl AsRef<[u8]>], parse: impl Fn(&[u8], usize) -> bool) {
    let seconds = env::var("LPMS_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let (end, mut seed) = (Instant::now() + Duration::from_secs(seconds), 0);
    for (place, sample) in samples.iter().enumerate() {
        assert!(
            parse(sample.as_ref(), place),
            "sample {place} is no good input"
        );
    }
    while seed < 300 || Instant::now() < end {
        let mut random = Rng::with_seed(seed);
        let place = random.usize(..samples.len());
        let mut bytes = samples[place].as_ref().to_vec();
        (0..1 << random.u8(..5)).for_each(|_| mutate(&mut bytes, &mut random));
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| parse(&bytes, place)));
        assert!(outcome.is_ok(), "seed {seed}: {}", bytes.escape_ascii());
        seed += 1;
    }
    println!(
        "{}: {seed} inputs",
        std::thread::current().name().unwrap_or_default()
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixture(name: &str) -> Vec<u8> {
        fs::read(
            Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("../tests/fixtures")
                .join(name),
        )
        .unwrap()
    }

    fn fuzz_file(samples: &[Vec<u8>], read: impl Fn(&Path) -> bool) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("input");
        fuzz(samples, |bytes, _| {
            // Cutting a file short makes some file systems wait for the disk.
            let _ = fs::remove_file(&path);
            fs::write(&path, bytes).is_ok() && read(&path)
        });
    }

    /// Both ways of reading must agree.
    fn fuzz_recordings(names: &[&str]) {
        fuzz_file(
            &Vec::from_iter(names.iter().copied().map(fixture)),
            |path| {
                let loaded = load(path).ok();
                let read = recording::Reader::open(path)
                    .and_then(Iterator::collect)
                    .ok();
                let bits = |samples: &Vec<crate::Sample>| {
                    Vec::from_iter(samples.iter().map(|it| it.to_row().map(f64::to_bits)))
                };
                assert!(loaded.as_ref().map(bits) == read.as_ref().map(bits));
                loaded
                    .map(|mut samples| {
                        fusion::fuse_samples(&mut samples, fusion::Options::default(), false)
                    })
                    .is_some()
            },
        );
    }

    #[test]
    fn vendor_csv() {
        fuzz_recordings(&["walk.csv", "take-1.csv"]);
    }

    #[test]
    fn printed_csv() {
        fuzz_recordings(&["stream-1.csv", "take-2.csv"]);
    }

    #[test]
    fn mcap() {
        fuzz_recordings(&["take-1.mcap", "take-2.mcap"]);
    }

    /// The checksums are made good again, so that the damage reaches what lies behind them.
    #[test]
    fn lpbus() {
        use crate::protocol::{DATA, Deframer, Frame};

        let sensors = [
            ("curs", 1, 0x0026_1C00),
            ("cu2", 2, 0x0026_1C00),
            ("cu3", 3, 0x0001_1BAB),
        ];
        let payloads = sensors.map(|(model, _, outputs)| {
            let mut device =
                Device::new(Config::parse(&format!("{model}?outputs={outputs:#x}")).unwrap());
            let (mut capture, mut payloads) = (Vec::new(), Vec::new());
            (1..40)
                .for_each(|step| device.transmit(Duration::from_millis(10 * step), &mut capture));
            Deframer::default().push(&capture, |frame, _| payloads.push(frame.payload.to_vec()));
            payloads
        });
        fuzz(
            &payloads.each_ref().map(|each| each.concat()),
            |bytes, place| {
                let frame = |payload| {
                    Frame {
                        id: 1,
                        command: DATA,
                        payload,
                    }
                    .forge()
                };
                let mut capture: Vec<_> = bytes
                    .chunks(payloads[place][0].len())
                    .flat_map(frame)
                    .collect();
                mutate(&mut capture, &mut Rng::with_seed(bytes.len() as u64));
                decode(&capture, sensors[place].1, sensors[place].2, "").is_ok()
            },
        );
    }

    #[test]
    fn ascii() {
        fuzz(&[fixture("ascii.txt")], |bytes, _| {
            decode(bytes, 0, 0, "").is_ok()
        });
    }

    #[test]
    fn candump() {
        fuzz(&[fixture("sequential.log")], |bytes, _| {
            let as_lpcan = decode(bytes, 1, 0x0026_1C00, "format=candump").is_ok();
            let as_broadcast = [1, 2, 3].map(|generation| {
                decode(
                    bytes,
                    generation,
                    0,
                    "mode=sequential&mapping=gyr_x,gyr_y,gyr_z",
                )
                .is_ok()
            });
            as_lpcan || as_broadcast.contains(&true)
        });
    }

    #[test]
    fn backups() {
        let xml = b"<LpmsControlConfiguration><HardIronOffset>1.5, 2, -3</HardIronOffset></LpmsControlConfiguration>";
        fuzz_file(
            &[
                fixture("backup-1.toml"),
                fixture("backup-2.toml"),
                xml.to_vec(),
            ],
            |path| {
                let facts = settings::Facts::new(
                    crate::Info {
                        generation: 2,
                        ..Default::default()
                    },
                    false,
                );
                Backup::read(path, 2)
                    .map(|backup| settings::plan(&facts, &backup.values))
                    .is_ok()
            },
        );
    }

    #[test]
    fn firmware_images() {
        let image = [0x2001_0000_u32, 0x0800_0191]
            .map(u32::to_le_bytes)
            .concat()
            .repeat(2000);
        fuzz(&[image], |bytes, _| {
            Image::new(bytes.to_vec(), Target::Firmware).is_ok()
        });
    }

    /// They are only parsed; nothing is opened.
    #[test]
    fn addresses() {
        let samples = [
            "sim:lpms-cu3?rate=100&outputs=0x1C802&hard_iron=12,-7,20&fusion=gyr_acc&low_pass=0.5",
            "replay:walk.csv?speed=2&loop=1&acc_unit=m/s^2&negate_acc=0",
            "can:can0?mode=sequential&generation=3&id=1&start_id=0x514&mapping=gyr_x,gyr_y,gyr_z",
            "tcp:[2001:db8::7]:4001?id=2&poll=50",
            "bt:00:04:3E:99:02:6C?channel=1",
        ];
        fuzz(&samples, |bytes, _| {
            Address::parse(&String::from_utf8_lossy(bytes)).is_ok()
        });
    }
}
