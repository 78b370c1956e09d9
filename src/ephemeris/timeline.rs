//! Which of a body's segments holds at each instant.

use std::collections::BinaryHeap;

use super::Segment;
use crate::astro::{Epoch, Window};

/// Gaps up to this long are rounding, and are bridged. NASA's Gateway kernel has many near 0.1 µs.
pub(super) const BRIDGED_GAP_S: f64 = 1e-3;

/// A body's segments, with overlaps settled as SPICE does: the one loaded last wins.
#[derive(Debug)]
pub(super) struct Timeline {
    /// The names of the files that the segments came from.
    pub files: String,
    segments: Vec<Segment>,
    /// Spans that do not overlap, in order, each with the index of the segment that holds there.
    pieces: Vec<(Window, usize)>,
}

impl Timeline {
    pub fn new(files: String, segments: Vec<Segment>) -> Self {
        let span = |index: usize| segments[index].span();
        let by_time = |a: &Epoch, b: &Epoch| a.et_s().total_cmp(&b.et_s());
        let mut edges: Vec<_> =
            segments.iter().map(Segment::span).flat_map(|span| [span.start, span.end]).collect();
        edges.sort_by(by_time);
        edges.dedup();
        let mut waiting: Vec<_> = (0..segments.len()).collect();
        waiting.sort_by(|&a, &b| by_time(&span(b).start, &span(a).start));

        let mut begun = BinaryHeap::new();
        let mut pieces = Vec::new();
        for &[start, end] in edges.array_windows() {
            while let Some(index) = waiting.pop_if(|index| span(*index).start <= start) {
                begun.push(index);
            }
            while begun.peek().is_some_and(|&index| span(index).end < end) {
                begun.pop();
            }
            pieces.extend(begun.peek().map(|&index| (Window { start, end }, index)));
        }
        Self { files, segments, pieces }
    }

    pub fn at(&self, epoch: Epoch) -> Option<&Segment> {
        let begun = self.pieces.partition_point(|(span, _)| span.start <= epoch);
        let (span, index) = self.pieces.get(begun.saturating_sub(1))?;
        let near = span.start - epoch <= BRIDGED_GAP_S && epoch - span.end <= BRIDGED_GAP_S;
        near.then(|| &self.segments[*index])
    }

    /// The spans held, in order, each with the NAIF id of its centre.
    pub fn spans(&self) -> impl Iterator<Item = (Window, i32)> {
        self.pieces.iter().map(|&(span, index)| (span, self.segments[index].summary.center_id))
    }
}
