//! What a force must give, and what it is told.

use serde::{Deserialize, Serialize};

use crate::astro::{Body, Equinoctial};
use crate::dynamics::engine::Light;
use crate::dynamics::{Centre, Lanes, Model, Shadow, Site, Sky, Vec3};

/// A force on the spacecraft, in canonical units.
pub(crate) trait Perturbation: Copy {
    fn properties(&self) -> Properties;

    /// Adds the acceleration and its gradients. This is the inner loop: mark it `#[inline(always)]`,
    /// and keep any long sum out of line, where it costs nothing while the force is off.
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>);

    /// What is left of the force in a flight that needs less than all of it.
    fn simplified(self, _detail: Detail) -> Option<Self> {
        Some(self)
    }

    /// The secular rate at which the force turns a circular orbit's node, for rough estimates.
    fn node_rate(&self, _centre: &Centre, _orbit: CircularOrbit) -> f64 {
        0.0
    }

    /// Adds the force's short-period terms to mean elements, as in [`Model::osculating`].
    fn osculating(&self, _model: &Model, _body: Body, mean: Equinoctial) -> Equinoctial {
        mean
    }

    /// The inverse of [`Self::osculating`].
    fn mean(&self, _model: &Model, _body: Body, osculating: Equinoctial) -> Equinoctial {
        osculating
    }
}

/// How much of the forces a flight feels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Detail {
    /// All of them, as an answer must.
    Full,
    /// What builds up over revolutions. That is all a mean orbit can feel, and enough to find a
    /// minimum that the rest moves only a little.
    #[default]
    Secular,
    /// Only what is large, for the search.
    Coarse,
}

/// What the rest of the solver must know of a force without naming it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Properties {
    pub sky: SkyUse,
    pub symmetry: Symmetry,
    /// Whether it implements [`Perturbation::osculating`] and [`Perturbation::mean`].
    pub has_short_period_terms: bool,
    /// Whether it can be many times the thrust all along a spiral. Its integration error would
    /// then pass for the effect of steering, so tolerances are tightened.
    pub dwarfs_thrust: bool,
    /// Whether it reads [`Sky::axes`].
    pub reads_axes: bool,
    pub depends_on_mass: bool,
    /// Whether it swings many times in a revolution, and so sets both the steps and their cost.
    pub ripples: bool,
    /// Whether it implements [`Perturbation::simplified`].
    pub has_fine_detail: bool,
    /// Whether it changes sharply at the edges of shadows, so that steps must end on them.
    pub has_eclipses: bool,
}

impl Properties {
    /// The properties of no force at all.
    pub const NONE: Self = Self {
        sky: SkyUse::Nothing,
        symmetry: Symmetry::Spherical,
        has_short_period_terms: false,
        dwarfs_thrust: false,
        reads_axes: false,
        depends_on_mass: false,
        ripples: false,
        has_fine_detail: false,
        has_eclipses: false,
    };

    /// The properties of two forces together.
    pub fn and(self, other: Self) -> Self {
        Self {
            sky: self.sky.max(other.sky),
            symmetry: self.symmetry.min(other.symmetry),
            has_short_period_terms: self.has_short_period_terms || other.has_short_period_terms,
            dwarfs_thrust: self.dwarfs_thrust || other.dwarfs_thrust,
            reads_axes: self.reads_axes || other.reads_axes,
            depends_on_mass: self.depends_on_mass || other.depends_on_mass,
            ripples: self.ripples || other.ripples,
            has_fine_detail: self.has_fine_detail || other.has_fine_detail,
            has_eclipses: self.has_eclipses || other.has_eclipses,
        }
    }

    /// Whether the force depends on the date at all.
    pub fn needs_the_sky(self) -> bool {
        self.sky != SkyUse::Nothing || self.reads_axes
    }
}

/// How much of the [`Sky`] a force reads, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SkyUse {
    Nothing,
    /// The Sun, as a source of light.
    Sun,
    /// The Sun and whichever of the Earth and the Moon is not the centre, as masses.
    SunAndOtherBody,
}

