//! Puts the real roots of a group of instances into vectors, one root in each lane.

use super::layout::Layout;
use crate::lane::{Lane, MAX_WIDTH, Mask, set_bits};
use crate::roots::{HIGHEST_CLOSED_FORM, Sturm, find_roots, root_of_rank, sturm_len};

/// Up to this degree, packing would cost more than the empty lanes that it saves.
pub const MOST_UNPACKED: usize = 2;
const OWN_LANES: [u8; MAX_WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7];

/// Each lane's own number.
#[inline(always)]
fn lane_numbers<L: Lane>() -> L {
    let mut numbers = L::zero();
    numbers.lanes_mut().copy_from_slice(&OWN_LANES.map(f64::from)[..L::WIDTH]);
    numbers
}

/// Where the roots go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Those of lane 0, then those of lane 1, and so on, with no gaps.
    Dense,
    /// The first root of each instance in its own lane, then the second.
    OwnLanes,
    /// All lanes hold the same instance, and its roots lie side by side.
    OneInstance,
}

impl Order {
    /// For a group of instances.
    #[inline(always)]
    pub const fn for_degree(degree: usize) -> Self {
        if degree <= MOST_UNPACKED { Self::OwnLanes } else { Self::Dense }
    }
}

/// The places of a group's roots.
pub struct Packing<'a, L: Lane> {
    pub order: Order,
    /// For the dense order, the lane of each root's instance.
    owners: &'a [u8],
    /// In each instance's lane: for the dense order the place of its first root, and otherwise its number of roots.
    marks: L,
    /// The places that are in use, with any gaps.
    pub total: usize,
}

/// One vector of roots. Spare lanes of a dense one repeat the last root, so that they never make a loop run longer.
pub struct Vector<L: Lane> {
    order: Order,
    sources: [u8; MAX_WIDTH],
    from: L::Permutation,
    pub used: L::Mask,
    /// Which of its instance's roots each lane has.
    rank: L,
}

impl<L: Lane> Vector<L> {
    /// One whose lanes all belong to an instance that is in all lanes.
    #[inline(always)]
    pub fn of_one_instance() -> Self {
        let (sources, used) = ([0; MAX_WIDTH], L::Mask::from_bits(u32::MAX));
        Self {
            order: Order::OneInstance,
            sources,
            from: L::permutation(&sources),
            used,
            rank: L::zero(),
        }
    }

    /// Gives each lane its own instance's value.
    #[inline(always)]
    pub fn own(&self, value: L) -> L {
        if self.order == Order::Dense { value.permute(self.from) } else { value }
    }

    /// The same for many `values`, in `room` if they have to move.
    #[inline(always)]
    pub fn gather<'v>(&self, values: &'v [L], room: &'v mut [L]) -> &'v [L] {
        if self.order != Order::Dense {
            return values;
        }
        let room = &mut room[..values.len()];
        for (target, value) in room.iter_mut().zip(values) {
            *target = value.permute(self.from);
        }
        room
    }

    /// The instances that have a root in these lanes, as bits.
    #[inline(always)]
    pub fn instances(&self, lanes: L::Mask) -> u32 {
        match self.order {
            Order::Dense => set_bits(lanes.bits())
                .fold(0, |all, lane| all | 1 << self.sources[lane % MAX_WIDTH]),
            Order::OwnLanes => lanes.bits(),
            Order::OneInstance => lanes.any().into(),
        }
    }
}

impl<'a, L: Lane> Packing<'a, L> {
    /// For the `wanted` instances. No count is above `degree`. `owners` has room for all roots and a vector more.
    #[inline(always)]
    pub fn new(order: Order, counts: L, wanted: u32, degree: usize, owners: &'a mut [u8]) -> Self {
        if order == Order::OneInstance {
            return Self {
                order,
                owners,
                marks: counts,
                total: if wanted == 0 { 0 } else { degree },
            };
        }
        let counts = L::select(L::Mask::from_bits(wanted), counts, L::zero());
        if order == Order::OwnLanes {
            return Self { order, owners, marks: counts, total: degree * L::WIDTH };
        }
        let (mut marks, mut total) = (L::zero(), 0);
        for lane in 0..L::WIDTH {
            marks.lanes_mut()[lane] = total as u32 as f64;
            owners[total..total + degree].fill(lane as u8);
            total += counts.lanes()[lane] as u32 as usize;
        }
        let last = owners[total.saturating_sub(1)];
        owners[total..total + MAX_WIDTH].fill(last);
        Self { order, owners, marks, total }
    }

