//! The conditions at the nodes, as terms of an augmented Lagrangian.
//!
//! With the cost J, conditions c, multipliers ν and penalty ρ (Bertsekas 1982, chapters 2 and 3):
//!
//! ```text
//! ν⁺ = ν + ρ c,  or its projection for an inequality or a cone
//! L  = J + (|ν⁺|² − |ν|²) / 2ρ
//! ```
//!
//! The gradient of L is that of J + ν⁺·c, so at a minimum of L the update ν ← ν⁺ gives the
//! multipliers that would be right there.

use nalgebra::{DMatrix, DVector};

use super::binding::Binding;
use super::path::Path;
use super::problem::{Chain, Sense};

/// The penalty at which a step meets its linearised conditions all but exactly.
const RIGID_PENALTY: f64 = 1e7;
/// The penalty at which it meets all but a thousandth or so of them.
const YIELDING_PENALTY: f64 = 1e3;

/// What a step is for, which decides how it treats the conditions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    /// To lower the augmented Lagrangian.
    Descend,
    /// To lower the cost and meet the conditions.
    Solve,
    /// To lower the cost and come near the conditions. An unstable coast magnifies a rigid penalty
    /// until rounding leaves the model with no minimum.
    Approach,
    /// Only to meet the conditions, with the least change.
    Restore,
}

impl Purpose {
    /// The penalty of a step that is to meet its conditions.
    fn stiffness(self) -> f64 {
        if self == Self::Approach { YIELDING_PENALTY } else { RIGID_PENALTY }
    }
}

/// What one node adds to the cost, to second order.
pub(super) struct Terms {
    /// The gradient of the Lagrangian, with the multipliers as the step takes them.
    pub slope: DVector<f64>,
    /// The gradient that the step answers, which may add the penalty's or leave the cost out.
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
    /// The conditions' values and Jacobian, with zero in the rows that do not bind.
    pub values: DVector<f64>,
    jacobian: DMatrix<f64>,
    binding: Binding,
    /// The penalty that the path has, from which a cone's curvature follows.
    penalty: f64,
    purpose: Purpose,
}

impl Terms {
    /// The change of the multipliers if a rigid step moves the node by this much.
    pub fn multiplier_change(&self, moved: &DVector<f64>) -> DVector<f64> {
        (&self.values + &self.jacobian * moved) * self.purpose.stiffness()
    }

    /// The multipliers that follow these after such a step. A condition that binds no more has none.
    pub fn multipliers_after(&self, old: &DVector<f64>, moved: &DVector<f64>) -> DVector<f64> {
        let mut change = self.multiplier_change(moved);
        let weight = |theta| turning_weight(self.purpose, self.penalty, theta);
        self.binding.weigh(change.column_mut(0), weight);
        self.binding.part_of(old.clone()) + change
    }
}

/// The weight of a move round a cone, against one across it. A step's penalty times its square is
/// the curvature there: ρθ for the augmented Lagrangian, and ρθ/(1 − θ) for the Lagrangian.
fn turning_weight(purpose: Purpose, penalty: f64, theta: f64) -> f64 {
    match purpose {
        Purpose::Descend => theta.sqrt(),
        Purpose::Solve | Purpose::Approach => {
            (penalty * theta / (1.0 - theta) / purpose.stiffness()).min(1.0).sqrt()
        }
        Purpose::Restore => 0.0,
    }
}

/// Multipliers of the conditions at a segment's end, moved to the nearest that are allowed.
pub(super) fn projected(
    chain: &impl Chain,
    segment: usize,
    multipliers: DVector<f64>,
) -> DVector<f64> {
    Binding::new(chain, segment, &multipliers).part_of(multipliers)
}

impl Path {
    /// ν⁺, for these values of the conditions at a segment's end.
    pub(super) fn updated_multipliers(
        &self,
        chain: &impl Chain,
        segment: usize,
        values: &DVector<f64>,
    ) -> DVector<f64> {
        projected(chain, segment, &self.multipliers[segment] + values * self.penalty)
    }

    /// The conditions at a segment's end, with zero for those that do not bind.
    pub fn misses(&self, chain: &impl Chain, segment: usize) -> DVector<f64> {
        let values = chain.conditions(segment, &self.arcs[segment].end);
        self.binding(chain, segment, &values).part_of(values)
    }

    fn binding(&self, chain: &impl Chain, segment: usize, values: &DVector<f64>) -> Binding {
        Binding::new(chain, segment, &(&self.multipliers[segment] + values * self.penalty))
    }

    /// What one node's conditions would add to the augmented Lagrangian, were its segment to end here.
    pub fn augmentation(&self, chain: &impl Chain, segment: usize, end: &DVector<f64>) -> f64 {
        let new = self.updated_multipliers(chain, segment, &chain.conditions(segment, end));
        let old = &self.multipliers[segment];
        (&new - old).dot(&(&new + old)) / (2.0 * self.penalty)
    }

    /// The augmented Lagrangian. Where it is least, it is the least cost to second order.
    pub fn merit(&self, chain: &impl Chain) -> f64 {
        let arcs = self.arcs.iter().enumerate();
        self.cost(chain) + arcs.map(|(i, arc)| self.augmentation(chain, i, &arc.end)).sum::<f64>()
    }

    /// About the least that meeting the conditions will add to [`Self::merit`]. At a minimum of L
    /// the cost with them met is about L + ρ|c|²/2, and a descent that is still going is given
    /// credit for a few more steps like its last.
    pub fn least_rise(&self, chain: &impl Chain) -> f64 {
        const CREDIT: f64 = 10.0;
        let misses = (0..self.arcs.len()).map(|segment| self.misses(chain, segment).norm_squared());
        0.5 * self.penalty * misses.sum::<f64>() - CREDIT * self.recent_gain()
    }

