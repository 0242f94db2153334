//! How one buffer is divided among the stages of a pass. Lengths count values of the pass's lane type.

use bytemuck::cast_slice_mut;

use super::layout::{Layout, Precision};
use super::packing::MOST_UNPACKED;
use super::polish::polish_len;
use crate::lane::{Block, Isa, Lane, MAX_WIDTH, split_off};
use crate::roots::{HIGHEST_CLOSED_FORM, sturm_len};

/// A template with more values than this is held once, not once for each lane: 32 MB at the widest.
const MOST_FOR_LANES: usize = 1 << 18;
/// With fewer values in its fronts, one instance is faster copied into all lanes than along rows.
const FEWEST_ALONG_ROWS: usize = 1500;

pub struct Workspace<'a, L> {
    /// The inputs of each lane's instance, or its solution, in rows of whole vectors.
    pub flat: &'a mut [f64],
    pub inputs: &'a mut [L],
    pub known: &'a mut [L],
    /// The reducible monomials in terms of the basis, negated.
    pub reduced: &'a mut [L],
    /// The characteristic polynomial and its Sturm sequence, then its roots if they have a closed form, or else the shift of its variable.
    pub sequence: &'a mut [L],
    /// How different rounding changes the polynomial's coefficients.
    pub change: &'a mut [L],
    pub registers: &'a mut [L],
    /// The fronts, then the action matrix, then the work on roots.
    pub work: &'a mut [L],
}

/// Room for the work on one vector of roots.
pub struct RootRoom<'a, L> {
    /// The shared values of each lane's root.
    pub shared: &'a mut [L],
    /// The unknowns, and one more result of `Routine::Unknowns`.
    pub point: &'a mut [L],
    pub work: &'a mut [L],
}

#[inline(always)]
pub const fn larger(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

/// The blocks that hold this many values of `L`. Its size divides a block's, or is a multiple of it.
#[inline(always)]
pub const fn blocks<L>(values: usize) -> usize {
    (values * size_of::<L>()).div_ceil(size_of::<Block>())
}

impl Layout<'_> {
    /// The values that a pass on a group takes, if its programs need this many `registers`. No lane type of the
    /// working precision is larger than a [`Block`].
    #[inline(always)]
    pub const fn group_len(&self, registers: usize) -> usize {
        let roots = self.owners_len() + self.basis * self.slot_len() + self.root_room_len();
        let work = larger(self.reduction_len(), roots);
        self.flat_len()
            + self.inputs
            + self.known
            + self.reduced_len()
            + self.sequence_len()
            + self.basis
            + registers
            + work
    }

    /// `isa`, or scalars if the template is too large to hold once for each lane.
    #[inline(always)]
    pub(super) const fn affordable(&self, isa: Isa) -> Isa {
        if self.front_room > MOST_FOR_LANES { Isa::Scalar } else { isa }
    }

    /// Whether this many instances are reduced with the vectors along their rows.
    #[inline(always)]
    pub(super) const fn runs_along_rows(&self, count: usize) -> bool {
        count == 1 && self.front_room >= FEWEST_ALONG_ROWS
    }

    #[inline(always)]
    const fn flat_len(&self) -> usize {
        let rows = if self.basis <= MOST_UNPACKED { self.basis } else { 1 };
        larger(
            self.inputs.next_multiple_of(MAX_WIDTH),
            rows * self.returns.next_multiple_of(MAX_WIDTH),
        )
    }

    #[inline(always)]
    pub(super) const fn reduced_len(&self) -> usize {
        self.reducible * self.basis
    }

    #[inline(always)]
    pub(super) const fn sequence_len(&self) -> usize {
        sturm_len(self.basis) + HIGHEST_CLOSED_FORM
    }

    /// The work from the known values to the characteristic polynomial.
    #[inline(always)]
    const fn reduction_len(&self) -> usize {
        let n = self.basis;
        let (minors, euclid) = (n * (n + 1) / 2, 4 * n);
        let polynomial = match self.precision {
            Precision::Polynomial => 3 * n * n + 2 * minors + 2 * euclid,
            _ => 2 * n * n + larger(minors, euclid),
        };
        larger(self.front_room, polynomial)
    }

    /// Numbers that reducing one instance by itself takes.
    #[inline(always)]
    pub(super) const fn single_len(&self) -> usize {
        self.known + self.reduced_len() + self.sequence_len() + self.basis + self.reduction_len()
    }

    /// One byte for each root of each lane, and some to spare.
    #[inline(always)]
    pub(super) const fn owners_len(&self) -> usize {
        (self.basis + 16).div_ceil(size_of::<f64>())
    }

    #[inline(always)]
    const fn root_work_len(&self) -> usize {
        let chains = self.chains.len();
        let eigenvector = chains * (chains + 1) + self.basis + self.readouts.len() + 2;
        let polish = polish_len(self.unknowns, self.equations);
        larger(larger(eigenvector, polish), larger(2 * self.sequence_len(), self.finish_len()))
    }

    #[inline(always)]
    pub(super) const fn root_room_len(&self) -> usize {
        self.shared + self.unknowns + 1 + self.root_work_len()
    }
}

impl<'a, L: Lane> Workspace<'a, L> {
    /// Takes [`Layout::group_len`] values off `scratch`.
    #[inline(always)]
    pub fn new(layout: &Layout, registers: usize, scratch: &mut &'a mut [L]) -> Self {
        let mut own = split_off(scratch, layout.group_len(registers));
        Self {
            flat: cast_slice_mut(split_off(&mut own, layout.flat_len())),
            inputs: split_off(&mut own, layout.inputs),
            known: split_off(&mut own, layout.known),
            reduced: split_off(&mut own, layout.reduced_len()),
            sequence: split_off(&mut own, layout.sequence_len()),
            change: split_off(&mut own, layout.basis),
            registers: split_off(&mut own, registers),
            work: own,
        }
    }
}

impl<'a, L: Lane> RootRoom<'a, L> {
    /// Takes [`Layout::root_room_len`] values off `scratch`.
    #[inline(always)]
    pub fn new(layout: &Layout, scratch: &mut &'a mut [L]) -> Self {
        Self {
            shared: split_off(scratch, layout.shared),
            point: split_off(scratch, layout.unknowns + 1),
            work: split_off(scratch, layout.root_work_len()),
        }
    }
}
