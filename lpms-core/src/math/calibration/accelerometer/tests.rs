//! Planted errors, judged over all directions and not only in the poses that were fitted.

use fastrand::Rng;

use super::*;

/// In m/s²: 0.5 % of gravity.
const TOLERANCE: f64 = 0.05;
const ANGLES: Parameters = Parameters::ANGLE_XY
    .union(Parameters::ANGLE_XZ)
    .union(Parameters::ANGLE_YZ);

/// A seeded accelerometer with its own errors, sample rate and noise.
struct Part {
    random: Rng,
    response: Matrix3<f64>,
    bias: Point,
    rate: f64,
    noise: f64,
}

fn parts() -> impl Iterator<Item = Part> {
    let kinds = [(10.0, 0.08), (25.0, 0.0), (50.0, 0.1), (200.0, 0.03)];
    (0..8).map(move |seed| {
        let mut random = Rng::with_seed(seed as u64);
        let gains = within(&mut random, 0.03).add_scalar(1.0);
        let skew = Matrix3::from_columns(&[0; 3].map(|_| within(&mut random, 0.01)));
        Part {
            response: Matrix3::from_diagonal(&gains) + skew,
            bias: within(&mut random, 0.5),
            rate: kinds[seed % 4].0,
            noise: kinds[seed % 4].1,
            random,
        }
    })
}

fn within(random: &mut Rng, size: f64) -> Point {
    Point::from_fn(|_, _| size * (2.0 * random.f64() - 1.0))
}

fn faces() -> Vec<Point> {
    let ends = |axis| [Point::ith(axis, 1.0), Point::ith(axis, -1.0)];
    (0..3).flat_map(ends).collect()
}

/// The direction that a prompt or a refusal names first.
fn named(text: &str) -> Point {
    let name = text.split(',').next().unwrap();
    let says =
        |axis: usize, way| f64::from(name.contains(&format!("{} {way}", points::AXES[axis])));
    Point::from_fn(|axis, _| says(axis, "up") - says(axis, "down")).normalize()
}

impl Part {
    fn poses(&mut self, count: usize) -> Vec<Point> {
        let pose = |_| within(&mut self.random, 1.0).normalize();
        (0..count).map(pose).collect()
    }

    fn askew(&mut self, up: Point, degrees: f64) -> Point {
        (up + within(&mut self.random, degrees.to_radians())).normalize()
    }

    /// Three seconds with each of `ups`, in g, and a jolt between them.
    fn record(&mut self, ups: &[Point]) -> Vec<[f64; 3]> {
        let mut rows = Vec::new();
        for up in ups {
            let reading = self.response * up * GRAVITY + self.bias;
            for row in 0..3 * self.rate as usize {
                let noise = if row < 2 { 5.0 } else { self.noise };
                rows.push((reading + within(&mut self.random, noise)).into());
            }
        }
        rows
    }

    fn fit(&mut self, ups: &[Point]) -> Result<Fit> {
        fit_accelerometer(&self.record(ups), self.rate)
    }

    /// The largest error in the size of gravity, in m/s², over all directions.
    fn worst_error(&mut self, fit: &Fit) -> f64 {
        let correct = Matrix3::from(fit.matrix).transpose();
        let ups = self.poses(100);
        let errors = ups.iter().map(|up| {
            let raw = self.response * up * GRAVITY + self.bias;
            ((correct * (raw - Point::from(fit.offset))).norm() - GRAVITY).abs()
        });
        errors.fold(0.0, f64::max)
    }

    #[track_caller]
    fn assert_calibrated_by(&mut self, ups: &[Point]) -> Fit {
        let fit = self.fit(ups).unwrap();
        assert!(Parameters::ROTATION.contains(fit.undetermined), "{fit:?}");
        assert!(self.worst_error(&fit) < TOLERANCE, "{fit:?}");
        fit
    }
}

#[test]
fn any_well_spread_poses_determine_all_but_the_rotation() {
    for mut part in parts() {
        let ups = part.poses(16);
        let fit = part.assert_calibrated_by(&ups);
        assert_eq!(fit.undetermined, Parameters::ROTATION);
        assert!((Point::from(fit.offset) - part.bias).norm() < 0.03);
    }
}

#[test]
fn a_fit_that_claims_to_be_full_is_right_in_every_direction() {
    let (mut full, mut partial) = (0, 0);
    for mut part in parts() {
        for (count, lowest) in [(5, -1.0), (9, -1.0), (11, -1.0), (14, 0.0), (14, 0.5)] {
            let mut ups = part.poses(200);
            ups.retain(|up| up.z > lowest);
            match part.fit(&ups[..count]) {
                Ok(fit) if fit.undetermined == Parameters::ROTATION => {
                    // A gain that is only just determined shows twice at its unseen end.
                    let limit = if fit.coverage == 1.0 { TOLERANCE } else { 0.25 };
                    assert!(part.worst_error(&fit) < limit, "{fit:?}");
                    full += 1;
                }
                Ok(_) => partial += 1,
                Err(error) => assert!(error.to_string().contains("add a rest"), "{error}"),
            }
        }
    }
    assert!(full >= 5 && partial >= 5, "{full} {partial}");
}

