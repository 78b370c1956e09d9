//! Differential evolution, one generation at a time: propose, evaluate elsewhere, select.

use std::f64::consts::PI;

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::{Bounds, WORST, finite};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Strategy {
    /// Current-to-pbest/1 with long steps and no crossover, so that it keeps its pace along a
    /// narrow valley, whichever way that runs.
    Oblique,
    /// Zhang and Sanderson's JADE: current-to-pbest/1/bin, whose mean weight and crossover rate
    /// follow those of the trials that succeed.
    Adaptive { weight: f64, crossover: f64 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Individual {
    pub genes: Vec<f64>,
    pub cost: f64,
}

/// A challenger to the individual in the same place.
#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub genes: Vec<f64>,
    /// What it must beat. Its evaluation may give up once it cannot.
    pub to_beat: f64,
    weight: f64,
    crossover: f64,
}

impl Trial {
    fn unopposed(genes: Vec<f64>) -> Self {
        Self { genes, to_beat: WORST, weight: 0.0, crossover: 0.0 }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Population {
    strategy: Strategy,
    bounds: Vec<Bounds>,
    size: usize,
    /// Best first. Empty until the first selection.
    members: Vec<Individual>,
}

impl Population {
    /// The share of the population that the leaders are drawn from.
    const LEADERS: f64 = 0.2;
    const LEARNING_RATE: f64 = 0.1;

    pub fn new(strategy: Strategy, bounds: Vec<Bounds>, size: usize) -> Self {
        Self { strategy, bounds, size: size.max(4), members: Vec::new() }
    }

    pub fn best(&self) -> Option<&Individual> {
        self.members.first()
    }

    /// How far the median cost lies above the best, as a share of the best.
    pub fn spread(&self) -> f64 {
        match (self.best(), self.members.get(self.size / 2)) {
            (Some(best), Some(median)) => (median.cost / best.cost - 1.0).min(1e6),
            _ => 1e6,
        }
    }

    /// One trial for each place: a uniform draw the first time.
    pub fn propose(&self, rng: &mut impl Rng) -> Vec<Trial> {
        (0..self.size).map(|place| self.challenger(place, rng)).collect()
    }

    /// The best members as the trials of a first generation, for a cost that has changed. The
    /// population keeps that size from then on.
    pub fn disband(&mut self, most: usize) -> Vec<Trial> {
        self.size = self.size.min(most);
        self.members.drain(..).take(most).map(|member| Trial::unopposed(member.genes)).collect()
    }

    fn challenger(&self, place: usize, rng: &mut impl Rng) -> Trial {
        let Some(parent) = self.members.get(place) else {
            let draw = |&(low, high): &Bounds| low + (high - low) * rng.random::<f64>();
            return Trial::unopposed(self.bounds.iter().map(draw).collect());
        };
        let mut picked = [place; 3];
        for i in 1..picked.len() {
            while picked[..i].contains(&picked[i]) {
                picked[i] = rng.random_range(0..self.size);
            }
        }
        let [_, a, b] = picked.map(|i| &self.members[i].genes);
        let (weight, crossover) = match self.strategy {
            Strategy::Oblique => (rng.random_range(0.4..1.1), 1.0),
            Strategy::Adaptive { weight, crossover } => {
                let cauchy = || weight + 0.1 * (PI * (rng.random::<f64>() - 0.5)).tan();
                let weight =
                    std::iter::repeat_with(cauchy).find(|&w| w > 0.0).unwrap_or(weight).min(1.0);
                let crossover = crossover + 0.25 * (rng.random::<f64>() - rng.random::<f64>());
                (weight, crossover.clamp(0.0, 1.0))
            }
        };
        let leader = rng.random_range(0..=(Self::LEADERS * self.size as f64) as usize);
        let base = &self.members[leader].genes;

        let free = || self.bounds.iter().enumerate().filter(|(_, (low, high))| low < high);
        let forced = rng.random_range(0..free().count().max(1));
        let mut genes = parent.genes.clone();
        for (count, (i, &(low, high))) in free().enumerate() {
            if count == forced || rng.random::<f64>() < crossover {
                let mutant = genes[i] + weight * (base[i] - genes[i]) + weight * (a[i] - b[i]);
                let inside = mutant.clamp(low, high);
                genes[i] = if inside == mutant { mutant } else { inside.midpoint(genes[i]) };
            }
        }
        Trial { genes, to_beat: parent.cost, weight, crossover }
    }

    /// Takes the trials of [`Self::propose`], in order, with their costs.
    pub fn select(&mut self, trials: impl IntoIterator<Item = (Trial, f64)>) {
        let (mut wins, mut weights, mut squares, mut crossovers) = (0.0, 0.0, 0.0, 0.0);
        for (place, (trial, cost)) in trials.into_iter().enumerate() {
            let challenger = Individual { genes: trial.genes, cost: finite(cost) };
            match self.members.get_mut(place) {
                None => self.members.push(challenger),
                Some(parent) if challenger.cost < parent.cost => {
                    *parent = challenger;
                    wins += 1.0;
                    weights += trial.weight;
                    squares += trial.weight * trial.weight;
                    crossovers += trial.crossover;
                }
                Some(_) => {}
            }
        }
        self.members.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        if let Strategy::Adaptive { weight, crossover } = &mut self.strategy
            && wins > 0.0
        {
            *weight += Self::LEARNING_RATE * (squares / weights - *weight);
            *crossover += Self::LEARNING_RATE * (crossovers / wins - *crossover);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn evolve(strategy: Strategy, cost: impl Fn(&[f64]) -> f64) -> Individual {
        let bounds = vec![(-2.0, 2.0), (0.5, 0.5), (-2.0, 2.0), (-2.0, 0.7)];
        let mut population = Population::new(strategy, bounds, 30);
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..400 {
            let trials = population.propose(&mut rng);
            population.select(trials.into_iter().map(|trial| {
                let cost = cost(&trial.genes);
                (trial, cost)
            }));
        }
        population.best().unwrap().clone()
    }

    #[test]
    fn both_strategies_find_a_curved_valley_s_floor_within_bounds_and_past_nans() {
        let cost = |x: &[f64]| match x {
            &[a, _, b, c] if a > -0.5 => 100.0 * (b - a * a).powi(2) + (1.0 - a).powi(2) - c,
            _ => f64::NAN,
        };
        let (weight, crossover) = (0.6, 0.9);
        for strategy in [Strategy::Oblique, Strategy::Adaptive { weight, crossover }] {
            let best = evolve(strategy, cost);
            for (found, expected) in best.genes.iter().zip([1.0, 0.5, 1.0, 0.7]) {
                assert!((found - expected).abs() < 1e-5, "{strategy:?} found {best:?}");
            }
        }
    }
}