    /// The multipliers of the last conditions that the last costates stand for, if any do.
    ///
    /// Transversality asks for λ⁺ = s (∇J + Cᵀν), where C is the conditions' Jacobian and s the
    /// unknown scale of the costates. This is its least-squares solution. The conditions may stand
    /// in for the cost and leave s open, so s is drawn towards one.
    pub fn multipliers_from_costates(&self, chain: &impl Chain) -> Option<DVector<f64>> {
        let (last, [_, slopes]) = (self.last(), chain.cost_gradients());
        let (mut jacobian, costate) =
            (jacobian(chain, last, self.end()), &self.arcs[last].last_costate);
        // An inequality that has room to spare takes no part.
        let values = chain.conditions(last, self.end());
        for row in 0..values.len() {
            let (sense, own) = (chain.sense(last, row), &values.as_slice()[row..]);
            if sense != Sense::Zero && sense.excess(own) < 0.0 {
                jacobian.rows_mut(row, if sense == Sense::Cone { 3 } else { 1 }).fill(0.0);
            }
        }
        let ridge = DMatrix::identity(jacobian.nrows(), jacobian.nrows()) * 1e-9;
        let gram = (&jacobian * jacobian.transpose() + ridge).cholesky()?;
        let fit = |vector: &DVector<f64>| gram.solve(&(&jacobian * vector));
        let (own, prior) = (&slopes - jacobian.tr_mul(&fit(&slopes)), 1e-2 * slopes.norm_squared());
        let scale = ((own.dot(costate) + prior) / (own.norm_squared() + prior)).clamp(0.3, 3.0);
        Some(projected(chain, last, fit(&(costate / scale - slopes))))
    }

    pub(super) fn terms(&self, chain: &impl Chain, segment: usize, purpose: Purpose) -> Terms {
        let (end, is_last) = (&self.arcs[segment].end, segment == self.last());
        let (n, mut values) = (end.len(), chain.conditions(segment, end));
        let updated = self.updated_multipliers(chain, segment, &values);
        let binding = self.binding(chain, segment, &values);
        let weight = |theta| turning_weight(purpose, self.penalty, theta);
        binding.weigh(values.column_mut(0), weight);
        let mut terms = Terms {
            slope: if is_last { chain.cost_gradients()[1].clone() } else { DVector::zeros(n) },
            gradient: DVector::zeros(n),
            hessian: DMatrix::zeros(n, n),
            jacobian: DMatrix::zeros(values.len(), n),
            values,
            binding,
            penalty: self.penalty,
            purpose,
        };
        if terms.binding.is_slack() && !is_last {
            return terms;
        }
        let (multipliers, penalty) = match purpose {
            Purpose::Descend => (updated, self.penalty),
            Purpose::Solve | Purpose::Approach | Purpose::Restore => {
                (terms.binding.part_of(self.multipliers[segment].clone()), purpose.stiffness())
            }
        };
        terms.jacobian = jacobian(chain, segment, end);
        terms.jacobian.column_iter_mut().for_each(|column| terms.binding.weigh(column, weight));
        terms.slope += terms.jacobian.tr_mul(&multipliers);
        let of_penalty = terms.jacobian.tr_mul(&terms.values) * penalty;
        terms.gradient = match purpose {
            Purpose::Descend => terms.slope.clone(),
            Purpose::Solve | Purpose::Approach => &terms.slope + of_penalty,
            Purpose::Restore => of_penalty,
        };
        terms.hessian = terms.jacobian.tr_mul(&terms.jacobian) * penalty;
        if purpose != Purpose::Restore {
            let weighed = |state: &DVector<f64>| multipliers.dot(&chain.conditions(segment, state));
            terms.hessian += hessian(weighed, end, 8.0 * central_step(chain));
        }
        terms
    }
}

/// The step of a central difference of the conditions, which may ripple with the last length.
fn central_step(chain: &impl Chain) -> f64 {
    f64::min(10.0 * chain.difference_step(), 0.01 * chain.wavelength())
}

fn jacobian(chain: &impl Chain, segment: usize, at: &DVector<f64>) -> DMatrix<f64> {
    let span = central_step(chain);
    let slope = |i: usize| {
        let step = DVector::from_fn(at.len(), |row, _| if row == i { span } else { 0.0 });
        (chain.conditions(segment, &(at + &step)) - chain.conditions(segment, &(at - &step)))
            / (2.0 * span)
    };
    DMatrix::from_columns(&(0..at.len()).map(slope).collect::<Vec<_>>())
}

/// Second differences. Along the diagonal of axes i and j they give Hᵢᵢ + 2Hᵢⱼ + Hⱼⱼ.
fn hessian(f: impl Fn(&DVector<f64>) -> f64, at: &DVector<f64>, span: f64) -> DMatrix<f64> {
    let (n, middle, mut state) = (at.len(), f(at), at.clone());
    let mut curvature = |axes: &[usize]| {
        let [ahead, behind] = [span, -span].map(|step| {
            state.copy_from(at);
            axes.iter().for_each(|&axis| state[axis] += step);
            f(&state) - middle
        });
        (ahead + behind) / (span * span)
    };
    let mut hessian = DMatrix::zeros(n, n);
    for i in 0..n {
        hessian[(i, i)] = curvature(&[i]);
        for j in 0..i {
            hessian[(i, j)] = 0.5 * (curvature(&[i, j]) - hessian[(i, i)] - hessian[(j, j)]);
            hessian[(j, i)] = hessian[(i, j)];
        }
    }
    hessian
}
