//! Interpolation of states at uneven steps, with an estimate of its error.
//!
//! A file names a polynomial through a number of neighbouring records. Where some of them lie close
//! together beside a long step, that polynomial multiplies their rounding by millions. So each step
//! also gets one through records spread about as widely as the step is long, whose order rises
//! only while its terms fall. The last term estimates the error. The file's own polynomial stands
//! wherever the two agree to that, or among close records to a harmless difference.

use std::iter::successors;

use anise::math::interpolation::{hermite_eval, lagrange_eval};
use nalgebra::Vector3;

use crate::astro::State;

const MAX_NODES: usize = 8;
/// The least distance between nodes, as a share of the step. The second is used where
/// the first finds too few records.
const SPACINGS: [f64; 2] = [0.6, 0.2];
/// Records further round the orbit than this say nothing about the step.
const REACH_RAD: f64 = std::f64::consts::PI;
/// A term that is not this much smaller than the one before is rounding, or a manoeuvre.
const FALL: f64 = 0.7;
/// A step this much shorter than another nearby may hold a manoeuvre.
const CLOSE: f64 = 1.0 / 8.0;
/// A difference that is no reason to depart from what SPICE would give.
const HARMLESS: Miss = Miss { position_km: 0.002, velocity_km_s: 1e-5 };

/// The size of an error in a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Miss {
    pub position_km: f64,
    pub velocity_km_s: f64,
}

impl Miss {
    /// The threshold above which a user is warned.
    const LARGE: Self = Self { position_km: 0.02, velocity_km_s: 1e-4 };

    /// The error as a multiple of [`Self::LARGE`].
    pub(super) fn size(self) -> f64 {
        let Self { position_km, velocity_km_s } = Self::LARGE;
        (self.position_km / position_km).max(self.velocity_km_s / velocity_km_s)
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { position_km: self.position_km * factor, velocity_km_s: self.velocity_km_s * factor }
    }
}

/// Where the nodes beyond a step's own ends are taken from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Both,
    Earlier,
    Later,
}

/// A polynomial for one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Polynomial {
    side: Side,
    /// The number of nodes of the Hermite polynomial for the position.
    nodes: u8,
    /// The number of nodes of a Lagrange polynomial through the velocities alone, if one is used.
    /// Over a short step it is better than the slope of rounded positions.
    velocity_nodes: Option<u8>,
}

/// How one step is interpolated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scheme {
    /// The polynomial that replaces the file's own, if any does.
    pub polynomial: Option<Polynomial>,
    /// The estimated error, in the middle of the step.
    pub miss: Miss,
}

/// Two or more states, at strictly rising epochs.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub states: &'a [[f64; 6]],
    pub epochs_s: &'a [f64],
}

