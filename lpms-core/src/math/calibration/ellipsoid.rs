//! An ellipsoid, or an ellipse, through magnetometer readings of which some are wild.
//!
//! Surfaces through a few random points compete for the most support. The winner is then refined
//! by least squares, with weights that fall to zero for points far from it.

use fastrand::Rng;
use nalgebra::{Matrix3, SMatrix, SVector};

use super::points::{self, Point};
use super::{Fit, refusal};
use crate::Result;

/// More points than this do not improve a fit by as much as the field varies in a room.
const SAMPLE: usize = 4000;
/// With 30 % wild points, all trials miss once in 200 000 fits.
const TRIALS: usize = 300;
/// How many points judge each trial.
const JURY: usize = 200;
/// A point this near a trial surface, in µT, supports it.
const SUPPORT: f64 = 2.5;
const REFINEMENTS: usize = 20;
/// Far around the Earth's 22 to 67 µT, and its horizontal part outside the polar regions.
const RADII: std::ops::RangeInclusive<f64> = 5.0..=300.0;
const MAX_AXIS_RATIO: f64 = 3.0;
/// Of the radius. A cube's surface has twice as much.
const MAX_DEVIATION: f64 = 0.05;
const MAX_WILD_SHARE: f64 = 0.35;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Solid,
    /// An ellipse, through points whose z is 0.
    Flat,
}

/// The points at which `|matrix * (point - centre)| = radius`.
pub struct Ellipsoid {
    /// Symmetric, with determinant 1.
    pub matrix: Matrix3<f64>,
    pub centre: Point,
    pub radius: f64,
}

impl Ellipsoid {
    pub fn correct(&self, point: &Point) -> Point {
        self.matrix * (point - self.centre)
    }

    /// How far the corrected point lies outside the sphere, in µT.
    pub fn error(&self, point: &Point) -> f64 {
        self.correct(point).norm() - self.radius
    }

    /// The least-squares surface through weighted points, if it is one that iron could cause.
    ///
    /// The quadric's trace is fixed, which makes the problem linear and its answer independent of
    /// the frame. Working around `origin`, among the points, keeps it well conditioned.
    fn through<'a>(
        weighted: impl Iterator<Item = (&'a Point, f64)>,
        origin: &Point,
        shape: Shape,
    ) -> Option<Self> {
        let mut normal = [[0.0; 9]; 9];
        let mut right = [0.0; 9];
        for (point, weight) in weighted {
            let [x, y, z]: [f64; 3] = (point - origin).into();
            let vertical = if shape == Shape::Solid {
                x * x - z * z
            } else {
                0.0
            };
            let terms = [x * x - y * y, vertical, x * y, x * z, y * z, x, y, z, 1.0];
            for row in 0..9 {
                let term = weight * terms[row];
                right[row] += term * (x * x + y * y + z * z);
                for column in row..9 {
                    normal[row][column] += term * terms[column];
                }
            }
        }
        if shape == Shape::Flat {
            for unused in [1, 3, 4, 7] {
                normal[unused][unused] = 1.0;
            }
        }
        // nalgebra reads the rows as columns, and so finds the lower triangle that it needs.
        let u = SMatrix::<f64, 9, 9>::from(normal)
            .cholesky()?
            .solve(&SVector::from(right));
        let mut quadric = Matrix3::from([
            [1.0 - u[0] - u[1], -u[2] / 2.0, -u[3] / 2.0],
            [-u[2] / 2.0, 1.0 + u[0], -u[4] / 2.0],
            [-u[3] / 2.0, -u[4] / 2.0, 1.0 + u[1]],
        ]);
        if shape == Shape::Flat {
            // The geometric mean of the other two axes leaves z unscaled.
            quadric.m33 = quadric.determinant().sqrt();
        }
        let linear = Point::new(u[5], u[6], u[7]) / 2.0;
        let centre = quadric.cholesky()?.solve(&linear);
        let scale = quadric.determinant().cbrt();
        let radius = ((u[8] + centre.dot(&linear)) / scale).sqrt();
        if !RADII.contains(&radius) {
            return None;
        }
        let mut axes = (quadric / scale).symmetric_eigen();
        axes.eigenvalues = axes.eigenvalues.map(f64::sqrt);
        (axes.eigenvalues.max() <= MAX_AXIS_RATIO * axes.eigenvalues.min()).then(|| Self {
            matrix: axes.recompose().symmetric_part(),
            centre: centre + origin,
            radius,
        })
    }

