//! The optional `operations` section, and the engine's ageing.

use std::ops::RangeInclusive;

use crate::astro::{DAY_S, Window};
use crate::dynamics::{Model, Operations, Routine};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{Method, MissionError};

pub(super) const FIELDS: &[&str] =
    &["first_coast_days", "last_coast_days", "coasts", "every", "restart_minutes"];
pub(super) const ROUTINE_FIELDS: &[&str] = &["days", "coast_hours", "from"];

const COAST_EXAMPLE: &str = "(\"2027-06-12\", \"2027-06-14\")";
const COAST_DAYS: RangeInclusive<f64> = 0.0..=1_100.0;
const PERIOD_DAYS: RangeInclusive<f64> = 0.1..=1_100.0;
/// A routine must leave the engine this share of the time.
const LEAST_DUTY_CYCLE: f64 = 0.05;
const MAX_DEGRADATION: f64 = 0.5;
/// Up to a third of the lowest orbit's period: a longer wait could reach back over two eclipses.
const RESTART_MINUTES: RangeInclusive<f64> = 0.0..=30.0;
const HOUR_S: f64 = 3_600.0;

pub(super) fn read(mission: &Field<'_>, method: Method) -> Result<Operations, MissionError> {
    let ageing = mission.get("spacecraft").and_then(|craft| craft.get("degradation_per_year"));
    let degradation_per_year = ageing.as_ref().map_or(Ok(0.0), degradation)?;
    let section = mission.get("operations");
    let coasts = section.as_ref().map_or(Ok(Operations::default()), forced_coasts)?;
    let limit = if coasts.is_unlimited() { ageing } else { section };
    let operations = Operations { degradation_per_year, ..coasts };
    if let Some(field) = limit.filter(|_| !operations.is_unlimited()) {
        expect_staged(&field, method)?;
    }
    Ok(operations)
}

/// The wait after an eclipse, which the model holds beside its shadow.
pub(super) fn restart_s(
    mission: &Field<'_>,
    model: &Model,
    method: Method,
) -> Result<f64, MissionError> {
    let field = mission.get("operations").and_then(|section| section.get("restart_minutes"));
    let Some(field) = field else { return Ok(0.0) };
    let minutes = field.number(RESTART_MINUTES)?;
    if minutes > 0.0 {
        expect_staged(&field, method)?;
        if !model.shadow {
            let help = "add `model: (shadow: true)`, or take it out";
            return Err(field.refuse("but eclipses do not stop the engine in this model", help));
        }
    }
    Ok(60.0 * minutes)
}

pub(super) fn expect_staged(limit: &Field<'_>, method: Method) -> Result<(), MissionError> {
    if method == Method::Published {
        let help = "use the `staged` method, or take it out";
        return Err(limit.refuse("but the `published` method knows no operating limits", help));
    }
    Ok(())
}

fn degradation(field: &Field<'_>) -> Result<f64, MissionError> {
    if let Ok(percent) = field.number(1.0..=100.0 * MAX_DEGRADATION) {
        let share = Number::rounded(percent / 100.0, 9);
        let help = format!("it must be at most {MAX_DEGRADATION}; for {percent}% write {share}");
        return Err(field.refuse("which looks like a percentage", help));
    }
    field.number(0.0..=MAX_DEGRADATION)
}

fn forced_coasts(section: &Field<'_>) -> Result<Operations, MissionError> {
    section.expect_fields(FIELDS)?;
    let length_s = |name| {
        let days = section.optional(name, |days| days.number(COAST_DAYS))?;
        Ok::<_, MissionError>(days.unwrap_or(0.0) * DAY_S)
    };
    Ok(Operations {
        first_coast_s: length_s("first_coast_days")?,
        last_coast_s: length_s("last_coast_days")?,
        coasts: section.optional("coasts", dated)?.unwrap_or_default(),
        every: section.optional("every", routine)?.filter(|routine| routine.coast_s > 0.0),
        ..Operations::default()
    })
}

fn dated(list: &Field<'_>) -> Result<Vec<Window>, MissionError> {
    let items = list.items();
    if items.iter().any(Field::is_bare) {
        let help = format!("write it as [{COAST_EXAMPLE}]");
        return Err(list.refuse("which is not a list of pairs of epochs", help));
    }
    let coast = |field: &Field<'_>| {
        let [start, end] = field.tuple(COAST_EXAMPLE)?;
        let (start, end) = (start.epoch()?, end.epoch()?);
        if end < start {
            Err(field.refuse("which ends before it starts", "put the earlier epoch first"))
        } else if end == start {
            let help = "give a later end; a date alone means 00:00 on that day";
            Err(field.refuse("which ends as it starts", help))
        } else {
            Ok(Window { start, end })
        }
    };
    items.iter().map(coast).collect::<Result<_, _>>().map(Window::merged)
}

fn routine(field: &Field<'_>) -> Result<Routine, MissionError> {
    field.expect_fields(ROUTINE_FIELDS)?;
    let period_s = field.require("days", "7")?.number(PERIOD_DAYS)? * DAY_S;
    let hours = field.require("coast_hours", "8")?;
    let coast_s = hours.number(0.0..)? * HOUR_S;
    let routine = Routine { period_s, coast_s, from: field.optional("from", Field::epoch)? };
    if routine.duty_cycle() < LEAST_DUTY_CYCLE {
        let most = Number::rounded((1.0 - LEAST_DUTY_CYCLE) * period_s / HOUR_S, 6);
        let help = format!("keep it under {most}, or raise `days`");
        return Err(hours.refuse("which leaves the engine little or none of each period", help));
    }
    Ok(routine)
}
