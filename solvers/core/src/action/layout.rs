//! What is special to one problem: its sizes, its index tables and its programs.

use crate::lane::Lane;

/// The sizes and tables of an action-matrix solver.
///
/// The template's columns are the excess, the reducible, the spare and the basis monomials. The basis is
/// a few *chains* `m, a m, a^2 m, ...` under the action `a`, longest first, and reducible column `i` is
/// the next step of chain `i`. With spare columns the basis is chosen for each instance instead.
#[derive(Clone, Copy, Debug)]
pub struct Layout<'a> {
    /// Scalar inputs.
    pub inputs: usize,
    /// Results of [`Problem::prepare`].
    pub known: usize,
    /// How many of those, from the start, the programs on a root use.
    pub shared: usize,
    /// Scalar unknowns.
    pub unknowns: usize,
    /// Scalar equations.
    pub equations: usize,
    /// Scalars in a solution.
    pub returns: usize,
    /// Working room of the programs.
    pub registers: usize,
    /// Rows of the template, and so columns that are eliminated.
    pub rows: usize,
    /// Reducible columns.
    pub reducible: usize,
    /// Columns that could be in the basis beyond its size.
    pub spare: usize,
    /// The size of the action matrix.
    pub basis: usize,
    /// For each template entry in turn, its index in the matrix and in the known values.
    pub entries: &'a [[u32; 2]],
    /// For each column eliminated: how many later rows and columns it touches, then which. Empty if the
    /// template is treated as dense.
    pub schedule: &'a [u16],
    /// How many times larger an entry must be to become the pivot on the fast path. A high threshold
    /// loses a few digits, which polishing restores, and saves nearly all swaps.
    pub threshold: f64,
    /// Eigenvalues that crowd together more than this send their instance to the careful path; see
    /// `Sturm::build`. What is usual depends on the problem.
    pub crowded: f64,
    /// Whether the fast path polishes only roots whose residuals are not tiny already.
    pub lazy: bool,
    /// Whether a root that polishes badly is passed over, instead of casting doubt, if it fails `keep`.
    pub selective: bool,
    /// The length of each chain. All are 1 if there are spare columns.
    pub chains: &'a [u16],
    /// A chain whose monomials do not vanish at a root.
    pub anchor: usize,
    /// Only with spare columns: for each of those and the basis, where the action sends it. Here and in
    /// `readouts`, columns are counted from the first reducible one.
    pub images: &'a [u16],
    /// The columns whose values [`Problem::unknowns`] takes.
    pub readouts: &'a [u16],
    /// Each root also gives those with these sets of unknowns negated, as bit masks; the first is 0.
    pub orbit: &'a [u64],
    /// Whether some eigenvalues are false roots.
    pub redundant: bool,
}

/// Up to this many template entries, one instance is faster copied into all lanes than along rows.
const MOST_FOR_BROADCAST: usize = 1_000;
/// Past this many entries, a template for each lane falls out of the second-level cache.
const MOST_FOR_LANES: usize = 12_000;
/// The same two bounds on the size of the action matrix.
const LARGEST_ACTION_FOR_BROADCAST: usize = 16;
const LARGEST_ACTION_FOR_LANES: usize = 96;

impl Layout<'_> {
    /// Columns of the template.
    pub const fn columns(&self) -> usize {
        self.rows + self.basis
    }

    /// The most solutions of one instance.
    pub const fn capacity(&self) -> usize {
        self.basis * self.orbit.len()
    }

    /// Rows of the reduced template: one for each chain, then the readouts that need one.
    pub(super) const fn reduced_rows(&self) -> usize {
        if self.spare == 0 { self.reducible } else { self.basis + self.readouts.len() }
    }

    /// Whether `count` instances are eliminated together, one in each lane.
    pub const fn eliminates_in_lanes(&self, count: usize) -> bool {
        let most = if count > 2 { MOST_FOR_LANES } else { MOST_FOR_BROADCAST };
        self.spare == 0 && self.rows * self.columns() <= most
    }

    /// Whether `count` instances go from the action matrix to its polynomial together, one in each lane.
    pub(super) const fn has_polynomials_in_lanes(&self, count: usize) -> bool {
        let most = if count > 2 { LARGEST_ACTION_FOR_LANES } else { LARGEST_ACTION_FOR_BROADCAST };
        self.eliminates_in_lanes(count) || self.basis <= most
    }
}

/// A problem's layout and programs. Each program's last two arguments are its results and
/// [`Layout::registers`] values of working room.
pub trait Problem<L: Lane> {
    /// The sizes and tables.
    fn layout(&self) -> Layout<'_>;

    /// From the inputs to the known values: what later programs share, and the template's entries.
    fn prepare(&self, inputs: &[L], known: &mut [L], registers: &mut [L]);

    /// From the readouts, followed by the eigenvalue, to the unknowns, followed by a number that is
    /// negative if they are not real.
    fn unknowns(&self, readouts: &[L], unknowns: &mut [L], registers: &mut [L]);

    /// The equations, then the size of the terms of each. `point` has the unknowns, then their sizes.
    fn check(&self, shared: &[L], point: &[L], results: &mut [L], registers: &mut [L]);

    /// The Jacobian column by column, then the same as [`Problem::check`].
    fn residuals(&self, shared: &[L], point: &[L], results: &mut [L], registers: &mut [L]);

    /// The solution, then two numbers that are positive if the root passes `nonzero` and `keep`.
    fn finish(&self, shared: &[L], unknowns: &[L], results: &mut [L], registers: &mut [L]);
}
