//! Puts the real roots of a group of instances into vectors, one root in each lane.

use std::iter::StepBy;
use std::ops::Range;

use crate::lane::{Lane, MAX_WIDTH, Mask, set_bits};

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
    /// Whether all lanes hold the same instance, so that nothing has to move between them.
    is_alone: bool,
    /// The places that are in use, with any gaps.
    pub total: usize,
}

/// One vector of roots. Spare lanes of a dense one repeat the last root, so that they never make a loop run longer.
pub struct Vector<L: Lane> {
    order: Order,
    is_alone: bool,
    sources: [u8; MAX_WIDTH],
    from: L::Permutation,
    pub used: L::Mask,
    /// Which of its instance's roots each lane has.
    pub rank: L,
}

impl<L: Lane> Vector<L> {
    /// One whose lanes all belong to an instance that is in all lanes.
    #[inline(always)]
    pub fn of_one_instance() -> Self {
        let (sources, used) = ([0; MAX_WIDTH], L::Mask::from_bits(u32::MAX));
        Self {
            order: Order::OneInstance,
            is_alone: true,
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
        if self.order != Order::Dense || self.is_alone {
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
                is_alone: true,
                total: if wanted == 0 { 0 } else { degree },
            };
        }
        let counts = L::select(L::Mask::from_bits(wanted), counts, L::zero());
        if order == Order::OwnLanes {
            return Self {
                order,
                owners,
                marks: counts,
                is_alone: false,
                total: degree * L::WIDTH,
            };
        }
        let (mut marks, mut total) = (L::zero(), 0);
        for lane in 0..L::WIDTH {
            marks.lanes_mut()[lane] = total as u32 as f64;
            owners[total..total + degree].fill(lane as u8);
            total += counts.lanes()[lane] as u32 as usize;
        }
        let last = owners[total.saturating_sub(1)];
        owners[total..total + MAX_WIDTH].fill(last);
        Self { order, owners, marks, is_alone: false, total }
    }

    /// The same, if all lanes are known to hold one instance.
    #[inline(always)]
    pub fn alone_if(self, is_alone: bool) -> Self {
        Self { is_alone, ..self }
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

    /// The places of the roots of the instance in this lane.
    #[inline(always)]
    pub fn places(&self, lane: usize) -> StepBy<Range<usize>> {
        let start = |lane: usize| {
            if lane < L::WIDTH { self.marks.lanes()[lane] as usize } else { self.total }
        };
        match self.order {
            Order::Dense => (start(lane)..start(lane + 1)).step_by(1),
            Order::OwnLanes => (lane..self.total).step_by(L::WIDTH),
            Order::OneInstance => (0..if lane == 0 { self.total } else { 0 }).step_by(1),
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
        Vector { order, is_alone: self.is_alone, sources, from, used: place.at_most(last), rank }
    }
}
