//! Reporting at intervals while some work takes long.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use rayon::{Scope, ThreadPool};

const INTERVAL: Duration = Duration::from_millis(700);

/// Does some work on a pool, or else on the current one, and calls `pulse` on this thread for as
/// long as it lasts. A thread of the pool itself cannot wait so, and hears nothing.
pub(crate) fn with_pulse<'a, T: Send + 'a>(
    pool: Option<&ThreadPool>,
    work: impl FnOnce() -> T + Send + 'a,
    mut pulse: impl FnMut(),
) -> T {
    if pool.is_none() && rayon::current_thread_index().is_some() {
        return work();
    }
    let wait = |scope: &Scope<'a>| {
        let (done, result) = channel();
        scope.spawn(move |_| drop(done.send(work())));
        loop {
            match result.recv_timeout(INTERVAL) {
                Err(RecvTimeoutError::Timeout) => pulse(),
                result => return result.ok(),
            }
        }
    };
    let result = match pool {
        Some(pool) => pool.in_place_scope(wait),
        None => rayon::in_place_scope(wait),
    };
    result.expect("the scope passes on a panic of the work before this")
}
