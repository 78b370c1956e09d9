//! The Hamiltonian in modified equinoctial elements x = (p, f, g, h, k, L), and its flow.
//!
//! Gauss's equations (Walker, Ireland and Owens, 1985) are linear in the acceleration. Its
//! coefficient in λ · dx/dt is the primer vector λ_v, here in radial, transverse and normal axes:
//!
//! ```text
//! H = σ [λ_L w²/(κ p) + λ_v · a] − ν E        dx/dτ = ∂H/∂λ        dλ/dτ = −∂H/∂x
//!
//! λ_v = κ (A,  [2p λ_p + f λ_f + g λ_g + (w + 1) B]/w,  [z C + s² D/2]/w)
//! ```
//!
//! σ is the direction of time and a the sum of the perturbations. ν is the engine's availability,
//! and E the net value of its thrust, a function of P = |λ_v|: see [`engine`](super::engine).
//! [`Place`] defines w, κ, ζ and s², and [`Terms`] the rest.

use super::engine::Supply;
use super::perturbation::{Acceleration, Perturbation, Situation};
use super::{
    Bearings, Cartesian, Centre, Forces, Lanes, PhasePoint, Place, Pointing, Site, Sky, Vec3,
};
use crate::astro::Equinoctial;

/// The Hamiltonian and its flow at one point.
#[derive(Clone, Copy)]
pub(crate) struct Flow<L = f64> {
    /// The rates over τ.
    pub rates: PhasePoint<L>,
    pub hamiltonian: L,
    /// P = |λ_v|
    pub primer_length: L,
}

/// The primer vector in the local axes. Thrust is along −σ times it.
#[inline(always)]
pub(crate) fn primer<L: Lanes>(point: &PhasePoint<L>, place: &Place<L>) -> Vec3<L> {
    Terms::new(point, place).primer
}

/// The terms that H and its gradient share.
struct Terms<L> {
    /// A = λ_f sin L − λ_g cos L
    a: L,
    /// B = λ_f cos L + λ_g sin L = ∂A/∂L
    b: L,
    /// C = λ_L + f λ_g − g λ_f
    c: L,
    /// D = λ_h cos L + λ_k sin L
    d: L,
    /// z = h sin L − k cos L
    z: L,
    /// λ_v
    primer: Vec3<L>,
}

impl<L: Lanes> Terms<L> {
    #[inline(always)]
    fn new(point: &PhasePoint<L>, place: &Place<L>) -> Self {
        let (x, co) = (&point.x, &point.costate);
        let Place { sin, cos, w, over_w, kappa, s2, .. } = *place;
        let a = co.f.mul_add(sin, -(co.g * cos));
        let b = co.f.mul_add(cos, co.g * sin);
        let c = x.f.mul_add(co.g, (-x.g).mul_add(co.f, co.L));
        let d = co.h.mul_add(cos, co.k * sin);
        let z = x.h.mul_add(sin, -(x.k * cos));
        // 2p λ_p + f λ_f + g λ_g
        let in_plane = (x.p * 2.0).mul_add(co.p, x.f.mul_add(co.f, x.g * co.g));
        let primer = Vec3::new(
            kappa * a,
            kappa * over_w * (w + 1.0).mul_add(b, in_plane),
            kappa * over_w * z.mul_add(c, s2 * 0.5 * d),
        );
        Self { a, b, c, d, z, primer }
    }
}

/// The primer's length as the engine takes it: P itself, or P rounded off below a radius ε.
///
/// ```text
/// P_ε = (P² + ε²)/(2ε)   where P < ε
/// ```
///
/// The parabola meets P smoothly. Thrust then fades through a zero of the primer, where it would
/// otherwise turn about in an instant.
struct PrimerLength<L> {
    /// P_ε
    value: L,
    /// max(P, ε), so that ∂P_ε/∂λ_v is λ_v over it.
    divisor: L,
    /// ∂P_ε/∂ε = (1 − P²/ε²)/2, or zero where P > ε.
    by_rounding: L,
    /// P_ε − λ_v · ∂P_ε/∂λ_v = ε ∂P_ε/∂ε
    excess: L,
}

