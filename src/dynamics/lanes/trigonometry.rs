//! Sines and angles from arithmetic alone, as no SIMD crate with run-time dispatch has them.

use std::f64::consts::{FRAC_1_PI, PI};

use super::Lanes;

const TERMS: usize = 11;
const SINE: [f64; TERMS] = alternating_factorials(1);
const COSINE: [f64; TERMS] = alternating_factorials(0);

/// 1/first!, −1/(first + 2)!, 1/(first + 4)!, …
const fn alternating_factorials(first: usize) -> [f64; TERMS] {
    let mut terms = [1.0; TERMS];
    let mut i = 1;
    while i < TERMS {
        let n = (first + 2 * i) as f64;
        terms[i] = -terms[i - 1] / (n * (n - 1.0));
        i += 1;
    }
    terms
}

/// 1, −1/3, 1/5, …
const ARCTANGENT: [f64; TERMS] = {
    let mut terms = [0.0; TERMS];
    let mut i = 0;
    while i < TERMS {
        terms[i] = if i % 2 == 0 { 1.0 } else { -1.0 } / (2 * i + 1) as f64;
        i += 1;
    }
    terms
};

/// Good to rounding for an angle within a few turns of zero.
#[inline(always)]
pub(crate) fn sin_cos<L: Lanes>(angle: L) -> (L, L) {
    let terms = if L::SINGLE { 7 } else { TERMS };
    let half_turns = (angle * FRAC_1_PI).round();
    let x = half_turns.mul_add(angle.splat(-PI), angle);
    let odd = (half_turns - (half_turns * 0.5).round() * 2.0).abs();
    let sign = odd * -2.0 + 1.0;
    let xx = x * x;
    (xx.polynomial(&SINE[..terms]) * (x * sign), xx.polynomial(&COSINE[..terms]) * sign)
}

/// atan2 for `y ≥ 0`: an angle from 0 to π.
#[inline(always)]
pub(crate) fn arc<L: Lanes>(y: L, x: L) -> L {
    // Three halvings bring the tangent under 0.2, where its series is short.
    let mut run = x.abs() + 1e-15;
    let yy = y * y;
    for _ in 0..3 {
        run = run + run.mul_add(run, yy).sqrt();
    }
    let tangent = y / run;
    let acute = (tangent * tangent).polynomial(&ARCTANGENT) * tangent * 8.0;
    x.if_below(x.splat(0.0), -acute + PI, acute)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_standard_library() {
        for i in -1000..=1000 {
            let angle = f64::from(i) * 0.009_97;
            let (sin, cos) = sin_cos(angle);
            assert!((sin - angle.sin()).abs() < 1e-15 && (cos - angle.cos()).abs() < 1e-15);
            let (y, x) = (3.0 * angle.sin().abs(), 3.0 * angle.cos());
            assert!((arc(y, x) - y.atan2(x)).abs() < 2e-15, "at {angle}");
        }
    }
}
