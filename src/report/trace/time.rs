//! Where a run's time went, summed over its families.

use std::collections::BTreeMap;

use serde::Serialize;

use super::seconds;
use crate::report::{Block, Column, Line, Panel, Table, Tone, number};
use crate::solve::Trace;

/// The length of the bar for all of the time.
const BAR_WIDTH: f64 = 20.0;

/// The time of a whole trace, in three parts that do not overlap. `show --trace --json` prints
/// these fields.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Totals {
    pub search_s: f64,
    /// The phases, the longest first.
    pub phases: Vec<PhaseTotal>,
    /// The repairs, the longest first.
    pub repairs: Vec<RepairTotal>,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct PhaseTotal {
    pub phase: String,
    pub iterations: u64,
    /// The time in this phase, without that of its repairs.
    pub time_s: f64,
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct RepairTotal {
    pub repair: String,
    /// How often the repair was due, and how often it changed the path.
    pub tried: u64,
    pub fired: u64,
    pub time_s: f64,
}

impl Totals {
    pub fn of(trace: &Trace) -> Self {
        let mut phases = BTreeMap::<&str, PhaseTotal>::new();
        let mut repairs = BTreeMap::<&str, RepairTotal>::new();
        for span in trace.families.iter().flat_map(|family| &family.spans) {
            let total = phases.entry(&span.phase).or_default();
            total.phase.clone_from(&span.phase);
            total.iterations += u64::from(span.iterations);
            total.time_s += span.time_s;
            for tally in &span.repairs {
                let total = repairs.entry(&tally.repair).or_default();
                total.repair.clone_from(&tally.repair);
                total.tried += u64::from(tally.tried);
                total.fired += u64::from(tally.fired);
                total.time_s += tally.time_s;
            }
        }
        let mut totals = Self {
            search_s: trace.searches.iter().fold(0.0, |sum, search| sum + search.time_s),
            phases: phases.into_values().collect(),
            repairs: repairs.into_values().collect(),
        };
        totals.phases.sort_by(|a, b| b.time_s.total_cmp(&a.time_s));
        totals.repairs.sort_by(|a, b| b.time_s.total_cmp(&a.time_s));
        totals
    }

    pub fn time_s(&self) -> f64 {
        let phases = self.phases.iter().map(|it| it.time_s);
        self.search_s + phases.chain(self.repairs.iter().map(|it| it.time_s)).sum::<f64>()
    }
}

/// The share of the search, of each phase and of each repair. The run took `wall_time_s` in all.
pub(super) fn panel(trace: &Trace, wall_time_s: f64) -> Panel {
    let totals = Totals::of(trace);
    let whole_s = totals.time_s();
    let mut table = Table::new([
        Column::text("").cut_to(12),
        Column::text("work").optional(1),
        Column::number("seconds"),
        Column::number("share"),
        Column::text("").spare(2),
    ]);
    let mut row = |name: &str, work: String, time_s: f64| {
        let share = time_s / whole_s;
        let bar = "█".repeat((BAR_WIDTH * share.clamp(0.0, 1.0)).round() as usize);
        let cells = [name.to_owned(), work, seconds(time_s), number::fixed(100.0 * share, 1) + "%"];
        table.row(cells.map(Line::from).into_iter().chain([Line::new(bar, Tone::Series(0))]));
    };
    if !trace.searches.is_empty() {
        row("search", number::count(trace.searches.len(), "round"), totals.search_s);
    }
    if !totals.phases.is_empty() {
        let time_s = totals.phases.iter().map(|it| it.time_s).sum();
        row("phases", number::count(trace.families.len(), "candidate"), time_s);
    }
    for PhaseTotal { phase, iterations, time_s } in &totals.phases {
        // Some phases, such as the verification, do not iterate.
        let work = (*iterations > 0).then(|| number::count(*iterations as usize, "iteration"));
        row(&format!("  {phase}"), work.unwrap_or_default(), *time_s);
    }
    if !totals.repairs.is_empty() {
        row("repairs", String::new(), totals.repairs.iter().map(|it| it.time_s).sum());
    }
    for RepairTotal { repair, tried, fired, time_s } in &totals.repairs {
        let work = format!("made in {fired} of {}", number::count(*tried as usize, "try"));
        row(&format!("  {repair}"), work, *time_s);
    }
    let [traced, all] = [whole_s, wall_time_s.max(whole_s)].map(number::duration);
    Panel::text(
        format!("Where the time went: {traced} of the run's {all}"),
        vec![Block::Table(table)],
    )
}
