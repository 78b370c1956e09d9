//! A problem made ready to fly: its axes, its tables and its scales, in canonical units.

use std::sync::atomic::{AtomicBool, AtomicU64};

use super::boundary::{Boundary, Meeting};
use super::goal::Goal;
use super::orientation::Oriented;
use super::scales::{CLIMB_RAD, HANDOVER_THRUST, PERTURBED_SPEED, SURELY_TAKEN};
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Window};
use crate::dynamics::{Centre, Forces, Model, PhasePoint, Shadow, Throttle};
use crate::ephemeris::{SUN_NAIF_ID, Tables};
use crate::mission::{FarEnd, Method, Objective, Problem};
use crate::nodes::SolveError;
use crate::propagate::{Ending, Launch, Propagator, Regime, Sphere, Stop};

#[derive(Debug)]
pub(crate) struct Transfer {
    /// The problem as the mission has it.
    pub given: Problem,
    /// The problem in the axes and the direction that it is solved in.
    pub problem: Problem,
    pub forces: Forces,
    pub far: Box<dyn Boundary>,
    /// When the far end may be reached, if that is limited.
    pub far_window: Option<Window>,
    /// The 1/a up to which a long spiral away from the anchor's body is averaged, on the way to the other.
    pub climb: Option<f64>,
    /// The canonical time past which no flight is of interest.
    pub horizon: f64,
    /// The longest flight that the search for the least time considers.
    pub longest: f64,
    /// The longest that its first round does.
    pub likely_longest: f64,
    /// A first guess at the canonical flight time.
    pub rough_time: f64,
    /// A closer one at the least time, which allows for drift, phase and shadow.
    pub estimated_time: f64,
    /// A first guess at the revolutions.
    pub revolutions: f64,
    pub centres: [Centre; 2],
    /// The [work](Propagator::work) of its flights, until that is taken.
    pub work: AtomicU64,
    sphere: Sphere,
    tables: Option<Tables>,
    /// The tables for averaged flight, whose steps are days long.
    coarse_tables: Option<Tables>,
    /// The tables for the tightest tolerances, whose steps are short anyway.
    finest_tables: Option<Tables>,
}

impl Transfer {
    /// A transfer for a search, which may go anywhere in the problem's span.
    pub fn new(problem: &Problem) -> Result<Self, SolveError> {
        let mut transfer = Self::bare(problem, Oriented::new(problem));
        transfer.climb = transfer.top_of_climb();
        transfer.estimated_time = problem.estimated_flight_s() / TIME_S;
        // The forces about the two centres differ by metres a day, so it must change where the
        // mission's own flight does. A loosely bound anchor may lie outside the sphere.
        let anchor = transfer.problem.anchor_orbit();
        if transfer.is_turned() && anchor.a_km() < Model::centre_change_km(anchor.body) / 2.0 {
            transfer.sphere = Sphere::Left;
        }
        // Perturbations may undo more than all the rough Δv of a small transfer.
        let (mut span, sign) = (problem.span(), problem.direction.sign());
        let speed = transfer.far_speed();
        let extra = transfer.burn_time(PERTURBED_SPEED * speed);
        let far = if sign > 0.0 { span.end } else { span.start } + sign * extra * TIME_S;
        let has_room = !transfer.forces.need_the_sky()
            || problem.kernels.state(SUN_NAIF_ID, Body::Moon, far).is_ok();
        if problem.solver.method == Method::Staged && has_room {
            transfer.longest += extra;
            transfer.horizon += extra;
            *(if sign > 0.0 { &mut span.end } else { &mut span.start }) = far;
        }
        // A flight that has been turned about may run on past the mission's anchor.
        let near = if sign > 0.0 { &mut span.start } else { &mut span.end };
        let past = *near + -0.5 * sign * problem.longest_flight_s();
        if transfer.is_turned() && problem.kernels.state(SUN_NAIF_ID, Body::Moon, past).is_ok() {
            *near = past;
        }
        if transfer.forces.need_the_sky() {
            transfer.tables = Some(transfer.tabulate(span, Tables::FINE_S)?);
            transfer.coarse_tables = Some(transfer.tabulate(span, Tables::COARSE_S)?);
            transfer.finest_tables = Some(transfer.tabulate(span, Tables::FINEST_S)?);
        }
        Ok(transfer)
    }

    /// The transfer to the likely orbit of a range, if that is solved from its far end. No search
    /// finds such a transfer the other way round, and none can start from a range.
    pub fn to_likely_orbit(problem: &Problem) -> Result<Option<Self>, SolveError> {
        let mut likely = problem.clone();
        let was_a_range = likely.far.orbit_mut().region.take().is_some();
        let is_turned = || Oriented::new(&likely).problem.direction != likely.direction;
        (was_a_range && is_turned()).then(|| Self::new(&likely)).transpose()
    }

