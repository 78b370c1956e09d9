//! The circular restricted problem in its barycentric rotating frame, in canonical units.
//!
//! These equations serve only to find the families, whose symmetry is plain in this frame.

use nalgebra::{Matrix3, SVector, Vector3, Vector6};

use crate::astro::Body;
use crate::cartesian::collocation::Step;
use crate::coast::{CoastError, Equations};
use crate::ephemeris::Circular;

/// The gradient and the Hessian of Ω = (x² + y²)/2 + (1 - μ)/r₁ + μ/r₂.
pub(super) fn potential_slopes(
    system: &Circular,
    position: Vector3<f64>,
) -> (Vector3<f64>, Matrix3<f64>) {
    let mut hessian = Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, 0.0));
    let mut gradient = hessian * position;
    for body in Body::BOTH {
        let r = position - system.position(body);
        let squared = r.norm_squared();
        let k = system.share(body) / (squared * squared.sqrt());
        gradient -= r * k;
        hessian += r * (r * (3.0 * k / squared)).transpose() - Matrix3::from_diagonal_element(k);
    }
    (gradient, hessian)
}

/// The rates of a state, and of any displacements that follow it.
pub(super) fn rate<const N: usize>(system: &Circular, y: &SVector<f64, N>) -> SVector<f64, N> {
    let (gradient, hessian) = potential_slopes(system, Vector3::new(y[0], y[1], y[2]));
    let mut rate = *y;
    for (k, six) in rate.as_mut_slice().as_chunks_mut().0.iter_mut().enumerate() {
        let [x, y, z, vx, vy, vz] = *six;
        let a = if k == 0 { gradient } else { hessian * Vector3::new(x, y, z) };
        *six = [vx, vy, vz, a.x + 2.0 * vy, a.y - 2.0 * vx, a.z];
    }
    rate
}

impl Equations for Circular {
    fn step<const N: usize>(
        &self,
        _: f64,
        y: &SVector<f64, N>,
        length: f64,
    ) -> Result<Option<Step<N>>, CoastError> {
        let scale = SVector::from_fn(|k, _| if k < 6 { 1.0 } else { f64::INFINITY });
        Ok(Step::take(y, &scale, |_, y| rate(self, y) * length))
    }

    fn first_step(&self, state: &Vector6<f64>) -> f64 {
        let distance = (state.xyz() - self.position(Body::Moon)).norm();
        (distance.powi(3) / self.mu).sqrt().min(0.5)
    }
}
