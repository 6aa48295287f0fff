//! Sums up a recording: `cargo run --example load_recording -- FILE`

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: load_recording FILE")?;
    let samples = lpms_core::load(path)?;
    let duration = samples
        .first()
        .zip(samples.last())
        .map_or(0.0, |(first, last)| last.time - first.time);
    let lost: u64 = samples.iter().map(|sample| u64::from(sample.lost)).sum();
    println!(
        "{} samples over {duration:.2} s, {lost} lost",
        samples.len()
    );
    Ok(())
}
