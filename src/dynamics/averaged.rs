//! The Hamiltonian averaged over one revolution, which follows a spiral in steps of days.
//!
//! The slow elements, their costates and the sky are held while L goes round. Time passes as
//! dt/T = (1 − e²)^{3/2} dL/(2π w²), with e² = f² + g², so
//!
//! ```text
//! H̄ = (1/2π) ∮ H (1 − e²)^{3/2}/w² dL ≈ Σ W_j H(L_j)
//! ```
//!
//! The mean flow is the gradient of H̄: the same sum of the exact rates, with a term in the rates
//! of λ_f and λ_g because f and g also move the weights W_j. Edelbaum, Sackett and Malchow (1973)
//! average in this way. L becomes the mean longitude, whose costate is constant.
//!
//! The sum is the trapezoid rule, which converges geometrically on a circle (Trefethen and
//! Weideman, 2014). Its N nodes are even in an angle θ, and a Möbius map of the circle with a
//! complex parameter ρ gathers them in the direction of ρ, where H changes fastest:
//!
//! ```text
//! e^{iL} = (e^{iθ} + ρ)/(1 + ρ̄ e^{iθ})        dL/dθ = (1 − |ρ|²)/|e^{iθ} + ρ|²
//! W_j = (1 − e²)^{3/2} (dL/dθ)/(N w²)
//! ```
//!
//! Were thrust to reverse at a node, the sum would jump, and the integrator could stall on that.
//! So the primer's length is rounded off below ε = 0.2 κ Λ, where Λ² is
//! [`PhasePoint::steering_squared`].

use std::f64::consts::TAU;

use super::engine::Supply;
use super::equinoctial::rounded_flow;
use super::lanes::sin_cos;
use super::perturbation::Perturbation;
use super::{
    Centre, DIMENSION, Flow, Forces, Lanes, PhasePoint, Place, Pointing, Shadow, Site, Sky,
    Throttle, Vec3,
};

/// ε/(κ Λ), which is about the rounding's share of the primer's usual length.
const ROUNDING: f64 = 0.2;
/// N for a smooth integrand, in single and in double precision.
const SINGLE_NODES: u32 = 12;
const DOUBLE_NODES: u32 = 20;
/// The least N where the engine switches, or may meet a cone, within a revolution.
const THROTTLED_NODES: u32 = 32;
/// N where it is eclipsed.
const SHADOWED_NODES: u32 = 40;
/// How far ρ moves away from the Sun, for the narrow shadow on a high circular orbit.
const TOWARDS_SHADOW: f64 = 0.55;

/// Which nodes each lane sums over.
#[derive(Clone, Copy)]
pub(crate) enum Quadrature<L> {
    /// Each lane has a point of its own, and takes every node.
    Whole,
    /// Every lane holds the same point, and they take the nodes in turn. The value is each lane's
    /// number.
    Shared(L),
}

impl<L: Lanes> Quadrature<L> {
    pub fn shared(mut numbers: L) -> Self {
        (0..L::WIDTH).for_each(|lane| numbers.set(lane, lane as f64));
        Self::Shared(numbers)
    }
}

/// The [`averaged_flow`] at one point, whose nodes the lanes of `like` share.
pub(crate) fn averaged_flow_in<L: Lanes>(
    like: L,
    point: &PhasePoint,
    forces: &Forces,
    centre: &Centre,
    sky: &Sky,
    supply: Supply<f64>,
) -> Flow {
    like.vectorize(
        #[inline(always)]
        || {
            let (mut values, own) = ([like; DIMENSION], point.to_array());
            for i in 0..DIMENSION {
                values[i] = like.splat(own[i]);
            }
            let (point, centre) = (PhasePoint::from_array(&values), centre.splat(like));
            let sky = sky.splat(like);
            let (supply, shared) = (supply.splat(like), Quadrature::shared(like));
            let Flow { rates, hamiltonian, primer_length } =
                averaged_flow(&point, forces, &centre, &sky, supply, shared);
            Flow {
                rates: rates.to_vector().get(0).as_elements(),
                hamiltonian: hamiltonian.get(0),
                primer_length: primer_length.get(0),
            }
        },
    )
}

/// The flow of the mean elements. `sky` is in the centre's element axes.
#[inline(never)]
pub(crate) fn averaged_flow<L: Lanes>(
    point: &PhasePoint<L>,
    forces: &Forces<impl Perturbation, impl Pointing>,
    centre: &Centre<L>,
    sky: &Sky<L>,
    supply: Supply<L>,
    quadrature: Quadrature<L>,
) -> Flow<L> {
    point.time.vectorize(
        #[inline(always)]
        || {
            let mut flow = sum_over_nodes(point, forces, centre, sky, supply, quadrature);
            if let Quadrature::Shared(_) = quadrature {
                let mut rates = flow.rates.to_array();
                for rate in &mut rates {
                    *rate = rate.total();
                }
                let (hamiltonian, primer_length) =
                    (flow.hamiltonian.total(), flow.primer_length.total());
                flow = Flow { rates: PhasePoint::from_array(&rates), hamiltonian, primer_length };
            }
            flow.rates.time = point.time.splat(1.0);
            flow
        },
    )
}

