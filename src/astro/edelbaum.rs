//! Edelbaum's Δv for a slow spiral between two orbits (1961), and the angles that go into it.

/// The Δv between circular speeds v₀ and v₁, where steering also has to `turn` the orbit:
///
/// ```text
/// Δv² = v₀² + v₁² − 2 v₀ v₁ cos(turn) = v₀ v₁ [(v₀ − v₁)²/(v₀ v₁) + 4 sin²(turn/2)]
/// ```
///
/// A change of plane by Δi is a turn of (π/2) Δi. The formula flattens as the turn nears π, so past
/// `largest_turn` Δv² goes on along its tangent.
pub(crate) fn delta_v(v0: f64, v1: f64, turn: f64, largest_turn: f64) -> f64 {
    let within = turn.min(largest_turn);
    let chord = 4.0 * (within / 2.0).sin().powi(2) + 2.0 * largest_turn.sin() * (turn - within);
    (v0 * v1 * (climb(v0, v1) + chord)).sqrt()
}

/// The part of Δv²/(v₀ v₁) that changes the orbit's size.
pub(crate) fn climb(v0: f64, v1: f64) -> f64 {
    (v0 - v1).powi(2) / (v0 * v1)
}

/// The angle between two planes with these inclinations, whose nodes are `nodes` apart.
pub(crate) fn angle_between_planes(i0: f64, i1: f64, nodes: f64) -> f64 {
    (i0.cos() * i1.cos() + i0.sin() * i1.sin() * nodes.cos()).clamp(-1.0, 1.0).acos()
}

/// The square of the distance between two eccentricity vectors, whose lines of apsides are `apsides`
/// apart. Their lengths are given as asin e, which thrust changes at a steady rate.
pub(crate) fn stretch_squared(asin_e0: f64, asin_e1: f64, apsides: f64) -> f64 {
    (asin_e0 * asin_e0 + asin_e1 * asin_e1 - 2.0 * asin_e0 * asin_e1 * apsides.cos()).max(0.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, PI};

    use super::*;

    #[test]
    fn a_low_orbit_at_28_5_degrees_is_5_784_km_s_from_the_geostationary_one() {
        let [v0, v1] = [7_000.0, 42_166.0].map(|a_km: f64| (398_600.441_8 / a_km).sqrt());
        let turn = FRAC_PI_2 * angle_between_planes(28.5_f64.to_radians(), 0.0, 1.0);
        assert!((delta_v(v0, v1, turn, PI) - 5.783_78).abs() < 1e-5);
    }
}
