//! How a search went: by generation, by island, by stage of refinement and by family.

use super::plot::{Axis, Chart, Ink, Scale, Series, date};
use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::astro::DAY_S;
use crate::runs::{Entry, History};
use crate::solve::{FamilyReport, Progress, Stage};

const STEPS: Axis = Axis { label: "step", scale: Scale::Count };
const EVALUATIONS: Axis = Axis { label: "evals", scale: Scale::Count };

pub(crate) fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Search => "search",
        Stage::Continuation => "continuation",
        Stage::Finish => "finish",
        Stage::Verify => "verify",
    }
}

/// One figure of every step that has it, against its number. The finish takes few evaluations, and
/// would not show against those.
fn by_step(history: &History, figure: impl Fn(&Progress) -> Option<f64>) -> Series {
    let point = |entry: &Entry| Some((entry.step as f64, figure(&entry.progress)?));
    Series::through(history.entries.iter().filter_map(point))
}

/// The least of the best attempt's and of those that the step refined.
pub(super) fn residual_series(history: &History) -> Series {
    by_step(history, |step| {
        let refined = step.refinements.iter().map(|stage| stage.residual_norm);
        refined.chain(step.residual_norm).reduce(f64::min)
    })
}

pub(super) fn flight_time_series(history: &History) -> Series {
    let point = |step: &Progress| Some((step.evaluations as f64, step.flight_time_s? / DAY_S));
    Series::through(history.entries.iter().filter_map(|entry| point(&entry.progress)))
}

pub(super) fn log_plot(title: &str, series: Vec<Series>) -> Panel {
    Panel::chart(title, Chart::new(STEPS, Scale::Log, series))
}

pub(super) fn flight_time_plot(series: Vec<Series>) -> Panel {
    Panel::chart("Best flight time (days)", Chart::new(EVALUATIONS, Scale::Linear, series))
}

/// A search that ranks by time has no residual until late, so the time's own progress is shown too.
pub(super) fn convergence(history: &History) -> Panel {
    let latest = history.entries.iter().rev().find_map(|entry| entry.progress.flight_time_s);
    let gap = by_step(history, |step| Some((step.flight_time_s? / latest? - 1.0).abs()));
    let both = vec![
        gap.styled("gap in flight time", Ink::Lettered('t'), Tone::Series(1)),
        residual_series(history).styled("residual", Ink::Lettered('r'), Tone::Series(0)),
    ];
    log_plot("Convergence", both)
}

pub(super) fn flight_time(history: &History) -> Panel {
    flight_time_plot(vec![flight_time_series(history)])
}

/// Newest first, so that a live table needs no scrolling, and thinned evenly to `most` rows.
pub(super) fn generations(history: &History, most: usize) -> Panel {
    let mut table = Table::new([
        Column::number("gen"),
        Column::number("evals"),
        Column::number("time").optional(1),
        Column::number("best days"),
        Column::number("residual"),
    ]);
    let steps = history.entries.iter().rev().filter(|entry| entry.progress.stage == Stage::Search);
    for entry in steps.clone().step_by(steps.count().div_ceil(most).max(1)) {
        let step = &entry.progress;
        table.row([
            step.generation.to_string(),
            step.evaluations.to_string(),
            number::duration(entry.wall_time_s),
            number::days(step.flight_time_s),
            step.residual_norm.map(number::scientific).unwrap_or_default(),
        ]);
    }
    Panel::table("By generation", table)
}

pub(super) fn islands(history: &History) -> Panel {
    let mut table = Table::new([
        Column::number("island"),
        Column::number("gen").optional(2),
        Column::text("epoch UTC"),
        Column::number("best days"),
        Column::number("spread").optional(3),
        Column::text("state").optional(1),
    ]);
    for island in &history.islands {
        table.row([
            island.island.to_string(),
            island.generation.to_string(),
            number::minute(island.epoch),
            number::days(island.flight_time_s),
            number::scientific(island.spread),
            if island.active { "active" } else { "done" }.to_owned(),
        ]);
    }
    Panel::table("By island", table)
}

