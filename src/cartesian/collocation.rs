//! Gauss-Legendre collocation: an implicit Runge-Kutta method of order 24.
//!
//! The method's stages stay at the same instants while their equations are iterated. So the kernels, which
//! cost far more than the forces, are read once a stage, and only some 50 times a revolution.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};

const STAGES: usize = 12;
/// A step's start, its stages and its end.
pub(crate) const POINTS: usize = STAGES + 2;
/// The error allowed within a step. The error at its end is about the square of this.
const TOLERANCE: f64 = 1e-9;
const MAX_SWEEPS: usize = 40;
/// Stages that move by less than this in a sweep have settled.
const SETTLED: f64 = 1e-15;
/// Below this, stages that have stopped closing in are held up by rounding alone.
const ROUNDING: f64 = 1e-12;

struct Tableau {
    fractions: [f64; POINTS],
    /// For each point, the weights of the stages' rates in the integral up to it.
    integrals: [[f64; STAGES]; POINTS],
    /// The stages' weights for the last two terms of that integral's Legendre series.
    tails: [[f64; STAGES]; 2],
    /// The weights of the stages' rates in their polynomial, at the step's start and end.
    ends: [(usize, [f64; STAGES]); 2],
    barycentric: [f64; POINTS],
}

static TABLEAU: LazyLock<Tableau> = LazyLock::new(|| {
    let slope = |x: f64, p: &[f64]| STAGES as f64 * (x * p[STAGES] - p[STAGES - 1]) / (x * x - 1.0);
    let roots: [f64; STAGES] = from_fn(|j| {
        let guess = -(PI * (j as f64 + 0.75) / (STAGES as f64 + 0.5)).cos();
        (0..8).fold(guess, |x, _| x - legendre(x)[STAGES] / slope(x, &legendre(x)))
    });
    // Stage j's Lagrange polynomial is the sum over k of (2k + 1) series[j][k] P_k.
    let series = roots.map(|x| {
        let p = legendre(x);
        p.map(|p_k| p_k / ((1.0 - x * x) * slope(x, &p).powi(2)))
    });
    let mut points = [1.0; POINTS];
    points[0] = -1.0;
    points[1..=STAGES].copy_from_slice(&roots);
    let integrals = points.map(|x| {
        let p = legendre(x);
        let area = |k: usize| if k == 0 { x + 1.0 } else { p[k + 1] - p[k - 1] };
        series.map(|terms| (0..STAGES).map(|k| terms[k] * area(k) / 2.0).sum())
    });
    let others = |x: f64| points.into_iter().filter(move |&other| other != x);
    Tableau {
        fractions: points.map(|x| (x + 1.0) / 2.0),
        integrals,
        tails: [STAGES - 2, STAGES - 1].map(|k| series.map(|terms| terms[k] / 2.0)),
        ends: [0, POINTS - 1].map(|end| {
            let p = legendre(points[end]);
            let term = |terms: &[f64], k: usize| (2 * k + 1) as f64 * terms[k] * p[k];
            (end, series.map(|terms| (0..STAGES).map(|k| term(&terms, k)).sum()))
        }),
        barycentric: points.map(|x| others(x).map(|other| 1.0 / (x - other)).product()),
    }
});

/// The Legendre polynomials at `x`, up to the degree whose roots are the stages.
fn legendre(x: f64) -> [f64; STAGES + 1] {
    let mut p = [x; STAGES + 1];
    p[0] = 1.0;
    for k in 1..STAGES {
        let n = k as f64;
        p[k + 1] = ((2.0 * n + 1.0) * x * p[k] - n * p[k - 1]) / (n + 1.0);
    }
    p
}

/// How far through a step each of its points lies, from 0 to 1.
pub(crate) fn fractions() -> &'static [f64; POINTS] {
    &TABLEAU.fractions
}

/// The polynomial through values at a step's points, at any fraction of the step.
pub(crate) fn interpolate<const R: usize, const C: usize>(
    values: &[SMatrix<f64, R, C>; POINTS],
    fraction: f64,
) -> SMatrix<f64, R, C> {
    let (mut sum, mut weights) = (SMatrix::zeros(), 0.0);
    for ((value, at), weight) in values.iter().zip(fractions()).zip(TABLEAU.barycentric) {
        if fraction == *at {
            return *value;
        }
        let weight = weight / (fraction - at);
        sum += value * weight;
        weights += weight;
    }
    sum / weights
}

/// The solution over one step.
pub(crate) struct Step<const N: usize> {
    pub points: [SVector<f64, N>; POINTS],
    error: f64,
}

