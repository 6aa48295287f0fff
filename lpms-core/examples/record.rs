//! Records several sensors while reading them on one timeline:
//! `cargo run --example record -- FILE [ADDRESS…]`

use std::time::Duration;

use lpms_core::{DEFAULT_OPEN_TIMEOUT, Group};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().ok_or("usage: record FILE [ADDRESS…]")?;
    let mut addresses: Vec<String> = arguments.collect();
    if addresses.is_empty() {
        addresses = vec!["sim:".into(); 2];
    }

    let group = Group::open(&addresses, DEFAULT_OPEN_TIMEOUT)?;
    let recorder = group.record(file, false)?;
    for moment in group
        .read(50.0, 50, Duration::from_secs(30))?
        .chunks(addresses.len())
    {
        let yaws: Vec<_> = moment
            .iter()
            .map(|sample| sample.euler[2].to_degrees())
            .collect();
        println!("{:.2}  yaw {yaws:7.2?}", moment[0].host_time);
    }
    println!("{} samples recorded", recorder.stop()?.samples);
    Ok(())
}
