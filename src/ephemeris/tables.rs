//! The Sun, the other body and the centre's axes as short polynomials, which the inner loop can afford.

use std::f64::consts::PI;

use nalgebra::{Const, LU, Rotation3, SMatrix, Vector3};

use super::{EphemerisError, Kernels, SUN_NAIF_ID};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, DAY_S, Epoch, Window};
use crate::parallel;

pub(crate) const TERMS: usize = 12;
/// A patch holds for this many spacings on each side of its middle, so patches overlap and a step
/// of up to one spacing never has to change patch.
const REACH: f64 = 1.5;

/// Positions about one centre, in canonical units, by rising powers of canonical time from
/// `middle`.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    pub middle: Epoch,
    pub other: [Vector3<f64>; TERMS],
    pub sun: [Vector3<f64>; TERMS],
    /// Present in tables [with turning](Tables::with_turning).
    pub turning: Option<Box<Turning>>,
}

/// The axes of a centre's gravity: a pole, and a meridian that turns about it at an even rate.
#[derive(Clone, Debug)]
pub(crate) struct Turning {
    pub pole: [Vector3<f64>; TERMS],
    /// The meridian, less its turn since the middle of the patch.
    pub origin: [Vector3<f64>; TERMS],
    pub rate: f64,
}

/// Interpolation at Chebyshev nodes, over so long on each side of a patch's middle.
struct Fit {
    reach_s: f64,
    nodes: [f64; TERMS],
    powers: LU<f64, Const<TERMS>, Const<TERMS>>,
}

impl Fit {
    fn new(span: Window, spacing_s: f64) -> Self {
        let nodes: [f64; TERMS] =
            std::array::from_fn(|i| (PI * (i as f64 + 0.5) / TERMS as f64).cos());
        let powers = SMatrix::<f64, TERMS, TERMS>::from_fn(|i, j| nodes[i].powi(j as i32)).lu();
        Self { reach_s: (REACH * spacing_s).min(span.length_s() / 2.0).max(1e-3), nodes, powers }
    }

    /// The seconds from the middle at which a polynomial takes its samples.
    fn instants_s(&self) -> [f64; TERMS] {
        self.nodes.map(|node| node * self.reach_s)
    }

    fn through(&self, samples: [Vector3<f64>; TERMS]) -> [Vector3<f64>; TERMS] {
        let mut terms = SMatrix::<f64, 3, TERMS>::from_columns(&samples).transpose();
        self.powers.solve_mut(&mut terms);
        std::array::from_fn(|j| terms.row(j).transpose() / (self.reach_s / TIME_S).powi(j as i32))
    }
}

/// Evenly spaced patches over a span, about each centre in that centre's axes.
#[derive(Debug)]
pub(crate) struct Tables {
    span: Window,
    spacing_s: f64,
    about_earth: Vec<Patch>,
    about_moon: Vec<Patch>,
}

impl Tables {
    /// A spacing that follows the Moon to a millimetre, for the last digits of a sensitive flight.
    pub const FINEST_S: f64 = 0.4 * DAY_S;
    /// A spacing that follows the Moon to centimetres.
    pub const FINE_S: f64 = 1.6 * DAY_S;
    /// A spacing that follows the Moon to a kilometre.
    pub const COARSE_S: f64 = 5.0 * DAY_S;

    /// Interpolates the kernels at Chebyshev nodes, reading nothing outside `span`. `axes` takes
    /// J2000 components to those of a centre.
    pub fn new(
        kernels: &Kernels,
        span: Window,
        spacing_s: f64,
        axes: impl Fn(Body) -> Rotation3<f64>,
    ) -> Result<Self, EphemerisError> {
        let [earth_axes, lunar_axes] = Body::BOTH.map(axes);
        let interpolation = Fit::new(span, spacing_s);
        let reach_s = interpolation.reach_s;
        let fit = |naif_id: i32, middle: Epoch| {
            let mut samples = [Vector3::zeros(); TERMS];
            for (sample, later_s) in samples.iter_mut().zip(interpolation.instants_s()) {
                let state = kernels.state_after(naif_id, Body::Earth, middle, later_s)?;
                *sample = state.position_km / LENGTH_KM;
            }
            Ok::<_, EphemerisError>(interpolation.through(samples))
        };

        let patches = |index: usize| {
            let nominal_s = (index as f64 + 0.5) * spacing_s;
            let middle = span.start + nominal_s.min(span.length_s() - reach_s).max(reach_s);
            let (moon, sun) = (fit(Body::Moon.naif_id(), middle)?, fit(SUN_NAIF_ID, middle)?);
            let about_moon = Patch {
                middle,
                other: moon.map(|term| lunar_axes * -term),
                sun: std::array::from_fn(|j| lunar_axes * (sun[j] - moon[j])),
                turning: None,
            };
            let [other, sun] = [moon, sun].map(|terms| terms.map(|term| earth_axes * term));
            Ok((Patch { middle, other, sun, turning: None }, about_moon))
        };
        let count = (span.length_s() / spacing_s) as usize + 1;
        let fitted: Vec<Result<_, EphemerisError>> = parallel::map(0..count, patches);
        let (about_earth, about_moon) = fitted.into_iter().collect::<Result<_, _>>()?;
        Ok(Self { span, spacing_s, about_earth, about_moon })
    }

