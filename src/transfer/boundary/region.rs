//! The conditions of a range of orbits. Each is about the Δv's share of the speed.
//!
//! A limit that favours a round or an equatorial orbit is often best met by one exactly, where e and
//! i have no slope. So those limits are [cones](Sense::Cone) over (f, g) or (h, k):
//!
//! ```text
//! periapsis ≥ r:  1 − p/r + |(f, g)| ≤ 0        e ≤ E:  −E + |(f, g)| ≤ 0
//! apoapsis  ≤ r:  p/r − 1 + |(f, g)| ≤ 0        i ≤ I:  −tan(I/2) + |(h, k)| ≤ 0
//! ```

use nalgebra::{DVector, Rotation2, Vector2};

use super::bound::{Bound, Side};
use super::interface::Condition;
use super::target::Target;
use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Equinoctial};
use crate::mission::{Element, Limits, Orbit, Region};
use crate::optimize::Sense;

/// One thing that a range asks, which takes one row or more.
#[derive(Clone, Copy, Debug)]
enum Demand {
    /// A size that is given as a number.
    Size(Element, f64),
    /// These two of [`Target::misses`], for an eccentricity or an inclination that is a number.
    Exact {
        first: usize,
    },
    /// The periapsis or the node has its angle, whatever the eccentricity or the inclination.
    Aligned(Element),
    Bound(Bound),
}

#[derive(Debug)]
pub(super) struct RegionConditions {
    demands: Vec<Demand>,
    body: Body,
    /// The likely orbit, which has whatever is given as a number.
    target: Target,
    node: Option<f64>,
    periapsis: Option<f64>,
    /// The eccentricity, if that is a number.
    e: Option<f64>,
}

impl RegionConditions {
    pub fn new(orbit: &Orbit, region: &Region, target: Target) -> Self {
        let mut demands = Vec::new();
        for (field, limits @ Limits { least, most }) in region.elements() {
            let angle = match field {
                Element::Eccentricity => orbit.argp_deg,
                Element::Inclination => orbit.raan_deg,
                _ => None,
            };
            match (field, limits.value()) {
                (Element::Eccentricity, Some(_)) => demands.push(Demand::Exact { first: 1 }),
                (Element::Inclination, Some(_)) => demands.push(Demand::Exact { first: 3 }),
                (size, Some(value)) => demands.push(Demand::Size(size, value)),
                (_, None) => {
                    demands.extend(angle.map(|_| Demand::Aligned(field)));
                    let sides = [(Side::AtLeast, least), (Side::AtMost, most)].into_iter();
                    let bound =
                        |(side, limit)| Demand::Bound(Bound { field, side, limit, worth: 0.0 });
                    demands.extend(sides.filter(|(_, limit)| limit.is_finite()).map(bound));
                }
            }
        }
        let is_equatorial = region.limits(Element::Inclination).most == 0.0;
        Self {
            demands,
            body: orbit.body,
            target,
            node: orbit.raan_deg.map(f64::to_radians).or(is_equatorial.then_some(0.0)),
            periapsis: orbit.argp_deg.map(f64::to_radians),
            e: region.limits(Element::Eccentricity).value(),
        }
    }

    pub fn conditions(&self) -> Vec<Condition> {
        let named = |name, sense| Condition { name, sense };
        let rows = |&demand: &Demand| match demand {
            Demand::Size(size, _) => vec![Condition::equality(size.field())],
            Demand::Exact { first } => self.target.names()[first..first + 2]
                .iter()
                .map(|&it| named(it, Sense::Zero))
                .collect(),
            Demand::Aligned(element) => {
                let name = if element == Element::Inclination { "raan" } else { "argp" };
                vec![Condition::equality(name), named(None, Sense::AtMostZero)]
            }
            Demand::Bound(bound) if self.is_cone(bound) => {
                let side = named(None, Sense::InCone);
                vec![named(Some(bound.field.field()), Sense::Cone), side, side]
            }
            Demand::Bound(bound) => vec![named(Some(bound.field.field()), Sense::AtMostZero)],
        };
        self.demands.iter().flat_map(rows).collect()
    }

