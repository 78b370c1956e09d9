//! When a quantity is positive along a flight, and when it is greatest.
//!
//! Every event is a span in which some margin is positive, such as the elevation over a station's
//! mask. The margin is known at *knots*, which lie close enough for it to turn at most once between
//! two, and can be had at any instant for more work. Its ends are roots, so an event is found
//! even if no knot falls within it.

use rayon::prelude::*;

use crate::astro::{Epoch, Window};

/// A root is sought until its estimate moves by less than this.
const ROOT_S: f64 = 1e-4;
/// A peak is bracketed to this time, and to a hundredth of the knots' spacing.
const PEAK_S: f64 = 0.25;
/// Of many peaks, this many of the likeliest are climbed.
const PEAKS_TRIED: usize = 8;

/// The value of a quantity at an instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Knot {
    pub epoch: Epoch,
    pub value: f64,
}

impl Knot {
    fn is_inside(self) -> bool {
        self.value > 0.0
    }

    /// The value at an epoch on the straight line through this knot and another.
    pub fn towards(self, other: Self, epoch: Epoch) -> f64 {
        self.value + (other.value - self.value) * (epoch - self.epoch) / (other.epoch - self.epoch)
    }
}

impl std::ops::Neg for Knot {
    type Output = Self;

    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

/// The spans in which a margin is positive, from the first of its knots to the last. The knots and
/// the spans are in order of time.
pub(crate) fn spans(knots: &[Knot], margin: impl Fn(Epoch) -> f64 + Sync) -> Vec<Window> {
    let (Some(first), Some(last)) = (knots.first(), knots.last()) else { return Vec::new() };
    let roots_in = |step: usize| {
        let (from, to) = (knots[step], knots[step + 1]);
        if from.is_inside() != to.is_inside() {
            return vec![root(from, to, &margin)];
        }
        let turn = hidden_turn(knots, step, &margin);
        turn.map_or(Vec::new(), |turn| vec![root(from, turn, &margin), root(turn, to, &margin)])
    };
    let steps = (0..knots.len() - 1).into_par_iter().with_min_len(256);
    let roots: Vec<_> = steps.flat_map_iter(roots_in).collect();
    let end = |knot: &Knot| knot.is_inside().then_some(knot.epoch);
    let edges = Vec::from_iter(end(first).into_iter().chain(roots).chain(end(last)));
    edges.as_chunks().0.iter().map(|&[start, end]| Window { start, end }).collect()
}

/// A point of the other sign between two knots of the same sign, if there is one.
///
/// Where the margin turns back from zero, it lies further from zero than the line through the two
/// knots before, and than that through the two after. So there is a search only if both lines come
/// near zero within the step.
fn hidden_turn(knots: &[Knot], step: usize, margin: impl Fn(Epoch) -> f64) -> Option<Knot> {
    /// The lines are followed for this many times the step, as the margin may bend the other way first.
    const REACH: f64 = 1.5;
    let (from, to) = (knots[step], knots[step + 1]);
    let comes_near = |outer: Option<&Knot>, near: Knot, far: Knot| {
        let reached = near.epoch + REACH * (far.epoch - near.epoch);
        outer.is_none_or(|outer| (outer.towards(near, reached) > 0.0) != near.is_inside())
    };
    let before = step.checked_sub(1).map(|before| &knots[before]);
    if !comes_near(before, from, to) || !comes_near(knots.get(step + 2), to, from) {
        return None;
    }
    let turn = match from.is_inside() {
        true => -climb(from.epoch, -from, to.epoch, |epoch| -margin(epoch)),
        false => climb(from.epoch, from, to.epoch, &margin),
    };
    (turn.is_inside() != from.is_inside()).then_some(turn)
}

/// The root between two knots of opposite sign, by the Illinois method: false position, in which
/// an end that stays put has its value halved.
fn root(mut stale: Knot, mut latest: Knot, margin: impl Fn(Epoch) -> f64) -> Epoch {
    const MAX_ITERATIONS: usize = 60;
    let estimate = |a: Knot, b: Knot| b.epoch + (a.epoch - b.epoch) * b.value / (b.value - a.value);
    let mut epoch = estimate(stale, latest);
    for _ in 0..MAX_ITERATIONS {
        // Two knots of one epoch, as at a change of centre, leave nothing to search.
        if (latest.epoch - stale.epoch).abs() < ROOT_S {
            break;
        }
        let new = Knot { epoch, value: margin(epoch) };
        match new.is_inside() == latest.is_inside() {
            true => stale.value /= 2.0,
            false => stale = latest,
        }
        (latest, epoch) = (new, estimate(stale, new));
        if (epoch - latest.epoch).abs() < ROOT_S {
            break;
        }
    }
    epoch
}

/// The greatest value of a quantity over some stretches of knots; `None` if there are no knots.
///
/// The highest knot need not be beside the highest peak. So each knot that is above its neighbours
/// is ranked by a parabola, and the best few are climbed.
pub(crate) fn greatest<'a>(
    stretches: impl IntoIterator<Item = &'a [Knot]>,
    value: impl Fn(Epoch) -> f64,
) -> Option<Knot> {
    let mut peaks = Vec::new();
    for knots in stretches {
        for (index, &top) in knots.iter().enumerate() {
            let around = [index.saturating_sub(1), (index + 1).min(knots.len() - 1)];
            let [before, after] = around.map(|index| knots[index]);
            if top.value >= before.value.max(after.value) {
                let likely = vertex(before, top, after).unwrap_or(top.value);
                peaks.push((likely, before.epoch, top, after.epoch));
            }
        }
    }
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    let tried = peaks.into_iter().take(PEAKS_TRIED);
    let climbed = tried.map(|(_, from, top, to)| climb(from, top, to, &value));
    climbed.reduce(|best, next| if next.value > best.value { next } else { best })
}

