//! The equations of a batch in its regime, with all that they read besides the point.
//!
//! The independent variable is s, with dτ/ds = √(r³/μ) (a Sundman transformation): steps are then
//! about even in angle however eccentric the orbit. For an averaged spiral s is proportional to
//! time. dτ/ds is called the pace.

use super::Regime;
use super::ephemeris::Ephemeris;
use crate::dynamics::{
    Anywhere, Availability, Bearings, Centre, Flow, Forces, Lanes, Lookback, Perturbation,
    PhasePoint, PhaseVector, Place, Plain, Pointing, Quadrature, Readiness, Shadow, Site, Sky,
    averaged_flow, averaged_flow_in, cartesian_rates, flow, primer,
};

/// The Δv of an averaged spiral for each unit of s, in canonical units. It sets the first step and
/// the longest. Nothing is read from the steps of a flight in single precision, so those may be longer.
const fn averaged_delta_v<L: Lanes>() -> f64 {
    if L::SINGLE { 0.4 } else { 0.1 }
}

/// A gravity field's gradient ripples as many times more than its pull as its degree. The estimate
/// of a step's error then overstates what builds up in the costates, as the ripples cancel.
const RIPPLED_COSTATE_WEIGHT: f64 = 1e-3;

/// The vector field that the integrator follows.
pub(super) struct Field<L> {
    pub forces: Forces,
    /// `forces` in a smaller type, if no gravity field, drag, solar pressure or cone is on. The equations
    /// are compiled apart for it, since even testing for those would slow them by a sixth.
    plain: Option<Forces<Plain, Anywhere>>,
    /// Says what a [`PhaseVector`]'s coordinates are.
    pub regime: Regime,
    pub centre: Centre<L>,
    pub ephemeris: Ephemeris<L>,
    pub availability: Availability<L>,
    /// How an averaged flight's nodes are dealt to the lanes.
    pub quadrature: Quadrature<L>,
    /// The factor on the costates' share of a step's error.
    pub costate_weight: f64,
}

/// What is found at one point of a step.
#[derive(Clone, Copy)]
pub(super) struct Stage<L> {
    /// The rates over s.
    pub rates: PhaseVector<L>,
    /// Set only by an exact flight in elements.
    pub primer_length: L,
}

/// The light that the engine follows while it waits after an eclipse.
struct Recalled<L> {
    light: L,
    /// What the light's gradient adds to the rates over τ, which is E ∂ν/∂x in the costates'.
    rates: PhaseVector<L>,
}

impl<L: Lanes> Field<L> {
    pub fn new(forces: Forces, regime: Regime, centre: Centre<L>) -> Self {
        let ephemeris = Ephemeris::new(centre.mu.splat(0.0), forces.sign, forces.read_axes());
        // A mean orbit has no past of its own to recall.
        let is_mean = regime == Regime::Averaged && forces.shadow == Shadow::Conical;
        let shadow = if is_mean { Shadow::Blurred } else { forces.shadow };
        let availability = Availability::new(centre.mu, shadow, forces.restart);
        let costate_weight = if forces.ripple() { RIPPLED_COSTATE_WEIGHT } else { 1.0 };
        Self {
            forces,
            plain: forces.only_plain(),
            regime,
            centre,
            ephemeris,
            availability,
            quadrature: Quadrature::Whole,
            costate_weight,
        }
    }

    /// The last `wait` of the flight: in the local axes of `place` if the point is in elements,
    /// and in the centre's axes if it is Cartesian and has no place.
    #[inline(always)]
    pub fn lookback(
        &self,
        point: &PhaseVector<L>,
        place: Option<&Place<L>>,
        wait: f64,
    ) -> Lookback<L> {
        let now = self.ephemeris.positions(point.time);
        let then = self.ephemeris.positions(point.time - self.forces.sign * wait);
        match place {
            Some(place) => Lookback::new(place, &self.centre, [now, then], wait),
            None => Lookback::new(&point.as_cartesian().x, &self.centre, [now, then], wait),
        }
    }

    /// The place of a point that is in the coordinates of `regime`, unless those are Cartesian.
    #[inline(always)]
    pub fn place(&self, point: &PhaseVector<L>, regime: Regime) -> Option<Place<L>> {
        match regime {
            Regime::Cartesian => None,
            _ => Some(Place::new(&point.as_elements().x, self.centre.mu)),
        }
    }

    /// What the direction of thrust goes by, in the same axes as [`Self::lookback`].
    #[inline(always)]
    pub fn bearings(&self, point: &PhaseVector<L>, place: Option<&Place<L>>) -> Bearings<L> {
        let (sky, sign) = (self.ephemeris.positions(point.time), self.forces.sign);
        match place {
            Some(place) => {
                let primer = primer(&point.as_elements(), place);
                Bearings::new(place, primer, &place.local_sky(&sky), sign)
            }
            None => {
                let point = point.as_cartesian();
                Bearings::new(&point.x, point.costate.velocity, &sky, sign)
            }
        }
    }

    /// The least light of the last `wait`, at a point in the coordinates of `regime`.
    #[inline(never)]
    fn recall(&self, point: &PhaseVector<L>, regime: Regime, wait: f64) -> Recalled<L> {
        point.time.vectorize(
            #[inline(always)]
            || {
                let place = self.place(point, regime);
                let Readiness { share, gradient } =
                    self.lookback(point, place.as_ref(), wait).readiness();
                let costate = match &place {
                    Some(place) => {
                        place.gradient_in_elements(&point.as_elements().x, gradient).into()
                    }
                    None => gradient.into(),
                };
                let bearings = self.bearings(point, place.as_ref());
                let (burn, _) = self.forces.burn(point, &bearings, bearings.wanted.norm());
                let net_value = burn.net_value * self.availability.at(point.time, None).power;
                let rates = PhaseVector { costate, ..PhaseVector::zero(share) }.scaled(net_value);
                Recalled { light: share, rates }
            },
        )
    }

