//! The conditions at the nodes, as terms of an augmented Lagrangian.

use nalgebra::{DMatrix, DVector};

use super::path::Path;
use super::system::Chain;

/// The penalty at which a step meets its linearised conditions all but exactly.
const RIGID: f64 = 1e7;

/// How a step treats the conditions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Aim {
    /// To lower the augmented Lagrangian, in which a miss has a price.
    Descend,
    /// To lower the cost and meet them.
    Solve,
    /// Only to meet them, with the least change.
    Restore,
}

/// What one node adds to the cost, to second order.
pub(super) struct Terms {
    /// The gradient with the multipliers as they are held to be.
    pub slope: DVector<f64>,
    /// The gradient that a step answers.
    pub gradient: DVector<f64>,
    pub hessian: DMatrix<f64>,
    /// Those that do not bind are zero, in both.
    pub values: DVector<f64>,
    jacobian: DMatrix<f64>,
    /// One for each that binds.
    pub binding: DVector<f64>,
}

impl Terms {
    /// The change of the multipliers if a rigid step moves the node by this much.
    pub fn repricing(&self, moved: &DVector<f64>) -> DVector<f64> {
        (&self.values + &self.jacobian * moved) * RIGID
    }
}

impl Path {
    /// The multipliers that would be right if the augmented Lagrangian were least here.
    pub(super) fn prices(&self, segment: usize, values: &DVector<f64>) -> DVector<f64> {
        let prices = &self.multipliers[segment] + values * self.penalty;
        if segment == self.last() { prices } else { prices.map(|price| price.max(0.0)) }
    }

    /// The conditions at a segment's end, with zero for those that do not bind.
    pub fn misses(&self, chain: &impl Chain, segment: usize) -> DVector<f64> {
        let values = chain.conditions(segment, &self.arcs[segment].end);
        let binds = |price: f64| segment == self.last() || price > 0.0;
        values
            .zip_map(&self.prices(segment, &values), |c, price| if binds(price) { c } else { 0.0 })
    }

    /// What the conditions add to the cost, were a segment to end here.
    pub fn charge(&self, chain: &impl Chain, segment: usize, end: &DVector<f64>) -> f64 {
        let (prices, old) =
            (self.prices(segment, &chain.conditions(segment, end)), &self.multipliers[segment]);
        (&prices - old).dot(&(&prices + old)) / (2.0 * self.penalty)
    }

    /// The augmented Lagrangian. Where it is least, it is the least cost to second order.
    pub fn merit(&self, chain: &impl Chain) -> f64 {
        let charges = self.arcs.iter().enumerate().map(|(i, arc)| self.charge(chain, i, &arc.end));
        self.cost(chain) + charges.sum::<f64>()
    }

    /// Sets the last multipliers to those that the last costates stand for.
    pub fn price_from_costates(&mut self, chain: &impl Chain) {
        let (last, [_, slopes]) = (self.last(), chain.slopes());
        let (jacobian, costate) =
            (jacobian(chain, last, self.end()), &self.arcs[last].last_costate);
        // They are some multiple of the cost's slopes and the conditions' together. The conditions may
        // stand in for the cost, so that multiple is drawn towards one.
        let ridge = DMatrix::identity(jacobian.nrows(), jacobian.nrows()) * 1e-9;
        let Some(gram) = (&jacobian * jacobian.transpose() + ridge).cholesky() else { return };
        let fit = |vector: &DVector<f64>| gram.solve(&(&jacobian * vector));
        let (own, doubt) = (&slopes - jacobian.tr_mul(&fit(&slopes)), 1e-2 * slopes.norm_squared());
        let scale = ((own.dot(costate) + doubt) / (own.norm_squared() + doubt)).clamp(0.3, 3.0);
        self.multipliers[last] = fit(&(costate / scale - slopes));
    }

    pub(super) fn terms(&self, chain: &impl Chain, segment: usize, aim: Aim) -> Terms {
        let (end, is_last) = (&self.arcs[segment].end, segment == self.last());
        let (n, values) = (end.len(), self.misses(chain, segment));
        let prices = self.prices(segment, &chain.conditions(segment, end));
        let binding = prices.map(|price| f64::from(u8::from(is_last || price > 0.0)));
        let mut terms = Terms {
            slope: if is_last { chain.slopes()[1].clone() } else { DVector::zeros(n) },
            gradient: DVector::zeros(n),
            hessian: DMatrix::zeros(n, n),
            jacobian: DMatrix::zeros(values.len(), n),
            values,
            binding: binding.clone(),
        };
        if binding.sum() == 0.0 {
            return terms;
        }
        let (prices, weight) = match aim {
            Aim::Descend => (prices, self.penalty),
            Aim::Solve | Aim::Restore => (self.multipliers[segment].component_mul(&binding), RIGID),
        };
        terms.jacobian = DMatrix::from_diagonal(&binding) * jacobian(chain, segment, end);
        terms.slope += terms.jacobian.tr_mul(&prices);
        let pull = terms.jacobian.tr_mul(&terms.values) * weight;
        terms.gradient = match aim {
            Aim::Descend => terms.slope.clone(),
            Aim::Solve => &terms.slope + pull,
            Aim::Restore => pull,
        };
        terms.hessian = terms.jacobian.tr_mul(&terms.jacobian) * weight;
        if aim != Aim::Restore {
            let priced = |state: &DVector<f64>| prices.dot(&chain.conditions(segment, state));
            terms.hessian += hessian(priced, end, 4.0 * span(chain));
        }
        terms
    }
}

/// That of a central difference of the conditions, which may ripple with the length.
fn span(chain: &impl Chain) -> f64 {
    f64::min(10.0 * chain.step(), 0.01 * chain.wavelength())
}

fn jacobian(chain: &impl Chain, segment: usize, at: &DVector<f64>) -> DMatrix<f64> {
    let span = span(chain);
    let slope = |i: usize| {
        let step = DVector::from_fn(at.len(), |row, _| if row == i { span } else { 0.0 });
        (chain.conditions(segment, &(at + &step)) - chain.conditions(segment, &(at - &step)))
            / (2.0 * span)
    };
    DMatrix::from_columns(&(0..at.len()).map(slope).collect::<Vec<_>>())
}

fn hessian(f: impl Fn(&DVector<f64>) -> f64, at: &DVector<f64>, span: f64) -> DMatrix<f64> {
    let curvature = |i: usize, j: usize| {
        let corner = |a: f64, b: f64| {
            let mut state = at.clone();
            state[i] += a;
            state[j] += b;
            f(&state)
        };
        (corner(span, span) - corner(span, -span) - corner(-span, span) + corner(-span, -span))
            / (4.0 * span * span)
    };
    let n = at.len();
    let mut hessian = DMatrix::from_fn(n, n, |i, j| if i < j { 0.0 } else { curvature(i, j) });
    hessian.fill_upper_triangle_with_lower_triangle();
    hessian
}
