//! The distinct optima that a search found.

use super::plot::{Axis, Chart, Ink, Scale, Series, date};
use super::search::{figures, met, stage_name};
use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::astro::DAY_S;
use crate::solve::{Basis, FamilyReport, Stage};

/// A family's propellant if that is the objective, and else its flight time in days.
fn cost(family: &FamilyReport) -> f64 {
    propellant_kg(family).unwrap_or(family.flight_time_s / DAY_S)
}

fn propellant_kg(family: &FamilyReport) -> Option<f64> {
    family.propellant_kg.filter(|&kg| kg > 0.0)
}

/// Whether its figures are those of a whole transfer, or estimates of them.
pub(crate) fn has_figures(family: &FamilyReport) -> bool {
    family.basis() != Basis::Partial
}

/// The solved families by their cost, then the rest by their estimated cost, and last those that have none.
pub(crate) fn ranked(families: &[FamilyReport]) -> Vec<&FamilyReport> {
    let mut ranked = Vec::from_iter(families);
    let class =
        |it: &FamilyReport| (!it.is_solved(), !has_figures(it), propellant_kg(it).is_none());
    ranked.sort_by(|a, b| class(a).cmp(&class(b)).then(cost(a).total_cmp(&cost(b))));
    ranked
}

/// A table of the families, in the order of [`ranked`].
pub(crate) fn table(families: &[FamilyReport]) -> Table {
    let mut table = Table::new([
        Column::number("candidate"),
        Column::text("epoch UTC"),
        Column::number("days"),
        Column::number("kg used"),
        Column::number("vs first").optional(3),
        Column::text("taken to"),
        Column::number("residual").optional(2),
        Column::text("met").optional(1),
    ]);
    let ranked = ranked(families);
    for family in &ranked {
        let is_rough = family.stage == Stage::Search;
        // The search's estimate may be off by more than families differ.
        let comparable = has_figures(family)
            && is_rough == (ranked[0].stage == Stage::Search)
            && propellant_kg(family).is_some() == propellant_kg(ranked[0]).is_some();
        let excess = 100.0 * (cost(family) / cost(ranked[0]) - 1.0);
        let [days, kg] = figures(family.basis(), family.flight_time_s, propellant_kg(family));
        let cells = [
            family.family.to_string(),
            number::minute(family.epoch),
            days,
            kg,
            if comparable { format!("{}%", number::signed(excess, 2)) } else { String::new() },
            stage_name(family.stage).to_owned(),
            number::scientific(family.residual_norm),
        ];
        table.row(cells.map(Line::from).into_iter().chain([met(family.is_solved())]));
    }
    table
}

pub(super) fn panels(families: &[FamilyReport]) -> [Panel; 2] {
    let by_propellant = families.iter().any(|family| propellant_kg(family).is_some());
    let title = if by_propellant { "Propellant (kg)" } else { "Flight time (days)" };
    let points = |solved: bool| {
        let alike = families.iter().filter(|it| propellant_kg(it).is_some() == by_propellant);
        let chosen = alike.filter(|family| has_figures(family) && family.is_solved() == solved);
        Series::through(chosen.map(|family| (date(family.epoch), cost(family))))
    };
    let series = vec![
        points(false).styled("estimated", Ink::Points('o'), Tone::Series(1)),
        points(true).styled("solved", Ink::Points('●'), Tone::Series(0)),
    ];
    let chart = Chart::new(Axis::new("UTC", "Epoch (UTC)", Scale::Date), Scale::Linear, series);
    let mut blocks = Vec::from_iter((!families.is_empty()).then(|| Block::Table(table(families))));
    let notes = [
        (Basis::Estimate, "~ is an estimate, which may be some percent off."),
        (
            Basis::Partial,
            "A candidate with no days is still too far from a transfer for an estimate.",
        ),
    ];
    let notes = notes.iter().filter(|(basis, _)| families.iter().any(|it| it.basis() == *basis));
    blocks.extend(notes.map(|&(_, note)| Block::Prose(note.into())));
    [
        Panel::text("Candidates: the local optima found, solved or estimated", blocks),
        Panel::chart("families", format!("{title} against epoch"), chart),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::Epoch;
    use crate::report::{Glyphs, Paper};

    /// Two families, of 10 and of 9 days, that have each met the conditions of their stage.
    fn printed(families: [(Stage, Option<f64>); 2]) -> String {
        let reports = [(0, 10.0), (1, 9.0)].map(|(family, days)| FamilyReport {
            propellant_kg: None,
            family,
            epoch: Epoch::from_et_s(8e8),
            flight_time_s: days * DAY_S,
            stage: families[family as usize].0,
            residual_norm: families[family as usize].1,
            decision: None,
            converged: true,
            basis: Basis::Estimate,
        });
        Paper { width: 80, glyphs: Glyphs::Ascii }.print(&panels(&reports)[..1])
    }

    #[test]
    fn the_shortest_comes_first_and_an_estimate_is_not_set_against_a_solved_family() {
        let printed = |stages: [Stage; 2]| printed(stages.map(|stage| (stage, None)));
        let mixed = printed([Stage::Verify, Stage::Search]);
        assert!(!mixed.contains("-10.00%") && mixed.contains("~9.0"), "{mixed}");
        assert!(printed([Stage::Search; 2]).contains("+11.11%"));
        assert!(printed([Stage::Verify, Stage::Finish]).contains("+11.11%"));
    }

    #[test]
    fn a_family_that_is_far_from_its_end_has_no_figures_and_is_not_solved() {
        let text = printed([(Stage::Verify, Some(1e-12)), (Stage::Continuation, Some(2.0))]);
        let row = text.lines().find(|line| line.contains("ranking")).unwrap();
        assert!(!row.contains("9.0") && !row.contains('%') && !row.contains("yes"), "{text}");
    }
}
