//! One pass on a group of instances, one in each lane, and then on their real roots, one in each lane.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::eigenvector::read_unknowns;
use super::fronts::reduce;
use super::layout::Layout;
use super::packing::{Packing, Vector, gather};
use super::perturbation::Perturbation;
use super::polish::{Limits, accepted, coincide, flip, is_exact, polish};
use super::polynomial::{polynomial, shifted_polynomial};
use super::problem::{Problem, Routine};
use super::queue::Queue;
use super::symptoms::Symptoms;
use super::workspace::{RootRoom, Workspace};
use crate::lane::{Lane, Mask, Single, set_bits, split_off};
use crate::linear::{STRICT, largest};
use crate::roots::{HIGHEST_CLOSED_FORM, Sturm, real_roots, sturm_len};
use crate::solver::{Sink, Source};

/// Polishing steps; a root that needs more casts doubt on its instance.
const MAX_STEPS: usize = 5;
/// With a redundant basis, a residual this large marks a false root.
pub const FALSE_ROOT: f64 = 1e-4;
/// A root this close to its mirror image under a symmetry may be its own image.
const OWN_IMAGE: f64 = 1e-5;
/// The precise pass moves its polynomial's origin into a cluster of roots where the terms cancel by this much.
const CLUSTERED: f64 = 1e8;
/// With fewer values in its fronts, one instance is faster copied into all lanes than along rows.
const FEWEST_ALONG_ROWS: usize = 1500;

/// Takes an instance's number and its symptoms.
pub type Observer<'a> = &'a mut dyn FnMut(usize, Symptoms<f64>);

/// What a pass works on.
pub struct Groups<'a, 'b> {
    /// The instances that it has not taken yet.
    pub left: &'a mut Range<usize>,
    /// Where those in doubt go.
    pub queue: &'a mut Queue,
    pub source: Source<'a>,
    pub sink: Sink<'a, 'b>,
    pub observer: Option<Observer<'a>>,
    /// If there is one, the precise pass takes its starts from the template of an instance that is changed by this.
    pub perturbation: Option<Perturbation>,
}

impl<'a, 'b> Groups<'a, 'b> {
    #[inline(always)]
    pub fn new(
        left: &'a mut Range<usize>,
        queue: &'a mut Queue,
        source: Source<'a>,
        sink: Sink<'a, 'b>,
    ) -> Self {
        Self { left, queue, source, sink, observer: None, perturbation: None }
    }
}

/// Solves groups of instances while the queue has room for those in doubt. The programs get this many `registers` of the
/// `scratch`. `UNROLL` is for a constant layout.
#[inline(always)]
pub fn solve_groups<L: Lane, P: Problem<L>, const UNROLL: bool>(
    problem: &P,
    mut scratch: &mut [L],
    registers: usize,
    Groups { left, queue, source, sink, mut observer, perturbation }: Groups,
) {
    let layout = problem.layout();
    let mut space = Workspace::new(layout, registers, &mut scratch);
    while left.start < left.end && queue.has_room() {
        let group = left.start..left.end.min(left.start + L::WIDTH);
        left.start = group.end;
        let finite = load(&mut space, &group, source);
        if const { L::EXTENDED }
            && let Some(perturbation) = perturbation
        {
            perturbation.apply(space.inputs);
        }
        problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
        let mut symptoms = build_chains::<L, UNROLL>(layout, &mut space, group.len());
        if const { L::EXTENDED } && perturbation.is_some() {
            load(&mut space, &group, source);
            problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
        }
        let trusted = finite & symptoms.are_within(&layout.alarms.for_lanes::<L>()).bits();
        let steps = observer.is_some().then_some(&mut symptoms.first_step);
        let mut deliver = |lane: usize, solution: &[f64]| sink(group.start + lane, solution);
        let solved = solve_roots::<L, UNROLL>(problem, &mut space, trusted, steps, &mut deliver);
        set_bits(finite & !solved).for_each(|lane| queue.push(group.start + lane));
        if let Some(observer) = &mut observer {
            set_bits(solved).for_each(|lane| {
                observer(group.start + lane, symptoms.map(|value| value.lanes()[lane]))
            });
        }
    }
}

