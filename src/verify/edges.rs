//! What happens between the points of a step: the lowest pass, and where the equations change.

use nalgebra::{SMatrix, Vector3};

use super::cones::Choice;
use super::primer::Point;
use super::restart::Recall;
use crate::astro::Body;
use crate::cartesian::collocation::{POINTS, fractions, interpolate};
use crate::cartesian::{Discs, Phase, Sky, Sunlight};
use crate::dynamics::Model;
use crate::mission::Problem;

/// Steps end this far past an edge, so that the next one surely starts beyond it. A chaotic flight
/// would feel much more, and a long one's clock could not resolve much less.
const OVERSHOOT: f64 = 5e-10;

/// The Earth, the Moon and the Sun as seen from the spacecraft; the [primer](Point::priced_primer);
/// the velocity; and how far the other body and the Sun have moved during the wait for a restart.
type Columns = SMatrix<f64, 3, 7>;

/// All that the equations' edges depend on, at one instant.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    model: &'a Model,
    centre: Body,
    columns: Columns,
}

impl<'a> View<'a> {
    /// `skies` are the present one and that of the wait's start.
    pub fn new(
        problem: &'a Problem,
        centre: Body,
        point: &Point,
        [sky, earlier]: &[Sky; 2],
    ) -> Self {
        let (near, far, sun) = (-point.r, sky.other_km - point.r, sky.sun_km - point.r);
        let (earth, moon) = if centre == Body::Earth { (near, far) } else { (far, near) };
        let (by_other, by_sun) = (sky.other_km - earlier.other_km, sky.sun_km - earlier.sun_km);
        let primer = point.priced_primer(problem);
        let columns = Columns::from_columns(&[earth, moon, sun, primer, point.v, by_other, by_sun]);
        Self { model: &problem.model, centre, columns }
    }

    fn column(&self, index: usize) -> Vector3<f64> {
        self.columns.column(index).into()
    }

    fn offset_km(&self, body: Body) -> Vector3<f64> {
        self.column(usize::from(body == Body::Moon))
    }

    /// The switching function, which is negative where the engine runs.
    pub fn switching(&self) -> f64 {
        let (steering, wanted) = (&self.model.steering, self.column(3));
        if !steering.has_cones() {
            return 1.0 - wanted.norm();
        }
        let (velocity_km_s, to_sun_km) = (self.column(4), self.column(2));
        let choice = Choice { steering, wanted, price: 1.0, velocity_km_s, to_sun_km };
        choice.branch().map_or(1.0, |branch| 1.0 - wanted.dot(&choice.direction(branch)))
    }

    fn recall(&self) -> Option<Recall> {
        let Self { model, centre, .. } = *self;
        let r = -self.offset_km(centre);
        (model.restart_s > 0.0).then(|| Recall {
            centre,
            mu_km3_s2: model.mu_km3_s2(centre),
            wait_s: model.restart_s,
            state: [r, self.column(4)],
            skies: [
                (r + self.offset_km(centre.other()), r + self.column(2)),
                (self.column(5), self.column(6)),
            ]
            .map(|(other_km, sun_km)| Sky { other_km, sun_km, ..Sky::default() }),
        })
    }

    /// The discs that the engine follows, which are the darkest of its wait if it has one.
    pub fn discs(&self, body: Body) -> Discs {
        match self.recall() {
            Some(recall) => recall.discs(body),
            None => self.present_discs(body),
        }
    }

    pub fn present_discs(&self, body: Body) -> Discs {
        Discs::new(body, &self.offset_km(body), &self.column(2))
    }

    pub fn sunlight(&self, body: Body, phase: Phase) -> Sunlight {
        match self.recall() {
            Some(recall) => recall.sunlight(body, phase),
            None => self.discs(body).sunlight(phase),
        }
    }
}

