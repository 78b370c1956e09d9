//! The model in the form that the Hamiltonian reads, in canonical units.

use super::{Direction, Lanes, Model, Spacecraft, Throttle, Vec3};
use crate::astro::Body;
use crate::astro::units::{ACCELERATION_KM_S2, LENGTH_KM, MU_KM3_S2, SPEED_KM_S, TIME_S};

/// What all the trajectories of a batch share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forces {
    /// σ
    pub sign: f64,
    /// Full thrust over the mass at departure.
    pub acceleration: f64,
    /// The share of the departure mass that full thrust burns in unit time.
    pub burn_rate: f64,
    pub throttle: Throttle,
    /// Whether burning lightens the spacecraft. If not, the mass ratio only tallies the Δv.
    pub lightens: bool,
    pub third_bodies: bool,
    pub sun_mu: f64,
    pub j2: bool,
    pub shadow: Shadow,
    /// The wait after an eclipse.
    pub restart: f64,
}

/// How thrust fades behind a body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shadow {
    Ignored,
    /// With the share of the Sun's disc in view. `softness` swells that disc by a share of the
    /// body's own; at zero the geometry is the true one.
    Conical {
        softness: f64,
    },
    /// Across a band wide and smooth enough to average over, behind the centre alone.
    Blurred,
}

impl Forces {
    pub fn new(model: &Model, spacecraft: &Spacecraft, direction: Direction) -> Self {
        Self {
            sign: direction.sign(),
            acceleration: spacecraft.acceleration_km_s2() / ACCELERATION_KM_S2,
            burn_rate: spacecraft.burn_rate_per_s() * TIME_S,
            throttle: Throttle::Full,
            lightens: true,
            third_bodies: model.third_bodies,
            sun_mu: model.sun_mu_km3_s2 / MU_KM3_S2,
            j2: model.j2,
            shadow: if model.shadow { Shadow::Conical { softness: 0.0 } } else { Shadow::Ignored },
            restart: model.restart_s / TIME_S,
        }
    }

    /// Under this law. One that saves propellant needs a tally of it.
    pub fn throttled(self, throttle: Throttle) -> Self {
        let tallies = self.burn_rate == 0.0 && throttle != Throttle::Full;
        let tally_rate = self.acceleration * SPEED_KM_S / Spacecraft::TALLY_KM_S;
        let burn_rate = if tallies { tally_rate } else { self.burn_rate };
        Self { throttle, burn_rate, lightens: self.lightens && !tallies, ..self }
    }

    pub fn need_the_sky(&self) -> bool {
        self.third_bodies || self.shadow != Shadow::Ignored
    }
}

/// The constants of the body that a trajectory is centred on, and of the other one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Centre<L = f64> {
    pub mu: L,
    pub radius: L,
    /// 3/2 J₂ μ R²
    pub oblateness: L,
    pub pole: Vec3<L>,
    pub other_mu: L,
    pub other_radius: L,
}

impl Centre {
    pub fn mu_of(model: &Model, body: Body) -> f64 {
        model.mu_km3_s2(body) / MU_KM3_S2
    }

    pub fn new(model: &Model, body: Body) -> Self {
        let (mu, radius) = (Self::mu_of(model, body), body.radius_km() / LENGTH_KM);
        Self {
            mu,
            radius,
            oblateness: 1.5 * body.j2() * mu * radius * radius,
            pole: (model.element_axes(body) * model.pole(body)).into(),
            other_mu: Self::mu_of(model, body.other()),
            other_radius: body.other().radius_km() / LENGTH_KM,
        }
    }
}

impl<L: Lanes> Centre<L> {
    #[inline(always)]
    pub fn zero(zero: L) -> Self {
        let pole = Vec3::zero(zero);
        Self { mu: zero, radius: zero, oblateness: zero, pole, other_mu: zero, other_radius: zero }
    }

    pub fn set(&mut self, lane: usize, centre: &Centre) {
        self.mu.set(lane, centre.mu);
        self.radius.set(lane, centre.radius);
        self.oblateness.set(lane, centre.oblateness);
        self.pole.set(lane, &centre.pole.get(0));
        self.other_mu.set(lane, centre.other_mu);
        self.other_radius.set(lane, centre.other_radius);
    }
}

/// The other body and the Sun from the centre: their positions, or their velocities.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sky<L = f64> {
    pub other: Vec3<L>,
    pub sun: Vec3<L>,
}
