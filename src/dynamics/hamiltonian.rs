//! The Hamiltonian in equinoctial elements, and the rates that follow from it.
//!
//! ```text
//! H = σ [λ_q Ω + (H_r, H_θ, H_h) · a_p] − ν δ [(u/m) P + σ λ_m b]
//! dx/dτ = ∂H/∂λ      dλ/dτ = −∂H/∂x
//! ```
//!
//! Ω is the Keplerian rate of q, a_p the perturbing gravity, ν the sunlight, δ the throttle, u/m
//! the thrust acceleration, b the burn rate, and P the length of the primer vector (H_r, H_θ, H_h).

use super::gravity::Pull;
use super::{Centre, Forces, Lanes, Light, PhasePoint, Place, Shadow, Sky, Vec3};

use crate::astro::Equinoctial;

/// The Hamiltonian and its flow at one point.
#[derive(Clone, Copy)]
pub(crate) struct Flow<L = f64> {
    /// Over τ.
    pub rates: PhasePoint<L>,
    pub hamiltonian: L,
    /// P
    pub primer_length: L,
}

/// The primer vector in the local frame. Thrust is along −σ times it.
#[inline(always)]
pub(crate) fn primer<L: Lanes>(point: &PhasePoint<L>, place: &Place<L>) -> Vec3<L> {
    Sums::new(point, place).primer
}

/// The sums that H and its gradient share.
struct Sums<L> {
    /// λ_l sin q − λ_m cos q
    a: L,
    /// λ_l cos q + λ_m sin q
    c: L,
    /// λ_q + l λ_m − m λ_l
    g: L,
    /// λ_n cos q + λ_s sin q
    n: L,
    /// n sin q − s cos q
    z: L,
    primer: Vec3<L>,
}

impl<L: Lanes> Sums<L> {
    #[inline(always)]
    fn new(point: &PhasePoint<L>, place: &Place<L>) -> Self {
        let (x, co) = (&point.x, &point.costate);
        let Place { sin, cos, eta, over_eta, k, d, .. } = *place;
        let a = co.f.mul_add(sin, -(co.g * cos));
        let c = co.f.mul_add(cos, co.g * sin);
        let g = x.f.mul_add(co.g, (-x.g).mul_add(co.f, co.L));
        let n = co.h.mul_add(cos, co.k * sin);
        let z = x.h.mul_add(sin, -(x.k * cos));
        let in_plane = (x.p * 2.0).mul_add(co.p, x.f.mul_add(co.f, x.g * co.g));
        let primer = Vec3::new(
            k * a,
            k * over_eta * (eta + 1.0).mul_add(c, in_plane),
            k * over_eta * z.mul_add(g, d * 0.5 * n),
        );
        Self { a, c, g, n, z, primer }
    }
}

/// `sky` is in the centre's element axes, and `power` is the share of its thrust that the engine has.
#[inline(always)]
pub(crate) fn flow<L: Lanes>(
    point: &PhasePoint<L>,
    place: &Place<L>,
    forces: &Forces,
    centre: &Centre<L>,
    sky: &Sky<L>,
    power: L,
) -> Flow<L> {
    eased_flow(point, place, forces, centre, sky, power, None).0
}

