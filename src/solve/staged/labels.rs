//! The names in a trace that are not those of a surrogate, a refinement's phase or a repair.

use crate::solve::trace::{Label, VERIFY};

const fn label(name: &'static str, meaning: &'static str) -> Label {
    Label { name, meaning }
}

/// Why a round of the search is begun.
pub(super) const ASKED_FOR: Label =
    label("effort", "A round of the search that the effort asks for.");
pub(super) const NO_ANSWER: Label =
    label("no_answer", "A further round, as no candidate has converged.");
pub(super) const IN_DOUBT: Label =
    label("in_doubt", "A further round, as too few guesses have reached the best transfer.");

/// Where a family comes from, if not from the search.
pub(super) const COASTS: Label =
    label("coasts", "Begun from the coasts out of one end and into the other, with no thrust.");
pub(super) const WARM_START: Label = label("warm_start", "Taken from an earlier answer.");
pub(super) const RELAXED: Label =
    label("relaxed", "One of the fastest candidates, given the time allowed.");
pub(super) const FASTEST: Label =
    label("fastest", "The fastest transfer as it is, which no answer may be dearer than.");

/// The phase before the refinement's own.
pub(super) const FIRST_ITERATE: Label =
    label("first_iterate", "Flies the first guess again, and cuts it into segments.");

pub(super) const ALL: [Label; 9] =
    [ASKED_FOR, NO_ANSWER, IN_DOUBT, COASTS, WARM_START, RELAXED, FASTEST, FIRST_ITERATE, VERIFY];
