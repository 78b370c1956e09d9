//! The direction and the axes in which a problem is solved, which need not be the mission's.

use std::f64::consts::TAU;

use super::boundary::{Boundary, CartesianRendezvous, OrbitEnd, PhasedRendezvous, Sought};
use super::scales::{AVERAGED_REVOLUTIONS, DIRECT_REVOLUTIONS};
use crate::astro::{Body, Window};
use crate::dynamics::{Direction, Model, Turn};
use crate::mission::{Anchor, Drift, Element, FarEnd, Limits, Method, Objective, Orbit, Problem};

/// A lean of the axes that keeps a planar path far enough from the elements' singularity.
const LEAN_RAD: f64 = 0.1;

/// A problem as it is flown.
pub(super) struct Oriented {
    pub problem: Problem,
    pub far: Box<dyn Boundary>,
    /// When the far end may be reached, if that is limited.
    pub far_window: Option<Window>,
}

impl Oriented {
    /// In the direction that suits a solve.
    pub fn new(given: &Problem) -> Self {
        Self::turned(given).unwrap_or_else(|| Self::as_given(given))
    }

    /// In the mission's own direction.
    pub fn as_given(given: &Problem) -> Self {
        let problem = upright(given);
        let (orbit, model) = (&problem.far.orbit(), &problem.model);
        let far_window = given.far_dates();
        let Some(rendezvous) = given.far.rendezvous() else {
            return Self { far: Box::new(OrbitEnd::new(orbit, model)), far_window, problem };
        };
        let sought = Sought::Moving(rendezvous.track.clone());
        let far: Box<dyn Boundary> = match is_tight(given, given.far.orbit())
            && most_revolutions(given) > AVERAGED_REVOLUTIONS
        {
            true => Box::new(PhasedRendezvous::new(sought, orbit, model)),
            false => Box::new(CartesianRendezvous::new(sought, orbit, model)),
        };
        Self { far, far_window, problem }
    }

    /// A flight finds its way down a long spiral from anywhere, but must be aimed all the way up
    /// one. So it starts from the looser end, or from the Moon's if both are tightly bound.
    fn turned(given: &Problem) -> Option<Self> {
        let (near, far) = (given.anchor_orbit(), given.far.orbit());
        let is_downhill = (near.body, far.body) == (Body::Earth, Body::Moon)
            || given.far.rendezvous().is_some() && !is_tight(given, far);
        let is_long = given.rough_revolutions_about(near.body) >= DIRECT_REVOLUTIONS;
        // A flight can end on any of a range of orbits, but must start from one.
        let may_turn = given.solver.method == Method::Staged && far.region.is_none();
        (may_turn && is_tight(given, near) && is_downhill && is_long).then_some(())?;
        let span = given.far_window.unwrap_or_else(|| given.span());
        let (anchor, window) = match given.far.rendezvous() {
            Some(it) => (Anchor::Track(it.track.clone()), it.track.covered(far.body, span)?),
            None => (Anchor::Orbit(far), span),
        };
        let direction = match given.direction {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        };
        let problem = upright(&Problem {
            anchor,
            far: FarEnd::Orbit(given.anchor_orbit_with_angles()),
            direction,
            window,
            far_window: Some(given.window),
            ..given.clone()
        });
        let (orbit, model) = (&problem.far.orbit(), &problem.model);
        let phased = |sought| Box::new(PhasedRendezvous::new(sought, orbit, model));
        let far: Box<dyn Boundary> = match &given.anchor {
            Anchor::Orbit(_) => Box::new(OrbitEnd::new(orbit, model)),
            Anchor::Track(track) => phased(Sought::Moving(track.clone())),
            Anchor::State { .. } => {
                phased(Sought::Pinned(given.anchor_state(given.window.start).ok()??.1))
            }
        };
        Some(Self { far, far_window: Some(given.window), problem })
    }
}

/// About the revolutions of the longest flight that the objective may choose.
fn most_revolutions(given: &Problem) -> f64 {
    let Objective::Propellant(allowance) = given.objective else {
        return given.rough_revolutions();
    };
    let far = given.far.orbit();
    let period_s = TAU * (far.a_km().powi(3) / given.model.mu_km3_s2(far.body)).sqrt();
    let (rough_s, longest_s) =
        (given.rough_flight_s(), allowance.longest_s(given.rough_flight_s()));
    (given.rough_revolutions() * (longest_s / rough_s).min(1.0)).max(longest_s / period_s)
}

