//! The second half of a pass: from the Sturm chains of a group of instances to their solutions, one root in each lane.

use bytemuck::cast_slice_mut;

use super::eigenvector::read_unknowns;
use super::packing::{Packing, Vector, gather};
use super::polish::{Limits, accepted, coincide, flip, is_exact, polish};
use super::problem::{Problem, Routine};
use super::transfer::hand_out;
use super::workspace::{RootRoom, Workspace};
use crate::lane::{Lane, Mask, set_bits, split_off};
use crate::linear::STRICT;
use crate::roots::{Sturm, sturm_len};

/// Polishing steps; a root that needs more casts doubt on its instance.
const MAX_STEPS: usize = 5;
/// With a redundant basis, a residual this large marks a false root.
const FALSE_ROOT: f64 = 1e-4;
/// A root this close to its mirror image under a symmetry may be its own image.
const OWN_IMAGE: f64 = 1e-5;

/// Finds the real roots of the `trusted` lanes. Gives the lanes that are still trusted after that, whose solutions
/// went to `deliver`. `steps` gets each instance's [`Symptoms::first_step`].
#[inline(always)]
pub fn solve_roots<L: Lane, const UNROLL: bool>(
    problem: &impl Problem<L>,
    space: &mut Workspace<L>,
    mut trusted: u32,
    mut steps: Option<&mut L>,
    deliver: &mut impl FnMut(usize, &[f64]),
) -> u32 {
    let layout = problem.layout();
    let mut work = &mut *space.work;
    let owners = cast_slice_mut(split_off(&mut work, layout.owners_len()));
    let results = split_off(&mut work, layout.capacity() * layout.result_len());
    let mut room = RootRoom::new(layout, &mut work);
    let sturm = Sturm::new(space.chain, layout.basis);
    let packing = Packing::new(
        L::select(L::Mask::from_bits(trusted), sturm.count, L::zero()),
        layout.basis,
        owners,
    );
    // The polynomial matrix is dense with a monic diagonal, so a loose threshold would hardly ever pivot.
    let threshold = if layout.threshold > STRICT && !L::EXTENDED { f64::INFINITY } else { STRICT };
    let mut waiting = None;
    let slots = results.chunks_exact_mut(layout.orbit.len() * layout.result_len());
    for (first, slots) in (0..packing.total).step_by(L::WIDTH).zip(slots) {
        let Vector { sources, from, used, .. } = packing.vector(first);
        let (eigenvalue, found) = packing.eigenvalues(first, &mut waiting, space.chain, room.work);
        let eigenvalue = if L::EXTENDED {
            eigenvalue + space.chain[sturm_len(layout.basis)].permute(from)
        } else {
            eigenvalue
        };
        let reading = read_unknowns::<L, UNROLL>(
            problem,
            space.reduced,
            from,
            eigenvalue,
            threshold,
            &mut room,
            space.registers,
        );
        gather(space.known, from, room.shared);
        if layout.selective {
            room.start.copy_from_slice(&room.point[..layout.unknowns]);
        }
        let mut verdict = Verdict::new(
            problem,
            used,
            reading.dismissed(),
            sturm.scale.permute(from),
            &mut room,
            space.registers,
        );
        let unwanted = finish(problem, &mut verdict, slots, &mut room, space.registers);
        let mut passed_over = unwanted & used & !verdict.sound & !verdict.false_root;
        if layout.selective && passed_over.any() {
            // Polishing may have led a wanted root astray.
            passed_over = passed_over & fails_keep_at_start(problem, &mut room, space.registers);
        }
        let sound = found & (verdict.sound | reading.reliable & (verdict.false_root | passed_over));
        for lane in set_bits((used & !sound).bits()) {
            trusted &= !(1 << sources[lane]);
        }
        if let Some(steps) = &mut steps {
            for lane in set_bits((verdict.valid & !unwanted).bits()) {
                let step = &mut steps.lanes_mut()[usize::from(sources[lane])];
                *step = f64::max(*step, verdict.first_step.lanes()[lane]);
            }
        }
    }
    hand_out(layout, results, packing.owners(), trusted, space.flat, deliver);
    trusted
}

