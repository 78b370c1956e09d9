//! One solve that an analysis asks for.

use super::penalty::Replan;
use crate::mission::{Definition, Override};
use crate::solution::WarmStart;
use crate::solve::Scope;

/// A mission to solve, as changes to another, and where its solve starts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Case {
    /// The changes to the mission of the study, or of the plan.
    pub changes: Vec<Override>,
    /// The mission to solve in place of that, as a transfer of an itinerary is.
    pub mission: Option<Definition>,
    /// Why it cannot be solved, if that is known already.
    pub obstacle: Option<String>,
    /// The changes that a list of runs shows, to tell this case from the others.
    pub shown: Vec<Override>,
    pub warm_starts: Vec<WarmStart>,
    pub scope: Scope,
    pub replan: Option<Replan>,
}

impl Case {
    /// A case whose changes are all shown.
    pub(super) fn new(changes: Vec<Override>, warm_starts: Vec<WarmStart>, scope: Scope) -> Self {
        Self { shown: changes.clone(), changes, warm_starts, scope, ..Self::default() }
    }
}