    /// The lane of the instance whose root is in this place.
    #[inline(always)]
    pub fn owner(&self, place: usize) -> usize {
        match self.order {
            Order::Dense => self.owners[place].into(),
            Order::OwnLanes => place % L::WIDTH,
            Order::OneInstance => 0,
        }
    }

    /// The vector that begins at this place.
    #[inline(always)]
    pub fn vector(&self, first: usize) -> Vector<L> {
        let (order, place) = (self.order, lane_numbers::<L>() + L::splat(first as u32 as f64));
        if order != Order::Dense {
            let rank = if order == Order::OwnLanes {
                L::splat((first / L::WIDTH) as u32 as f64)
            } else {
                place
            };
            let used = rank.less(self.marks);
            return Vector {
                order,
                used,
                rank: L::select(used, rank, L::zero()),
                ..Vector::of_one_instance()
            };
        }
        let sources = *self.owners[first..].first_chunk().unwrap_or(&[0; MAX_WIDTH]);
        let from = L::permutation(&sources);
        let last = L::splat((self.total - 1) as u32 as f64);
        let rank = place.min(last) - self.marks.permute(from);
        Vector { order, sources, from, used: place.at_most(last), rank }
    }

    /// The eigenvalues of the vector that begins at `first`, and the lanes where they were found. Vectors have to
    /// come in order, with the same `waiting`: two are searched together, since each step waits for the one before.
    #[inline(always)]
    pub fn eigenvalues(
        &self,
        layout: &Layout,
        first: usize,
        waiting: &mut Option<(L, L::Mask)>,
        chain: &[L],
        work: &mut [L],
    ) -> (L, L::Mask) {
        let (degree, all) = (layout.basis, L::Mask::from_bits(u32::MAX));
        if degree == 1 {
            return (-chain[0], all);
        }
        if const { !L::EXTENDED } && degree <= HIGHEST_CLOSED_FORM {
            let vector = self.vector(first);
            let own = vector.gather(chain, work);
            return (
                root_of_rank(&own[sturm_len(degree)..], Sturm::new(own, degree), vector.rank),
                all,
            );
        }
        let (roots, found) = match waiting.take() {
            Some(second) => second,
            None if const { !L::EXTENDED } && first + L::WIDTH < self.total => {
                let [now, next] = self.search(layout, [first, first + L::WIDTH], chain, work);
                *waiting = Some(next);
                now
            }
            None => self.search(layout, [first], chain, work)[0],
        };
        if degree == 2 {
            let (vector, sturm) = (self.vector(first), Sturm::new(chain, degree));
            let is_complex = vector.own(sturm.count).equals(L::zero());
            let centre = vector.own(sturm.coefficients[1]) * L::splat(-0.5);
            return (L::select(is_complex, centre, roots), is_complex | found);
        }
        (roots, found)
    }

    #[inline(always)]
    fn search<const N: usize>(
        &self,
        layout: &Layout,
        firsts: [usize; N],
        chain: &[L],
        work: &mut [L],
    ) -> [(L, L::Mask); N] {
        let length = sturm_len(layout.basis);
        let mut tasks = [(layout.sturm(chain), L::zero()); N];
        for ((task, first), room) in
            tasks.iter_mut().zip(firsts).zip(work[..N * length].chunks_exact_mut(length))
        {
            let vector = self.vector(first);
            *task = (layout.sturm(vector.gather(&chain[..length], room)), vector.rank);
        }
        find_roots(tasks)
    }
}
