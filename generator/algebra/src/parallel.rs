//! Parallel loops. Rayon's iterators are compiled again for every loop, so all of these share one.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// The result of `task` for each item, in their order.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|index| {
        let (item, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        *result = item.take().map(&task);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// The same, or else the first error. All tasks run even so, and should begin with a look at the budget.
pub fn try_map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> crate::error::Result<R> + Sync,
) -> crate::error::Result<Vec<R>> {
    map(items, task).into_iter().collect()
}

#[inline(never)]
fn for_each_index(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(task);
}
