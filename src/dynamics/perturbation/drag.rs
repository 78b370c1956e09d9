//! Drag in air that turns with the Earth, about its pole ẑ:
//!
//! ```text
//! a = −(C_D A/2m) ρ |w| w        w = v − ω ẑ × r
//! ```
//!
//! [`Atmosphere`] has the density ρ, and its symbols.

use super::{Acceleration, Perturbation, Properties, Situation, SkyUse, Symmetry};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Plane};
use crate::dynamics::{Lanes, Model, Site, Vec3};
use crate::geophysics::Atmosphere;

/// The middle of the range of ln ρ, about which [`Lanes::exp`] is taken.
const MIDDLE_LOG: f64 = -26.0;
const RADIUS_KM: f64 = Body::Earth.radius_km();

#[derive(Clone, Copy, Debug)]
pub(crate) struct Drag {
    air: &'static Atmosphere,
    /// C_D A/2m at departure, for a density in kg/m³.
    strength: f64,
    /// ê, in the Earth's element axes.
    equinox: Vec3<f64>,
}

/// All that drag depends on, in one set of axes.
struct Encounter<L> {
    up: Vec3<L>,
    /// 1/r, and zero in the lanes that are about the Moon.
    over_r: L,
    velocity: Vec3<L>,
    mass: L,
    primer: Vec3<L>,
    pole: Vec3<L>,
    equinox: Vec3<L>,
    sun: Vec3<L>,
}

impl Drag {
    pub(super) fn of(model: &Model) -> Option<Self> {
        let (air, area_m2_kg) = model.air.zip(model.areas.drag_m2_kg)?;
        let of_date = Plane::EquatorAt(model.pole_epoch).rotation(Body::Earth).inverse();
        let equinox = model.element_axes(Body::Earth) * of_date * nalgebra::Vector3::x();
        Some(Self { air, strength: 0.5 * area_m2_kg * 1e3 * LENGTH_KM, equinox: equinox.into() })
    }
}

impl Perturbation for Drag {
    fn properties(&self) -> Properties {
        let (sky, symmetry) = (SkyUse::Sun, Symmetry::None);
        Properties { sky, symmetry, depends_on_mass: true, ..Properties::NONE }
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        let Situation { site, mass, primer, centre, sky } = *at;
        let (up, over_r) = site.up_and_over_radius();
        let over_r = over_r * centre.select([1.0, 0.0]);
        if mass.splat(LENGTH_KM / (RADIUS_KM + Atmosphere::CEILING_KM)).any_below(over_r) {
            let (pole, equinox) = (site.local(centre.pole), site.local(self.equinox.splat(mass)));
            let (velocity, sun) = (site.velocity(), sky.sun);
            sum.add(self.resistance(&Encounter {
                up,
                over_r,
                velocity,
                mass,
                primer,
                pole,
                equinox,
                sun,
            }));
        }
    }
}

impl Drag {
    #[inline(never)]
    fn resistance<L: Lanes>(&self, at: &Encounter<L>) -> Acceleration<L> {
        at.mass.vectorize(
            #[inline(always)]
            || {
                let Encounter { up, velocity, mass, primer, pole, .. } = *at;
                // A lane over the ceiling is put on it, where there is no air either.
                let over_r =
                    at.over_r.max(mass.splat(LENGTH_KM / (RADIUS_KM + Atmosphere::CEILING_KM)));
                let (density, by_position) = self.density(at, over_r);
                let spin = pole * mass.splat(Body::Earth.spin_rad_s() * TIME_S);
                let wind = velocity - spin.cross(up) * over_r.recip();
                let (speed, along, over_mass) = (wind.norm(), wind.dot(primer), mass.recip());
                let scale = over_mass * -self.strength;
                let by_velocity = wind.mul_add(along / speed, primer * speed) * (scale * density);
                // λ_v · a, for each unit of density.
                let value = scale * speed * along;
                Acceleration {
                    value: wind * (scale * speed * density),
                    by_position: by_position.mul_add(value, spin.cross(by_velocity)),
                    by_velocity: Some(by_velocity),
                    by_mass: Some(-(value * density * over_mass)),
                }
            },
        )
    }

