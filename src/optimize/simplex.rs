//! Nelder and Mead's simplex. Its four possible moves are evaluated at once.

use serde::{Deserialize, Serialize};

use super::{Bounds, Individual, finite};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Simplex {
    bounds: Vec<Bounds>,
    /// Best first.
    corners: Vec<Individual>,
}

/// The costs of several points, or `None` to give up.
pub(crate) trait Costs: FnMut(&[Vec<f64>]) -> Option<Vec<f64>> {}
impl<F: FnMut(&[Vec<f64>]) -> Option<Vec<f64>>> Costs for F {}

impl Simplex {
    /// Around `start`, with edges of this share of each free range.
    pub fn new(start: &[f64], bounds: Vec<Bounds>, share: f64, costs: impl Costs) -> Option<Self> {
        let mut points = vec![start.to_vec()];
        for (i, &(low, high)) in bounds.iter().enumerate().filter(|(_, (low, high))| low < high) {
            let mut point = start.to_vec();
            point[i] += (share * (high - low)).copysign(low.midpoint(high) - start[i]);
            points.push(point);
        }
        let mut simplex = Self { bounds, corners: evaluate(points, costs)? };
        simplex.sort();
        Some(simplex)
    }

    pub fn best(&self) -> &Individual {
        &self.corners[0]
    }

    /// How far the worst cost lies above the best.
    pub fn spread(&self) -> f64 {
        self.corners[self.corners.len() - 1].cost - self.best().cost
    }

    /// One move, with Gao and Han's coefficients for the dimension.
    pub fn step(&mut self, mut costs: impl Costs) -> Option<()> {
        let (worst, others) = self.corners.split_last()?;
        let n = others.len().max(2) as f64;
        let mean = |i: usize| others.iter().map(|c| c.genes[i]).sum::<f64>() / others.len() as f64;
        let centre: Vec<f64> = (0..worst.genes.len()).map(mean).collect();
        let contraction = 0.75 - 0.5 / n;
        let moves = [1.0, 1.0 + 2.0 / n, contraction, -contraction];
        let points = moves.map(|by| self.along(&centre, &worst.genes, -by)).to_vec();
        let [reflected, expanded, outside, inside] =
            evaluate(points, &mut costs)?.try_into().ok()?;

        let better = if reflected.cost < others.first()?.cost && expanded.cost < reflected.cost {
            Some(expanded)
        } else if reflected.cost < others.last()?.cost {
            Some(reflected)
        } else if reflected.cost < worst.cost {
            (outside.cost <= reflected.cost).then_some(outside)
        } else {
            (inside.cost < worst.cost).then_some(inside)
        };
        if let Some(better) = better {
            *self.corners.last_mut()? = better;
        } else {
            let shrunk =
                |corner: &Individual| self.along(&self.best().genes, &corner.genes, 1.0 - 1.0 / n);
            let corners = evaluate(self.corners[1..].iter().map(shrunk).collect(), costs)?;
            self.corners.splice(1.., corners);
        }
        self.sort();
        Some(())
    }

    fn along(&self, from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
        let ranges = from.iter().zip(to).zip(&self.bounds);
        ranges
            .map(|((from, to), &(low, high))| (from + share * (to - from)).clamp(low, high))
            .collect()
    }

    fn sort(&mut self) {
        self.corners.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }
}

fn evaluate(points: Vec<Vec<f64>>, mut costs: impl Costs) -> Option<Vec<Individual>> {
    let costs = costs(&points)?;
    let pair = |(genes, cost)| Individual { genes, cost: finite(cost) };
    Some(points.into_iter().zip(costs).map(pair).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reaches_the_floor_of_rosenbrock_s_valley() {
        let cost = |x: &Vec<f64>| 100.0 * (x[2] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
        let costs = |points: &[Vec<f64>]| Some(points.iter().map(cost).collect());
        let bounds = vec![(-2.0, 2.0), (3.0, 3.0), (-2.0, 2.0)];
        let mut simplex = Simplex::new(&[-1.2, 3.0, 1.0], bounds, 0.05, costs).unwrap();
        for _ in 0..200 {
            simplex.step(costs).unwrap();
        }
        assert!(simplex.best().cost < 1e-16 && simplex.best().genes[1] == 3.0);
    }
}
