//! What a flight spends in each of its phases, and how it works its engine.

use crate::analysis::{Journey, Leg, Spending};
use crate::astro::{Body, Window};
use crate::mission::Step;
use crate::solution::Burn;

/// A coast between two burns is a phase of its own if it takes this share of its transfer.
const LONG_COAST: f64 = 0.1;
/// A shorter gap is only the rounding of an epoch, or the join of two transfers.
const SHORTEST_GAP_S: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Activity {
    /// Burns, with the short coasts and the eclipses among them.
    Thrust,
    Coast,
    /// An itinerary's wait between two transfers.
    Stay,
}

/// A stretch of one activity about one centre.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phase {
    pub activity: Activity,
    pub centre: Body,
    pub spent: Spending,
    pub firing_s: f64,
    /// The mass at its end; `None` at constant acceleration.
    pub mass_kg: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Usage {
    pub phases: Vec<Phase>,
    /// `None` at constant acceleration.
    pub final_mass_kg: Option<f64>,
    /// The propellant that is left at the end, if the mission gives a dry mass.
    pub left_kg: Option<f64>,
    /// The spans from each coast to the next. An eclipse does not end one.
    pub burns: Vec<Window>,
    /// The spans from each ignition to the next cut-off.
    pub firings: Vec<Window>,
}

impl Usage {
    pub(super) fn of(journey: &Journey) -> Self {
        let phases = Vec::from_iter(journey.legs.iter().flat_map(phases));
        let last = &journey.legs[journey.legs.len() - 1];
        let (final_mass_kg, dry_kg) =
            (mass_kg(last, journey.span), last.mission.problem().spacecraft.dry_mass_kg);
        let trajectories = || journey.legs.iter().map(|leg| &leg.trajectory);
        Self {
            phases,
            final_mass_kg,
            left_kg: final_mass_kg.filter(|_| dry_kg > 0.0).map(|kg| kg - dry_kg),
            burns: trajectories().flat_map(|it| it.burns()).map(|burn| burn.span).collect(),
            firings: trajectories().flat_map(|it| it.firings()).collect(),
        }
    }

    /// Takes in a step of an itinerary that follows its last transfer.
    pub fn follow_with(&mut self, step: &Step) {
        self.final_mass_kg = self.final_mass_kg.map(|kg| kg + step.added_kg());
        if let (Step::Refuel { kg }, Some(left_kg)) = (step, &mut self.left_kg) {
            *left_kg += kg;
        }
    }

    pub fn delta_v_km_s(&self) -> f64 {
        self.phases.iter().fold(0.0, |sum, phase| sum + phase.spent.delta_v_km_s)
    }

    pub fn propellant_kg(&self) -> f64 {
        self.phases.iter().fold(0.0, |sum, phase| sum + phase.spent.propellant_kg)
    }

    pub fn firing_s(&self) -> f64 {
        Window::total_s(self.firings.iter().copied())
    }

    /// The shortest burn, and the shortest coast between two.
    pub fn shortest_burn_and_coast(&self) -> [Option<Window>; 2] {
        shortest_on_and_off(&self.burns)
    }

    /// The shortest firing, and the shortest time from a cut-off to the next ignition.
    pub fn shortest_firing_and_pause(&self) -> [Option<Window>; 2] {
        shortest_on_and_off(&self.firings)
    }
}

fn shortest_on_and_off(spans: &[Window]) -> [Option<Window>; 2] {
    let by_length = |a: &Window, b: &Window| a.length_s().total_cmp(&b.length_s());
    let gaps = spans.array_windows().map(|[a, b]| Window { start: a.end, end: b.start });
    let gaps = gaps.filter(|gap| gap.length_s() > SHORTEST_GAP_S);
    [spans.iter().copied().min_by(by_length), gaps.min_by(by_length)]
}

/// The mass at the end of a span of a leg, or of its stay.
fn mass_kg(leg: &Leg, span: Window) -> Option<f64> {
    let craft = &leg.mission.problem().spacecraft;
    let flown = leg.trajectory.at(span.end);
    craft.exhaust_velocity_km_s.map(|_| flown.map_or(craft.mass_kg, |sample| sample.mass_kg))
}

fn phases(leg: &Leg) -> Vec<Phase> {
    let trajectory = &leg.trajectory;
    let (burns, firings) = (trajectory.burns_by_centre(), trajectory.firings());
    let long_s = LONG_COAST * trajectory.span().length_s();
    let phase = |activity, centre, span: Window, burns: &[Burn]| Phase {
        activity,
        centre,
        spent: Spending {
            span,
            propellant_kg: burns.iter().fold(0.0, |sum, burn| sum + burn.propellant_kg),
            delta_v_km_s: burns.iter().fold(0.0, |sum, burn| sum + burn.delta_v_km_s),
        },
        firing_s: Window::total_s(firings.iter().filter_map(|firing| firing.overlap(span))),
        mass_kg: mass_kg(leg, span),
    };
    let mut phases =
        Vec::from_iter(leg.stay.map(|(centre, span)| phase(Activity::Stay, centre, span, &[])));
    for (centre, arc) in trajectory.arcs() {
        let coast = |start, end| {
            let is_one = end - start > SHORTEST_GAP_S;
            is_one.then(|| phase(Activity::Coast, centre, Window { start, end }, &[]))
        };
        let is_own = |burn: &&Burn| (arc.start..arc.end).contains(&burn.span.middle());
        let (own, mut reached) = (Vec::from_iter(burns.iter().filter(is_own).copied()), arc.start);
        for group in own.chunk_by(|a, b| b.span.start - a.span.end < long_s) {
            let span = Window { start: group[0].span.start, end: group[group.len() - 1].span.end };
            phases.extend(coast(reached, span.start));
            phases.push(phase(Activity::Thrust, centre, span, group));
            reached = span.end;
        }
        phases.extend(coast(reached, arc.end));
    }
    phases
}
