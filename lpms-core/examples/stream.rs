//! Prints a sensor's orientation: `cargo run --example stream -- [ADDRESS]`

use std::time::Duration;

use lpms_core::{DEFAULT_OPEN_TIMEOUT, Result, Sensor};

fn main() -> Result<()> {
    let address = std::env::args().nth(1).unwrap_or("sim:".into());
    let sensor = Sensor::open(&address, DEFAULT_OPEN_TIMEOUT)?;
    let info = sensor.info();
    println!("{} at {} Hz", info.model, info.rate);

    for sample in sensor.read(100, Duration::from_secs(30))? {
        let [roll, pitch, yaw] = sample.euler.map(f32::to_degrees);
        println!("roll {roll:7.2}  pitch {pitch:7.2}  yaw {yaw:7.2}");
    }
    println!("{} lost", sensor.stats().lost);
    Ok(())
}
