//! A solution in words and tables: its summary, its decision vector and its evidence.

use super::{Block, Column, Line, Panel, Table, Tone, number};
use crate::astro::{DAY_S, Epoch};
use crate::dynamics::Spacecraft;
use crate::mission::Element;
use crate::runs::Run;
use crate::solution::{
    BELT_ALTITUDES_KM, CostUnit, Fastest, LeftOut, PricedBound, Solution, Summary, Terminal,
    Variable,
};
use crate::transfer::Side;
use crate::verify::Verification;

/// The unit that marks a variable as an epoch.
const EPOCH_UNIT: &str = "ET s";

/// First what a programme asks for: the dates, the budget, the exposure and the two orbits. Then the
/// evidence for it.
pub(super) fn summary(
    run: &Run,
    solution: &Solution,
    spacecraft: Option<Spacecraft>,
) -> Vec<Block> {
    let summary = &solution.summary;
    let flight_time = Line::new(format!("{} d", number::days(summary.flight_time_s)), Tone::Strong)
        .and(hours(summary.flight_time_s), Tone::Plain)
        .and(format!(", {} revolutions", number::fixed(summary.revolutions, 1)), Tone::Plain);
    let delta_v = format!("{} km/s", number::fixed(summary.delta_v_km_s, 4));
    let cost = if summary.propellant_kg > 0.0 {
        let kg = number::fixed(summary.propellant_kg, 2);
        let ratio = number::fixed(summary.final_mass_ratio, 5);
        ("Propellant", format!("{kg} kg, mass ratio {ratio}, delta-v {delta_v}").into())
    } else if summary.delta_v_km_s > 0.0 {
        ("Delta-v", format!("{delta_v}, at constant acceleration").into())
    } else if summary.flight_time_s == 0.0 {
        ("Propellant", "none, as it starts on its target".into())
    } else {
        ("Propellant", "none, as the engine stays off".into())
    };
    let mut fields = vec![
        ("Departure", summary.departure.epoch.to_string().into()),
        ("Arrival", summary.arrival.epoch.to_string().into()),
        ("Flight time", flight_time),
        cost,
    ];
    let trades = [
        ("Final mass", spacecraft.and_then(|it| final_mass(summary, it))),
        ("Burns", burns(solution)),
        ("Saving", saving(solution)),
        ("Change", change(run)),
    ];
    fields.extend(trades.into_iter().filter_map(|(name, text)| Some((name, text?.into()))));
    let phase =
        |deg| format!("{} deg of the periodic orbit, which was free", number::fixed(deg, 2));
    fields.extend(solution.decision.phase_deg.map(|deg| ("Phase", phase(deg).into())));
    let labels = std::iter::once("Steering").chain(std::iter::repeat(""));
    fields.extend(labels.zip(super::attitude_limits::lines(solution)));
    let bounds = solution.bounds.iter().enumerate();
    fields.extend(bounds.map(|(index, it)| (if index == 0 { "Bounds" } else { "" }, bound(it))));
    fields.extend(exposure(summary));
    fields.extend(summary.closest_approaches.iter().enumerate().map(|(index, pass)| {
        let height = number::fixed(pass.altitude_km, 1);
        let text = format!("{height} km over the {}, {}", pass.body, pass.epoch);
        (if index == 0 { "Closest" } else { "" }, text.into())
    }));
    fields.extend(
        summary
            .centre_change
            .map(|epoch| ("New centre", format!("{epoch}, the {}", summary.arrival.centre).into())),
    );
    fields.push(("Flown again", miss(solution.verification.as_ref())));
    let guesses = |count| {
        if count == 1 { "1 guess alone".to_owned() } else { format!("{count} separate guesses") }
    };
    fields.extend(solution.found_by().map(|count| ("Found by", guesses(count).into())));
    let labels = std::iter::once("Left out").chain(std::iter::repeat(""));
    fields.extend(labels.zip(summary.left_out.iter().map(left_out)));
    vec![Block::fields(fields), Block::Gap, Block::Table(ends(summary))]
}