impl Records<'_> {
    /// The number of the record that starts the step which holds an epoch.
    pub fn step_at(self, et_s: f64) -> usize {
        self.epochs_s[1..self.epochs_s.len() - 1].partition_point(|&at_s| at_s <= et_s)
    }

    /// The change of velocity over a step, times its length. The error grows with it.
    pub fn bend_km(self, step: usize) -> f64 {
        (self.vector(step + 1, 3) - self.vector(step, 3)).norm() * self.length_s(step)
    }

    /// Chooses how to interpolate a step. `stated` gives the file's own interpolation.
    pub fn scheme(self, step: usize, stated: impl Fn(f64) -> Option<State>) -> Option<Scheme> {
        let (mut polynomial, mut miss) = self.fit(step, Side::Both)?;
        let is_crowded = self.has_close_records(step);
        for side in [Side::Earlier, Side::Later].into_iter().filter(|_| is_crowded) {
            let (other, other_miss) = self.fit(step, side)?;
            // Nodes on one side multiply rounding more, so they must be clearly better, and
            // enough for the estimate to have met that rounding.
            if other.nodes >= 4 && 4.0 * other_miss.size() < miss.size() {
                (polynomial, miss) = (other, other_miss);
            }
        }
        let leeway = miss.scaled(if is_crowded { 0.0 } else { 2.0 });
        let mut widest = miss;
        for share in [0.25, 0.5, 0.75] {
            let et_s = self.epochs_s[step] + share * self.length_s(step);
            let gap = stated(et_s)? - self.state(step, polynomial, et_s)?;
            let (km, km_s) = (gap.position_km.norm(), gap.velocity_km_s.norm());
            let agrees = km <= HARMLESS.position_km.max(leeway.position_km)
                && km_s <= HARMLESS.velocity_km_s.max(leeway.velocity_km_s);
            if !agrees {
                return Some(Scheme { polynomial: Some(polynomial), miss });
            }
            widest.position_km = widest.position_km.max(km);
            widest.velocity_km_s = widest.velocity_km_s.max(km_s);
        }
        Some(Scheme { polynomial: None, miss: widest })
    }

    pub fn state(self, step: usize, polynomial: Polynomial, et_s: f64) -> Option<State> {
        let nodes = self.nodes(step, polynomial.side);
        let mut state = self.hermite(&nodes[..polynomial.nodes.into()], et_s)?;
        if let Some(count) = polynomial.velocity_nodes {
            state.velocity_km_s = self.lagrange_km_s(&nodes[..count.into()], et_s)?;
        }
        Some(state)
    }

    fn fit(self, step: usize, side: Side) -> Option<(Polynomial, Miss)> {
        let (nodes, length_s) = (self.nodes(step, side), self.length_s(step));
        let middle_s = self.epochs_s[step] + length_s / 2.0;
        let hermite = |count: usize| self.hermite(&nodes[..count], middle_s);
        let lagrange = |count: usize| self.lagrange_km_s(&nodes[..count], middle_s);
        let (count, position_km) = settle(nodes.len(), |count| Some(hermite(count)?.position_km))?;
        let (velocity_count, lagrange_km_s) = settle(nodes.len(), lagrange)?;
        // The error of the position rises and falls within the step.
        let slope_km_s = 4.0 * position_km / length_s;
        let gap_km_s = (hermite(count)?.velocity_km_s - lagrange(velocity_count)?).norm();
        let by_lagrange = lagrange_km_s < slope_km_s.max(gap_km_s / 2.0);
        let velocity_nodes = by_lagrange.then_some(velocity_count as u8);
        let velocity_km_s = if by_lagrange { lagrange_km_s } else { slope_km_s };
        Some((
            Polynomial { side, nodes: count as u8, velocity_nodes },
            Miss { position_km, velocity_km_s },
        ))
    }

    /// The ends of a step, and then well-spread records in order of their distance from it.
    fn nodes(self, step: usize, side: Side) -> Vec<usize> {
        let (t, length_s) = (self.epochs_s, self.length_s(step));
        let distance_s = |node: usize| (t[node] - t[step] - length_s / 2.0).abs();
        let rate = |node| self.vector(node, 3).norm() / self.vector(node, 0).norm();
        let reach_s = REACH_RAD / rate(step).max(rate(step + 1));
        let mut nodes = Vec::with_capacity(2 * MAX_NODES);
        for spacing_s in SPACINGS.map(|share| share * length_s) {
            let earlier = successors(Some(step), |&k| {
                t[..k].partition_point(|&at_s| at_s <= t[k] - spacing_s).checked_sub(1)
            });
            let later = successors(Some(step + 1), |&k| {
                let next = k + 1 + t[k + 1..].partition_point(|&at_s| at_s < t[k] + spacing_s);
                (next < t.len()).then_some(next)
            });
            let unless = |barred| if side == barred { 1 } else { MAX_NODES - 1 };
            nodes.clear();
            nodes
                .extend(earlier.take(unless(Side::Later)).chain(later.take(unless(Side::Earlier))));
            nodes.retain(|&node| node == step || node == step + 1 || distance_s(node) <= reach_s);
            if nodes.len() > 2 {
                break;
            }
        }
        nodes.sort_by(|&a, &b| distance_s(a).total_cmp(&distance_s(b)));
        nodes.truncate(MAX_NODES);
        nodes
    }

    fn has_close_records(self, step: usize) -> bool {
        let nodes = self.nodes(step, Side::Both);
        let (first, last) = nodes.iter().fold((step, step), |(a, b), &k| (a.min(k), b.max(k)));
        (first..last).any(|other| self.length_s(other) < CLOSE * self.length_s(step))
    }

    fn hermite(self, nodes: &[usize], et_s: f64) -> Option<State> {
        let (n, t) = (nodes.len(), column(nodes, |node| self.epochs_s[node] - et_s));
        let mut state = State { position_km: Vector3::zeros(), velocity_km_s: Vector3::zeros() };
        for axis in 0..3 {
            let [r, v] = [axis, axis + 3].map(|k| column(nodes, |node| self.states[node][k]));
            (state.position_km[axis], state.velocity_km_s[axis]) =
                hermite_eval(&t[..n], &r[..n], &v[..n], 0.0).ok()?;
        }
        Some(state)
    }

    fn lagrange_km_s(self, nodes: &[usize], et_s: f64) -> Option<Vector3<f64>> {
        let (n, t) = (nodes.len(), column(nodes, |node| self.epochs_s[node] - et_s));
        let [x, y, z] = [3, 4, 5].map(|k| {
            let v = column(nodes, |node| self.states[node][k]);
            Some(lagrange_eval(&t[..n], &v[..n], 0.0).ok()?.0)
        });
        Some(Vector3::new(x?, y?, z?))
    }

    fn length_s(self, step: usize) -> f64 {
        self.epochs_s[step + 1] - self.epochs_s[step]
    }

    /// The position, from component 0, or the velocity, from 3.
    fn vector(self, node: usize, first: usize) -> Vector3<f64> {
        Vector3::from_column_slice(&self.states[node][first..first + 3])
    }
}

fn column(nodes: &[usize], value: impl Fn(usize) -> f64) -> [f64; MAX_NODES] {
    std::array::from_fn(|k| nodes.get(k).map_or(0.0, |&node| value(node)))
}

/// Adds nodes, from two up to `most`, while each changes the value less than the one before.
/// Gives their count, and the error that is left.
fn settle(most: usize, value: impl Fn(usize) -> Option<Vector3<f64>>) -> Option<(usize, f64)> {
    let (first, mut last) = (value(1)?, value(2)?);
    let (mut term_before, mut term) = (first.norm(), (last - first).norm());
    for count in 3..=most {
        let next = value(count)?;
        let next_term = (next - last).norm();
        if next_term >= FALL * term {
            return Some((count - 1, term));
        }
        (last, term_before, term) = (next, term, next_term);
    }
    // The terms were still falling. The next is taken to fall likewise, with a margin.
    Some((most, term * (4.0 * term / term_before).min(1.0)))
}

#[cfg(test)]
mod tests;