impl<const N: usize> Step<N> {
    /// `rate` gives the derivative with respect to the fraction of the step, at the point with that
    /// index. Errors count as shares of `scale`. `None` means that the step is far too long.
    pub fn take(
        start: &SVector<f64, N>,
        scale: &SVector<f64, N>,
        rate: impl Fn(usize, &SVector<f64, N>) -> SVector<f64, N>,
    ) -> Option<Self> {
        let Tableau { fractions, integrals, tails, ends, .. } = &*TABLEAU;
        let weights = scale.map(f64::recip);
        let size = |change: SVector<f64, N>| change.component_mul(&weights).norm();
        let mut rates = [rate(1, start); STAGES];
        let mut moved_before = f64::INFINITY;
        for _ in 0..MAX_SWEEPS {
            let mut moved = 0.0;
            for stage in 0..STAGES {
                let new = rate(stage + 1, &(start + combine(&integrals[stage + 1], &rates)));
                moved += size(new - rates[stage]) / STAGES as f64;
                rates[stage] = new;
            }
            if moved < SETTLED || (moved_before..ROUNDING).contains(&moved) {
                let points = integrals.map(|weights| start + combine(&weights, &rates));
                let tail: f64 = tails.iter().map(|weights| size(combine(weights, &rates))).sum();
                // No stage sees a thrust that turns about just beside an end of the step.
                let unseen = ends.iter().map(|(end, weights)| {
                    fractions[1] * size(rate(*end, &points[*end]) - combine(weights, &rates))
                });
                return Some(Self { points, error: unseen.fold(tail, f64::max) });
            }
            moved_before = moved;
        }
        None
    }

    pub fn end(&self) -> &SVector<f64, N> {
        &self.points[POINTS - 1]
    }

    /// Marks a step whose rates turn too sharply for the stages to follow. The error at its end is
    /// then no smaller than the error within.
    pub fn unresolved(self) -> Self {
        Self { error: 100.0 * self.error, ..self }
    }

    pub fn is_accurate(&self) -> bool {
        self.error <= TOLERANCE
    }

    /// How long the next step should be, as a multiple of this one.
    pub fn growth(&self) -> f64 {
        (0.8 * (TOLERANCE / self.error).powf(1.0 / STAGES as f64)).clamp(0.2, 3.0)
    }
}

fn combine<const N: usize>(
    weights: &[f64; STAGES],
    rates: &[SVector<f64, N>; STAGES],
) -> SVector<f64, N> {
    let mut sum = [0.0; N];
    for (rate, weight) in rates.iter().zip(weights) {
        for (sum, rate) in sum.iter_mut().zip(rate.as_slice()) {
            *sum += weight * rate;
        }
    }
    sum.into()
}

#[cfg(test)]
mod tests {
    use nalgebra::{Vector1, Vector2};

    use super::*;

    fn oscillate(radians: f64) -> Option<Step<2>> {
        Step::take(&Vector2::x(), &Vector2::repeat(1.0), |_, y| Vector2::new(-y.y, y.x) * radians)
    }

    #[test]
    fn an_accurate_step_ends_within_rounding_and_interpolates_within_the_tolerance() {
        let step = oscillate(2.0).unwrap();
        let exact = |angle: f64| Vector2::new(angle.cos(), angle.sin());
        assert!(step.is_accurate());
        assert!((step.end() - exact(2.0)).norm() < 1e-14);
        for fraction in [0.0, 0.03, 0.5, 0.77] {
            let error = interpolate(&step.points, fraction) - exact(2.0 * fraction);
            assert!(error.norm() < TOLERANCE);
        }
    }

    #[test]
    fn a_step_that_is_too_long_says_so() {
        let step = oscillate(4.0).unwrap();
        assert!(!step.is_accurate() && step.growth() < 1.0);
        assert!(oscillate(1e3).is_none() && oscillate(f64::NAN).is_none());
    }

    #[test]
    fn a_rate_that_turns_about_beyond_the_outer_stages_is_noticed() {
        for turn in [0.005, 0.995] {
            let rate =
                |point: usize, _: &Vector1<f64>| Vector1::new((fractions()[point] - turn).signum());
            assert!(!Step::take(&Vector1::zeros(), &Vector1::x(), rate).unwrap().is_accurate());
        }
    }

    #[test]
    fn the_order_is_24() {
        let rate = |point: usize, _: &Vector1<f64>| Vector1::new(fractions()[point].powi(23));
        let step = Step::take(&Vector1::zeros(), &Vector1::x(), rate).unwrap();
        assert!((24.0 * step.end().x - 1.0).abs() < 1e-14);
    }
}
