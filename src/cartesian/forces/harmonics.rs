//! The centre's gravity field, J₂ included, in Pines's (1973) variables.
//!
//! The potential is a function of the distance r and of a unit vector e = (s, t, u):
//!
//! ```text
//! U = (μ/r) Σ (R/r)ⁿ Ā_nm(u) Re[(C̄_nm − i S̄_nm) (s + it)ᵐ]
//! ```
//!
//! Ā_nm is the normalised m-th derivative of Legendre's polynomial. U is differentiated as if r, s,
//! t and u were free, and the chain rule does the rest.

use std::sync::LazyLock;

use nalgebra::{Complex, Matrix3, Vector3};

use super::force::{Acceleration, Force, Situation};
use crate::astro::Body;
use crate::dynamics::Model;
use crate::geophysics::GravityField;

/// Degrees are summed while (R/r)ⁿ is over this. The next is under 1e-13 of the central pull.
const FADED: f64 = 1e-9;

/// For each m: Ā_mm, and for each n from m up the α and β in Ā_n+1,m = α u Ā_nm − β Ā_n−1,m.
type Recursion = (f64, Vec<[f64; 2]>);

static RECURSIONS: LazyLock<Vec<Recursion>> = LazyLock::new(|| {
    let (highest, mut diagonal) = (GravityField::highest_degree(Body::Moon) as u32, 1.0);
    let of_order = |order: u32| {
        let m = f64::from(order);
        if order > 0 {
            diagonal *= ((2.0 * m + 1.0) / if order == 1 { m } else { 2.0 * m }).sqrt();
        }
        let alpha = |n: f64| ((4.0 * n * n - 1.0) / (n * n - m * m)).sqrt();
        let step = |n: f64| [alpha(n + 1.0), if n > m { alpha(n + 1.0) / alpha(n) } else { 0.0 }];
        (diagonal, (order..=highest).map(f64::from).map(step).collect())
    };
    (0..=highest).map(of_order).collect()
});

#[derive(Debug)]
pub(super) struct Harmonics {
    centre: Body,
    mu_km3_s2: f64,
    field: &'static GravityField,
}

/// U's derivatives, in units of μ/r. Each one over r is multiplied by −r.
struct Derivatives {
    by_r: f64,
    by_r_r: f64,
    by_e: Vector3<f64>,
    by_r_e: Vector3<f64>,
    by_e_e: Matrix3<f64>,
}

impl Harmonics {
    pub fn of(model: &Model, centre: Body) -> Option<Self> {
        let field = model.fields[centre as usize]?;
        Some(Self { centre, mu_km3_s2: model.mu_km3_s2(centre), field })
    }

    fn derivatives(&self, e: Vector3<f64>, ratio: f64) -> Derivatives {
        let degree = self.field.degree().min((FADED.ln() / ratio.ln()).abs() as usize);
        let (xi, u, mut first_power) = (Complex::new(e.x, e.y), e.z, 1.0);
        // The sums over all orders. ∂/∂t is i ∂/∂s, so the complex ones hold both derivatives.
        let [mut all_s, mut all_r_s, mut all_s_s, mut all_s_u] = [Complex::<f64>::ZERO; 4];
        let [mut all_r, mut all_r_r, mut all_u, mut all_r_u, mut all_u_u] = [0.0; 5];
        // (s + it)ᵐ, and its first two derivatives.
        let mut turn = [Complex::<f64>::ONE, Complex::ZERO, Complex::ZERO];
        for (m, (diagonal, steps)) in RECURSIONS.iter().enumerate().take(degree + 1) {
            // Ā and its first two derivatives, at this degree and at the one before.
            let (mut a, mut before) = ([*diagonal, 0.0, 0.0], [0.0; 3]);
            let [mut plain, mut by_r, mut by_r_r, mut by_u, mut by_r_u, mut by_u_u] =
                [Complex::<f64>::ZERO; 6];
            let (mut power, mut k) = (first_power, (m + 1) as f64);
            for n in m..=degree {
                let ([c, s], [alpha, beta]) = (self.field.term(n, m), steps[n - m]);
                let term = Complex::new(c * power, -s * power);
                let (value, slope) = (term * a[0], term * a[1]);
                (plain, by_r, by_r_r) =
                    (plain + value, by_r + value * k, by_r_r + value * (k * k + k));
                (by_u, by_r_u, by_u_u) = (by_u + slope, by_r_u + slope * k, by_u_u + term * a[2]);
                let next = [
                    alpha * u * a[0] - beta * before[0],
                    alpha * u * a[1] + (alpha * a[0] - beta * before[1]),
                    alpha * u * a[2] + (2.0 * alpha * a[1] - beta * before[2]),
                ];
                (before, a, power, k) = (a, next, power * ratio, k + 1.0);
            }
            first_power *= ratio;
            all_s += plain * turn[1];
            all_r_s += by_r * turn[1];
            all_s_s += plain * turn[2];
            all_s_u += by_u * turn[1];
            all_r += (by_r * turn[0]).re;
            all_r_r += (by_r_r * turn[0]).re;
            all_u += (by_u * turn[0]).re;
            all_r_u += (by_r_u * turn[0]).re;
            all_u_u += (by_u_u * turn[0]).re;
            turn = [turn[0] * xi, turn[1] * xi + turn[0], turn[2] * xi + turn[1] * 2.0];
        }
        let gradient = |by_s: Complex<f64>, by_u| Vector3::new(by_s.re, -by_s.im, by_u);
        Derivatives {
            by_r: all_r,
            by_r_r: all_r_r,
            by_e: gradient(all_s, all_u),
            by_r_e: gradient(all_r_s, all_r_u),
            by_e_e: Matrix3::from_columns(&[
                gradient(all_s_s, all_s_u.re),
                gradient(all_s_s * Complex::I, -all_s_u.im),
                gradient(all_s_u, all_u_u),
            ]),
        }
    }
}

impl Force for Harmonics {
    fn needs_the_sky(&self) -> bool {
        true
    }

    /// With P = I − e eᵀ, ∂r/∂x = e and ∂e/∂x = P/r.
    fn add_to(&self, sum: &mut Acceleration, at: &Situation) {
        let (axes, r) =
            (self.centre.fixed_axes(at.sky.epoch()).into_inner(), at.position_km.norm());
        let e = axes * at.position_km / r;
        let Derivatives { by_r, by_r_r, by_e, by_r_e, by_e_e } =
            self.derivatives(e, self.field.radius_km() / r);
        let across = Matrix3::identity() - e * e.transpose();
        let mixed = e * (across * (by_r_e + by_e)).transpose();
        let hessian = e * e.transpose() * by_r_r
            - across * (by_r + e.dot(&by_e))
            - (mixed + mixed.transpose())
            + across * by_e_e * across;
        sum.km_s2 += axes.tr_mul(&(across * by_e - e * by_r)) * (self.mu_km3_s2 / (r * r));
        sum.by_position += axes.tr_mul(&hessian) * axes * (self.mu_km3_s2 / r.powi(3));
    }
}