    /// A transfer for one exact flight. It has the sky wherever the kernels do, to report eclipses.
    pub fn over(problem: &Problem, span: Window) -> Result<Self, SolveError> {
        let mut transfer = Self::bare(problem, Oriented::as_given(problem));
        if transfer.saves_propellant() {
            transfer.forces = transfer.forces.throttled(Throttle::Switched);
        }
        transfer.tables = match transfer.tabulate(span, Tables::FINEST_S) {
            Err(_) if !transfer.forces.need_the_sky() => None,
            tables => Some(tables?),
        };
        Ok(transfer)
    }

    fn bare(given: &Problem, Oriented { problem, far, far_window }: Oriented) -> Self {
        Self {
            given: given.clone(),
            forces: Forces::new(&problem.model, &problem.spacecraft, problem.direction),
            horizon: given.horizon_s() / TIME_S,
            longest: given.longest_flight_s() / TIME_S,
            likely_longest: given.longest_flight_s() / TIME_S,
            rough_time: given.rough_flight_s() / TIME_S,
            estimated_time: given.rough_flight_s() / TIME_S,
            revolutions: given.rough_revolutions(),
            far,
            far_window,
            climb: None,
            centres: Body::BOTH.map(|body| Centre::new(&problem.model, body)),
            work: AtomicU64::new(0),
            sphere: Sphere::Entered,
            tables: None,
            coarse_tables: None,
            finest_tables: None,
            problem,
        }
    }

    /// The semi-major axis about a body within which a spiral has no hard choices left.
    pub fn handover(&self, body: Body) -> f64 {
        let mu = self.centres[body as usize].mu;
        (HANDOVER_THRUST * mu / self.forces.acceleration).sqrt().min(self.safely_bound(body))
    }

    /// [`Model::safely_bound_km`], if there is another body to disturb it.
    pub fn safely_bound(&self, body: Body) -> f64 {
        match self.problem.model.has_both_bodies() {
            true => Model::safely_bound_km(body) / LENGTH_KM,
            false => f64::INFINITY,
        }
    }

    fn top_of_climb(&self) -> Option<f64> {
        let anchor = self.problem.anchor_orbit();
        let (bottom, top) = (LENGTH_KM / anchor.a_km(), self.handover(anchor.body).recip());
        let mu = self.centres[anchor.body as usize].mu;
        let swept = mu * (bottom * bottom - top * top) / (8.0 * self.forces.acceleration);
        (anchor.body != self.problem.far.body()
            && self.far.meeting() != Meeting::Cartesian
            && swept > CLIMB_RAD)
            .then_some(top)
    }

    fn tabulate(&self, span: Window, spacing_s: f64) -> Result<Tables, SolveError> {
        let Problem { model, kernels, .. } = &self.problem;
        let tables = Tables::new(kernels, span, spacing_s, |body| model.element_axes(body))?;
        if !self.forces.read_axes() {
            return Ok(tables);
        }
        let to_j2000 = Body::BOTH.map(|body| model.element_axes(body).inverse());
        Ok(tables.with_turning(|body, at| model.gravity_axes(body, at) * to_j2000[body as usize]))
    }

    /// The regime of an exact flight that may be loosely bound.
    pub fn loose_regime(&self) -> Regime {
        if self.problem.model.has_both_bodies() { Regime::Cartesian } else { Regime::Exact }
    }

