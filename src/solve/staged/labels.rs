//! The names in a trace that are not those of a surrogate, a refinement's phase or a repair.

use crate::solve::trace::{Label, VERIFY};

const fn label(name: &'static str, meaning: &'static str) -> Label {
    Label { name, meaning }
}

/// Why a round of the search is begun.
pub(super) const ASKED_FOR: Label =
    label("effort", "A round of the search that the effort asks for.");
pub(super) const NO_ANSWER: Label =
    label("no_answer", "A further round, as no family has converged.");
pub(super) const MANY_MINIMA: Label = label(
    "many_minima",
    "A further round, as the first showed that it may have missed the best basin.",
);
pub(super) const MORE_TIME: Label = label(
    "more_time",
    "A round for the least propellant, as more time opens other ways over few revolutions.",
);

/// Where a family comes from, if not from the search.
pub(super) const WARM_START: Label = label("warm_start", "Taken from an earlier answer.");
pub(super) const RELAXED: Label =
    label("relaxed", "One of the fastest families, given the time allowed.");

/// The phase before the refinement's own.
pub(super) const FIRST_ITERATE: Label = label(
    "first_iterate",
    "Flies the first guess again, cuts it into segments and closes their gaps.",
);

pub(super) const ALL: [Label; 8] =
    [ASKED_FOR, NO_ANSWER, MANY_MINIMA, MORE_TIME, WARM_START, RELAXED, FIRST_ITERATE, VERIFY];
