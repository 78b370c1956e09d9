//! What eclipses cost a spiral: the time without thrust, and the eccentricity that they build up.

use std::f64::consts::{PI, TAU};

use nalgebra::{Vector2, Vector3};

use super::ellipse::Ellipse;
use crate::astro::eclipse::unpowered_share;
use crate::ephemeris::SUN_NAIF_ID;
use crate::mission::Problem;

const SLICES: u32 = 16;
/// The nodes that are tried where the mission leaves that angle free.
const NODES: u32 = 12;

/// The eclipses of a spiral, taken together.
#[derive(Clone, Copy)]
pub(super) struct Eclipses {
    /// The share of the time in which the engine runs.
    pub powered_share: f64,
    /// The length of the mean of the unit radius over the time under thrust, in axes that turn with
    /// the apsides. It is zero if thrust is spread evenly around the orbit.
    lopsidedness: f64,
}

impl Eclipses {
    const NONE: Self = Self { powered_share: 1.0, lopsidedness: 0.0 };

    /// The Δv of a spiral that would take `sunlit_km_s` with no eclipse.
    ///
    /// A climb by Δv on one side of an orbit stretches it by Δe = 2 × lopsidedness × Δv/v. To undo
    /// that with the engine on that side alone costs about v Δe, in quadrature.
    pub fn delta_v_km_s(self, sunlit_km_s: f64, from: &Ellipse, to: &Ellipse) -> f64 {
        sunlit_km_s.hypot(2.0 * self.lopsidedness * (from.speed_km_s - to.speed_km_s))
    }
}

impl Problem {
    /// The eclipses of a spiral whose engine must run for `burn_s`. The Sun moves on meanwhile, and J₂
    /// turns the orbit. A free node is put where it gives the most sunlight.
    pub(super) fn eclipses(&self, from: &Ellipse, to: &Ellipse, burn_s: f64) -> Eclipses {
        let (body, span_s) = (from.body, self.direction.sign() * burn_s);
        let sun = self
            .model
            .shadow
            .then(|| self.kernels.state(SUN_NAIF_ID, body, self.window.start).ok());
        let Some(sun) = sun.flatten().map(|sun| sun.rotated(&self.model.element_axes(body))) else {
            return Eclipses::NONE;
        };
        let turning = sun.position_km.cross(&sun.velocity_km_s) / sun.position_km.norm_squared();
        let (first, ahead) =
            (sun.position_km.normalize(), turning.cross(&sun.position_km).normalize());
        let from_node = |mut node: f64| {
            // The time is in units of `burn_s`.
            let (mut time, mut periapsis, mut thrust) = (0.0, 0.0, Vector2::zeros());
            for slice in 0..SLICES {
                let orbit = from.towards(to, (f64::from(slice) + 0.5) / f64::from(SLICES));
                let (sin, cos) = (turning.norm() * time * span_s).sin_cos();
                let (sun, (sin_i, cos_i)) =
                    (first * cos + ahead * sin, orbit.inclination.sin_cos());
                let line = Vector3::new(node.cos(), node.sin(), 0.0);
                let pole = Vector3::new(sin_i * line.y, -sin_i * line.x, cos_i);
                let restart = self.model.restart_s * orbit.mean_motion_per_s() / TAU;
                let off = unpowered_share(body.radius_km() / orbit.a_km(), pole.dot(&sun), restart);
                let noon = sun.dot(&pole.cross(&line)).atan2(sun.dot(&line)) - periapsis;
                thrust +=
                    Vector2::new(noon.cos(), noon.sin()) * (PI * off).sin() / (PI * (1.0 - off));

                let (taken, rates) =
                    (1.0 / (f64::from(SLICES) * (1.0 - off)), orbit.rates_per_s(self.j2(body)));
                time += taken;
                node += taken * span_s * rates.node;
                periapsis += taken * span_s * rates.periapsis;
            }
            Eclipses { powered_share: 1.0 / time, lopsidedness: thrust.norm() / f64::from(SLICES) }
        };
        if let Some(node) = from.node.or(to.node) {
            return from_node(node);
        }
        let all = (0..NODES).map(|it| from_node(TAU * f64::from(it) / f64::from(NODES)));
        all.max_by(|a, b| a.powered_share.total_cmp(&b.powered_share)).unwrap_or(Eclipses::NONE)
    }
}
