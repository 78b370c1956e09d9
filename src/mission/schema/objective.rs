//! The optional `objective`.

use super::rivals;
use super::settings::FLIGHT_DAYS;
use crate::mission::field::Field;
use crate::mission::{Allowance, Method, MissionError, Objective};

pub(super) const FIELDS: &[&str] = &["within_days", "in_days", "within_factor"];
const EXAMPLES: &str =
    "Propellant(within_days: 48), Propellant(in_days: 20) or Propellant(within_factor: 1.3)";

pub(super) fn read(field: Option<Field<'_>>, method: Method) -> Result<Objective, MissionError> {
    let Some(field) = field else { return Ok(Objective::Time) };
    // An override of one of the fields alone leaves the record with no name.
    let has_allowance = FIELDS.iter().any(|name| field.get(name).is_some());
    let is_time = match field.choice(&[("Time", true), ("Propellant", false)]) {
        Err(_) if has_allowance && field.choice(&[("", ())]).is_ok() => false,
        choice => choice?,
    };
    match (is_time, field.is_bare()) {
        (true, true) => return Ok(Objective::Time),
        (true, false) => {
            let help = format!("write Time alone, or {EXAMPLES}");
            return Err(field.refuse("but the least time takes no fields", help));
        }
        (false, true) => {}
        (false, false) => field.expect_fields(FIELDS)?,
    }
    if method == Method::Published {
        let help = "use the `staged` method, or take the objective out";
        return Err(field.refuse("but the `published` method only seeks the least time", help));
    }
    rivals::exclude(&field)?;
    let allowance = match FIELDS.iter().map(|name| field.get(name)).collect::<Vec<_>>().as_slice() {
        [Some(days), ..] => Allowance::WithinDays(days.number(FLIGHT_DAYS)?),
        [_, Some(days), _] => Allowance::InDays(days.number(FLIGHT_DAYS)?),
        [.., Some(factor)] => Allowance::WithinFactor(factor.number(1.0..=10.0)?),
        _ => return Err(field.refuse("which allows no flight time", format!("write {EXAMPLES}"))),
    };
    Ok(Objective::Propellant(allowance))
}
