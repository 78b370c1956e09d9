//! The Hamiltonian averaged over one revolution, which follows a spiral in steps of days.

use std::f64::consts::TAU;

use super::hamiltonian::eased_flow;
use super::{Centre, Flow, Forces, Lanes, PhasePoint, Place, Shadow, Sky, Throttle, Vec3};

/// The flow of the mean elements. `q` is the mean longitude, whose costate is constant.
///
/// The trapezoid rule, which converges geometrically on a circle, sums the exact flow over nodes
/// that crowd where it changes fastest.
#[inline(always)]
pub(crate) fn averaged_flow<L: Lanes>(
    point: &PhasePoint<L>,
    forces: &Forces,
    centre: &Centre<L>,
    sky: &Sky<L>,
    power: L,
) -> Flow<L> {
    let x = &point.x;
    let (zero, one) = (x.p.splat(0.0), x.p.splat(1.0));
    let roundness = one - x.f * x.f - x.g * x.g;
    let root = roundness.sqrt();

    // Towards the apoapsis by just this much, the nodes are even in eccentric anomaly.
    let mut crowd = Vec3::new(x.f, x.g, zero) * -(root + 1.0).recip();
    let mut nodes = if L::SINGLE { 12 } else { 20 };
    if forces.shadow != Shadow::Ignored {
        let sun = Place::at_longitude(x, centre.mu, zero, one).local(sky.sun);
        let narrowness = (one - centre.radius / x.p).max(zero) * roundness * 0.55;
        crowd = sun.mul_add(-narrowness / sun.norm(), crowd);
        nodes = 40;
    }
    if forces.throttle != Throttle::Full {
        nodes = nodes.max(32);
    }
    let crowd_squared = crowd.x * crowd.x + crowd.y * crowd.y;
    let scale = (one - crowd_squared) * roundness * root * (1.0 / f64::from(nodes));
    // Were thrust to flip at a node, the sum would jump, and the integrator could stall on that.
    let ease = (point.steering_squared() * x.p / centre.mu).sqrt() * 0.2;
    let bulge = roundness.recip() * 3.0;

    let mut mean = Flow { rates: PhasePoint::zero(zero), hamiltonian: zero, primer_length: zero };
    let mut by_ease = zero;
    let (step_sin, step_cos) = (TAU / f64::from(nodes)).sin_cos();
    let (mut w_sin, mut w_cos) = (zero, one);
    for _ in 0..nodes {
        (w_sin, w_cos) = (w_sin * step_cos + w_cos * step_sin, w_cos * step_cos - w_sin * step_sin);
        // A Möbius map of the circle: e^{iq} = (w + ρ)/(1 + ρ̄w) = (w + ρ)² w̄/|w + ρ|².
        let (re, im) = (w_cos + crowd.x, w_sin + crowd.y);
        let stretch = (re * re + im * im).recip();
        let (re, im) = ((re * re - im * im) * stretch, re * im * stretch * 2.0);
        let (sin, cos) = (im * w_cos - re * w_sin, re * w_cos + im * w_sin);

        // The share of the period spent here goes as (1 − e²)^{3/2}/η², which l and m also move.
        let place = Place::at_longitude(x, centre.mu, sin, cos);
        let over_eta = place.over_eta;
        let weight = scale * stretch * over_eta * over_eta;
        let (Flow { mut rates, hamiltonian, primer_length }, own_by_ease) =
            eased_flow(point, &place, forces, centre, sky, power, Some(ease));
        rates.costate.f = rates.costate.f + hamiltonian * (bulge * x.f + cos * over_eta * 2.0);
        rates.costate.g = rates.costate.g + hamiltonian * (bulge * x.g + sin * over_eta * 2.0);
        mean.rates = mean.rates.moved(&rates, weight);
        mean.hamiltonian = hamiltonian.mul_add(weight, mean.hamiltonian);
        mean.primer_length = primer_length.mul_add(weight, mean.primer_length);
        by_ease = own_by_ease.mul_add(weight, by_ease);
    }
    // The ease moves with the phase too. Without this the costates would not be true sensitivities.
    let (co, rates, squared) = (&point.costate, &mut mean.rates, point.steering_squared());
    let (pull, half_d) = (by_ease * ease / squared, (x.h * x.h + x.k * x.k + 1.0) * 0.5);
    let (along, tilt) = (x.p * co.p * pull * 4.0, (co.h * co.h + co.k * co.k) * half_d * pull);
    rates.x.p = x.p.mul_add(along, rates.x.p);
    rates.x.f = co.f.mul_add(pull, rates.x.f);
    rates.x.g = co.g.mul_add(pull, rates.x.g);
    rates.x.h = co.h.mul_add(pull * half_d * half_d, rates.x.h);
    rates.x.k = co.k.mul_add(pull * half_d * half_d, rates.x.k);
    rates.costate.p = rates.costate.p - co.p.mul_add(along, by_ease * ease * 0.5 / x.p);
    rates.costate.h = rates.costate.h - x.h * tilt;
    rates.costate.k = rates.costate.k - x.k * tilt;
    mean.rates.costate.L = zero;
    mean.rates.time = one;
    mean
}
