//! A range of orbits: limits on the size, the shape and the inclination.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::node::Number;
use crate::astro::Body;

/// The most eccentric orbit of a range.
const MAX_E: f64 = 0.999;
/// Limits that overlap by less than this share still meet, so that equal ones survive rounding.
const ROUNDING: f64 = 1e-12;

/// The values that are allowed. A side that is free is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub least: f64,
    pub most: f64,
}

impl Limits {
    pub const FREE: Self = Self { least: f64::NEG_INFINITY, most: f64::INFINITY };

    pub const fn exactly(value: f64) -> Self {
        Self { least: value, most: value }
    }

    /// The one value that is allowed, if there is only one.
    pub fn value(self) -> Option<f64> {
        (self.least == self.most).then_some(self.least)
    }

    pub const fn nearest(self, value: f64) -> f64 {
        value.max(self.least).min(self.most)
    }
}

impl fmt::Display for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, most] = [self.least, self.most].map(|it| Number::rounded(it, 8));
        match (self.least.is_finite(), self.most.is_finite()) {
            _ if least.0 == most.0 => least.fmt(f),
            (true, true) => write!(f, "from {least} to {most}"),
            (true, false) => write!(f, "at least {least}"),
            (false, true) => write!(f, "at most {most}"),
            (false, false) => f.write_str("free"),
        }
    }
}

/// What may be limited. Each is stored by the name of its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Element {
    /// The semi-major axis, less the body's radius.
    #[serde(rename = "altitude_km")]
    Altitude,
    #[serde(rename = "a_km")]
    SemiMajorAxis,
    #[serde(rename = "p_km")]
    SemilatusRectum,
    #[serde(rename = "periapsis_altitude_km")]
    Periapsis,
    #[serde(rename = "apoapsis_altitude_km")]
    Apoapsis,
    #[serde(rename = "e")]
    Eccentricity,
    #[serde(rename = "inclination_deg")]
    Inclination,
}

impl Element {
    pub const SIZES: [Self; 5] = [
        Self::Altitude,
        Self::SemiMajorAxis,
        Self::SemilatusRectum,
        Self::Periapsis,
        Self::Apoapsis,
    ];

    pub const fn field(self) -> &'static str {
        match self {
            Self::Altitude => "altitude_km",
            Self::SemiMajorAxis => "a_km",
            Self::SemilatusRectum => "p_km",
            Self::Periapsis => "periapsis_altitude_km",
            Self::Apoapsis => "apoapsis_altitude_km",
            Self::Eccentricity => "e",
            Self::Inclination => "inclination_deg",
        }
    }

    /// What must be added to a size to measure it from the body's centre.
    pub const fn offset_km(self, body: Body) -> f64 {
        match self {
            Self::Altitude | Self::Periapsis | Self::Apoapsis => body.radius_km(),
            _ => 0.0,
        }
    }

    /// The semilatus rectum over a size that is measured from the body's centre.
    pub const fn p_over_size(self, e: f64) -> f64 {
        match self {
            Self::Altitude | Self::SemiMajorAxis => 1.0 - e * e,
            Self::Periapsis => 1.0 + e,
            Self::Apoapsis => 1.0 - e,
            _ => 1.0,
        }
    }
}

/// The size, the shape and the inclination of one orbit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shape {
    pub p_km: f64,
    pub e: f64,
    pub inclination_deg: f64,
}

/// All the orbits about a body that keep within some limits. There is at least one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    body: Body,
    limits: [Limits; 7],
    /// The eccentricities for which some size is allowed.
    eccentricities: Limits,
}

impl Region {
    /// Every orbit about a body.
    pub const fn all(body: Body) -> Self {
        Self { body, limits: [Limits::FREE; 7], eccentricities: Limits { least: 0.0, most: MAX_E } }
    }

    pub const fn limits(&self, element: Element) -> Limits {
        self.limits[element as usize]
    }

    /// Each element, with its limits.
    pub fn elements(&self) -> impl Iterator<Item = (Element, Limits)> {
        let all = Element::SIZES.into_iter().chain([Element::Eccentricity, Element::Inclination]);
        all.zip(self.limits)
    }

    /// The part of the region in which an element keeps these limits. `None` if that is empty.
    ///
    /// Each limit on a size is one on p for a given e. The ratio of any two is monotonic in e, so
    /// each pair of a lower and an upper limit rules out one end of the eccentricities.
    pub fn within(mut self, element: Element, limits: Limits) -> Option<Self> {
        let own = &mut self.limits[element as usize];
        *own = Limits { least: own.least.max(limits.least), most: own.most.min(limits.most) };
        (own.least <= own.most).then_some(())?;
        let given = self.limits(Element::Eccentricity);
        let (mut least, mut most) = (given.least.max(0.0), given.most.min(MAX_E));
        (least <= most).then_some(())?;
        for (lower, upper) in
            Element::SIZES.into_iter().flat_map(|a| Element::SIZES.map(|b| (a, b)))
        {
            let fits = |e| self.p_km(lower, e).least <= self.p_km(upper, e).most * (1.0 + ROUNDING);
            match (fits(least), fits(most)) {
                (true, true) => {}
                (true, false) => most = edge(least, most, fits),
                (false, true) => least = edge(most, least, fits),
                (false, false) => return None,
            }
        }
        Some(Self { eccentricities: Limits { least, most }, ..self })
    }

