//! The fast path: a group of instances, one in each lane, and then their real roots, one in each lane.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::eigenvector::read_unknowns;
use super::packing::{Packing, Vector, gather, lane_numbers};
use super::polish::{accepted, coincide, flip, is_exact, polish};
use super::workspace::{RootRoom, Workspace, take};
use super::{Layout, Problem, eliminate, rowwise};
use crate::lane::{Lane, MAX_WIDTH, Mask, set_bits, split_off};
use crate::linear::STRICT;
use crate::roots::Sturm;
use crate::solver::{Sink, Source};

/// Polishing steps; a root that needs more sends its instance to the careful path.
const MAX_STEPS: usize = 5;
/// A root that was this far off before polishing says that others may have been lost altogether.
const DOUBTFUL_STEP: f64 = 1e-2;
/// With a redundant basis, a residual this large marks a false root.
pub const FALSE_ROOT: f64 = 1e-4;
/// A root this close to its mirror image under a symmetry may be its own image.
const OWN_IMAGE: f64 = 1e-5;

/// Solves the instances of `group`, except those in doubt, whose lanes it gives as bits. It also gives
/// the number of vectors in `Workspace::polished`.
#[inline(always)]
pub fn solve_group<L: Lane, const UNROLL: bool>(
    problem: &(impl Problem<L> + ?Sized),
    mut space: Workspace<L>,
    group: Range<usize>,
    source: Source,
    sink: Sink,
) -> (u32, usize) {
    let layout = problem.layout();
    let n = layout.basis;
    let live = load(&mut space, &group, source);
    problem.prepare(space.inputs, space.known, space.registers);
    let trusted = build_chains::<L, UNROLL>(problem, &mut space, group.len()) & live;
    let mut doubtful = live & !trusted;

    let mut work = space.work;
    let owners = cast_slice_mut(split_off(&mut work, (n + 2).div_ceil(MAX_WIDTH)));
    let results: &mut [L] = take(&mut work, layout.capacity() * layout.result_len());
    let mut room = RootRoom::new(&layout, &mut work);
    let counts =
        L::select(L::Mask::from_bits(trusted), Sturm::new(space.chain, n).count, L::zero());
    let packing = Packing::new(counts, n, owners);

    // The polynomial matrix is dense with a monic diagonal, so a loose threshold would hardly ever pivot.
    let threshold = if layout.threshold > STRICT { f64::INFINITY } else { STRICT };
    let mut slots = results.chunks_exact_mut(layout.result_len());
    let mut waiting = None;
    for first in (0..packing.total).step_by(L::WIDTH) {
        let Vector { sources, from, used, .. } = packing.vector(first);
        // Two vectors' eigenvalues are found together, since each step waits for the one before.
        let (eigenvalue, found) = match waiting.take() {
            Some(second) => second,
            None if first + L::WIDTH < packing.total => {
                let [now, next] =
                    packing.eigenvalues([first, first + L::WIDTH], space.chain, room.work);
                waiting = Some(next);
                now
            }
            None => packing.eigenvalues([first], space.chain, room.work)[0],
        };
        let reading = read_unknowns::<L, UNROLL>(
            problem,
            space.reduced,
            from,
            eigenvalue,
            [threshold, 0.0],
            &mut room,
            space.registers,
        );
        gather(space.known, from, space.shared);
        let mut valid = L::Mask::from_bits(0);
        if layout.lazy {
            valid = is_exact(problem, space.shared, &mut room, space.registers) & used;
        }
        let mut sound = valid | reading.dismissed(L::Mask::from_bits(0));
        if (used & !sound).any() {
            let limits = (MAX_STEPS, if layout.redundant { FALSE_ROOT } else { f64::INFINITY });
            let outcome =
                polish(problem, space.shared, used & !sound, limits, &mut room, space.registers);
            let close = outcome.first_step.less(L::splat(DOUBTFUL_STEP));
            valid = valid | outcome.regular;
            sound = sound | outcome.regular & close | reading.dismissed(outcome.false_root);
        }
        let mut unwanted = L::Mask::from_bits(if layout.selective { u32::MAX } else { 0 });
        let (point, image) = room.point.split_at_mut(layout.unknowns);
        let kept = &mut space.polished[first / L::WIDTH * (point.len() + 1)..][..=point.len()];
        kept[0] = L::select(valid, lane_numbers::<L>().permute(from), -L::one());
        kept[1..].copy_from_slice(point);
        for (&flips, slot) in layout.orbit.iter().zip(slots.by_ref()) {
            flip(point, flips, image);
            if flips != 0 {
                sound = sound & !(valid & coincide(point, image, OWN_IMAGE));
            }
            let slot = &mut slot[..layout.returns + 2];
            problem.finish(space.shared, image, slot, space.registers);
            unwanted = unwanted & slot[layout.returns + 1].equals(L::zero());
            slot[layout.returns] = L::select(valid & accepted(slot), L::one(), L::zero());
        }
        sound = found & (sound | reading.dismissed(unwanted));
        for lane in set_bits((used & !sound).bits()) {
            doubtful |= 1 << sources[lane];
        }
    }
    hand_out(&layout, results, packing.owners(), doubtful, space.flat, &mut |lane, solution| {
        sink(group.start + lane, solution);
    });
    (doubtful, packing.total.div_ceil(L::WIDTH))
}

