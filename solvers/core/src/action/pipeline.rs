//! Takes instances through the attempts and the fallback. Nothing here is generic, so it is compiled once for all solvers.

use bytemuck::cast_slice_mut;

use super::fallback;
use super::group::{Groups, solve_groups};
use super::layout::{Layout, Precision};
use super::problem::{General, Plan};
use super::queue::Queue;
use crate::lane::{Isa, Lane, Task, Wide, with_scratch};
use crate::solver::{Retries, Sink, Source, Stage};

/// The arithmetic of a pass.
#[derive(Clone, Copy)]
enum Digits {
    Working,
    /// Twice the working precision.
    Extended,
}

/// Takes `count` instances as far as the `last` stage.
#[inline(never)]
pub fn solve(
    plan: &Plan,
    isa: Isa,
    last: Stage,
    count: usize,
    source: Source,
    sink: Sink,
) -> Retries {
    solve_or_leave(plan, isa, last, count, source, sink, &mut |_| {})
}

/// [`solve`] for trying a plan out. It tells `leave` of each instance that needs a later stage.
pub fn solve_or_leave(
    plan: &Plan,
    isa: Isa,
    last: Stage,
    count: usize,
    source: Source,
    sink: Sink,
    leave: &mut dyn FnMut(usize),
) -> Retries {
    let (mut left, mut queue, mut retries) = (0..count, Queue::default(), Retries::default());
    while !left.is_empty() {
        run_pass(
            plan,
            isa,
            Digits::Working,
            Groups { left: &mut left, queue: &mut queue, last, source, sink },
        );
        retries += retry(plan, isa, last, &mut queue, source, sink);
        queue.take().into_iter().for_each(&mut *leave);
    }
    retries
}

/// Takes the instances of `queue`, which failed the check, as far as the `last` stage. Leaves those that need a later one.
#[inline(never)]
pub(super) fn retry(
    plan: &Plan,
    isa: Isa,
    last: Stage,
    queue: &mut Queue,
    source: Source,
    sink: Sink,
) -> Retries {
    if last < Stage::Retry || queue.is_empty() {
        return Retries { retried: queue.len(), ..Retries::default() };
    }
    let retries = later_attempts(plan, isa, last, queue, source, sink);
    if last >= Stage::Fallback {
        for instance in queue.take() {
            fallback::solve_real(plan, isa, &|flat| source(instance, flat), &mut |flat| {
                sink(instance, flat)
            });
        }
    }
    retries
}

/// Leaves in `queue` those of its instances that fail the check every time.
fn later_attempts(
    plan: &Plan,
    isa: Isa,
    last: Stage,
    queue: &mut Queue,
    source: Source,
    sink: Sink,
) -> Retries {
    let retried = queue.len();
    // Only the first template has the table that gives the stated unknowns.
    if let Some(second) = plan.second.filter(|_| last < Stage::Unknowns) {
        attempt(second, isa, Digits::Working, last, queue, source, sink);
    }
    let extended = queue.len();
    let plan = &Plan { layout: Layout { precision: Precision::Working, ..plan.layout }, ..*plan };
    attempt(plan, isa, Digits::Extended, last, queue, source, sink);
    Retries { retried, extended, rescued: queue.len() }
}

/// Solves the instances of `queue`, and leaves in it those that fail the check.
fn attempt(
    plan: &Plan,
    isa: Isa,
    digits: Digits,
    last: Stage,
    queue: &mut Queue,
    source: Source,
    sink: Sink,
) {
    let instances = queue.take();
    let (mut left, mut places) = (0..instances.len(), Queue::default());
    while !left.is_empty() {
        let groups = Groups {
            left: &mut left,
            queue: &mut places,
            last,
            source: &|place, flat| source(instances[place], flat),
            sink: &mut |place, flat| sink(instances[place], flat),
        };
        run_pass(plan, isa, digits, groups);
        places.take().into_iter().for_each(|place| queue.push(instances[place]));
    }
}

#[inline(never)]
fn run_pass(plan: &Plan, isa: Isa, digits: Digits, groups: Groups) {
    let count = groups.left.len();
    let isa = if plan.layout.runs_along_rows(count) { isa } else { isa.narrowed_to(count) };
    let problem = General { plan, isa: plan.layout.affordable(isa) };
    problem.isa.run(Pass { problem, digits, groups });
}

struct Pass<'p, 'a, 'b> {
    problem: General<'p>,
    digits: Digits,
    groups: Groups<'a, 'b>,
}

impl Pass<'_, '_, '_> {
    #[inline(never)]
    fn run_on<L: Lane>(self) {
        let Self { problem, groups, .. } = self;
        let registers = problem.plan.tapes.registers();
        let values = problem.plan.layout.group_len(registers);
        with_scratch(super::workspace::blocks::<L>(values), |scratch| {
            L::outline(
                #[inline(always)]
                || {
                    solve_groups::<L, _, false>(
                        &problem,
                        cast_slice_mut(scratch),
                        registers,
                        groups,
                    )
                },
            );
        });
    }
}

impl Task for Pass<'_, '_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        match self.digits {
            Digits::Working => self.run_on::<L>(),
            Digits::Extended => self.run_on::<Wide<L>>(),
        }
    }
}
