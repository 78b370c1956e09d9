//! Working through a line of runs, a few at a time.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::time::Duration;

use super::error::RunsError;
use crate::parallel::lock;

/// The pause before another look at a run that another process has.
const RETRY: Duration = Duration::from_millis(200);

/// What became of one item of the line.
pub(super) enum Served {
    Done,
    /// The item goes to the back of the line.
    Later,
}

/// Serves the items in order, on a number of `threads`. A thread that meets an error serves no more.
pub(super) fn side_by_side<T: Send>(
    items: impl IntoIterator<Item = T>,
    threads: usize,
    serve: impl Fn(&T) -> Result<Served, RunsError> + Sync,
) -> Result<(), RunsError> {
    let line = Mutex::new(VecDeque::from_iter(items));
    let line = || lock(&line);
    let next = || line().pop_front();
    let work = || {
        while let Some(item) = next() {
            if let Served::Later = serve(&item)? {
                line().push_back(item);
                std::thread::sleep(RETRY);
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}
