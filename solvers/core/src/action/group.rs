//! One pass on a group of instances, one in each lane, and then on their real roots, one in each lane.

use std::ops::Range;

use super::count::{count_eigenvalues, eliminate};
use super::fronts::SINGULAR;
use super::layout::LARGE;
use super::packing::Order;
use super::perturbation::Perturbation;
use super::problem::{Problem, Routine};
use super::queue::Queue;
use super::real_roots::{Task, solve_roots};
use super::transfer::load;
use super::workspace::Workspace;
use crate::lane::{Lane, Mask, set_bits};
use crate::linear::section;
use crate::solver::{Sink, Source, Stage};

/// A template whose pivots spread this far may be singular but for rounding. Its action matrix is then noise, which a
/// root that it gives accurately disproves. A small pivot can count twice, so twice the precision gains only so much.
const SPREAD: f64 = 1e10;
const SPREAD_EXTENDED: f64 = 1e15;

/// How a group is solved.
#[derive(Clone, Copy)]
pub struct Pass {
    pub order: Order,
    /// It stops after this stage, or after the check.
    pub last: Stage,
}

/// What a pass works on.
pub struct Groups<'a, 'b> {
    /// The instances that it has not taken yet.
    pub left: &'a mut Range<usize>,
    /// Where those go that fail the check.
    pub queue: &'a mut Queue,
    pub last: Stage,
    pub source: Source<'a>,
    pub sink: Sink<'a, 'b>,
}

/// Solves groups of instances while the queue has room. The programs get this many `registers` of the
/// `scratch`. `UNROLL` is for a constant layout.
#[inline(always)]
pub fn solve_groups<L: Lane, P: Problem<L>, const UNROLL: bool>(
    problem: &P,
    mut scratch: &mut [L],
    registers: usize,
    Groups { left, queue, last, source, sink }: Groups,
) {
    let mut space = Workspace::new(problem.layout(), registers, &mut scratch);
    while left.start < left.end && queue.has_room() {
        let group = left.start..left.end.min(left.start + L::WIDTH);
        left.start = group.end;
        let pass = Pass { order: Order::for_degree(problem.layout().basis), last };
        let failed = solve_group::<L, UNROLL>(problem, &mut space, &group, pass, source, sink);
        set_bits(failed).for_each(|lane| queue.push(group.start + lane));
    }
}

/// Takes the instances of `group` as far as the `last` stage. Gives those that fail the check, as bits.
#[inline(always)]
pub fn solve_group<L: Lane, const UNROLL: bool>(
    problem: &impl Problem<L>,
    space: &mut Workspace<L>,
    group: &Range<usize>,
    Pass { order, last }: Pass,
    source: Source,
    sink: Sink,
) -> u32 {
    let (finite, input_size) = section::<L, UNROLL, _>(
        #[inline(always)]
        || load(space.inputs, space.flat, group, source),
    );
    let (layout, mut nearby) = (problem.layout(), 0);
    // A rig whose rays share origins has a singular template in every frame, and the fallback of a large problem is slow. So in
    // twice the precision, such an instance takes its candidates from the template of a nearby one.
    let spread = loop {
        problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
        if last == Stage::Coefficients {
            return 0;
        }
        let spread = eliminate::<L, UNROLL>(layout, space, group.len());
        let singular = finite & !spread.less(L::splat(SINGULAR)).bits();
        if const { !L::EXTENDED } || layout.basis < LARGE || singular == 0 || nearby != 0 {
            break spread;
        }
        nearby = singular;
        Perturbation::NEAREST.apply(space.inputs, if group.len() == 1 { u32::MAX } else { nearby });
    };
    if last == Stage::Elimination {
        return 0;
    }
    let checks = last >= Stage::Check;
    let certain = section::<L, UNROLL, _>(
        #[inline(always)]
        || count_eigenvalues::<L, UNROLL>(problem, space, group.len(), checks),
    );
    if last < Stage::Candidates {
        return 0;
    }
    if const { L::EXTENDED } && nearby != 0 {
        section::<L, UNROLL, _>(
            #[inline(always)]
            || load(space.inputs, space.flat, group, source),
        );
        problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
    }
    let task = Task {
        trusted: finite & certain,
        needs_witness: !spread
            .less(L::splat(if L::EXTENDED { SPREAD_EXTENDED } else { SPREAD }))
            .bits(),
        nearby,
        order,
        is_alone: group.len() == 1,
        checks,
        with_unknowns: last == Stage::Unknowns,
        input_size,
    };
    let solved = section::<L, UNROLL, _>(
        #[inline(always)]
        || {
            solve_roots::<L, UNROLL>(
                problem,
                space,
                task,
                #[inline(always)]
                |lane, solution| sink(group.start + lane, solution),
            )
        },
    );
    if checks { finite & !solved } else { 0 }
}
