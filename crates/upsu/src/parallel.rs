//! Independent pieces of work on all threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::{Error, SecretRng};

/// Maps the items, one task each, and returns the results in order or the first error.
pub(crate) fn in_parallel<T: Send, U: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    // Not generic, so that rayon's machinery is compiled once and not for each closure of each
    // circuit on each back end.
    fn for_each_index(len: usize, task: &(dyn Fn(usize) + Sync)) {
        (0..len).into_par_iter().with_max_len(1).for_each(task);
    }
    let cells: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(cells.len(), &|i| {
        let mut cell = cells[i].lock().unwrap_or_else(PoisonError::into_inner);
        cell.1 = cell.0.take().map(&work);
    });
    cells
        .into_iter()
        .filter_map(|cell| cell.into_inner().unwrap_or_else(PoisonError::into_inner).1)
        .collect()
}

/// The same, with an independent generator for each item.
pub(crate) fn each_with_rng<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    rng: &mut SecretRng,
    work: impl Fn(T, &mut SecretRng) -> Result<U, Error> + Sync,
) -> Result<Vec<U>, Error> {
    in_parallel(items.into_iter().map(|item| (item, rng.fork())), |(item, mut rng)| {
        work(item, &mut rng)
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use rand_chacha::rand_core::Rng;

    use super::*;

    #[test]
    fn each_task_has_a_random_stream_of_its_own() {
        let mut words = Vec::new();
        for seed in [1, 2] {
            let rng = &mut SecretRng::insecure_from_seed(seed);
            for _ in 0..2 {
                let draw = |_, rng: &mut SecretRng| Ok([(); 16].map(|()| rng.next_u64()));
                words.extend(each_with_rng(0..8, rng, draw).unwrap().concat());
                words.push(rng.next_u64());
            }
        }
        let distinct = HashSet::<_>::from_iter(&words).len();
        assert_eq!(distinct, words.len(), "each task needs a random stream of its own");
    }
}
