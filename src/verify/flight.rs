//! Steps an extremal along, from edge to edge.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::attitude::{Choices, Watch};
use super::cones::Branch;
use super::edges::{Edge, Passage, View};
use super::limits::Limits;
use super::primer::{Packed, Point};
use crate::astro::{Body, DAY_S, Epoch, local_axes};
use crate::cartesian::collocation::{POINTS, Step, fractions};
use crate::cartesian::{Environment, Phase, Sky, Sunlight};
use crate::ephemeris::EphemerisError;
use crate::mission::{Objective, Problem};
use crate::nodes::SolveError;
use crate::nodes::{Decision, Node};

/// The most steps of a segment: enough for 100,000 revolutions with an eclipse in each.
const MAX_STEPS: u32 = 2_000_000;
/// Each failed try at a step shortens it, so this many mean a singularity.
const MAX_TRIES: u32 = 40;
/// A step cannot follow a thrust that turns by this between two of its points.
const SHARP_TURN_RAD: f64 = 0.5;
/// A step ends this long after its branch does, so that the next one surely starts on another.
const PAST_BRANCH_S: f64 = 1e-5;

/// How time runs through a step.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Even,
    /// Slowly at both ends. The sunlight's gradient goes as the square root of the time from an
    /// edge of the penumbra, and this makes it smooth.
    SlowAtEnds,
}

impl Pace {
    /// The share of the step's time that has passed at a fraction of the step, and its derivative.
    fn at(self, fraction: f64) -> (f64, f64) {
        match self {
            Self::Even => (fraction, 1.0),
            Self::SlowAtEnds => {
                ((FRAC_PI_2 * fraction).sin().powi(2), FRAC_PI_2 * (PI * fraction).sin())
            }
        }
    }
}

/// The engine, as a step holds it.
#[derive(Clone, Copy)]
struct Held {
    /// One if it fires, and zero if not.
    power: f64,
    branch: Branch,
}

/// A step that has been tried, and what happens in it.
struct Tried<'a> {
    step: Step<14>,
    passage: Passage<'a>,
    /// Present if the steering is limited.
    choices: Option<Choices<'a>>,
}

#[derive(Clone)]
pub(super) struct Flight<'a> {
    problem: &'a Problem,
    anchor_epoch: Epoch,
    limits: Arc<Limits>,
    pub flown_s: f64,
    pub centre: Body,
    pub point: Point,
    pub min_altitude_km: f64,
    /// Kept up only if the steering is limited.
    pub watch: Watch,
    /// The length to try next, at each pace.
    stride_s: [f64; 2],
}

impl<'a> Flight<'a> {
    pub fn new(problem: &'a Problem, decision: &Decision) -> Result<Self, SolveError> {
        let timed = decision.flight_time_s.is_finite() && decision.flight_time_s >= 0.0;
        let point = Point::at_anchor(decision, &problem.model).filter(|_| timed).ok_or(
            SolveError::Flight { after_days: 0.0, reason: "its decision vector is not valid" },
        )?;
        Ok(Self {
            problem,
            anchor_epoch: decision.epoch,
            limits: Limits::new(problem, decision).into(),
            flown_s: 0.0,
            centre: decision.centre,
            point,
            min_altitude_km: decision.state.position_km.norm() - decision.centre.radius_km(),
            watch: Watch::default(),
            stride_s: [600.0, 60.0],
        })
    }

    /// This flight, begun again from a later node.
    pub fn restarted_at(&self, node: &Node) -> Self {
        Self {
            flown_s: node.flown_s,
            centre: node.centre,
            point: Point::at_node(node),
            ..self.clone()
        }
    }

    /// Takes up a node's steering without moving to it.
    pub fn steer_as(&mut self, node: &Node, cancel: &AtomicBool) -> Result<(), SolveError> {
        if self.centre != node.centre {
            self.change_centre()?;
        }
        // Steering belongs to a place on the orbit, not to a time, so whichever is behind catches up.
        // On an ellipse, a flight that took it at the node's time would drift more at each node.
        let mut planned = self.restarted_at(node);
        let Point { r, v, .. } = self.point;
        let ahead_s = (r - planned.point.r).dot(&v) / v.norm_squared();
        planned.fly_until(planned.flown_s + ahead_s, cancel)?;
        self.fly_until(self.flown_s - ahead_s, cancel)?;
        if planned.centre != self.centre {
            planned.change_centre()?;
        }
        let turn = local_axes(&self.point.state()).inverse() * local_axes(&planned.point.state());
        let Point { lambda_r, lambda_v, lambda_m, .. } = planned.point;
        self.point =
            Point { lambda_r: turn * lambda_r, lambda_v: turn * lambda_v, lambda_m, ..self.point };
        Ok(())
    }