#[inline(always)]
fn sum_over_nodes<L: Lanes>(
    point: &PhasePoint<L>,
    forces: &Forces<impl Perturbation, impl Pointing>,
    centre: &Centre<L>,
    sky: &Sky<L>,
    supply: Supply<L>,
    quadrature: Quadrature<L>,
) -> Flow<L> {
    let x = &point.x;
    let (zero, one) = (x.p.splat(0.0), x.p.splat(1.0));
    // 1 − e², and its root.
    let circularity = one - x.f * x.f - x.g * x.g;
    let root = circularity.sqrt();

    // With ρ = −(f + ig)/(1 + √(1 − e²)), θ is the eccentric longitude.
    let mut rho = Vec3::new(x.f, x.g, zero) * -(root + 1.0).recip();
    let mut nodes = if L::SINGLE { SINGLE_NODES } else { DOUBLE_NODES };
    if forces.shadow != Shadow::Ignored {
        let sun = Place::at_longitude(x, centre.mu, zero, one).local(sky.sun);
        let narrowness = (one - centre.radius / x.p).max(zero) * circularity * TOWARDS_SHADOW;
        rho = sun.mul_add(-narrowness / sun.norm(), rho);
        nodes = SHADOWED_NODES;
    }
    if forces.throttle != Throttle::Full || forces.pointing.cones().is_some() {
        nodes = nodes.max(THROTTLED_NODES);
    }
    let rho_squared = rho.x * rho.x + rho.y * rho.y;
    // (1 − |ρ|²) (1 − e²)^{3/2}/N, the factor that all the weights share.
    let scale = (one - rho_squared) * circularity * root * (1.0 / f64::from(nodes));
    let rounding = (point.steering_squared() * x.p / centre.mu).sqrt() * ROUNDING;
    let three_over_circularity = circularity.recip() * 3.0;

    let mut mean = Flow { rates: PhasePoint::zero(zero), hamiltonian: zero, primer_length: zero };
    let mut by_rounding = zero;
    let (mut node, stride) = match quadrature {
        Quadrature::Whole => (zero, 1),
        Quadrature::Shared(lane) => (lane, L::WIDTH as u32),
    };
    let spacing = TAU / f64::from(nodes);
    let (step_sin, step_cos) = sin_cos(one * (spacing * f64::from(stride)));
    let (mut sin_theta, mut cos_theta) = sin_cos(node * spacing);
    for _ in 0..nodes.div_ceil(stride) {
        // e^{iL} = (e^{iθ} + ρ)² e^{−iθ}/|e^{iθ} + ρ|²
        let (re, im) = (cos_theta + rho.x, sin_theta + rho.y);
        let over_norm = (re * re + im * im).recip();
        let (re, im) = ((re * re - im * im) * over_norm, re * im * over_norm * 2.0);
        let (sin, cos) = (im * cos_theta - re * sin_theta, re * cos_theta + im * sin_theta);

        let place = Place::at_longitude(x, centre.mu, sin, cos);
        let over_w = place.over_w;
        let weight =
            node.if_below(one * f64::from(nodes), scale * over_norm * over_w * over_w, zero);
        let (Flow { mut rates, hamiltonian, primer_length }, own_by_rounding) =
            rounded_flow(point, &place, forces, centre, sky, supply, Some(rounding));
        // −H ∂(ln W)/∂f = H [3f/(1 − e²) + 2 cos L/w], and likewise for g with sin L.
        let co = &mut rates.costate;
        co.f = co.f + hamiltonian * (three_over_circularity * x.f + cos * over_w * 2.0);
        co.g = co.g + hamiltonian * (three_over_circularity * x.g + sin * over_w * 2.0);
        mean.rates = mean.rates.moved(&rates, weight);
        mean.hamiltonian = hamiltonian.mul_add(weight, mean.hamiltonian);
        mean.primer_length = primer_length.mul_add(weight, mean.primer_length);
        by_rounding = own_by_rounding.mul_add(weight, by_rounding);

        node = node + f64::from(stride);
        (sin_theta, cos_theta) = (
            sin_theta.mul_add(step_cos, cos_theta * step_sin),
            cos_theta.mul_add(step_cos, -(sin_theta * step_sin)),
        );
    }
    add_rounding_terms(&mut mean.rates, point, by_rounding * rounding);
    mean.rates.costate.L = zero;
    mean
}

/// Adds the flow that comes of ε moving with the point, without which the costates would not be
/// true sensitivities. `by_log` is ∂H̄/∂(ln ε), and ln ε = (ln p + ln Λ²)/2 + a constant.
#[inline(always)]
fn add_rounding_terms<L: Lanes>(rates: &mut PhasePoint<L>, point: &PhasePoint<L>, by_log: L) {
    let (x, co) = (&point.x, &point.costate);
    // 2 ∂H̄/∂Λ², which multiplies half of each derivative of Λ².
    let factor = by_log / point.steering_squared();
    let half_s2 = (x.h * x.h + x.k * x.k + 1.0) * 0.5;
    let of_size = x.p * co.p * factor * 4.0;
    let of_plane = (co.h * co.h + co.k * co.k) * half_s2 * factor;
    rates.x.p = x.p.mul_add(of_size, rates.x.p);
    rates.x.f = co.f.mul_add(factor, rates.x.f);
    rates.x.g = co.g.mul_add(factor, rates.x.g);
    rates.x.h = co.h.mul_add(factor * half_s2 * half_s2, rates.x.h);
    rates.x.k = co.k.mul_add(factor * half_s2 * half_s2, rates.x.k);
    rates.costate.p = rates.costate.p - co.p.mul_add(of_size, by_log * 0.5 / x.p);
    rates.costate.h = rates.costate.h - x.h * of_plane;
    rates.costate.k = rates.costate.k - x.k * of_plane;
}
