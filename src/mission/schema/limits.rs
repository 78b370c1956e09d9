//! An orbit whose size, eccentricity, apsides or inclination are free or bounded.

use std::ops::RangeBounds;

use super::orbit::MAX_RADIUS_KM;
use crate::astro::Body;
use crate::mission::field::Field;
use crate::mission::{Element, Limits, MissionError, Region};

const FORMS: &str = "write a number, Free, AtMost(X), AtLeast(X) or Between(X, Y)";

#[derive(Clone, Copy)]
enum Form {
    Free,
    AtMost,
    AtLeast,
    Between,
}

fn form(field: &Field<'_>) -> Option<Form> {
    use Form::*;
    let forms = [("Free", Free), ("AtMost", AtMost), ("AtLeast", AtLeast), ("Between", Between)];
    field.choice(&forms).ok()
}

/// Whether a field is written as a range of values.
pub(super) fn is_range(field: &Field<'_>) -> bool {
    form(field).is_some()
}

/// A number or a range of numbers, each within `allowed`.
pub(in crate::mission) fn read(
    field: &Field<'_>,
    allowed: impl RangeBounds<f64> + Clone,
) -> Result<Limits, MissionError> {
    let number = |part: &Field<'_>| part.number(allowed.clone());
    let sole = |example| field.tuple::<1>(example).and_then(|[part]| number(&part));
    Ok(match (form(field), field.is_bare()) {
        (None, true) => Limits::exactly(number(field)?),
        (Some(Form::Free), true) => Limits::FREE,
        (Some(Form::AtMost), false) => Limits { most: sole("AtMost(X)")?, ..Limits::FREE },
        (Some(Form::AtLeast), false) => Limits { least: sole("AtLeast(X)")?, ..Limits::FREE },
        (Some(Form::Between), false) => {
            let [least, most] = field.tuple("Between(X, Y)")?;
            let limits = Limits { least: number(&least)?, most: number(&most)? };
            if limits.least > limits.most {
                return Err(field.refuse("which is an empty range", "put the lesser value first"));
            }
            limits
        }
        _ => return Err(field.refuse("which is neither a number nor a range", FORMS)),
    })
}

/// Whether an orbit gives its size or its shape as a range.
pub(super) fn has_range_of_shapes(record: &Field<'_>) -> bool {
    let shapes = Element::SIZES.into_iter().chain([Element::Eccentricity]);
    shapes.filter_map(|element| record.get(element.field())).any(|field| is_range(&field))
}

/// The orbits of any inclination whose size and shape keep a record's limits.
pub(super) fn shapes(record: &Field<'_>, body: Body) -> Result<Region, MissionError> {
    let given = Element::SIZES.into_iter().chain([Element::Eccentricity]);
    let given = Vec::from_iter(given.filter_map(|it| Some((it, record.get(it.field())?))));
    let mut region = Region::all(body);
    // What is left out is never free: a size alone is that of a circle, as it is for a number.
    match given[..] {
        [(Element::Eccentricity, _)] => drop(record.require("a_km", "Free")?),
        [(Element::Periapsis, _)] => drop(record.require("apoapsis_altitude_km", "Free")?),
        [(Element::Apoapsis, _)] => drop(record.require("periapsis_altitude_km", "Free")?),
        [_] => {
            region = region.within(Element::Eccentricity, Limits::exactly(0.0)).unwrap_or(region)
        }
        _ => {}
    }
    for (element, field) in given {
        let limits = match element {
            Element::Eccentricity => read(&field, 0.0..1.0)?,
            size => read(&field, body.radius_km() - size.offset_km(body)..=MAX_RADIUS_KM)?,
        };
        let aloft = |region| above(region, 0.0).is_some();
        region = region.within(element, limits).filter(|&it| aloft(it)).ok_or_else(|| {
            let range = above(region, 0.0).unwrap_or(region).extent(element);
            let help = format!("with the other limits, and above the ground, it is {range}");
            field.refuse("which no orbit with the other limits has", help)
        })?;
    }
    Ok(region)
}

/// The orbits of a region whose periapsis is at least this high. `None` if there are none.
pub(super) fn above(region: Region, altitude_km: f64) -> Option<Region> {
    region.within(Element::Periapsis, Limits { least: altitude_km, ..Limits::FREE })
}