/// What became of a vector of roots.
struct Verdict<L: Lane> {
    /// It is a regular root.
    valid: L::Mask,
    /// It gives no reason to doubt its instance.
    sound: L::Mask,
    /// It looks like a false root of a redundant basis.
    false_root: L::Mask,
    /// Zero for a root that needed no polishing.
    first_step: L,
}

impl<L: Lane> Verdict<L> {
    /// Checks `room.point` in the `used` lanes that are not `dismissed`, and polishes it where it needs that.
    #[inline(always)]
    fn new(
        problem: &impl Problem<L>,
        used: L::Mask,
        dismissed: L::Mask,
        typical: L,
        room: &mut RootRoom<L>,
        registers: &mut [L],
    ) -> Self {
        let (layout, none) = (problem.layout(), L::Mask::from_bits(0));
        let exact = if layout.lazy || L::EXTENDED {
            is_exact(problem, room, registers) & used
        } else {
            none
        };
        let mut verdict = Self {
            valid: exact,
            sound: exact | dismissed,
            false_root: none,
            first_step: L::zero(),
        };
        let wanted = used & !verdict.sound;
        if wanted.any() {
            let false_root = if layout.redundant { FALSE_ROOT } else { f64::INFINITY };
            let outcome = polish(
                problem,
                wanted,
                Limits { steps: MAX_STEPS, false_root, typical },
                room,
                registers,
            );
            let close =
                outcome.first_step.at_most(L::splat(layout.alarms.for_lanes::<L>().first_step));
            verdict = Self {
                valid: exact | outcome.regular,
                sound: verdict.sound | outcome.regular & close,
                false_root: outcome.false_root,
                first_step: L::select(wanted, outcome.first_step, L::zero()),
            };
        }
        verdict
    }
}

/// Fills a slot for each image of `room.point`: the solution, and then whether to hand it out. Gives the lanes that a
/// selective pass has no use for.
#[inline(always)]
fn finish<L: Lane>(
    problem: &impl Problem<L>,
    verdict: &mut Verdict<L>,
    slots: &mut [L],
    room: &mut RootRoom<L>,
    registers: &mut [L],
) -> L::Mask {
    let layout = problem.layout();
    let mut unwanted = L::Mask::from_bits(if layout.selective { u32::MAX } else { 0 });
    let (point, image) = room.point.split_at_mut(layout.unknowns);
    for (&flips, slot) in layout.orbit.iter().zip(slots.chunks_exact_mut(layout.result_len())) {
        flip(point, flips, image);
        if flips != 0 {
            verdict.sound = verdict.sound & !(verdict.valid & coincide(point, image, OWN_IMAGE));
        }
        problem.run(Routine::Finish, room.shared, image, slot, registers);
        unwanted = unwanted & slot[layout.returns + 1].equals(L::zero());
        slot[layout.returns] = L::select(verdict.valid & accepted(slot), L::one(), L::zero());
    }
    unwanted
}

/// The lanes where every image of `room.start` fails `keep`. It overwrites `room.point`.
#[inline(always)]
fn fails_keep_at_start<L: Lane>(
    problem: &impl Problem<L>,
    room: &mut RootRoom<L>,
    registers: &mut [L],
) -> L::Mask {
    let layout = problem.layout();
    let (image, results) =
        (&mut room.point[..layout.unknowns], &mut room.work[..layout.result_len()]);
    let mut fails = L::Mask::from_bits(u32::MAX);
    for &flips in layout.orbit {
        flip(room.start, flips, image);
        problem.run(Routine::Finish, room.shared, image, results, registers);
        fails = fails & results[layout.returns + 1].equals(L::zero());
    }
    fails
}
