//! From an eigenvalue to the unknowns, with one root in each lane.
//!
//! Along a chain the eigenvector is its first entry times powers of the eigenvalue. So with `k` chains
//! only `k` entries are free, and they are the null vector of a `k` by `k` polynomial matrix.

use super::layout::Layout;
use super::packing::Vector;
use super::problem::{Problem, Routine};
use super::workspace::RootRoom;
use crate::lane::{Lane, split_off};
use crate::linear::{dot, eliminate_columns, largest, repeat, triangularise};

/// A readout this much smaller than another may be a zero, and a ratio with it meaningless.
const VANISHED: f64 = 1e-9;

/// With more chains, their matrix is eliminated sooner by panels.
const MOST_CHAINS_UNBLOCKED: usize = 8;

/// What reading a vector of roots showed.
pub struct Reading<L: Lane> {
    /// A real eigenvalue stands for imaginary unknowns, as it can under a sign symmetry. Zero takes their place.
    pub imaginary: L::Mask,
    /// No readout vanished, so that an eigenvalue whose point is no root does not stand for one.
    pub reliable: L::Mask,
}

/// Writes the unknowns to `room.point`. Each of the `roots` reads its own instance's lane of `reduced`.
///
/// The null vector is scaled so that the unit chain's entry is 1, and found with this pivoting `threshold`.
#[inline(always)]
pub fn read_unknowns<L: Lane, const UNROLL: bool>(
    problem: &impl Problem<L>,
    reduced: &[L],
    roots: &Vector<L>,
    eigenvalue: L,
    threshold: f64,
    room: &mut RootRoom<L>,
    registers: &mut [L],
) -> Reading<L> {
    let layout = problem.layout();
    let (k, n) = (layout.chains.len(), layout.basis);
    let mut work = &mut *room.work;
    let (matrix, free) = (split_off(&mut work, k * k), split_off(&mut work, k));
    let (vector, readouts) =
        (split_off(&mut work, n), split_off(&mut work, layout.readouts.len() + 2));
    // The unit chain changes places with the last chain, in rows and columns alike.
    let column = |chain: usize| match chain {
        _ if chain == layout.unit_chain => k - 1,
        _ if chain == k - 1 => layout.unit_chain,
        _ => chain,
    };
    let mut start = 0;
    repeat::<UNROLL>(
        k,
        #[inline(always)]
        |chain| {
            let length = usize::from(layout.chains[chain]);
            for (index, row) in reduced[..k * n].chunks_exact(n).enumerate() {
                let mut value = roots.own(row[start + length - 1]);
                if index == chain {
                    value = value + eigenvalue;
                }
                for coefficient in row[start..start + length - 1].iter().rev() {
                    value = value.fma(eigenvalue, roots.own(*coefficient));
                }
                matrix[column(index) * k + column(chain)] = value;
            }
            start += length;
        },
    );
    null_vector::<L, UNROLL>(matrix, k, threshold, free);
    start = 0;
    repeat::<UNROLL>(
        k,
        #[inline(always)]
        |chain| {
            let (mut value, length) = (free[column(chain)], usize::from(layout.chains[chain]));
            for entry in &mut vector[start..start + length] {
                (*entry, value) = (value, value * eigenvalue);
            }
            start += length;
        },
    );
    for (index, readout) in readouts[..layout.readouts.len()].iter_mut().enumerate() {
        *readout = monomial(layout, index, reduced, roots, vector);
    }
    readouts[layout.readouts.len()] = eigenvalue;
    readouts[layout.readouts.len() + 1] = if L::COMPLEX { L::zero() } else { L::one() };
    problem.run(Routine::Unknowns, &[], readouts, room.point, registers);
    let monomials = &readouts[..layout.essential_readouts];
    let (floor, mut reliable) = (largest(monomials) * L::splat(VANISHED), eigenvalue.finite());
    for monomial in monomials {
        reliable = reliable & floor.less(monomial.abs());
    }
    Reading { imaginary: room.point[layout.unknowns].less(L::zero()), reliable }
}

#[inline(always)]
fn null_vector<L: Lane, const UNROLL: bool>(
    matrix: &mut [L],
    k: usize,
    threshold: f64,
    free: &mut [L],
) {
    // Without pivoting, the last row has no part in it.
    let rows = if threshold.is_finite() { k } else { k - 1 };
    let matrix = &mut matrix[..rows * k];
    if const { !L::EXTENDED } && k > MOST_CHAINS_UNBLOCKED {
        eliminate_apart(matrix, k, threshold);
    } else {
        triangularise::<L, UNROLL>(matrix, k, k - 1, threshold);
    }
    free[k - 1] = L::one();
    for step in (0..k - 1).rev() {
        free[step] = -dot(&matrix[step * k..][step + 1..k], &free[step + 1..]);
    }
}

#[inline(never)]
fn eliminate_apart<L: Lane>(matrix: &mut [L], k: usize, threshold: f64) {
    L::outline(
        #[inline(always)]
        || eliminate_columns(matrix, k, k - 1, threshold),
    );
}

/// The value of readout `index`.
#[inline(always)]
fn monomial<L: Lane>(
    layout: &Layout,
    index: usize,
    reduced: &[L],
    roots: &Vector<L>,
    vector: &[L],
) -> L {
    let row = usize::from(layout.readouts[index]);
    if let Some(place) = row.checked_sub(layout.reducible) {
        return vector[place];
    }
    let mut total = L::zero();
    for (coefficient, &entry) in reduced[row * layout.basis..].iter().zip(vector) {
        total = roots.own(*coefficient).fnma_unsettled(entry, total);
    }
    total.settled()
}
