//! Which path a solve took, and where its time went.
//!
//! Phases and repairs are stored by name, beside a glossary, so that a trace still reads after a
//! later solver has dropped some of them. Times are wall-clock seconds. Families that are worked on
//! side by side share the time that they took together, so all the times add up to the solver's.
//! No answer depends on a trace.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::parallel::lock;
use crate::solution::{Cause, Verdict};
pub(crate) use crate::transfer::Minimised;

/// The record of a whole solve.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trace {
    /// The rounds of the global search, in order.
    pub searches: Vec<SearchTrace>,
    /// The families that went on from the search, those of the least time first.
    pub families: Vec<FamilyTrace>,
    /// What each origin, phase and repair that is named above means.
    pub glossary: Vec<Term>,
}

/// A name in a trace, and its meaning in one sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Term {
    pub name: String,
    pub meaning: String,
}

/// One round of the global search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SearchTrace {
    /// Counted from 1.
    pub round: u32,
    pub minimised: Minimised,
    /// Why the round was begun, as a name in the glossary.
    pub reason: String,
    pub islands: u32,
    pub generations: u32,
    pub flights: u64,
    pub time_s: f64,
}

impl SearchTrace {
    pub(super) fn begun(round: u32, minimised: Minimised, reason: Label) -> Self {
        let reason = reason.name.into();
        Self { round, minimised, reason, islands: 0, generations: 0, flights: 0, time_s: 0.0 }
    }

    /// Takes down some generations, after which the round has had this many islands.
    pub(super) fn add(&mut self, islands: usize, generations: u32, flights: u64, time: Duration) {
        self.islands = islands as u32;
        self.generations += generations;
        self.flights += flights;
        self.time_s += time.as_secs_f64();
    }
}

/// What became of one family.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FamilyTrace {
    /// The number that reports give it. Each objective counts its families from 0.
    pub family: u32,
    pub round: u32,
    pub minimised: Minimised,
    /// Where its first guess came from, as a name in the glossary.
    pub origin: String,
    /// The phases that it went through, in order. It may come back to one.
    pub spans: Vec<Span>,
    pub fate: Fate,
    /// The latest figures, which are estimates unless it was verified.
    pub flight_time_s: f64,
    pub propellant_kg: Option<f64>,
}

/// How a family stands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fate {
    Working,
    /// The family passed its last phase, and has not been picked for the next.
    Waiting,
    /// The family came to the same extremal as another family.
    Duplicate,
    /// `segment` counts from 1, and is absent if no one segment is at fault.
    Failed {
        cause: String,
        segment: Option<usize>,
    },
    /// The family was verified, but another costs less.
    Verified,
    /// The family is the best that was verified for its objective.
    Best,
}

impl Fate {
    /// The fate of a family that has this verdict.
    pub(super) fn judged(verdict: &Verdict, is_best: bool) -> Self {
        match verdict {
            Verdict::Converged | Verdict::Unconverged { cause: Cause::NotShownMinimal, .. } => {
                if is_best {
                    Self::Best
                } else {
                    Self::Verified
                }
            }
            Verdict::Unconverged { reason, .. } => {
                Self::Failed { cause: reason.clone(), segment: None }
            }
        }
    }
}

/// An unbroken stay in one phase.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Span {
    pub phase: String,
    pub iterations: u32,
    /// Without the time of its repairs.
    pub time_s: f64,
    pub repairs: Vec<Tally>,
}

/// The use of one repair during a span.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub repair: String,
    /// How often the repair was due and looked at the path, and how often it changed something.
    pub tried: u32,
    pub fired: u32,
    pub time_s: f64,
}

impl Span {
    /// The span's time with that of its repairs.
    pub fn total_s(&self) -> f64 {
        self.time_s + self.repairs.iter().map(|tally| tally.time_s).sum::<f64>()
    }

    fn tally(&mut self, repair: &str) -> &mut Tally {
        let place = self.repairs.iter().position(|tally| tally.repair == repair);
        let place = place.unwrap_or_else(|| {
            self.repairs.push(Tally { repair: repair.into(), tried: 0, fired: 0, time_s: 0.0 });
            self.repairs.len() - 1
        });
        &mut self.repairs[place]
    }

    /// Appends `later` spans to `spans`, with their times multiplied by `share`. A phase that goes
    /// on stays one span.
    pub(super) fn extend(spans: &mut Vec<Self>, later: Vec<Self>, share: f64) {
        for Self { phase, iterations, time_s, repairs } in later {
            let span = Self::current(spans, &phase);
            span.iterations += iterations;
            span.time_s += share * time_s;
            for later in repairs {
                let tally = span.tally(&later.repair);
                tally.tried += later.tried;
                tally.fired += later.fired;
                tally.time_s += share * later.time_s;
            }
        }
    }

    /// The last of `spans`, which is added unless it is of this phase.
    fn current<'a>(spans: &'a mut Vec<Self>, phase: &str) -> &'a mut Self {
        if spans.last().is_none_or(|span| span.phase != phase) {
            let (phase, repairs) = (phase.into(), Vec::new());
            spans.push(Self { phase, iterations: 0, time_s: 0.0, repairs });
        }
        let last = spans.len() - 1;
        &mut spans[last]
    }
}

/// A [`Term`] as the code declares it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub name: &'static str,
    pub meaning: &'static str,
}