/// With `ease`, thrust fades where P falls below it, instead of turning about in an instant.
/// Beside the flow it gives ∂H/∂`ease`.
#[inline(always)]
pub(super) fn eased_flow<L: Lanes>(
    point: &PhasePoint<L>,
    place: &Place<L>,
    forces: &Forces,
    centre: &Centre<L>,
    sky: &Sky<L>,
    power: L,
    ease: Option<L>,
) -> (Flow<L>, L) {
    let (x, co) = (&point.x, &point.costate);
    let Place { sin, cos, eta, over_eta, zeta, radius, k, d, two_over_d, .. } = *place;
    let Sums { a, c, g, n, z, primer } = Sums::new(point, place);
    let sign = sin.splat(forces.sign);
    let sky = place.local_sky(sky);

    let mut pull = Pull::none(sin);
    if forces.third_bodies {
        pull.add_third_body(primer, centre.other_mu, sky.other, place.towards(sky.other));
        pull.add_third_body(primer, sin.splat(forces.sun_mu), sky.sun, place.towards(sky.sun));
    }
    if forces.j2 {
        let up = Vec3 { x: sin.splat(1.0), ..Vec3::zero(sin) };
        pull.add_oblateness(
            primer,
            centre.oblateness,
            place.local(centre.pole),
            up,
            radius.recip(),
        );
    }
    let (light, light_by_p) = match forces.shadow {
        Shadow::Ignored => (Light::full(sin), None),
        Shadow::Conical { softness } => {
            (Light::conical(place.position(), centre, &sky, softness), None)
        }
        Shadow::Blurred => {
            let (light, by_p) = Light::blurred(place, centre, sky.sun, forces.restart);
            (light, Some(by_p))
        }
    };

    // Under the ease, a parabola that meets it smoothly stands for P.
    let (mut length, mut surplus, mut by_ease) = (primer.norm(), sin.splat(0.0), sin.splat(0.0));
    let mut reach = length;
    if let Some(ease) = ease {
        reach = length.max(ease);
        let ratio = length / reach;
        by_ease = (-(ratio * ratio) + 1.0) * 0.5;
        (length, surplus) = (reach * (-by_ease + 1.0), reach * by_ease);
    }
    let (burn, lit) = (forces.burn(point, length), light.share * power);
    let thrust = lit * burn.acceleration;
    // All that accelerates the spacecraft, along τ, and the same scaled for Gauss's equations.
    let gravity = pull.acceleration * sign;
    let push = primer.mul_add(-(thrust / reach), gravity);
    let (f_r, f_t, f_h) = (k * push.x, k * over_eta * push.y, k * over_eta * push.z);
    let over_p = x.p.recip();
    // σΩ
    let kepler = sign * eta * eta * over_p / k;

    // Moving the spacecraft changes the forces, and turning its frame changes their components.
    // `turn` is ∂H/∂(a rotation of position and frame), in the local frame.
    let gradient = light.gradient.mul_add(-(burn.worth * power), pull.gradient * sign);
    let spin = primer.cross(gravity);
    let turn = Vec3::new(
        spin.x,
        (-radius).mul_add(gradient.z, spin.y),
        radius.mul_add(gradient.y, spin.z),
    );
    let turn_f = turn.x.mul_add(cos, -(turn.y * sin));
    let turn_g = turn.x.mul_add(sin, turn.y * cos);

    let along_q = co.L * kepler;
    let work = push.dot(primer);
    let by_eta = over_eta
        * (along_q * 2.0 + push.y * k.mul_add(c, -primer.y)
            - push.z.mul_add(primer.z, gradient.x * radius));
    let y = x.h.mul_add(cos, x.k * sin);
    let n_by_q = co.k.mul_add(cos, -(co.h * sin));
    let (half_d, f_hz, eta_1) = (d * 0.5, f_h * z, eta + 1.0);
    let mut by_state = Equinoctial {
        p: (work * 0.5 - along_q * 1.5)
            .mul_add(over_p, (co.p * 2.0).mul_add(f_t, gradient.x * over_eta)),
        f: by_eta.mul_add(cos, f_t.mul_add(co.f, f_hz * co.g)),
        g: by_eta.mul_add(sin, f_t.mul_add(co.g, -(f_hz * co.f))),
        h: f_h.mul_add(sin.mul_add(g, x.h * n), two_over_d * x.k.mul_add(turn.z, turn_f)),
        k: f_h.mul_add(x.k.mul_add(n, -(cos * g)), two_over_d * (-x.h).mul_add(turn.z, turn_g)),
        L: f_h.mul_add(y.mul_add(g, half_d * n_by_q), f_r.mul_add(c, turn.z))
            - by_eta.mul_add(zeta, f_t * eta_1 * a),
    };
    if let Some(by_p) = light_by_p {
        by_state.p = by_state.p - by_p * burn.worth * power;
    }

    let rates = PhasePoint {
        x: Equinoctial {
            p: x.p * f_t * 2.0,
            f: f_r.mul_add(sin, f_t.mul_add(eta_1.mul_add(cos, x.f), -(f_hz * x.g))),
            g: (-f_r).mul_add(cos, f_t.mul_add(eta_1.mul_add(sin, x.g), f_hz * x.f)),
            h: f_h * half_d * cos,
            k: f_h * half_d * sin,
            L: kepler + f_hz,
        },
        costate: Equinoctial {
            p: -by_state.p,
            f: -by_state.f,
            g: -by_state.g,
            h: -by_state.h,
            k: -by_state.k,
            L: -by_state.L,
        },
        mass: lit * burn.mass_rate,
        mass_costate: lit * burn.mass_costate_rate,
        time: sin.splat(1.0),
    };
    let hamiltonian = along_q + work - thrust * surplus + point.mass_costate * rates.mass;
    (Flow { rates, hamiltonian, primer_length: length }, -(thrust * by_ease))
}