/// The mass at arrival and, if the mission gives a dry mass, the propellant that is left in it.
fn final_mass(summary: &Summary, spacecraft: Spacecraft) -> Option<String> {
    spacecraft.exhaust_velocity_km_s?;
    let (final_kg, dry_kg) = (spacecraft.mass_kg - summary.propellant_kg, spacecraft.dry_mass_kg);
    let [last, first, spare] =
        [final_kg, spacecraft.mass_kg, (final_kg - dry_kg).abs()].map(|kg| number::fixed(kg, 2));
    Some(match dry_kg {
        0.0 => format!("{last} kg of {first}"),
        _ if final_kg < dry_kg => format!("{last} kg of {first}, {spare} kg under the dry mass"),
        _ => format!("{last} kg of {first}, with {spare} kg of propellant left"),
    })
}

/// Whether a bound binds and, if so, what a little more room would save.
fn bound(bound: &PricedBound) -> Line {
    let side = if bound.side == Side::AtMost { "<=" } else { ">=" };
    let name = format!("{} {side} {}", bound.field.field(), number::significant(bound.limit, 8));
    let (step, room) = match bound.field {
        Element::Eccentricity => (1e-4, "0.0001"),
        Element::Inclination => (0.1, "0.1 deg"),
        _ => (1.0, "1 km"),
    };
    let (scale, unit) = match bound.worth_unit {
        CostUnit::Days => (24.0, "h"),
        CostUnit::Kilograms => (1.0, "kg"),
        CostUnit::DeltaV => (1e3, "m/s"),
    };
    let saved = number::significant(bound.worth * step * scale, 3);
    match bound.binds {
        true => format!("{name} binds; {room} saves {saved} {unit}").into(),
        false => format!("{name} has room to spare").into(),
    }
}

/// The fastest transfer, if this one gives up time against it.
fn faster(solution: &Solution) -> Option<Fastest> {
    solution.fastest.filter(|it| solution.flight_time_s() > it.flight_time_s * (1.0 + 1e-9))
}

/// The number of burns, the ignitions if eclipses add to those, and the hours of thrust.
fn burns(solution: &Solution) -> Option<String> {
    let Summary { burns, ignitions, thrust_s, flight_time_s, .. } = solution.summary;
    let (burns, thrust_s) = burns.zip(thrust_s).filter(|_| flight_time_s > 0.0)?;
    let ignitions = ignitions.filter(|&count| count != burns);
    let ignitions = ignitions.map(|count| format!("{} and ", number::count(count, "ignition")));
    Some(format!(
        "{burns}, with {}{} h of thrust ({}% of the flight)",
        ignitions.unwrap_or_default(),
        number::fixed(thrust_s / 3_600.0, 2),
        number::fixed(100.0 * thrust_s / flight_time_s, 1)
    ))
}

fn saving(solution: &Solution) -> Option<String> {
    let is_saving = solution.flyable() && !solution.decision.coasts_through_turns;
    let (summary, fastest) = (&solution.summary, faster(solution).filter(|_| is_saving)?);
    let (own, before, decimals, unit) = match fastest.propellant_kg > 0.0 {
        true => (summary.propellant_kg, fastest.propellant_kg, 2, "kg"),
        false => (summary.delta_v_km_s, fastest.delta_v_km_s, 4, "km/s"),
    };
    let (about, days) = match fastest.is_estimate {
        true => ("about ", number::fixed(fastest.flight_time_s / DAY_S, 1)),
        false => ("", number::days(fastest.flight_time_s)),
    };
    Some(format!(
        "{about}{} {unit} ({}) against the fastest, which takes {about}{days} d",
        number::fixed(before - own, decimals),
        number::saving(own, before),
    ))
}

/// What a replan costs.
fn change(run: &Run) -> Option<String> {
    let (penalty, plan) = (run.penalty()?, &run.record.replan.as_ref()?.of);
    let extra = match run.state.figures?.is_constant_acceleration() {
        true => format!("{} km/s", number::signed(penalty.extra_delta_v_km_s, 4)),
        false => format!("{} kg", number::signed(penalty.extra_propellant_kg, 2)),
    };
    let delay = number::signed(penalty.delay_s / DAY_S, 5);
    Some(format!("{delay} d at arrival and {extra}, against run {plan}"))
}

