//! A round of the search: its islands, and which of them go on.

use serde::{Deserialize, Serialize};

use super::breeding;
use super::fitness::Fitness;
use super::island::Island;
use super::surrogate::{Subdomain, Surrogate};
use super::window::{anchor_epochs_s, overlapping, slices};
use crate::dynamics::Throttle;
use crate::optimize::{Bounds, WORST};
use crate::solve::context::Context;
use crate::transfer::{Goal, Guess, Unknown, lead};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::solve) struct Round {
    /// The islands of one surrogate stand together.
    pub islands: Vec<Island>,
    pub goal: Goal,
    /// The number of the round's first island. Islands are counted on through the rounds.
    first: u32,
    part: Part,
    /// The generations of that part so far.
    generation: u32,
    /// Where that part's islands begin.
    first_of_part: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Part {
    /// A transfer that is solved from its other end has no window at its anchor, so a few islands
    /// first find how long it takes. This share of the usual islands then follows.
    Preliminary(f64),
    #[default]
    Main,
    /// The best guesses are sought again at the edges of the window.
    Edges,
}

impl Round {
    /// The round after this one. `share` scales its number of islands.
    pub fn next(&self, context: Context, goal: Goal, surrogates: &[Surrogate], share: f64) -> Self {
        let transfer = context.transfer;
        let mut next = Self { goal, first: self.next_number(), ..Self::default() };
        for &surrogate in surrogates {
            if transfer.is_dated_from_far_end() {
                next.part = Part::Preliminary(share);
                let rough = transfer.rough_time;
                let longest = if next.first == 0 { 1.3 * rough } else { transfer.longest };
                let epochs_s = anchor_epochs_s(transfer, (0.5 * rough, longest));
                let slices =
                    overlapping(epochs_s, context.settings.search.preliminary_islands * share);
                next.populate(context, surrogate, &slices, share);
            } else {
                next.begin_main(
                    context,
                    surrogate,
                    (0.0, transfer.problem.window.length_s()),
                    share,
                );
            }
        }
        next
    }

    fn begin_main(&mut self, context: Context, surrogate: Surrogate, epochs_s: Bounds, share: f64) {
        (self.part, self.generation) = (Part::Main, 0);
        let slices =
            slices(context, epochs_s, surrogate, share * self.division(context, surrogate));
        self.populate(context, surrogate, &slices, share);
    }

    /// Into how many each of the usual islands is divided.
    fn division(&self, context: Context, surrogate: Surrogate) -> f64 {
        let is_later = self.first > 0 && !matches!(self.part, Part::Preliminary(_));
        let plan = surrogate.plan(context);
        if is_later { plan.later_division } else { plan.first_division }
    }

    /// Adds an island in each of these slices of the window, and more if the surrogate needs them.
    fn populate(&mut self, context: Context, surrogate: Surrogate, slices: &[Bounds], share: f64) {
        let count =
            slices.len().max((surrogate.plan(context).fewest_islands * share).ceil() as usize);
        for (place, &epochs_s) in (0_u32..).zip(slices.iter().cycle().take(count)) {
            let mut bounds = Guess::widest(&context.transfer.problem);
            bounds[Unknown::Epoch] = epochs_s;
            surrogate.restrict(context, &Subdomain { first: self.first, place }, &mut bounds);
            if let Some((_, longest)) = self.goal.flight_time {
                bounds[Unknown::Duration] = (longest, longest);
            }
            if self.goal.may_coast() {
                bounds[Unknown::MassCostate] = mass_costates(context);
            }
            self.add_island(context, surrogate, bounds);
        }
    }

    fn add_island(&mut self, context: Context, surrogate: Surrogate, bounds: Guess<Bounds>) {
        let usual = surrogate.plan(context).population as f64 / self.division(context, surrogate);
        let size = context.transfer.problem.solver.population.unwrap_or(usual.round() as usize);
        self.islands.push(Island::new(self.next_number(), surrogate, bounds, size));
    }

    fn next_number(&self) -> u32 {
        self.first + self.islands.len() as u32
    }

    pub fn is_active(&self) -> bool {
        self.islands.iter().any(Island::is_active)
    }

    /// Whether an island was so slow to settle that a round often misses the best basin.
    pub fn is_rugged(&self, context: Context) -> bool {
        let ran_late = |island: &&Island| island.generation > context.settings.search.generations;
        self.islands.iter().filter(ran_late).any(|it| it.surrogate.plan(context).may_be_rugged)
    }

    /// About the share of its flights that have been flown: the first generations have the most.
    pub fn fraction(&self, context: Context) -> f64 {
        let half = f64::from(context.settings.search.generations / 2);
        let of_part = 1.0 - (-f64::from(self.generation) / half).exp();
        match self.part {
            Part::Preliminary(_) => 0.3 * of_part,
            Part::Main if self.first_of_part > 0 => 0.3 + 0.7 * of_part,
            Part::Main => of_part,
            Part::Edges => 1.0,
        }
    }

    /// The islands, best first.
    pub fn ranked(&self) -> Vec<&Island> {
        let mut islands: Vec<_> = self.islands.iter().collect();
        islands.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        islands
    }

    /// Breeds some generations, and gives the number of flights. If cancelled, it is left spoilt.
    pub fn breed(&mut self, context: Context, generations: u32) -> u64 {
        // The costs of the first draws say too little to cut other flights short.
        let is_young = self.generation < context.settings.search.generations_a_step;
        self.generation += generations;
        let (mut flights, at_edges) = (0, self.part == Part::Edges);
        let islands = &mut self.islands[self.first_of_part..];
        for peers in islands.chunk_by_mut(|a, b| a.surrogate == b.surrogate) {
            // An island at an edge starts far behind, and needs true costs to find its way.
            let rivals =
                peers.iter().filter(|island| !is_young && (!at_edges || island.is_active()));
            let best_cost = rivals.map(Island::cost).fold(WORST, f64::min);
            let fitness = Fitness::new(context, self.goal, peers[0].surrogate, best_cost);
            flights += breeding::breed(&fitness, peers, generations);
            if !at_edges {
                let (first, last) = fitness.plan.patience.culling_generations;
                let culled =
                    ((f64::from(self.generation) - first) / (last - first)).clamp(0.0, 1.0);
                cull(context, peers, context.settings.search.survivors.powf(culled));
            } else if self.generation >= context.settings.capture.edge_generations {
                peers.iter_mut().for_each(Island::stop);
            }
        }
        if !self.is_active() {
            self.begin_next_part(context);
        }
        flights
    }

    fn begin_next_part(&mut self, context: Context) {
        self.first_of_part = self.islands.len();
        match self.part {
            Part::Preliminary(share) => {
                let best = self.ranked().first().and_then(|it| Some((it.surrogate, it.time()?)));
                let Some((surrogate, time)) = best else { return };
                let (least, most) = context.settings.search.around_preliminary;
                let epochs_s = anchor_epochs_s(context.transfer, (least * time, most * time));
                self.begin_main(context, surrogate, epochs_s, share);
            }
            Part::Main if !context.transfer.is_dated_from_far_end() => {
                self.add_edge_islands(context);
                (self.part, self.generation) = (Part::Edges, 0);
            }
            Part::Main | Part::Edges => {}
        }
    }

    /// A good capture recurs a revolution of the anchor away. If that lies just outside the window,
    /// what is left of it at the edge is too narrow to be found from afar.
    fn add_edge_islands(&mut self, context: Context) {
        let (transfer, settings, ranked) =
            (context.transfer, &context.settings.capture, self.ranked());
        let to_beat = ranked.first().map_or(0.0, |best| best.cost() * (1.0 + settings.edge_margin));
        let good = ranked.iter().filter(|island| {
            island.time().is_some_and(|time| time < to_beat)
                && island.surrogate.plan(context).recurs
        });
        let good = Vec::from_iter(good.filter_map(|it| Some((it.surrogate, it.guess(transfer)?))));
        for edge_s in [0.0, transfer.problem.window.length_s()] {
            let recurring = good.iter().find(|(_, guess)| recurs_at(context, *guess, edge_s));
            let Some(&(surrogate, guess)) = recurring else { continue };
            let mut bounds = Guess::widest(&transfer.problem);
            bounds[Unknown::Epoch] = (edge_s, edge_s);
            for part in (0..6).map(Unknown::Steering) {
                bounds[part] =
                    (guess[part] - settings.edge_steering, guess[part] + settings.edge_steering);
            }
            (0..settings.edge_islands).for_each(|_| self.add_island(context, surrogate, bounds));
        }
    }
}

/// The mass's costates that price propellant from next to nothing up to thrust's whole value, for
/// steering of unit length.
fn mass_costates(context: Context) -> Bounds {
    let forces = context.transfer.forces.throttled(Throttle::Switched);
    let [a, b] =
        [0.02, 1.0].map(|share| -forces.sign * share * forces.acceleration / forces.burn_rate);
    (a.min(b), a.max(b))
}

/// Whether at another epoch the anchor has come round to about where a guess leaves it.
fn recurs_at(Context { transfer, settings, .. }: Context, mut guess: Guess, offset_s: f64) -> bool {
    let here = transfer.mean_anomaly(&guess);
    let apart_s = offset_s - std::mem::replace(&mut guess[Unknown::Epoch], offset_s);
    let both = here.zip(transfer.mean_anomaly(&guess));
    apart_s.abs() > 2.0 * settings.search.basin_s
        && both.is_some_and(|(a, b)| lead(a, b).abs() < settings.capture.recurrence_rad)
}

/// Stops all but the share `kept` of one surrogate's islands. One in a better one's basin goes sooner.
fn cull(context: Context, peers: &mut [Island], kept: f64) {
    let found = Vec::from_iter(peers.iter().map(|it| (it.cost(), it.guess(context.transfer))));
    let standing = |(island, &(cost, guess)): (&Island, &(f64, Option<Guess>))| {
        let mut better = found.iter().filter(|(other, _)| *other < cost).filter_map(|(_, it)| *it);
        let shares_a_basin = guess.is_some_and(|guess| {
            better.any(|other| island.surrogate.are_neighbours(context, &guess, &other))
        });
        if shares_a_basin { cost * context.settings.search.shared_basin_factor } else { cost }
    };
    let standings: Vec<f64> = peers.iter().zip(&found).map(standing).collect();
    let mut sorted = standings.clone();
    sorted.sort_by(f64::total_cmp);
    let last_kept = sorted[((kept * sorted.len() as f64) as usize).max(3).min(sorted.len() - 1)];
    for (island, standing) in peers.iter_mut().zip(standings) {
        if standing > last_kept {
            island.stop();
        }
    }
}