    pub fn fly_until(&mut self, end_s: f64, cancel: &AtomicBool) -> Result<(), SolveError> {
        for _ in 0..MAX_STEPS {
            if cancel.load(Ordering::Relaxed) {
                return Err(SolveError::Cancelled);
            }
            let skies = self.skies(self.flown_s)?;
            let view = self.view(&self.point, &skies);
            if self.sphere().is_some_and(|edge| edge.clearance(&view) <= 0.0) {
                self.change_centre()?;
            } else if self.flown_s < end_s {
                self.step(&view, &skies[0], end_s)?;
            } else {
                return Ok(());
            }
        }
        Err(self.broken("it has too many revolutions"))
    }

    pub fn broken(&self, reason: &'static str) -> SolveError {
        SolveError::Flight { after_days: self.flown_s / DAY_S, reason }
    }

    /// Takes one accurate step, which ends at the first edge in its way.
    fn step(&mut self, view: &View, sky: &Sky, end_s: f64) -> Result<(), SolveError> {
        let model = &self.problem.model;
        let casters = Body::BOTH.into_iter().filter(|_| model.shadow);
        let phases: Vec<_> = casters.map(|body| (body, view.discs(body).phase())).collect();
        let environment = Environment::new(model, self.centre);
        let shading = Body::BOTH.into_iter().filter(|_| environment.has_eclipses());
        let lit: Vec<_> = shading.map(|body| (body, view.present_discs(body).phase())).collect();
        let partial = phases.iter().chain(&lit).any(|&(_, phase)| phase == Phase::Partial);
        let pace = if partial { Pace::SlowAtEnds } else { Pace::Even };
        let has_cones = model.steering.has_cones();
        let branch = match has_cones {
            true => self.point.choice(self.problem, sky).branch(),
            false => Some(Branch::FREE),
        };
        // Where cones may stop the engine, a change of branch is its switch too.
        let is_switched =
            self.problem.objective != Objective::Time && !model.steering.may_stop_the_engine();
        let running = branch.is_some() && (!is_switched || view.switching() < 0.0);
        let switch = if running { Edge::Cutoff } else { Edge::Ignition };
        let edges = (phases.iter().map(|&(body, phase)| Edge::Shadow(body, phase)))
            .chain(lit.iter().map(|&(body, phase)| Edge::Sunlight(body, phase)))
            .chain(self.sphere())
            .chain(is_switched.then_some(switch));
        let (allowed, change_s) = self.limits.allow(self.flown_s);
        let is_dark = |&(body, phase): &(Body, Phase)| {
            phase == Phase::Central && view.sunlight(body, phase).share == 0.0
        };
        let is_on = running && allowed && !phases.iter().any(is_dark);
        let held =
            Held { power: f64::from(u8::from(is_on)), branch: branch.unwrap_or(Branch::FREE) };
        let end_s = end_s.min(change_s);

        let mut length_s = self.stride_s[pace as usize];
        for _ in 0..MAX_TRIES {
            let until_s = end_s.min(self.flown_s + length_s);
            length_s = until_s - self.flown_s;
            let Some(Tried { step, passage, choices }) =
                self.attempt(&environment, length_s, pace, &phases, held)?
            else {
                length_s /= 2.0;
                continue;
            };
            let crossings = edges.clone().filter_map(|edge| passage.crossing(edge));
            if let Some(fraction) = crossings.reduce(f64::min) {
                length_s *= pace.at(fraction).0;
                continue;
            }
            let branch_end =
                choices.as_ref().filter(|_| has_cones).and_then(|it| it.end_of(branch));
            let branch_s =
                branch_end.map(|fraction| length_s * pace.at(fraction).0 + PAST_BRANCH_S);
            if let Some(branch_s) = branch_s.filter(|branch_s| branch_s + PAST_BRANCH_S < length_s)
            {
                length_s = branch_s;
                continue;
            }
            length_s *= step.growth();
            if step.is_accurate() && until_s > self.flown_s {
                if let Some(choices) = choices.filter(|_| is_on) {
                    let (from_s, taken_s) = (self.flown_s, until_s - self.flown_s);
                    self.watch.follow(&choices, held.branch, |it| from_s + taken_s * pace.at(it).0);
                }
                // A step that an edge cut short says little about the next.
                let stride_s = &mut self.stride_s[pace as usize];
                *stride_s = if step.growth() > 1.0 { stride_s.max(length_s) } else { length_s };
                (self.flown_s, self.point) = (until_s, Point::unpack(step.end()));
                self.note_altitudes(&passage);
                return Ok(());
            }
        }
        Err(self.broken(if self.point.mass_ratio < 1e-3 {
            "the propellant runs out"
        } else {
            "its equations become singular"
        }))
    }