    /// The best supported of many surfaces through a few points of a shuffled sample.
    fn by_consensus(sample: &[Point], shape: Shape) -> Option<Self> {
        let unknowns = if shape == Shape::Solid { 9 } else { 5 };
        let jury = &sample[..sample.len().min(JURY)];
        let mut random = Rng::with_seed(0);
        let mut best = None;
        let mut least_cost = f64::INFINITY;
        for trial in 1..=TRIALS {
            let chosen: Vec<_> = (0..unknowns)
                .map(|_| (&sample[random.u32(..sample.len() as u32) as usize], 1.0))
                .collect();
            let Some(surface) = Self::through(chosen.iter().copied(), chosen[0].0, shape) else {
                continue;
            };
            let costs = jury
                .iter()
                .map(|point| (surface.error(point) / SUPPORT).powi(2).min(1.0));
            let cost = costs.sum::<f64>() / jury.len() as f64;
            if cost < least_cost {
                (best, least_cost) = (Some(surface), cost);
            }
            // Stop once a trial free of wild points has all but certainly been drawn.
            if trial as f64 * (1.0 - least_cost).powi(unknowns) > 12.0 {
                break;
            }
        }
        best
    }
}

/// An ellipsoid and the evidence for it.
pub struct Surface {
    pub ellipsoid: Ellipsoid,
    /// A sample of even density, without the wild points.
    pub inliers: Vec<Point>,
    deviation: f64,
    wild_share: f64,
}

impl Surface {
    /// The surface that most points lie on, unless they suggest none at all.
    pub fn find(mag: &[Point], shape: Shape) -> Option<Self> {
        let sample: Vec<Point> = points::balanced(mag, SAMPLE)
            .iter()
            .map(|&i| mag[i])
            .collect();
        if sample.len() < points::MIN_POINTS / 2 {
            return None;
        }
        let errors_from = |ellipsoid: &Ellipsoid| -> Vec<f64> {
            sample.iter().map(|point| ellipsoid.error(point)).collect()
        };
        let mut ellipsoid = Ellipsoid::by_consensus(&sample, shape)?;
        let mut errors = errors_from(&ellipsoid);
        for _ in 0..REFINEMENTS {
            let limit = points::wild_beyond(points::robust_deviation(&errors));
            // Tukey's biweight.
            let weights = errors
                .iter()
                .map(|error| (1.0 - (error / limit).powi(2)).powi(2));
            let weighted = sample.iter().zip(weights).zip(&errors);
            let near = weighted.filter_map(|(point, error)| (error.abs() < limit).then_some(point));
            let refined = Ellipsoid::through(near, &ellipsoid.centre, shape)?;
            let step = (refined.centre - ellipsoid.centre).norm()
                + (refined.matrix - ellipsoid.matrix).norm() * refined.radius;
            ellipsoid = refined;
            errors = errors_from(&ellipsoid);
            if step < 0.005 {
                break;
            }
        }
        let deviation = points::robust_deviation(&errors);
        let limit = points::wild_beyond(deviation);
        let inliers: Vec<Point> = (sample.iter().zip(&errors))
            .filter_map(|(&point, error)| (error.abs() < limit).then_some(point))
            .collect();
        Some(Self {
            ellipsoid,
            wild_share: 1.0 - inliers.len() as f64 / sample.len() as f64,
            inliers,
            deviation,
        })
    }

    /// Refuses points that do not lie on the surface, which the message calls `name`.
    pub fn require_close(&self, name: &str) -> Result<()> {
        let share = self.deviation / self.ellipsoid.radius;
        let fault = if share > MAX_DEVIATION {
            format!("they scatter by {:.0} % of its radius", 100.0 * share)
        } else if self.wild_share > MAX_WILD_SHARE {
            format!("{:.0} % of them are far from it", 100.0 * self.wild_share)
        } else {
            return Ok(());
        };
        Err(refusal(format!(
            "the readings do not lie on an {name}: {fault}; move away from iron, magnets and \
             motors, fix whatever is attached to the sensor, and turn it again"
        )))
    }

    /// The directions of the corrected inliers.
    pub fn directions(&self) -> impl Iterator<Item = Point> {
        self.inliers
            .iter()
            .map(|point| self.ellipsoid.correct(point).normalize())
    }

    /// Whether a reading is near enough to the surface not to be wild.
    pub fn holds(&self, point: &Point) -> bool {
        self.ellipsoid.error(point).abs() < points::wild_beyond(self.deviation)
    }

    /// `correction` as a fit, scored on the readings that this surface holds.
    pub fn score(&self, correction: &Ellipsoid, mag: &[Point], coverage: f64) -> Fit {
        let errors = (mag.iter().filter(|point| self.holds(point)))
            .map(|point| (point.norm() - correction.radius, correction.error(point)));
        let fit = Fit {
            strength: correction.radius,
            coverage,
            ..Fit::new(&correction.matrix, &correction.centre)
        };
        fit.scored(errors).out_of(mag.len())
    }
}
