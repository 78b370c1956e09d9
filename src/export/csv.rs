//! The trajectory as a table.

use std::io::{self, Write};

use serde::Serialize;

use super::records::{RESOLUTION_S, centre_name, even_epochs};
use crate::astro::{Body, Epoch, Synodic};
use crate::ephemeris::Kernels;
use crate::mission::Problem;
use crate::solution::{Sample, Trajectory};

/// One sample of the trajectory. The fields are the CSV's columns, in order.
#[derive(Serialize)]
pub(super) struct Row {
    utc: String,
    et_s: f64,
    centre: &'static str,
    x_km: f64,
    y_km: f64,
    z_km: f64,
    vx_km_s: f64,
    vy_km_s: f64,
    vz_km_s: f64,
    mass_kg: f64,
    thrust_n: f64,
    ux: f64,
    uy: f64,
    uz: f64,
    alpha_deg: f64,
    beta_deg: f64,
    p_km: f64,
    a_km: f64,
    e: f64,
    i_deg: f64,
    raan_deg: f64,
    argp_deg: f64,
    true_anomaly_deg: f64,
    /// The synodic position is empty if the kernels do not hold the Moon at that date.
    synodic_x_km: Option<f64>,
    synodic_y_km: Option<f64>,
    synodic_z_km: Option<f64>,
    throttle: f64,
    /// The switching function, which a least-time transfer does not have.
    switching: Option<f64>,
}

impl Row {
    pub fn new(sample: &Sample, kernels: &Kernels) -> Self {
        let moon = kernels.state(Body::Moon.naif_id(), Body::Earth, sample.epoch).ok();
        let synodic =
            moon.map(|it| Synodic::new(&it).position_km(sample.centre, sample.position_km.into()));
        let [synodic_x_km, synodic_y_km, synodic_z_km] = [0, 1, 2].map(|k| synodic.map(|km| km[k]));
        let [x_km, y_km, z_km] = sample.position_km;
        let [vx_km_s, vy_km_s, vz_km_s] = sample.velocity_km_s;
        let [ux, uy, uz] = sample.thrust_direction;
        let elements = sample.elements;
        Self {
            utc: sample.epoch.iso_utc(),
            et_s: sample.epoch.et_s(),
            centre: centre_name(sample.centre),
            x_km,
            y_km,
            z_km,
            vx_km_s,
            vy_km_s,
            vz_km_s,
            mass_kg: sample.mass_kg,
            thrust_n: sample.thrust_n,
            ux,
            uy,
            uz,
            alpha_deg: sample.alpha_deg,
            beta_deg: sample.beta_deg,
            p_km: elements.p_km,
            a_km: elements.a_km(),
            e: elements.e,
            i_deg: elements.i_deg,
            raan_deg: elements.raan_deg,
            argp_deg: elements.argp_deg,
            true_anomaly_deg: elements.true_anomaly_deg,
            synodic_x_km,
            synodic_y_km,
            synodic_z_km,
            throttle: sample.throttle,
            switching: sample.switching,
        }
    }
}

/// The trajectory's own samples, or even steps from departure.
///
/// Even steps keep the ends of each arc, the switches and, where shadow cuts the thrust, its edges.
pub(super) fn rows(trajectory: &Trajectory, problem: &Problem, step_s: Option<f64>) -> Vec<Row> {
    let (samples, arcs) = (trajectory.samples(), trajectory.arcs());
    let Some(departure) = samples.first().map(|first| first.epoch) else { return Vec::new() };
    let mut rows = Vec::new();
    for (centre, span) in arcs {
        let own: Vec<_> =
            samples.iter().filter(|sample| sample.centre == centre).copied().collect();
        let mut arc = match step_s {
            None => own,
            Some(step_s) => {
                // A step that falls on a switch could take either side's throttle, so the switch's
                // own two rows stand for it.
                let switches: Vec<_> = edges(&own, |it| it.throttle).collect();
                let is_clear = |&epoch: &Epoch| {
                    let next = switches.partition_point(|it| epoch - it.epoch >= RESOLUTION_S);
                    switches.get(next).is_none_or(|it| it.epoch - epoch >= RESOLUTION_S)
                };
                let epochs = even_epochs(span, departure, step_s).into_iter();
                let epochs = epochs
                    .filter(|epoch| [span.start, span.end].contains(epoch) || is_clear(epoch));
                let even = epochs.filter_map(|epoch| trajectory.at_about(centre, epoch));
                let shadows = edges(&own, |it| (it.sunlight > 0.0, it.sunlight < 1.0));
                let shadows = shadows.filter(|_| problem.model.shadow);
                even.chain(shadows).chain(switches.iter().copied()).collect()
            }
        };
        arc.sort_by(|a, b| a.epoch.et_s().total_cmp(&b.epoch.et_s()));
        // Of two rows that would print one time, the first stays, unless the second ends the arc
        // or the engine switches between them.
        let end = arc.last().copied();
        arc.dedup_by(|later, earlier| {
            later.epoch - earlier.epoch < RESOLUTION_S && later.throttle == earlier.throttle
        });
        if let (Some(last), Some(end)) = (arc.last_mut(), end) {
            *last = end;
        }
        rows.extend(arc.iter().map(|sample| Row::new(sample, &problem.kernels)));
    }
    rows
}

/// The rows of transfers that follow one another, without the first of any that leaves just as the
/// last one arrives with the same mass.
pub(super) fn without_repeats(rows: impl Iterator<Item = Row>) -> Vec<Row> {
    let mut rows = Vec::from_iter(rows);
    rows.dedup_by(|later, earlier| {
        later.et_s - earlier.et_s < 1e-5
            && (later.centre, later.throttle) == (earlier.centre, earlier.throttle)
            && (later.mass_kg / earlier.mass_kg - 1.0).abs() < 1e-6
    });
    rows
}

/// The samples on both sides of each change of `zone`. One of the two lies on the edge, but
/// rounding decides which.
fn edges<T: PartialEq>(samples: &[Sample], zone: fn(&Sample) -> T) -> impl Iterator<Item = Sample> {
    samples.windows(2).filter(move |pair| zone(&pair[0]) != zone(&pair[1])).flatten().copied()
}

pub(super) fn write(rows: &[impl Serialize], out: &mut dyn Write) -> io::Result<()> {
    let mut table = ::csv::Writer::from_writer(out);
    for row in rows {
        // The I/O error is taken out of csv's wrapper, so that a closed pipe is recognised.
        table.serialize(row).map_err(|error| match error.into_kind() {
            ::csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    table.flush()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dynamics::{Direction, Routine};
    use crate::testing::switched_ellipse;

    #[test]
    fn a_switch_that_falls_on_a_step_has_one_row_on_each_side() {
        for direction in [Direction::Forward, Direction::Backward] {
            let (mut problem, mut decision) = switched_ellipse(direction, 30.0);
            decision.mass_costate = 0.0;
            let routine = Routine { period_s: 7_200.0, coast_s: 1_800.0, from: None };
            problem.operations.every = Some(routine);
            let trajectory = Trajectory::fly(&problem, &decision, &[]).unwrap();
            let switches = |rows: &[Row]| {
                rows.array_windows().filter(|[a, b]| a.throttle != b.throttle).count()
            };
            let [own, even] = [None, Some(600.0)].map(|step_s| rows(&trajectory, &problem, step_s));
            assert!(even.is_sorted_by(|a, b| a.utc < b.utc), "{direction:?}");
            assert!(even.array_windows().all(|[a, b]| b.et_s - a.et_s < 600.01));
            assert!(switches(&own) > 20 && switches(&even) == switches(&own), "{direction:?}");
        }
    }
}
