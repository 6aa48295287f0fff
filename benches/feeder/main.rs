//! `lpms-feeder COUNT`: serves that many simulated sensors at 400 Hz until its input is closed.
//!
//! The first line of output names their ports. Then, for the first sensor, a line for each packet
//! gives its counter and the monotonic time in nanoseconds just before it was written.

#[cfg(target_os = "linux")]
mod feed;

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let count = std::env::args().nth(1).ok_or("usage: lpms-feeder COUNT")?;
    feed::run(count.parse()?)
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("the benchmarks need Linux")
}
