//! Which stretch of a body's path holds at each instant.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::stretch::Stretch;
use crate::astro::{Epoch, Window};

/// Gaps up to this long are rounding, and are bridged. NASA's Gateway kernel has many near 0.1 µs.
pub(super) const BRIDGED_GAP_S: f64 = 1e-3;

/// A stretch, and the name of its file.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    pub file: Arc<str>,
    pub stretch: Arc<Stretch>,
}

/// A body's stretches, with overlaps settled as SPICE does: the one loaded last wins, up to and
/// including both its ends.
#[derive(Debug)]
pub(super) struct Timeline {
    pub layers: Vec<Layer>,
    /// The edges, in order of time.
    edges: Vec<Edge>,
}

/// An epoch at which a stretch starts or ends, with the layers that hold there and until the next.
#[derive(Debug)]
struct Edge {
    epoch: Epoch,
    at: usize,
    after: Option<usize>,
}

impl Timeline {
    /// Settles the overlaps of layers, none of whose spans may end before it starts.
    pub fn new(layers: Vec<Layer>) -> Self {
        let span = |index: usize| layers[index].stretch.span;
        let mut epochs: Vec<_> =
            (0..layers.len()).map(span).flat_map(|span| [span.start, span.end]).collect();
        epochs.sort_by(|a, b| a.et_s().total_cmp(&b.et_s()));
        epochs.dedup();
        let mut waiting: Vec<_> = (0..layers.len()).collect();
        waiting.sort_by(|&a, &b| span(b).start.et_s().total_cmp(&span(a).start.et_s()));

        let (mut begun, mut edges) = (BinaryHeap::new(), Vec::new());
        for epoch in epochs {
            while let Some(index) = waiting.pop_if(|index| span(*index).start <= epoch) {
                begun.push(index);
            }
            let mut top = |has_ended: fn(&Epoch, &Epoch) -> bool| {
                while begun.peek().is_some_and(|&index| has_ended(&span(index).end, &epoch)) {
                    begun.pop();
                }
                begun.peek().copied()
            };
            let (at, after) = (top(Epoch::lt), top(Epoch::le));
            edges.extend(at.map(|at| Edge { epoch, at, after }));
        }
        Self { layers, edges }
    }

    pub fn at(&self, epoch: Epoch) -> Option<&Layer> {
        let passed = self.edges.partition_point(|edge| edge.epoch <= epoch);
        let (last, next) = (self.edges[..passed].last(), self.edges.get(passed));
        let within = last.filter(|last| last.epoch < epoch).and_then(|last| last.after);
        let is_near = |edge: &&Edge| (edge.epoch - epoch).abs() <= BRIDGED_GAP_S;
        let index = within.or_else(|| Some(last.into_iter().chain(next).find(is_near)?.at))?;
        Some(&self.layers[index])
    }

    /// The next epoch at which another layer may hold, or none: just past an edge and its bridge.
    pub fn next_change(&self, epoch: Epoch) -> Option<Epoch> {
        let past = |edge: &Edge| edge.epoch + 1.001 * BRIDGED_GAP_S;
        self.edges.get(self.edges.partition_point(|edge| past(edge) <= epoch)).map(past)
    }

    /// The parts of a span that are held, in order, each with its layer.
    pub fn within(&self, span: Window) -> impl Iterator<Item = (Window, &Layer)> {
        self.edges.array_windows().filter_map(move |[edge, next]| {
            let start = if edge.epoch > span.start { edge.epoch } else { span.start };
            let end = if next.epoch < span.end { next.epoch } else { span.end };
            (start <= end).then_some((Window { start, end }, &self.layers[edge.after?]))
        })
    }

    /// The unbroken spans that the layers which pass a test hold, and the names of their files.
    pub fn held_by(&self, counts: impl Fn(&Layer) -> bool) -> (Vec<Window>, String) {
        let (mut spans, mut files) = (Vec::<Window>::new(), Vec::<&str>::new());
        for (span, layer) in self.within(ALL_TIME).filter(|(_, layer)| counts(layer)) {
            match spans.last_mut() {
                Some(last) if span.start - last.end <= BRIDGED_GAP_S => last.end = span.end,
                _ => spans.push(span),
            }
            if !files.contains(&&*layer.file) {
                files.push(&layer.file);
            }
        }
        (spans, files.join(", "))
    }
}

const ALL_TIME: Window =
    Window { start: Epoch::from_et_s(f64::MIN), end: Epoch::from_et_s(f64::MAX) };