/// Puts one instance in each lane, the first also in lanes left over, and gives the finite ones as bits.
#[inline(always)]
fn load<L: Lane>(space: &mut Workspace<L>, group: &Range<usize>, source: Source) -> u32 {
    let flat = &mut space.flat[..space.inputs.len()];
    for (lane, instance) in group.clone().enumerate() {
        source(instance, flat);
        for (input, &value) in space.inputs.iter_mut().zip(&*flat) {
            match lane {
                0 => *input = L::splat(value),
                _ => input.lanes_mut()[lane % L::WIDTH] = value,
            }
        }
    }
    let mut finite = L::Mask::from_bits((1 << group.len()) - 1);
    for input in &*space.inputs {
        finite = finite & input.finite();
    }
    finite.bits()
}

/// From the known values to the Sturm chains. Gives the lanes whose chain can be trusted, as bits.
#[inline(always)]
fn build_chains<L: Lane, const UNROLL: bool>(
    problem: &(impl Problem<L> + ?Sized),
    space: &mut Workspace<L>,
    count: usize,
) -> u32 {
    let layout = problem.layout();
    let (mut regular, in_lanes) = (0, layout.has_polynomials_in_lanes(count));
    if layout.eliminates_in_lanes(count) {
        let work = cast_slice_mut(space.work);
        regular =
            eliminate::eliminate::<L, UNROLL>(&layout, space.known, space.reduced, work).bits();
    } else {
        for lane in 0..count {
            let Workspace { known, reduced, chain, work, .. } = space;
            let coefficients = (!in_lanes).then_some(&mut **chain);
            let is_regular =
                rowwise::reduce_lane(&layout, known, lane, reduced, coefficients, work);
            regular |= u32::from(is_regular) << lane;
        }
    }
    if in_lanes {
        let work = cast_slice_mut(space.work);
        eliminate::polynomial::<L, UNROLL>(&layout, space.reduced, space.chain, work);
    }
    regular
        & Sturm::build(
            space.chain,
            layout.basis,
            layout.crowded,
            cast_slice_mut::<_, L>(space.work),
        )
        .bits()
}

/// Gives `deliver` each flagged solution, in order, with its instance's lane.
#[inline(always)]
fn hand_out<L: Lane>(
    layout: &Layout,
    results: &[L],
    owners: &[u8],
    doubtful: u32,
    flat: &mut [f64],
    deliver: &mut impl FnMut(usize, &[f64]),
) {
    let (flat, length) = (&mut flat[..layout.returns], layout.result_len());
    let vectors = results.chunks_exact(layout.orbit.len() * length);
    for (slots, owners) in vectors.zip(owners.chunks(L::WIDTH)) {
        let mut flagged = 0;
        for slot in slots.chunks_exact(length) {
            flagged |= L::zero().less(slot[layout.returns]).bits();
        }
        for lane in set_bits(flagged).filter(|&lane| doubtful >> owners[lane] & 1 == 0) {
            for slot in slots.chunks_exact(length) {
                if layout.orbit.len() == 1 || slot[layout.returns].lanes()[lane] > 0.0 {
                    for (target, value) in flat.iter_mut().zip(slot) {
                        *target = value.lanes()[lane];
                    }
                    deliver(owners[lane].into(), flat);
                }
            }
        }
    }
}
