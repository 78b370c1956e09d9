//! The closed forms against automatic differentiation of a Hamiltonian written from scratch.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use num_dual::{Dual64, DualNum};
use proptest::prelude::*;

use super::*;
use crate::astro::units::{LENGTH_KM, MU_KM3_S2};
use crate::astro::{SUN_MU_KM3_S2, SUN_RADIUS_KM};
use crate::testing::seeded;

type D = Dual64;
type V = Vector3<D>;

fn lift(vector: Vec3<f64>) -> V {
    vector.get(0).map(D::from)
}

fn norm(vector: V) -> D {
    vector.dot(&vector).sqrt()
}

fn cartesian([p, l, m, n, s, q]: [D; 6], mu: f64) -> (V, V) {
    let d = n * n + s * s + 1.0;
    let f = V::new(n * n - s * s + 1.0, n * s * 2.0, s * -2.0) / d;
    let g = V::new(n * s * 2.0, s * s - n * n + 1.0, n * 2.0) / d;
    let radius = p / (l * q.cos() + m * q.sin() + 1.0);
    let speed = (p.recip() * mu).sqrt();
    ((f * q.cos() + g * q.sin()) * radius, (g * (q.cos() + l) - f * (q.sin() + m)) * speed)
}

fn visible_share(body: V, radius: f64, sun: V, softness: f64) -> D {
    let b = (norm(body).recip() * radius).asin();
    let a = (norm(sun).recip() * (SUN_RADIUS_KM / LENGTH_KM)).asin() + b * softness;
    let c = (norm(body.cross(&sun)) / body.dot(&sun)).atan();
    if body.dot(&sun).re < 0.0 || c.re >= a.re + b.re {
        return D::from(1.0);
    }
    if c.re <= (b.re - a.re).abs() {
        return if a.re > b.re { -(b / a).powi(2) + 1.0 } else { D::from(0.0) };
    }
    let segment = |own: D, other: D| {
        let angle = ((c * c + own * own - other * other) / (c * own * 2.0)).acos() * 2.0;
        own * own * (angle - angle.sin()) * 0.5
    };
    -(segment(a, b) + segment(b, a)) / (a * a * PI) + 1.0
}

#[derive(Clone, Copy, Debug)]
struct Case {
    point: PhasePoint,
    forces: Forces,
    centre: Centre,
    sky: Sky,
}

impl Case {
    fn hamiltonian(&self, values: [D; DIMENSION]) -> D {
        let Self { forces, centre, sky, .. } = *self;
        let [p, l, m, n, s, q, co_p, co_l, co_m, co_n, co_s, co_q, mass, co_mass, _] = values;
        let (r, v) = cartesian([p, l, m, n, s, q], centre.mu);
        let (radial, normal) = (r / norm(r), r.cross(&v) / norm(r.cross(&v)));

        let mut gravity = V::zeros();
        if forces.third_bodies {
            for (mu, body) in [(centre.other_mu, sky.other), (SUN_MU_KM3_S2 / MU_KM3_S2, sky.sun)] {
                let body = lift(body);
                gravity +=
                    ((body - r) / norm(body - r).powi(3) - body / norm(body).powi(3)) * D::from(mu);
            }
        }
        if forces.j2 {
            let (pole, u) = (lift(centre.pole), lift(centre.pole).dot(&radial));
            gravity += (radial * (u * u * 5.0 - 1.0) - pole * (u * 2.0))
                * (norm(r).powi(-4) * centre.oblateness);
        }
        let sun = lift(sky.sun) - r;
        let light = match forces.shadow {
            Shadow::Conical { softness } => {
                visible_share(-r, centre.radius, sun, softness)
                    * visible_share(lift(sky.other) - r, centre.other_radius, sun, softness)
            }
            _ => D::from(1.0),
        };

        let (sin, cos, k) = (q.sin(), q.cos(), (p / centre.mu).sqrt());
        let eta = l * cos + m * sin + 1.0;
        let h_r = k * (co_l * sin - co_m * cos);
        let h_t = k / eta
            * (p * co_p * 2.0 + ((eta + 1.0) * cos + l) * co_l + ((eta + 1.0) * sin + m) * co_m);
        let h_h = k / eta
            * ((n * sin - s * cos) * (co_q + l * co_m - m * co_l)
                + (n * n + s * s + 1.0) * 0.5 * (co_n * cos + co_s * sin));
        let primer = radial * h_r + normal.cross(&radial) * h_t + normal * h_h;
        let inertia = if forces.lightens { mass } else { D::from(1.0) };
        let price = co_mass * -(forces.sign * forces.burn_rate);
        let mut worth = norm(primer) * forces.acceleration / inertia - price;
        if let Throttle::Smoothed(width) = forces.throttle {
            worth = (worth + (worth * worth + (price * width).powi(2)).sqrt()) * 0.5;
        }
        (co_q * eta * eta / (k * p) + primer.dot(&gravity)) * forces.sign - light * worth
    }

    fn flow(&self) -> Flow {
        let place = Place::new(&self.point.x, self.centre.mu);
        flow(&self.point, &place, &self.forces, &self.centre, &self.sky, 1.0)
    }

    fn mean_flow(&self) -> Flow {
        averaged_flow(&self.point, &self.forces, &self.centre, &self.sky, 1.0)
    }
}

/// Each value with its conjugate, and the sign in `rate = sign ∂H/∂conjugate`.
fn conjugates() -> impl Iterator<Item = (usize, usize, f64)> {
    (0..6).map(|i| (i, i + 6)).chain([(12, 13)]).flat_map(|(x, co)| [(x, co, 1.0), (co, x, -1.0)])
}

