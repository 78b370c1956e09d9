//! The darkest moment of the wait after an eclipse, found by coasting back along a conic.

use nalgebra::{Complex, ComplexField, Vector3};

use crate::astro::Body;
use crate::cartesian::{Discs, Phase, Sky, Sunlight};

/// A spacecraft whose engine follows the least sunlight of the last `wait_s`.
pub(super) struct Recall {
    pub centre: Body,
    pub mu_km3_s2: f64,
    pub wait_s: f64,
    pub state: [Vector3<f64>; 2],
    /// The present sky, and how it has changed during the wait.
    pub skies: [Sky; 2],
}

struct Moment {
    ago_s: f64,
    state: [Vector3<f64>; 2],
    discs: Discs,
    separation_rate: f64,
}

impl Recall {
    pub fn discs(&self, body: Body) -> Discs {
        self.darkest(body).discs
    }

    /// A coast keeps the symplectic form, so a gradient over a past position is carried to the
    /// present as a kick to that past velocity is. An imaginary kick leaves no rounding error.
    pub fn sunlight(&self, body: Body, phase: Phase) -> Sunlight {
        const KICK: f64 = 1e-30;
        let Moment { ago_s, state: [r, v], discs, .. } = self.darkest(body);
        let light = discs.sunlight(phase);
        let kicked = v.zip_map(&light.gradient_per_km, |v, slope| Complex::new(v, KICK * slope));
        let now = coast([r.map(Complex::from), kicked], self.mu_km3_s2, ago_s);
        let [moved, gained] = now.map(|vector| vector.map(|part| part.im / KICK));
        Sunlight { gradient_per_km: gained, gradient_s_per_km: -moved, ..light }
    }

    fn darkest(&self, body: Body) -> Moment {
        let (mut late, mut early) = (self.moment(body, 0.0), self.moment(body, self.wait_s));
        if !(early.separation_rate < 0.0 && late.separation_rate > 0.0) {
            return if early.discs.edges_rad()[0] < late.discs.edges_rad()[0] {
                early
            } else {
                late
            };
        }
        for _ in 0..30 {
            let step_s = late.separation_rate * (late.ago_s - early.ago_s)
                / (early.separation_rate - late.separation_rate);
            if step_s.is_nan() || step_s.abs() < 1e-10 {
                break;
            }
            let next = self.moment(body, (late.ago_s + step_s).clamp(0.0, self.wait_s));
            (early, late) = (late, next);
        }
        late
    }

    fn moment(&self, body: Body, ago_s: f64) -> Moment {
        let ([r, v], [sky, change]) = (coast(self.state, self.mu_km3_s2, -ago_s), self.skies);
        let seen = |now_km: Vector3<f64>, change_km: Vector3<f64>| {
            (now_km - change_km * (ago_s / self.wait_s) - r, change_km / self.wait_s - v)
        };
        let (to_body, of_body) =
            if body == self.centre { (-r, -v) } else { seen(sky.other_km, change.other_km) };
        let (to_sun, of_sun) = seen(sky.sun_km, change.sun_km);
        let discs = Discs::new(body, &to_body, &to_sun);
        Moment {
            ago_s,
            state: [r, v],
            separation_rate: discs.separation_rate(&of_body, &of_sun),
            discs,
        }
    }
}

/// A position and velocity after this time on their conic, by Newton's method in the universal variable.
fn coast<T>([r, v]: [Vector3<T>; 2], mu: f64, time_s: f64) -> [Vector3<T>; 2]
where
    T: ComplexField<RealField = f64> + Copy,
{
    if time_s == 0.0 {
        return [r, v];
    }
    let (real, root_mu) = (T::from_real, mu.sqrt());
    let (start, sigma) = (r.dot(&r).sqrt(), r.dot(&v).unscale(root_mu));
    let alpha = real(2.0) / start - v.dot(&v).unscale(mu);
    let universal = |chi: T| {
        let (mut term, mut u2, mut u3) = ((chi * chi).scale(0.5), real(0.0), real(0.0));
        for n in (3..40).step_by(2).map(f64::from) {
            let next = (term * chi).scale(n.recip());
            (u2, u3, term) = (u2 + term, u3 + next, -(next * chi * alpha).scale((n + 1.0).recip()));
            if term.real().abs() < 1e-17 * u2.real().abs() {
                break;
            }
        }
        let u1 = chi - alpha * u3;
        (u1, u2, u3, start * (real(1.0) - alpha * u2) + sigma * u1 + u2)
    };
    let mut chi = real(root_mu * time_s) / start;
    for _ in 0..50 {
        let (u1, u2, u3, radius) = universal(chi);
        let step = (start * u1 + sigma * u2 + u3 - real(root_mu * time_s)) / radius;
        chi -= step;
        if step.real().abs() < 1e-12 * chi.real().abs() {
            break;
        }
    }
    let (u1, u2, u3, radius) = universal(chi);
    [
        r * (real(1.0) - u2 / start) + v * (real(time_s) - u3.unscale(root_mu)),
        v * (real(1.0) - u2 / radius) - r * (u1.scale(root_mu) / (radius * start)),
    ]
}
