//! The log in an LPMS-B2's flash. It takes 100 samples a second, and outlasts a reboot.

use std::ops::Range;

use super::Device;
use super::execute::Reply;
use crate::simulator::firmware::bytes_of;
use crate::simulator::motion::GRAVITY;

const CAPACITY: u32 = 400_000;
/// The clock's ticks between two records.
const TICKS: u32 = 4;

#[derive(Debug)]
pub(super) struct Log {
    /// In hundredths of a second on the sensor's clock.
    runs: Vec<Range<u32>>,
    is_running: bool,
}

impl Log {
    pub(super) fn of(records: u32) -> Self {
        Self {
            runs: Vec::from_iter(std::iter::once(0..records)),
            is_running: false,
        }
    }

    fn times(&self) -> impl Iterator<Item = u32> {
        self.runs.iter().cloned().flatten().take(CAPACITY as usize)
    }
}

impl Device {
    pub(super) fn use_log(&mut self, step: u64, command: u16) -> Reply {
        let now = (self.stamp(step).seconds * 100.0) as u32;
        let Log { runs, is_running } = &mut self.log;
        if let Some(run) = runs.last_mut().filter(|_| *is_running) {
            run.end = run.end.max(now);
        }
        let count = runs
            .iter()
            .map(ExactSizeIterator::len)
            .sum::<usize>()
            .min(CAPACITY as usize) as u32;
        match command {
            110 if !std::mem::replace(is_running, true) => runs.push(now..now),
            111 => *is_running = false,
            112 | 113 => self.log = Log::of(0),
            114 => return Reply::Value(bytes_of(&[u32::from(!*is_running)])),
            117 => return Reply::Value(bytes_of(&[64 * count])),
            118 => {
                let range = self.argument(2);
                if range[1] >= count || !(0..4).contains(&range[1].wrapping_sub(range[0])) {
                    return Reply::Nack;
                }
                let times = self
                    .log
                    .times()
                    .skip(range[0] as usize)
                    .take((range[1] - range[0] + 1) as usize);
                return Reply::Value(times.flat_map(|time| self.record(time)).collect());
            }
            119 => return Reply::Value(bytes_of(&[u32::from(count == CAPACITY)])),
            _ => {}
        }
        Reply::Ack
    }

    /// Without noise, and with the signs of the stream.
    fn record(&self, time: u32) -> Vec<u8> {
        let truth = self.truth(f64::from(time) / 100.0);
        let (acc, [w, x, y, z]) = (truth.acc.map(|it| it / -GRAVITY as f32), truth.quat);
        let values = [
            &acc[..],
            &truth.gyr,
            &truth.mag,
            &[w, -x, -y, -z, truth.pressure / 1000.0, truth.temperature],
        ]
        .concat();
        bytes_of(&Vec::from_iter(
            std::iter::once(time.wrapping_mul(TICKS)).chain(values.into_iter().map(f32::to_bits)),
        ))
    }
}
