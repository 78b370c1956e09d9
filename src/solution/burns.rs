//! The stretches of a flight in which the engine is on.

use super::sample::Sample;
use super::trajectory::{Trajectory, ordered};
use crate::astro::Window;
use crate::propagate::Waypoint;

/// From an ignition to the next cut-off. Eclipses lower its thrust, but do not end it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Burn {
    pub span: Window,
    pub delta_v_km_s: f64,
    pub propellant_kg: f64,
}

impl Trajectory {
    /// Where the mission's `operations` keep the engine off, in forward time.
    pub(crate) fn forced_coasts(&self) -> Vec<Window> {
        self.transfer.problem.operations.coasts_within(self.span())
    }

    /// In forward time.
    pub(crate) fn burns(&self) -> Vec<Burn> {
        let (waypoints, spacecraft) = (&self.waypoints, self.transfer.problem.spacecraft);
        let constant = spacecraft.exhaust_velocity_km_s.is_none();
        // With no mass to tell it, the thrust that shadow took is summed over the samples.
        let samples = if constant { self.samples() } else { Vec::new() };
        let burn = |from: &Waypoint, to: &Waypoint| {
            let span = ordered(self.epoch(from.point.time), self.epoch(to.point.time));
            let (heavy, light) =
                (from.point.mass.max(to.point.mass), from.point.mass.min(to.point.mass));
            let (delta_v_km_s, propellant_kg) = match spacecraft.exhaust_velocity_km_s {
                Some(c) => (c * (heavy / light).ln(), (heavy - light) * spacecraft.mass_kg),
                None => (impulse_n_s(&samples, span) / spacecraft.mass_kg / 1e3, 0.0),
            };
            Burn { span, delta_v_km_s, propellant_kg }
        };
        let (mut burns, mut next) = (Vec::new(), 0);
        for stretch in waypoints.chunk_by(|a, b| a.running == b.running) {
            next += stretch.len();
            let end = waypoints.get(next).unwrap_or(self.far_end());
            if stretch[0].running && end.point.time > stretch[0].point.time {
                burns.push(burn(&stretch[0], end));
            }
        }
        if self.transfer.forces.sign < 0.0 {
            burns.reverse();
        }
        burns
    }
}

fn impulse_n_s(samples: &[Sample], Window { start, end }: Window) -> f64 {
    let first = samples.partition_point(|sample| sample.epoch <= start).saturating_sub(1);
    let steps = samples[first..].array_windows().take_while(|[from, _]| from.epoch < end);
    steps.map(|[from, to]| (to.epoch - from.epoch) * from.thrust_n.midpoint(to.thrust_n)).sum()
}
