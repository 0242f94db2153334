//! The second half of a pass: from the real eigenvalues of a group of instances to their solutions, one root in each lane.

use bytemuck::cast_slice_mut;

use super::check::{Candidates, Scales};
use super::distinct::{MOVED_ROOT, ROOT, repeated};
use super::eigenvalues::{eigenvalues, search_eigenvalues};
use super::eigenvector::read_unknowns;
use super::packing::{Order, Packing};
use super::polish::accepted;
use super::problem::Problem;
use super::transfer::hand_out;
use super::unknowns::hand_out_with_unknowns;
use super::workspace::{RootRoom, Workspace};
use crate::lane::{Lane, Mask, split_off};
use crate::linear::{STRICT, section};

/// A root that is this many times larger than the inputs may be one at infinity, which rounding has brought back. No
/// residual shows that, so it is left to more digits.
const FAR: f64 = 1e7;
/// A candidate this near to its root cannot have been drawn to that of another eigenvalue.
const UNMOVED: f64 = 1e-9;
/// One this near is no luck, and so is a witness that the action matrix is not noise.
const WITNESS: f64 = 1e-4;

/// What to do with a group. The masks have a bit for each instance.
#[derive(Clone, Copy)]
pub struct Task<L> {
    /// The instances whose roots are wanted.
    pub trusted: u32,
    /// Those whose action matrix may be noise.
    pub needs_witness: u32,
    /// Those whose action matrix is that of a nearby instance. Their own is singular for a curve of false roots, which fail
    /// `keep`. So here a candidate that does needs no root to account for it.
    pub nearby: u32,
    pub order: Order,
    /// Whether all lanes hold the same instance.
    pub is_alone: bool,
    /// Without the check, candidates are handed out as they are.
    pub checks: bool,
    /// Whether each solution is followed by the unknowns that the spec states.
    pub with_unknowns: bool,
    /// 1 more than the size of each instance's inputs.
    pub input_size: L,
}

/// Finds the real roots of a group. Gives the instances that pass the check, whose solutions went to `deliver`.
#[inline(always)]
pub fn solve_roots<L: Lane, const UNROLL: bool>(
    problem: &impl Problem<L>,
    space: &mut Workspace<L>,
    Task {
        mut trusted,
        mut needs_witness,
        nearby,
        order,
        is_alone,
        checks,
        with_unknowns,
        input_size,
    }: Task<L>,
    mut deliver: impl FnMut(usize, &[f64]),
) -> u32 {
    let layout = problem.layout();
    let mut work = &mut *space.work;
    let owners = cast_slice_mut(split_off(&mut work, layout.owners_len()));
    let results = split_off(&mut work, layout.basis * layout.slot_len());
    let mut room = RootRoom::new(layout, &mut work);
    let sturm = layout.sturm(space.sequence);
    // A quadratic has no other roots to tell a small imaginary part by, so the real part of a complex pair is tried.
    let counts = if layout.basis == 2 { sturm.count.max(L::one()) } else { sturm.count };
    let packing = Packing::new(order, counts, trusted, layout.basis, owners).alone_if(is_alone);
    search_eigenvalues(problem, &packing, space.sequence, results, room.work);
    // The polynomial matrix is dense with a monic diagonal, so a loose threshold would hardly ever pivot.
    let threshold = if layout.threshold > STRICT && !L::EXTENDED { f64::INFINITY } else { STRICT };
    let mut has_moved = false;
    for index in 0..packing.total.div_ceil(L::WIDTH) {
        let (vector, slot) = (
            packing.vector(index * L::WIDTH),
            &mut results[index * layout.slot_len()..][..layout.slot_len()],
        );
        let eigenvalue = section::<L, UNROLL, _>(
            #[inline(always)]
            || eigenvalues(layout, &vector, space.sequence, slot, room.work),
        );
        let reading = section::<L, UNROLL, _>(
            #[inline(always)]
            || {
                read_unknowns::<L, UNROLL>(
                    problem,
                    space.reduced,
                    &vector,
                    eigenvalue,
                    threshold,
                    &mut room,
                    space.registers,
                )
            },
        );
        let RootRoom { shared, point, work } = &mut room;
        let (shared, point) =
            (vector.gather(&space.known[..layout.shared], shared), &mut point[..layout.unknowns]);
        let mut is_complex = reading.imaginary;
        if layout.basis == 2 {
            is_complex = is_complex | vector.own(sturm.count).equals(L::zero());
        }
        let (used, typical) = (vector.used, vector.own(sturm.scale));
        let (finished, kept_point) = slot.split_at_mut(layout.finish_len());
        let mut candidates =
            Candidates { problem, shared, point, finished, work, registers: space.registers };
        let is_root = if checks {
            let far = vector.own(input_size) * L::splat(if L::EXTENDED { FAR * FAR } else { FAR });
            let mut may_be_unwanted = L::Mask::from_bits(0);
            if const { L::EXTENDED } && nearby != 0 {
                candidates.finish();
                let is_nearby = L::select(L::Mask::from_bits(nearby), L::one(), L::zero());
                may_be_unwanted = L::zero().less(vector.own(is_nearby)) & candidates.fail_keep();
            }
            let verdict = section::<L, UNROLL, _>(
                #[inline(always)]
                || {
                    candidates
                        .check([used & !is_complex, used & is_complex], Scales { typical, far })
                },
            );
            if const { L::EXTENDED } && nearby != 0 {
                may_be_unwanted = may_be_unwanted & candidates.fail_keep();
            }
            let is_accounted_for =
                verdict.is_root | reading.reliable & (verdict.is_absent | may_be_unwanted);
            trusted &= !vector.instances(used & !is_accounted_for);
            if needs_witness & trusted != 0 {
                needs_witness &=
                    !vector.instances(verdict.is_root & verdict.error.less(L::splat(WITNESS)));
            }
            let moved = verdict.is_root & L::splat(UNMOVED).less(verdict.error);
            finished[layout.finish_len() - 1] = L::select(
                moved,
                L::splat(MOVED_ROOT),
                L::select(verdict.is_root, L::splat(ROOT), L::zero()),
            );
            kept_point.copy_from_slice(point);
            has_moved |= moved.any();
            verdict.is_root
        } else {
            candidates.finish();
            // Noise turns a double root into a complex pair half the time.
            if layout.basis <= 2 { used } else { used & !is_complex }
        };
        for image in finished.chunks_exact_mut(layout.result_len()) {
            image[layout.returns] = L::select(is_root & accepted(image), L::one(), L::zero());
        }
    }
    if checks {
        trusted &= !needs_witness;
    }
    if has_moved && layout.basis > 1 {
        trusted &= !repeated(layout, results, &packing);
    }
    if const { !UNROLL } && with_unknowns {
        let shared = &space.known[..layout.shared];
        hand_out_with_unknowns(problem, shared, results, &packing, trusted, &mut deliver);
        return trusted;
    }
    section::<L, UNROLL, _>(
        #[inline(always)]
        || hand_out(layout, results, &packing, trusted, space.flat, deliver),
    );
    trusted
}
