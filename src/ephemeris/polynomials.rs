//! The polynomials of SPK types 2 and 13, which hold the planets and most spacecraft.
//!
//! A solve reads them for every guess. anise gives the same states, but builds several hifitime
//! epochs for each and takes the axes one by one, which costs several times the arithmetic.

use nalgebra::Vector3;

use crate::astro::State;

/// The most records that a Hermite polynomial may pass through.
const MAX_RECORDS: usize = 32;

/// The state that the data of a type 2 segment give at an epoch; `None` if they are malformed.
///
/// Each record is a middle, a radius, and each axis's series in Chebyshev's polynomials, where
/// Tₖ₊₁ = 2x Tₖ − Tₖ₋₁. They are summed with their slopes by Clenshaw's recurrence.
pub(super) fn chebyshev(data: &[f64], et_s: f64) -> Option<State> {
    let (records, &[first_s, length_s, words, count]) = data.split_last_chunk()?;
    let number = (((et_s - first_s) / length_s) as usize).min((count as usize).checked_sub(1)?);
    let record = records.get(number.checked_mul(words as usize)?..)?.get(..words as usize)?;
    let (&[middle_s, _], series) = record.split_first_chunk()?;
    let (radius_s, terms) = (length_s / 2.0, series.len() / 3);
    let term = |k: usize| Vector3::new(series[k], series[terms + k], series[2 * terms + k]);
    let x = (et_s - middle_s) / radius_s;
    let (mut sums, mut slopes) = ([Vector3::zeros(); 2], [Vector3::zeros(); 2]);
    for k in (1..terms).rev() {
        slopes = [sums[0] * 2.0 + slopes[0] * (2.0 * x) - slopes[1], slopes[0]];
        sums = [term(k) + (sums[0] * (2.0 * x) - sums[1]), sums[0]];
    }
    (terms > 0).then(|| State {
        position_km: term(0) + (sums[0] * x - sums[1]),
        velocity_km_s: (sums[0] + slopes[0] * x - slopes[1]) / radius_s,
    })
}

/// The polynomial that has these records' positions and velocities at their epochs, evaluated at
/// another by Newton's divided differences. `None` for no records, or too many.
pub(super) fn hermite(states: &[[f64; 6]], epochs_s: &[f64], et_s: f64) -> Option<State> {
    let nodes = Some(2 * states.len()).filter(|nodes| (2..=2 * MAX_RECORDS).contains(nodes))?;
    // Each record is a node twice over, and the difference between the two is its velocity.
    let at_s = |node: usize| epochs_s[node / 2];
    let part =
        |node: usize, first: usize| Vector3::from_column_slice(&states[node / 2][first..][..3]);
    let mut differences = Vec::from_iter((0..nodes).map(|node| part(node, 0)));
    for order in 1..nodes {
        for node in (order..nodes).rev() {
            differences[node] = match order == 1 && node % 2 == 1 {
                true => part(node, 3),
                false => {
                    let rise = differences[node] - differences[node - 1];
                    rise * (at_s(node) - at_s(node - order)).recip()
                }
            };
        }
    }
    let (mut position_km, mut velocity_km_s) = (Vector3::zeros(), Vector3::zeros());
    for (node, difference) in differences.iter().enumerate().rev() {
        velocity_km_s = velocity_km_s * (et_s - at_s(node)) + position_km;
        position_km = position_km * (et_s - at_s(node)) + difference;
    }
    Some(State { position_km, velocity_km_s })
}

#[cfg(test)]
mod tests {
    use crate::astro::Body;
    use crate::ephemeris::stretch::Motion;
    use crate::ephemeris::{Kernels, SUN_NAIF_ID};

    #[test]
    fn the_bundled_kernels_give_the_states_that_anise_does() {
        let (kernels, mut types) = (Kernels::bundled().unwrap(), Vec::new());
        for naif_id in [Body::Moon.naif_id(), SUN_NAIF_ID, kernels.id_of("Gateway").unwrap()] {
            let stretch = &kernels.timeline(naif_id).unwrap().layers[0].stretch;
            let Motion::Segment(segment) = &stretch.motion else { panic!("no segment") };
            types.push(segment.summary.data_type_i);
            for i in 0..=997 {
                let epoch = stretch.span.start + stretch.span.length_s() * (f64::from(i) / 997.0);
                let (ours, theirs) =
                    (segment.quickly_stated(epoch.et_s()), segment.stated(epoch.et_s()));
                let (gap, theirs) = (ours.unwrap() - theirs.unwrap(), theirs.unwrap());
                assert!(gap.position_km.norm() < 1e-14 * theirs.position_km.norm(), "{gap:?}");
                assert!(gap.velocity_km_s.norm() < 1e-12 * theirs.velocity_km_s.norm(), "{gap:?}");
            }
        }
        assert_eq!(types, [2, 2, 13]);
    }
}