    fn is_cone(&self, bound: Bound) -> bool {
        match (bound.field, bound.side) {
            (Element::Periapsis, Side::AtLeast) | (Element::Apoapsis, Side::AtMost) => {
                self.e.is_none()
            }
            (Element::Eccentricity | Element::Inclination, Side::AtMost) => true,
            _ => false,
        }
    }

    /// The values of the conditions, for elements in the range's own axes.
    pub fn misses(&self, x: &Equinoctial) -> DVector<f64> {
        let mut rows = Vec::new();
        self.demands.iter().for_each(|&demand| self.add_rows(demand, x, &mut rows));
        rows.into()
    }

    fn add_rows(&self, demand: Demand, x: &Equinoctial, rows: &mut Vec<f64>) {
        let (shape, plane) = (Vector2::new(x.f, x.g), Vector2::new(x.h, x.k));
        let p_over = |size: Element, km: f64| x.p * LENGTH_KM / (km + size.offset_km(self.body));
        // Half the logarithm of a size over its limit. An open orbit counts as a very large one.
        let excess = |size: Element, km: f64| {
            let e = self.e.unwrap_or_else(|| shape.norm());
            0.5 * (p_over(size, km) / size.p_over_size(e).max(1e-4)).ln()
        };
        match demand {
            Demand::Size(size, km) => rows.push(excess(size, km)),
            Demand::Exact { first } => rows.extend(self.target.misses(x).rows(first, 2).iter()),
            Demand::Aligned(element) => {
                let (vector, angle) = match element {
                    Element::Inclination => (plane * 2.0 / (1.0 + plane.norm_squared()), self.node),
                    _ => {
                        let node = self.node.unwrap_or_else(|| x.k.atan2(x.h));
                        (shape, self.periapsis.map(|angle| node + angle))
                    }
                };
                let turned = Rotation2::new(-angle.unwrap_or(0.0)) * vector;
                rows.extend([turned.y, -turned.x]);
            }
            Demand::Bound(bound @ Bound { field, limit, .. }) if self.is_cone(bound) => {
                let tilt = (limit.to_radians() / 2.0).tan();
                let (axis, sides, scale) = match field {
                    Element::Eccentricity => (-limit, shape, 1.0),
                    Element::Inclination => (-tilt, plane, 2.0 / (1.0 + tilt * tilt)),
                    Element::Periapsis => (1.0 - p_over(field, limit), shape, 0.5),
                    // Far above the limit, where no orbit keeps it, the miss grows more gently.
                    _ => match p_over(field, limit) {
                        ratio @ 1.0.. => (ratio.ln(), shape, 0.5),
                        ratio => (ratio - 1.0, shape, 0.5),
                    },
                };
                rows.extend([axis, sides.x, sides.y].map(|value| value * scale));
            }
            Demand::Bound(Bound { field, side, limit, .. }) => {
                let above = match field {
                    Element::Eccentricity => shape.norm() - limit,
                    Element::Inclination => x.inclination_rad() - limit.to_radians(),
                    size => excess(size, limit),
                };
                rows.push(side.outwards() * above);
            }
        }
    }

    /// The bounds, each with its worth in the unit of the multipliers ν. At a minimum, the cost's
    /// slope over a limit is ν · ∂c/∂limit.
    pub fn bounds(&self, x: &Equinoctial, multipliers: &[f64]) -> Vec<Bound> {
        let (mut bounds, mut rows) = (Vec::new(), Vec::new());
        for &demand in &self.demands {
            let first = rows.len();
            self.add_rows(demand, x, &mut rows);
            let Demand::Bound(bound) = demand else { continue };
            let step = 1e-7 * (1.0 + bound.limit.abs());
            let (limit, mut relaxed) = (bound.limit + bound.side.outwards() * step, Vec::new());
            self.add_rows(Demand::Bound(Bound { limit, ..bound }), x, &mut relaxed);
            let own = rows[first..].iter().zip(relaxed).zip(&multipliers[first..]);
            let saved: f64 = own.map(|((now, relaxed), nu)| nu * (now - relaxed)).sum();
            bounds.push(Bound { worth: (saved / step).max(0.0), ..bound });
        }
        bounds
    }
}
