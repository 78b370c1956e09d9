//! The trace of the paper's method, which has one family: the best root of all its populations.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::solution::Verdict;
use crate::solve::progress::{FamilyReport, Stage};
use crate::solve::trace::{FamilyTrace, Fate, Label, Minimised, SearchTrace, Span, Trace, VERIFY};

const POPULATION: Label = Label {
    name: "population",
    meaning: "One population of differential evolution on the paper's residual.",
};
const SIMPLEX: Label =
    Label { name: "simplex", meaning: "Lowers the best residual by Nelder and Mead's method." };

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Recording {
    searches: Vec<SearchTrace>,
    spans: Vec<Span>,
}

impl Recording {
    /// Takes down one step of a round.
    pub fn add(&mut self, round: u32, stage: Stage, flights: u64, time: Duration) {
        if stage != Stage::Search {
            let phase = if stage == Stage::Verify { VERIFY } else { SIMPLEX }.name.into();
            let span =
                Span { phase, iterations: 1, time_s: time.as_secs_f64(), repairs: Vec::new() };
            return Span::extend(&mut self.spans, vec![span], 1.0);
        }
        if self.searches.last().is_none_or(|search| search.round != round) {
            self.searches.push(SearchTrace::begun(round, Minimised::Time, POPULATION));
        }
        if let Some(search) = self.searches.last_mut() {
            search.add(1, 1, flights, time);
        }
    }

    pub fn to_trace(&self, best: Option<&FamilyReport>, verdict: Option<&Verdict>) -> Trace {
        let family = best.filter(|_| !self.spans.is_empty()).map(|best| FamilyTrace {
            family: best.family,
            round: self.searches.len() as u32,
            minimised: Minimised::Time,
            origin: POPULATION.name.into(),
            spans: self.spans.clone(),
            fate: verdict.map_or(Fate::Working, |verdict| Fate::judged(verdict, true)),
            flight_time_s: best.flight_time_s,
            propellant_kg: None,
        });
        Trace::new(
            self.searches.clone(),
            family.into_iter().collect(),
            [POPULATION, SIMPLEX, VERIFY],
        )
    }
}