    fn attempt(
        &self,
        environment: &Environment,
        length_s: f64,
        pace: Pace,
        phases: &[(Body, Phase)],
        Held { power, branch }: Held,
    ) -> Result<Option<Tried<'a>>, EphemerisError> {
        let clock = fractions().map(|fraction| pace.at(fraction));
        let mut skies = [[Sky::default(); 2]; POINTS];
        for (sky, (share, _)) in skies.iter_mut().zip(clock) {
            *sky = self.skies(self.flown_s + length_s * share)?;
        }
        let powers =
            clock.map(|(share, _)| power * self.limits.strength(self.flown_s + length_s * share));
        let view = |k: usize, point: &Point| self.view(point, &skies[k]);
        let rate = |k: usize, packed: &Packed| {
            let point = Point::unpack(packed);
            let light = phases
                .iter()
                .filter(|&&(_, phase)| phase != Phase::Clear && power > 0.0)
                .map(|&(body, phase)| view(k, &point).sunlight(body, phase))
                .fold(Sunlight::FULL, std::ops::Mul::mul);
            point.rates(self.problem, environment, &skies[k][0], light, powers[k], branch).pack()
                * (length_s * clock[k].1)
        };
        Ok(Step::take(&self.point.pack(), &self.point.scale(environment), rate).map(|step| {
            let passage = Passage::new(from_fn(|k| view(k, &Point::unpack(&step.points[k]))));
            // Thrust all but turns about where the primer passes near zero, as in a change of plane.
            let choices =
                from_fn(|k| Point::unpack(&step.points[k]).choice(self.problem, &skies[k][0]));
            let directions: [_; POINTS] = choices.map(|choice| choice.direction(branch));
            let turns = directions.array_windows().any(|[a, b]| a.angle(b) > SHARP_TURN_RAD);
            Tried {
                step: if turns && power > 0.0 { step.unresolved() } else { step },
                passage,
                choices: (!self.problem.model.steering.is_unlimited())
                    .then(|| Choices::new(choices)),
            }
        }))
    }

    fn view(&self, point: &Point, skies: &[Sky; 2]) -> View<'a> {
        View::new(self.problem, self.centre, point, skies)
    }

    fn note_altitudes(&mut self, passage: &Passage) {
        let other = self.has_both_bodies().then_some(self.centre.other());
        for body in other.into_iter().chain([self.centre]) {
            self.min_altitude_km = passage.min_altitude_km(body, self.min_altitude_km);
        }
    }

    /// The change of centre that is still to come.
    fn sphere(&self) -> Option<Edge> {
        let bound_for = self.problem.far.body();
        (self.centre != bound_for).then_some(Edge::Sphere(bound_for))
    }

    /// A shift of origin leaves Cartesian costates as they are.
    pub fn change_centre(&mut self) -> Result<(), EphemerisError> {
        let (old, new) = (self.centre, self.centre.other());
        let shift = self.problem.kernels.state_after(
            old.naif_id(),
            new,
            self.anchor_epoch,
            self.later_s(self.flown_s),
        )?;
        self.point.r += shift.position_km;
        self.point.v += shift.velocity_km_s;
        self.centre = new;
        Ok(())
    }

    fn has_both_bodies(&self) -> bool {
        self.problem.model.has_both_bodies() || self.sphere().is_some()
    }

    /// The sky at this time, and the sky one wait for a restart earlier. A two-body flight never
    /// reads them, and needs no kernel to cover its dates.
    fn skies(&self, flown_s: f64) -> Result<[Sky; 2], EphemerisError> {
        let Problem { kernels, model, .. } = self.problem;
        if !self.has_both_bodies() && !model.needs_the_sky() {
            return Ok([Sky::default(); 2]);
        }
        let sky =
            |ago_s| Sky::at(kernels, self.centre, self.anchor_epoch, self.later_s(flown_s) - ago_s);
        let now = sky(0.0)?;
        Ok([now, if model.restart_s > 0.0 { sky(model.restart_s)? } else { now }])
    }

    fn later_s(&self, flown_s: f64) -> f64 {
        self.problem.direction.sign() * flown_s
    }
}
