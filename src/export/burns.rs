//! The burns as a table.

use serde::Serialize;

use crate::solve::{Burn, Trajectory};

/// The columns, in order.
#[derive(Serialize)]
pub(super) struct Row {
    burn: usize,
    start_utc: String,
    end_utc: String,
    duration_s: f64,
    delta_v_km_s: f64,
    propellant_kg: f64,
    start_et_s: f64,
    end_et_s: f64,
    /// The part of it with any of the Sun's disc hidden.
    shadow_s: f64,
}

pub(super) fn rows(trajectory: &Trajectory) -> Vec<Row> {
    let row = |(Burn { span, delta_v_km_s, propellant_kg }, burn)| Row {
        burn,
        start_utc: span.start.iso_utc(),
        end_utc: span.end.iso_utc(),
        duration_s: span.length_s(),
        delta_v_km_s,
        propellant_kg,
        start_et_s: span.start.et_s(),
        end_et_s: span.end.et_s(),
        shadow_s: trajectory.eclipses().iter().fold(0.0, |sum, eclipse| {
            let [from, to] = [eclipse.span.start, eclipse.span.end].map(|it| it - span.start);
            sum + (to.min(span.length_s()) - from.max(0.0)).max(0.0)
        }),
    };
    trajectory.burns().into_iter().zip(1..).map(row).collect()
}
