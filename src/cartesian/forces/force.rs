//! What a force must give, and what it is told.

use std::fmt::Debug;

use nalgebra::{Matrix3, Vector3};

use crate::astro::State;
use crate::cartesian::Sky;

/// A force beside the centre's point mass.
pub(super) trait Force: Debug + Send + Sync {
    /// Whether it reads [`Situation::sky`].
    fn needs_the_sky(&self) -> bool;
    /// Whether it changes sharply at the edges of shadows, so that steps must end on them.
    fn has_eclipses(&self) -> bool {
        false
    }
    fn add_to(&self, sum: &mut Acceleration, at: &Situation);
}

/// The spacecraft and its surroundings at one instant, from the centre.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation<'a> {
    pub position_km: Vector3<f64>,
    pub velocity_km_s: Vector3<f64>,
    /// The mass over the mass at departure.
    pub mass_ratio: f64,
    pub sky: &'a Sky,
}

impl<'a> Situation<'a> {
    /// A spacecraft in this state that has all its mass.
    pub fn coasting(State { position_km, velocity_km_s }: State, sky: &'a Sky) -> Self {
        Self { position_km, velocity_km_s, mass_ratio: 1.0, sky }
    }
}

/// An acceleration, and its Jacobians over position, velocity and mass ratio.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Acceleration {
    pub km_s2: Vector3<f64>,
    pub by_position: Matrix3<f64>,
    pub by_velocity: Matrix3<f64>,
    pub by_mass: Vector3<f64>,
}

impl Acceleration {
    /// a = −μ r/r³, at r from the mass, and ∂a/∂r = (μ/r³) (3 r rᵀ/r² − I).
    #[inline(always)]
    pub(super) fn of_point_mass(mu: f64, r: &Vector3<f64>) -> Self {
        let squared = r.norm_squared();
        let strength = mu / (squared * squared.sqrt());
        let by_position = r * (r * (3.0 * strength / squared)).transpose()
            - Matrix3::from_diagonal_element(strength);
        Self { km_s2: r * -strength, by_position, ..Self::default() }
    }
}
