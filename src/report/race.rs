//! The race among a solve's guesses, as it stands.

use super::search::{figures, stage_name};
use super::{Column, Line, Panel, Table, Tone};
use crate::runs::Race;
use crate::solve::{Basis, EntrantReport, Standing};

/// The width that shows every column.
const WIDTH: usize = 80;

/// The leading `most` families.
pub(super) fn panel(race: &Race, most: usize) -> Panel {
    let mut table = Table::new([
        Column::number("candidate"),
        Column::text("origin").cut_to(10),
        Column::text("stage").optional(1),
        Column::number("iterations").optional(2),
        Column::number("days"),
        Column::number("kg used"),
        Column::text("standing"),
    ]);
    for entrant in ranked(race).into_iter().take(most) {
        let propellant_kg = entrant.propellant_kg.filter(|&kg| kg > 0.0);
        let [days, kg] = figures(entrant.basis, entrant.flight_time_s, propellant_kg);
        let cells = [
            entrant.family.to_string(),
            entrant.origin.clone(),
            stage_name(entrant.stage).to_owned(),
            entrant.iterations.to_string(),
            days,
            kg,
        ];
        table.row(cells.map(Line::from).into_iter().chain([standing(entrant.standing)]));
    }
    let is_out = |entrant: &&EntrantReport| entrant.standing > Standing::Waiting;
    let (all, out) = (race.entrants.len(), race.entrants.iter().filter(is_out).count());
    let title = format!("Candidate transfers, best first: {} of {all} still in", all - out);
    Panel { least_width: WIDTH, ..Panel::table(title, table) }
}

/// By standing, and then by cost. Those that still run are ranked together, whoever's turn it is.
fn ranked(race: &Race) -> Vec<&EntrantReport> {
    let class = |it: &EntrantReport| {
        let standing =
            if it.standing == Standing::Waiting { Standing::Racing } else { it.standing };
        (standing, it.basis == Basis::Partial, it.propellant_kg.is_none())
    };
    let cost = |it: &EntrantReport| it.propellant_kg.unwrap_or(it.flight_time_s);
    let mut ranked = Vec::from_iter(&race.entrants);
    ranked.sort_by(|a, b| class(a).cmp(&class(b)).then(cost(a).total_cmp(&cost(b))));
    ranked
}

fn standing(standing: Standing) -> Line {
    match standing {
        Standing::Verified => Line::new("verified", Tone::Good),
        Standing::Flyable => Line::new("flyable", Tone::Good),
        Standing::Racing => Line::new("racing", Tone::Strong),
        Standing::Waiting => "waiting".into(),
        Standing::SameAs(family) => format!("same as {family}").into(),
        Standing::Dropped => "dropped".into(),
        Standing::Failed => Line::new("failed", Tone::Warning),
    }
}
