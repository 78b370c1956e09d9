//! Each force against automatic differentiation of itself, and against its twin.

use std::ops::{Add, Div, Mul, Neg, Sub};

use nalgebra::Vector3;
use num_dual::{Dual64, DualNum};
use proptest::prelude::*;

use super::*;
use crate::astro::units::{ACCELERATION_KM_S2, LENGTH_KM, SPEED_KM_S};
use crate::astro::{AU_KM, Body};
use crate::cartesian;
use crate::dynamics::{Areas, Axes, Cartesian, Centre, Lanes, Sky, Vec3};
use crate::geophysics::{Activity, Atmosphere, GravityField};
use crate::testing::{EXTREMALS, seeded};

/// One lane that carries a derivative.
#[derive(Clone, Copy)]
struct Dual(Dual64);

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Dual {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl $trait<f64> for Dual {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Dual {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Lanes for Dual {
    type Quartet = [Self; 4];
    const WIDTH: usize = 1;
    const SINGLE: bool = false;

    fn splat(self, value: f64) -> Self {
        Self(value.into())
    }
    fn get(&self, _: usize) -> f64 {
        self.0.re
    }
    fn set(&mut self, _: usize, value: f64) {
        self.0 = value.into();
    }
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn sqrt(self) -> Self {
        // An overlap that is clamped to nothing has no slope.
        if self.0.re == 0.0 { self.splat(0.0) } else { Self(self.0.sqrt()) }
    }
    fn abs(self) -> Self {
        self.max(-self)
    }
    fn max(self, other: Self) -> Self {
        other.if_below(self, self, other)
    }
    fn round(self) -> Self {
        self.splat(self.0.re.round_ties_even())
    }
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self.0.re < bound.0.re { then } else { otherwise }
    }
    fn lanes_below(self, bound: Self) -> u32 {
        (self.0.re < bound.0.re).into()
    }
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// A spacecraft in J2000 axes, with one force on.
#[derive(Debug)]
struct Case {
    model: Model,
    body: Body,
    position_km: Vector3<f64>,
    velocity_km_s: Vector3<f64>,
    primer: Vector3<f64>,
    sky: cartesian::Sky,
}

const MASS_RATIO: f64 = 0.8;

impl Case {
    /// The sum in the element axes, with derivatives along one of r, v and m.
    fn ours(&self, along: usize) -> Acceleration<Dual> {
        let (like, axes) = (Dual(0.0.into()), self.model.element_axes(self.body));
        let lift = |vector: Vector3<f64>| Vec3::from(axes * vector).splat(like);
        let state = Cartesian {
            position: lift(self.position_km / LENGTH_KM),
            velocity: lift(self.velocity_km_s / SPEED_KM_S),
        };
        let (mut values, mut mass) = (<[Dual; 6]>::from(state), like.splat(MASS_RATIO));
        values.get_mut(along).unwrap_or(&mut mass).0.eps = 1.0;
        let fixed = self.model.gravity_axes(self.body, self.sky.epoch()).inverse();
        let sky = &Sky {
            other: lift(self.sky.other_km / LENGTH_KM),
            sun: lift(self.sky.sun_km / LENGTH_KM),
            axes: Some(Axes {
                meridian: lift(fixed * Vector3::x()),
                pole: lift(fixed * Vector3::z()),
            }),
        };
        let (site, centre) =
            (&Cartesian::from(values), &Centre::new(&self.model, self.body).splat(like));
        let mut sum = Acceleration::zero(like);
        let at = Situation { site, mass, primer: lift(self.primer), centre, sky };
        perturbations(&self.model).add_to(&mut sum, &at);
        sum
    }

    /// The twin's acceleration, and its gradients along the primer over r, v and m, as [`Self::ours`] has them.
    fn twins(&self) -> (Vector3<f64>, [f64; 7]) {
        let Self { position_km, velocity_km_s, primer, ref sky, .. } = *self;
        let at = cartesian::Situation { position_km, velocity_km_s, mass_ratio: MASS_RATIO, sky };
        let bare = Model { fields: [None; 2], air: None, solar_pressure: false, ..self.model };
        let [all, bare] = [self.model, bare]
            .map(|it| cartesian::Environment::new(&it, self.body).acceleration(&at));
        let axes = self.model.element_axes(self.body);
        let r = axes * (all.by_position - bare.by_position).tr_mul(&primer) * LENGTH_KM;
        let v = axes * all.by_velocity.tr_mul(&primer) * SPEED_KM_S;
        let gradient = [r.x, r.y, r.z, v.x, v.y, v.z, all.by_mass.dot(&primer)];
        (
            axes * (all.km_s2 - bare.km_s2) / ACCELERATION_KM_S2,
            gradient.map(|it| it / ACCELERATION_KM_S2),
        )
    }
}

fn gradient(sum: &Acceleration<Dual>) -> [f64; 7] {
    let (r, v) = (sum.by_position.get(0), sum.by_velocity.map_or(Vector3::zeros(), |it| it.get(0)));
    [r.x, r.y, r.z, v.x, v.y, v.z, sum.by_mass.map_or(0.0, |it| it.get(0))]
}

prop_compose! {
    /// The Sun is within a penumbra's width of the centre's rim, and one case in eight is over a pole.
    fn cases()(
        force in 0..4, altitude_km in 110.0..900.0_f64, off_rim in -1.3..1.3_f64, over_a_pole in 0..8,
        [up, way, primer] in prop::array::uniform3(prop::array::uniform3(-1.0..1.0_f64)),
        f107 in Activity::F107, ap in Activity::AP,
    ) -> Case {
        let areas = Areas { drag_m2_kg: Some(1.0), sunlit_m2_kg: Some(50.0) };
        let mut model = Model { third_bodies: false, areas, ..EXTREMALS[0].problem().model };
        let body = if force % 2 == 0 { Body::Earth } else { Body::Moon };
        match force {
            0 | 1 => model.fields = Body::BOTH.map(|it| GravityField::bundled(it, GravityField::highest_degree(it)).ok()),
            2 => model.air = Some(Atmosphere::at(Activity { f107, ap })),
            _ => model.solar_pressure = true,
        }
        let [up, way, primer] = [up, way, primer].map(|it: [f64; 3]| Vector3::from(it).normalize());
        let up = if over_a_pole == 0 { body.fixed_axes(model.pole_epoch).inverse() * Vector3::z() } else { up };
        let position_km: Vector3<f64> = up * (body.radius_km() + altitude_km);
        let angle = (body.radius_km() / position_km.norm()).asin() + off_rim * 0.004_65;
        let towards_sun = up.cross(&way).normalize() * angle.sin() - up * angle.cos();
        let (other_km, sun_km) = (up * 4e5, position_km + towards_sun * AU_KM);
        let sky = cartesian::Sky { other_km, sun_km, et_s: model.pole_epoch.et_s() };
        Case { model, body, position_km, velocity_km_s: way * 7.5, primer, sky }
    }
}

fn largest(values: [f64; 7]) -> f64 {
    values.into_iter().fold(0.0, |most, value| f64::max(most, value.abs()))
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn the_gradients_are_those_of_the_acceleration(case in cases()) {
        let given = gradient(&case.ours(0));
        let primer = Vec3::from(case.model.element_axes(case.body) * case.primer).splat(Dual(0.0.into()));
        for (along, slope) in given.into_iter().enumerate() {
            let miss = slope - case.ours(along).value.dot(primer).0.eps;
            // The degrees that a field drops as negligible leave its gradient two later than its value.
            prop_assert!(miss.abs() < 1e-7 * largest(given) + 1e-9, "gradient {along} is {miss} off");
        }
    }

    #[test]
    fn the_twins_agree(case in cases()) {
        let (ours, (value, twins)) = (case.ours(0), case.twins());
        prop_assert!((ours.value.get(0) - value).norm() < 1e-8 * value.norm() + 5e-11, "{value}");
        for (own, twin) in gradient(&ours).into_iter().zip(twins) {
            prop_assert!((own - twin).abs() < 1e-7 * largest(twins) + 1e-9, "{own} for {twin}");
        }
    }
}
