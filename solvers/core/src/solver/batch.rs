//! The results of `solve_batch`.

use std::ops::Index;

/// The solutions of many instances. `batch[i]` is the slice of those of instance `i`.
#[derive(Clone, Debug)]
pub struct Batch<S> {
    solutions: Vec<S>,
    /// Where each instance's solutions start and end.
    spans: Vec<[usize; 2]>,
}

impl<S> Default for Batch<S> {
    fn default() -> Self {
        Self { solutions: Vec::new(), spans: Vec::new() }
    }
}

impl<S> Batch<S> {
    /// The number of instances.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The solutions of each instance in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[S]> {
        (0..self.len()).map(|instance| &self[instance])
    }

    /// Every solution of every instance, in no particular order.
    pub fn all(&self) -> &[S] {
        &self.solutions
    }

    /// Empties the batch for `count` instances, keeping its memory.
    #[doc(hidden)]
    pub fn reset(&mut self, count: usize) {
        self.solutions.clear();
        self.solutions.reserve(count);
        self.spans.clear();
        self.spans.resize(count, [0, 0]);
    }

    /// Adds a solution. Those of one instance must come together.
    #[doc(hidden)]
    #[inline]
    pub fn push(&mut self, instance: usize, solution: S) {
        let [start, end] = self.spans[instance];
        let next = self.solutions.len();
        self.spans[instance] = [if end == 0 { next } else { start }, next + 1];
        self.solutions.push(solution);
    }
}

impl<S> Index<usize> for Batch<S> {
    type Output = [S];

    fn index(&self, instance: usize) -> &[S] {
        let [start, end] = self.spans[instance];
        &self.solutions[start..end]
    }
}
