//! Packs the real roots of a group of instances densely into vectors, one root in each lane.

use crate::lane::{Lane, MAX_WIDTH, Mask};
use crate::roots::{HIGHEST_CLOSED_FORM, Sturm, find_roots, root_of_rank, sturm_len};

const OWN_LANES: [u8; MAX_WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7];

/// Each lane's own number.
#[inline(always)]
fn lane_numbers<L: Lane>() -> L {
    let mut numbers = L::zero();
    numbers.lanes_mut().copy_from_slice(&OWN_LANES.map(f64::from)[..L::WIDTH]);
    numbers
}

/// The group's roots in order: those of lane 0, then those of lane 1, and so on.
pub struct Packing<'a, L: Lane> {
    /// The lane of each root's instance.
    owners: &'a [u8],
    /// In each instance's lane, the number of its first root.
    starts: L,
    degree: usize,
    /// The lanes that have a root. Of degree 1, each root stays in its instance's lane.
    occupied: L::Mask,
    pub total: usize,
}

/// One vector of roots. Spare lanes repeat the last root, so that they never make a loop run longer.
pub struct Vector<L: Lane> {
    pub sources: [u8; MAX_WIDTH],
    pub from: L::Permutation,
    pub used: L::Mask,
    /// Which of its instance's roots each lane has.
    rank: L,
}

impl<'a, L: Lane> Packing<'a, L> {
    /// No count is above `degree`. `owners` has room for all roots and a vector more.
    #[inline(always)]
    pub fn new(counts: L, degree: usize, owners: &'a mut [u8]) -> Self {
        let (mut starts, mut total, occupied) = (L::zero(), 0, L::zero().less(counts));
        if degree == 1 {
            owners[..MAX_WIDTH].copy_from_slice(&OWN_LANES);
            return Self { owners, starts, degree, occupied, total: L::WIDTH };
        }
        for lane in 0..L::WIDTH {
            starts.lanes_mut()[lane] = total as u32 as f64;
            owners[total..total + degree].fill(lane as u8);
            total += counts.lanes()[lane] as u32 as usize;
        }
        let last = owners[total.saturating_sub(1)];
        owners[total..total + MAX_WIDTH].fill(last);
        Self { owners, starts, degree, occupied, total }
    }

    #[inline(always)]
    pub fn owners(&self) -> &[u8] {
        &self.owners[..self.total]
    }

    /// The vector that begins with root number `first`.
    #[inline(always)]
    pub fn vector(&self, first: usize) -> Vector<L> {
        if self.degree == 1 {
            return Vector {
                sources: OWN_LANES,
                from: L::permutation(&OWN_LANES),
                used: self.occupied,
                rank: L::zero(),
            };
        }
        let sources = *self.owners[first..].first_chunk().unwrap_or(&[0; MAX_WIDTH]);
        let from = L::permutation(&sources);
        let position = lane_numbers::<L>() + L::splat(first as u32 as f64);
        let last = L::splat((self.total - 1) as u32 as f64);
        let rank = position.min(last) - self.starts.permute(from);
        Vector { sources, from, used: position.at_most(last), rank }
    }

    /// The eigenvalues of the vector that begins at `first`, and the lanes where they were found. Vectors have to
    /// come in order, with the same `waiting`: two are searched together, since each step waits for the one before.
    #[inline(always)]
    pub fn eigenvalues(
        &self,
        first: usize,
        waiting: &mut Option<(L, L::Mask)>,
        chain: &[L],
        work: &mut [L],
    ) -> (L, L::Mask) {
        if self.degree == 1 {
            return (-chain[0], self.occupied);
        }
        if const { !L::EXTENDED } && self.degree <= HIGHEST_CLOSED_FORM {
            let (vector, packed) = (self.vector(first), &mut work[..chain.len()]);
            gather(chain, vector.from, packed);
            let (root, found) = root_of_rank(
                &packed[sturm_len(self.degree)..],
                Sturm::new(packed, self.degree),
                vector.rank,
            );
            if found.all() {
                return (root, found);
            }
            let [(other, searched)] = self.search([first], chain, work);
            return (L::select(found, root, other), found | searched);
        }
        match waiting.take() {
            Some(second) => second,
            None if const { !L::EXTENDED } && first + L::WIDTH < self.total => {
                let [now, next] = self.search([first, first + L::WIDTH], chain, work);
                *waiting = Some(next);
                now
            }
            None => self.search([first], chain, work)[0],
        }
    }

    #[inline(always)]
    fn search<const N: usize>(
        &self,
        firsts: [usize; N],
        chain: &[L],
        work: &mut [L],
    ) -> [(L, L::Mask); N] {
        let length = sturm_len(self.degree);
        let mut tasks = [(Sturm::new(chain, self.degree), L::zero()); N];
        for ((task, first), packed) in
            tasks.iter_mut().zip(firsts).zip(work[..N * length].chunks_exact_mut(length))
        {
            let vector = self.vector(first);
            gather(chain, vector.from, packed);
            *task = (Sturm::new(packed, self.degree), vector.rank);
        }
        find_roots(tasks)
    }
}

/// Gives each lane its own instance's values.
#[inline(always)]
pub fn gather<L: Lane>(values: &[L], from: L::Permutation, packed: &mut [L]) {
    for (target, value) in packed.iter_mut().zip(values) {
        *target = value.permute(from);
    }
}