/// The top of the parabola through three knots, of which the middle one is the highest.
fn vertex(before: Knot, top: Knot, after: Knot) -> Option<f64> {
    let (back_s, on_s) = (before.epoch - top.epoch, after.epoch - top.epoch);
    let (rise, fall) = ((before.value - top.value) / back_s, (after.value - top.value) / on_s);
    let bend = (fall - rise) / (on_s - back_s);
    let slope = fall - bend * on_s;
    Some(top.value - slope * slope / (4.0 * bend)).filter(|value| value.is_finite())
}

/// The peak between two epochs, by golden section from the `best` point that is known there.
fn climb(mut from: Epoch, mut best: Knot, mut to: Epoch, value: impl Fn(Epoch) -> f64) -> Knot {
    const SECTION: f64 = 0.382;
    /// Rounding must not draw a peak away from the very end of a flight.
    const NOISE: f64 = 1e-11;
    let enough_s = ((to - from).abs() / 100.0).clamp(ROOT_S, PEAK_S);
    while (to - from).abs() > enough_s {
        let is_back = (best.epoch - from).abs() > (to - best.epoch).abs();
        let epoch = best.epoch + SECTION * (if is_back { from } else { to } - best.epoch);
        let new = Knot { epoch, value: value(epoch) };
        match (new.value - best.value > NOISE * best.value.abs(), is_back) {
            (true, true) => (to, best) = (best.epoch, new),
            (true, false) => (from, best) = (best.epoch, new),
            (false, true) => from = epoch,
            (false, false) => to = epoch,
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use proptest::prelude::*;

    use super::*;

    const PERIOD_S: f64 = 6_000.0;

    /// Uneven knots over five periods, about 26 to each.
    fn knots(value: impl Fn(Epoch) -> f64) -> Vec<Knot> {
        let times_s = (0..=130).map(|k| 230.0 * f64::from(k) + 60.0 * f64::from(k).sin());
        times_s.map(Epoch::from_et_s).map(|epoch| Knot { epoch, value: value(epoch) }).collect()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(128))]

        #[test]
        fn a_span_or_a_gap_is_found_however_short(crest_s in 1_600.0..4_000.0_f64, log_half_s in -0.5..3.1_f64) {
            let half_s = 10f64.powf(log_half_s);
            let wave = |at_s: f64| (TAU * at_s / PERIOD_S).cos();
            let margin = |epoch: Epoch| wave(epoch.et_s() - crest_s) - wave(half_s);
            let found = spans(&knots(margin), margin);
            prop_assert_eq!(found.len(), 5);
            for (turn, span) in (0..).zip(&found) {
                let middle_s = crest_s + PERIOD_S * f64::from(turn);
                prop_assert!((span.start.et_s() - middle_s + half_s).abs() < 0.01);
                prop_assert!((span.end.et_s() - middle_s - half_s).abs() < 0.01);
            }
            let between = spans(&knots(|it| -margin(it)), |it| -margin(it));
            prop_assert_eq!(between.len(), 6);
            prop_assert!((between[1].start - found[0].end).abs() < 0.01);
        }

        #[test]
        fn the_highest_of_nearly_equal_peaks_is_found(crest_s in 500.0..29_000.0_f64) {
            let value = |epoch: Epoch| {
                let since_s = epoch.et_s() - crest_s;
                (TAU * since_s / 2_000.0).cos() - 1e-7 * since_s.abs()
            };
            let peak = greatest([&knots(value)[..]], value).unwrap();
            prop_assert!(1.0 - peak.value < 1e-3, "{peak:?}");
        }
    }

    #[test]
    fn a_quantity_that_only_rises_is_greatest_at_the_end() {
        let rising = knots(Epoch::et_s);
        assert_eq!(greatest([&rising[..]], Epoch::et_s), rising.last().copied());
        assert_eq!(greatest([], Epoch::et_s), None);
    }
}
