//! The whole flight of an itinerary: its transfers, and the stays between them.

use crate::astro::{Body, Epoch, State, Window};
use crate::mission::{Anchor, Mission};
use crate::nodes::SolveError;
use crate::solution::{Sample, Solution, Trajectory};

/// One transfer, and the stay that comes before it.
pub(crate) struct Leg {
    pub mission: Mission,
    pub trajectory: Trajectory,
    /// The centre and the span of the stay, if there is one.
    pub stay: Option<(Body, Window)>,
}

/// The flight from an itinerary's first departure to its last arrival.
pub(crate) struct Journey {
    /// There is at least one.
    pub legs: Vec<Leg>,
    pub span: Window,
}

impl Journey {
    /// Flies the transfers again; `None` if there are none.
    pub fn fly(solved: Vec<(Mission, Solution)>) -> Result<Option<Self>, SolveError> {
        /// A shorter gap between two transfers is only the rounding of an epoch.
        const SHORTEST_STAY_S: f64 = 0.1;
        let (mut legs, mut span) = (Vec::new(), None::<Window>);
        for (mission, solution) in solved {
            let trajectory =
                Trajectory::fly(mission.problem(), &solution.decision, &solution.nodes)?;
            let stay = span.map(|so_far| Window { start: so_far.end, end: solution.departure() });
            let stay = stay.filter(|stay| stay.length_s() > SHORTEST_STAY_S);
            let start = span.map_or(solution.departure(), |so_far| so_far.start);
            span = Some(Window { start, end: solution.arrival() });
            let stay = stay.map(|stay| (solution.summary.departure.centre, stay));
            legs.push(Leg { mission, trajectory, stay });
        }
        Ok(span.map(|span| Self { legs, span }))
    }

    /// As [`Trajectory::samples`], for the whole flight.
    pub fn samples(&self) -> Vec<Sample> {
        let each = self.legs.iter().map(|leg| [leg.stay_samples(None), leg.trajectory.samples()]);
        each.flatten().flatten().collect()
    }
}

impl Leg {
    /// The state during the stay, about its centre. The transfer leaves the very track that it follows.
    pub fn staying(&self, epoch: Epoch) -> Option<State> {
        let Anchor::Track(track) = &self.mission.problem().anchor else { return None };
        track.state(self.stay?.0, epoch).ok()
    }

    fn stay_sample(&self, epoch: Epoch) -> Option<Sample> {
        Some(Sample::unpowered(self.mission.problem(), epoch, self.stay?.0, self.staying(epoch)?))
    }

    /// Samples of the stay, at even steps or else about as close together as a transfer's. The engine
    /// stops and starts at its ends, so there is one just inside each.
    pub fn stay_samples(&self, step_s: Option<f64>) -> Vec<Sample> {
        const STEP_RAD: f64 = 0.2;
        const INSIDE_S: f64 = 1e-3;
        let Some((centre, span)) = self.stay else { return Vec::new() };
        let paced_s = |epoch| {
            let State { position_km: r, velocity_km_s: v } = self.staying(epoch)?;
            let speed_km_s = v.norm().max((centre.mu_km3_s2() / r.norm()).sqrt());
            Some((STEP_RAD * r.norm() / speed_km_s).min(span.length_s() / 32.0))
        };
        let next = |&epoch: &Epoch| Some(epoch + step_s.or_else(|| paced_s(epoch))?);
        let [first, last] = [span.start + INSIDE_S, span.end + -INSIDE_S];
        let between = std::iter::successors(next(&span.start), next);
        let between = between.take_while(|&epoch| last - epoch > INSIDE_S);
        let epochs = std::iter::once(first).chain(between).chain([last]);
        epochs.filter_map(|epoch| self.stay_sample(epoch)).collect()
    }
}
