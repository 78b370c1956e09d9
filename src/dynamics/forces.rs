//! The model in the form that the Hamiltonian reads, and what the solver may ask about it.

use super::engine::{Burn, Deflection, Thruster};
use super::perturbation::{
    CircularOrbit, Detail, Perturbation, Perturbations, Plain, Properties, SkyUse, Symmetry,
    only_plain, perturbations,
};
use super::{
    Aim, Anywhere, Bearings, Centre, Cones, Direction, Lanes, Model, PhasePoint, PhaseVector,
    Pointing, Shadow, Spacecraft, Throttle,
};
use crate::astro::units::{ACCELERATION_KM_S2, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Equinoctial};

/// What all the trajectories of a batch share, in canonical units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forces<P = Perturbations, D = Option<Cones>> {
    /// σ: +1 if time runs forward from the anchor, and −1 if backward.
    pub sign: f64,
    /// u: full thrust over the mass at departure.
    pub acceleration: f64,
    /// b: the share of the departure mass that full thrust burns in unit time.
    pub burn_rate: f64,
    pub throttle: Throttle,
    /// Whether burning lightens the spacecraft. If not, the mass ratio only tallies the Δv.
    pub lightens: bool,
    pub shadow: Shadow,
    /// The engine's wait after an eclipse.
    pub restart: f64,
    pub perturbations: P,
    /// What limits the direction of thrust.
    pub pointing: D,
}

impl Forces {
    pub fn new(model: &Model, spacecraft: &Spacecraft, direction: Direction) -> Self {
        Self {
            sign: direction.sign(),
            acceleration: spacecraft.acceleration_km_s2() / ACCELERATION_KM_S2,
            burn_rate: spacecraft.burn_rate_per_s() * TIME_S,
            throttle: Throttle::Full,
            lightens: true,
            shadow: Shadow::of(model),
            restart: model.restart_s / TIME_S,
            perturbations: perturbations(model),
            pointing: Cones::new(model.steering),
        }
    }

    /// These forces under another law of the throttle. A law that saves propellant needs a tally
    /// of it, even where the spacecraft burns no mass.
    pub fn throttled(self, throttle: Throttle) -> Self {
        let tallies = self.burn_rate == 0.0 && throttle != Throttle::Full;
        let tally_rate = self.acceleration * SPEED_KM_S / Spacecraft::TALLY_KM_S;
        let burn_rate = if tallies { tally_rate } else { self.burn_rate };
        Self { throttle, burn_rate, lightens: self.lightens && !tallies, ..self }
    }

    /// These forces in a type that has no place for the others or for cones, if those are all off.
    pub fn only_plain(self) -> Option<Forces<Plain, Anywhere>> {
        let Self { sign, acceleration, burn_rate, throttle, lightens, shadow, restart, .. } = self;
        let perturbations = only_plain(self.perturbations).filter(|_| self.pointing.is_none())?;
        Some(Forces {
            sign,
            acceleration,
            burn_rate,
            throttle,
            lightens,
            shadow,
            restart,
            perturbations,
            pointing: Anywhere,
        })
    }

    /// See [`Cones::with_widest_tie`].
    pub fn with_widest_tie(self, angle_rad: f64) -> Self {
        Self { pointing: self.pointing.map(|cones| cones.with_widest_tie(angle_rad)), ..self }
    }

    pub fn simplified(self, detail: Detail) -> Self {
        Self { perturbations: self.perturbations.simplified(detail).unwrap_or_default(), ..self }
    }

    fn properties(&self) -> Properties {
        let cones = self.pointing.map_or(Properties::NONE, |it| it.steering().properties());
        self.perturbations.properties().and(self.shadow.properties()).and(cones)
    }

    /// Whether the equations read the ephemeris at all.
    pub fn need_the_sky(&self) -> bool {
        self.properties().needs_the_sky()
    }

    /// See [`Model::has_both_bodies`].
    pub fn have_both_bodies(&self) -> bool {
        self.properties().sky == SkyUse::SunAndOtherBody
    }

    /// Whether [`Detail::Full`] is more than the others.
    pub fn have_fine_detail(&self) -> bool {
        self.properties().has_fine_detail
    }

    /// See [`Properties::ripples`].
    pub fn ripple(&self) -> bool {
        self.properties().ripples
    }

    /// See [`Properties::reads_axes`].
    pub fn read_axes(&self) -> bool {
        self.properties().reads_axes
    }

    /// Whether something other than the engine moves the mass's costate.
    pub fn depend_on_mass(&self) -> bool {
        self.lightens && self.properties().depends_on_mass
    }

    /// See [`Properties::has_eclipses`]. The engine's own eclipses go by `shadow`.
    pub fn have_eclipses(&self) -> bool {
        self.properties().has_eclipses
    }

