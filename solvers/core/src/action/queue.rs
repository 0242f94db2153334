//! Instances that wait for another pass, so that it has enough of them to fill its lanes.

use arrayvec::ArrayVec;

use crate::lane::MAX_WIDTH;

/// Several groups' worth, so that few lanes stay empty.
const CAPACITY: usize = 8 * MAX_WIDTH;

/// The numbers of instances.
#[derive(Default)]
pub struct Queue(ArrayVec<usize, CAPACITY>);

impl Queue {
    /// Whether a whole group could still be added.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.0.remaining_capacity() >= MAX_WIDTH
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, instance: usize) {
        self.0.push(instance);
    }

    /// Gives all the instances, and leaves none.
    pub fn take(&mut self) -> ArrayVec<usize, CAPACITY> {
        self.0.take()
    }
}
