//! Lists the serial ports without opening any: `cargo run --example list_ports`

fn main() -> lpms_core::Result<()> {
    let ports = lpms_core::list(false)?;
    for port in &ports {
        let usb = format!(
            "{:04x}:{:04x} {:?}",
            port.vendor_id, port.product_id, port.serial_number
        );
        println!(
            "{}  USB {usb}  LPMS: {}",
            port.address,
            port.likelihood.name()
        );
    }
    println!("{} ports", ports.len());
    Ok(())
}
