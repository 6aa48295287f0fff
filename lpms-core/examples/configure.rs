//! Shows a sensor's settings and changes two: `cargo run --example configure -- [ADDRESS]`

use lpms_core::{DEFAULT_OPEN_TIMEOUT, Result, Sensor};

fn main() -> Result<()> {
    let address = std::env::args().nth(1).unwrap_or("sim:".into());
    let sensor = Sensor::open(&address, DEFAULT_OPEN_TIMEOUT)?;
    for (name, value) in sensor.get_all()? {
        println!("{name:26} {value}");
    }

    // These last until the power is cut; `sensor.save()` would keep them.
    sensor.set_many([("rate", 50.into()), ("acc_range", 8.into())])?;
    println!(
        "rate {} Hz, acc_range {} g",
        sensor.get("rate")?,
        sensor.get("acc_range")?
    );
    Ok(())
}
