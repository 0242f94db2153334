//! How one buffer is divided among the stages.

use bytemuck::cast_slice_mut;

use super::Layout;
use crate::lane::{Block, Lane, MAX_WIDTH, split_off};
use crate::roots::sturm_len;

const REGIONS: usize = 10;

pub struct Workspace<'a, L> {
    /// The inputs of one instance, or one solution.
    pub flat: &'a mut [f64],
    pub inputs: &'a mut [L],
    pub known: &'a mut [L],
    /// The reducible monomials in terms of the basis, negated.
    pub reduced: &'a mut [L],
    /// The characteristic polynomial and its Sturm chain, or the eigenvalues.
    pub chain: &'a mut [L],
    /// The shared values of each lane's root.
    pub shared: &'a mut [L],
    pub registers: &'a mut [L],
    /// For each vector of roots on the fast path: each root's instance, or -1 if it is not valid, then the
    /// unknowns. The careful path starts from these.
    pub polished: &'a mut [L],
    /// The distinct roots that the careful path has found.
    pub found: &'a mut [f64],
    /// The template, then the action matrix, then the work on roots.
    pub work: &'a mut [Block],
}

/// Room for the work on one vector of roots.
pub struct RootRoom<'a, L> {
    /// The unknowns, then their sizes.
    pub point: &'a mut [L],
    pub work: &'a mut [L],
}

const fn larger(a: usize, b: usize) -> usize {
    if a > b { a } else { b }
}

impl Layout<'_> {
    /// Blocks of working memory that solving takes.
    pub const fn scratch_blocks(&self) -> usize {
        let (regions, mut total, mut index) = (self.regions(), 0, 0);
        while index < REGIONS {
            total += regions[index];
            index += 1;
        }
        total
    }

    /// The results of `Problem::finish`.
    pub(super) const fn result_len(&self) -> usize {
        self.returns + 2
    }

    /// Blocks that one row of one instance's template takes.
    pub(super) const fn row_blocks(&self) -> usize {
        self.columns().div_ceil(MAX_WIDTH)
    }

    const fn root_work(&self) -> usize {
        let (chains, n, m) = (self.chains.len(), self.unknowns, self.equations);
        let eigenvector = chains * (chains + 1) + self.basis + self.readouts.len() + 1;
        let polish = m * (n + 2) + n * (n + 2);
        larger(larger(eigenvector, polish), larger(2 * sturm_len(self.basis), n + self.returns + 2))
    }

    const fn regions(&self) -> [usize; REGIONS] {
        let n = self.basis;
        let polynomial = n * n + n * (n + 1) / 2 + 2;
        let in_lanes = larger(
            if self.eliminates_in_lanes(MAX_WIDTH) { self.rows * self.columns() } else { 0 },
            if self.has_polynomials_in_lanes(MAX_WIDTH) {
                larger(polynomial, 4 * n)
            } else {
                4 * n
            },
        );
        let along_rows = (n * self.reduced_rows()).div_ceil(MAX_WIDTH)
            + larger((self.rows + 2) * self.row_blocks(), (polynomial + n).div_ceil(MAX_WIDTH));
        let owners = (n + 2).div_ceil(MAX_WIDTH);
        let results = self.capacity() * self.result_len();
        let back = owners + results + 2 * self.unknowns + self.root_work();
        [
            larger(self.inputs, self.returns).div_ceil(MAX_WIDTH),
            self.inputs,
            self.known,
            self.reduced_rows() * n,
            sturm_len(n),
            self.shared,
            self.registers,
            n * (self.unknowns + 1),
            (2 * (self.capacity() + 1) * self.unknowns).div_ceil(MAX_WIDTH),
            larger(larger(in_lanes, along_rows), back),
        ]
    }
}

/// Takes `blocks` blocks, as that many values of `L`.
#[inline(always)]
pub fn take<'a, L: Lane>(scratch: &mut &'a mut [Block], blocks: usize) -> &'a mut [L] {
    &mut cast_slice_mut(split_off(scratch, blocks))[..blocks]
}

impl<'a, L: Lane> Workspace<'a, L> {
    #[inline(always)]
    pub fn new(layout: &Layout, mut scratch: &'a mut [Block]) -> Self {
        let [flat, inputs, known, reduced, chain, shared, registers, polished, found, work] =
            layout.regions();
        let scratch = &mut scratch;
        Self {
            flat: cast_slice_mut(split_off(scratch, flat)),
            inputs: take(scratch, inputs),
            known: take(scratch, known),
            reduced: take(scratch, reduced),
            chain: take(scratch, chain),
            shared: take(scratch, shared),
            registers: take(scratch, registers),
            polished: take(scratch, polished),
            found: cast_slice_mut(split_off(scratch, found)),
            work: split_off(scratch, work),
        }
    }
}

impl<'a, L: Lane> RootRoom<'a, L> {
    #[inline(always)]
    pub fn new(layout: &Layout, scratch: &mut &'a mut [Block]) -> Self {
        Self { point: take(scratch, 2 * layout.unknowns), work: take(scratch, layout.root_work()) }
    }
}
