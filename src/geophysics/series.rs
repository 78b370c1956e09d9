//! A field's acceleration and gravity gradient, each component as a series of its own.
//!
//! With lengths in units of the field's radius, a solid harmonic is
//!
//! ```text
//! E_nm = ρⁿ⁺¹ p_nm(u) ξᵐ        ρ = 1/r,  u = z/r,  ξ = (x + iy)/r
//!
//! p_mm = 1        p_n+1,m = u p_nm − b_nm p_n−1,m        b_nm = (n² − m²)/(4n² − 1)
//! ```
//!
//! Nothing in it is singular at the poles. Its derivatives are solid harmonics too (Cunningham,
//! 1970), and with p monic they share one factor:
//!
//! ```text
//! ∂z E_nm = −(2n + 1) E_n+1,m        (∂x ± i∂y) E_nm = ∓(2n + 1) E_n+1,m±1
//! ```
//!
//! For m = 0, E_n+1,−1 stands for minus the conjugate of E_n+1,1. So the derivatives are taken
//! here once, of the coefficients, and the inner loop only sums.

use std::array::from_fn;

use nalgebra::Complex;

use super::GravityField;

/// A degree is left out where its acceleration is under this share of the central one. That is
/// under the tightest tolerance of a step.
const NEGLIGIBLE: f64 = 1e-12;
/// The degrees of [`Part::Low`] and [`Part::Zonal`]. A quadrature of 20 nodes still averages them.
const LOW_DEGREE: usize = 4;
const ZONAL_DEGREE: usize = 7;

/// Some of a field's terms. J₂ is in none, as it is a force of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    All,
    /// The low degrees, in every order.
    Low,
    /// The low degrees, in order zero.
    Zonal,
}

/// What one solid harmonic adds to U_x, U_y, U_z, U_xx, U_xy, U_xz, U_yy and U_yz, for μ = 1: the
/// eight factors of its real part, and then those of its imaginary part. It fills two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Factors(pub [[f64; 4]; 4]);

/// The solid harmonics of one m, by n from m up.
#[derive(Debug)]
pub(crate) struct Order {
    pub factors: Vec<Factors>,
    /// b_nm
    pub recursion: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct Series {
    pub orders: Vec<Order>,
    /// For each n, the ρ under which it and all higher degrees are negligible.
    pub reaches: Vec<f64>,
}

impl Series {
    /// The most degrees of a series, counting from zero. Two derivatives add two to the field's.
    pub const MAX_DEGREES: usize = 103;

    pub(super) fn new(field: &GravityField, part: Part) -> Self {
        let (degree, order) = match part {
            Part::All => (field.degree(), field.degree()),
            Part::Low => (field.degree().min(LOW_DEGREE), LOW_DEGREE),
            Part::Zonal => (field.degree().min(ZONAL_DEGREE), 0),
        };
        let term = |n: usize, m: usize| match n > degree || m > order || (n, m) == (2, 0) {
            true => [0.0; 2],
            false => field.term(n, m),
        };
        let potential = Expansion::of(degree + 2, term);
        let [x, y, z] = potential.gradient();
        let ([xx, xy, xz], [_, yy, yz]) = (x.gradient(), y.gradient());
        let components = [x, y, z, xx, xy, xz, yy, yz];
        let factor = |n: usize, m: usize, k: usize| {
            let factor = components[k % 8].0[n][m];
            if k < 8 { factor.re } else { -factor.im }
        };
        let of_order = |m: usize| Order {
            factors: (m..=degree + 2)
                .map(|n| Factors(from_fn(|i| from_fn(|j| factor(n, m, 4 * i + j)))))
                .collect(),
            recursion: (m..=degree + 2)
                .map(|n| (n * n - m * m) as f64 / (4.0 * (n * n) as f64 - 1.0))
                .collect(),
        };

        // Degree n pulls with about (n + 1) ρⁿ √Σ(C̄² + S̄²) of the central acceleration.
        let mut reaches = vec![f64::INFINITY; degree + 3];
        for n in 2..=degree {
            let size = (0..=n).flat_map(|m| term(n, m)).map(|it| it * it).sum::<f64>().sqrt();
            let reach = (NEGLIGIBLE / (size * (n + 1) as f64)).powf(1.0 / n as f64);
            reaches[..=n + 2].iter_mut().for_each(|least| *least = least.min(reach));
        }
        Self { orders: (0..=order.min(degree) + 2).map(of_order).collect(), reaches }
    }
}

/// The K_nm of a function Re Σ K_nm E_nm, by n and then by m.
#[derive(Clone)]
struct Expansion(Vec<Vec<Complex<f64>>>);

impl Expansion {
    /// The potential with these normalised terms:
    ///
    /// ```text
    /// K_nm = (C̄_nm − i S̄_nm) (2n − 1)!! √[(2 − δ_m0) (2n + 1)/((n − m)! (n + m)!)]
    /// ```
    fn of(degree: usize, term: impl Fn(usize, usize) -> [f64; 2]) -> Self {
        let of_degree = |n: usize| {
            let ratios = (1..=n).map(|k| (2 * k - 1) as f64 / k as f64);
            let mut scale = ratios.product::<f64>() * ((2 * n + 1) as f64).sqrt();
            Vec::from_iter((0..=n).map(|m| {
                if m > 0 {
                    scale *=
                        (((n - m + 1) * if m == 1 { 2 } else { 1 }) as f64 / (n + m) as f64).sqrt();
                }
                let [c, s] = term(n, m);
                Complex::new(c, if m == 0 { 0.0 } else { -s }) * scale
            }))
        };
        Self((0..=degree).map(of_degree).collect())
    }

    /// The derivatives along x, y and z. The highest degree must be empty, to make room for them.
    fn gradient(&self) -> [Self; 3] {
        let zero = Self(self.0.iter().map(|row| vec![Complex::ZERO; row.len()]).collect());
        let [mut x, mut y, mut z] = from_fn(|_| zero.clone());
        for (n, row) in self.0[..self.0.len() - 1].iter().enumerate() {
            for (m, &k) in row.iter().enumerate() {
                let k = k * (2 * n + 1) as f64;
                // E_n0 is real, so only the real part of its factor counts, and that twice over.
                let (k, half) = if m == 0 { (k.re.into(), k.re.into()) } else { (k, k / 2.0) };
                z.0[n + 1][m] -= k;
                x.0[n + 1][m + 1] -= half;
                y.0[n + 1][m + 1] += half * Complex::I;
                if m > 0 {
                    x.0[n + 1][m - 1] += half;
                    y.0[n + 1][m - 1] += half * Complex::I;
                }
            }
        }
        [x, y, z]
    }
}
