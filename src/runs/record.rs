//! What a run or a study was asked to do.

use serde::{Deserialize, Serialize};

use super::clock::epoch_of;
use super::error::RunsError;
use crate::analysis::{Kind, Replan};
use crate::astro::Epoch;
use crate::ephemeris::KernelChecksum;
use crate::mission::{Grid, Method};
use crate::solution::WarmStart;
use crate::solve::Scope;

/// What a run was asked to do, and with what. It is kept in `run.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The mission's name: the user's text.
    pub mission: String,
    /// The bundled name that the mission came from, or the stem of its file's name.
    pub source: String,
    /// The `path=value` changes made to it, without those to the solver's settings.
    pub overrides: Vec<String>,
    pub method: Method,
    pub seed: u64,
    pub effort: f64,
    /// `None` shares out whatever cores are free.
    pub threads: Option<usize>,
    /// Seconds since 1970.
    pub created_unix_s: f64,
    /// The version of apolune that started it.
    pub program_version: String,
    pub kernels: Vec<KernelChecksum>,
    pub warm_starts: Vec<WarmStart>,
    #[serde(default)]
    pub scope: Scope,
    /// The study that it is a point of.
    pub study: Option<String>,
    /// Shared by the runs that one `--seeds` started.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seeds: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replan: Option<Replan>,
    /// The visit of its study that last asked for it, from 0.
    #[serde(rename = "pass", default, skip_serializing_if = "is_first")]
    pub visit: usize,
}

const fn is_first(visit: &usize) -> bool {
    *visit == 0
}

/// What a study was asked to do. It is kept in `study.json`, which never changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The label that the study began with.
    #[serde(rename = "label")]
    pub(super) first_label: Option<String>,
    pub grid: Grid,
    /// A sweep is stored without it, as every study of format 1 was.
    #[serde(default, skip_serializing_if = "Kind::is_sweep")]
    pub kind: Kind,
    /// What the user should know of what they have asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remark: Option<String>,
    /// The pattern for the records of its points. The points share its threads.
    pub record: Record,
}

impl Record {
    pub fn created(&self) -> Epoch {
        epoch_of(self.created_unix_s)
    }

    /// What it shares with the other runs of its study, or of its batch of seeds.
    pub fn group(&self) -> Option<&str> {
        self.study.as_deref().or(self.seeds.as_deref())
    }

    /// Refuses to carry on if a mission's files are `now` other than they were. `otherwise` is what to do if they
    /// cannot be put back.
    pub(super) fn expect_same_inputs(
        &self,
        now: &[KernelChecksum],
        otherwise: &str,
    ) -> Result<(), RunsError> {
        self.kernel_changes(now).map_or(Ok(()), |changes| {
            Err(RunsError::Refused(format!("{changes}; put them back, or {otherwise}")))
        })
    }

    /// A sentence on how `now` differs from the kernels and other input files that the run began with.
    pub fn kernel_changes(&self, now: &[KernelChecksum]) -> Option<String> {
        // Place by place, since the order settles which kernel takes precedence.
        let changed = |place: usize| match (self.kernels.get(place), now.get(place)) {
            (Some(old), Some(new)) if old.sha256 == new.sha256 => None,
            (old, new) => old.or(new).map(|kernel| kernel.name.as_str()),
        };
        let names: Vec<&str> = (0..self.kernels.len().max(now.len())).filter_map(changed).collect();
        (!names.is_empty()).then(|| {
            format!("input files or kernels have changed since the run began: {}", names.join(", "))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kernel_is_known_by_its_content_not_its_name() {
        let kernel =
            |name: &str, sha256: &str| KernelChecksum { name: name.into(), sha256: sha256.into() };
        let record =
            Record { kernels: vec![kernel("a", "1"), kernel("b", "2")], ..Record::default() };
        assert_eq!(record.kernel_changes(&[kernel("moved", "1"), kernel("b", "2")]), None);
        let changes = record.kernel_changes(&[kernel("a", "1"), kernel("b", "3")]).unwrap();
        assert!(changes.ends_with(": b"), "{changes}");
        assert!(record.kernel_changes(&[kernel("b", "2"), kernel("a", "1")]).is_some());
    }
}
