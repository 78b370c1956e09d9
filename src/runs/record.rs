//! What a run was asked to do.

use serde::{Deserialize, Serialize};

use super::Replan;
use crate::astro::Epoch;
use crate::ephemeris::KernelChecksum;
use crate::mission::Method;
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
    /// The pass of its study that last asked for it, from 0.
    #[serde(default, skip_serializing_if = "is_first")]
    pub pass: usize,
}

const fn is_first(pass: &usize) -> bool {
    *pass == 0
}

impl Record {
    pub fn created(&self) -> Epoch {
        epoch_of(self.created_unix_s)
    }

    /// What it shares with the other runs of its study, or of its batch of seeds.
    pub fn group(&self) -> Option<&str> {
        self.study.as_deref().or(self.seeds.as_deref())
    }

    /// A sentence on how `now` differs from the kernels that the run was started with.
    pub fn kernel_changes(&self, now: &[KernelChecksum]) -> Option<String> {
        // Place by place, since the order settles which kernel takes precedence.
        let changed = |place: usize| match (self.kernels.get(place), now.get(place)) {
            (Some(old), Some(new)) if old.sha256 == new.sha256 => None,
            (old, new) => old.or(new).map(|kernel| kernel.name.as_str()),
        };
        let names: Vec<&str> = (0..self.kernels.len().max(now.len())).filter_map(changed).collect();
        (!names.is_empty())
            .then(|| format!("the kernels have changed since the run began: {}", names.join(", ")))
    }
}

pub(super) fn epoch_of(unix_s: f64) -> Epoch {
    // A file may hold any number, and hifitime panics on some.
    let unix_s = if (0.0..1e11).contains(&unix_s) { unix_s } else { 0.0 };
    Epoch::from_et_s(hifitime::Epoch::from_unix_seconds(unix_s).to_et_seconds())
}

pub(super) fn now_unix_s() -> f64 {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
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