/// Puts one instance in each lane, the first also in lanes left over, and gives the finite ones as bits.
#[inline(always)]
fn load<L: Lane>(space: &mut Workspace<L>, group: &Range<usize>, source: Source) -> u32 {
    let flat = &mut space.flat[..space.inputs.len()];
    for (lane, instance) in group.clone().enumerate() {
        source(instance, flat);
        write_lane(flat, lane, space.inputs);
    }
    let mut finite = L::Mask::from_bits((1 << group.len()) - 1);
    for input in &*space.inputs {
        finite = finite & input.finite();
    }
    finite.bits()
}

/// Lane 0 fills all lanes, so that none is left undefined.
#[inline(always)]
fn write_lane<L: Lane>(values: &[f64], lane: usize, target: &mut [L]) {
    for (entry, &value) in target.iter_mut().zip(values) {
        match lane {
            0 => *entry = L::splat(value),
            _ => entry.lanes_mut()[lane % L::WIDTH] = value,
        }
    }
}

/// From the known values of `count` instances to their Sturm chains.
#[inline(always)]
fn build_chains<L: Lane, const UNROLL: bool>(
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
        let pivot_spread = reduce::<L, UNROLL>(layout, space.known, space.reduced, space.work);
        polynomial::<L, UNROLL>(layout, space.reduced, space.chain, space.work);
        pivot_spread
    };
    let mut trusted = Sturm::build(space.chain, n, layout.precise_chain, &mut space.work[n * n..]);
    let (mut crowding, cluster) = Sturm::new(space.chain, n).crowding();
    if const { L::EXTENDED } {
        let shift = L::select(L::splat(CLUSTERED).less(crowding), cluster.rounded(), L::zero());
        space.chain[sturm_len(n)] = shift;
        if !shift.equals(L::zero()).all() {
            shifted_polynomial(n, &shift, space.chain, space.work);
            trusted = trusted & Sturm::build(space.chain, n, false, space.work);
            crowding = Sturm::new(space.chain, n).crowding().0;
        }
    } else if n <= HIGHEST_CLOSED_FORM {
        let sturm = Sturm::new(space.chain, n);
        let roots = real_roots(sturm.coefficients, sturm.count);
        space.chain[sturm_len(n)..].copy_from_slice(&roots);
    }
    let crowding = L::select(trusted, crowding, L::splat(f64::NAN));
    Symptoms {
        crowding,
        amplification: crowding * pivot_spread * largest(space.reduced),
        first_step: L::zero(),
    }
}

/// The reduced template and the polynomial of the instance in lane 0, with the vectors along its rows. They go to
/// all lanes. Gives the spread of the pivots.
#[inline(always)]
fn reduce_along_rows<L: Lane>(layout: &Layout, space: &mut Workspace<L>) -> f64 {
    let mut work: &mut [Single<L>] = cast_slice_mut(space.work);
    let known = split_off(&mut work, layout.known);
    let (reduced, coefficients) =
        (split_off(&mut work, layout.reduced_len()), split_off(&mut work, layout.basis));
    for (number, lanes) in known.iter_mut().zip(&*space.known) {
        *number = Single::splat(lanes.lanes()[0]);
    }
    let pivot_spread = reduce::<_, false>(layout, known, reduced, work);
    polynomial::<_, false>(layout, reduced, coefficients, work);
    write_lane(cast_slice_mut(reduced), 0, space.reduced);
    write_lane(cast_slice_mut(coefficients), 0, space.chain);
    pivot_spread.lanes()[0]
}

/// Finds the real roots of the `trusted` lanes. Gives the lanes that are still trusted after that, whose solutions
/// went to `deliver`. `steps` gets each instance's [`Symptoms::first_step`].
#[inline(always)]
fn solve_roots<L: Lane, const UNROLL: bool>(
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
        let mut verdict = Verdict::new(
            problem,
            used,
            reading.dismissed(),
            sturm.scale.permute(from),
            &mut room,
            space.registers,
        );
        let unwanted = finish(problem, &mut verdict, slots, &mut room, space.registers);
        let sound = found & (verdict.sound | reading.reliable & (verdict.false_root | unwanted));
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

/// Gives `deliver` each flagged solution of the `trusted` instances, in order, with its instance's lane.
#[inline(always)]
fn hand_out<L: Lane>(
    layout: &Layout,
    results: &[L],
    owners: &[u8],
    trusted: u32,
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
        for lane in set_bits(flagged).filter(|&lane| trusted >> owners[lane] & 1 == 1) {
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
