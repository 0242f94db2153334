//! One pass on a group of instances, one in each lane, and then on their real roots, one in each lane.

use std::ops::Range;

use super::attempt::Attempt;
use super::count::{Goal, count_eigenvalues};
use super::packing::Order;
use super::perturbation::Perturbation;
use super::problem::{Problem, Routine};
use super::queue::Queue;
use super::real_roots::{Task, solve_roots};
use super::transfer::load;
use super::workspace::Workspace;
use crate::lane::{Lane, set_bits};
use crate::solver::{Sink, Source, Stage};

/// How a group is solved.
#[derive(Clone, Copy)]
pub struct Pass {
    pub order: Order,
    pub attempt: Attempt,
    /// It stops after this stage, or after the check.
    pub last: Stage,
}

/// What a pass works on.
pub struct Groups<'a, 'b> {
    /// The instances that it has not taken yet.
    pub left: &'a mut Range<usize>,
    /// Where those go that fail the check.
    pub queue: &'a mut Queue,
    pub attempt: Attempt,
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
    Groups { left, queue, attempt, last, source, sink }: Groups,
) {
    let mut space = Workspace::new(problem.layout(), registers, &mut scratch);
    while left.start < left.end && queue.has_room() {
        let group = left.start..left.end.min(left.start + L::WIDTH);
        left.start = group.end;
        let pass = Pass { order: Order::for_degree(problem.layout().basis), attempt, last };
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
    Pass { order, attempt, last }: Pass,
    source: Source,
    sink: Sink,
) -> u32 {
    let (finite, input_size) = load(space.inputs, space.flat, group, source);
    let is_nearby = L::EXTENDED && attempt == Attempt::Nearby;
    if const { L::EXTENDED } && is_nearby {
        Perturbation::NEAREST.apply(space.inputs);
    }
    problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
    if last == Stage::Coefficients {
        return 0;
    }
    let count = count_eigenvalues::<L, UNROLL>(
        problem,
        space,
        group.len(),
        Goal { last, tolerance: attempt.tolerance() },
    );
    if last < Stage::Candidates {
        return 0;
    }
    if const { L::EXTENDED } && is_nearby {
        load(space.inputs, space.flat, group, source);
        problem.run(Routine::Prepare, &[], space.inputs, space.known, space.registers);
    }
    let checks = last >= Stage::Check;
    let task = Task {
        trusted: finite & count.certain,
        needs_witness: count.needs_witness,
        order,
        is_alone: group.len() == 1,
        checks,
        input_size,
        attempt,
    };
    let solved = solve_roots::<L, UNROLL>(
        problem,
        space,
        task,
        #[inline(always)]
        |lane, solution| sink(group.start + lane, solution),
    );
    if checks { finite & !solved } else { 0 }
}
