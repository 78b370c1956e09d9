//! The polynomials of SPK types 2 and 13, which hold the planets and most spacecraft.
//!
//! A solve reads them for every guess. anise's readers give the same states, but build several
//! hifitime epochs for each, which costs more than the arithmetic.

use anise::math::interpolation::hermite_eval;
use nalgebra::{Vector3, Vector6};

use super::interpolation::Records;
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

/// The state that a type 13 segment gives at an epoch, from the `window` records around it. It is
/// SPICE's to the last bit.
pub(super) fn hermite(records: Records, window: usize, et_s: f64) -> Option<State> {
    let (Records { states, epochs_s }, step) = (records, records.step_at(et_s));
    if let Some(own) = [step, step + 1].into_iter().find(|&record| epochs_s[record] == et_s) {
        return Some(Vector6::from(states[own]).into());
    }
    let size = Some(window.min(states.len())).filter(|&size| size <= MAX_RECORDS)?;
    let first = (step + 1).saturating_sub(size / 2).min(states.len() - size);
    let mut state = Vector6::zeros();
    for axis in 0..3 {
        let (mut positions, mut velocities) = ([0.0; MAX_RECORDS], [0.0; MAX_RECORDS]);
        for (i, record) in states[first..][..size].iter().enumerate() {
            (positions[i], velocities[i]) = (record[axis], record[axis + 3]);
        }
        let epochs_s = &epochs_s[first..][..size];
        (state[axis], state[axis + 3]) =
            hermite_eval(epochs_s, &positions[..size], &velocities[..size], et_s).ok()?;
    }
    Some(state.into())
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
