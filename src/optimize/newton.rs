//! Newton's method, damped by Deuflhard's natural monotonicity test.
//!
//! That test measures progress in the unknowns and not in the residuals, so it is blind to how the
//! conditions are scaled, and follows the narrow, curved valleys of a shooting problem.

use nalgebra::{DMatrix, DVector};

use super::Bounds;

/// A square set of conditions for a constrained minimum.
///
/// The *inner* unknowns come first, and their conditions must be solved for. The condition of each
/// *outer* one is proportional to the objective's slope along it while the inner ones hold.
pub(crate) trait System {
    /// What else is learnt at a point.
    type Detail: Clone;

    /// Those of the outer unknowns.
    fn bounds(&self) -> &[Bounds];
    /// `None` where the conditions have no value. `near` tells what to expect there.
    fn linearise(
        &self,
        x: &DVector<f64>,
        near: Option<&Linear<Self::Detail>>,
    ) -> Option<Linear<Self::Detail>>;
    /// The same with the derivatives of `near`, where that is cheaper.
    fn revalue(
        &self,
        x: &DVector<f64>,
        near: &Linear<Self::Detail>,
    ) -> Option<Linear<Self::Detail>> {
        self.linearise(x, Some(near))
    }
}

/// A system at one point.
#[derive(Clone, Debug)]
pub(crate) struct Linear<D> {
    pub x: DVector<f64>,
    pub objective: f64,
    pub gradient: DVector<f64>,
    pub conditions: DVector<f64>,
    pub jacobian: DMatrix<f64>,
    /// What turns each outer condition into a slope.
    pub slope_factors: DVector<f64>,
    pub detail: D,
}

impl<D> Linear<D> {
    pub fn inner(&self) -> usize {
        self.x.len() - self.slope_factors.len()
    }

    pub fn inner_norm(&self) -> f64 {
        self.conditions.rows(0, self.inner()).norm()
    }

    /// Of the inner block, without the directions in which it is singular.
    pub(super) fn inverse(&self) -> Option<DMatrix<f64>> {
        let n = self.inner();
        let svd = self.jacobian.view((0, 0), (n, n)).into_owned().try_svd(
            true,
            true,
            f64::EPSILON,
            200,
        )?;
        let least = 1e-14 * svd.singular_values.max();
        svd.pseudo_inverse(least).ok()
    }

    /// The change in all the unknowns by which `inverse` would clear the inner conditions.
    pub(super) fn correction(&self, inverse: &DMatrix<f64>) -> DVector<f64> {
        (-inverse * self.conditions.rows(0, self.inner())).resize_vertically(self.x.len(), 0.0)
    }
}

/// A failure carries the last point reached, if there is one.
pub(crate) type Corrected<D> = Result<Linear<D>, Option<Box<Linear<D>>>>;

/// No step is longer than this. Unknowns are scaled to be about one.
const LONGEST_STEP: f64 = 0.5;
const LEAST_DAMPING: f64 = 1e-3;

/// Solves the inner conditions with the outer unknowns held, in at most `budget` linearisations.
pub(crate) fn correct<S: System>(
    system: &S,
    start: &DVector<f64>,
    near: Option<&Linear<S::Detail>>,
    tolerance: f64,
    budget: u32,
) -> Corrected<S::Detail> {
    let mut here = system.linearise(start, near).ok_or(None)?;
    let mut damping = 1.0_f64;
    for _ in 1..budget {
        if here.inner_norm() <= tolerance || damping < LEAST_DAMPING {
            break;
        }
        let Some(inverse) = here.inverse() else { break };
        let step = here.correction(&inverse);
        damping = damping.min(LONGEST_STEP / step.norm());
        let Some(there) = system.linearise(&(&here.x + &step * damping), Some(&here)) else {
            damping *= 0.3;
            continue;
        };
        let left = there.correction(&inverse);
        // The damping at which the curvature just met would undo half the progress.
        let ideal =
            0.5 * step.norm() * damping * damping / (&left - &step * (1.0 - damping)).norm();
        let closer = left.norm() < (1.0 - 0.25 * damping) * step.norm();
        if closer || there.inner_norm() < (1.0 - 0.5 * damping) * here.inner_norm() {
            here = there;
            damping = (2.0 * ideal).clamp(damping, 4.0 * damping).min(1.0);
        } else {
            damping = ideal.max(0.15 * damping).min(0.5 * damping);
        }
    }
    if here.inner_norm() <= tolerance { Ok(here) } else { Err(Some(here.into())) }
}
