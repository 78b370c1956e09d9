//! Validating a whole itinerary before any of it is solved, with estimates in place of answers.

use super::legs::Reached;
use super::outline::{Outline, Step};
use crate::astro::{Classical, Epoch};
use crate::dynamics::Direction;
use crate::mission::{Definition, Diagnostic, Mission, MissionError, Objective, Problem};

/// An itinerary whose every transfer is a valid mission, if those before it go as estimated.
#[derive(Clone, Debug)]
pub(crate) struct Itinerary {
    pub outline: Outline,
    /// The first is the one that will be solved. The others stand for theirs.
    pub(in crate::mission) legs: Vec<Mission>,
}

impl Itinerary {
    pub fn new(definition: Definition) -> Result<Self, MissionError> {
        let outline = Outline::read(definition)?;
        let (mut legs, mut burnt_kg) = (Vec::<Mission>::new(), 0.0);
        // The latest transfer with its phase chosen, as the next leaves from where that ended.
        let mut last = None;
        for place in outline.transfers() {
            let reached = legs
                .first()
                .zip(last.as_ref())
                .map(|(first, by)| likely_arrival(by, likely_dates(first.problem()).0, burnt_kg));
            let mut leg = outline.leg(place, reached)?;
            if reached.is_some() {
                // Only the real date can tell whether this is in reach.
                leg.root.take("arrival");
            }
            let leg = Mission::new(leg)?;
            last = Some(leg.at_phase(0.0)?);
            let craft = &leg.problem().spacecraft;
            // A shortage gets its warning, and must not make the next transfer invalid.
            let most_kg = 0.99 * (craft.mass_kg - craft.dry_mass_kg);
            burnt_kg += leg.estimated_propellant_kg().min(most_kg);
            legs.push(leg);
        }
        Ok(Self { outline, legs })
    }

    pub fn definition(&self) -> &Definition {
        &self.outline.definition
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for warning in self.legs.iter().flat_map(Mission::warnings) {
            warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
        }
        warnings
    }

    /// As [`Mission::describe`]: what the transfers share, and then each step.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let each = Vec::from_iter(self.legs.iter().map(Mission::describe));
        let part = |rows: &[(&str, String)], label: &str| {
            rows.iter().find(|row| row.0 == label).map(|row| row.1.clone())
        };
        let is_own = |label: &&str| {
            !["Operations", "Steering"].contains(label)
                || each.iter().any(|rows| part(rows, label) != part(&each[0], label))
        };
        let own = ["To", "Objective", "Operations", "Steering", "Estimate"];
        let own = Vec::from_iter(own.into_iter().filter(is_own));
        let mut rows = each[0].clone();
        rows.retain(|(label, _)| !own.contains(label));
        rows[0] = ("Itinerary", self.definition().name());
        let mut legs = each.iter();
        for (place, step) in self.outline.steps.iter().enumerate() {
            let leg = matches!(step, Step::Transfer { .. }).then(|| legs.next()).flatten();
            let text = leg.map_or(step.to_string(), |leg| {
                format!(
                    "to {}",
                    Vec::from_iter(own.iter().filter_map(|it| part(leg, it))).join("; ")
                )
            });
            rows.push((if place == 0 { "Steps" } else { "" }, format!("{place}: {text}")));
        }
        rows
    }
}

/// About when a transfer leaves and arrives, if it is as early as it may be.
fn likely_dates(problem: &Problem) -> (Epoch, Epoch) {
    let least_s = problem.estimated_flight_s();
    let flight_s = match problem.objective {
        Objective::Time => least_s,
        Objective::Propellant(allowance) => allowance.longest_s(least_s),
    };
    match (problem.far_dates(), problem.direction) {
        (Some(far), Direction::Backward) => (far.start, far.start + flight_s),
        (Some(far), Direction::Forward) => (far.start + -flight_s, far.start),
        (None, Direction::Forward) => (problem.window.start, problem.window.start + flight_s),
        (None, Direction::Backward) => (problem.window.start + -flight_s, problem.window.start),
    }
}

fn likely_arrival(by: &Mission, began: Epoch, burnt_kg: f64) -> Reached<'_> {
    let (problem, epoch) = (by.problem(), likely_dates(by.problem()).1);
    let orbit = match problem.direction {
        Direction::Forward => problem.far.orbit().at(epoch),
        Direction::Backward => problem.anchor_orbit_with_angles(),
    };
    let elements = Classical {
        p_km: orbit.p_km,
        e: orbit.e,
        i_deg: orbit.inclination_deg,
        raan_deg: orbit.raan_deg.unwrap_or(0.0),
        argp_deg: orbit.argp_deg.unwrap_or(0.0),
        true_anomaly_deg: 180.0,
    };
    let state = problem.model.state(orbit.body, elements);
    Reached { by, epoch, centre: orbit.body, state, began, burnt_kg }
}
