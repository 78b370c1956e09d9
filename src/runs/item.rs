//! A run, a study or a saved mission, by name alone.

use std::fmt;
use std::path::{Path, PathBuf};

use super::study::Study;
use super::workspace::Workspace;

/// Anything that can be deleted. A study's points go with it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Run(String),
    Study(String),
    /// By the name of its file.
    Mission(String),
}

impl Item {
    pub fn mission(file: &Path) -> Self {
        Self::Mission(file.file_name().unwrap_or_default().to_string_lossy().into_owned())
    }

    /// What the commands know it by.
    pub fn name(&self) -> &str {
        match self {
            Self::Run(id) | Self::Study(id) => id,
            Self::Mission(file) => file.rsplit_once('.').map_or(file, |(stem, _)| stem),
        }
    }

    pub const fn kind(&self) -> &'static str {
        match self {
            Self::Run(_) => "run",
            Self::Study(_) => "study",
            Self::Mission(_) => "mission",
        }
    }

    /// The id of the study that it is a point of.
    pub fn study(&self) -> Option<&str> {
        let Self::Run(id) = self else { return None };
        id.split_once('-').map(|(study, _)| study).filter(|study| Study::is_named_by(study))
    }

    pub(super) fn path_in(&self, place: &Workspace) -> PathBuf {
        match self {
            Self::Run(id) => place.runs_folder().join(id),
            Self::Study(id) => place.studies_folder().join(id),
            Self::Mission(file) => place.missions_folder().join(file),
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind(), self.name())
    }
}
