//! The centre's gravity field beyond J₂, in the axes that turn with it.
//!
//! [`Series`] has the equations. The acceleration is the potential's gradient ∇U, and
//! ∇(λ_v · a) is its Hessian times λ_v.

use super::{Acceleration, Detail, Perturbation, Properties, Situation, Symmetry};
use crate::astro::Body;
use crate::astro::units::LENGTH_KM;
use crate::dynamics::lanes::Quartet;
use crate::dynamics::{Axes, Lanes, Model, Site, Vec3};
use crate::geophysics::{Factors, GravityField, Order, Part, Series};

/// The series diverges inside the body, where a trial path may go. So R/r is held to this.
const DEEPEST: f64 = 1.01;

/// A series of up to this many degrees is summed in a small buffer, as clearing the large one would
/// take as long as the sums.
const SHORT: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Harmonics {
    /// Each body's field, and the part of it that is summed.
    fields: [Option<(&'static GravityField, Part)>; 2],
}

impl Harmonics {
    pub(super) fn of(model: &Model) -> Option<Self> {
        let fields = model.fields.map(|field| Some((field?, Part::All)));
        fields.iter().any(Option::is_some).then_some(Self { fields })
    }
}

impl Perturbation for Harmonics {
    fn properties(&self) -> Properties {
        let ripples = self.fields.iter().flatten().any(|&(_, part)| part == Part::All);
        Properties {
            symmetry: Symmetry::None,
            ripples,
            reads_axes: true,
            has_fine_detail: true,
            ..Properties::NONE
        }
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        let Some(axes) = at.sky.axes else { return };
        let (up, over_r) = at.site.up_and_over_radius();
        let own = self.pull(axes, up, at.primer, [over_r, at.centre.mu, at.centre.is_moon]);
        sum.value = sum.value + own.value;
        sum.by_position = sum.by_position + own.by_position;
    }

    /// What builds up over revolutions is the zonal terms, and on the Moon, which hardly turns
    /// during one, the other orders too. A quadrature would alias the high degrees.
    fn simplified(self, detail: Detail) -> Option<Self> {
        let [earth, moon] = self.fields;
        let only = |own: Option<(_, _)>, part| own.map(|(field, _)| (field, part));
        match detail {
            Detail::Coarse => None,
            Detail::Full => Some(self),
            Detail::Secular => {
                Some(Self { fields: [only(earth, Part::Zonal), only(moon, Part::Low)] })
            }
        }
    }
}

impl Harmonics {
    /// The acceleration and its gradient, in the axes that `axes`, `up` and `primer` are given in.
    #[inline(never)]
    fn pull<L: Lanes>(
        &self,
        axes: Axes<L>,
        up: Vec3<L>,
        primer: Vec3<L>,
        [over_r, mu, is_moon]: [L; 3],
    ) -> Acceleration<L> {
        mu.vectorize(
            #[inline(always)]
            || {
                let (x, y, z) = (axes.meridian, axes.pole.cross(axes.meridian), axes.pole);
                let up = Vec3::new(up.dot(x), up.dot(y), up.dot(z));
                let primer = Vec3::new(primer.dot(x), primer.dot(y), primer.dot(z));
                let mut sum = Acceleration::zero(mu);
                for &body in &Body::BOTH {
                    let Some((field, part)) = self.fields[body as usize] else { continue };
                    let radius = field.radius_km() / LENGTH_KM;
                    // ρ is zero in the lanes that are about the other body.
                    let is_own = if body == Body::Moon { is_moon } else { -is_moon + 1.0 };
                    let rho = (over_r * is_own * radius).min(mu.splat(DEEPEST));
                    let series = field.series(part);
                    let [[ax, ay, az, xx], [xy, xz, yy, yz]] = match series.reaches.len() {
                        ..=SHORT => derivatives::<L, SHORT>(series, up, rho),
                        _ => derivatives::<L, { Series::MAX_DEGREES }>(series, up, rho),
                    };
                    // The Hessian has no trace, by Laplace's equation.
                    let gx = Vec3::new(xx, xy, xz).dot(primer);
                    let gy = Vec3::new(xy, yy, yz).dot(primer);
                    let gz = Vec3::new(xz, yz, -(xx + yy)).dot(primer);
                    sum.value = (x.mul_add(ax, y.mul_add(ay, z * az)))
                        .mul_add(mu * radius.powi(-2), sum.value);
                    sum.by_position = (x.mul_add(gx, y.mul_add(gy, z * gz)))
                        .mul_add(mu * radius.powi(-3), sum.by_position);
                }
                sum
            },
        )
    }
}

/// The eight sums of an [`Order`], at ρ = R/r in the direction `up`. The series has at most `N` degrees.
///
/// The loops count by hand, as iterators that are not inlined would cost more than the sums.
#[inline(always)]
fn derivatives<L: Lanes, const N: usize>(series: &Series, up: Vec3<L>, rho: L) -> [[L; 4]; 2] {
    let zero = rho.splat(0.0);
    // ρⁿ⁺¹. It is zero from where a lane's degrees are negligible, whatever the other lanes need.
    let (mut powers, mut power, mut degrees) = ([zero; N], rho, 0);
    while degrees < series.reaches.len() && rho.splat(series.reaches[degrees]).any_below(rho) {
        powers[degrees] = rho.splat(series.reaches[degrees]).if_below(rho, power, zero);
        (power, degrees) = (power * rho, degrees + 1);
    }

    let (mut total, mut weights) = ([L::Quartet::zero(zero); 2], [zero; N]);
    // ξᵐ
    let (mut real, mut imaginary, mut m) = (rho.splat(1.0), zero, 0);
    while m < degrees && m < series.orders.len() {
        let (Order { factors, recursion }, count) = (&series.orders[m], degrees - m);
        let (factors, recursion) = (&factors[..count], &recursion[..count]);
        let (powers, weights) = (&powers[m..degrees], &mut weights[..count]);
        let mut sums = [L::Quartet::zero(zero); 4];
        let (mut before, mut p, mut n) = (zero, rho.splat(1.0), 0);
        while n < count {
            // ρⁿ⁺¹ p_nm(u)
            let weight = p * powers[n];
            (before, p) = (p, up.z.mul_add(p, before * -recursion[n]));
            if L::WIDTH == 1 {
                let Factors([a, b, c, d]) = &factors[n];
                sums = [
                    sums[0].plus_constants(a, weight),
                    sums[1].plus_constants(b, weight),
                    sums[2].plus_constants(c, weight),
                    sums[3].plus_constants(d, weight),
                ];
            } else {
                weights[n] = weight;
            }
            n += 1;
        }
        // The registers hold all sixteen sums of a lone flight, but only four of eight flights.
        if L::WIDTH > 1 {
            sums = [
                weighted_sum::<L, 0>(factors, weights),
                weighted_sum::<L, 1>(factors, weights),
                weighted_sum::<L, 2>(factors, weights),
                weighted_sum::<L, 3>(factors, weights),
            ];
        }
        total = [
            total[0].plus(sums[0], real).plus(sums[2], imaginary),
            total[1].plus(sums[1], real).plus(sums[3], imaginary),
        ];
        (real, imaginary) =
            (real.mul_add(up.x, -(imaginary * up.y)), real.mul_add(up.y, imaginary * up.x));
        m += 1;
    }
    [total[0].values(), total[1].values()]
}

/// Σ factors × weight, for the `K`th four of the factors.
#[inline(always)]
fn weighted_sum<L: Lanes, const K: usize>(factors: &[Factors], weights: &[L]) -> L::Quartet {
    let (mut sum, mut n) = (L::Quartet::zero(weights[0]), 0);
    while n < weights.len() {
        sum = sum.plus_constants(&factors[n].0[K], weights[n]);
        n += 1;
    }
    sum
}

#[cfg(feature = "bench")]
pub(super) mod timing {
    use std::hint::black_box;
    use std::time::Instant;

    use fearless_simd::Level;

    use super::*;
    use crate::dynamics::{Doubles, Lone};

    /// The time of one evaluation of a bundled field at 1.05 radii: for a lone flight, and for each
    /// of eight. `None` if the field has no such degree.
    pub fn field_s(body: Body, degree: usize) -> Option<[f64; 2]> {
        let mut fields = [None; 2];
        fields[body as usize] = Some((GravityField::bundled(body, degree).ok()?, Part::All));
        let force = Harmonics { fields };
        Some(fearless_simd::dispatch!(Level::new(), simd => {
            [least_s(&force, body, Lone::zero(simd)), least_s(&force, body, Doubles::zero(simd))]
        }))
    }

    fn least_s<L: Lanes>(force: &Harmonics, body: Body, like: L) -> f64 {
        const COUNT: u32 = 200;
        let vector = |x, y, z| Vec3::new(x, y, z).splat(like);
        let axes = Axes { meridian: vector(1.0, 0.0, 0.0), pole: vector(0.0, 0.0, 1.0) };
        let (up, over_r) = (vector(0.6, 0.48, 0.64), LENGTH_KM / (1.05 * body.radius_km()));
        let rest = [over_r, 1.0, f64::from(body as u8)].map(|it| like.splat(it));
        let batch = |_| {
            let started = Instant::now();
            (0..COUNT).for_each(|_| _ = black_box(force.pull(axes, black_box(up), up, rest)));
            started.elapsed().as_secs_f64() / f64::from(COUNT) / L::WIDTH as f64
        };
        (0..50).map(batch).fold(f64::INFINITY, f64::min)
    }
}
