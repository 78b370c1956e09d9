//! Keeps bookkeeping to a small share of a worker's time.

use std::time::{Duration, Instant};

/// A task rests for this many times as long as it took, so a slow disk does not slow the solver.
const REST_PER_WORK: u32 = 40;

pub(super) struct RateLimit {
    interval: Duration,
    due: Instant,
}

impl RateLimit {
    /// For a task that runs at most this often, and not before the first interval has passed.
    pub fn every(interval: Duration) -> Self {
        Self { interval, due: Instant::now() + interval }
    }

    pub fn run<E>(&mut self, task: impl FnOnce() -> Result<(), E>) -> Result<(), E> {
        let start = Instant::now();
        if start >= self.due {
            task()?;
            self.due = Instant::now() + self.interval.max(start.elapsed() * REST_PER_WORK);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_runs_when_due_and_then_rests() {
        let mut limit = RateLimit { interval: Duration::from_secs(3600), due: Instant::now() };
        assert_eq!(limit.run(|| Err("ran")), Err("ran"));
        assert_eq!(limit.run(|| Ok::<_, &str>(())), Ok(()));
        assert_eq!(limit.run(|| Err("ran")), Ok(()));
    }
}
