//! The workspace and the terminal that a command works with.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::Error;
use crate::export;
use crate::report::{Glyphs, Paper};
use crate::runs::{Run, Study, Workspace};

/// For a pipe or a file.
const DEFAULT_WIDTH: usize = 100;

pub(crate) struct Context {
    pub workspace: Workspace,
    pub paper: Paper,
}

/// What an id on the command line stands for.
pub(crate) enum Target {
    Run(Box<Run>),
    Study(Box<Study>),
}

impl Context {
    /// An empty `workspace` counts as none, as for any variable of the environment.
    pub fn new(workspace: Option<OsString>, ascii: bool) -> Result<Self, Error> {
        let root = workspace.filter(|root| !root.is_empty()).map(PathBuf::from);
        let glyphs = if ascii { Glyphs::Ascii } else { Glyphs::detect() };
        Ok(Self {
            workspace: Workspace::at(&root.unwrap_or_else(Workspace::default_root))?,
            paper: Paper { width: width(), glyphs },
        })
    }

    /// A run of the workspace, or one read from a solution file.
    pub fn run(&self, name: &str) -> Result<Run, Error> {
        if Study::is_named_by(name) {
            let study = self.workspace.study(name)?;
            let point = study.run_id(0);
            let mend = format!("{} is a study; name one of its runs, such as {point}", study.id);
            return Err(Error::Usage(mend));
        }
        // No id has a dot or a slash in it.
        if name.contains(['.', '/']) {
            return Ok(export::read(Path::new(name))?.into());
        }
        Ok(self.workspace.run(name)?)
    }

    pub fn target(&self, name: &str) -> Result<Target, Error> {
        Ok(if Study::is_named_by(name) {
            Target::Study(Box::new(self.workspace.study(name)?))
        } else {
            Target::Run(Box::new(self.run(name)?))
        })
    }
}

fn width() -> usize {
    let terminal = || {
        let size = io::stdout().is_terminal().then(crossterm::terminal::size)?;
        Some(size.ok()?.0.into()).filter(|&columns| columns > 0)
    };
    let asked = || std::env::var("COLUMNS").ok()?.parse().ok();
    asked().or_else(terminal).unwrap_or(DEFAULT_WIDTH).clamp(40, 400)
}
