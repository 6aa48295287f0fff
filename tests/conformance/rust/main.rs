//! Prints what every other language's program must print too; `tests/conformance/run` has the format.

use std::path::PathBuf;
use std::time::Duration;

use lpms_core::fusion::{Estimate, Filter, Options, Times, fuse};
use lpms_core::{
    DEFAULT_OPEN_TIMEOUT, Group, Result, Sample, Sensor, calibration, convert, dbc, decode, load,
    scan, timing,
};

const PACKET: &[u8] = b":\x01\x00\x09\x00\x08\x00\xE8\x03\x00\x00\x00\x00\xC8\x41\x06\x02\r\n";

fn print_row(label: &str, sample: &Sample) {
    print_numbers(label, &sample.to_row());
}

fn print_estimate(label: &str, estimate: &Estimate) {
    let scalars = [
        estimate.uncertainty,
        estimate.at_rest.into(),
        estimate.mag_disturbed.into(),
    ];
    let parts: [&[f64]; 5] = [
        &estimate.quat,
        &estimate.euler(),
        &estimate.lin_acc,
        &estimate.bias,
        &scalars,
    ];
    print_numbers(label, &parts.concat());
}

fn print_numbers(label: &str, numbers: &[f64]) {
    let hex = |value: &f64| {
        if value.is_nan() {
            "nan".into()
        } else {
            format!("{:016x}", value.to_bits())
        }
    };
    println!(
        "{label} {}",
        numbers.iter().map(hex).collect::<Vec<_>>().join(" ")
    );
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

fn subscribe(file: &str) -> lpms_core::Result<()> {
    let group = Group::open(
        vec![format!("replay:{file}?speed=0&queue=600"); 2],
        DEFAULT_OPEN_TIMEOUT,
    )?;
    let (both, sensors) = (group.subscribe()?, group.sensors());
    let merged = both.read(20_000, Duration::MAX)?;
    let sources: u32 = merged.iter().map(|sample| sample.source).sum();
    println!(
        "subscribed {} {sources} {} {}",
        merged.len(),
        both.lost(),
        both.queued()
    );
    let one = sensors[0].subscribe()?;
    let queued = one.queued();
    one.flush()?;
    sensors[0].flush()?;
    let first = sensors[0].stats().queued;
    group.flush()?;
    println!(
        "flushed {queued} {} {first} {}",
        one.queued(),
        sensors[1].stats().queued
    );
    Ok(())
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

    let sensor = open("sim:")?;
    let info = sensor.info();
    println!("sim {} {} {}", info.generation, info.model, info.firmware);
    control(&sensor, &file)?;
    many_and_long(&sensor, &file)?;
    fusion_and_fits()?;
    links()
}

fn links() -> Result<()> {
    let ascii = include_bytes!("../../fixtures/ascii.txt");
    let log = include_bytes!("../../fixtures/sequential.log");
    for decoded in [
        decode(ascii, 0, 0, "")?,
        decode(log, 1, 0, "mode=sequential&id=1")?,
    ] {
        for sample in &decoded.samples {
            print_row("decode", sample);
        }
    }
    let port = scan("sim:lpms-cu2?link=can", false, Duration::from_secs(2))?.remove(0);
    println!("scan {}", port.address);
    print_error("bad_place", scan("nonsense:", false, DEFAULT_OPEN_TIMEOUT));
    let sensor = open(&(port.address + "&generation=2"))?;
    println!("can {}", sensor.info().generation);
    println!(
        "dbc {} {}",
        sensor.dbc()?.len(),
        dbc("mode=canopen&generation=1")?.len()
    );
    Ok(())
}

fn fusion_and_fits() -> Result<()> {
    let (gyr, acc, mag) = ([0.0, 0.0, 0.5], [0.0, 3.0, 9.0], [20.0, 0.0, -40.0]);
    let times = Times::Rate(100.0);
    let fused = fuse(
        &[gyr; 30],
        &[acc; 30],
        &[mag; 30],
        times,
        Options::default(),
        false,
    )?;
    print_estimate("fuse", &fused[29]);
    let mut filter = Filter::new("mode=gyr_acc".parse()?)?;
    let live: Vec<_> = (0..30)
        .map(|index| filter.update(f64::from(index) / 100.0, gyr, acc, mag))
        .collect();
    print_estimate("filter", &live[29]);
    let at_rest = [[0.125, -0.125, 0.0625], [0.128_906_25, -0.125, 0.0625]].repeat(250);
    print_numbers("fit", &calibration::fit_gyro_bias(&at_rest)?.offset);
    print_error("bad_fit", calibration::fit_magnetometer(&at_rest));
    Ok(())
}

fn many_and_long(sensor: &Sensor, file: &str) -> Result<()> {
    println!(
        "event {}",
        sensor
            .next_event(Duration::ZERO)?
            .map_or(-1, |event| event.kind as i32)
    );
    let replay = format!("replay:{file}?speed=0");
    let moments =
        Group::open([&replay, &replay], DEFAULT_OPEN_TIMEOUT)?.read(40.0, 3, Duration::MAX)?;
    moments
        .iter()
        .for_each(|sample| print_row("aligned", sample));
    subscribe(file)?;
    let copy =
        PathBuf::from(std::env::var_os("LPMS_SCRATCH").unwrap_or_default()).join("conformance.csv");
    println!("convert {}", convert(file, &copy, true)?);
    print_error("no_overwrite", convert(file, &copy, false));
    let timing = timing::measure(file, Duration::ZERO)?.remove(0);
    println!(
        "timing {} {} {}",
        timing.samples,
        timing.lost,
        timing.gaps.len()
    );
    Ok(())
}

fn control(sensor: &Sensor, file: &str) -> Result<()> {
    println!("settings {}", sensor.settings()?.len());
    println!(
        "set {} {}",
        sensor.set("rate", 200)? as i32,
        sensor.get("rate")?
    );
    let effect = sensor.set_many([
        ("outputs", ["acc", "quat"].into()),
        ("uart_baud", 115_200.into()),
    ])?;
    println!("set_many {} {}", effect as i32, sensor.get("outputs")?);
    sensor.set("soft_iron", [1.0, 2.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.5])?;
    print_numbers(
        "matrix",
        sensor.get("soft_iron")?.as_numbers().unwrap_or_default(),
    );
    print_error("bad_name", sensor.get("rat"));
    print_error("bad_value", sensor.set("rate", 7));
    print_error("unsupported", sensor.get("angle_unit"));
    print_error(
        "unconfirmed",
        sensor.factory_reset(format!("{file}.toml"), false),
    );
    print_error("exists", sensor.backup(file, false));
    let operation = sensor.calibrate_gyro_bias()?;
    operation.cancel();
    print_error("cancelled", operation.wait(Duration::MAX));
    Ok(())
}
