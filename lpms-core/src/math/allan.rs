//! An instrument's noise, from the overlapping Allan deviation of its readings at rest.

use serde::Serialize;

/// The deviation at its lowest, over the bias instability (IEEE 952).
const FLICKER: f64 = 0.664;
/// The longest averaging time is this share of the recording, which leaves it uncertain by a quarter.
const LONGEST: f64 = 0.1;
const STEPS_IN_A_DECADE: f64 = 8.0;

/// The noise of the gyro or of the accelerometer, for x, y and z. Its unit U is rad/s or m/s².
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Allan {
    /// The white noise in U/√Hz, from averages of 0.1 to 1 s.
    pub noise_density: [f64; 3],
    /// In U.
    pub bias_instability: [f64; 3],
    /// The bias's random walk in U·√Hz.
    pub random_walk: [f64; 3],
    /// The deviation has not risen again on some axis, so that there the last two are upper bounds.
    pub is_bound: bool,
    /// The averaging times in s.
    pub tau: Vec<f64>,
    /// The deviation at each, in U.
    pub deviation: Vec<[f64; 3]>,
}

impl Allan {
    /// `readings` come at `rate` Hz, and there are at least ten.
    pub(crate) fn of(readings: &[[f32; 3]], rate: f64) -> Self {
        let counts = (0..).map(|step| 10_f64.powf(f64::from(step) / STEPS_IN_A_DECADE).round());
        let mut counts =
            Vec::from_iter(counts.take_while(|&it| it <= LONGEST * readings.len() as f64));
        counts.dedup();
        let tau = Vec::from_iter(counts.iter().map(|count| count / rate));
        let curves = [0, 1, 2].map(|axis| {
            let mut sums = vec![0.0];
            for reading in readings {
                sums.push(sums[sums.len() - 1] + f64::from(reading[axis] - readings[0][axis]));
            }
            Vec::from_iter(counts.iter().map(|&count| deviation(&sums, count as usize)))
        });
        let figures = curves.each_ref().map(|curve| Figures::of(&tau, curve));
        Self {
            noise_density: figures.map(|it| it.white),
            bias_instability: figures.map(|it| it.lowest / FLICKER),
            random_walk: figures.map(|it| it.walk),
            is_bound: figures.iter().any(|it| !it.has_risen),
            deviation: (0..tau.len())
                .map(|at| curves.each_ref().map(|curve| curve[at]))
                .collect(),
            tau,
        }
    }
}

/// For averages of `count` readings, from their running `sums`.
fn deviation(sums: &[f64], count: usize) -> f64 {
    let terms = sums.iter().zip(&sums[count..]).zip(&sums[2 * count..]);
    let squares: f64 = terms.map(|((a, b), c)| (a - 2.0 * b + c).powi(2)).sum();
    (squares / (2 * (sums.len() - 2 * count)) as f64).sqrt() / count as f64
}

#[derive(Clone, Copy)]
struct Figures {
    white: f64,
    lowest: f64,
    walk: f64,
    has_risen: bool,
}

impl Figures {
    /// White noise N gives the variance N²/τ, and a random walk K gives K²τ/3.
    fn of(tau: &[f64], curve: &[f64]) -> Self {
        let points = || tau.iter().copied().zip(curve.iter().copied());
        // Long averages are the fewest, and so count the least.
        let mean = |times: std::ops::RangeInclusive<f64>, value: &dyn Fn(f64, f64) -> f64| {
            let within = points().filter(|(tau, _)| times.contains(tau));
            let (sum, weight) = within.fold((0.0, 0.0), |(sum, weight), (tau, deviation)| {
                (
                    sum + value(tau, deviation * deviation) / tau,
                    weight + tau.recip(),
                )
            });
            sum / weight
        };
        let white = mean(0.099..=tau[0].max(1.001), &|tau, variance| variance * tau);
        // A low-pass filter in the sensor lowers the shortest.
        let settled = points().filter(|&(tau, _)| tau > 0.099);
        let (turn, lowest) = settled
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        let (last, end) = points().next_back().unwrap_or_default();
        let has_risen = last > 4.0 * turn && end > 1.3 * lowest;
        let walk = match has_risen {
            true => mean(2.0 * turn..=last, &|tau, variance| {
                (variance - white / tau) * 3.0 / tau
            }),
            false => end * end * 3.0 / last,
        };
        Self {
            white: white.sqrt(),
            lowest,
            walk: walk.max(0.0).sqrt(),
            has_risen,
        }
    }
}
