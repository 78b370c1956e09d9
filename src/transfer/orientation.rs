//! The direction and the axes in which a problem is solved, which need not be the mission's.

use super::rendezvous::Rendezvous;
use super::scales::DIRECT_REVOLUTIONS;
use crate::astro::{Body, Window};
use crate::dynamics::{Direction, Model, Turn};
use crate::mission::{Anchor, Method, Orbit, Problem};

/// Far enough from the singularity to lose no digits that matter.
const LEAN_RAD: f64 = 0.1;

/// A problem as it is flown.
pub(crate) struct Oriented {
    pub problem: Problem,
    pub rendezvous: Option<Rendezvous>,
    /// When the far end may be reached, if that is limited.
    pub far_window: Option<Window>,
}

impl Oriented {
    pub fn new(given: &Problem) -> Self {
        let oriented = Self::turned(given).unwrap_or_else(|| Self {
            problem: given.clone(),
            rendezvous: Rendezvous::at_far_end(given),
            far_window: given.rendezvous.as_ref().and_then(|it| it.arrival).map(Window::instant),
        });
        Self { problem: upright(&oriented.problem), ..oriented }
    }

    /// A flight finds its way down a long spiral from anywhere, but must be aimed all the way up
    /// one. So it starts from the looser end, or from the Moon's if both are tightly bound.
    fn turned(given: &Problem) -> Option<Self> {
        let is_tight = |orbit: Orbit| {
            !given.model.has_both_bodies() || orbit.a_km() < Model::safely_bound_km(orbit.body)
        };
        let (near, far) = (given.anchor_orbit(), given.far);
        let is_downhill = (near.body, far.body) == (Body::Earth, Body::Moon)
            || given.rendezvous.is_some() && !is_tight(far);
        let is_long = given.rough_revolutions_about(near.body) >= DIRECT_REVOLUTIONS;
        (given.solver.method == Method::Staged && is_tight(near) && is_downhill && is_long)
            .then_some(())?;
        let (anchor, window) = match &given.rendezvous {
            Some(it) => {
                (Anchor::Track(it.track.clone()), it.track.covered(far.body, given.span())?)
            }
            None => (Anchor::Orbit(far), given.span()),
        };
        let direction = match given.direction {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        };
        let problem = Problem {
            anchor,
            far: given.anchor_orbit_with_angles(),
            rendezvous: None,
            direction,
            window,
            ..given.clone()
        };
        Some(Self {
            problem,
            rendezvous: Rendezvous::at_anchor(given),
            far_window: Some(given.window),
        })
    }
}

/// The same problem, in axes that keep its path away from the elements' singularity at 180°. The
/// paper's method keeps the mission's axes, as its decision vector does.
pub(crate) fn upright(given: &Problem) -> Problem {
    let mut problem = given.clone();
    if given.solver.method == Method::Staged {
        let turns = Body::BOTH.map(|body| turn(given, body));
        let anchor =
            if let Anchor::Orbit(orbit) = &mut problem.anchor { Some(orbit) } else { None };
        for orbit in anchor.into_iter().chain([&mut problem.far]) {
            *orbit = turned(*orbit, turns[orbit.body as usize]);
        }
        problem.model.turns = turns;
        // An anchor in the Moon's equator may go round it either way in the course of the window.
        let is_planar = matches!(given.anchor, Anchor::Track(_))
            && given.kernels.circular().is_some()
            && given.anchor_orbit().inclination_deg.to_radians().sin() < LEAN_RAD / 2.0;
        if is_planar && turns[Body::Moon as usize] != Turn::Quarter && given.rendezvous.is_none() {
            problem.model.lunar_lean_rad = LEAN_RAD;
        }
    }
    problem
}

fn turn(given: &Problem, body: Body) -> Turn {
    let is_orbit = [matches!(given.anchor, Anchor::Orbit(_)), given.rendezvous.is_none()];
    let ends = [given.anchor_orbit(), given.far].into_iter().zip(is_orbit);
    let ends: Vec<_> = ends.filter(|(end, _)| end.body == body).collect();
    // In the circular model a path may lie in the Moon's equator, and go round it either way.
    let may_be_planar = body == Body::Moon && given.kernels.circular().is_some();
    let may_tilt = |&(end, is_orbit): &(Orbit, bool)| {
        end.inclination_deg == 0.0 || !is_orbit && end.a_km() > Model::safely_bound_km(body)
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
        Turn::Quarter => Orbit { inclination_deg: 90.0, raan_deg: Some(0.0), ..orbit },
        Turn::Half => Orbit {
            inclination_deg: 180.0 - orbit.inclination_deg,
            raan_deg: orbit.raan_deg.map(|node| 180.0 - node),
            argp_deg: orbit.argp_deg.map(|periapsis| periapsis + 180.0),
            ..orbit
        },
    }
}