/// A boundary at which a step must end.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    /// Where this body becomes the centre.
    Sphere(Body),
    /// Where this phase of an eclipse by this body ends, as the engine follows it.
    Shadow(Body, Phase),
    /// Where this phase of an eclipse by this body truly ends.
    Sunlight(Body, Phase),
    /// Where a burn ends.
    Cutoff,
    /// Where a coast ends.
    Ignition,
}

impl Edge {
    /// How far inside the edge the spacecraft still is, in radians or as a share of the radius.
    pub fn clearance(self, view: &View) -> f64 {
        /// On a round orbit the switching function is nearly level, and an overshoot lasts long.
        const STEEPER: f64 = 100.0;
        match self {
            Self::Cutoff => -STEEPER * view.switching(),
            Self::Ignition => STEEPER * view.switching(),
            Self::Sphere(body) => view.offset_km(body).norm() / Model::centre_change_km(body) - 1.0,
            Self::Shadow(body, phase) => view.discs(body).depth_rad(phase),
            Self::Sunlight(body, phase) => view.present_discs(body).depth_rad(phase),
        }
    }
}

/// The view all through one step.
pub(super) struct Passage<'a> {
    first: View<'a>,
    columns: [Columns; POINTS],
}

impl<'a> Passage<'a> {
    pub fn new(views: [View<'a>; POINTS]) -> Self {
        Self { first: views[0], columns: views.map(|view| view.columns) }
    }

    /// The fraction of the step at which it should have ended, if it runs past this edge.
    pub fn crossing(&self, edge: Edge) -> Option<f64> {
        let clearance = |view: &View| edge.clearance(view);
        let (mut outside, _) = self.dips(clearance, -2.0 * OVERSHOOT).next()?;
        let mut inside = 0.0;
        for _ in 0..44 {
            let middle = f64::midpoint(inside, outside);
            if clearance(&self.at(middle)) > -OVERSHOOT {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        Some(outside)
    }

    /// The least altitude over a body, or `so_far_km` if that is lower.
    pub fn min_altitude_km(&self, body: Body, so_far_km: f64) -> f64 {
        let altitude_km = |view: &View| view.offset_km(body).norm() - body.radius_km();
        self.dips(altitude_km, so_far_km).map(|(_, value)| value).fold(so_far_km, f64::min)
    }

    fn at(&self, fraction: f64) -> View<'a> {
        View { columns: interpolate(&self.columns, fraction), ..self.first }
    }

    /// The fractions and values, in order, of the points and minima where `f` is below `level`.
    fn dips(&self, f: impl Fn(&View) -> f64, level: f64) -> impl Iterator<Item = (f64, f64)> {
        let (at, values) =
            (fractions(), self.columns.map(|columns| f(&View { columns, ..self.first })));
        let refined = (0..POINTS).map(move |k| {
            let (before, after) = (k.saturating_sub(1), (k + 1).min(POINTS - 1));
            let (left, right) = (values[before] - values[k], values[after] - values[k]);
            // A minimum cannot lie much further below its nearest point than the next ones rise.
            if left >= 0.0 && right >= 0.0 && values[k] - 4.0 * (left + right) < level {
                let least = minimise(|x| f(&self.at(x)), at[before], at[after]);
                if least.1 < values[k] {
                    return least;
                }
            }
            (at[k], values[k])
        });
        refined.filter(move |&(_, value)| value < level)
    }
}

/// Golden-section search for the place and value of a minimum.
fn minimise(f: impl Fn(f64) -> f64, mut near: f64, mut far: f64) -> (f64, f64) {
    const SHORT_PART: f64 = 2.0 - std::f64::consts::GOLDEN_RATIO;
    let probe = |from: f64, to: f64| {
        let x = from + SHORT_PART * (to - from);
        (x, f(x))
    };
    let mut best = probe(near, far);
    for _ in 0..20 {
        let next = probe(best.0, far);
        if next.1 < best.1 {
            (near, best) = (best.0, next);
        } else {
            (near, far) = (next.0, near);
        }
    }
    best
}
