//! How much of a sphere or a circle a set of directions reaches.

use std::f64::consts::{PI, TAU};

use super::points::{AXES, Point};

pub struct Coverage {
    /// The share of equal cells that were visited.
    pub share: f64,
    /// The angle in degrees from `emptiest` to the nearest visited cell.
    pub gap: f64,
    emptiest: Point,
}

impl Coverage {
    /// Of unit vectors, in 72 cells.
    pub fn of_sphere(directions: impl Iterator<Item = Point>) -> Self {
        Self::of_cells(directions, 6, 12)
    }

    /// Of unit vectors in the x-y plane, in sectors of 10°.
    pub fn of_circle(directions: impl Iterator<Item = Point>) -> Self {
        Self::of_cells(directions, 1, 36)
    }

    /// Bands of equal height have equal areas.
    fn of_cells(directions: impl Iterator<Item = Point>, bands: usize, sectors: usize) -> Self {
        let slot = |share: f64, slots: usize| ((share * slots as f64) as usize).min(slots - 1);
        let mut counts = vec![0_usize; bands * sectors];
        for direction in directions {
            let band = slot((direction.z + 1.0) / 2.0, bands);
            let sector = slot((direction.y.atan2(direction.x) + PI) / TAU, sectors);
            counts[band * sectors + sector] += 1;
        }
        let centre = |cell: usize| {
            let z = ((cell / sectors) as f64 + 0.5) / bands as f64 * 2.0 - 1.0;
            let (sin, cos) =
                (((cell % sectors) as f64 + 0.5) / sectors as f64 * TAU - PI).sin_cos();
            let across = (1.0 - z * z).sqrt();
            Point::new(across * cos, across * sin, z)
        };
        // A few wild points that chance put on the surface are not a visit.
        let stray = counts.iter().sum::<usize>() / counts.len() / 12;
        let (visited, empty): (Vec<_>, Vec<_>) =
            (0..counts.len()).partition(|&i| counts[i] > stray);
        let visited: Vec<Point> = visited.into_iter().map(centre).collect();
        let nearness = |to: &Point| visited.iter().map(|cell| cell.dot(to)).fold(-1.0, f64::max);
        let (cosine, emptiest) = (empty.into_iter().map(centre))
            .map(|cell| (nearness(&cell), cell))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((1.0, Point::z()));
        Self {
            share: visited.len() as f64 / counts.len() as f64,
            gap: cosine.acos().to_degrees(),
            emptiest,
        }
    }

    /// How to fill the largest gap.
    pub fn advice(&self) -> String {
        let axis = self.emptiest.iamax();
        point_along_field(axis, self.emptiest[axis] > 0.0)
    }
}

/// Asks for one end of an axis to be pointed along the Earth's field.
pub fn point_along_field(axis: usize, positive: bool) -> String {
    format!(
        "turn the sensor about all its axes, most of all with {}{} pointing along the field \
         (north and down; south of the equator, north and up)",
        if positive { '+' } else { '-' },
        AXES[axis]
    )
}
