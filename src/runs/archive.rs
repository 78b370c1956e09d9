//! A run in one piece, to be carried to another machine.

use serde::{Deserialize, Serialize};

use super::record::Record;
use super::results::{Entry, Outcome};
use super::state::State;
use crate::mission::Definition;

/// What a solution file holds: all of a run but its checkpoint.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Archive {
    pub run: String,
    pub label: Option<String>,
    pub mission: Definition,
    pub record: Record,
    pub state: State,
    pub outcome: Outcome,
    pub history: Vec<Entry>,
}