/// The flight time in hours too, for a flight of under ten days.
fn hours(flight_time_s: f64) -> String {
    if flight_time_s < 10.0 * DAY_S {
        format!(" ({} h)", number::fixed(flight_time_s / 3_600.0, 5))
    } else {
        String::new()
    }
}

fn exposure(summary: &Summary) -> Vec<(&'static str, Line)> {
    let shadow = if summary.shadow_s > 0.0 {
        format!(
            "{} ({}% of the flight), longest eclipse {}",
            number::duration(summary.shadow_s),
            number::fixed(100.0 * summary.shadow_s / summary.flight_time_s, 1),
            number::duration(summary.longest_eclipse_s),
        )
    } else {
        "none".to_owned()
    };
    let mut fields = vec![("In shadow", shadow.into())];
    if summary.thrust_in_shadow && summary.shadow_s > 0.0 {
        let word = "Full thrust was assumed in shadow: see model.shadow";
        fields.push(("", Line::new(word, Tone::Warning)));
    }
    let (low, high) = BELT_ALTITUDES_KM;
    let days = number::fixed(summary.radiation_belts_s / DAY_S, 2);
    fields.push(("In the belts", format!("{days} d at {low} to {high} km over the Earth").into()));
    fields
}

fn left_out(&LeftOut { force, share_of_thrust, assumed_area_m2_kg }: &LeftOut) -> Line {
    let size = match share_of_thrust {
        ..2.0 => format!("{}% of", number::significant(100.0 * share_of_thrust, 2)),
        _ => format!("{} times", number::significant(share_of_thrust, 2)),
    };
    let area = assumed_area_m2_kg.map(|area| format!(" on {area} m^2/kg")).unwrap_or_default();
    let text = format!("{}{area}, up to {size} the thrust: {}", force.name(), force.field());
    Line::new(text, Tone::Warning)
}

fn miss(verification: Option<&Verification>) -> Line {
    let Some(flown) = verification else { return "not yet".into() };
    let misses = match flown.position_miss_km.zip(flown.velocity_miss_km_s) {
        Some((km, km_s)) => vec![
            format!("{} m", number::significant(km * 1e3, 2)),
            format!("{} mm/s", number::significant(km_s * 1e6, 2)),
        ],
        None => orbit_misses(flown),
    };
    let (word, tone) = if flown.passed { ("agrees", Tone::Good) } else { ("DISAGREES", Tone::Bad) };
    let fault = flown.fault.map(|fault| format!(" ({fault})")).unwrap_or_default();
    Line::new(word, tone).and(format!("{fault}, off by {}", misses.join(", ")), Tone::Plain)
}

fn orbit_misses(flown: &Verification) -> Vec<String> {
    let mut misses = vec![
        format!("p {} m", number::significant(flown.p_miss_km * 1e3, 2)),
        format!("e {}", number::scientific(flown.e_miss)),
        format!("i {} deg", number::scientific(flown.i_miss_deg)),
    ];
    for (name, miss) in [("node", flown.raan_miss_deg), ("periapsis", flown.argp_miss_deg)] {
        misses.extend(miss.map(|miss| format!("{name} {} deg", number::scientific(miss))));
    }
    misses
}

fn ends(summary: &Summary) -> Table {
    let mut table = Table::new([
        Column::text("Orbit"),
        Column::text("about"),
        Column::number("altitudes km"),
        Column::number("a km").optional(5),
        Column::number("e").optional(1),
        Column::number("i deg"),
        Column::number("node deg").optional(2),
        Column::number("argp deg").optional(3),
        Column::number("nu deg").optional(4),
    ]);
    for (name, Terminal { centre, elements, .. }) in
        [("first", summary.departure), ("last", summary.arrival)]
    {
        let altitude = |e: f64| number::fixed(elements.p_km / (1.0 + e) - centre.radius_km(), 1);
        let apoapsis = if elements.e < 1.0 { altitude(-elements.e) } else { "open".to_owned() };
        let shape = [
            name.to_owned(),
            centre.to_string(),
            format!("{} x {apoapsis}", altitude(elements.e)),
            number::fixed(elements.a_km(), 2),
            number::fixed(elements.e, 6),
            number::fixed(elements.i_deg, 3),
        ];
        table.row(shape.into_iter().chain(elements.meaningful_angles_deg().map(number::bearing)));
    }
    table
}