prop_compose! {
    /// Every force in every mix. The Sun sits near the rim of one of the two bodies.
    fn cases()(
        p in 3.0..12.0, rest in prop::array::uniform11(-1.0..1.0_f64), q in 0.0..TAU,
        switches in prop::array::uniform8(any::<bool>()), off_rim in -1.3..1.3_f64,
    ) -> Case {
        let [l, m, n, s, a, b, c, d, e, f, g] = rest;
        let [backward, third_bodies, j2, shadow, soft, behind_other, smoothed, lightens] = switches;
        let x = [p, 0.4 * l, 0.4 * m, 2.0 * n, 2.0 * s, q].into();
        let point = PhasePoint { x, costate: [a, b, c, d, e, f].into(), mass: 0.8, mass_costate: g, time: 0.0 };
        let softness = if soft { 0.1 } else { 0.0 };
        let forces = Forces {
            restart: 0.0,
            sign: if backward { -1.0 } else { 1.0 }, acceleration: 3e-3, burn_rate: 2e-3, third_bodies, j2,
            throttle: if smoothed { Throttle::Smoothed(0.3) } else { Throttle::Full },
            lightens, sun_mu: SUN_MU_KM3_S2 / MU_KM3_S2,
            shadow: if shadow { Shadow::Conical { softness } } else { Shadow::Ignored },
        };
        let pole = Vector3::new(0.3, -0.2, 0.9).normalize().into();
        let centre = Centre { mu: 1.3, radius: 1.0, oblateness: 0.05, pole, other_mu: 81.0, other_radius: 3.67 };
        let other = Vector3::new(120.0, -150.0, 90.0);
        let here = x.to_state(centre.mu).position_km;
        let (body, radius) = if behind_other { (other - here, 3.67) } else { (-here, 1.0) };
        let rim = (radius / body.norm()).asin();
        let angle = rim + off_rim * (0.004_65 + softness * rim);
        let aside = body.cross(&Vector3::new(0.2, 0.5, 0.8)).normalize();
        let sun = here + (body.normalize() * angle.cos() + aside * angle.sin()) * 86_000.0;
        Case { point, forces, centre, sky: Sky { other: other.into(), sun: sun.into() } }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_rates_are_the_gradient_of_the_hamiltonian(case in cases()) {
        let flow = case.flow();
        let rates = flow.rates.to_array();
        let largest = rates[6..12].iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
        for (value, conjugate, sign) in conjugates() {
            let mut values = case.point.to_array().map(D::from);
            values[conjugate].eps = 1.0;
            let h = case.hamiltonian(values);
            prop_assert!((h.re - flow.hamiltonian).abs() < 1e-11);
            let miss = rates[value] - sign * h.eps;
            prop_assert!(miss.abs() < 1e-8 * largest, "rate {value} is {miss} off");
        }
    }

    #[test]
    fn the_primer_form_moves_as_the_elements_do(case in cases()) {
        let Case { point, forces, centre, sky } = case;
        let carried = |step: f64| PrimerForm::from_elements(&point.moved(&case.flow().rates, step), centre.mu).to_array();
        let rates = PrimerForm::rates(&PrimerForm::from_elements(&point, centre.mu), &forces, &centre, &sky, 1.0).to_array();
        let largest = rates.iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
        for (i, (after, before)) in carried(1e-6).into_iter().zip(carried(-1e-6)).enumerate() {
            prop_assert!(((after - before) / 2e-6 - rates[i]).abs() < 1e-7 * largest, "rate {i}");
        }
    }

    #[test]
    fn costates_transform_by_the_transposed_jacobian(case in cases()) {
        let Case { point, centre, .. } = case;
        let place = Place::new(&point.x, centre.mu);
        let theirs = CartesianCostate::from_elements(&point, &place);
        let (by_r, by_v) = (lift(place.inertial(theirs.position)), lift(place.inertial(theirs.velocity)));
        let back: [f64; 6] = theirs.to_elements(&point.x, &place).into();
        for (i, costate) in <[f64; 6]>::from(point.costate).into_iter().enumerate() {
            let mut x = <[f64; 6]>::from(point.x).map(D::from);
            x[i].eps = 1.0;
            let (r, v) = cartesian(x, centre.mu);
            prop_assert!(((by_r.dot(&r) + by_v.dot(&v)).eps - costate).abs() < 1e-11);
            prop_assert!((back[i] - costate).abs() < 1e-11);
        }
    }

    #[test]
    fn the_averaged_rates_are_the_gradient_of_the_averaged_hamiltonian(mut case in cases()) {
        // A primer that never comes near zero is not eased, and suits the quadrature.
        case.point.costate = [1.0, case.point.costate.f, 0.2, 0.1, -0.1, 0.0].into();
        let blurred = case.forces.shadow != Shadow::Ignored;
        if blurred {
            case.forces.shadow = Shadow::Blurred;
            case.point.x = [1.3, 0.05, -0.03, case.point.x.h, case.point.x.k, 0.0].into();
        }
        let rates = case.mean_flow().rates.to_array();
        let largest = rates[6..11].iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
        for (value, conjugate, sign) in conjugates().filter(|(i, _, _)| i % 6 != 5) {
            let nudged = |by: f64| {
                let mut values = case.point.to_array();
                values[conjugate] += by;
                Case { point: PhasePoint::from_array(&values), ..case }.mean_flow().hamiltonian
            };
            let miss = rates[value] - sign * (nudged(1e-6) - nudged(-1e-6)) / 2e-6;
            let allowed = if blurred { 2e-2 } else { 1e-5 };
            prop_assert!(miss.abs() < allowed * largest, "rate {value} is {miss} off, of {largest}");
        }
    }
}
