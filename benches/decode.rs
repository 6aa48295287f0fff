//! Packets a second on one core, from bytes to calibrated sample, beside a bare checksum of the same bytes.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput};
use lpms_core::Decoder;
use lpms_core::sim::{Config, Device};

const PACKETS: u64 = 100_000;
const READ_SIZE: usize = 4096;

fn capture(spec: &str) -> Vec<u8> {
    let mut device = Device::new(Config::parse(spec).expect("the simulator knows the model"));
    let (mut bytes, mut now) = (Vec::new(), Duration::ZERO);
    while device.packets_sent() < PACKETS {
        now += Duration::from_millis(10);
        device.transmit(now, &mut bytes);
    }
    bytes
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, spec, generation, outputs) in [
        ("generation 1", "lpms-curs?outputs=0x261C00", 1, 0x0026_1C00),
        ("generation 2", "lpms-cu2?outputs=0x261C00", 2, 0x0026_1C00),
        ("generation 3", "lpms-cu3?outputs=0x11BAB", 3, 0x0001_1BAB),
    ] {
        let bytes = capture(spec);
        let mut group = criterion.benchmark_group(name);
        group
            .throughput(Throughput::Elements(PACKETS))
            .sample_size(20);
        group.bench_function("baseline: sum the bytes", |bencher| {
            bencher.iter(|| {
                black_box(&bytes)
                    .iter()
                    .map(|&byte| u16::from(byte))
                    .fold(0, u16::wrapping_add)
            });
        });
        group.bench_function("decode", |bencher| {
            bencher.iter(|| {
                let mut decoder =
                    Decoder::new(generation, outputs, "").expect("the arguments are valid");
                let mut count = 0;
                for piece in bytes.chunks(READ_SIZE) {
                    let sink = |sample: &_| {
                        black_box(sample);
                        count += 1;
                    };
                    decoder.push(piece, sink).expect("the packets fit");
                }
                assert_eq!(count, PACKETS);
            });
        });
        group.finish();
    }
    criterion.final_summary();
}
