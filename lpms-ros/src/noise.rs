//! An instrument's noise, for the covariances that nobody has stated.

/// In readings.
const WINDOW: u32 = 100;

/// The variance of the quietest run of readings so far. Until the sensor has rested, that is too large.
#[derive(Default)]
pub(crate) struct NoiseFloor {
    count: u32,
    mean: [f64; 3],
    squares: f64,
    least: Option<f64>,
}

impl NoiseFloor {
    /// Gives the variance of one axis in the reading's unit squared, or 0 while it is unknown.
    pub(crate) fn update(&mut self, reading: [f64; 3]) -> f64 {
        self.count += 1;
        for (mean, value) in self.mean.iter_mut().zip(reading) {
            let step = value - *mean;
            *mean += step / f64::from(self.count);
            self.squares += step * (value - *mean);
        }
        if self.count == WINDOW {
            // A reading that is stuck or absent says nothing of the noise.
            let variance = Some(self.squares / f64::from(3 * (WINDOW - 1))).filter(|&it| it > 0.0);
            *self = Self {
                least: self.least.into_iter().chain(variance).reduce(f64::min),
                ..Self::default()
            };
        }
        self.least.unwrap_or(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_motion_nor_a_stuck_reading_is_taken_for_noise() {
        let mut floor = NoiseFloor::default();
        let mut after = |size: f64| {
            let readings = (0..WINDOW).map(|index| [9.8 + size * f64::from(index % 2); 3]);
            Vec::from_iter(readings.map(|it| floor.update(it)))
                .pop()
                .unwrap()
        };
        let sizes = [0.0, 2.0, 0.02, 5.0, f64::NAN, 0.0];
        let deviations = sizes.map(|size| (100.0 * after(size).sqrt()).floor());
        assert_eq!(deviations, [0.0, 100.0, 1.0, 1.0, 1.0, 1.0]);
    }
}
