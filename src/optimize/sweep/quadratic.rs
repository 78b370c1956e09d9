//! A cost near a state.

use nalgebra::{DMatrix, DVector};

use crate::optimize::Bounds;

#[derive(Clone)]
pub(super) struct Quadratic {
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
}

pub(super) fn symmetric(matrix: DMatrix<f64>) -> DMatrix<f64> {
    (matrix.transpose() + matrix) / 2.0
}

impl Quadratic {
    /// By central differences.
    pub fn of(cost: impl Fn(&DVector<f64>) -> f64, at: &DVector<f64>) -> Self {
        let n = at.len();
        let slope = |f: &dyn Fn(&DVector<f64>) -> f64, at: &DVector<f64>, i: usize, span: f64| {
            let step = DVector::from_fn(n, |row, _| if row == i { span } else { 0.0 });
            (f(&(at + &step)) - f(&(at - &step))) / (2.0 * span)
        };
        let curvature = |i, j| slope(&|at| slope(&cost, at, i, 1e-5), at, j, 1e-5);
        let mut hessian = DMatrix::from_fn(n, n, |i, j| if i < j { 0.0 } else { curvature(i, j) });
        hessian.fill_upper_triangle_with_lower_triangle();
        Self { gradient: DVector::from_fn(n, |i, _| slope(&cost, at, i, 1e-6)), hessian }
    }

    pub fn stiffened(&self, stiffness: f64) -> Self {
        let n = self.gradient.len();
        let hessian = &self.hessian + DMatrix::identity(n, n) * stiffness;
        Self { gradient: self.gradient.clone(), hessian }
    }

    pub fn change(&self, step: &DVector<f64>) -> f64 {
        step.dot(&(&self.gradient + &self.hessian * step * 0.5))
    }

    /// The step to the minimum, with each value that would leave its bounds held on them.
    pub fn step_within(&self, from: &DVector<f64>, bounds: &[Bounds]) -> Option<DVector<f64>> {
        let mut step = DVector::zeros(from.len());
        let held = |i: usize| {
            if self.gradient[i] > 0.0 { from[i] <= bounds[i].0 } else { from[i] >= bounds[i].1 }
        };
        let mut free: Vec<usize> = (0..from.len()).filter(|&i| !held(i)).collect();
        while !free.is_empty() {
            free.iter().for_each(|&i| step[i] = 0.0);
            let slopes = (&self.gradient + &self.hessian * &step).select_rows(&free);
            let hessian = self.hessian.select_rows(&free).select_columns(&free);
            let mut inside = Vec::new();
            for (&i, &length) in free.iter().zip(&hessian.cholesky()?.solve(&-slopes)) {
                step[i] = length.clamp(bounds[i].0 - from[i], bounds[i].1 - from[i]);
                inside.extend((step[i] == length).then_some(i));
            }
            if inside.len() == free.len() {
                break;
            }
            free = inside;
        }
        Some(step)
    }
}
