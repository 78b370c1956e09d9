//! `checkpoint.json`: the solver's state, and how far the run had come with it.
//!
//! The solver's state has a version of its own, [`CHECKPOINT_VERSION`]. No other version's is
//! read: the search then begins again, from the best that the run has saved.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::error::RunsError;
use super::store;
use crate::solve::{CHECKPOINT_VERSION, Checkpoint};

/// The part of a checkpoint that outlives the solver's state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Tally {
    /// The steps in the progress log.
    pub step: u64,
    pub wall_time_s: f64,
    /// Whether the search began while the run had a saved best, which it must not end worse than.
    pub began_from_best: bool,
}

/// What a worker finds of the solver's state.
#[derive(Default)]
pub(super) enum SolverState {
    /// The search has not begun, or is meant to begin again.
    #[default]
    Absent,
    /// The state was written by another version of the solver.
    Unusable,
    Usable(Checkpoint),
}

#[derive(Default)]
pub(super) struct SavedSearch {
    pub tally: Tally,
    pub solver: SolverState,
}

#[derive(Serialize)]
struct Written<'a> {
    #[serde(flatten)]
    tally: Tally,
    solver_version: u32,
    solver: Option<&'a Checkpoint>,
}

/// The solver's state, unread until its version is known. Formats 1 and 2 give no version.
#[derive(Deserialize)]
struct Versioned<'a> {
    solver_version: Option<u32>,
    #[serde(borrow)]
    solver: Option<&'a RawValue>,
}

impl SavedSearch {
    /// Reads a checkpoint of any format. A missing file is a search that has not begun.
    pub fn load(path: &Path) -> Result<Self, RunsError> {
        let Some(bytes) = store::if_present(store::read(path))? else { return Ok(Self::default()) };
        Self::decode(&bytes).map_err(|error| {
            let damage = RunsError::Corrupt { path: path.to_owned(), cause: error.to_string() };
            RunsError::Refused(format!(
                "{damage}; remove that file, and the search will begin again from the saved best"
            ))
        })
    }

    fn decode(bytes: &[u8]) -> serde_json::Result<Self> {
        // Whole JSON of any other shape is another version's, and not damaged.
        serde_json::from_slice::<serde::de::IgnoredAny>(bytes)?;
        let solver = match serde_json::from_slice(bytes) {
            Ok(Versioned { solver: None, solver_version: None | Some(CHECKPOINT_VERSION) }) => {
                SolverState::Absent
            }
            Ok(Versioned { solver: Some(state), solver_version: Some(CHECKPOINT_VERSION) }) => {
                serde_json::from_str(state.get()).map_or(SolverState::Unusable, SolverState::Usable)
            }
            _ => SolverState::Unusable,
        };
        Ok(Self { tally: serde_json::from_slice(bytes).unwrap_or_default(), solver })
    }

    /// With no `solver`, the next worker begins the search again.
    pub fn save(path: &Path, tally: Tally, solver: Option<&Checkpoint>) -> Result<(), RunsError> {
        store::save(path, &Written { tally, solver_version: CHECKPOINT_VERSION, solver })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::Mission;
    use crate::solve::Solver;

    #[test]
    fn only_this_version_of_the_solver_is_read_and_no_other_is_called_corrupt() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("checkpoint.json");
        let solver = Solver::new(Mission::load("gto-to-geo").unwrap().problem(), &[]).unwrap();
        let tally = Tally { step: 7, wall_time_s: 0.5, began_from_best: true };
        SavedSearch::save(&path, tally, Some(solver.checkpoint())).unwrap();
        assert!(matches!(SavedSearch::load(&path).unwrap().solver, SolverState::Usable(_)));

        let text = std::fs::read_to_string(&path).unwrap();
        let version = |number: u32| format!(r#""solver_version":{number},"#);
        let [own, next] = [CHECKPOINT_VERSION, CHECKPOINT_VERSION + 1].map(version);
        for other in [
            text.replace(&own, ""),
            text.replace(&own, &next),
            text.replace(&own, &next).replace(r#""format":"#, r#""format":9"#),
            text.replace(r#""solver":{""#, r#""solver":{"new "#),
        ] {
            let saved = SavedSearch::decode(other.as_bytes()).unwrap();
            assert!(matches!(saved.solver, SolverState::Unusable), "{other}");
            assert_eq!(saved.tally, tally);
        }
        assert!(SavedSearch::decode(&text.as_bytes()[..text.len() / 2]).is_err());

        SavedSearch::save(&path, tally, None).unwrap();
        assert!(matches!(SavedSearch::load(&path).unwrap().solver, SolverState::Absent));
    }
}
