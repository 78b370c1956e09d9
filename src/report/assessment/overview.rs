//! The first page of a report: what to doubt, and a line from each of the others.

use super::{Report, attitude, budget, lasting, radiation, warning};
use crate::assessment::Dating;
use crate::mission::Definition;
use crate::report::{Block, Panel, number};

const UNDATED: &str = "the mission gives no date, so what depends on the Sun, the Moon or the ground holds only \
                       for the arbitrary one below";
const SHADOW_IGNORED: &str = "the engine was taken to fire in shadow too: see model.shadow";

impl Report {
    /// What the figures call for, beyond the warnings about the run itself.
    pub(super) fn remarks(&self) -> Vec<String> {
        let of = &self.assessment;
        let is_eclipsed = of.eclipses.as_ref().is_some_and(|it| !it.passages.is_empty());
        let missions = || self.transfers().map(|leg| &leg.mission);
        let ignores_shadow = missions().any(|mission| !mission.problem().model.shadow);
        let is_limit = |(path, _): &(String, String)| path == Definition::RATE_LIMIT;
        let limits_the_rate = || missions().all(|it| it.definition().fields().iter().any(is_limit));
        let fixed = [
            (of.dating == Dating::Nominal, UNDATED),
            (is_eclipsed && ignores_shadow, SHADOW_IGNORED),
        ];
        let fixed = fixed.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
        fixed.chain(of.key_figures().quick_turn(limits_the_rate)).collect()
    }
}

pub(super) fn panel(report: &Report) -> Panel {
    let (of, usage) = (&report.assessment, &report.assessment.usage);
    let eclipses = of.eclipses.as_ref().map(|all| match all.longest() {
        Some(longest) => {
            format!("{}, the longest {}", all.passages.len(), lasting(longest.length_s()))
        }
        None => "none".to_owned(),
    });
    let ring = of
        .ring_crossings
        .as_ref()
        .map(|all| format!("{} of the GEO ring", number::count(all.len(), "crossing")));
    let flybys = Some(of.flybys.len())
        .filter(|&count| count > 0)
        .map(|count| format!("{count} of the Moon"));
    let contacts = of.ground.as_ref().and_then(|ground| {
        let count: usize = ground.coverages.iter().map(|it| it.contacts.len()).sum();
        Some(match ground.longest_gap_s()? {
            0.0 => format!("{count}, with no gap"),
            gap_s => format!("{count}, with a longest gap of {}", lasting(gap_s)),
        })
    });
    let rows = [
        ("Departure", Some(of.span.start.to_string())),
        ("Arrival", Some(format!("{}, after {} d", of.span.end, number::days(of.span.length_s())))),
        ("Cost", Some(budget::cost(usage))),
        ("Final mass", budget::final_mass(usage)),
        ("Engine", Some(budget::engine(usage))),
        ("Eclipses", eclipses),
        ("Fastest turn", of.attitude.as_ref().map(|it| attitude::rate(it.fastest().value))),
        ("Sun angle", of.attitude.as_ref().and_then(attitude::sun_range)),
        ("Protons", of.radiation.as_ref().map(radiation::fluences)),
        ("Traffic", ring),
        ("Flybys", flybys),
        ("Contacts", contacts),
    ];
    let rows = rows.into_iter().filter_map(|(name, text)| Some((name, text?)));
    let doubts = report.warnings.iter().cloned().chain(report.remarks()).map(warning);
    let title = format!("{} ({})", report.title(), report.subject);
    Panel::text(title, doubts.chain([Block::fields(rows)]).collect())
}
