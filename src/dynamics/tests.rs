//! The closed forms against automatic differentiation of a Hamiltonian written from scratch.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use num_dual::{Dual64, DualNum};
use proptest::prelude::*;

use super::engine::Supply;
use super::perturbation::{
    Acceleration, Perturbations, Properties, Situation, Symmetry, perturbations,
};
use super::*;
use crate::astro::units::{LENGTH_KM, MU_KM3_S2};
use crate::astro::{Body, Equinoctial, Plane, SUN_MU_KM3_S2, SUN_RADIUS_KM};
use crate::testing::{EXTREMALS, seeded};

type D = Dual64;
type V = Vector3<D>;

fn lift(vector: Vec3<f64>) -> V {
    vector.get(0).map(D::from)
}

fn norm(vector: V) -> D {
    vector.dot(&vector).sqrt()
}

fn cartesian([p, f, g, h, k, longitude]: [D; 6], mu: f64) -> (V, V) {
    let (sin, cos, s2) = (longitude.sin(), longitude.cos(), h * h + k * k + 1.0);
    let f_axis = V::new(h * h - k * k + 1.0, h * k * 2.0, k * -2.0) / s2;
    let g_axis = V::new(h * k * 2.0, k * k - h * h + 1.0, h * 2.0) / s2;
    let (radius, speed) = (p / (f * cos + g * sin + 1.0), (p.recip() * mu).sqrt());
    ((f_axis * cos + g_axis * sin) * radius, (g_axis * (cos + f) - f_axis * (sin + g)) * speed)
}

fn visible_share(body: V, radius: f64, sun: V) -> D {
    let b = (norm(body).recip() * radius).asin();
    let a = (norm(sun).recip() * (SUN_RADIUS_KM / LENGTH_KM)).asin();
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

/// A force with every kind of gradient, like drag in air that turns about the pole ẑ:
/// a = −c |u| u/(m r), where u = v − ω ẑ × r.
#[derive(Clone, Copy, Debug)]
struct Friction;

impl Friction {
    const C: f64 = 0.02;
    const OMEGA: f64 = 0.03;
}

impl Perturbation for Friction {
    fn properties(&self) -> Properties {
        Properties { symmetry: Symmetry::AboutThePole, ..Properties::NONE }
    }

    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        let spin = at.site.local(at.centre.pole) * at.mass.splat(Self::OMEGA);
        let (up, over_r) = at.site.up_and_over_radius();
        let u = at.site.velocity() - spin.cross(at.site.position());
        let (speed, scale) = (u.norm(), over_r / at.mass * -Self::C);
        let along_primer = scale * speed * u.dot(at.primer);
        let by_velocity = (at.primer * speed + u * (u.dot(at.primer) / speed)) * scale;
        sum.add(Acceleration {
            value: u * (scale * speed),
            by_position: spin.cross(by_velocity) - up * (along_primer * over_r),
            by_velocity: Some(by_velocity),
            by_mass: Some(-along_primer / at.mass),
        });
    }
}

/// The friction is listed twice, so that its gradients must add up.
type WithFriction = (Perturbations, (Option<Friction>, Option<Friction>));

#[derive(Clone, Copy, Debug)]
struct Case {
    point: PhasePoint,
    model: Model,
    forces: Forces<WithFriction>,
    centre: Centre,
    sky: Sky,
}

impl Case {
    fn acceleration(&self, r: V, v: V, mass: D) -> V {
        let Self { model, forces, centre, sky, .. } = *self;
        let (mut sum, pole, radial) = (V::zeros(), lift(centre.pole), r / norm(r));
        if model.third_bodies {
            for (mu, body) in [(centre.other_mu, sky.other), (SUN_MU_KM3_S2 / MU_KM3_S2, sky.sun)] {
                let body = lift(body);
                sum +=
                    ((body - r) / norm(body - r).powi(3) - body / norm(body).powi(3)) * D::from(mu);
            }
        }
        if model.j2 {
            let (body, u) = (Body::BOTH[centre.is_moon as usize], pole.dot(&radial));
            let mu_r2 = model.mu_km3_s2(body) / MU_KM3_S2 * (body.radius_km() / LENGTH_KM).powi(2);
            sum += (radial * (u * u * 5.0 - 1.0) - pole * (u * 2.0))
                * (norm(r).powi(-4) * (1.5 * body.j2() * mu_r2));
        }
        let (_, (first, second)) = forces.perturbations;
        for Friction in first.into_iter().chain(second) {
            let u = v - pole.cross(&r) * D::from(Friction::OMEGA);
            sum -= u * (norm(u) * Friction::C / (mass * norm(r)));
        }
        sum
    }