/// The rotations about the centre that leave a force as it is, from fewest to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symmetry {
    None,
    AboutThePole,
    Spherical,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CircularOrbit {
    pub radius: f64,
    pub speed: f64,
    pub cos_inclination: f64,
}

/// The spacecraft and its surroundings at one instant.
///
/// `sky` and `primer` are in the site's axes, and so must the force's answer be. Other vectors,
/// such as the centre's pole, get there by [`Site::local`].
pub(crate) struct Situation<'a, L, S> {
    pub site: &'a S,
    /// The mass over the mass at departure.
    pub mass: L,
    /// λ_v, the costate of the velocity.
    pub primer: Vec3<L>,
    pub centre: &'a Centre<L>,
    pub sky: &'a Sky<L>,
}

impl<L: Lanes, S: Site<L>> Situation<'_, L, S> {
    /// The share of the Sun's disc in view, and its gradient.
    #[inline(always)]
    pub fn sunlight(&self, shadow: Shadow) -> Light<L> {
        match shadow {
            Shadow::Ignored => Light::full(self.mass),
            Shadow::Blurred => self.site.blurred_light(self.centre, self.sky.sun),
            Shadow::Conical => {
                conical(self.site.position(), self.centre, [self.sky.other, self.sky.sun])
            }
        }
    }
}

#[inline(never)]
fn conical<L: Lanes>(
    position: Vec3<L>,
    centre: &Centre<L>,
    [other, sun]: [Vec3<L>; 2],
) -> Light<L> {
    position.x.vectorize(
        #[inline(always)]
        || Light::conical(position, centre, &Sky { other, sun, axes: None }),
    )
}

/// An acceleration a, and the gradients of λ_v · a with the primer vector λ_v held fixed.
///
/// The costate equations need no more of a's Jacobian than these.
#[derive(Clone, Copy)]
pub(crate) struct Acceleration<L> {
    pub value: Vec3<L>,
    pub by_position: Vec3<L>,
    /// `None` until a force depends on the velocity, so that the equations skip its terms.
    pub by_velocity: Option<Vec3<L>>,
    /// Over the mass ratio, and `None` until a force depends on that.
    pub by_mass: Option<L>,
}

impl<L: Lanes> Acceleration<L> {
    #[inline(always)]
    pub fn zero(like: L) -> Self {
        let zero = Vec3::zero(like);
        Self { value: zero, by_position: zero, by_velocity: None, by_mass: None }
    }

    /// Adds the attraction of a point mass, where ρ leads from the spacecraft to it:
    ///
    /// ```text
    /// a = μ ρ/ρ³        ∇(λ_v · a) = (μ/ρ³) [3 (ρ · λ_v) ρ/ρ² − λ_v]
    /// ```
    #[inline(always)]
    pub fn add_point_mass(&mut self, primer: Vec3<L>, mu: L, rho: Vec3<L>) {
        let over_rho_squared = rho.dot(rho).recip();
        // μ/ρ³
        let strength = mu * over_rho_squared * over_rho_squared.sqrt();
        self.value = rho.mul_add(strength, self.value);
        let along = rho.dot(primer) * over_rho_squared * 3.0;
        self.by_position = rho.mul_add(along, -primer).mul_add(strength, self.by_position);
    }

    #[inline(always)]
    pub fn add(&mut self, other: Self) {
        self.value = self.value + other.value;
        self.by_position = self.by_position + other.by_position;
        self.by_velocity = match (self.by_velocity, other.by_velocity) {
            (Some(sum), Some(gradient)) => Some(sum + gradient),
            (sum, None) | (None, sum) => sum,
        };
        self.by_mass = match (self.by_mass, other.by_mass) {
            (Some(sum), Some(gradient)) => Some(sum + gradient),
            (sum, None) | (None, sum) => sum,
        };
    }
}