    pub fn exact(&self) -> Propagator<'_> {
        let (Problem { model, far, .. }, tables) = (&self.problem, self.tables.as_ref());
        let propagator = Propagator::new(model, self.centres, self.forces, tables, far.body());
        Propagator {
            regime: self.loose_regime(),
            sphere: self.sphere,
            operations: Some(&self.problem.operations),
            work: Some(&self.work),
            ..propagator
        }
    }

    pub fn propagator<'a>(&'a self, regime: Regime, cancel: &'a AtomicBool) -> Propagator<'a> {
        let mut propagator = Propagator { regime, cancel, ..self.exact() };
        if regime == Regime::Averaged {
            propagator.tables = self.coarse_tables.as_ref();
            if self.has_shadow() {
                propagator.forces.shadow = Shadow::Blurred;
            }
        }
        propagator
    }

    /// An exact propagator at another tolerance, with tables to match.
    pub fn within<'a>(&'a self, tolerance: f64, exact: Propagator<'a>) -> Propagator<'a> {
        let finest = self.finest_tables.as_ref().filter(|_| tolerance <= 1e-11);
        Propagator { tolerance, tables: finest.or(exact.tables), ..exact }
    }

    /// As [`Propagator::fly_all`], in Cartesian coordinates until each is tightly bound and then in
    /// elements, which are nearly singular before.
    pub fn fly_all<T: Send>(
        &self,
        propagator: &Propagator,
        count: usize,
        launch: impl Fn(usize) -> Option<Launch> + Sync,
        land: impl Fn(usize, &Ending) -> T + Sync,
    ) -> Vec<Option<T>> {
        let bound = Propagator { regime: Regime::Exact, ..*propagator };
        if self.loose_regime() == Regime::Exact {
            return bound.fly_all(count, launch, land);
        }
        let settled = (Model::safely_bound_km(bound.far_body) / LENGTH_KM)
            .max(2.0 * self.far.orbit().semi_major_axis());
        let leave = |job| Some(Launch { stop: Stop::Depth(1.0 / settled), ..launch(job)? });
        let loose =
            Propagator { regime: Regime::Cartesian, ..bound }
                .fly_all(count, leave, |_, ending| *ending);
        let spiral = |job, &Ending { centre, point, .. }: &Ending| {
            Some(Launch { centre, point, ..launch(job)? })
        };
        bound.fly_on(&loose, spiral, land)
    }

    /// Whether the transfer is solved from the mission's far end.
    pub fn is_turned(&self) -> bool {
        self.problem.direction != self.given.direction
    }

    /// The Δv as a share of the far orbit's speed, up to one, for an engine that runs so long.
    pub fn extent(&self, time: f64) -> f64 {
        (self.forces.acceleration * time / self.far_speed()).clamp(1e-4, 1.0)
    }

    /// The circular speed at the far orbit's semi-major axis.
    pub fn far_speed(&self) -> f64 {
        (self.far.orbit().mu / self.far.orbit().semi_major_axis()).sqrt()
    }

    /// Whether the mission asks for the least propellant.
    pub fn saves_propellant(&self) -> bool {
        self.given.objective != Objective::Time
    }

    /// Whether a goal is the mission's own, and not only a way to that.
    pub fn is_final(&self, goal: Goal) -> bool {
        goal.may_coast() == self.saves_propellant()
    }

    /// The mission that a flight with this goal answers. The fastest flight on the way to the least
    /// propellant keeps no pinned arrival.
    pub fn given_for(&self, goal: Goal) -> Problem {
        let mut problem = self.given.clone();
        if !self.is_final(goal) {
            problem.objective = Objective::Time;
            if let FarEnd::Rendezvous(rendezvous) = &mut problem.far {
                rendezvous.arrival = None;
            }
        }
        match self.keeps_far_window(goal) {
            true => problem,
            false if self.is_turned() => Problem { window: self.problem.span(), ..problem },
            false => Problem { far_window: None, ..problem },
        }
    }

    /// Whether a flight with this goal must keep the far end's dates. The fastest flight on the way
    /// to the least propellant need not, if they may make it wait: full thrust cannot.
    pub fn keeps_far_window(&self, goal: Goal) -> bool {
        let may_wait = match self.given.between_windows_s() {
            Some((least_s, _)) => least_s > SURELY_TAKEN * self.estimated_time * TIME_S,
            None => !self.is_turned(),
        };
        self.is_final(goal) || !may_wait
    }

    /// Whether the flight time decides when the anchor is left, since the far end has a window.
    pub fn is_dated_from_far_end(&self) -> bool {
        self.problem.far_window.is_some()
    }

    /// The time that the mission allows beyond its least flight time, which is `least_s`.
    pub fn spare_s(&self, least_s: f64) -> f64 {
        match self.given.objective {
            Objective::Time => 0.0,
            Objective::Propellant(allowance) => allowance.longest_s(least_s) - least_s,
        }
    }

    /// Whether routine coasts count from the far end, as they do for a backward flight.
    pub fn has_routine_from_far_end(&self) -> bool {
        self.forces.sign < 0.0 && self.problem.operations.every.is_some()
    }

    /// Whether thrust may jump between a cone about the velocity and one about its opposite.
    pub fn has_ties(&self) -> bool {
        self.problem.model.steering.max_off_track_deg.is_some()
    }

    pub fn has_shadow(&self) -> bool {
        self.problem.model.shadow
    }

    /// Whether even the rough Δv is well beyond the propellant on board.
    pub fn lacks_propellant(&self) -> bool {
        let spacecraft = &self.problem.spacecraft;
        let burnt = spacecraft.burn_rate_per_s()
            * spacecraft.burn_time_s(0.8 * self.problem.rough_delta_v_km_s());
        1.0 - burnt < (spacecraft.dry_mass_kg / spacecraft.mass_kg).max(0.02)
    }

    /// The mass at the anchor if the engine runs for this canonical time.
    pub fn anchor_mass(&self, burn_time: f64) -> f64 {
        if self.forces.sign > 0.0 {
            1.0
        } else {
            (1.0 - self.forces.burn_rate * burn_time).max(0.01)
        }
    }

    /// Whether the mass at the anchor is unknown, and the far end must have the departure mass.
    pub fn has_free_mass(&self) -> bool {
        self.forces.burn_rate > 0.0 && self.forces.sign < 0.0
    }

    /// The canonical Δv that the engine gave between two points of a flight.
    pub fn delta_v(&self, from: &PhasePoint, to: &PhasePoint) -> f64 {
        match self.problem.spacecraft.exhaust_velocity_km_s {
            Some(c) => c / SPEED_KM_S * (to.mass / from.mass).ln().abs(),
            None => self.forces.acceleration * (to.time - from.time),
        }
    }

    /// How long the engine runs for a transfer of this Δv, both canonical.
    pub fn burn_time(&self, delta_v: f64) -> f64 {
        self.problem.spacecraft.burn_time_s(delta_v * SPEED_KM_S) / TIME_S
    }
}