    /// See [`Properties::dwarfs_thrust`].
    pub fn dwarf_thrust(&self) -> bool {
        self.properties().dwarfs_thrust
    }

    /// The secular rate over τ of the node of a circular orbit, for rough estimates.
    pub fn node_rate(&self, centre: &Centre, radius: f64, speed: f64, cos_inclination: f64) -> f64 {
        let orbit = CircularOrbit { radius, speed, cos_inclination };
        self.sign * self.perturbations.node_rate(centre, orbit)
    }
}

impl<P, D: Pointing> Forces<P, D> {
    #[inline(always)]
    fn thruster(&self) -> Thruster {
        let Self { acceleration, throttle, lightens, .. } = *self;
        Thruster { acceleration, mass_rate: -(self.sign * self.burn_rate), throttle, lightens }
    }

    /// The mass ratio that forces act on, which is one where the state's only tallies the Δv.
    #[inline(always)]
    pub(super) fn inertia<L: Lanes>(&self, mass: L) -> L {
        self.thruster().inertia(mass)
    }

    /// V and ρ of [`Thruster`], for a primer vector of this length.
    #[inline(always)]
    pub fn value_and_price<L: Lanes, C>(&self, point: &PhasePoint<L, C>, primer: L) -> (L, L) {
        self.thruster().value_and_price(point, primer)
    }

    /// The fully available engine at a point, for a primer vector that is taken to have this length,
    /// and what any cones add to a thrust along that vector.
    #[inline(always)]
    pub fn burn<L: Lanes>(
        &self,
        point: &PhaseVector<L>,
        bearings: &Bearings<L>,
        length: L,
    ) -> (Burn<L>, Option<Deflection<L>>) {
        let Some(cones) = self.pointing.cones() else {
            return (self.thruster().burn(point, length), None);
        };
        // The copies keep the caller's values in their registers while there are no cones.
        let (burn, deflection) = cones.burn(self.thruster(), &{ *point }, &{ *bearings }, length);
        (burn, Some(deflection))
    }

    /// The length of the primer vector along the best direction that is allowed.
    #[inline(always)]
    pub fn useful_length<L: Lanes>(&self, bearings: &Bearings<L>) -> L {
        match self.pointing.cones() {
            Some(cones) => cones.useful_length(bearings),
            None => bearings.wanted.norm(),
        }
    }

    pub fn aim(&self, point: &PhaseVector, bearings: &Bearings<f64>) -> Aim {
        match self.pointing.cones() {
            Some(cones) => cones.aim(self.thruster(), point, bearings),
            None => Aim { direction: bearings.wanted * bearings.wanted.norm().recip(), share: 1.0 },
        }
    }
}

/// Code outside `dynamics` asks these in place of naming forces, so a new force needs no edit there.
impl Model {
    fn properties(&self) -> Properties {
        perturbations(self)
            .properties()
            .and(Shadow::of(self).properties())
            .and(self.steering.properties())
    }

    /// Whether the model reads the ephemeris at all.
    pub fn needs_the_sky(&self) -> bool {
        self.properties().needs_the_sky()
    }

    /// Whether the body that is not the centre exists: it attracts, and a path may meet it.
    pub fn has_both_bodies(&self) -> bool {
        self.properties().sky == SkyUse::SunAndOtherBody
    }

    /// Whether a flight about `body`, turned about the z axis of its elements, is still a flight.
    pub fn is_axisymmetric(&self, body: Body) -> bool {
        match self.properties().symmetry {
            Symmetry::Spherical => true,
            Symmetry::AboutThePole => self.pole_in_element_axes(body).xy().norm() < 1e-9,
            Symmetry::None => false,
        }
    }

    /// Whether [`Self::mean`] elements differ from osculating ones.
    pub fn has_short_period_terms(&self) -> bool {
        self.properties().has_short_period_terms
    }

    /// The secular rate of the node of a circular orbit about `body`, in canonical units.
    pub fn node_rate(&self, body: Body, radius: f64, speed: f64, cos_inclination: f64) -> f64 {
        let orbit = CircularOrbit { radius, speed, cos_inclination };
        perturbations(self).node_rate(&Centre::new(self, body), orbit)
    }

    /// The osculating elements that go with mean ones.
    ///
    /// Both have p in km and refer to [`Self::element_axes`]. Whole turns of L are kept.
    pub fn osculating(&self, body: Body, mean: Equinoctial) -> Equinoctial {
        perturbations(self).osculating(self, body, mean)
    }

    /// The inverse of [`Self::osculating`], to rounding.
    pub fn mean(&self, body: Body, osculating: Equinoctial) -> Equinoctial {
        perturbations(self).mean(self, body, osculating)
    }
}
