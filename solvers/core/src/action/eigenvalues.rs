//! The real eigenvalues of a group of instances, one in each lane.

use super::layout::Layout;
use super::packing::{Packing, Vector};
use super::problem::Problem;
use crate::lane::{Lane, split_off};
use crate::roots::{HIGHEST_CLOSED_FORM, Sturm, find_roots, root_of_rank, sturm_len};

#[inline(always)]
fn needs_search<L: Lane>(degree: usize) -> bool {
    degree > if L::EXTENDED { 1 } else { HIGHEST_CLOSED_FORM }
}

/// Puts each vector's eigenvalues at the start of its slot, unless they have a closed form. One that is not found is NaN.
#[inline(always)]
pub fn search_eigenvalues<L: Lane>(
    problem: &impl Problem<L>,
    packing: &Packing<L>,
    sequence: &[L],
    slots: &mut [L],
    work: &mut [L],
) {
    if !needs_search::<L>(problem.layout().basis) {
        return;
    }
    L::outline(
        #[inline(always)]
        || {
            let (layout, vectors, mut done) =
                (problem.layout(), packing.total.div_ceil(L::WIDTH), 0);
            while done < vectors {
                // Each step waits for the one before, so two vectors go together. One extended operation already overlaps with the next.
                done += if const { !L::EXTENDED } && done + 1 < vectors {
                    search::<L, 2>(layout, packing, done, sequence, slots, work)
                } else {
                    search::<L, 1>(layout, packing, done, sequence, slots, work)
                };
            }
        },
    );
}

/// Searches `N` vectors from the `first` on, and gives that number.
#[inline(always)]
fn search<L: Lane, const N: usize>(
    layout: &Layout,
    packing: &Packing<L>,
    first: usize,
    sequence: &[L],
    slots: &mut [L],
    mut work: &mut [L],
) -> usize {
    let length = sturm_len(layout.basis);
    let (mut sequences, mut ranks) = ([layout.sturm(sequence); N], [L::zero(); N]);
    for index in 0..N {
        let vector = packing.vector((first + index) * L::WIDTH);
        let room = split_off(&mut work, length);
        (sequences[index], ranks[index]) =
            (layout.sturm(vector.gather(&sequence[..length], room)), vector.rank);
    }
    let (roots, found) = find_roots(&sequences, ranks);
    for index in 0..N {
        slots[(first + index) * layout.slot_len()] =
            L::select(found[index], roots[index], L::splat(f64::NAN));
    }
    N
}

/// The eigenvalues of a `vector` with this `slot`.
#[inline(always)]
pub fn eigenvalues<L: Lane>(
    layout: &Layout,
    vector: &Vector<L>,
    sequence: &[L],
    slot: &[L],
    work: &mut [L],
) -> L {
    let degree = layout.basis;
    let root = if degree == 1 {
        -sequence[0]
    } else if !needs_search::<L>(degree) {
        let (polynomial, room) = (Sturm::new(sequence, degree), work.split_at_mut(degree));
        let coefficients = vector.gather(polynomial.coefficients, room.0);
        let roots = vector.gather(&sequence[sturm_len(degree)..][..degree], room.1);
        root_of_rank(roots, coefficients, vector.own(polynomial.count), vector.rank)
    } else if degree == 2 {
        let sturm = Sturm::new(sequence, degree);
        let centre = vector.own(sturm.coefficients[1]) * L::splat(-0.5);
        L::select(vector.own(sturm.count).equals(L::zero()), centre, slot[0])
    } else {
        slot[0]
    };
    if const { L::EXTENDED } { root + vector.own(sequence[sturm_len(degree)]) } else { root }
}
