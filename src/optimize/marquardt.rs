//! Levenberg-Marquardt, for a start at which the Jacobian is nearly singular.
//!
//! Newton's step is then all along the singular direction, and damping it gets nowhere. This
//! clears the conditions that can be cleared first, which often leads to where the rest can.

use nalgebra::{DMatrix, DVector};

use super::newton::Corrected;
use super::{Bounds, Linear, System};

const FIRST_RADIUS: f64 = 0.02;
const LEAST_RADIUS: f64 = 1e-6;

/// As [`correct`](super::correct), but slower and surer. It moves the outer unknowns too, which
/// takes it round a fold of the surface.
pub(crate) fn marquardt<S: System>(
    system: &S,
    start: &DVector<f64>,
    tolerance: f64,
    budget: u32,
) -> Corrected<S::Detail> {
    let mut here = system.linearise(start, None).ok_or(None)?;
    let mut radius = FIRST_RADIUS;
    for _ in 1..budget {
        if here.inner_norm() <= tolerance || radius < LEAST_RADIUS {
            break;
        }
        let Some(inverse) = damped_inverse(&here, system.bounds(), radius) else { break };
        let mut x = &here.x - &inverse * here.conditions.rows(0, here.inner());
        for (value, &(low, high)) in x.iter_mut().skip(here.inner()).zip(system.bounds()) {
            *value = value.clamp(low, high);
        }
        let (there, step) = (system.linearise(&x, Some(&here)), x - &here.x);
        // How far the step went astray, as a share of its length. Judged in the unknowns, a
        // condition that is very sensitive does not count for more than it costs to mend.
        let astray = there.as_ref().map_or(f64::INFINITY, |there| {
            let surprise = &there.conditions - &here.conditions - &here.jacobian * &step;
            (&inverse * surprise.rows(0, here.inner())).norm() / step.norm()
        });
        radius = step.norm() * (0.4 / astray).clamp(0.25, 2.5);
        if let Some(there) =
            there.filter(|there| astray < 0.7 || there.inner_norm() < 0.9 * here.inner_norm())
        {
            here = there;
        }
        radius = radius.clamp(if astray < 0.7 { 2.0 * LEAST_RADIUS } else { 0.0 }, 0.5);
    }
    if here.inner_norm() <= tolerance { Ok(here) } else { Err(Some(here.into())) }
}

/// (JᵀJ + μ²)⁻¹Jᵀ of the inner conditions, with the least μ whose step is within `radius`.
fn damped_inverse<D>(at: &Linear<D>, bounds: &[Bounds], radius: f64) -> Option<DMatrix<f64>> {
    let mut jacobian = at.jacobian.rows(0, at.inner()).into_owned();
    for (i, &(low, high)) in (at.inner()..).zip(bounds) {
        if at.x[i] <= low || at.x[i] >= high {
            jacobian.column_mut(i).fill(0.0);
        }
    }
    let svd = jacobian.try_svd(true, true, f64::EPSILON, 200)?;
    let (u, v_t, values) = (svd.u?, svd.v_t?, svd.singular_values);
    let along = u.tr_mul(&at.conditions.rows(0, at.inner()));
    let gains = |mu: f64| values.map(|value| value / (value * value + mu * mu));
    let ladder = std::iter::successors(Some(1e-9), |mu| Some(mu * 1.3)).take(200);
    let gains = ladder.map(gains).find(|gains| gains.component_mul(&along).norm() <= radius)?;
    Some(v_t.transpose() * DMatrix::from_diagonal(&gains) * u.transpose())
}
