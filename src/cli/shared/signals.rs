//! Ctrl-C, SIGTERM and hang-ups.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use super::{Error, Exit};

/// While this process lives, SIGINT and SIGTERM only raise a flag.
#[derive(Default)]
pub(crate) struct Signals {
    raised: Arc<AtomicBool>,
    number: Arc<AtomicUsize>,
}

impl Signals {
    /// For a process that only looks on, and so may die with its terminal.
    pub fn for_viewer() -> Result<Self, Error> {
        Self::catch(&[]).map_err(Error::io("handle signals"))
    }

    /// For a process that solves. It outlives its terminal.
    pub fn for_solver() -> Result<Self, Error> {
        Self::catch(&[SIGHUP]).map_err(Error::io("handle signals"))
    }

    /// Makes a limit on the size of files an error to report, not a death.
    pub fn survive_file_limits() -> Result<(), Error> {
        flag::register(SIGXFSZ, Arc::default()).map(drop).map_err(Error::io("handle signals"))
    }

    fn catch(ignored: &[i32]) -> io::Result<Self> {
        let signals = Self::default();
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, Arc::clone(&signals.number), signal as usize)?;
            flag::register(signal, Arc::clone(&signals.raised))?;
        }
        for &signal in ignored {
            flag::register(signal, Arc::default())?;
        }
        Ok(signals)
    }

    pub fn flag(&self) -> &AtomicBool {
        &self.raised
    }

    pub fn raised(&self) -> bool {
        self.raised.load(Ordering::Relaxed)
    }

    /// The exit code for the signal that came, or else `otherwise`.
    pub fn exit_or(&self, otherwise: Exit) -> Exit {
        match u8::try_from(self.number.load(Ordering::Relaxed)) {
            Ok(number @ 1..) => Exit::Signal(number),
            _ => otherwise,
        }
    }
}
