//! Where a run or a study stands, in one word.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    /// Waiting for a core.
    #[default]
    Queued,
    Running,
    Converged,
    Unconverged,
    /// Ended on request.
    Stopped,
    /// The worker vanished.
    Interrupted,
    Failed,
}

impl Status {
    /// Whether a process is at work on it, or waiting to be.
    pub const fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }

    /// Whether the search ran to its end.
    pub const fn is_finished(self) -> bool {
        matches!(self, Self::Converged | Self::Unconverged)
    }

    pub const fn is_resumable(self) -> bool {
        !self.is_active() && !self.is_finished()
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Converged => "converged",
            Self::Unconverged => "unconverged",
            Self::Stopped => "stopped",
            Self::Interrupted => "interrupted",
            Self::Failed => "failed",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
