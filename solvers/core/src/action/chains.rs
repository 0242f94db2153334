//! The first half of a pass: from the known values of a group of instances to their Sturm chains, one in each lane.

use bytemuck::cast_slice_mut;

use super::fronts::reduce;
use super::layout::Layout;
use super::polynomial::{other_polynomial, polynomial, shifted_polynomial};
use super::symptoms::Symptoms;
use super::workspace::{Workspace, write_lane};
use crate::lane::{Lane, Mask, Single, split_off};
use crate::linear::largest;
use crate::roots::{Crowding, HIGHEST_CLOSED_FORM, Sturm, real_roots, sturm_len};

/// The precise pass moves its polynomial's origin into a cluster of roots where the terms cancel by this much. Below
/// that it gains nothing, and would make a cluster of the roots near zero.
const CLUSTERED: f64 = 1e14;
/// With fewer values in its fronts, one instance is faster copied into all lanes than along rows.
const FEWEST_ALONG_ROWS: usize = 1500;

/// Fills `space.reduced` and `space.chain` for `count` instances.
#[inline(always)]
pub fn build_chains<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    space: &mut Workspace<L>,
    count: usize,
) -> Symptoms<L> {
    let n = layout.basis;
    let has_room = layout.single_len() <= space.work.len() * L::WIDTH;
    let pivot_spread = if const { !UNROLL && !L::EXTENDED && L::WIDTH > 2 }
        && (count == 1 && layout.front_room >= FEWEST_ALONG_ROWS && has_room)
    {
        L::splat(reduce_along_rows(layout, space))
    } else {
        let Workspace { known, reduced, chain, other_polynomial, work, .. } = space;
        polynomials::<L, UNROLL>(layout, known, reduced, [chain, other_polynomial], work)
    };
    let mut trusted = Sturm::build(space.chain, n, layout.precise_chain, &mut space.work[n * n..]);
    if const { L::EXTENDED } {
        trusted = move_into_cluster(layout, space, trusted);
    } else if n <= HIGHEST_CLOSED_FORM {
        let sturm = Sturm::new(space.chain, n);
        let roots = real_roots(sturm.coefficients, sturm.count);
        space.chain[sturm_len(n)..].copy_from_slice(&roots);
    }
    let other = (L::EXTENDED || layout.compares_polynomials).then_some(&*space.other_polynomial);
    let Crowding { worst, mismatch, .. } = Sturm::new(space.chain, n).crowding(other);
    let crowding = L::select(trusted, worst, L::splat(f64::NAN));
    let growth = pivot_spread * largest(space.reduced);
    Symptoms { crowding, growth, amplification: crowding * growth, mismatch, first_step: L::zero() }
}

/// Fills `reduced` and the polynomials that the fast pass wants. Gives the spread of the pivots.
#[inline(always)]
fn polynomials<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    known: &[L],
    reduced: &mut [L],
    [coefficients, other]: [&mut [L]; 2],
    work: &mut [L],
) -> L {
    let pivot_spread = reduce::<L, UNROLL>(layout, known, reduced, work);
    if layout.compares_polynomials && !L::EXTENDED {
        other_polynomial(layout, reduced, &L::zero(), other, work);
    }
    polynomial::<L, UNROLL>(layout, reduced, coefficients, work);
    pivot_spread
}

/// [`polynomials`] of the instance in lane 0, with the vectors along its rows. The results go to all lanes.
#[inline(always)]
fn reduce_along_rows<L: Lane>(layout: &Layout, space: &mut Workspace<L>) -> f64 {
    let mut work: &mut [Single<L>] = cast_slice_mut(space.work);
    let [known, reduced, coefficients, other] =
        [layout.known, layout.reduced_len(), layout.basis, layout.basis]
            .map(|len| split_off(&mut work, len));
    for (number, lanes) in known.iter_mut().zip(&*space.known) {
        *number = Single::splat(lanes.lanes()[0]);
    }
    let pivot_spread = polynomials::<_, false>(layout, known, reduced, [coefficients, other], work);
    write_lane(cast_slice_mut(reduced), 0, space.reduced);
    write_lane(cast_slice_mut(coefficients), 0, space.chain);
    write_lane(cast_slice_mut(other), 0, space.other_polynomial);
    pivot_spread.lanes()[0]
}

/// Shifts the variable of each polynomial that has a tight cluster, from the Hessenberg form in `space.work`, and forms
/// the other polynomial about the same origin. Gives the lanes whose chain is `trusted` after that.
#[inline(always)]
fn move_into_cluster<L: Lane>(
    layout: &Layout,
    space: &mut Workspace<L>,
    mut trusted: L::Mask,
) -> L::Mask {
    let n = layout.basis;
    let Crowding { worst, place, .. } = Sturm::new(space.chain, n).crowding(None);
    let shift = L::select(L::splat(CLUSTERED).less(worst), place.rounded(), L::zero());
    space.chain[sturm_len(n)] = shift;
    if !shift.equals(L::zero()).all() {
        shifted_polynomial(n, &shift, space.chain, space.work);
        trusted = trusted & Sturm::build(space.chain, n, false, space.work);
    }
    other_polynomial(layout, space.reduced, &shift, space.other_polynomial, space.work);
    trusted
}