    /// These tables with each body's rotation. `axes` takes a centre's components to those of its
    /// gravity at an epoch.
    pub fn with_turning(mut self, axes: impl Fn(Body, Epoch) -> Rotation3<f64>) -> Self {
        let fit = Fit::new(self.span, self.spacing_s);
        for (body, patches) in
            Body::BOTH.into_iter().zip([&mut self.about_earth, &mut self.about_moon])
        {
            for patch in patches {
                let unturned = fit.instants_s().map(|later_s| {
                    let epoch = patch.middle + later_s;
                    let back = Vector3::z() * (-body.spin_rad_s() * (epoch - patch.middle));
                    axes(body, epoch).inverse() * Rotation3::new(back)
                });
                let [origin, pole] = [Vector3::x(), Vector3::z()]
                    .map(|axis| fit.through(unturned.map(|it| it * axis)));
                let rate = body.spin_rad_s() * TIME_S;
                patch.turning = Some(Box::new(Turning { pole, origin, rate }));
            }
        }
        self
    }

    /// The longest step that one patch can serve.
    pub fn spacing_s(&self) -> f64 {
        self.spacing_s
    }

    /// The number of the patch for a step that starts at `epoch`.
    pub fn index(&self, epoch: Epoch) -> usize {
        (((epoch - self.span.start) / self.spacing_s) as u32 as usize)
            .min(self.about_earth.len() - 1)
    }

    /// The seconds after `epoch` between which [`Self::index`] gives this number.
    pub fn served_s(&self, index: usize, epoch: Epoch) -> [f64; 2] {
        let first_s = (self.span.start - epoch) + index as f64 * self.spacing_s;
        let is_last = index + 1 == self.about_earth.len();
        [
            if index == 0 { f64::NEG_INFINITY } else { first_s },
            if is_last { f64::INFINITY } else { first_s + self.spacing_s },
        ]
    }

    /// The positions of the other body and of the Sun about a centre.
    pub fn places_km(&self, centre: Body, epoch: Epoch) -> [Vector3<f64>; 2] {
        let patch = self.patch(centre, self.index(epoch));
        let time = (epoch - patch.middle) / TIME_S;
        [&patch.other, &patch.sun].map(|terms| {
            terms.iter().rev().fold(Vector3::zeros(), |sum, term| sum * time + term) * LENGTH_KM
        })
    }

    pub fn patch(&self, centre: Body, index: usize) -> &Patch {
        match centre {
            Body::Earth => &self.about_earth[index],
            Body::Moon => &self.about_moon[index],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest miss of the Earth and of the Sun, seen from the Moon, wherever a step may reach.
    fn worst_km(spacing_s: f64) -> (f64, f64) {
        let kernels = Kernels::bundled().unwrap();
        let start = Epoch::from_et_s(8.4e8);
        let span = Window { start, end: start + 90.3 * DAY_S };
        let tables = Tables::new(&kernels, span, spacing_s, |_| Rotation3::identity()).unwrap();
        let mut worst = (0.0_f64, 0.0_f64);
        for i in 0..=2000 {
            let from_s = span.length_s() * f64::from(i) / 2000.0;
            let patch = tables.patch(Body::Moon, tables.index(start + from_s));
            for step_s in [-spacing_s, 0.0, spacing_s] {
                let epoch = start + (from_s + step_s).clamp(0.0, span.length_s());
                let time = (epoch - patch.middle) / TIME_S;
                let miss_km = |terms: &[Vector3<f64>], naif_id| {
                    let ours = terms.iter().rev().fold(Vector3::zeros(), |sum, c| sum * time + c);
                    let theirs = kernels.state(naif_id, Body::Moon, epoch).unwrap();
                    (ours * LENGTH_KM - theirs.position_km).norm()
                };
                worst.0 = worst.0.max(miss_km(&patch.other, Body::Earth.naif_id()));
                worst.1 = worst.1.max(miss_km(&patch.sun, SUN_NAIF_ID));
            }
        }
        worst
    }

    #[test]
    fn patches_follow_the_kernels_to_the_ends_of_the_span() {
        let (earth_km, sun_km) = worst_km(Tables::FINEST_S);
        assert!(earth_km < 2e-6 && sun_km < 1e-4, "{earth_km} km, {sun_km} km");
        let (earth_km, sun_km) = worst_km(Tables::FINE_S);
        assert!(earth_km < 1e-4 && sun_km < 1e-3, "{earth_km} km, {sun_km} km");
        let (earth_km, sun_km) = worst_km(Tables::COARSE_S);
        assert!(earth_km < 2.0 && sun_km < 2.0, "{earth_km} km, {sun_km} km");
    }
}
