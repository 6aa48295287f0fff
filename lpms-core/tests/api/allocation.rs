//! The path of a sample allocates nothing.

use std::time::Duration;

use lpms_core::Decoder;
use lpms_core::sim::{Config, Device};

#[test]
fn decoding_allocates_nothing_per_sample() {
    for (model, generation, outputs) in [
        ("lpms-curs", 1, 0x0026_1C00),
        ("lpms-cu2", 2, 0x0026_1C00),
        ("lpms-cu3", 3, 0x0001_1BAB),
    ] {
        let mut device = Device::new(
            Config::parse(&format!("{model}?outputs={outputs:#x}&corrupt_every=50")).unwrap(),
        );
        let mut capture = Vec::new();
        for step in 1..=1000 {
            device.transmit(Duration::from_millis(10 * step), &mut capture);
        }
        let (first_half, second_half) = capture.split_at(capture.len() / 2);
        let mut decoder = Decoder::new(generation, outputs, "").unwrap();
        decoder.push(first_half, |_| {}).unwrap();

        let mut samples = 0;
        let allocations =
            allocation_counter::measure(|| decoder.push(second_half, |_| samples += 1).unwrap());
        assert!(samples > 480, "{model}: {samples}");
        assert_eq!(allocations.count_total, 0, "{model}");
    }
}