/// Whether the other body only perturbs an orbit.
fn is_tight(given: &Problem, orbit: Orbit) -> bool {
    !given.model.has_both_bodies() || orbit.a_km() < Model::safely_bound_km(orbit.body)
}

/// A problem in axes that keep its path away from the elements' singularity at 180°. The
/// paper's method keeps the mission's axes, as its decision vector does.
fn upright(given: &Problem) -> Problem {
    let mut problem = given.clone();
    if given.solver.method == Method::Staged {
        let turns = Body::BOTH.map(|body| turn(given, body));
        let anchor =
            if let Anchor::Orbit(orbit) = &mut problem.anchor { Some(orbit) } else { None };
        for orbit in anchor.into_iter().chain([problem.far.orbit_mut()]) {
            *orbit = turned(*orbit, turns[orbit.body as usize]);
        }
        problem.model.turns = turns;
        // An anchor in the Moon's equator may go round it either way in the course of the window.
        let is_planar = matches!(given.anchor, Anchor::Track(_))
            && given.kernels.circular().is_some()
            && given.anchor_orbit().inclination_deg.to_radians().sin() < LEAN_RAD / 2.0;
        if is_planar
            && turns[Body::Moon as usize] != Turn::Quarter
            && given.far.rendezvous().is_none()
        {
            problem.model.lunar_lean_rad = LEAN_RAD;
        }
    }
    problem
}

/// The turn of a body's axes that keeps the ends about it away from an inclination of 180°.
fn turn(given: &Problem, body: Body) -> Turn {
    let is_orbit = [matches!(given.anchor, Anchor::Orbit(_)), given.far.rendezvous().is_none()];
    let ends = [given.anchor_orbit(), given.far.orbit()].into_iter().zip(is_orbit);
    let ends: Vec<_> = ends.filter(|(end, _)| end.body == body).collect();
    // In the circular model a path may lie in the Moon's equator, and go round it either way.
    let may_be_planar = body == Body::Moon && given.kernels.circular().is_some();
    let may_tilt = |&(end, is_orbit): &(Orbit, bool)| {
        let is_equatorial =
            end.region.map_or(end.inclination_deg, |it| it.limits(Element::Inclination).most)
                == 0.0;
        is_equatorial || !is_orbit && end.a_km() > Model::safely_bound_km(body)
    };
    // A path from the other body arrives near the Moon's orbital plane, or anyhow.
    let passing_deg = if body == Body::Earth { 35.0 } else { 90.0 };
    let [a, b] = [0, 1].map(|i| ends.get(i).map_or(passing_deg, |(end, _)| end.inclination_deg));
    if may_be_planar && ends.iter().all(may_tilt) {
        Turn::Quarter
    } else if a + b > 200.0 || may_be_planar && a.max(b) > 178.0 && a.min(b) > 0.0 {
        Turn::Half
    } else {
        Turn::None
    }
}

/// An orbit in turned axes. Only an equatorial one is the same set of orbits after a quarter turn.
fn turned(orbit: Orbit, turn: Turn) -> Orbit {
    match turn {
        Turn::None => orbit,
        Turn::Quarter => Orbit {
            inclination_deg: 90.0,
            raan_deg: Some(0.0),
            region: orbit.region.map(|it| it.inclined(Limits::exactly(90.0))),
            ..orbit
        },
        Turn::Half => Orbit {
            inclination_deg: 180.0 - orbit.inclination_deg,
            raan_deg: orbit.raan_deg.map(|node| 180.0 - node),
            argp_deg: orbit.argp_deg.map(|periapsis| periapsis + 180.0),
            drift: orbit.drift.map(|drift| Drift { rad_s: -drift.rad_s, ..drift }),
            region: orbit.region.map(|region| {
                let Limits { least, most } = region.limits(Element::Inclination);
                region.inclined(Limits { least: 180.0 - most, most: 180.0 - least })
            }),
            ..orbit
        },
    }
}
