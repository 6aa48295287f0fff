//! What a sensor's rows show about the conventions that its file does not state.

use nalgebra::Vector3;

use crate::types::rotation;
use crate::{STANDARD_GRAVITY, Sample};

const GRAVITY: f64 = STANDARD_GRAVITY as f64;
/// Accelerations below this, in m/s², may be no more than the rounding of the file's numbers.
const ROUNDING: f64 = 3e-4 * GRAVITY;
/// The quaternion of a sensor that sends none.
pub(super) const IDENTITY: [f32; 4] = [1.0, 0.0, 0.0, 0.0];

/// How a file's quaternion columns are to be taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum QuatOrder {
    AsLabelled,
    /// The columns labelled x, y, z, w hold w, x, y, z.
    Mislabelled,
}

impl QuatOrder {
    /// The file's quaternion, which turns world vectors into sensor vectors.
    pub(super) fn read(self, labelled @ [w, x, y, z]: [f32; 4]) -> [f32; 4] {
        match self {
            Self::AsLabelled => labelled,
            Self::Mislabelled => [x, y, z, w],
        }
    }
}

/// How well a sensor's rows agree with themselves when read in one [`QuatOrder`].
pub(super) struct Evidence {
    pub order: QuatOrder,
    /// Whether the quaternion was ever other than [`IDENTITY`].
    pub quat_is_live: bool,
    /// Grows with the quaternion's distance from the Euler angles, or else from gravity.
    pub quat_error: f64,
    checks_quat: bool,
    /// `acc` less `lin_acc` is as long as gravity, whatever the orientation.
    length: Contest,
    /// `lin_acc` equals `acc` less the gravity that the orientation implies.
    vector: Contest,
    /// The sums of the residuals in `vector`, by which constant biases are removed.
    residual_sums: [Vector3<f64>; 2],
}

impl Evidence {
    /// `checks_quat` asks for `quat_error`, which costs time.
    pub(super) fn new(order: QuatOrder, checks_quat: bool) -> Self {
        Self {
            order,
            quat_is_live: false,
            quat_error: 0.0,
            checks_quat,
            length: Contest::default(),
            vector: Contest::default(),
            residual_sums: [Vector3::zeros(); 2],
        }
    }

    pub(super) fn add(&mut self, row: &Sample) {
        let quat = self.order.read(row.quat);
        let quat = (!quat[0].is_nan() && quat != IDENTITY).then(|| rotation::conjugate(quat));
        self.quat_is_live |= quat.is_some();
        let from_euler = || is_nonzero(&row.euler).then(|| rotation::from_euler(row.euler));
        let acc = is_nonzero(&row.acc).then(|| -Vector3::from(row.acc).cast::<f64>());

        if let Some(quat) = quat.filter(|_| self.checks_quat) {
            self.quat_error += match (from_euler(), acc) {
                (Some(euler), _) => f64::from(rotation::angle_between(quat, euler)),
                (None, Some(acc)) => acc.angle(&rotation::up(quat).cast()),
                (None, None) => 0.0,
            };
        }
        let Some(acc) = acc.filter(|_| is_nonzero(&row.lin_acc)) else {
            return;
        };
        let lin_acc = Vector3::from(row.lin_acc).cast::<f64>();
        let gravities = [acc + lin_acc, acc - lin_acc];
        self.length
            .add(gravities.map(|gravity| (gravity.norm() - GRAVITY).powi(2)));
        if let Some(orientation) = quat.or_else(from_euler) {
            let expected = rotation::up(orientation).cast() * GRAVITY;
            let residuals = gravities.map(|gravity| gravity - expected);
            self.vector
                .add(residuals.map(|residual| residual.norm_squared()));
            for (sum, residual) in self.residual_sums.iter_mut().zip(residuals) {
                *sum += residual;
            }
        }
    }

    /// The generation whose sign of linear acceleration fits, by the clearest of three tests.
    pub(super) fn generation(&self) -> Option<u8> {
        let mut unbiased = self.vector;
        for (misfit, sum) in unbiased.misfits.iter_mut().zip(self.residual_sums) {
            *misfit -= sum.norm_squared() / self.vector.rows.max(1.0);
        }
        let margins = [self.length, self.vector, unbiased]
            .into_iter()
            .filter_map(Contest::margin);
        let clearest = margins.max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        Some(if clearest > 0.0 { 2 } else { 1 })
    }
}

/// Whether an output is present and not all zeros.
pub(super) fn is_nonzero(output: &[f32]) -> bool {
    output.iter().any(|value| value.abs() > 0.0)
}

/// The summed squared residuals of one test, under the signs of generations 1 and 2.
#[derive(Clone, Copy, Default)]
struct Contest {
    rows: f64,
    misfits: [f64; 2],
}

impl Contest {
    fn add(&mut self, [first, second]: [f64; 2]) {
        self.rows += 1.0;
        self.misfits[0] += first;
        self.misfits[1] += second;
    }

    /// From -1 (surely generation 1) to 1 (surely generation 2); `None` if chance could explain it.
    fn margin(self) -> Option<f64> {
        let [first, second] = self.misfits;
        let margin = (first - second) / (first + second + self.rows * ROUNDING.powi(2));
        let chance = (4.0 / self.rows.sqrt()).clamp(0.1, 0.9);
        (margin.abs() > chance).then_some(margin)
    }
}
