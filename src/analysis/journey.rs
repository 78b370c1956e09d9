//! A whole flight: one transfer, or an itinerary's transfers and the stays between them.

use crate::astro::{Body, Epoch, Window};
use crate::mission::{Anchor, Mission};
use crate::nodes::{Decision, SolveError};
use crate::solution::{Sample, Solution, Trajectory};

/// One transfer, and the stay that comes before it.
pub(crate) struct Leg {
    pub mission: Mission,
    pub trajectory: Trajectory,
    /// The centre and the span of the stay, if there is one.
    pub stay: Option<(Body, Window)>,
}

/// The flight from the first departure to the last arrival, or to the end of a last stay.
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

    /// Flies one transfer again.
    pub fn of_transfer(mission: Mission, solution: &Solution) -> Result<Self, SolveError> {
        let trajectory = Trajectory::fly(mission.problem(), &solution.decision, &solution.nodes)?;
        Ok(Self { span: trajectory.span(), legs: vec![Leg { mission, trajectory, stay: None }] })
    }

    /// Each arrival after which mass is dropped or taken on, and how much is gained.
    pub fn mass_changes_kg(&self) -> Vec<(Epoch, f64)> {
        /// A smaller share of the mass is only what a solve leaves of its condition on that.
        const LEAST_SHARE: f64 = 1e-6;
        let change = |[earlier, later]: &[Leg; 2]| {
            let arrival = earlier.trajectory.at(earlier.trajectory.span().end)?;
            let gain_kg = later.mission.problem().spacecraft.mass_kg - arrival.mass_kg;
            (gain_kg.abs() > LEAST_SHARE * arrival.mass_kg).then_some((arrival.epoch, gain_kg))
        };
        self.legs.array_windows().filter_map(change).collect()
    }

    /// As [`Trajectory::at`], for the whole flight.
    pub fn at(&self, epoch: Epoch) -> Option<Sample> {
        self.legs.iter().find_map(|leg| match leg.stay {
            Some((_, stay)) if (stay.start..stay.end).contains(&epoch) => leg.stay_sample(epoch),
            _ => leg.trajectory.at(epoch),
        })
    }

    /// Adds a last stay, as a leg whose transfer has no length. `mission` leaves as the stay ends.
    pub fn end_with_stay(&mut self, mission: Mission) -> Result<(), SolveError> {
        let (problem, start) = (mission.problem(), self.span.end);
        let end = problem.window.start;
        let Some((centre, state)) = problem.anchor_state(end)? else { return Ok(()) };
        let trajectory = Trajectory::fly(problem, &Decision::at_rest(end, centre, state), &[])?;
        self.legs.push(Leg { mission, trajectory, stay: Some((centre, Window { start, end })) });
        self.span.end = end;
        Ok(())
    }

    /// As [`Trajectory::samples`], for the whole flight.
    pub fn samples(&self) -> Vec<Sample> {
        let each = self.legs.iter().map(|leg| [leg.stay_samples(), leg.trajectory.samples()]);
        each.flatten().flatten().collect()
    }
}

impl Leg {
    /// The spacecraft during the stay. The transfer leaves the very track that it follows.
    pub fn stay_sample(&self, epoch: Epoch) -> Option<Sample> {
        let (problem, (centre, _)) = (self.mission.problem(), self.stay?);
        let Anchor::Track(track) = &problem.anchor else { return None };
        Some(Sample::unpowered(problem, epoch, centre, track.state(centre, epoch).ok()?))
    }

    /// Samples of the stay, about as close together as a transfer's. The engine stops and starts at
    /// its ends, so there is one just inside each.
    fn stay_samples(&self) -> Vec<Sample> {
        const STEP_RAD: f64 = 0.2;
        const INSIDE_S: f64 = 1e-3;
        let Some((_, span)) = self.stay else { return Vec::new() };
        let next = |&epoch: &Epoch| {
            let step_s = self.stay_sample(epoch)?.time_to_sweep_s(STEP_RAD);
            Some(epoch + step_s.min(span.length_s() / 32.0))
        };
        let [first, last] = [span.start + INSIDE_S, span.end + -INSIDE_S];
        let between = std::iter::successors(next(&span.start), next);
        let between = between.take_while(|&epoch| last - epoch > INSIDE_S);
        let epochs = std::iter::once(first).chain(between).chain([last]);
        epochs.filter_map(|epoch| self.stay_sample(epoch)).collect()
    }
}