/// The latest `most` stages, newest first.
pub(super) fn refinements(history: &History, most: usize) -> Panel {
    let mut table = Table::new([
        Column::number("family"),
        Column::text("stage"),
        Column::number("revs").optional(2),
        Column::number("iterations").optional(3),
        Column::number("days"),
        Column::number("residual"),
        Column::text("met").optional(1),
    ]);
    let stages: Vec<_> = history.refinements().collect();
    for stage in stages.iter().rev().take(most) {
        let figures = [
            stage.family.to_string(),
            stage_name(stage.stage).to_owned(),
            number::fixed(stage.revolutions, 1),
            stage.iterations.to_string(),
            number::days(stage.flight_time_s),
            number::scientific(stage.residual_norm),
        ];
        table.row(figures.map(Line::from).into_iter().chain([met(stage.converged)]));
    }
    Panel::table("By continuation stage", table)
}

fn met(converged: bool) -> Line {
    if converged { Line::new("yes", Tone::Good) } else { Line::new("no", Tone::Warning) }
}

pub(super) fn families(families: &[FamilyReport]) -> [Panel; 2] {
    let mut table = Table::new([
        Column::number("family"),
        Column::text("epoch UTC"),
        Column::number("days"),
        Column::number("vs first").optional(3),
        Column::text("taken to"),
        Column::number("residual").optional(2),
        Column::text("met").optional(1),
    ]);
    for family in families {
        let is_estimate = family.stage == Stage::Search;
        // An estimate may be off by more than families differ, so it is set only against another.
        let comparable = is_estimate == (families[0].stage == Stage::Search);
        let excess = 100.0 * (family.flight_time_s / families[0].flight_time_s - 1.0);
        let figures = [
            family.family.to_string(),
            number::minute(family.epoch),
            number::days(family.flight_time_s),
            if comparable { format!("{}%", number::signed(excess, 2)) } else { String::new() },
            stage_name(family.stage).to_owned(),
            number::scientific(family.residual_norm),
        ];
        table.row(
            figures
                .map(Line::from)
                .into_iter()
                .chain((!is_estimate).then(|| met(family.converged))),
        );
    }
    let points = |solved: bool| {
        let is_solved =
            |f: &FamilyReport| f.converged && matches!(f.stage, Stage::Finish | Stage::Verify);
        let chosen = families.iter().filter(|family| is_solved(family) == solved);
        Series::through(chosen.map(|family| (date(family.epoch), family.flight_time_s / DAY_S)))
    };
    let series = vec![
        points(false).styled("estimated", Ink::Points('o'), Tone::Series(1)),
        points(true).styled("solved", Ink::Points('●'), Tone::Series(0)),
    ];
    let chart = Chart::new(Axis { label: "UTC", scale: Scale::Date }, Scale::Linear, series);
    let mut blocks = if families.is_empty() { Vec::new() } else { vec![Block::Table(table)] };
    if families.iter().any(|family| family.stage == Stage::Search) {
        blocks.push(Block::Prose(
            "The search's times are estimates, and may be some percent off.".into(),
        ));
    }
    [
        Panel::text("Families, best first", blocks),
        Panel::chart("Flight time (days) against epoch", chart),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::Epoch;
    use crate::report::{Glyphs, Paper};

    #[test]
    fn an_estimate_is_not_set_against_a_solved_family() {
        let printed = |stages: [Stage; 2]| {
            let reports = [(0, 10.0), (1, 9.0)].map(|(family, days)| FamilyReport {
                family,
                epoch: Epoch::from_et_s(8e8),
                flight_time_s: days * DAY_S,
                stage: stages[family as usize],
                residual_norm: None,
                decision: None,
                converged: true,
            });
            Paper { width: 80, glyphs: Glyphs::Ascii }.print(&families(&reports)[..1])
        };
        let mixed = printed([Stage::Verify, Stage::Search]);
        assert!(!mixed.contains("-10.00%") && mixed.contains("are estimates"), "{mixed}");
        assert!(printed([Stage::Search; 2]).contains("-10.00%"));
        assert!(printed([Stage::Verify, Stage::Finish]).contains("-10.00%"));
    }
}
