//! The norm in which a step's error is measured.
//!
//! Each weight makes its value's error a relative one of position or of thrust direction, over the
//! tolerance.

use super::Regime;
use super::field::Field;
use crate::astro::Equinoctial;
use crate::dynamics::{Cartesian, CartesianPoint, DIMENSION, Lanes, PhasePoint, PhaseVector, Vec3};

/// The most by which the tolerance is tightened where paths part quickly.
const MOST_TIGHTENING: f64 = 100.0;
/// The most weight that f and g gain far out on an eccentric orbit. With more, rounding would
/// swamp the estimate and stall the flight.
const MOST_REMOTENESS: f64 = 30.0;

/// The weights at a point where dτ/ds is `pace`.
#[inline(always)]
pub(super) fn weights<L: Lanes>(
    field: &Field<L>,
    point: &PhaseVector<L>,
    pace: L,
    tolerance: f64,
) -> PhaseVector<L> {
    let unit = pace.splat(1.0 / tolerance);
    // Rounding would swamp anything finer than 1e-15.
    let tightest = pace.splat((tolerance * 1e15).clamp(1.0, MOST_TIGHTENING));
    if field.regime == Regime::Cartesian {
        let unit = if L::SINGLE { unit } else { unit * tightest };
        return of_cartesian(&point.as_cartesian(), pace, unit).to_vector();
    }
    of_elements(field, &point.as_elements(), pace, unit, tightest).to_vector()
}

#[inline(always)]
fn of_cartesian<L: Lanes>(point: &CartesianPoint<L>, pace: L, unit: L) -> CartesianPoint<L> {
    let (CartesianPoint { x, costate: co, .. }, one) = (point, unit.splat(1.0));
    let size = co.velocity.dot(co.velocity) + co.position.dot(co.position) * pace * pace;
    let (length, costate) = (unit / x.position.norm(), unit / size.sqrt());
    let all = Vec3::new(one, one, one);
    CartesianPoint {
        x: Cartesian { position: all * length, velocity: all * (length * pace) },
        costate: Cartesian { position: all * (costate * pace), velocity: all * costate },
        time: unit / pace,
        ..CartesianPoint::zero(one)
    }
}

#[inline(always)]
fn of_elements<L: Lanes>(
    field: &Field<L>,
    PhasePoint { x, costate: co, .. }: &PhasePoint<L>,
    pace: L,
    mut unit: L,
    tightest: L,
) -> PhasePoint<L> {
    let (one, mu) = (unit.splat(1.0), field.centre.mu);
    let mut spiral = one;
    if !L::SINGLE && field.regime == Regime::Exact {
        // The tolerance is that of a deep spiral. Where thrust is a large share of gravity, paths
        // part quickly, and an error there grows more.
        let thrust_share = x.p * x.p * field.forces.acceleration / mu;
        let circularity = one - x.f * x.f - x.g * x.g;
        let tightening = (thrust_share * 1e3 / (circularity * circularity)).max(one);
        unit = unit * tightening.if_below(tightest, tightening, tightest);
        // An error in λ_L drives λ_p for the whole of a spiral, however many turns that has.
        spiral = (one * 0.01 / (thrust_share + 1e-7)).max(one);
    }
    let half_s2 = (x.h * x.h + x.k * x.k + 1.0) * 0.5;
    let size = (x.p * co.p) * (x.p * co.p)
        + (co.f * co.f + co.g * co.g + co.L * co.L)
        + (co.h * co.h + co.k * co.k) * half_s2 * half_s2;
    let costate = unit * field.costate_weight / size.sqrt();
    let (shape, along, time) = if field.regime == Regime::Averaged {
        (unit, unit * 0.0, unit * 0.0)
    } else {
        // (r/p)^{3/4}. Far out on an eccentric orbit, r = p/w is far more sensitive to f and g.
        let remoteness = (mu * pace * pace / (x.p * x.p * x.p)).sqrt().sqrt();
        let most = one * MOST_REMOTENESS;
        (unit * remoteness.if_below(most, remoteness, most).max(one), unit, unit / pace)
    };
    let (tilt, co_tilt) = (unit / half_s2, costate * half_s2);
    PhasePoint {
        x: Equinoctial { p: unit / x.p, f: shape, g: shape, h: tilt, k: tilt, L: along },
        costate: [costate * x.p, costate, costate, co_tilt, co_tilt, costate * spiral].into(),
        mass: unit,
        mass_costate: costate * 0.1,
        time,
    }
}

/// The weighted sum of squares.
#[inline(always)]
pub(super) fn squared<L: Lanes>(error: PhaseVector<L>, weights: &PhaseVector<L>) -> L {
    let (error, weights) = (error.to_array(), weights.to_array());
    let mut sum = error[0].splat(0.0);
    for i in 0..DIMENSION {
        let weighted = error[i] * weights[i];
        sum = weighted.mul_add(weighted, sum);
    }
    sum
}