    /// The limits that one size puts on p, at an eccentricity.
    fn p_km(&self, size: Element, e: f64) -> Limits {
        let Limits { least, most } = self.limits(size);
        let p_km = |limit: f64| (limit + size.offset_km(self.body)) * size.p_over_size(e);
        Limits { least: p_km(least), most: p_km(most) }
    }

    fn allowed_p_km(&self, e: f64) -> Limits {
        let each = Element::SIZES.into_iter().map(|size| self.p_km(size, e));
        each.fold(Limits::FREE, |a, b| Limits {
            least: a.least.max(b.least),
            most: a.most.min(b.most),
        })
    }

    /// An element of an orbit, in its field's unit. An open orbit's a and apoapsis are infinite.
    pub fn value(&self, element: Element, shape: Shape) -> f64 {
        match element {
            Element::Eccentricity => shape.e,
            Element::Inclination => shape.inclination_deg,
            size => shape.p_km / size.p_over_size(shape.e).max(0.0) - size.offset_km(self.body),
        }
    }

    /// The values that a size or the eccentricity takes over its orbits.
    pub(super) fn extent(&self, element: Element) -> Limits {
        const STEPS: u32 = 1_000;
        let Limits { least, most } = self.eccentricities;
        let values = (0..=STEPS).flat_map(|step| {
            let e = least + (most - least) * f64::from(step) / f64::from(STEPS);
            let Limits { least, most } = self.allowed_p_km(e);
            [least, most].map(|p_km| self.value(element, Shape { p_km, e, inclination_deg: 0.0 }))
        });
        let none = Limits { least: f64::INFINITY, most: f64::NEG_INFINITY };
        values.fold(none, |all, it| Limits { least: all.least.min(it), most: all.most.max(it) })
    }

    /// Its orbit that a slow spiral from another reaches most cheaply, by Edelbaum's rates:
    /// (Δv/v)² = (Δ ln a/2)² + (0.65 Δe)².
    pub fn nearest(&self, from: Shape) -> Shape {
        let inclination_deg = self.limits(Element::Inclination).nearest(from.inclination_deg);
        let first_e = from.e.min(MAX_E);
        let a_km = from.p_km / (1.0 - first_e * first_e);
        let at = |e: f64| {
            let unchanged_km = a_km * (1.0 - e * e);
            let p_km = self.allowed_p_km(e).nearest(unchanged_km);
            let cost = (0.5 * (p_km / unchanged_km).ln()).powi(2) + (0.65 * (e - first_e)).powi(2);
            (cost, Shape { p_km, e, inclination_deg })
        };
        let Limits { mut least, mut most } = self.eccentricities;
        let plain = at(self.eccentricities.nearest(first_e));
        while plain.0 > 0.0 && most - least > 1e-7 {
            let third = (most - least) / 3.0;
            match at(least + third).0 <= at(most - third).0 {
                true => most -= third,
                false => least += third,
            }
        }
        let found = at(least);
        if found.0 < plain.0 { found.1 } else { plain.1 }
    }

    /// The orbits of these sizes and shapes, at other inclinations.
    pub const fn inclined(mut self, degrees: Limits) -> Self {
        self.limits[Element::Inclination as usize] = degrees;
        self
    }
}

/// The last value that `fits`, on the way from one that does to one that does not.
pub(super) fn edge(mut inside: f64, mut outside: f64, fits: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = inside.midpoint(outside);
        *(if fits(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn limits_about_an_orbit_hold_it_and_whatever_is_nearest_to_another(
            (p_km, e) in (9e3..5e4, 0.0..0.3),
            (other_km, other_e) in (7e3..9e4, 0.0..0.9),
            room in prop::array::uniform6((0.0..0.2, 0.0..0.2, 0..4)),
        ) {
            let shape = Shape { p_km, e, inclination_deg: 30.0 };
            let mut region = Region::all(Body::Earth);
            for ((element, _), (below, above, sides)) in Region::all(Body::Earth).elements().zip(room) {
                let value = region.value(element, shape);
                let least = if sides % 2 == 0 { value * (1.0 - below) } else { f64::NEG_INFINITY };
                let most = if sides < 2 { value * (1.0 + above) } else { f64::INFINITY };
                region = region.within(element, Limits { least, most }).unwrap();
            }
            let own = region.nearest(shape);
            prop_assert!((own.p_km / p_km - 1.0).abs() < 1e-12 && own.e == e);
            let nearest = region.nearest(Shape { p_km: other_km, e: other_e, ..shape });
            for (element, limits) in region.elements() {
                let value = region.value(element, nearest);
                prop_assert!((limits.nearest(value) - value).abs() < 1e-6, "{element:?}");
            }
        }
    }
}
