//! One solve that an analysis asks for.

use super::penalty::Replan;
use crate::mission::Override;
use crate::solution::WarmStart;
use crate::solve::Scope;

/// A mission to solve, as changes to another, and where its solve starts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Case {
    /// The changes to the mission of the study, or of the plan.
    pub changes: Vec<Override>,
    /// The changes that a list of runs shows, to tell this case from the others.
    pub shown: Vec<Override>,
    pub warm_starts: Vec<WarmStart>,
    pub scope: Scope,
    pub replan: Option<Replan>,
}

impl Case {
    /// A case whose changes are all shown.
    pub(super) fn new(changes: Vec<Override>, warm_starts: Vec<WarmStart>, scope: Scope) -> Self {
        Self { shown: changes.clone(), changes, warm_starts, scope, replan: None }
    }
}
