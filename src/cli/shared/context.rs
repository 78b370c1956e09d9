//! The workspace and the terminal that a command works with.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::{Error, print};
use crate::export;
use crate::report::{Glyphs, Panel, Paper, Table};
use crate::runs::{Item, Run, Study, Workspace};

/// For text and plots in a pipe or a file.
const DEFAULT_WIDTH: usize = 100;

pub(crate) struct Context {
    pub workspace: Workspace,
    pub glyphs: Glyphs,
    /// `None` for a pipe or a file.
    pub width: Option<usize>,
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
            glyphs,
            width: width(),
        })
    }

    pub fn print(&self, panels: &[Panel]) -> Result<(), Error> {
        let width = self.width.unwrap_or(DEFAULT_WIDTH);
        print(Paper { width, glyphs: self.glyphs }.print(panels))
    }

    /// In a pipe nothing is cut or left out, so that `grep` finds it.
    pub fn print_list(&self, list: Table) -> Result<(), Error> {
        let width = self.width.unwrap_or_else(|| list.width());
        print(Paper { width, glyphs: self.glyphs }.print(&[Panel::table("", list)]))
    }

    /// A run of the workspace, or one read from a solution file.
    pub fn run(&self, name: &str) -> Result<Run, Error> {
        match self.target(name)? {
            Target::Run(run) => Ok(*run),
            Target::Study(study) => {
                let (id, point) = (&study.id, study.run_id(0));
                Err(Error::Usage(format!("{id} is a study; name one of its runs, such as {point}")))
            }
        }
    }

    pub fn target(&self, name: &str) -> Result<Target, Error> {
        Ok(match self.workspace.item(name) {
            Ok(Item::Study(id)) => Target::Study(self.workspace.study(&id)?.into()),
            Ok(item) => Target::Run(self.workspace.run(item.name())?.into()),
            Err(error) if Study::is_named_by(name) => return Err(error.into()),
            Err(_) => Target::Run(export::run_or_file(&self.workspace, name)?.into()),
        })
    }
}

fn width() -> Option<usize> {
    let terminal = || {
        let size = io::stdout().is_terminal().then(crossterm::terminal::size)?;
        Some(size.ok()?.0.into()).filter(|&columns| columns > 0)
    };
    let asked = || std::env::var("COLUMNS").ok()?.parse().ok();
    asked().or_else(terminal).map(|columns: usize| columns.clamp(40, 400))
}
