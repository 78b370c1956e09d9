//! The size of each force along a trajectory, and the forces that its model should perhaps have had.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::sample::Sample;
use super::trajectory::Trajectory;
use crate::astro::Body;
use crate::cartesian::{ForceKind, Gauge, Situation, Sky};
use crate::propagate::Waypoint;

/// A force that is off is sized at about this many waypoints of each arc, and at as many of the lowest.
const PROBES: usize = 24;

/// A force that is off, and would be [notable](ForceKind::NOTABLE) somewhere along the flight.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub force: ForceKind,
    /// About its greatest size, over that of full thrust at departure.
    pub share_of_thrust: f64,
    /// The area over the mass that was taken for it, where the mission gives none.
    pub assumed_area_m2_kg: Option<f64>,
}

impl Trajectory {
    /// The size at each sample of every force that is on. It is zero about a centre that lacks it.
    pub(crate) fn forces_km_s2(&self, samples: &[Sample]) -> Vec<(ForceKind, Vec<f64>)> {
        let model = &self.transfer.given.model;
        self.sizes_km_s2(samples, |kind, centre| kind.is_on(model, centre))
    }

    pub(super) fn left_out(&self) -> Vec<LeftOut> {
        let problem = &self.transfer.given;
        // The circular model is no approximation to the real bodies.
        if problem.kernels.circular().is_some() {
            return Vec::new();
        }
        let samples =
            Vec::from_iter(self.arc_waypoints().flat_map(probes).map(|at| self.sample(at)));
        let is_off =
            |kind: ForceKind, body| kind.acts_about(body) && !kind.is_on(&problem.model, body);
        let at_most = |(force, sizes): (ForceKind, Vec<f64>)| LeftOut {
            force,
            share_of_thrust: sizes.into_iter().fold(0.0, f64::max)
                / problem.spacecraft.acceleration_km_s2(),
            assumed_area_m2_kg: force.assumed_area_m2_kg(&problem.model),
        };
        let all = self.sizes_km_s2(&samples, is_off).into_iter().map(at_most);
        all.filter(|it| (ForceKind::NOTABLE..f64::INFINITY).contains(&it.share_of_thrust)).collect()
    }

    /// The sizes of the forces that are wanted about some sample's centre. One that needs the sky
    /// is NaN where the kernels do not have it.
    fn sizes_km_s2(
        &self,
        samples: &[Sample],
        is_wanted: impl Fn(ForceKind, Body) -> bool,
    ) -> Vec<(ForceKind, Vec<f64>)> {
        let problem = &self.transfer.given;
        let sky = |at: &Sample| {
            let unknown = Vector3::repeat(f64::NAN);
            Sky::at(&problem.kernels, at.centre, at.epoch, 0.0).unwrap_or(Sky {
                other_km: unknown,
                sun_km: unknown,
                et_s: at.epoch.et_s(),
            })
        };
        let skies = Vec::from_iter(samples.iter().map(sky));
        let along = |kind| {
            let gauges = Body::BOTH
                .map(|body| is_wanted(kind, body).then(|| Gauge::new(kind, &problem.model, body)));
            let size = |(at, sky): (&Sample, &Sky)| {
                let situation = Situation {
                    position_km: at.position_km.into(),
                    velocity_km_s: at.velocity_km_s.into(),
                    mass_ratio: at.mass_kg / problem.spacecraft.mass_kg,
                    sky,
                };
                gauges[at.centre as usize].as_ref().map_or(0.0, |gauge| gauge.km_s2(&situation))
            };
            (kind, samples.iter().zip(&skies).map(size).collect())
        };
        let is_met = |&kind: &ForceKind| samples.iter().any(|at| is_wanted(kind, at.centre));
        ForceKind::ALL.into_iter().filter(is_met).map(along).collect()
    }
}

/// Waypoints spread over an arc, and its lowest, where most forces are greatest.
fn probes(arc: &[Waypoint]) -> impl Iterator<Item = &Waypoint> {
    let radius = |Waypoint { point, .. }: &Waypoint| {
        let (sin, cos) = point.x.L.sin_cos();
        point.x.p / (1.0 + point.x.f * cos + point.x.g * sin)
    };
    let (mut by_radius, count) =
        (Vec::from_iter(arc.iter().map(|at| (radius(at), at))), PROBES.min(arc.len()));
    by_radius.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
    let lowest = by_radius.into_iter().take(count).map(|(_, at)| at);
    arc.iter().rev().step_by(arc.len().div_ceil(PROBES)).chain(lowest)
}
