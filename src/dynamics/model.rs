//! What is flown, and through which forces.

use nalgebra::{Matrix3, Rotation3, Vector3};
use serde::{Deserialize, Serialize};

use super::Steering;
use crate::astro::{Body, Classical, Epoch, Plane, State};
use crate::geophysics::{Atmosphere, GravityField};

/// Which way time runs as the spacecraft is propagated away from its anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// σ in t = t_anchor + στ.
    pub const fn sign(self) -> f64 {
        match self {
            Self::Forward => 1.0,
            Self::Backward => -1.0,
        }
    }
}

/// A spacecraft with one engine that runs at full power.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spacecraft {
    /// The mass at departure.
    pub mass_kg: f64,
    pub thrust_n: f64,
    /// `None` burns no mass, so the acceleration is constant.
    pub exhaust_velocity_km_s: Option<f64>,
    /// The mass left when the tanks are empty; zero if the mission sets none.
    pub dry_mass_kg: f64,
}

impl Spacecraft {
    /// To minimise the Δv at constant acceleration, the mass ratio counts it down in units of this.
    pub const TALLY_KM_S: f64 = 100.0;

    /// The acceleration of full thrust at departure.
    pub fn acceleration_km_s2(&self) -> f64 {
        self.thrust_n / self.mass_kg / 1e3
    }

    /// The share of the departure mass that a second of thrust burns.
    pub fn burn_rate_per_s(&self) -> f64 {
        self.exhaust_velocity_km_s.map_or(0.0, |c| self.acceleration_km_s2() / c)
    }

    /// How long the engine runs to give this Δv, starting from the departure mass.
    pub fn burn_time_s(&self, delta_v_km_s: f64) -> f64 {
        let at_constant_mass =
            self.exhaust_velocity_km_s.map_or(delta_v_km_s, |c| -c * (-delta_v_km_s / c).exp_m1());
        at_constant_mass / self.acceleration_km_s2()
    }
}

/// A turn of some axes about their x axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Turn {
    #[default]
    None,
    /// The old equator then has an inclination of 90°, and its node on the x axis.
    Quarter,
    Half,
}

impl Turn {
    pub fn of(self, axes: Rotation3<f64>) -> Rotation3<f64> {
        let (cos, sin) = match self {
            Self::None => return axes,
            Self::Quarter => (0.0, 1.0),
            Self::Half => (-1.0, 0.0),
        };
        Rotation3::from_matrix_unchecked(Matrix3::new(1.0, 0.0, 0.0, 0.0, cos, -sin, 0.0, sin, cos))
            * axes
    }
}

/// What the air and the sunlight act on, over the mass at departure. `None` where it is not known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Areas {
    /// C_D A/m
    pub drag_m2_kg: Option<f64>,
    /// C_R A/m
    pub sunlit_m2_kg: Option<f64>,
}

impl Areas {
    /// The usual C_D and C_R.
    pub const DRAG_COEFFICIENT: f64 = 2.2;
    pub const REFLECTIVITY: f64 = 1.3;
}

/// The forces and limits of a flight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Model {
    /// The Sun, and whichever of the Earth and the Moon is not the centre, as point masses.
    pub third_bodies: bool,
    /// The oblateness of the centre, about [`Self::pole`].
    pub j2: bool,
    /// Each body's gravity field, which takes the place of `j2` while that body is the centre.
    pub fields: [Option<&'static GravityField>; 2],
    /// The Earth's air, if there is drag.
    pub air: Option<&'static Atmosphere>,
    pub solar_pressure: bool,
    pub areas: Areas,
    /// Thrust scales with the share of the Sun's disc that neither the Earth nor the Moon hides.
    pub shadow: bool,
    /// With `shadow`, thrust scales with the least such share over this much of the recent past.
    pub restart_s: f64,
    pub steering: Steering,
    pub earth_mu_km3_s2: f64,
    pub moon_mu_km3_s2: f64,
    /// Zero in the circular model.
    pub sun_mu_km3_s2: f64,
    pub earth_plane: Plane,
    pub lunar_plane: Plane,
    /// The plane of the Earth's bulge: as a rule, its equator at `pole_epoch`.
    pub earth_equator: Plane,
    /// When the bodies' poles are frozen: the start of the window.
    pub pole_epoch: Epoch,
    /// No path may pass lower than this over either body.
    pub min_altitude_km: f64,
    /// How each body's element axes are turned. The solver does that to keep a path away from the
    /// elements' singularity.
    pub turns: [Turn; 2],
    /// A further turn of the Moon's, for which the orbits in them have not been changed.
    pub lunar_lean_rad: f64,
}

