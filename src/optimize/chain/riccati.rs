//! The Riccati sweep, which solves for a step of every segment.
//!
//! Going back from the last node, it keeps the cost of the rest as a jump j in the costates and a
//! Hessian S. A node with the gap d to the next start, terms of gradient g and Hessian C, and the
//! regularisation μ adds
//!
//! ```text
//! j ← j + S d + (λ⁻ of the next segment − λ⁺ of this one) + g
//! S ← S + C + μ I
//! ```
//!
//! and [`Segment::backward_step`] takes both to the segment's start. At the first state they give
//! the step of the free parameters, and a forward pass through the policies gives all the rest.
//! This is the sweep of Jacobson and Mayne (1970), with the gaps of multiple shooting.

use nalgebra::{DMatrix, DVector};

use super::conditions::{Purpose, Terms};
use super::path::{Damping, Linearisation, Path};
use super::problem::{Breakdown, Chain};
use super::segment::{Policy, Quadratic, Seek, Segment};
use crate::optimize::Bounds;
use crate::parallel;

/// A weight on the last segment's length, per square wavelength, that all but holds it.
const HOLDING_WEIGHT: f64 = 10.0;
/// The most that a length without ripples moves where it is held, in its quickest radians.
const PASS_RAD: f64 = 30.0;
/// Derivatives serve until a segment's ends or its steering have moved by this.
const STALE_MOVE: f64 = 3e-3;

/// A path, to second order.
pub(super) struct Model<'a, C> {
    pub chain: &'a C,
    pub path: &'a Path,
    /// The derivatives of the segments that are not frozen, and the terms at their ends.
    pub segments: Vec<&'a Segment>,
    pub terms: Vec<Terms>,
    pub purpose: Purpose,
}

/// A step, with the feedback that goes with it.
pub(super) struct Plan {
    /// The step of the first state.
    pub first: DVector<f64>,
    pub policies: Vec<Policy>,
    /// How the end of each segment should move.
    pub ends: Vec<DVector<f64>>,
    /// What the step should take off the Lagrangian.
    pub gain: f64,
}

/// Whether a path's derivatives were all taken where it now is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Derivatives {
    Fresh,
    Reused,
}

impl Path {
    /// Takes the derivatives of each segment that has moved too far for its old ones.
    pub(super) fn linearise<C: Chain>(&mut self, chain: &C) -> Result<Derivatives, C::Failure> {
        self.linearisations.resize(self.starts.len(), None);
        let renew = |(number, kept): (usize, &mut Option<Linearisation>)| {
            let (start, end) = (&self.starts[number], &self.arcs[number].end);
            let moved = |since: &Linearisation| {
                let [now, then] = [start, &since.start]
                    .map(|start| start.control.rows(0, chain.costates().steering));
                let turned = (now - then).norm() / (now.norm() * chain.smooth_angle());
                let n = end.len() - 1;
                let length = if number + 1 == self.starts.len() {
                    (end[n] - since.end[n]) / chain.wavelength()
                } else {
                    0.0
                };
                turned
                    + (&start.state - &since.start.state).norm()
                    + (end - &since.end).norm()
                    + 0.1 * length.abs()
            };
            kept.take_if(|kept| moved(kept) > STALE_MOVE);
            let kept = kept.get_or_insert_with(|| Linearisation {
                start: start.clone(),
                end: end.clone(),
                segment: None,
            });
            if kept.segment.is_none() {
                kept.segment = Some(Segment::new(chain, number, &kept.start)?.into());
            }
            Ok(moved(kept) < 1e-3 * STALE_MOVE)
        };
        let free = self.linearisations.iter_mut().enumerate().skip(self.frozen);
        let are_fresh: Result<Vec<bool>, _> = parallel::map(free, renew).into_iter().collect();
        are_fresh
            .map(|it| if it.contains(&false) { Derivatives::Reused } else { Derivatives::Fresh })
    }
}

impl<'a, C: Chain> Model<'a, C> {
    /// The model of a path that has been [linearised](Path::linearise).
    pub fn new(chain: &'a C, path: &'a Path, purpose: Purpose) -> Result<Self, Breakdown> {
        let numbers = path.frozen..path.starts.len();
        let derivatives = |segment: usize| {
            let kept = path.linearisations.get(segment).and_then(Option::as_ref);
            kept.and_then(|it| it.segment.as_deref()).ok_or(Breakdown::Derivatives { segment })
        };
        let segments = numbers.clone().map(derivatives).collect::<Result<_, _>>()?;
        let terms = numbers.map(|i| path.terms(chain, i, purpose)).collect();
        Ok(Self { chain, path, segments, terms, purpose })
    }

    /// A plan at this damping, which is first raised until the model has a minimum.
    pub fn plan(&self, damping: &mut Damping) -> Result<Plan, Breakdown> {
        while damping.regularisation < Damping::REGULARISATION.1 {
            if let Some(plan) = self.plan_within(*damping) {
                return Ok(plan);
            }
            damping.regularisation *= 4.0;
        }
        Err(Breakdown::NoMinimum)
    }

