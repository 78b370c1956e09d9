//! Writing to a reader that may be gone: a closed pipe, or a terminal that has hung up.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Error;
use crate::export::{self, Existing, Format};
use crate::runs::Unreadable;
use crate::text::{safe, safe_lines};

/// Where a file that a command makes goes.
#[derive(clap::Args)]
pub(crate) struct Output {
    /// The file to write; its extension gives the format
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Output {
    pub fn is_given(&self) -> bool {
        self.output.is_some()
    }

    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    pub fn format(&self) -> Option<Format> {
        Format::of_path(self.output.as_ref()?)
    }

    pub fn write(
        &self,
        format: Format,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        match self.output.as_ref().filter(|path| path.as_os_str() != "-") {
            Some(path) => {
                let existing = if self.force { Existing::Replace } else { Existing::Keep };
                export::save(path, existing, |file| write(file))?;
                note(format_args!("wrote {}", path.display()));
                Ok(())
            }
            None if matches!(format, Format::Spk | Format::Png) && io::stdout().is_terminal() => {
                Err(Error::Usage(format!("{format} is binary; name a file for it with --output")))
            }
            None => print_with(write),
        }
    }
}

/// Writes a result. A reader that has seen enough, as `head` has, is no error.
fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Error::io("write to standard output")),
    }
}

pub(crate) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    print_with(|out| out.write_all(bytes.as_ref()))
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<(), Error> {
    let json = serde_json::to_string_pretty(value).map_err(io::Error::from);
    print(safe_lines(&json.map_err(Error::io("write JSON"))?) + "\n")
}

/// Writes a line to standard error, if there still is one.
pub(crate) fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", safe_lines(&message.to_string()));
}

pub(crate) fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

/// The folders that a list could not show, a line each, uncut.
pub(crate) fn print_unreadable(folders: &[&Unreadable]) -> Result<(), Error> {
    let line = |folder: &Unreadable| safe(&format!("{}  unreadable: {}", folder.id, folder.cause));
    print(folders.iter().map(|folder| line(folder) + "\n").collect::<String>())
}