    /// ρ in kg/m³, and its gradient over the canonical position.
    #[inline(always)]
    fn density<L: Lanes>(&self, at: &Encounter<L>, over_r: L) -> (L, Vec3<L>) {
        let Encounter { up, pole, .. } = *at;
        let (zero, sun) = (over_r.splat(0.0), at.sun * at.sun.norm().recip());
        let evening = pole.cross(sun);
        let (c, b, u) = (up.dot(sun), up.dot(evening), up.dot(pole));
        let (s, q) = (pole.dot(sun), at.equinox.dot(sun));

        let bulge_km = RADIUS_KM * Atmosphere::FLATTENING;
        let height_km = over_r.recip() * LENGTH_KM + u * u * bulge_km - RADIUS_KM;
        let over_base = height_km - Atmosphere::BASE_KM;
        let root = (over_base * over_base + Atmosphere::ROUNDING_KM.powi(2)).sqrt();
        let y = (over_base + root) * 0.5;
        let over_sum = (y + Atmosphere::MIDDLE_KM).recip();
        let x = (y - Atmosphere::MIDDLE_KM) * over_sum;
        let x_by_height = over_sum * over_sum * y / root * (2.0 * Atmosphere::MIDDLE_KM);

        let (mean, mean_slope) = with_slope(&self.air.mean, x);
        let (mut values, mut slopes) = ([zero; 16], [zero; 16]);
        for (j, variation) in self.air.variations.iter().enumerate() {
            (values[j], slopes[j]) = with_slope(variation, x);
        }
        let [varied, by_c, by_b, by_u] = shaped(&values, [c, b, u, s, q]);
        let by_x = mean_slope + shaped(&slopes, [c, b, u, s, q])[0];
        let mut untapered = ((mean + varied - MIDDLE_LOG) * 0.125).exp();
        for _ in 0..3 {
            untapered = untapered * untapered;
        }

        let taper = (height_km * (-1.0 / Atmosphere::CEILING_KM) + 1.0).max(zero);
        let partly = untapered * MIDDLE_LOG.exp() * taper * taper;
        let density = partly * taper;
        let by_height = density * by_x * x_by_height - partly * (3.0 / Atmosphere::CEILING_KM);
        // ∂ρ/∂r̂ at a fixed distance. Only its part across r̂ moves the spacecraft.
        let by_direction = sun.mul_add(by_c, evening.mul_add(by_b, pole * by_u)) * density
            + pole * (by_height * u * (2.0 * bulge_km));
        let radial = by_height * LENGTH_KM - by_direction.dot(up) * over_r;
        (density, up.mul_add(radial, by_direction * over_r))
    }
}

/// A polynomial and its derivative, by Horner's rule.
#[inline(always)]
fn with_slope<L: Lanes, const N: usize>(terms: &[f64; N], x: L) -> (L, L) {
    let mut slope = x.splat(terms[N - 1]);
    let mut value = slope.mul_add(x, x.splat(terms[N - 2]));
    for &term in terms[..N - 2].iter().rev() {
        slope = slope.mul_add(x, value);
        value = value.mul_add(x, x.splat(term));
    }
    (value, slope)
}

/// Σ V_j S_j for [`Atmosphere::SHAPES`], and its derivatives over c, b and u.
#[inline(always)]
fn shaped<L: Lanes>(v: &[L; 16], [c, b, u, s, q]: [L; 5]) -> [L; 4] {
    let [v_c, v_b, v_cb, v_cc, v_ccc, v_ccb, v_uu, v_us, v_cus, v_bus, v_uss, v_uuss, rest @ ..] =
        *v;
    let [v_s, v_q, v_sq, v_ss] = rest;
    // The factors of 1, u, u² and b, and of c and c² in the terms without b.
    let of_season = s * (v_s + q * v_sq + s * v_ss) + q * v_q;
    let (of_u, of_uu) = (s * (v_us + s * v_uss), v_uu + s * s * v_uuss);
    let of_b = v_b + c * (v_cb + c * v_ccb) + u * s * v_bus;
    let (of_c, of_cc) = (v_c + u * s * v_cus, v_cc + c * v_ccc);
    [
        of_season + u * (of_u + u * of_uu) + b * of_b + c * (of_c + c * of_cc),
        of_c + c * (of_cc * 2.0 + c * v_ccc) + b * (v_cb + c * v_ccb * 2.0),
        of_b,
        of_u + u * of_uu * 2.0 + s * (c * v_cus + b * v_bus),
    ]
}