    fn hamiltonian(&self, values: [D; DIMENSION]) -> D {
        let Self { forces, centre, sky, .. } = *self;
        let [p, f, g, h, k, longitude, co_p, co_f, co_g, co_h, co_k, co_l, mass, co_mass, _] =
            values;
        let (r, v) = cartesian([p, f, g, h, k, longitude], centre.mu);
        let (radial, normal) = (r / norm(r), r.cross(&v) / norm(r.cross(&v)));
        let sun = lift(sky.sun) - r;
        let light = match forces.shadow {
            Shadow::Conical => {
                visible_share(-r, centre.radius, sun)
                    * visible_share(lift(sky.other) - r, centre.other_radius, sun)
            }
            _ => D::from(1.0),
        };

        let (sin, cos, root) = (longitude.sin(), longitude.cos(), (p / centre.mu).sqrt());
        let w = f * cos + g * sin + 1.0;
        let by_radial = root * (co_f * sin - co_g * cos);
        let by_transverse = root / w
            * (p * co_p * 2.0 + ((w + 1.0) * cos + f) * co_f + ((w + 1.0) * sin + g) * co_g);
        let by_normal = root / w
            * ((h * sin - k * cos) * (co_l + f * co_g - g * co_f)
                + (h * h + k * k + 1.0) * 0.5 * (co_h * cos + co_k * sin));
        let primer =
            radial * by_radial + normal.cross(&radial) * by_transverse + normal * by_normal;
        let inertia = if forces.lightens { mass } else { D::from(1.0) };
        let price = co_mass * -(forces.sign * forces.burn_rate);
        let mut net = norm(primer) * forces.acceleration / inertia - price;
        if let Throttle::Smoothed(width) = forces.throttle {
            let (rating, cos) = (width.max(1.0), width.min(1.0).atan().cos());
            let (value, price) = (net + price, price * rating);
            let root =
                |cos: f64| (value * value + value * price * (2.0 * cos) + price * price).sqrt();
            net = ((root(cos) + root(-cos)) * 0.5 - price) * rating;
        }
        let natural = co_l * w * w / (root * p) + primer.dot(&self.acceleration(r, v, inertia));
        natural * forces.sign - light * net
    }

    fn supply(&self) -> Supply<f64> {
        Availability::new(0.0, self.forces.shadow, 0.0).at(0.0, None)
    }

    fn flow(&self) -> Flow {
        let place = Place::new(&self.point.x, self.centre.mu);
        flow(&self.point, &place, &self.forces, &self.centre, &self.sky, self.supply())
    }

    fn mean_flow(&self) -> Flow {
        averaged_flow(
            &self.point,
            &self.forces,
            &self.centre,
            &self.sky,
            self.supply(),
            Quadrature::Whole,
        )
    }
}

fn model() -> Model {
    static MODEL: std::sync::LazyLock<Model> =
        std::sync::LazyLock::new(|| EXTREMALS[0].problem().model);
    *MODEL
}

/// Each value with its conjugate, and the sign in `rate = sign ∂H/∂conjugate`.
fn conjugates() -> impl Iterator<Item = (usize, usize, f64)> {
    (0..6).map(|i| (i, i + 6)).chain([(12, 13)]).flat_map(|(x, co)| [(x, co, 1.0), (co, x, -1.0)])
}

