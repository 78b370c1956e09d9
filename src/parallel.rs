//! Independent jobs on the current rayon pool.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

/// What `job` makes of each item, in their order. Jobs are uneven, so each is a task of its own.
pub(crate) fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    job: impl Fn(I) -> T + Send + Sync,
) -> Vec<T> {
    let items = Vec::from_iter(items);
    if items.len() == 1 {
        return items.into_iter().map(job).collect();
    }
    items.into_par_iter().with_max_len(1).map(job).collect()
}

/// A panic is reported by its own thread, so a poisoned lock has nothing to add.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_their_items() {
        let mut items = Vec::from_iter(0..100_u64);
        let before = super::map(&mut items, |item| std::mem::replace(item, 0));
        assert_eq!((before, items), (Vec::from_iter(0..100), vec![0; 100]));
    }
}