impl<L: Lanes> PrimerLength<L> {
    #[inline(always)]
    fn new(primer: Vec3<L>, rounding: Option<L>) -> Self {
        let (length, zero) = (primer.norm(), primer.x.splat(0.0));
        let Some(rounding) = rounding else {
            return Self { value: length, divisor: length, by_rounding: zero, excess: zero };
        };
        let divisor = length.max(rounding);
        let ratio = length / divisor;
        let by_rounding = (-(ratio * ratio) + 1.0) * 0.5;
        let (value, excess) = (divisor * (-by_rounding + 1.0), divisor * by_rounding);
        Self { value, divisor, by_rounding, excess }
    }
}

/// The exact flow. `sky` is in the centre's element axes.
#[inline(always)]
pub(crate) fn flow<L: Lanes>(
    point: &PhasePoint<L>,
    place: &Place<L>,
    forces: &Forces<impl Perturbation, impl Pointing>,
    centre: &Centre<L>,
    sky: &Sky<L>,
    supply: Supply<L>,
) -> Flow<L> {
    rounded_flow(point, place, forces, centre, sky, supply, None).0
}

/// The flow with the [`PrimerLength`] rounded off below ε = `rounding`, and ∂H/∂ε.
#[inline(always)]
pub(super) fn rounded_flow<L: Lanes>(
    point: &PhasePoint<L>,
    place: &Place<L>,
    forces: &Forces<impl Perturbation, impl Pointing>,
    centre: &Centre<L>,
    sky: &Sky<L>,
    supply: Supply<L>,
    rounding: Option<L>,
) -> (Flow<L>, L) {
    let (x, co) = (&point.x, &point.costate);
    let Place { sin, cos, w, over_w, zeta, radius, over_p, kappa, s2, two_over_s2, .. } = *place;
    let Terms { a, b, c, d, z, primer } = Terms::new(point, place);
    let (sign, power) = (sin.splat(forces.sign), supply.power);
    let (sky, mass) = (&place.local_sky(sky), forces.inertia(point.mass));

    let mut natural = Acceleration::zero(sin);
    let situation = Situation { site: place, mass, primer, centre, sky };
    forces.perturbations.add_to(&mut natural, &situation);
    let (light, light_by_p) = supply.light_on_orbit(place, centre, sky);
    let length = PrimerLength::new(primer, rounding);
    let (bearings, available) =
        (Bearings::new(place, primer, sky, forces.sign), light.share * power);
    let (burn, deflection) = forces.burn(&point.to_vector(), &bearings, length.value);
    if let Some(deflection) = deflection {
        natural.add(deflection.as_force(available, sign));
    }
    // ν δ u/m
    let thrust = available * burn.acceleration;

    // σ a, and the whole acceleration over τ: α = σ a − ν δ (u/m) λ_v/P.
    let perturbing = natural.value * sign;
    let alpha = primer.mul_add(-(thrust / length.divisor), perturbing);
    // The factors of Gauss's equations: κ (α_r, α_t/w, α_n/w).
    let (gauss_r, gauss_t, gauss_n) =
        (kappa * alpha.x, kappa * over_w * alpha.y, kappa * over_w * alpha.z);
    // σ w²/(κ p), the Keplerian rate of L.
    let kepler = w * w * (sign * over_p / kappa);

    // The elements move the spacecraft and turn its axes. `by_position` is ∂H/∂r at fixed axes, and
    // `torque` is ∂H/∂(a rotation of position and axes together): λ_v × σa + r × ∂H/∂r.
    let by_position = light.gradient.mul_add(-(burn.net_value * power), natural.by_position * sign);
    let of_axes = primer.cross(perturbing);
    let torque = Vec3::new(
        of_axes.x,
        (-radius).mul_add(by_position.z, of_axes.y),
        radius.mul_add(by_position.y, of_axes.z),
    );
    // The torque along the two equinoctial axes.
    let torque_f = torque.x.mul_add(cos, -(torque.y * sin));
    let torque_g = torque.x.mul_add(sin, torque.y * cos);

    // The two parts of λ · dx/dτ: σ λ_L w²/(κ p), and λ_v · α.
    let (keplerian, forced) = (co.L * kepler, alpha.dot(primer));
    // ∂H/∂w, through the Keplerian rate, λ_v and r = p/w.
    let by_w = over_w
        * (keplerian * 2.0 + alpha.y * kappa.mul_add(b, -primer.y)
            - alpha.z.mul_add(primer.z, by_position.x * radius));
    // ∂z/∂L and ∂D/∂L
    let (z_slope, d_slope) = (x.h.mul_add(cos, x.k * sin), co.k.mul_add(cos, -(co.h * sin)));
    let (half_s2, gauss_nz, w_plus_1) = (s2 * 0.5, gauss_n * z, w + 1.0);
    // ∂H/∂x
    let mut by_state = Equinoctial {
        p: (forced * 0.5 - keplerian * 1.5)
            .mul_add(over_p, (co.p * 2.0).mul_add(gauss_t, by_position.x * over_w)),
        f: by_w.mul_add(cos, gauss_t.mul_add(co.f, gauss_nz * co.g)),
        g: by_w.mul_add(sin, gauss_t.mul_add(co.g, -(gauss_nz * co.f))),
        h: gauss_n.mul_add(sin.mul_add(c, x.h * d), two_over_s2 * x.k.mul_add(torque.z, torque_f)),
        k: gauss_n
            .mul_add(x.k.mul_add(d, -(cos * c)), two_over_s2 * (-x.h).mul_add(torque.z, torque_g)),
        L: gauss_n.mul_add(z_slope.mul_add(c, half_s2 * d_slope), gauss_r.mul_add(b, torque.z))
            - by_w.mul_add(zeta, gauss_t * w_plus_1 * a),
    };
    if let Some(by_p) = light_by_p {
        by_state.p = by_state.p - by_p * burn.net_value * power;
    }

    let mut rates = PhasePoint {
        x: Equinoctial {
            p: x.p * gauss_t * 2.0,
            f: gauss_r.mul_add(sin, gauss_t.mul_add(w_plus_1.mul_add(cos, x.f), -(gauss_nz * x.g))),
            g: (-gauss_r).mul_add(cos, gauss_t.mul_add(w_plus_1.mul_add(sin, x.g), gauss_nz * x.f)),
            h: gauss_n * half_s2 * cos,
            k: gauss_n * half_s2 * sin,
            L: kepler + gauss_nz,
        },
        costate: Equinoctial {
            p: -by_state.p,
            f: -by_state.f,
            g: -by_state.g,
            h: -by_state.h,
            k: -by_state.k,
            L: -by_state.L,
        },
        mass: available * burn.mass_rate,
        mass_costate: available * burn.mass_costate_rate,
        time: sin.splat(1.0),
    };
    if let Some(velocity) = natural.by_velocity {
        // −σ (∂v/∂x)ᵀ ∂(λ_v · a)/∂v
        let gradient = Cartesian { position: Vec3::zero(sin), velocity };
        let costate = place.gradient_in_elements(x, gradient);
        rates = rates.moved(&PhasePoint { costate, ..PhasePoint::zero(sin) }, -sign);
    }
    if let Some(by_mass) = natural.by_mass
        && forces.lightens
    {
        rates.mass_costate = by_mass.mul_add(-sign, rates.mass_costate);
    }
    let hamiltonian = keplerian + forced - thrust * length.excess + point.mass_costate * rates.mass;
    (Flow { rates, hamiltonian, primer_length: length.value }, -(thrust * length.by_rounding))
}
