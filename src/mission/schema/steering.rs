//! The optional `steering` section.

use std::ops::RangeInclusive;

use super::operations::expect_staged;
use crate::dynamics::Steering;
use crate::mission::field::Field;
use crate::mission::{Method, MissionError};

pub(super) const FIELDS: &[&str] = &["max_off_track_deg", "sun_keep_out_deg", "max_rate_deg_min"];

const OFF_TRACK_DEG: RangeInclusive<f64> = 0.0..=90.0;
const KEEP_OUT_DEG: RangeInclusive<f64> = 0.0..=175.0;
const RATE_DEG_MIN: RangeInclusive<f64> = 1e-3..=1e6;

pub(super) fn read(mission: &Field<'_>, method: Method) -> Result<Steering, MissionError> {
    let Some(section) = mission.get("steering") else { return Ok(Steering::default()) };
    section.expect_fields(FIELDS)?;
    let number = |name, range: RangeInclusive<f64>| section.optional(name, |it| it.number(range));
    // A cone that allows every direction is left out, so that a sweep may reach it.
    let steering = Steering {
        max_off_track_deg: number("max_off_track_deg", OFF_TRACK_DEG)?.filter(|&deg| deg < 90.0),
        sun_keep_out_deg: number("sun_keep_out_deg", KEEP_OUT_DEG)?.filter(|&deg| deg > 0.0),
        max_rate_deg_min: number("max_rate_deg_min", RATE_DEG_MIN)?,
    };
    if !steering.is_unlimited() {
        expect_staged(&section, method)?;
    }
    Ok(steering)
}
