//! Independent jobs on the current rayon pool.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

/// What `job` makes of each item, in their order. Jobs are uneven, so each is a task of its own.
pub(crate) fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    job: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let slots = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    for_each(slots.len(), &|place| {
        let (item, result) = &mut *lock(&slots[place]);
        *result = item.take().map(&job);
    });
    slots.iter().filter_map(|slot| lock(slot).1.take()).collect()
}

/// Not generic, so that rayon's machinery is compiled once.
pub(crate) fn for_each(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(job);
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