    /// The cost ripples with the last segment's length, so that has a trust region of its own. A
    /// weight w on the length keeps it there.
    fn plan_within(&self, damping: Damping) -> Option<Plan> {
        let wavelength = self.chain.wavelength();
        let length = |plan: &Plan| plan.ends.last().map_or(0.0, |end| end[end.len() - 1]);
        let (radius, free) = (damping.trust_radius * wavelength, self.sweep(damping, 0.0));
        if self.purpose == Purpose::Restore
            || free.as_ref().is_some_and(|plan| length(plan).abs() <= radius)
        {
            return free;
        }
        // Without ripples the cost may yet curve down with the length, as it does through a periapsis.
        let radian = self.chain.quickest_radian();
        let radius = radius.min(damping.trust_radius * PASS_RAD * radian);
        // The length moves by slope / (curvature + w), so two weights tell the slope and curvature.
        let holding = HOLDING_WEIGHT / radian.powi(2);
        let held = self.sweep(damping, holding)?;
        let (near, nearer) = (length(&held), length(&self.sweep(damping, 2.0 * holding)?));
        let curvature = holding * (2.0 * nearer - near) / (near - nearer);
        let wanted = (curvature + holding) * near.abs() / radius - curvature;
        let weights = [wanted.max(-1.5 * curvature), 30.0 * wanted.abs()];
        weights.into_iter().find_map(|weight| self.sweep(damping, weight.max(0.0))).or(Some(held))
    }

    /// `None` if the model has no minimum at this damping.
    fn sweep(&self, damping: Damping, length_weight: f64) -> Option<Plan> {
        let (path, minimises) = (self.path, self.purpose != Purpose::Restore);
        let seek = if minimises { Seek::Minimum } else { Seek::StationaryPoint };
        let (starts, arcs) = (&path.starts[path.frozen..], &path.arcs[path.frozen..]);
        let gap = |i: usize| starts.get(i + 1).map(|next| &arcs[i].end - &next.state);
        let jump = |i: usize| match arcs.get(i + 1) {
            Some(next) => &next.first_costate - &arcs[i].last_costate,
            None => -&arcs[i].last_costate,
        };

        let n = path.end().len();
        let mut rest = Quadratic { gradient: DVector::zeros(n), hessian: DMatrix::zeros(n, n) };
        rest.hessian[(n - 1, n - 1)] = length_weight;
        let mut policies = Vec::with_capacity(arcs.len());
        for (i, (segment, terms)) in self.segments.iter().zip(&self.terms).enumerate().rev() {
            if let Some(gap) = gap(i) {
                rest.gradient += &rest.hessian * gap;
            }
            if minimises {
                rest.gradient += jump(i);
            }
            rest.gradient += &terms.gradient;
            rest.hessian += &terms.hessian;
            rest.hessian.set_diagonal(&rest.hessian.diagonal().add_scalar(damping.regularisation));
            let (policy, cost) = segment.backward_step(&rest, damping.regularisation, seek)?;
            policies.push(policy);
            rest = cost;
        }
        policies.reverse();

        let (mut first, mut slope) = (DVector::zeros(rest.gradient.len()), 0.0);
        if path.frozen == 0 {
            let own = &self.chain.cost_gradients()[0] + &arcs[0].first_costate;
            if minimises {
                rest.gradient += &own;
            }
            first = step_within(&rest, &starts[0].state, &self.chain.bounds(), damping);
            slope = own.dot(&first);
        }
        let (mut deviation, mut ends) = (first.clone(), Vec::with_capacity(arcs.len()));
        for (i, (segment, policy)) in self.segments.iter().zip(&policies).enumerate() {
            let moved = segment.end_change(&deviation, &policy.moves(1.0, &deviation));
            slope += (jump(i) + &self.terms[i].slope).dot(&moved);
            deviation = gap(i).map_or_else(|| moved.clone(), |gap| gap + &moved);
            ends.push(moved);
        }
        // A step to the minimum of a quadratic gains half of what its slope promises.
        slope.is_finite().then_some(Plan { first, policies, ends, gain: -0.5 * slope })
    }
}

/// The step of the free parameters to the minimum. Along an eigenvector on which that is flat or
/// far, it goes downhill by the trust radius. A parameter that would leave its bounds is held on
/// them, and the step of the others is found again.
fn step_within(
    cost: &Quadratic,
    from: &DVector<f64>,
    bounds: &[Bounds],
    Damping { regularisation, trust_radius }: Damping,
) -> DVector<f64> {
    let (mut step, mut free) = (DVector::zeros(from.len()), Vec::from_iter(0..from.len()));
    while !free.is_empty() {
        free.iter().for_each(|&i| step[i] = 0.0);
        let slopes = (&cost.gradient + &cost.hessian * &step).select_rows(&free);
        let hessian = cost.hessian.select_rows(&free).select_columns(&free);
        let Some(axes) = hessian.try_symmetric_eigen(f64::EPSILON, 200) else { break };
        let along = |slope: f64, curvature: f64| {
            -slope / (curvature.abs() + regularisation).max(slope.abs() / trust_radius)
        };
        let lengths = axes.eigenvectors.tr_mul(&slopes).zip_map(&axes.eigenvalues, along);
        let mut inside = Vec::new();
        for (&i, &length) in free.iter().zip(&(axes.eigenvectors * lengths)) {
            step[i] = length.max(bounds[i].0 - from[i]).min(bounds[i].1 - from[i]);
            inside.extend((step[i] == length).then_some(i));
        }
        if inside.len() == free.len() {
            break;
        }
        free = inside;
    }
    step
}