    /// The rates over s at a point in the regime's own coordinates.
    #[inline(always)]
    pub fn evaluate(&self, point: &PhaseVector<L>, stage: &mut Stage<L>) {
        let Some(wait) = self.availability.recall() else {
            return self.evaluate_in(point, None, stage);
        };
        let Recalled { light, rates } = self.recall(point, self.regime, wait);
        self.evaluate_in(point, Some(light), stage);
        light.vectorize(
            #[inline(always)]
            || stage.rates = stage.rates.moved(&rates, stage.rates.time),
        );
    }

    /// Evaluates in this recalled light. Each regime's code is kept out of line, so that one copy
    /// of it serves all the stages.
    #[inline(always)]
    fn evaluate_in(&self, point: &PhaseVector<L>, light: Option<L>, stage: &mut Stage<L>) {
        match &self.plain {
            Some(plain) => self.evaluate_with::<false>(plain, point, light, stage),
            None => self.evaluate_with::<true>(&self.forces, point, light, stage),
        }
    }

    /// `AXES` says whether the forces may read the centre's axes.
    #[inline(always)]
    fn evaluate_with<const AXES: bool>(
        &self,
        forces: &Forces<impl Perturbation, impl Pointing>,
        point: &PhaseVector<L>,
        light: Option<L>,
        stage: &mut Stage<L>,
    ) {
        match self.regime {
            Regime::Exact => self.exact::<AXES>(forces, point, light, stage),
            Regime::Averaged => self.averaged::<AXES>(forces, point, light, &mut stage.rates),
            Regime::Cartesian => self.cartesian::<AXES>(forces, point, light, &mut stage.rates),
        }
    }

    #[inline(always)]
    fn sky<const AXES: bool>(&self, time: L) -> Sky<L> {
        let sky = self.ephemeris.positions(time);
        if AXES { sky } else { Sky { axes: None, ..sky } }
    }

    #[inline(never)]
    fn exact<const AXES: bool>(
        &self,
        forces: &Forces<impl Perturbation, impl Pointing>,
        point: &PhaseVector<L>,
        light: Option<L>,
        stage: &mut Stage<L>,
    ) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let point = &point.as_elements();
                let place = Place::new(&point.x, self.centre.mu);
                let sky = self.sky::<AXES>(point.time);
                let supply = self.availability.at(point.time, light);
                let pace = place.radius * place.kappa * place.over_w.sqrt();
                let Flow { rates, primer_length, .. } =
                    flow(point, &place, forces, &self.centre, &sky, supply);
                *stage = Stage { rates: rates.scaled(pace).to_vector(), primer_length };
            },
        );
    }

    #[inline(never)]
    fn averaged<const AXES: bool>(
        &self,
        forces: &Forces<impl Perturbation, impl Pointing>,
        point: &PhaseVector<L>,
        light: Option<L>,
        rates: &mut PhaseVector<L>,
    ) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let point = &point.as_elements();
                let pace = point.time.splat(averaged_delta_v::<L>() / self.forces.acceleration);
                let sky = self.sky::<AXES>(point.time);
                let supply = self.availability.at(point.time, light);
                let Self { centre, quadrature, .. } = self;
                let flow = averaged_flow(point, forces, centre, &sky, supply, *quadrature);
                *rates = flow.rates.scaled(pace).to_vector();
            },
        );
    }

    #[inline(never)]
    fn cartesian<const AXES: bool>(
        &self,
        forces: &Forces<impl Perturbation, impl Pointing>,
        point: &PhaseVector<L>,
        light: Option<L>,
        rates: &mut PhaseVector<L>,
    ) {
        point.time.vectorize(
            #[inline(always)]
            || {
                let point = &point.as_cartesian();
                let radius = point.x.position.norm();
                let pace = radius * (radius / self.centre.mu).sqrt();
                let sky = self.sky::<AXES>(point.time);
                let supply = self.availability.at(point.time, light);
                let own = cartesian_rates(point, forces, &self.centre, &sky, supply);
                *rates = own.scaled(pace).to_vector();
            },
        );
    }
}

impl Field<f64> {
    /// The flow over τ at a point in elements, whatever coordinates the regime flies in. The lanes
    /// of `like` share the work of averaging.
    pub fn flow<L: Lanes>(&self, point: &PhasePoint, like: L) -> Flow {
        if self.regime != Regime::Averaged {
            return self.exact_flow(point);
        }
        let (sky, supply) =
            (self.ephemeris.positions(point.time), self.availability.at(point.time, None));
        averaged_flow_in(like, point, &self.forces, &self.centre, &sky, supply)
    }

    fn exact_flow(&self, point: &PhasePoint) -> Flow {
        let recall = |wait| self.recall(&point.to_vector(), Regime::Exact, wait);
        let recalled = self.availability.recall().map(recall);
        let supply = self.availability.at(point.time, recalled.as_ref().map(|it| it.light));
        let (Self { forces, centre, .. }, sky) = (self, self.ephemeris.positions(point.time));
        let mut flow = flow(point, &Place::new(&point.x, centre.mu), forces, centre, &sky, supply);
        if let Some(recalled) = recalled {
            flow.rates = flow.rates.moved(&recalled.rates.as_elements(), flow.rates.time);
        }
        flow
    }
}
