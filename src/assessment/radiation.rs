//! The trapped protons that a flight meets.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::course::{Course, Moment};
use crate::astro::{Body, Epoch};
use crate::geophysics::proton_flux_per_cm2_s;

/// The protons at one instant, over each of the two energies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exposure {
    pub epoch: Epoch,
    pub flux_per_cm2_s: [f64; 2],
    /// The fluence since departure.
    pub fluence_per_cm2: [f64; 2],
}

/// The exposure from departure to arrival.
#[derive(Clone, Debug)]
pub(crate) struct Radiation(pub Vec<Exposure>);

impl Radiation {
    /// Sums the flux by Simpson's rule. The middle of each step is on the cubic through its ends,
    ///
    /// ```text
    /// r = (r₀ + r₁)/2 + (v₀ − v₁) h/8
    /// ```
    ///
    /// which is good to some hundreds of metres, where the flux changes over a hundred kilometres.
    pub(super) fn along(course: &Course) -> Option<Self> {
        course.has_earth().then_some(())?;
        let middle = |from: &Moment, to: &Moment| {
            let step_s = to.epoch - from.epoch;
            let bow_km = (from.state.velocity_km_s - to.state.velocity_km_s) * step_s / 8.0;
            let chord_km = (from.about_km(Body::Earth) + to.about_km(Body::Earth)) / 2.0;
            flux(from.epoch + step_s / 2.0, chord_km + bow_km)
        };
        let at = |knot: &Moment| flux(knot.epoch, knot.about_km(Body::Earth));
        let steps = course.knots.par_windows(2).with_min_len(256);
        let steps: Vec<_> =
            steps.map(|it| (it[1].epoch, middle(&it[0], &it[1]), at(&it[1]))).collect();
        let first = course.knots.first()?;
        let mut last =
            Exposure { epoch: first.epoch, flux_per_cm2_s: at(first), fluence_per_cm2: [0.0; 2] };
        let mut history = vec![last];
        for (epoch, middle, end) in steps {
            let mean = |k: usize| (last.flux_per_cm2_s[k] + 4.0 * middle[k] + end[k]) / 6.0;
            let fluence_per_cm2 =
                [0, 1].map(|k| last.fluence_per_cm2[k] + mean(k) * (epoch - last.epoch));
            last = Exposure { epoch, flux_per_cm2_s: end, fluence_per_cm2 };
            history.push(last);
        }
        Some(Self(history))
    }

    pub fn fluence_per_cm2(&self) -> [f64; 2] {
        self.0.last().map_or([0.0; 2], |last| last.fluence_per_cm2)
    }

    /// When a share of the whole fluence over one of the energies has been met, if there is any.
    pub fn reached(&self, energy: usize, share: f64) -> Option<Epoch> {
        let wanted = share * self.fluence_per_cm2()[energy];
        self.0.iter().find(|it| it.fluence_per_cm2[energy] > wanted).map(|it| it.epoch)
    }
}

fn flux(epoch: Epoch, from_earth_km: Vector3<f64>) -> [f64; 2] {
    proton_flux_per_cm2_s(Body::Earth.fixed_axes(epoch) * from_earth_km)
}
