//! Who is at work on a folder.
//!
//! A worker holds a lock on a file, and the kernel lets go of it however the worker dies, so no
//! process id is ever trusted. Some shared file systems keep locks to one host, or have none. For
//! those the worker also touches the file every few seconds.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::error::RunsError;
use super::store;

pub(super) const HEARTBEAT: Duration = Duration::from_secs(5);

/// Longer than NFS caches a file's times, with room for clocks that disagree.
const SILENCE: Duration = Duration::from_secs(120);

/// The file keeps one size, so that it can be written in place even when the disk is full.
const SIZE: usize = 1024;

pub(super) static HOST: LazyLock<String> =
    LazyLock::new(|| rustix::system::uname().nodename().to_string_lossy().into_owned());

/// The process that holds a lease, or held it last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Holder {
    pub host: String,
    /// The process id, for people to read. It means nothing on another host.
    pub pid: u32,
    /// Whether it let go of the lease in good order.
    released: bool,
    /// The error that ended it, if it could not save that anywhere else.
    #[serde(rename = "last_words")]
    pub failure: Option<String>,
}

impl Holder {
    /// Whoever signed the file at `path` last.
    pub fn of(path: &Path) -> Option<Self> {
        store::load(path).ok()
    }
}

/// The sole right to write to a folder.
#[derive(Debug)]
pub(super) struct Lease(File);

impl Lease {
    /// `None` if a live process has it.
    pub fn take(path: &Path) -> Result<Option<Self>, RunsError> {
        let file = open_lock(path)?;
        // Processes that only look hold the lock for an instant.
        let deadline = Instant::now() + Duration::from_millis(250);
        let locked = loop {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) if Instant::now() > deadline => return Ok(None),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
                result => break result.is_ok(),
            }
        };
        if beats_unseen(path, locked) {
            return Ok(None);
        }
        let lease = Self(file);
        lease.sign(false, None).map_err(RunsError::io("write", path))?;
        Ok(Some(lease))
    }

    /// The lease on a file that nobody else can know of yet.
    pub fn first(path: &Path) -> Result<Self, RunsError> {
        let taken = || RunsError::io("lock", path)(io::ErrorKind::ResourceBusy.into());
        Self::take(path)?.ok_or_else(taken)
    }

    /// A lock belongs to the open file, so a child that gets this as its standard input holds the
    /// lease from its first instant.
    pub fn for_child(&self) -> io::Result<File> {
        self.0.try_clone()
    }

    /// The lease on `path`, in a child that was given it as standard input.
    pub fn inherit(path: &Path) -> Result<Self, RunsError> {
        let inherit = || {
            let stdin = io::stdin().as_fd().try_clone_to_owned()?;
            let (given, wanted) = (rustix::fs::fstat(&stdin)?, rustix::fs::stat(path)?);
            if (given.st_dev, given.st_ino) != (wanted.st_dev, wanted.st_ino) {
                return Err(io::Error::other("only apolune itself starts workers"));
            }
            let lease = Self(stdin.into());
            lease.sign(false, None).map(|()| lease)
        };
        inherit().map_err(RunsError::io("take over", path))
    }

    /// A missed beat matters only if many more follow, so it is no error.
    pub fn beat(&self) {
        let _ = self.0.set_modified(SystemTime::now());
    }

    /// Lets go at once, for other hosts too. If that fails, the silence tells them.
    pub fn release(self, failure: Option<String>) {
        let _ = self.sign(true, failure);
        let _ = self.0.unlock();
    }

    fn sign(&self, released: bool, failure: Option<String>) -> io::Result<()> {
        let holder = Holder { host: HOST.clone(), pid: std::process::id(), released, failure };
        let mut bytes = store::encode(&holder)?;
        bytes.resize(bytes.len().max(SIZE), b' ');
        self.0.write_all_at(&bytes, 0)?;
        self.0.set_len(bytes.len() as u64)
    }
}

/// Whether a live process, on any host, has the lease on `path`.
pub(super) fn is_held(path: &Path) -> bool {
    match store::despite_staleness(|| File::open(path)).map(|file| file.try_lock_shared()) {
        Err(_) => false,
        Ok(Err(TryLockError::WouldBlock)) => true,
        Ok(result) => beats_unseen(path, result.is_ok()),
    }
}

/// Whether a holder whose lock cannot be seen from here has shown life lately.
fn beats_unseen(path: &Path, locks_work: bool) -> bool {
    let unseen = |holder: Holder| !holder.released && (holder.host != *HOST || !locks_work);
    let lately = |time: SystemTime| time.elapsed().unwrap_or_default() < SILENCE;
    Holder::of(path).is_some_and(unseen) && store::modified(path).is_some_and(lately)
}

pub(super) fn open_lock(path: &Path) -> Result<File, RunsError> {
    let mut options = fs::OpenOptions::new();
    options.read(true).write(true).create(true).truncate(false);
    options.open(path).map_err(RunsError::io("write", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lease_has_one_holder_at_a_time() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lease");
        assert!(!is_held(&path));
        let lease = Lease::take(&path).unwrap().unwrap();
        assert!(is_held(&path));
        assert!(Lease::take(&path).unwrap().is_none());
        lease.release(Some("no room".into()));
        assert!(!is_held(&path));
        assert_eq!(Holder::of(&path).unwrap().failure.unwrap(), "no room");
    }

    #[test]
    fn a_holder_on_another_host_is_judged_by_its_heartbeat_not_its_pid() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lease");
        let holder =
            Holder { host: "elsewhere".into(), pid: std::process::id(), ..Holder::default() };
        store::save(&path, &holder).unwrap();
        assert!(is_held(&path));
        assert!(Lease::take(&path).unwrap().is_none());
        open_lock(&path).unwrap().set_modified(SystemTime::now() - SILENCE).unwrap();
        assert!(!is_held(&path));
        assert!(Lease::take(&path).unwrap().is_some());
    }
}
