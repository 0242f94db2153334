//! The first half of a pass: from the known values of a group of instances to their Sturm chains, one in each lane.

use bytemuck::{cast_slice, cast_slice_mut};

use super::fronts::reduce;
use super::layout::Layout;
use super::polynomial::{other_polynomial, polynomial, shifted_polynomial};
use super::symptoms::{SYMPTOMS, Symptoms};
use super::workspace::Workspace;
use crate::lane::{Lane, Mask, Single, Wide, split_off};
use crate::linear::largest;
use crate::roots::{Crowding, HIGHEST_CLOSED_FORM, Sturm, real_roots, sturm_len};

/// The precise pass moves its polynomial's origin into a cluster of roots where the terms cancel by this much. Below
/// that it gains nothing, and would make a cluster of the roots near zero.
const CLUSTERED: f64 = 1e14;

/// The parts of a [`Workspace`] that this half uses.
struct Room<'a, L> {
    known: &'a [L],
    reduced: &'a mut [L],
    chain: &'a mut [L],
    other_polynomial: &'a mut [L],
    work: &'a mut [L],
}

/// Fills `space.reduced` and `space.chain` for `count` instances.
#[inline(always)]
pub fn build_chains<L: Lane, const UNROLL: bool>(
    layout: &Layout,
    space: &mut Workspace<L>,
    count: usize,
) -> Symptoms<L> {
    let has_room = layout.single_len() <= space.work.len() * L::WIDTH;
    if const { !UNROLL && L::WIDTH > 2 } && (layout.runs_along_rows(count) && has_room) {
        if const { L::EXTENDED } {
            return along_rows::<L, Wide<Single<L>>>(layout, space);
        }
        return along_rows::<L, Single<L>>(layout, space);
    }
    let Workspace { known, reduced, chain, other_polynomial, work, .. } = space;
    build::<L, UNROLL>(layout, Room { known, reduced, chain, other_polynomial, work })
}

#[inline(always)]
fn build<L: Lane, const UNROLL: bool>(layout: &Layout, mut room: Room<L>) -> Symptoms<L> {
    let n = layout.basis;
    let pivot_spread = reduce::<L, UNROLL>(layout, room.known, room.reduced, room.work);
    let growth = pivot_spread * largest(room.reduced);
    let compares = layout.compares_polynomials && !L::EXTENDED;
    if compares {
        other_polynomial(layout, room.reduced, &L::zero(), room.other_polynomial, room.work);
    }
    polynomial::<L, UNROLL>(layout, room.reduced, room.chain, room.work);
    let mut trusted = Sturm::build(room.chain, n, layout.precise_chain, &mut room.work[n * n..]);
    if !L::EXTENDED && n <= HIGHEST_CLOSED_FORM {
        let sturm = Sturm::new(room.chain, n);
        let roots = real_roots(sturm.coefficients, sturm.count);
        room.chain[sturm_len(n)..].copy_from_slice(&roots);
    }
    let mut crowding =
        Sturm::new(room.chain, n).crowding(compares.then_some(room.other_polynomial));
    if const { L::EXTENDED } {
        let usual = crowding.worst.at_most(L::splat(layout.alarms.crowding.min(CLUSTERED)))
            & (crowding.worst * growth).at_most(L::splat(layout.alarms.amplification));
        room.chain[sturm_len(n)] = L::zero();
        if !usual.all() {
            crowding = look_closer(layout, &mut room, &crowding, &mut trusted);
            crowding.mismatch = L::select(usual, L::zero(), crowding.mismatch);
        }
    }
    let Crowding { worst, mismatch, .. } = crowding;
    let crowding = L::select(trusted, worst, L::splat(f64::NAN));
    Symptoms { crowding, growth, amplification: crowding * growth, mismatch, first_step: L::zero() }
}

/// For the precise pass. Shifts the variable of each polynomial that has a tight cluster, from the Hessenberg form in
/// `room.work`, and compares it with another rounding.
#[inline(always)]
fn look_closer<L: Lane>(
    layout: &Layout,
    room: &mut Room<L>,
    crowding: &Crowding<L>,
    trusted: &mut L::Mask,
) -> Crowding<L> {
    let (n, is_clustered) = (layout.basis, L::splat(CLUSTERED).less(crowding.worst));
    let shift = L::select(is_clustered, crowding.place.rounded(), L::zero());
    if is_clustered.any() {
        room.chain[sturm_len(n)] = shift;
        shifted_polynomial(n, &shift, room.chain, room.work);
        *trusted = *trusted & Sturm::build(room.chain, n, false, room.work);
    }
    other_polynomial(layout, room.reduced, &shift, room.other_polynomial, room.work);
    Sturm::new(room.chain, n).crowding(Some(room.other_polynomial))
}

/// [`build`] for the instance in lane 0 on the type `S` of one lane, with the vectors along its rows. The results go to
/// all lanes.
#[inline(always)]
fn along_rows<L: Lane, S: Lane>(layout: &Layout, space: &mut Workspace<L>) -> Symptoms<L> {
    let mut work: &mut [S] = cast_slice_mut(space.work);
    let [known, reduced, chain, other_polynomial] =
        [layout.known, space.reduced.len(), space.chain.len(), layout.basis]
            .map(|len| split_off(&mut work, len));
    let parts = cast_slice::<L, f64>(space.known).iter().step_by(L::WIDTH);
    cast_slice_mut(known).iter_mut().zip(parts).for_each(|(part, &first)| *part = first);
    let symptoms =
        build::<S, false>(layout, Room { known, reduced, chain, other_polynomial, work });
    broadcast(reduced, space.reduced);
    broadcast(chain, space.chain);
    let mut in_lanes = [L::zero(); SYMPTOMS];
    broadcast(&symptoms.into_array(), &mut in_lanes);
    in_lanes.into()
}

#[inline(always)]
fn broadcast<S: Lane, L: Lane>(numbers: &[S], target: &mut [L]) {
    let vectors = cast_slice_mut::<L, f64>(target).chunks_exact_mut(L::WIDTH);
    for (vector, &part) in vectors.zip(cast_slice::<S, f64>(numbers)) {
        vector.fill(part);
    }
}