#[test]
fn leaning_faces_give_the_gains_but_no_angles() {
    for mut part in parts() {
        let ups: Vec<_> = faces().iter().map(|&up| part.askew(up, 5.0)).collect();
        let fit = part.fit(&ups).unwrap();
        assert_eq!(fit.undetermined, ANGLES | Parameters::ROTATION);
        let matrix = Matrix3::from(fit.matrix);
        assert_eq!(matrix, Matrix3::from_diagonal(&matrix.diagonal()));
        assert!((matrix * part.response).diagonal().add_scalar(-1.0).amax() < 0.005);
    }
}

#[test]
fn a_missing_face_leaves_its_gain_alone() {
    for mut part in parts() {
        let fit = part.fit(&faces()[..5]).unwrap();
        let open = Parameters::GAIN_Z | ANGLES | Parameters::ROTATION;
        assert_eq!((fit.undetermined, fit.matrix[2][2]), (open, 1.0));
    }
}

#[test]
fn a_gain_that_the_poses_show_roughly_is_fitted_rather_than_left_out() {
    for mut part in parts() {
        // Z is never below the horizon, so only the poses at 35° tell its gain from its bias.
        let mut ups = faces()[..5].to_vec();
        let lean = |&side: &Point| (0.7 * side + Point::z()).normalize();
        ups.extend(faces()[..4].iter().map(lean));
        ups.push(Point::new(1.0, 1.0, 0.0).normalize());
        let fit = part.fit(&ups).unwrap();
        assert_eq!(fit.undetermined, Parameters::ROTATION);
        assert!(part.worst_error(&fit) < 0.2, "{fit:?}");
    }
}

#[test]
fn a_fit_that_misses_its_own_poses_is_refused() {
    for mut part in parts() {
        let mut ups = faces().repeat(2);
        ups[..6].iter_mut().for_each(|up| *up *= 1.015);
        let error = part.fit(&ups).unwrap_err();
        assert!(error.to_string().contains("disagree"), "{error}");
    }
}

#[test]
fn other_poses_overrule_faces_that_are_opposite_but_not_square() {
    for mut part in parts() {
        let mut ups = faces();
        ups[0] = Point::new(1.0, 0.1, 0.0).normalize();
        ups[1] = -ups[0];
        ups.extend(part.poses(8));
        let fit = part.assert_calibrated_by(&ups);
        assert_eq!(fit.undetermined, Parameters::ROTATION);
    }
}

#[test]
fn one_wild_pose_is_left_out_and_many_are_refused() {
    for mut part in parts() {
        let mut ups = part.poses(18);
        ups[3] *= 1.05;
        assert!(part.assert_calibrated_by(&ups).outliers > 0);
        ups.iter_mut().step_by(2).for_each(|up| *up *= 0.93);
        let error = part.fit(&ups).unwrap_err();
        assert!(error.to_string().contains("disagree"), "{error}");
    }
}

#[test]
fn a_refusal_names_the_poses_that_lift_it() {
    let circle = |step| Point::new(f64::from(step).cos(), 0.0, f64::from(step).sin());
    for mut part in parts() {
        let (one, repeated) = (part.poses(1).repeat(2), part.poses(2).repeat(5));
        let cap = [0; 12].map(|_| part.askew(Point::z(), 25.0)).to_vec();
        for mut ups in [(0..10).map(circle).collect(), cap, one, repeated] {
            let error = part.fit(&ups).unwrap_err().to_string();
            ups.extend(error.split("with ").skip(1).map(named));
            assert!(part.fit(&ups).is_ok(), "{error}");
        }
    }
}

#[test]
fn following_the_prompts_ends_in_a_full_fit() {
    for (mut part, degrees) in parts().zip([0.0, 10.0, 1.0].into_iter().cycle()) {
        let (mut ups, mut rows) = (Vec::new(), Vec::new());
        let mut advice = guidance(&rows, part.rate);
        while !advice.complete {
            assert!(ups.len() < if degrees == 0.0 { 6 } else { 12 }, "{ups:?}");
            let up = part.askew(named(&advice.instruction), degrees);
            rows.extend(part.record(&[up]));
            ups.push(up);
            advice = guidance(&rows, part.rate);
        }
        let fit = fit_accelerometer(&rows, part.rate).unwrap();
        assert!(Parameters::ROTATION.contains(fit.undetermined), "{fit:?}");
        assert!(part.worst_error(&fit) < 3.0 * TOLERANCE, "{fit:?}");
    }
}

#[test]
fn a_sensors_own_rotation_is_kept_unless_its_matrix_is_unsound() {
    for mut part in parts() {
        let ups = part.poses(16);
        let (rows, factory) = (part.record(&ups), part.response.try_inverse().unwrap());
        let over = |present| Matrix3::from(refit(&rows, part.rate, present).unwrap().matrix);
        assert!((over(factory).transpose() - factory).amax() < 0.003);
        for unsound in [0.0, 2.0, f64::NAN] {
            assert_eq!(over(factory * unsound), over(Matrix3::identity()));
        }
    }
}
