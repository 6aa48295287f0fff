//! When a sample was measured, on the host's clock.
//!
//! A packet can be delayed on its way but never hastened, so the true offset between the clocks
//! lies along the lower edge of the observed ones. The edge is a line whose slope is the drift.

use std::collections::VecDeque;

/// Seconds of sensor time from which only the quickest arrival is kept.
const BUCKET: f64 = 0.5;
const BUCKETS: usize = 240;
/// Seconds over which the output follows a change of the estimate.
const SMOOTHING: f64 = 1.0;
/// The oldest firmware's clock can be off by this fraction; crystals are a thousand times better.
const MAX_DRIFT: f64 = 0.5;
/// Samples that are this many seconds late, for this many seconds on end, show a clock that lost time.
const LATE: f64 = 0.25;
const STAYING_LATE: f64 = 2.0;
/// Seconds by which a link can hold a packet back in its ordinary bursts.
const LINK_JITTER: f64 = 0.02;
/// Arrivals more than this many seconds above the lower edge say nothing about its slope.
const NEAR_EDGE: f64 = 0.003;
/// Keeps `host_time` increasing, in seconds.
const SMALLEST_STEP: f64 = 1e-6;

/// An observed offset, host less sensor, at a sensor time.
#[derive(Clone, Copy, Debug)]
struct Point {
    time: f64,
    offset: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct HostClock {
    quickest: VecDeque<Point>,
    bucket_end: f64,
    /// A point on the estimated line, and its slope.
    transport: Option<(Point, f64)>,
    /// The offset last given out.
    output: Option<Point>,
    last_host_time: f64,
    /// The arrival of the first in an unbroken run of late samples.
    late_since: Option<f64>,
    /// Kept between fits so that they do not allocate.
    hull: Vec<Point>,
}

impl HostClock {
    /// Forgets the offset, because the sensor's clock was set.
    pub(super) fn restart(&mut self) {
        self.quickest.clear();
        (self.transport, self.output) = (None, None);
    }

    /// The Unix time of a sample that was measured at sensor `time` and read at `arrival`.
    #[inline]
    pub(super) fn host_time(&mut self, time: f64, arrival: f64) -> f64 {
        if arrival.is_nan() {
            return f64::NAN;
        }
        let seen = Point {
            time,
            offset: arrival - time,
        };
        if self.is_left_behind(seen, arrival) {
            self.restart();
        }
        self.remember(seen);
        let (anchor, drift) = self.transport.get_or_insert((seen, 0.0));
        if seen.offset < anchor.offset + *drift * (time - anchor.time) {
            *anchor = seen;
        }
        let estimate = anchor.offset + *drift * (time - anchor.time);
        let smoothed = self.output.map_or(estimate, |output| {
            let elapsed = time - output.time;
            let predicted = output.offset + *drift * elapsed;
            predicted + (estimate - predicted) * (elapsed / SMOOTHING).clamp(0.0, 1.0)
        });
        let offset = smoothed.min(seen.offset);
        self.output = Some(Point { time, offset });
        self.last_host_time = (time + offset).max(self.last_host_time + SMALLEST_STEP);
        self.last_host_time
    }

    /// Whether the sensor's clock has lost time, as generation 1's does while it writes its flash.
    /// After a stall of the link the late samples come at once; these stay late.
    fn is_left_behind(&mut self, seen: Point, arrival: f64) -> bool {
        if self
            .output
            .is_none_or(|output| seen.offset - output.offset < LATE)
        {
            self.late_since = None;
            return false;
        }
        arrival - *self.late_since.get_or_insert(arrival) > STAYING_LATE
    }

    fn remember(&mut self, seen: Point) {
        match self.quickest.back_mut() {
            Some(quickest) if seen.time < self.bucket_end => {
                if seen.offset < quickest.offset {
                    *quickest = seen;
                }
            }
            _ => {
                // A backlog that is handed over at once says nothing about the clocks.
                let output = self.output;
                let lateness =
                    |point: &Point| output.map_or(0.0, |output| point.offset - output.offset);
                self.quickest.pop_back_if(|last| {
                    lateness(last) > LINK_JITTER
                        && last.offset - seen.offset > 0.8 * (seen.time - last.time)
                });
                self.fit();
                if self.quickest.len() == BUCKETS {
                    self.quickest.pop_front();
                }
                self.quickest.push_back(seen);
                self.bucket_end = seen.time + BUCKET;
            }
        }
    }

    /// Draws the line through the middle of the points' lower hull, at the slope of those near it.
    ///
    /// The hull's own slope will not do: bursts that beat with the sample rate turn the edge into
    /// stairs, and the hull may run along one tread.
    fn fit(&mut self) {
        if self.quickest.len() < 4 {
            return;
        }
        let bends_down = |a: Point, b: Point, c: Point| {
            (b.offset - a.offset) * (c.time - b.time) >= (c.offset - b.offset) * (b.time - a.time)
        };
        self.hull.clear();
        for &point in &self.quickest {
            while matches!(self.hull[..], [.., a, b] if bends_down(a, b, point)) {
                self.hull.pop();
            }
            self.hull.push(point);
        }
        let time = self.quickest[self.quickest.len() / 2].time;
        if let Some(&[a, b]) = self.hull.windows(2).find(|edge| edge[1].time >= time) {
            let slope = (b.offset - a.offset) / (b.time - a.time);
            let offset = b.offset + slope * (time - b.time);
            let middle = Point { time, offset };
            let drift = slope + self.tilt_from(middle, slope);
            self.transport = Some((middle, drift.clamp(-MAX_DRIFT, MAX_DRIFT)));
        }
    }

    /// The least-squares slope of the points near a line, relative to that line.
    fn tilt_from(&self, anchor: Point, slope: f64) -> f64 {
        let [mut count, mut sum_x, mut sum_y, mut sum_xx, mut sum_xy] = [0.0; 5];
        for point in &self.quickest {
            let x = point.time - anchor.time;
            let y = point.offset - anchor.offset - slope * x;
            if y < NEAR_EDGE {
                count += 1.0;
                sum_x += x;
                sum_y += y;
                sum_xx += x * x;
                sum_xy += x * y;
            }
        }
        (count * sum_xy - sum_x * sum_y) / (count * sum_xx - sum_x * sum_x)
    }
}
