//! The core budget: a locked file for each busy core, and one for each worker in line.
//!
//! Nobody runs the queue. A worker that dies drops its locks, and the next in line moves up.
//! A worker locks only cores that it may run on, and waits only behind those who want the same.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::clock::now_unix_s;
use super::error::RunsError;
use super::files::DRAFT_PREFIX;
use super::lease::{HOST, open_lock};
use super::store;

pub(crate) const MAX_THREADS: usize = 1024;

const POLL: Duration = Duration::from_millis(20);

/// How many cores the runs of one workspace use between them on this host.
pub(super) fn core_budget() -> usize {
    ["APOLUNE_CORES", "SLURM_CPUS_PER_TASK"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, |cores| cores.get().min(MAX_THREADS))
}

/// The numbers of the cores that this process may run on; none if the system does not say.
fn allowed_cores() -> Vec<usize> {
    #[cfg(target_os = "linux")]
    if let Ok(set) = rustix::thread::sched_getaffinity(None) {
        return (0..rustix::thread::CpuSet::MAX_CPU).filter(|&core| set.is_set(core)).collect();
    }
    Vec::new()
}

pub(super) struct Queue {
    folder: PathBuf,
    /// The names of the locks that this process may take, one for each core of its budget.
    cores: Vec<String>,
}

/// The cores that a worker asks for.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    /// A number of threads, from start to end.
    Fixed(usize),
    /// An equal part of whatever is free.
    Fair,
    /// One core, and later any that stay idle: a study does best with a point on each.
    OneFirst,
}

/// The cores that a worker holds. Dropping it frees them.
pub(super) struct Share {
    queue: Queue,
    cores: Vec<(String, File)>,
    demand: Demand,
}

/// A place in line, which lists the cores wanted. Names sort by the time of arrival.
struct Place {
    path: PathBuf,
    _lock: File,
}

impl Drop for Place {
    fn drop(&mut self) {
        // A place that is left behind is unlocked, and whoever finds it removes it.
        let _ = fs::remove_file(&self.path);
    }
}

impl Queue {
    pub fn of_this_host(queues: &Path) -> Self {
        // Slurm gives each job cores of its own, so jobs on one host do not wait for each other.
        // So it does each task of `srun --cpus-per-task`, though it may not bind them.
        let part = |label, name| Some(format!("-{label}-{}", std::env::var(name).ok()?));
        let task = part("step", "SLURM_STEP_ID").zip(part("task", "SLURM_PROCID"));
        let task = task.filter(|_| std::env::var_os("SLURM_CPUS_PER_TASK").is_some());
        let (job, (step, task)) = (part("job", "SLURM_JOB_ID"), task.unwrap_or_default());
        let name = format!("{}{}{step}{task}", *HOST, job.unwrap_or_default()).replace('/', "_");
        Self::new(queues.join(name), &allowed_cores(), core_budget())
    }

    /// A budget larger than the cores allowed goes round them again.
    fn new(folder: PathBuf, allowed: &[usize], budget: usize) -> Self {
        let name = |k: usize| match k.checked_div(allowed.len()) {
            None => format!("core-{k}"),
            Some(0) => format!("core-{}", allowed[k]),
            Some(round) => format!("core-{}.{round}", allowed[k % allowed.len()]),
        };
        Self { folder, cores: (0..budget).map(name).collect() }
    }

    /// Clears away the queue of a Slurm job that is ending. What is left behind does no harm.
    pub fn discard(self) {
        let _ = fs::remove_dir_all(self.folder);
    }

    /// Waits in line for cores. Gives up on `cancel`.
    pub fn wait(
        self,
        run_id: &str,
        demand: Demand,
        cancel: &AtomicBool,
    ) -> Result<Option<Share>, RunsError> {
        let place = self.join_line(run_id)?;
        let keep_waiting = || {
            std::thread::sleep(POLL);
            !cancel.load(Ordering::Relaxed)
        };
        while let Some(ahead) =
            self.line().map(|(other, _)| other).filter(|other| *other < place.path).last()
        {
            while is_locked(&ahead) {
                if !keep_waiting() {
                    return Ok(None);
                }
            }
        }
        let (needed, wanted) = match demand {
            Demand::Fixed(threads) => (threads.min(self.cores.len()), threads),
            Demand::Fair => (1, self.cores.len().div_ceil(self.line().count().max(1))),
            Demand::OneFirst => (1, 1),
        };
        let mut share = Share { queue: self, cores: Vec::new(), demand };
        loop {
            share.grow_to(wanted)?;
            if share.cores.len() >= needed {
                return Ok(Some(share));
            } else if !keep_waiting() {
                return Ok(None);
            }
        }
    }

    fn join_line(&self, run_id: &str) -> Result<Place, RunsError> {
        let line = self.folder.join("line");
        fs::create_dir_all(&line).map_err(RunsError::io("create", &line))?;
        store::remove_old_drafts(&line, DRAFT_PREFIX);
        let name = format!("{:020.6}-{run_id}", now_unix_s());
        // The file is locked before it shows, or another would take it for abandoned.
        let (draft, path) = (line.join(format!("{DRAFT_PREFIX}{name}")), line.join(name));
        let mut lock = open_lock(&draft)?;
        try_take(&lock);
        // On a full disk the list stays empty, which stands for every core.
        let _ = lock.write_all(self.cores.join("\n").as_bytes());
        fs::rename(&draft, &path).map_err(RunsError::io("create", &path))?;
        Ok(Place { path, _lock: lock })
    }

