//! The Hamiltonian averaged over one revolution, which follows a spiral in steps of days.

use std::f64::consts::TAU;

use super::hamiltonian::eased_flow;
use super::{Centre, Flow, Forces, Lanes, Phase, Place, Shadow, Sky, Throttle, Vec3};

/// The flow of the mean elements. `q` is the mean longitude, whose costate is constant.
///
/// The trapezoid rule, which converges geometrically on a circle, sums the exact flow over nodes
/// that crowd where it changes fastest.
#[inline(always)]
pub(crate) fn averaged_flow<L: Lanes>(
    phase: &Phase<L>,
    forces: &Forces,
    centre: &Centre<L>,
    sky: &Sky<L>,
    power: L,
) -> Flow<L> {
    let x = &phase.x;
    let (zero, one) = (x.p.splat(0.0), x.p.splat(1.0));
    let roundness = one - x.l * x.l - x.m * x.m;
    let root = roundness.sqrt();

    // Towards the apoapsis by just this much, the nodes are even in eccentric anomaly.
    let mut crowd = Vec3::new(x.l, x.m, zero) * -(root + 1.0).recip();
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
    let ease = (phase.steering_squared() * x.p / centre.mu).sqrt() * 0.2;
    let bulge = roundness.recip() * 3.0;

    let mut mean = Flow { rates: Phase::zero(zero), hamiltonian: zero, primer_length: zero };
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
            eased_flow(phase, &place, forces, centre, sky, power, Some(ease));
        rates.costate.l = rates.costate.l + hamiltonian * (bulge * x.l + cos * over_eta * 2.0);
        rates.costate.m = rates.costate.m + hamiltonian * (bulge * x.m + sin * over_eta * 2.0);
        mean.rates = mean.rates.moved(&rates, weight);
        mean.hamiltonian = hamiltonian.mul_add(weight, mean.hamiltonian);
        mean.primer_length = primer_length.mul_add(weight, mean.primer_length);
        by_ease = own_by_ease.mul_add(weight, by_ease);
    }
    // The ease moves with the phase too. Without this the costates would not be true sensitivities.
    let (co, rates, squared) = (&phase.costate, &mut mean.rates, phase.steering_squared());
    let (pull, half_d) = (by_ease * ease / squared, (x.n * x.n + x.s * x.s + 1.0) * 0.5);
    let (along, tilt) = (x.p * co.p * pull * 4.0, (co.n * co.n + co.s * co.s) * half_d * pull);
    rates.x.p = x.p.mul_add(along, rates.x.p);
    rates.x.l = co.l.mul_add(pull, rates.x.l);
    rates.x.m = co.m.mul_add(pull, rates.x.m);
    rates.x.n = co.n.mul_add(pull * half_d * half_d, rates.x.n);
    rates.x.s = co.s.mul_add(pull * half_d * half_d, rates.x.s);
    rates.costate.p = rates.costate.p - co.p.mul_add(along, by_ease * ease * 0.5 / x.p);
    rates.costate.n = rates.costate.n - x.n * tilt;
    rates.costate.s = rates.costate.s - x.s * tilt;
    mean.rates.costate.q = zero;
    mean.rates.time = one;
    mean
}
