//! What this stage hands on: an elimination template whose entries are nodes of the graph.

use crate::graph::{Graph, Node};

/// A matrix whose rows vanish on the monomial vector of every root, and how to get the roots from it.
///
/// The columns come in four blocks: `excess`, `reducible`, `spare` and `basis`. The last two are the
/// *permissible* columns. Eliminating all but `basis` columns expresses every reducible column in the
/// basis, which gives the action matrix.
#[derive(Clone, Debug)]
pub struct Elimination {
    /// The problem's graph, extended.
    pub graph: Graph,
    /// Each row as (column, coefficient in the inputs), by column. There are
    /// `excess + reducible + spare` of them, and they are independent.
    pub rows: Vec<Vec<(usize, Node)>>,
    /// Columns that only have to be eliminated.
    pub excess: usize,
    /// Columns that have to be expressed in the basis.
    pub reducible: usize,
    /// Permissible columns that are not in the basis.
    pub spare: usize,
    /// The size of the action matrix.
    pub basis: usize,
    /// For each permissible column, the column of the action times its monomial.
    pub action: Vec<usize>,
    /// Reducible or permissible columns whose values at a root are needed. The denominators come first.
    pub readouts: Vec<usize>,
    /// How many of those, from the start, must not vanish for an eigenvector to tell its root.
    pub essential_readouts: usize,
    /// Each unknown of the spec. `Op::Slot(i)` is the value of `readouts[i]`, all up to one common
    /// scale, and `Op::Slot(readouts.len())` is the eigenvalue. The next slot is 1 in real arithmetic, and otherwise 0.
    pub unknowns: Vec<Node>,
    /// Negative if they are not real.
    pub realness: Node,
    /// Generators of the sign symmetry that was divided out, each as the unknowns it negates. Every
    /// eigenvalue stands for a whole orbit of roots.
    pub sign_flips: Vec<Vec<usize>>,
    /// The order of the symmetry by roots of unity that was divided out, or 1.
    pub cycle_order: usize,
    /// The power of a root of unity that it multiplies each of the first unknowns by.
    pub cycle_weights: Vec<u8>,
    /// The spec's equations that are not identically zero. In floating point the others are rounding noise, which
    /// no root would satisfy.
    pub equations: Vec<Node>,
    /// Whether some eigenvalues are false roots.
    pub redundant: bool,
}