    /// The places of the live workers who want any of these cores, and which, first come first.
    fn line(&self) -> impl Iterator<Item = (PathBuf, Vec<&String>)> {
        let line = self.folder.join("line");
        let names = store::names_in(&line).unwrap_or_default();
        names.into_iter().map(move |name| line.join(name)).filter_map(|place| {
            if !is_locked(&place) {
                let _ = fs::remove_file(place);
                return None;
            }
            let list = fs::read_to_string(&place).unwrap_or_default();
            let is_wanted = |core: &&String| list.is_empty() || list.lines().any(|it| it == *core);
            let wanted: Vec<_> = self.cores.iter().filter(is_wanted).collect();
            (!wanted.is_empty()).then_some((place, wanted))
        })
    }
}

impl Share {
    pub fn threads(&self) -> usize {
        match self.demand {
            Demand::Fixed(threads) => threads,
            Demand::Fair | Demand::OneFirst => self.cores.len(),
        }
    }

    /// Unless its size is fixed, gives up half its cores while anyone waits, and else takes up the
    /// idle ones. So a quick solve never waits for a long one while there are two cores.
    pub fn rebalance(&mut self) -> Result<(), RunsError> {
        if let Demand::Fixed(_) = self.demand {
            return Ok(());
        }
        let Some((_, wanted)) = self.queue.line().next() else { return self.grow_to(usize::MAX) };
        // Only cores that the waiting worker can use are given up.
        self.cores.sort_by_key(|(core, _)| wanted.contains(&core));
        let unwanted = self.cores.iter().filter(|(core, _)| !wanted.contains(&core)).count();
        self.cores.truncate(self.cores.len().div_ceil(2).max(unwanted));
        Ok(())
    }

    fn grow_to(&mut self, wanted: usize) -> Result<(), RunsError> {
        for core in &self.queue.cores {
            if self.cores.len() >= wanted.min(self.queue.cores.len()) {
                break;
            }
            let file = open_lock(&self.queue.folder.join(core))?;
            if try_take(&file) {
                self.cores.push((core.clone(), file));
            }
        }
        Ok(())
    }
}

/// On a file system without locks everyone succeeds, and so nobody queues.
fn try_take(file: &File) -> bool {
    !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

fn is_locked(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

#[cfg(test)]
mod tests {
    use super::*;

    static GO_ON: AtomicBool = AtomicBool::new(false);
    static GIVE_UP: AtomicBool = AtomicBool::new(true);

    fn four_cores(folder: &tempfile::TempDir) -> Queue {
        Queue::new(folder.path().to_owned(), &[0, 1], 4)
    }

    fn pinned(folder: &tempfile::TempDir, core: usize) -> Queue {
        Queue::new(folder.path().to_owned(), &[core], 1)
    }

    #[test]
    fn workers_pinned_to_different_cores_do_not_wait_for_each_other() {
        let folder = tempfile::tempdir().unwrap();
        let ask = |core| pinned(&folder, core).wait("a", Demand::OneFirst, &GIVE_UP).unwrap();
        let _first = ask(0).unwrap();
        let _waiting = pinned(&folder, 0).join_line("b").unwrap();
        assert!(ask(1).is_some());
        assert!(ask(0).is_none());
    }

    #[test]
    fn a_fair_share_gives_up_the_core_that_a_pinned_worker_waits_for() {
        let folder = tempfile::tempdir().unwrap();
        let mut share = four_cores(&folder).wait("a", Demand::Fair, &GO_ON).unwrap().unwrap();
        let waiting = pinned(&folder, 0).join_line("b").unwrap();
        share.rebalance().unwrap();
        drop(waiting);
        assert_eq!(share.threads(), 3);
        assert!(pinned(&folder, 0).wait("b", Demand::OneFirst, &GIVE_UP).unwrap().is_some());
    }

    #[test]
    fn workers_beyond_the_budget_wait_until_cores_come_free() {
        let folder = tempfile::tempdir().unwrap();
        let ask = |threads, cancel| {
            four_cores(&folder).wait("a", Demand::Fixed(threads), cancel).unwrap()
        };
        let first = ask(3, &GO_ON).unwrap();
        assert!(ask(2, &GIVE_UP).is_none());
        drop(first);
        assert_eq!(ask(9, &GO_ON).unwrap().threads(), 9);
    }

    #[test]
    fn nobody_passes_a_worker_that_is_in_line() {
        let folder = tempfile::tempdir().unwrap();
        let _ahead = four_cores(&folder).join_line("a").unwrap();
        assert!(four_cores(&folder).wait("b", Demand::Fixed(1), &GIVE_UP).unwrap().is_none());
    }

    #[test]
    fn a_fair_share_makes_room_and_takes_it_back() {
        let folder = tempfile::tempdir().unwrap();
        let mut share = four_cores(&folder).wait("a", Demand::Fair, &GO_ON).unwrap().unwrap();
        assert_eq!(share.threads(), 4);
        let waiting = four_cores(&folder).join_line("b").unwrap();
        share.rebalance().unwrap();
        assert_eq!(share.threads(), 2);
        drop(waiting);
        share.rebalance().unwrap();
        assert_eq!(share.threads(), 4);
    }

    #[test]
    fn a_share_that_starts_on_one_core_takes_only_what_stays_idle() {
        let folder = tempfile::tempdir().unwrap();
        let ask = |id| four_cores(&folder).wait(id, Demand::OneFirst, &GO_ON).unwrap().unwrap();
        let [mut first, second] = ["a", "b"].map(ask);
        assert_eq!([first.threads(), second.threads()], [1, 1]);
        first.rebalance().unwrap();
        assert_eq!(first.threads(), 3);
    }
}
