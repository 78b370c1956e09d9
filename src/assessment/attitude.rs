//! How fast the thrust turns, and how it lies to the Sun.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::course::{Course, Moment, valued};
use crate::astro::{Epoch, Window};
use crate::events::{self, Knot};

/// A rate is the turn over this time. Where the primer vector passes through zero the thrust
/// reverses at once, and has no other.
const RESOLUTION_S: f64 = 0.1;
/// Steps are halved until the thrust turns less than this in each. The mean rate of a step is then
/// within 4% of a sharp peak inside it.
const LONGEST_TURN_DEG: f64 = 20.0;

/// The thrust over one short step of a firing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pointing {
    pub epoch: Epoch,
    /// The turns that have been flown since departure.
    pub revolutions: f64,
    pub turn_deg_min: f64,
    /// `None` in a model with no Sun.
    pub sun_angle_deg: Option<f64>,
}

/// The turn that must be made while the engine is off between two firings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slew {
    pub span: Window,
    pub angle_deg: f64,
}

impl Slew {
    /// The rate of the shortest turn, made evenly.
    pub fn deg_min(self) -> f64 {
        60.0 * self.angle_deg / self.span.length_s().max(RESOLUTION_S)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Attitude {
    /// The greatest rate while the engine fires, in degrees a minute.
    pub fastest_turn: Knot,
    pub fastest_slew: Option<Slew>,
    /// The least and the greatest angle from the thrust to the Sun while the engine fires, in degrees.
    pub sun_angles: Option<[Knot; 2]>,
    /// The steps of each firing.
    pub history: Vec<Vec<Pointing>>,
}

impl Attitude {
    /// `None` if there are no firings.
    pub(super) fn along(course: &Course, firings: &[Window]) -> Option<Self> {
        let firings: Vec<_> = firings.par_iter().map(|&span| resolved(course, span)).collect();
        let step = |[from, to]: &[Moment; 2]| Pointing {
            epoch: from.epoch + (to.epoch - from.epoch) / 2.0,
            revolutions: to.revolutions,
            turn_deg_min: rate_deg_min(from, to),
            sun_angle_deg: course
                .has_sun()
                .then(|| sun_angle_deg(from).midpoint(sun_angle_deg(to))),
        };
        let steps = |firing: &Vec<Moment>| firing.array_windows().map(step).collect();
        let history: Vec<Vec<_>> = firings.iter().map(steps).collect();
        let slews = firings.array_windows().filter_map(|[before, after]| {
            let (from, to) = (before.last()?, after.first()?);
            let angle_deg = angle_deg(from.thrust_direction, to.thrust_direction);
            Some(Slew { span: Window { start: from.epoch, end: to.epoch }, angle_deg })
        });
        Some(Self {
            fastest_turn: fastest_turn(course, &history)?,
            fastest_slew: slews.max_by(|a, b| a.deg_min().total_cmp(&b.deg_min())),
            sun_angles: course.has_sun().then(|| sun_angles(course, &firings)).flatten(),
            history,
        })
    }

    /// The greatest rate of the whole flight, firing or between firings, in degrees a minute.
    pub fn fastest(&self) -> Knot {
        let slew = self.fastest_slew.map(|it| Knot { epoch: it.span.start, value: it.deg_min() });
        slew.filter(|slew| slew.value > self.fastest_turn.value).unwrap_or(self.fastest_turn)
    }
}

/// Moments from ignition to cut-off, with little turn from each to the next.
fn resolved(course: &Course, firing: Window) -> Vec<Moment> {
    /// At a firing's very edge, rounding would decide which of two transfers is meant.
    const INSIDE_S: f64 = 1e-3;
    let inset = |by_s: f64| {
        let by_s = by_s.min(firing.length_s() / 4.0);
        Window { start: firing.start + by_s, end: firing.end + -by_s }
    };
    // The rate is often greatest at an edge, so a firing begins and ends with a shortest step.
    let (outer, inner) = (inset(INSIDE_S), inset(INSIDE_S + RESOLUTION_S));
    let ends = |epochs: [Epoch; 2]| epochs.map(|epoch| course.at(epoch));
    let middle = course.knots_within(inset(2.0 * RESOLUTION_S));
    let mut knots =
        [&ends([outer.start, inner.start]), middle, &ends([inner.end, outer.end])].concat();
    knots.dedup_by_key(|knot| knot.epoch);
    let steps = knots.par_windows(2).with_min_len(256);
    let later = steps.flat_map_iter(|step| halved(course, &step[0], &step[1]));
    knots[..1].par_iter().copied().chain(later).collect()
}

/// The moments after `from`, up to and with `to`.
fn halved(course: &Course, from: &Moment, to: &Moment) -> Vec<Moment> {
    let half_s = (to.epoch - from.epoch) / 2.0;
    let is_sharp = angle_deg(from.thrust_direction, to.thrust_direction) > LONGEST_TURN_DEG;
    if !is_sharp || half_s < RESOLUTION_S {
        return vec![*to];
    }
    let middle = course.at(from.epoch + half_s);
    [halved(course, from, &middle), halved(course, &middle, to)].concat()
}

fn fastest_turn(course: &Course, history: &[Vec<Pointing>]) -> Option<Knot> {
    let knot = |step: &Pointing| Knot { epoch: step.epoch, value: step.turn_deg_min };
    let rates: Vec<Vec<_>> = history.iter().map(|steps| steps.iter().map(knot).collect()).collect();
    events::greatest(rates.iter().map(Vec::as_slice), |epoch| {
        let [from, to] = [-0.5, 0.5].map(|side| course.at(epoch + side * RESOLUTION_S));
        rate_deg_min(&from, &to)
    })
}

/// The search is in the cosine, which is smooth where the thrust passes through the Sun's line.
fn sun_angles(course: &Course, firings: &[Vec<Moment>]) -> Option<[Knot; 2]> {
    let extreme = |sign: f64| {
        let cosine = |at: &Moment| sign * at.thrust_direction.dot(&at.towards_sun_km().normalize());
        let knots = Vec::from_iter(firings.iter().map(|firing| valued(firing, cosine)));
        let Knot { epoch, .. } =
            events::greatest(knots.iter().map(Vec::as_slice), |epoch| cosine(&course.at(epoch)))?;
        Some(Knot { epoch, value: sun_angle_deg(&course.at(epoch)) })
    };
    Some([extreme(1.0)?, extreme(-1.0)?])
}

fn sun_angle_deg(at: &Moment) -> f64 {
    angle_deg(at.thrust_direction, at.towards_sun_km())
}

fn rate_deg_min(from: &Moment, to: &Moment) -> f64 {
    60.0 * angle_deg(from.thrust_direction, to.thrust_direction) / (to.epoch - from.epoch)
}

/// Unlike an arc cosine, this keeps its digits for the small turn of a short step.
fn angle_deg(a: Vector3<f64>, b: Vector3<f64>) -> f64 {
    a.cross(&b).norm().atan2(a.dot(&b)).to_degrees()
}
