//! Each island's slice of the epochs at the anchor, in seconds from the start of the window.

use super::surrogate::Surrogate;
use crate::astro::units::TIME_S;
use crate::astro::{DAY_S, Epoch};
use crate::optimize::Bounds;
use crate::solve::context::Context;
use crate::transfer::{Flown, Transfer};

/// One revolution of Gateway, in which windows are measured.
const REVOLUTION_S: f64 = 6.5 * DAY_S;

/// The slices of some epochs for this share of a surrogate's usual islands.
pub(super) fn slices(
    context: Context,
    epochs_s: Bounds,
    surrogate: Surrogate,
    share: f64,
) -> Vec<Bounds> {
    let window = (epochs_s.1 - epochs_s.0) / REVOLUTION_S;
    // The anchor of a transfer that is dated from its other end has no real edges to its window.
    let has_edges = window > 0.0 && !context.transfer.is_dated_from_far_end();
    let at_each_end = match has_edges && surrogate.flown() == Flown::ToHandover {
        true => (context.settings.capture.islands_at_each_end * share).ceil() as usize,
        false => 0,
    };
    let ends = [epochs_s.0, epochs_s.1].map(|end_s| (end_s, end_s)).repeat(at_each_end);
    [overlapping(epochs_s, surrogate.islands(context, window) * share), ends].concat()
}

/// About `count` slices, each of which overlaps half of each neighbour.
pub(super) fn overlapping((start_s, end_s): Bounds, count: f64) -> Vec<Bounds> {
    let count = count.ceil() as u32;
    let edge = |at: u32| start_s + (end_s - start_s) * f64::from(at) / f64::from(count + 1);
    (0..count).map(|i| (edge(i), if i + 1 == count { end_s } else { edge(i + 2) })).collect()
}

/// When a transfer that is dated from its other end is at its anchor, if it takes a canonical time
/// within these bounds.
pub(super) fn anchor_epochs_s(transfer: &Transfer, (shortest, longest): Bounds) -> Bounds {
    let (window, sign) = (transfer.problem.window, transfer.forces.sign);
    let far = transfer.far_window.unwrap_or(window);
    let [a, b] = [shortest, longest].map(|time| -sign * time * TIME_S);
    let offset_s = |epoch: Epoch| (epoch - window.start).clamp(0.0, window.length_s());
    (offset_s(far.start + a.min(b)), offset_s(far.end + a.max(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_cover_any_window() {
        for (days, count) in [(0.0, 3.0), (0.01, 10.0), (6.5, 0.1), (6.5, 24.0), (365.0, 269.3)] {
            let (start_s, end_s) = (1e5, 1e5 + days * DAY_S);
            let slices = overlapping((start_s, end_s), count);
            let reached = slices.iter().fold(start_s, |reached, &(from, to)| {
                assert!(
                    (start_s..=reached).contains(&from) && to <= end_s,
                    "{from} to {to} of {end_s} s"
                );
                f64::max(reached, to)
            });
            assert_eq!(reached, end_s);
        }
    }
}