prop_compose! {
    /// Every force in every mix. The Sun sits near the rim of one of the two bodies.
    fn cases()(
        p in 3.0..12.0, rest in prop::array::uniform11(-1.0..1.0_f64), longitude in 0.0..TAU,
        switches in prop::array::uniform9(any::<bool>()), off_rim in -1.3..1.3_f64,
    ) -> Case {
        let [f, g, h, k, costate @ .., mass_costate]: [f64; 11] = rest;
        let [backward, third_bodies, j2, shadow, behind_other, smoothed, lightens, one, two] = switches;
        let x: Equinoctial = [p, 0.4 * f, 0.4 * g, 2.0 * h, 2.0 * k, longitude].into();
        let point = PhasePoint { x, costate: costate.into(), mass: 0.8, mass_costate, time: 0.0 };
        // A tenth of the Earth's mass makes its J₂ strong beside the centre's gravity, but not absurd.
        let earth_mu_km3_s2 = 0.1 * Body::Earth.mu_km3_s2();
        let model = Model { third_bodies, j2, shadow, earth_mu_km3_s2, ..model() };
        let forces = Forces {
            sign: if backward { -1.0 } else { 1.0 }, acceleration: 3e-3, burn_rate: 2e-3, lightens,
            throttle: if smoothed { Throttle::Smoothed(if backward { 0.3 } else { 2.5 }) } else { Throttle::Full },
            shadow: Shadow::of(&model), restart: 0.0, pointing: None,
            perturbations: (perturbations(&model), (one.then_some(Friction), two.then_some(Friction))),
        };
        let (pole, is_moon) = (Vector3::new(0.3, -0.2, 0.9).normalize().into(), f64::from(u8::from(p > 10.0)));
        let centre = Centre { mu: 1.3, radius: 1.0, pole, other_mu: 81.0, other_radius: 3.67, is_moon };
        let other = Vector3::new(120.0, -150.0, 90.0);
        let here = x.to_state(centre.mu).position_km;
        let (body, radius) = if behind_other { (other - here, 3.67) } else { (-here, 1.0) };
        let rim = (radius / body.norm()).asin();
        let angle = rim + off_rim * 0.004_65;
        let aside = body.cross(&Vector3::new(0.2, 0.5, 0.8)).normalize();
        let sun = here + (body.normalize() * angle.cos() + aside * angle.sin()) * 86_000.0;
        Case { point, model, forces, centre, sky: Sky { other: other.into(), sun: sun.into(), axes: None } }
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
    fn the_cartesian_form_moves_as_the_elements_do(case in cases()) {
        let Case { point, forces, centre, sky, .. } = case;
        let carried = |step: f64| point.moved(&case.flow().rates, step).to_cartesian(centre.mu).to_array();
        let rates = cartesian_rates(&point.to_cartesian(centre.mu), &forces, &centre, &sky, case.supply()).to_array();
        let largest = rates.iter().fold(0.0, |most: f64, rate| most.max(rate.abs()));
        for (i, (after, before)) in carried(1e-6).into_iter().zip(carried(-1e-6)).enumerate() {
            prop_assert!(((after - before) / 2e-6 - rates[i]).abs() < 1e-7 * largest, "rate {i}");
        }
    }

    #[test]
    fn the_cartesian_costates_follow_the_gradient_of_the_acceleration(mut case in cases()) {
        (case.forces.acceleration, case.forces.burn_rate, case.forces.throttle) = (0.0, 0.0, Throttle::Full);
        let Case { forces, centre, sky, .. } = case;
        let point = case.point.to_cartesian(centre.mu);
        let rates = cartesian_rates(&point, &forces, &centre, &sky, case.supply()).to_array();
        for (value, conjugate, sign) in conjugates() {
            let mut values = point.to_array().map(D::from);
            values[conjugate].eps = 1.0;
            let [r, v, by_r, by_v] = [0, 3, 6, 9].map(|at| V::from_column_slice(&values[at..at + 3]));
            let mass = if forces.lightens { values[12] } else { D::from(1.0) };
            let acceleration = case.acceleration(r, v, mass) - r * (norm(r).powi(-3) * centre.mu);
            let h = (by_r.dot(&v) + by_v.dot(&acceleration)) * forces.sign;
            prop_assert!((rates[value] - sign * h.eps).abs() < 1e-11, "rate {value}");
        }
    }

    #[test]
    fn costates_transform_by_the_transposed_jacobian(case in cases()) {
        let Case { point, centre, .. } = case;
        let place = Place::new(&point.x, centre.mu);
        let theirs = point.local_costates(&place);
        let (by_r, by_v) = (lift(place.inertial(theirs.position)), lift(place.inertial(theirs.velocity)));
        let back: [f64; 6] = place.gradient_in_elements(&point.x, theirs).into();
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
        // A primer that never comes near zero is not rounded off, and suits the quadrature.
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

prop_compose! {
    /// Either cone or both, and often so wide a cone about the Sun that it covers the other.
    fn steerings()(track in 0.0..85.0, sun in 1.0..120.0, which in 0..4) -> Steering {
        let (max_off_track_deg, sun_keep_out_deg) = ((which != 0).then_some(track), (which != 1).then_some(sun));
        Steering { max_off_track_deg, sun_keep_out_deg, max_rate_deg_min: None }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_direction_within_the_cones_is_better_than_the_thrusts(mut case in cases(), steering in steerings()) {
        (case.forces.pointing, case.point.mass_costate) = (Cones::new(steering), 0.0);
        let point = case.point.to_cartesian(case.centre.mu);
        let bearings = Bearings::new(&point.x, point.costate.velocity, &case.sky, case.forces.sign);
        let [wanted, velocity, sun] = [bearings.wanted, bearings.velocity, bearings.to_sun].map(|it| it.get(0).normalize());
        let excess_deg = |d: &Vector3<f64>| {
            let off_deg = d.angle(&velocity).min(d.angle(&-velocity)).to_degrees();
            (off_deg - steering.max_off_track_deg.unwrap_or(90.0))
                .max(steering.sun_keep_out_deg.unwrap_or(0.0) - d.angle(&sun).to_degrees())
        };
        // A Fibonacci lattice on the sphere.
        let lattice = (0..4_000).map(|k| {
            let (z, (sin, cos)) = (f64::from(k) / 2_000.0 - 1.0, (2.399_963 * f64::from(k)).sin_cos());
            Vector3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + Vector3::z() * z
        });
        let best = lattice.filter(|d| excess_deg(d) <= 0.0).map(|d| d.dot(&wanted)).fold(0.0, f64::max);
        let Aim { direction, share } = case.forces.aim(&point.to_vector(), &bearings);
        prop_assert!(share == 0.0 || excess_deg(&direction.get(0)) < 1e-5);
        // Only a thrust that is fading may be worth less.
        let own = if share == 0.0 { 0.0 } else { direction.get(0).dot(&wanted) };
        prop_assert!(own >= best - 1e-9 || share > 0.0 && share < 1.0, "{own} is under {best}");
    }

    #[test]
    fn within_cones_the_rates_are_still_the_gradient_of_the_hamiltonian(
        mut case in cases(), steering in steerings(), is_averaged: bool,
    ) {
        case.forces.pointing = Cones::new(steering).map(|cones| cones.rounded(0.2));
        (case.forces.shadow, case.forces.perturbations) = (Shadow::Ignored, Default::default());
        // The average has its nodes where the eccentricity puts them, and is true only to its quadrature.
        let is_kept = |&(value, conjugate, _): &(usize, usize, f64)| {
            !is_averaged || value % 6 != 5 && !matches!(conjugate, 1 | 2)
        };
        let flow = |case: Case| if is_averaged { case.mean_flow() } else { case.flow() };
        case.point.costate.L = 0.0;
        let rates = flow(case).rates.to_array();
        for (value, conjugate, sign) in conjugates().filter(is_kept) {
            let nudged = |by: f64| {
                let mut values = case.point.to_array();
                values[conjugate] += by;
                flow(Case { point: PhasePoint::from_array(&values), ..case }).hamiltonian
            };
            let miss = rates[value] - sign * (nudged(1e-7) - nudged(-1e-7)) / 2e-7;
            prop_assert!(miss.abs() < 1e-6, "rate {value} is {miss} off {}", rates[value]);
        }
    }
}

#[test]
fn a_model_has_the_least_symmetry_and_the_most_needs_of_its_forces() {
    let bare = Model { third_bodies: false, earth_equator: Plane::J2000, ..model() };
    let bare = Model { earth_plane: Plane::J2000, lunar_plane: Plane::J2000, ..bare };
    let answers = |model: Model| {
        let [earth, moon] = Body::BOTH.map(|body| model.is_axisymmetric(body));
        [
            earth,
            moon,
            model.needs_the_sky(),
            model.has_both_bodies(),
            model.has_short_period_terms(),
        ]
    };
    assert_eq!(answers(bare), [true, true, false, false, false]);
    // The Moon's pole leans from the z axis of J2000.
    assert_eq!(answers(Model { j2: true, ..bare }), [true, false, false, false, true]);
    assert_eq!(answers(Model { shadow: true, ..bare }), [false, false, true, false, false]);
    let all = Model { third_bodies: true, j2: true, shadow: true, ..bare };
    assert_eq!(answers(all), [false, false, true, true, true]);
}