impl Model {
    pub const fn mu_km3_s2(&self, body: Body) -> f64 {
        match body {
            Body::Earth => self.earth_mu_km3_s2,
            Body::Moon => self.moon_mu_km3_s2,
        }
    }

    /// The J₂ that a body has in this model, referred to [`Body::radius_km`].
    pub fn j2_of(&self, body: Body) -> f64 {
        match self.fields[body as usize] {
            Some(field) => field.j2(body),
            None if self.j2 => body.j2(),
            None => 0.0,
        }
    }

    /// Takes J2000 components to the axes that elements about `body` refer to.
    pub fn element_axes(&self, body: Body) -> Rotation3<f64> {
        let axes = self.turns[body as usize].of(self.plane(body).rotation(body));
        self.lean(body).map_or(axes, |lean| lean * axes)
    }

    /// The J2000 state that has these osculating elements about `body`.
    pub fn state(&self, body: Body, elements: Classical) -> State {
        let own = elements.to_equinoctial().to_state(self.mu_km3_s2(body));
        own.rotated(&self.element_axes(body).inverse())
    }

    pub fn lean(&self, body: Body) -> Option<Rotation3<f64>> {
        (body == Body::Moon && self.lunar_lean_rad != 0.0)
            .then(|| Rotation3::new(Vector3::x() * self.lunar_lean_rad))
    }

    pub const fn plane(&self, body: Body) -> Plane {
        match body {
            Body::Earth => self.earth_plane,
            Body::Moon => self.lunar_plane,
        }
    }

    fn equator(&self, body: Body) -> Plane {
        match body {
            Body::Earth => self.earth_equator,
            Body::Moon => Plane::EquatorAt(self.pole_epoch),
        }
    }

    /// A body's frozen pole, in J2000 axes.
    pub fn pole(&self, body: Body) -> Vector3<f64> {
        self.equator(body).rotation(body).inverse() * Vector3::z()
    }

    /// Takes J2000 components to the axes of a body's gravity. Those of J₂ alone turn evenly about
    /// the frozen pole, from no meridian in particular.
    pub fn gravity_axes(&self, body: Body, epoch: Epoch) -> Rotation3<f64> {
        if self.fields[body as usize].is_some() {
            return body.fixed_axes(epoch);
        }
        let angle_rad = body.spin_rad_s() * (epoch - self.pole_epoch);
        Rotation3::new(Vector3::z() * -angle_rad) * self.equator(body).rotation(body)
    }

    /// [`Self::pole`] in the axes of [`Self::element_axes`].
    pub fn pole_in_element_axes(&self, body: Body) -> Vector3<f64> {
        self.element_axes(body) * self.pole(body)
    }

    /// The semi-major axis within which the other body only perturbs an orbit about `body`.
    pub const fn safely_bound_km(body: Body) -> f64 {
        match body {
            Body::Earth => 100_000.0,
            Body::Moon => 13_000.0,
        }
    }

    /// A flight bound for `body` takes it as centre on first coming this close to it.
    pub const fn centre_change_km(body: Body) -> f64 {
        match body {
            Body::Earth => 320_000.0,
            Body::Moon => 60_000.0,
        }
    }
}
