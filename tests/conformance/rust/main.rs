//! Prints what every other language's program must print too; `tests/conformance/run` has the format.

use std::time::Duration;

use lpms_core::{DEFAULT_OPEN_TIMEOUT, Result, Sample, Sensor, decode, load};

const PACKET: &[u8] = b":\x01\x00\x09\x00\x08\x00\xE8\x03\x00\x00\x00\x00\xC8\x41\x06\x02\r\n";

fn print_row(label: &str, sample: &Sample) {
    let hex = |value: f64| {
        if value.is_nan() {
            "nan".into()
        } else {
            format!("{:016x}", value.to_bits())
        }
    };
    println!("{label} {}", sample.to_row().map(hex).join(" "));
}

fn print_error<T>(case: &str, result: Result<T>) {
    println!(
        "error {case} {}",
        result.map_or_else(|error| error.kind().code(), |_| 0)
    );
}

fn open(address: &str) -> Result<Sensor> {
    Sensor::open(address, DEFAULT_OPEN_TIMEOUT)
}

fn main() -> Result<()> {
    let file = std::env::args().nth(1).unwrap_or_default();

    let replay = open(&format!("replay:{file}?speed=0"))?;
    let info = replay.info();
    println!(
        "info {} {} {} {}",
        info.generation,
        info.sensor_id,
        info.fields.bits(),
        info.rate
    );
    while let Ok(batch) = replay.read(64, Duration::MAX) {
        batch.iter().for_each(|sample| print_row("replay", sample));
    }
    print_error("end_of_data", replay.read(1, Duration::ZERO));
    println!("stats {} {}", replay.stats().received, replay.stats().lost);

    let looping = open(&format!("replay:{file}?loop=1"))?;
    print_error("poll_replay", looping.poll());
    looping.close();
    print_error("closed", looping.read(1, Duration::ZERO));

    load(&file)?
        .iter()
        .for_each(|sample| print_row("load", sample));
    print_row("decode", &decode(PACKET, 3, 1 << 16, "")?.samples[0]);
    print_error("bad_generation", decode(PACKET, 4, 1 << 16, ""));
    print_error("bad_address", open("nonsense:"));
    print_error("missing_file", load(format!("{file}.missing")));

    let info = open("sim:")?.info();
    println!("sim {} {} {}", info.generation, info.model, info.firmware);
    Ok(())
}
