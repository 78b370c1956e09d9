//! Watches for a stop, and shows life to other hosts, however long a step of the work takes.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::lease::{HEARTBEAT, Lease};

const POLL: Duration = Duration::from_millis(40);

/// Runs `work` with a flag that rises once `interrupt` does, or the file `stop` appears.
pub(super) fn watched<T>(
    lease: &Lease,
    stop: &Path,
    interrupt: &AtomicBool,
    work: impl FnOnce(&AtomicBool) -> T,
) -> T {
    let cancel = &AtomicBool::new(false);
    let look = || {
        if interrupt.load(Ordering::Relaxed) || stop.exists() {
            cancel.store(true, Ordering::Relaxed);
        }
    };
    look();
    std::thread::scope(|scope| {
        // Dropping the sender ends the watch, also if the work panics.
        let (_working, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut last_beat = Instant::now();
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                look();
                if last_beat.elapsed() >= HEARTBEAT {
                    lease.beat();
                    last_beat = Instant::now();
                }
            }
        });
        work(cancel)
    })
}