/// The decision vector, narrow enough for the residuals to stand beside it in 80 columns.
pub(super) fn decision(solution: &Solution) -> Panel {
    let mut table = Table::new([
        Column::text("name"),
        Column::number("value"),
        Column::text("unit"),
        Column::text("bounds").optional(1),
    ]);
    let mut notes = Vec::new();
    for variable in &solution.variables {
        let name = match pinned(variable) {
            Some(side) => {
                let note = format!("! {} sits at its {side} bound", variable.name);
                notes.push(Block::Prose(Line::new(note, Tone::Warning)));
                Line::new(format!("{} !", variable.name), Tone::Warning)
            }
            None => variable.name.as_str().into(),
        };
        let row = |name, value: String, bounds: String| {
            [name, value.into(), unit(variable).into(), bounds.into()]
        };
        let limits = variable.bounds.map(<[f64; 2]>::from);
        match limits {
            Some(limits) if variable.unit == EPOCH_UNIT => {
                table.row(row(name, value(variable), String::new()));
                for (name, value) in ["  earliest", "  latest"].into_iter().zip(limits) {
                    let bound = self::value(&Variable { value, ..variable.clone() });
                    table.row(row(Line::new(name, Tone::Label), bound, String::new()));
                }
            }
            _ => {
                let limits =
                    limits.map(|it| it.map(|bound| number::significant(bound, 3)).join(".."));
                table.row(row(name, value(variable), limits.unwrap_or_default()));
            }
        }
    }
    Panel::text("Decision vector", [vec![Block::Table(table)], notes].concat())
}

pub(super) fn value(variable: &Variable) -> String {
    match variable.unit.as_str() {
        EPOCH_UNIT => number::second(Epoch::from_et_s(variable.value)),
        _ => number::fixed(variable.value, 10),
    }
}

pub(super) fn unit(variable: &Variable) -> &str {
    if variable.unit == EPOCH_UNIT { "UTC" } else { &variable.unit }
}

/// The bound that a variable is held against. One with no room to move is fixed, not held.
pub(super) fn pinned(variable: &Variable) -> Option<&'static str> {
    let (lower, upper) = variable.bounds.filter(|(lower, upper)| lower < upper)?;
    let touches = |bound: f64| (variable.value - bound).abs() <= 1e-6 * (upper - lower);
    [(lower, "lower"), (upper, "upper")].into_iter().find(|end| touches(end.0)).map(|end| end.1)
}

pub(super) fn residuals(solution: &Solution) -> Panel {
    let mut table = Table::new([Column::text("condition").cut_to(12), Column::number("residual")]);
    for residual in &solution.residuals {
        table.row([residual.name.clone(), number::scientific(residual.value)]);
    }
    let norm = ["norm".to_owned(), number::scientific(solution.residual_norm)];
    table.row(norm.map(|text| Line::new(text, Tone::Strong)));
    if let Some(gain) = solution.gain_left {
        table.row(["still to gain".to_owned(), number::scientific(gain)]);
    }
    Panel::text("Residuals", vec![Block::Table(table)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_variable_with_room_to_move_is_marked_at_a_bound() {
        let at = |value, bounds| {
            pinned(&Variable { name: String::new(), unit: String::new(), value, bounds })
        };
        assert_eq!(at(-1.0, Some((-1.0, 1.0))), Some("lower"));
        assert_eq!(at(1.0 - 1e-9, Some((-1.0, 1.0))), Some("upper"));
        assert_eq!(at(0.999, Some((-1.0, 1.0))), None);
        assert_eq!(at(3.0, Some((3.0, 3.0))), None);
        assert_eq!(at(3.0, None), None);
    }
}
