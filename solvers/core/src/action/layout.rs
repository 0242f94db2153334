//! What is special to one problem, apart from its programs: its sizes, its index tables and its tuning.

use crate::lane::Lane;
use crate::roots::Sturm;

/// From this size of the action matrix on, the fallback takes milliseconds, and is worth some trouble to avoid or shorten.
pub(super) const LARGE: usize = 24;

/// The sizes and tables of an action-matrix solver.
///
/// The template's columns are the excess, the reducible and the basis monomials. The basis is a few *chains*
/// `m, a m, a^2 m, ...` under the action `a`, longest first, and reducible column `i` is the next step of
/// chain `i`.
#[derive(Clone, Copy, Debug)]
pub struct Layout<'a> {
    /// Scalar inputs.
    pub inputs: usize,
    /// Results of `Routine::Prepare`.
    pub known: usize,
    /// How many of those, from the start, the programs on a root use.
    pub shared: usize,
    /// Scalar unknowns.
    pub unknowns: usize,
    /// Scalar equations.
    pub equations: usize,
    /// Scalars in a solution.
    pub returns: usize,
    /// Rows of the template, and so columns that are eliminated.
    pub rows: usize,
    /// Reducible columns.
    pub reducible: usize,
    /// The size of the action matrix.
    pub basis: usize,
    /// The different complex roots of a general instance, if they are known.
    pub roots: Option<usize>,
    /// The dense blocks that the template is eliminated in, in order. The last has the reducible columns. If there
    /// is only one, the known values end with its whole matrix.
    pub fronts: &'a [Front],
    /// For each front in turn, the earlier fronts whose rest is merged into it.
    pub merges: &'a [u16],
    /// For each merge in turn, where its rows go in its front, then where its columns go.
    pub places: &'a [u16],
    /// For each template entry of each front in turn, its index in the front and in the known values.
    pub entries: &'a [[u32; 2]],
    /// The values that the fronts take together, where some reuse the room of others.
    pub front_room: usize,
    /// How many times larger an entry must be to become the pivot in the first attempt. A high threshold
    /// loses a few digits, which polishing restores, and saves nearly all swaps.
    pub threshold: f64,
    /// The same for the Hessenberg form.
    pub hessenberg_threshold: f64,
    /// Whether the characteristic polynomial comes from `Routine::Polynomial`, in the working precision.
    pub unpivoted: bool,
    /// What the first attempt forms in twice the working precision.
    pub precision: Precision,
    /// The length of each chain.
    pub chains: &'a [u16],
    /// A chain whose monomials do not vanish at a root.
    pub unit_chain: usize,
    /// The columns whose values `Routine::Unknowns` takes, counted from the first reducible one.
    pub readouts: &'a [u16],
    /// How many of those, from the start, give the unknowns of every root. The others only make large roots more accurate.
    pub essential_readouts: usize,
    /// Each root also gives those with these sets of unknowns negated, as bit masks; the first is 0.
    pub orbit: &'a [u64],
    /// Each root also gives those that this symmetry makes of it.
    pub cycle: Cycle<'a>,
    /// Whether some eigenvalues are false roots.
    pub redundant: bool,
}

/// The steps from the action matrix to its eigenvalues that take twice the working precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// None.
    Working,
    /// The Sturm sequence. From a degree of about 24, its own rounding can lose pairs of roots and leave no sign of it.
    Chain,
    /// The characteristic polynomial too, whose coefficients cannot tell the roots of a cluster apart. The Sturm sequence can.
    Polynomial,
}

/// A symmetry that multiplies each unknown by a power of one root of unity. Of a real root it makes no other real one,
/// but by half a turn, which is in [`Layout::orbit`].
#[derive(Clone, Copy, Debug)]
pub struct Cycle<'a> {
    /// That of the root of unity; 1 if there is no such symmetry.
    pub order: usize,
    /// The power for each of the first unknowns.
    pub weights: &'a [u8],
}

impl Cycle<'_> {
    /// The powers of it that differ by more than half a turn.
    #[inline(always)]
    pub(super) const fn turns(&self) -> usize {
        if self.order.is_multiple_of(2) { self.order / 2 } else { self.order }
    }
}

/// Some rows of the template, on the columns where any of them can have an entry. The first columns are
/// eliminated, and what is left of the other rows is merged into a later front.
#[derive(Clone, Copy, Debug)]
pub struct Front {
    /// Where it lies in the room of all fronts.
    pub start: usize,
    /// Its rows.
    pub rows: usize,
    /// Its columns.
    pub columns: usize,
    /// The columns to eliminate.
    pub pivots: usize,
    /// How many of `Layout::entries` are its own.
    pub entries: usize,
    /// How many of `Layout::merges` are.
    pub merges: usize,
}

impl Layout<'_> {
    /// Columns of the template.
    #[inline(always)]
    pub const fn columns(&self) -> usize {
        self.rows + self.basis
    }

    /// The most solutions of one instance.
    #[inline(always)]
    pub const fn capacity(&self) -> usize {
        self.basis * self.orbit.len()
    }

    /// The characteristic polynomial with the Sturm sequence that a pass has formed.
    #[inline(always)]
    pub(super) fn sturm<'c, L: Lane>(&self, sequence: &'c [L]) -> Sturm<'c, L> {
        let is_wide = !L::EXTENDED && matches!(self.precision, Precision::Polynomial);
        Sturm::new(sequence, self.basis).evaluating_by_sequence(is_wide)
    }

    /// The complex roots that one eigenvalue stands for.
    #[inline(always)]
    pub(super) const fn images(&self) -> usize {
        self.orbit.len() * self.cycle.turns()
    }

    /// The most complex roots of one instance.
    #[inline(always)]
    pub(super) const fn complex_capacity(&self) -> usize {
        self.basis * self.images()
    }

    /// The results of `Routine::Finish` for one image of a root.
    #[inline(always)]
    pub(super) const fn result_len(&self) -> usize {
        self.returns + 2
    }

    /// All results of `Routine::Finish`.
    #[inline(always)]
    pub(super) const fn finish_len(&self) -> usize {
        self.orbit.len() * self.result_len() + 1
    }

    /// What is kept of a root until its group is done: those, and its unknowns.
    #[inline(always)]
    pub(super) const fn slot_len(&self) -> usize {
        self.finish_len() + self.unknowns
    }
}
