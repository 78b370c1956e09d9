//! A run's trace as panels: the path that the answer took, what became of the other families, and
//! where the time went. The solver names and explains its own phases and repairs, so nothing here
//! knows any of them.

mod families;
mod time;

use std::collections::BTreeMap;

pub(crate) use time::Totals;

use super::{Block, Column, Panel, Table, number};
use crate::runs::Run;
use crate::solve::{Minimised, SearchTrace, Term, Trace};

/// The panels of `show --trace`: how the run stands, and then its trace.
pub(crate) fn with_heading(run: &Run, trace: Option<&Trace>) -> Vec<Panel> {
    let standing = super::standing(&run.state).into_iter().map(Block::Prose).collect();
    let heading = Panel::text(super::naming::title(run), standing);
    std::iter::once(heading).chain(panels(run, trace)).collect()
}

/// The panels of the workbench's Trace page.
pub(super) fn panels(run: &Run, trace: Option<&Trace>) -> Vec<Panel> {
    let Some(trace) = trace.filter(|&trace| *trace != Trace::default()) else {
        return vec![Panel::note("Trace", absence(run))];
    };
    let is_live = run.state.status.is_active();
    let mut panels = vec![
        families::best(trace, is_live),
        families::all(trace, Minimised::Propellant, is_live),
        families::all(trace, Minimised::Time, is_live),
        time::panel(trace, run.state.wall_time_s),
        searches(&trace.searches),
        glossary(trace, is_live),
    ];
    panels.retain(|panel| !panel.is_empty());
    panels
}

/// Why a run has no trace.
fn absence(run: &Run) -> &'static str {
    /// The version that both releases without traces gave as theirs.
    const BEFORE_TRACES: &str = "0.1.0";
    if run.state.status.is_active() {
        "There is no trace yet. A run at work saves it every two seconds or so."
    } else if run.record.program_version == BEFORE_TRACES {
        "This run was stored before apolune kept traces. Solve its mission again to record one."
    } else {
        "This run has no trace: it came from a solution file, or its solver took no step."
    }
}

fn searches(searches: &[SearchTrace]) -> Panel {
    let mut table = Table::new([
        Column::number("round"),
        Column::text("for least"),
        Column::text("why").cut_to(10),
        Column::number("populations").optional(2),
        Column::number("generations").optional(3),
        Column::number("flights").optional(1),
        Column::number("seconds"),
    ]);
    for search in searches {
        table.row([
            search.round.to_string(),
            objective(search.minimised).to_owned(),
            search.reason.clone(),
            search.islands.to_string(),
            search.generations.to_string(),
            search.flights.to_string(),
            seconds(search.time_s),
        ]);
    }
    let blocks = (!table.is_empty()).then_some(Block::Table(table));
    Panel::text("Rounds of the search", Vec::from_iter(blocks))
}

/// The trace's own terms, after the general ones and before the fates that its families have met.
fn glossary(trace: &Trace, is_live: bool) -> Panel {
    const GENERAL: [(&str, &str); 5] = [
        ("candidate", "One first guess, and the transfer that refining it leads to."),
        ("origin", "Where a candidate's first guess came from."),
        ("phase", "A part of the refinement, with its own model and method."),
        ("repair", "A change between iterations that the optimiser cannot make."),
        ("~", "An estimate, which may be some percent off."),
    ];
    let own = trace.glossary.iter().map(|Term { name, meaning }| (name.clone(), meaning.as_str()));
    let fates = trace.families.iter().map(|family| families::fate(&family.fate, is_live));
    let fates = BTreeMap::from_iter(fates.map(|(words, meaning)| (words.to_string(), meaning)));
    let terms = GENERAL.map(|(name, it)| (name.to_owned(), it)).into_iter().chain(own).chain(fates);
    let fields = terms.map(|(name, meaning)| (name, meaning.into())).collect();
    Panel::text("What the names mean", vec![Block::Fields(fields)])
}

/// What is minimised, as it follows the word "least".
const fn objective(minimised: Minimised) -> &'static str {
    match minimised {
        Minimised::Time => "time",
        Minimised::Propellant => "propellant",
    }
}

/// A time to the millisecond, for a column headed "seconds".
fn seconds(time_s: f64) -> String {
    number::fixed(time_s, 3)
}
