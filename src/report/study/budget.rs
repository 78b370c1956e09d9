//! An itinerary's budget: every step, and the whole.

use crate::analysis::{Budget, Spending};
use crate::astro::DAY_S;
use crate::report::{Block, Column, Line, Panel, Table, Tone, number};
use crate::runs::StudyTable;

/// The budget of the itinerary that a point is a transfer of, if it is one.
pub(in crate::report) fn panel(table: &StudyTable, point: usize) -> Option<Panel> {
    let (budget, values) = (table.budget_at(point)?, &table.points.get(point)?.values);
    let varied = table.grid.axes().iter().zip(values).enumerate().rev().skip(1).rev();
    let varied = varied.map(|(index, (axis, value))| {
        format!(", at {} {}", super::field_name(table, index), super::value_name(axis, value))
    });
    Some(Panel::text(
        format!("Budget{}", String::from_iter(varied)),
        vec![Block::Table(lines(budget))],
    ))
}

fn lines(budget: &Budget) -> Table {
    let mut table = Table::new([
        Column::number("step"),
        Column::text("").cut_to(12),
        Column::text("start UTC").optional(2),
        Column::number("days"),
        Column::number("kg used"),
        Column::number("dv km/s").optional(1),
        Column::number("kg after"),
    ]);
    let figures = |spent: Option<Spending>, burns: bool, mass_kg: Option<f64>| {
        let burnt = |figure: Option<f64>, decimals| match burns {
            true => number::fixed(figure, decimals),
            false => String::new(),
        };
        [
            spent.map(|it| number::minute(it.span.start)).unwrap_or_default(),
            number::fixed(spent.map(|it| it.span.length_s() / DAY_S), 3),
            burnt(spent.map(|it| it.propellant_kg), 2),
            burnt(spent.map(|it| it.delta_v_km_s), 4),
            number::fixed(mass_kg, 2),
        ]
    };
    for (place, line) in budget.lines.iter().enumerate() {
        let figures = figures(line.spent, line.transfer.is_some(), line.mass_kg);
        table.row([place.to_string(), line.step.to_string()].into_iter().chain(figures));
    }
    let whole = figures(budget.whole(), true, budget.lines.last().and_then(|line| line.mass_kg));
    let whole = [String::new(), "whole".to_owned()].into_iter().chain(whole);
    table.row(whole.map(|text| Line::new(text, Tone::Strong)));
    table
}