/// The last phase of either method.
pub(super) const VERIFY: Label = Label {
    name: "verify",
    meaning: "Flies each segment again, with separately written forces and another integrator.",
};

impl Trace {
    /// A trace whose glossary has those of `labels` that it names.
    pub(super) fn new(
        searches: Vec<SearchTrace>,
        families: Vec<FamilyTrace>,
        labels: impl IntoIterator<Item = Label>,
    ) -> Self {
        let in_span = |span: &Span, name: &str| {
            span.phase == name || span.repairs.iter().any(|tally| tally.repair == name)
        };
        let is_named = |Label { name, .. }: &Label| {
            searches.iter().any(|search| search.reason == *name)
                || families.iter().any(|family| {
                    family.origin == *name || family.spans.iter().any(|span| in_span(span, name))
                })
        };
        let term = |label: Label| Term { name: label.name.into(), meaning: label.meaning.into() };
        let glossary = labels.into_iter().filter(is_named).map(term).collect();
        Self { searches, families, glossary }
    }
}

/// Takes down the spans of one family during one step. Each moment is charged to the innermost
/// repair at work, or else to the phase.
#[derive(Debug)]
pub(super) struct Recorder(Mutex<Recording>);

#[derive(Debug)]
struct Recording {
    spans: Vec<Span>,
    /// The repairs at work, outermost first, each with the place of the span that it began in.
    repairs: Vec<(usize, &'static str)>,
    charged_until: Instant,
}

impl Recording {
    fn charge(&mut self) {
        let time_s = std::mem::replace(&mut self.charged_until, Instant::now()).elapsed();
        match (self.repairs.last(), self.spans.as_mut_slice()) {
            (Some(&(span, repair)), spans) => {
                spans[span].tally(repair).time_s += time_s.as_secs_f64()
            }
            (None, [.., span]) => span.time_s += time_s.as_secs_f64(),
            (None, []) => {}
        }
    }
}

impl Default for Recorder {
    fn default() -> Self {
        let (spans, repairs) = Default::default();
        Self(Mutex::new(Recording { spans, repairs, charged_until: Instant::now() }))
    }
}

impl Recorder {
    /// Charges what follows to a phase.
    pub fn enter(&self, phase: Label) {
        let recording = &mut *lock(&self.0);
        recording.charge();
        Span::current(&mut recording.spans, phase.name);
    }

    /// Enters a phase, and counts one iteration of it.
    pub fn iterate(&self, phase: Label) {
        self.enter(phase);
        lock(&self.0).spans.iter_mut().rev().take(1).for_each(|span| span.iterations += 1);
    }

    /// Times one try of a repair. `has_fired` tells from its result whether it changed anything.
    /// Outside any phase nothing is recorded.
    pub fn repair<T>(
        &self,
        repair: Label,
        work: impl FnOnce() -> T,
        has_fired: impl FnOnce(&T) -> bool,
    ) -> T {
        let Some(span) = lock(&self.0).spans.len().checked_sub(1) else { return work() };
        {
            let recording = &mut *lock(&self.0);
            recording.charge();
            recording.repairs.push((span, repair.name));
        }
        let result = work();
        let recording = &mut *lock(&self.0);
        recording.charge();
        recording.repairs.pop();
        let tally = recording.spans[span].tally(repair.name);
        tally.tried += 1;
        tally.fired += u32::from(has_fired(&result));
        result
    }

    pub fn into_spans(self) -> Vec<Span> {
        let recording = &mut *lock(&self.0);
        recording.charge();
        std::mem::take(&mut recording.spans)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn label(name: &'static str) -> Label {
        Label { name, meaning: "" }
    }

    fn counts(spans: &[Span]) -> Vec<String> {
        let tally = |it: &Tally| format!(", {} {} of {}", it.repair, it.fired, it.tried);
        let span = |it: &Span| {
            format!(
                "{} {}{}",
                it.phase,
                it.iterations,
                String::from_iter(it.repairs.iter().map(tally))
            )
        };
        spans.iter().map(span).collect()
    }

    #[test]
    fn a_repair_counts_for_the_span_that_it_began_in() {
        let recorder = Recorder::default();
        recorder.iterate(label("descent"));
        recorder.repair(label("recut"), || false, |&fired| fired);
        recorder.iterate(label("descent"));
        let nested = || {
            recorder.repair(label("fit"), || (), |()| true);
            recorder.enter(label("newton"));
        };
        recorder.repair(label("recut"), nested, |()| true);
        assert_eq!(
            counts(&recorder.into_spans()),
            ["descent 2, recut 1 of 2, fit 1 of 1", "newton 0"]
        );
    }

    #[test]
    fn a_phase_that_goes_on_in_a_later_step_stays_one_span_and_takes_its_share_of_the_time() {
        let span = |phase: &str, time_s| {
            let repairs = vec![Tally { repair: "fit".into(), tried: 2, fired: 1, time_s }];
            Span { phase: phase.into(), iterations: 3, time_s, repairs }
        };
        let mut spans = vec![span("descent", 1.0)];
        Span::extend(&mut spans, vec![span("descent", 4.0), span("newton", 2.0)], 0.5);
        assert_eq!(counts(&spans), ["descent 6, fit 2 of 4", "newton 3, fit 1 of 2"]);
        assert_eq!(Vec::from_iter(spans.iter().map(Span::total_s)), [6.0, 2.0]);
    }
}
