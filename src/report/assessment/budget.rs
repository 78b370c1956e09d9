//! The budget by phase, and the engine's use.

use super::{Sheet, facts, lasting_from};
use crate::assessment::{Activity, Usage};
use crate::astro::DAY_S;
use crate::report::{Block, Column, Line, Panel, Table, Tone, number};

pub(super) fn cost(usage: &Usage) -> String {
    let delta_v = format!("delta-v {} km/s", number::fixed(usage.delta_v_km_s(), 4));
    match usage.final_mass_kg {
        Some(_) => {
            format!("{} kg of propellant, {delta_v}", number::fixed(usage.propellant_kg(), 2))
        }
        None => format!("{delta_v}, at constant acceleration"),
    }
}

pub(super) fn final_mass(usage: &Usage) -> Option<String> {
    let left =
        usage.left_kg.map(|kg| format!(", with {} kg of propellant left", number::fixed(kg, 2)));
    Some(format!("{} kg{}", number::fixed(usage.final_mass_kg?, 2), left.unwrap_or_default()))
}

pub(super) fn engine(usage: &Usage) -> String {
    format!(
        "{} h of firing, in {} and {}",
        number::fixed(usage.firing_s() / 3_600.0, 2),
        number::count(usage.burns.len(), "burn"),
        number::count(usage.firings.len(), "ignition")
    )
}

pub(super) fn panels(usage: &Usage, sheet: Sheet) -> Vec<Panel> {
    let [burn, coast] = usage.shortest_burn_and_coast();
    let [firing, pause] = usage.shortest_firing_and_pause();
    let unknown = usage.final_mass_kg.filter(|_| usage.left_kg.is_none());
    let rows = [
        ("Cost", Some(cost(usage))),
        ("Final mass", final_mass(usage)),
        ("Left", unknown.map(|_| "unknown, as the mission gives no dry_mass_kg".to_owned())),
        ("Engine", Some(engine(usage))),
        ("Shortest burn", burn.map(lasting_from)),
        ("Shortest coast", coast.map(lasting_from)),
        ("Shortest firing", firing.filter(|_| firing != burn).map(lasting_from)),
        ("Shortest time off", pause.filter(|_| pause != coast).map(lasting_from)),
    ];
    vec![facts("Budget", rows), Panel::text("Phases", vec![Block::Table(phases(usage, sheet))])]
}

fn phases(usage: &Usage, sheet: Sheet) -> Table {
    let mut table = Table::new([
        Column::text("phase"),
        Column::text("start UTC").optional(2),
        Column::number("days"),
        Column::number("firing h").optional(3),
        Column::number("dv km/s"),
        Column::number("kg used"),
        Column::number("kg after").optional(1),
    ]);
    let figures = |[length_s, firing_s, delta_v_km_s, propellant_kg]: [f64; 4],
                   mass_kg: Option<f64>| {
        let kg = |kg| mass_kg.map(|_| number::fixed(kg, 2)).unwrap_or_default();
        [
            number::fixed(length_s / DAY_S, 3),
            number::fixed(firing_s / 3_600.0, 1),
            number::fixed(delta_v_km_s, 4),
            kg(Some(propellant_kg)),
            kg(mass_kg),
        ]
    };
    for phase in &usage.phases {
        let activity = match phase.activity {
            Activity::Thrust => "thrust",
            Activity::Coast => "coast",
            Activity::Stay => "stay",
        };
        let spent = phase.spent;
        let own = [spent.span.length_s(), phase.firing_s, spent.delta_v_km_s, spent.propellant_kg];
        let names = [format!("{activity}, {}", phase.centre), number::minute(spent.span.start)];
        table.row(names.into_iter().chain(figures(own, phase.mass_kg)));
    }
    let sums =
        [sheet.span.length_s(), usage.firing_s(), usage.delta_v_km_s(), usage.propellant_kg()];
    let whole = ["whole".to_owned(), number::minute(sheet.span.start)].into_iter();
    table
        .row(whole.chain(figures(sums, usage.final_mass_kg)).map(|it| Line::new(it, Tone::Strong)));
    table
}
