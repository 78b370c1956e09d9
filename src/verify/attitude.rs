//! Following the direction of thrust through a flight, to hold it against the limits on steering.

use nalgebra::{SMatrix, Vector3};
use serde::{Deserialize, Serialize};

use super::cones::{Branch, Choice, angle_rad};
use crate::cartesian::collocation::{POINTS, interpolate};
use crate::dynamics::Steering;

/// The places in each step at which the thrust is looked at.
const LOOKS: u32 = 128;
/// A rate is taken over no less than this, or it would be all rounding.
const LEAST_GAP_S: f64 = 0.01;
/// The costates, and with them the thrust, may step a little at a node. A step across a gap that
/// is shorter than this...
const NODE_GAP_S: f64 = 1.0;
/// ...counts as a turn that takes this long.
const NODE_TURN_S: f64 = 60.0;
/// How far the thrust may be outside a cone, since steps end just past its edge.
const ANGLE_DEG: f64 = 1e-3;

/// The worst of a flight's steering, while its engine fires.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attitude {
    /// The greatest angle from the velocity or its opposite.
    pub max_off_track_deg: f64,
    /// The least angle from the Sun, if the mission limits that and the engine fires.
    pub min_sun_angle_deg: Option<f64>,
    /// The greatest rate of turn. Across a coast or an eclipse it is the angle over the time.
    pub max_rate_deg_min: f64,
}

impl Attitude {
    pub fn is_within(&self, limits: &Steering) -> bool {
        let sun = self.min_sun_angle_deg.zip(limits.sun_keep_out_deg);
        limits.max_off_track_deg.is_none_or(|most| self.max_off_track_deg <= most + ANGLE_DEG)
            && sun.is_none_or(|(own, least)| own >= least - ANGLE_DEG)
            && limits.max_rate_deg_min.is_none_or(|most| self.max_rate_deg_min <= most)
    }

    fn worse(self, other: Self) -> Self {
        let sun_deg = [self, other].into_iter().filter_map(|it| it.min_sun_angle_deg);
        Self {
            max_off_track_deg: self.max_off_track_deg.max(other.max_off_track_deg),
            min_sun_angle_deg: sun_deg.reduce(f64::min),
            max_rate_deg_min: self.max_rate_deg_min.max(other.max_rate_deg_min),
        }
    }

    fn turn(&mut self, from: &Firing, to: &Firing, time_s: f64) {
        let rate = angle_rad(&from.direction, &to.direction).to_degrees() * 60.0 / time_s;
        self.max_rate_deg_min = self.max_rate_deg_min.max(rate);
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Firing {
    flown_s: f64,
    direction: Vector3<f64>,
}

/// What has been seen of the steering along one stretch of a flight.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Watch {
    pub worst: Attitude,
    /// The first and the last look at which the engine fired.
    ends: Option<[Firing; 2]>,
}

impl Watch {
    /// Takes in a step through which the engine fires. `flown_s` gives the time at a fraction of it.
    pub fn follow(&mut self, choices: &Choices, branch: Branch, flown_s: impl Fn(f64) -> f64) {
        for fraction in fractions() {
            let choice = choices.at(fraction);
            let now = Firing { flown_s: flown_s(fraction), direction: choice.direction(branch) };
            let angle_deg = |other| angle_rad(&now.direction, other).to_degrees();
            let off_deg = angle_deg(&choice.velocity_km_s);
            self.worst = self.worst.worse(Attitude {
                max_off_track_deg: off_deg.min(180.0 - off_deg),
                min_sun_angle_deg: (choice.steering.sun_keep_out_deg)
                    .map(|_| angle_deg(&choice.to_sun_km)),
                max_rate_deg_min: 0.0,
            });
            let [_, last] = self.ends.get_or_insert([now; 2]);
            if now.flown_s - last.flown_s >= LEAST_GAP_S {
                self.worst.turn(last, &now, now.flown_s - last.flown_s);
                *last = now;
            }
        }
    }

    /// This stretch, and the one that begins at the node where it ends.
    pub fn then(self, next: Self) -> Self {
        let mut worst = self.worst.worse(next.worst);
        let Some(([first, before], [after, last])) = self.ends.zip(next.ends) else {
            return Self { worst, ends: self.ends.or(next.ends) };
        };
        let gap_s = after.flown_s - before.flown_s;
        worst.turn(&before, &after, if gap_s < NODE_GAP_S { NODE_TURN_S } else { gap_s });
        Self { worst, ends: Some([first, last]) }
    }
}

fn fractions() -> impl Iterator<Item = f64> {
    (0..=LOOKS).map(|look| f64::from(look) / f64::from(LOOKS))
}

/// The engine's choice all through one step.
pub(super) struct Choices<'a> {
    steering: &'a Steering,
    columns: [SMatrix<f64, 3, 4>; POINTS],
}

impl<'a> Choices<'a> {
    pub fn new(choices: [Choice<'a>; POINTS]) -> Self {
        let columns = |it: Choice| {
            SMatrix::from_columns(&[
                it.wanted,
                Vector3::x() * it.price,
                it.velocity_km_s,
                it.to_sun_km,
            ])
        };
        Self { steering: choices[0].steering, columns: choices.map(columns) }
    }

    fn at(&self, fraction: f64) -> Choice<'a> {
        let columns = interpolate(&self.columns, fraction);
        let [wanted, price, velocity_km_s, to_sun_km] =
            [0, 1, 2, 3].map(|index| columns.column(index).into_owned());
        Choice { steering: self.steering, wanted, price: price.x, velocity_km_s, to_sun_km }
    }

    /// The fraction of the step at which the branch that it holds is first not the best.
    pub fn end_of(&self, held: Option<Branch>) -> Option<f64> {
        let has_changed = |&fraction: &f64| self.at(fraction).branch() != held;
        let mut after = fractions().skip(1).find(has_changed)?;
        let mut before = after - f64::from(LOOKS).recip();
        for _ in 0..36 {
            let middle = f64::midpoint(before, after);
            *(if has_changed(&middle) { &mut after } else { &mut before }) = middle;
        }
        Some(after)
    }
}
