//! Worker processes that outlive the terminal.
//!
//! The program starts itself again as `apolune worker`, and hands over its lease as standard input.
//! The child closes its standard output once it is out of the terminal's reach.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use super::error::RunsError;
use super::lease::Lease;
use super::workspace::Workspace;

/// Where a worker's standard error goes. It stays empty unless the worker crashes.
const ERRORS: &str = "worker.log";

/// Starts a worker for the run or study in `folder`, and returns when it is safely on its own.
pub(super) fn spawn(
    workspace: &Workspace,
    folder: &Path,
    arguments: &[&str],
    lease: &Lease,
) -> Result<(), RunsError> {
    let spawn = || {
        let mut child = Command::new(std::env::current_exe()?)
            .arg("--workspace")
            .arg(workspace.root())
            .arg("worker")
            .args(arguments)
            .current_dir("/")
            .stdin(lease.for_child()?)
            .stdout(Stdio::piped())
            .stderr(File::options().append(true).create(true).open(folder.join(ERRORS))?)
            .spawn()?;
        if let Some(mut ready) = child.stdout.take() {
            io::copy(&mut ready, &mut io::sink())?;
        }
        // A workbench lives long, and would collect zombies.
        std::thread::Builder::new().spawn(move || child.wait()).map(drop)
    };
    spawn().map_err(RunsError::io("start a worker for", folder))
}

/// The child's half of [`spawn`]. Call it once signals are handled and the lease is taken over.
pub(crate) fn leave_terminal() -> io::Result<()> {
    rustix::process::setsid()?;
    Ok(rustix::stdio::dup2_stdout(File::create("/dev/null")?)?)
}
