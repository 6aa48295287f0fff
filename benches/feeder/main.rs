//! `lpms-feeder COUNT BURST`: serves that many simulated sensors at 400 Hz, with `BURST` packets in
//! each write, until its input is closed.
//!
//! The first line of output names their ports. Then, for the first sensor, a line for each packet
//! gives its counter and the monotonic time in nanoseconds just before it was written.

#[cfg(target_os = "linux")]
mod feed;

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, count, burst] => feed::run(count.parse()?, burst.parse()?),
        _ => Err("usage: lpms-feeder COUNT BURST".into()),
    }
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("the benchmarks need Linux")
}
