//! The Riccati sweep, which solves for a step of every segment.

use nalgebra::{DMatrix, DVector};

use super::conditions::{Aim, Terms};
use super::path::{Base, Damping, Path};
use super::segment::{Policy, Quadratic, Segment};
use super::system::Chain;
use crate::optimize::Bounds;
use crate::parallel;

/// A weight on the last segment's length, per square wavelength, that all but holds it.
const HOLDING: f64 = 10.0;

/// Derivatives serve until a segment's ends or its steering have moved by this.
const STALE: f64 = 3e-3;

/// A path, to second order.
pub(super) struct Model<'a, C> {
    pub chain: &'a C,
    pub path: &'a Path,
    /// Those that are not held.
    pub segments: Vec<&'a Segment>,
    pub terms: Vec<Terms>,
    pub aim: Aim,
}

/// A step, with the feedback that goes with it.
pub(super) struct Plan {
    pub first: DVector<f64>,
    pub policies: Vec<Policy>,
    /// How the end of each segment should move.
    pub ends: Vec<DVector<f64>>,
    /// What the step should take off the Lagrangian.
    pub gain: f64,
}

impl Path {
    /// Takes the derivatives of each segment that has moved. Tells whether all are those of the
    /// path as it is.
    pub(super) fn linearise<C: Chain>(&mut self, chain: &C) -> Option<bool> {
        self.bases.resize(self.starts.len(), None);
        let renew = |(number, base): (usize, &mut Option<Base>)| {
            let (start, end) = (&self.starts[number], &self.arcs[number].end);
            let moved = |base: &Base| {
                let [now, then] = [start, &base.start]
                    .map(|start| start.control.rows(0, chain.costates().steering));
                let turned = (now - then).norm() / (now.norm() * chain.grain());
                let n = end.len() - 1;
                let length = if number + 1 == self.starts.len() {
                    (end[n] - base.end[n]) / chain.wavelength()
                } else {
                    0.0
                };
                turned
                    + (&start.state - &base.start.state).norm()
                    + (end - &base.end).norm()
                    + 0.1 * length.abs()
            };
            base.take_if(|base| moved(base) > STALE);
            let base = base.get_or_insert_with(|| Base {
                start: start.clone(),
                end: end.clone(),
                segment: None,
            });
            if base.segment.is_none() {
                base.segment = Some(Segment::new(chain, number, &base.start)?.into());
            }
            Some(moved(base) < 1e-3 * STALE)
        };
        let bases = self.bases.iter_mut().enumerate().skip(self.held);
        parallel::map(bases, renew).into_iter().try_fold(true, |all, fresh| Some(fresh? && all))
    }
}

impl<'a, C: Chain> Model<'a, C> {
    /// `None` unless the path has been linearised.
    pub fn new(chain: &'a C, path: &'a Path, aim: Aim) -> Option<Self> {
        let numbers = path.held..path.starts.len();
        let segment = |i: usize| path.bases.get(i)?.as_ref()?.segment.as_deref();
        let segments = numbers.clone().map(segment).collect::<Option<_>>()?;
        let terms = numbers.map(|i| path.terms(chain, i, aim)).collect();
        Some(Self { chain, path, segments, terms, aim })
    }

    /// A plan at this damping, which is first raised until the cost has a minimum.
    pub fn plan(&self, damping: &mut Damping) -> Option<Plan> {
        while damping.stiffness < Damping::STIFFNESS.1 {
            if let Some(plan) = self.plan_within(*damping) {
                return Some(plan);
            }
            damping.stiffness *= 4.0;
        }
        None
    }

    /// The cost ripples with the last segment's length, so that has a trust region of its own.
    fn plan_within(&self, damping: Damping) -> Option<Plan> {
        let wavelength = self.chain.wavelength();
        let length = |plan: &Plan| plan.ends.last().map_or(0.0, |end| end[end.len() - 1]);
        let (reach, free) = (damping.reach * wavelength, self.sweep(damping, 0.0));
        if self.aim == Aim::Restore
            || wavelength.is_infinite()
            || free.as_ref().is_some_and(|plan| length(plan).abs() <= reach)
        {
            return free;
        }
        // The length moves by slope/(curvature + weight), so two weights tell the rest.
        let holding = HOLDING / wavelength.powi(2);
        let held = self.sweep(damping, holding)?;
        let (near, nearer) = (length(&held), length(&self.sweep(damping, 2.0 * holding)?));
        let curvature = holding * (2.0 * nearer - near) / (near - nearer);
        let wanted = (curvature + holding) * near.abs() / reach - curvature;
        let weights = [wanted.max(-1.5 * curvature), 30.0 * wanted.abs()];
        weights.into_iter().find_map(|weight| self.sweep(damping, weight.max(0.0))).or(Some(held))
    }

    fn sweep(&self, damping: Damping, length_weight: f64) -> Option<Plan> {
        let (path, optimal) = (self.path, self.aim != Aim::Restore);
        let (starts, arcs) = (&path.starts[path.held..], &path.arcs[path.held..]);
        let gap = |i: usize| starts.get(i + 1).map(|next| &arcs[i].end - &next.state);
        // The jump in the costates at a segment's end, but for the node's own terms.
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
            if optimal {
                rest.gradient += jump(i);
            }
            rest.gradient += &terms.gradient;
            rest.hessian += &terms.hessian;
            rest.hessian.set_diagonal(&rest.hessian.diagonal().add_scalar(damping.stiffness));
            let (policy, cost) = segment.answer(&rest, damping.stiffness, optimal)?;
            policies.push(policy);
            rest = cost;
        }
        policies.reverse();

        let (mut first, mut slope) = (DVector::zeros(rest.gradient.len()), 0.0);
        if path.held == 0 {
            let own = &self.chain.slopes()[0] + &arcs[0].first_costate;
            if optimal {
                rest.gradient += &own;
            }
            first = step_within(&rest, &starts[0].state, &self.chain.bounds(), damping);
            slope = own.dot(&first);
        }
        let (mut strayed, mut ends) = (first.clone(), Vec::with_capacity(arcs.len()));
        for (i, (segment, policy)) in self.segments.iter().zip(&policies).enumerate() {
            let moved = segment.moved(&strayed, &policy.moves(1.0, &strayed));
            slope += (jump(i) + &self.terms[i].slope).dot(&moved);
            strayed = gap(i).map_or_else(|| moved.clone(), |gap| gap + &moved);
            ends.push(moved);
        }
        slope.is_finite().then_some(Plan { first, policies, ends, gain: -0.5 * slope })
    }
}

/// The step of the free parameters to the minimum. Along an axis where that is flat or far, it
/// goes downhill by the reach. A parameter that would leave its bounds is held on them.
fn step_within(
    cost: &Quadratic,
    from: &DVector<f64>,
    bounds: &[Bounds],
    Damping { stiffness, reach }: Damping,
) -> DVector<f64> {
    let (mut step, mut free) = (DVector::zeros(from.len()), Vec::from_iter(0..from.len()));
    while !free.is_empty() {
        free.iter().for_each(|&i| step[i] = 0.0);
        let slopes = (&cost.gradient + &cost.hessian * &step).select_rows(&free);
        let hessian = cost.hessian.select_rows(&free).select_columns(&free);
        let Some(axes) = hessian.try_symmetric_eigen(f64::EPSILON, 200) else { break };
        let along = |slope: f64, curvature: f64| {
            -slope / (curvature.abs() + stiffness).max(slope.abs() / reach)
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
