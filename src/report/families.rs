//! The distinct optima that a search found.

use super::plot::{Axis, Chart, Ink, Scale, Series, date};
use super::search::{met, stage_name};
use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::astro::DAY_S;
use crate::solve::{FamilyReport, Stage};

fn is_solved(family: &FamilyReport) -> bool {
    family.converged && matches!(family.stage, Stage::Finish | Stage::Verify)
}

/// A family's propellant if that is the objective, and else its flight time in days.
fn cost(family: &FamilyReport) -> f64 {
    propellant_kg(family).unwrap_or(family.flight_time_s / DAY_S)
}

fn propellant_kg(family: &FamilyReport) -> Option<f64> {
    family.propellant_kg.filter(|&kg| kg > 0.0)
}

/// The solved families by their cost, and then the rest by their estimated cost.
pub(crate) fn ranked(families: &[FamilyReport]) -> Vec<&FamilyReport> {
    let mut ranked = Vec::from_iter(families);
    let class = |it: &FamilyReport| (!is_solved(it), propellant_kg(it).is_none());
    ranked.sort_by(|a, b| class(a).cmp(&class(b)).then(cost(a).total_cmp(&cost(b))));
    ranked
}

/// A table of the families, in the order of [`ranked`].
pub(crate) fn table(families: &[FamilyReport]) -> Table {
    let mut table = Table::new([
        Column::number("family"),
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
        let comparable = is_rough == (ranked[0].stage == Stage::Search)
            && propellant_kg(family).is_some() == propellant_kg(ranked[0]).is_some();
        let excess = 100.0 * (cost(family) / cost(ranked[0]) - 1.0);
        let figures = [
            family.family.to_string(),
            number::minute(family.epoch),
            number::estimated_days(family.flight_time_s, !is_solved(family)),
            propellant_kg(family).map(|kg| number::fixed(kg, 2)).unwrap_or_default(),
            if comparable { format!("{}%", number::signed(excess, 2)) } else { String::new() },
            stage_name(family.stage).to_owned(),
            number::scientific(family.residual_norm),
        ];
        let met = (!is_rough).then(|| met(family.converged));
        table.row(figures.map(Line::from).into_iter().chain(met));
    }
    table
}

pub(super) fn panels(families: &[FamilyReport]) -> [Panel; 2] {
    let by_propellant = families.iter().any(|family| propellant_kg(family).is_some());
    let title = if by_propellant { "Propellant (kg)" } else { "Flight time (days)" };
    let points = |solved: bool| {
        let alike = families.iter().filter(|it| propellant_kg(it).is_some() == by_propellant);
        let chosen = alike.filter(|family| is_solved(family) == solved);
        Series::through(chosen.map(|family| (date(family.epoch), cost(family))))
    };
    let series = vec![
        points(false).styled("estimated", Ink::Points('o'), Tone::Series(1)),
        points(true).styled("solved", Ink::Points('●'), Tone::Series(0)),
    ];
    let chart = Chart::new(Axis::new("UTC", "Epoch (UTC)", Scale::Date), Scale::Linear, series);
    let mut blocks = Vec::from_iter((!families.is_empty()).then(|| Block::Table(table(families))));
    if !families.iter().all(is_solved) {
        blocks.push(Block::Prose("~ is an estimate, which may be some percent off.".into()));
    }
    [
        Panel::text("Families: the solved, then the estimated", blocks),
        Panel::chart("families", format!("{title} against epoch"), chart),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::Epoch;
    use crate::report::{Glyphs, Paper};

    #[test]
    fn the_shortest_comes_first_and_an_estimate_is_not_set_against_a_solved_family() {
        let printed = |stages: [Stage; 2]| {
            let reports = [(0, 10.0), (1, 9.0)].map(|(family, days)| FamilyReport {
                propellant_kg: None,
                family,
                epoch: Epoch::from_et_s(8e8),
                flight_time_s: days * DAY_S,
                stage: stages[family as usize],
                residual_norm: None,
                decision: None,
                converged: true,
            });
            Paper { width: 80, glyphs: Glyphs::Ascii }.print(&panels(&reports)[..1])
        };
        let mixed = printed([Stage::Verify, Stage::Search]);
        assert!(!mixed.contains("-10.00%") && mixed.contains("~9.0"), "{mixed}");
        assert!(printed([Stage::Search; 2]).contains("+11.11%"));
        assert!(printed([Stage::Verify, Stage::Finish]).contains("+11.11%"));
    }
}
