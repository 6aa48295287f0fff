//! What a check gathers from one sensor's samples, in constant memory.

use nalgebra::{Matrix3, Vector3};

use crate::types::rotation;
use crate::{Flags, Frames, Sample};

/// A rest is this many seconds in which `gyr` and `acc` scatter by less than these, in rad/s and m/s².
const REST: f64 = 1.0;
const STILL: [f64; 2] = [0.01, 0.1];
/// A gyro that reads more, in rad/s, is turning steadily and not biased.
const LARGEST_BIAS: f64 = 0.1;
/// A field within this many degrees of +Y counts as north.
pub(super) const NORTH: f64 = 10.0;
/// The most points of a plot.
const POINTS: usize = 600;

/// The mean and the scatter of vectors.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cloud {
    pub(super) count: f64,
    sum: Vector3<f64>,
    products: Matrix3<f64>,
}

impl Cloud {
    fn add(&mut self, vector: Vector3<f64>) {
        if vector.norm_squared().is_finite() {
            self.count += 1.0;
            self.sum += vector;
            self.products += vector * vector.transpose();
        }
    }

    pub(super) fn mean(&self) -> Vector3<f64> {
        self.sum / self.count
    }

    fn covariance(&self) -> Matrix3<f64> {
        self.products / self.count - self.mean() * self.mean().transpose()
    }
}

/// The samples in one stretch of a plot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// The least and the greatest size of `acc`, `gyr` and `mag`, and bearing of the field.
    pub(super) ranges: [[f32; 2]; 4],
    pub(super) flags: Flags,
    pub(super) has_loss: bool,
}

impl Point {
    const EMPTY: Self = Self {
        ranges: [[f32::NAN; 2]; 4],
        flags: Flags::empty(),
        has_loss: false,
    };

    fn merge(&mut self, other: &Self) {
        for ([low, high], other) in self.ranges.iter_mut().zip(other.ranges) {
            (*low, *high) = (low.min(other[0]), high.max(other[1]));
        }
        self.flags |= other.flags;
        self.has_loss |= other.has_loss;
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub(super) frames: Frames,
    /// How many samples have each flag, in the order of their bits.
    pub(super) flagged: [u64; 3],
    /// The field's directions in the world, as unit vectors, and how many of them were north.
    pub(super) bearings: Cloud,
    pub(super) northerly: f64,
    pub(super) field: Cloud,
    /// Its strength and the square of that, as x and y; and the field times that square.
    pub(super) strengths: Cloud,
    weighted: Vector3<f64>,
    /// The directions of `acc`.
    ups: Cloud,
    /// `gyr` and `acc` since `elapsed` was the last of these.
    window: (Cloud, Cloud, f64),
    /// For each rest, the sizes of `gyr` and `acc` as x and y.
    pub(super) rests: Cloud,
    previous: Option<f64>,
    /// Seconds so far, over which the clock ran on.
    pub(super) elapsed: f64,
    pub(super) points: Vec<Point>,
    /// Each point spans 2 to the power of this many hundredths of a second.
    doublings: i32,
}

impl Tally {
    pub(super) fn add(&mut self, mut sample: Sample) {
        self.frames.undo(&mut sample);
        let step = self
            .previous
            .replace(sample.moment())
            .map(|before| sample.moment() - before);
        self.elapsed += step.filter(|step| (0.0..1e7).contains(step)).unwrap_or(0.0);
        for (count, flag) in self.flagged.iter_mut().zip(Flags::all()) {
            *count += u64::from(sample.flags.contains(flag));
        }
        let [gyr, acc, mag] =
            [sample.gyr, sample.acc, sample.mag].map(|it| Vector3::from(it).cast::<f64>());
        let world = rotation::rotate(sample.quat, sample.mag).cast::<f64>();
        let bearing = world.x.atan2(world.y).to_degrees();
        // A magnetometer lags behind a quick turn.
        if gyr.norm() < 2.5 || gyr.x.is_nan() {
            self.bearings
                .add(Vector3::new(world.x, world.y, 0.0).normalize());
            self.northerly += f64::from(bearing.abs() < NORTH && world.xy().norm() > 0.0);
        }
        if mag.norm().is_finite() {
            self.field.add(mag);
            self.ups.add(acc.normalize());
            self.strengths
                .add(Vector3::new(mag.norm(), mag.norm_squared(), 0.0));
            self.weighted += mag * mag.norm_squared();
        }
        self.watch_for_rest(gyr, acc);
        self.plot(&Point {
            ranges: [acc.norm(), gyr.norm(), mag.norm(), bearing].map(|value| [value as f32; 2]),
            flags: sample.flags,
            has_loss: sample.lost > 0,
        });
    }

    fn watch_for_rest(&mut self, gyr: Vector3<f64>, acc: Vector3<f64>) {
        let (gyrs, accs, since) = &mut self.window;
        gyrs.add(gyr);
        accs.add(acc);
        if self.elapsed - *since >= REST {
            let is_still = |cloud: &Cloud, limit: f64| {
                cloud.count >= 5.0 && cloud.covariance().trace() < limit * limit
            };
            if is_still(gyrs, STILL[0])
                && is_still(accs, STILL[1])
                && gyrs.mean().norm() < LARGEST_BIAS
            {
                self.rests
                    .add(Vector3::new(gyrs.mean().norm(), accs.mean().norm(), 0.0));
            }
            self.window = (Cloud::default(), Cloud::default(), self.elapsed);
        }
    }

    /// The seconds that a point spans.
    pub(super) fn width(&self) -> f64 {
        0.01 * 2_f64.powi(self.doublings)
    }

    fn plot(&mut self, point: &Point) {
        while self.elapsed / self.width() >= POINTS as f64 {
            let merged = self.points.chunks(2).map(|pair| {
                let mut first = pair[0];
                first.merge(&pair[pair.len() - 1]);
                first
            });
            (self.points, self.doublings) = (merged.collect(), self.doublings + 1);
        }
        let place = (self.elapsed / self.width()) as usize;
        self.points.resize(place + 1, Point::EMPTY);
        self.points[place].merge(point);
    }

    /// The size in µT of the offset that explains how the field's strength changes as the sensor
    /// turns. NaN if it has not turned enough, or if no offset explains that.
    pub(super) fn hard_iron(&self) -> f64 {
        // On a sphere around c, |m|² = 2 c·m + a constant.
        let spread = self.field.covariance();
        let joint = self.weighted / self.field.count - self.field.mean() * self.strengths.mean().y;
        // Carrying it through a building changes the field too, without turning it.
        let has_turned = self.ups.covariance().trace() > 0.2
            && spread.trace().is_finite()
            && spread.symmetric_eigenvalues().min() > 9.0;
        let slope = spread
            .try_inverse()
            .filter(|_| has_turned)
            .map(|inverse| inverse * joint);
        let slope =
            slope.filter(|slope| slope.dot(&joint) > 0.7 * self.strengths.covariance()[(1, 1)]);
        slope.map_or(f64::NAN, |slope| slope.norm() / 2.0)
    }
}
