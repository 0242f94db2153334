//! Takes instances through the three passes. Nothing here is generic, so it is compiled once for all solvers.

use std::ops::Range;

use bytemuck::cast_slice_mut;

use super::exhaustive;
use super::group::{Observer, solve_groups};
use super::problem::{General, Plan};
use super::queue::Queue;
use super::symptoms::Symptoms;
use crate::lane::{Isa, Lane, Task, Wide, with_scratch};
use crate::solver::{Sink, Source};

/// How many instances needed more than the fast pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Retries {
    /// Those that took the precise pass.
    pub precise: usize,
    /// Those of them that took the exhaustive pass too.
    pub exhaustive: usize,
}

impl std::ops::AddAssign for Retries {
    fn add_assign(&mut self, other: Self) {
        self.precise += other.precise;
        self.exhaustive += other.exhaustive;
    }
}

/// Solves `count` instances.
#[inline(never)]
pub fn solve(plan: &Plan, isa: Isa, count: usize, source: Source, sink: Sink) -> Retries {
    let (mut left, mut queue, mut retries) = (0..count, Queue::default(), Retries::default());
    while !left.is_empty() {
        run_pass(Pass::new(plan, isa, &mut left, &mut queue, source, sink));
        retries += retry(plan, isa, &mut queue, source, sink);
    }
    retries
}

/// [`solve`] without the fast pass.
pub fn solve_precisely(plan: &Plan, isa: Isa, count: usize, source: Source, sink: Sink) {
    let mut queue = Queue::default();
    for instance in 0..count {
        queue.push(instance);
        if !queue.has_room() || instance + 1 == count {
            retry(plan, isa, &mut queue, source, sink);
        }
    }
}

/// The fast pass alone, for tuning its alarms. `observer` gets the symptoms of each instance that it does not doubt.
pub fn observe(
    plan: &Plan,
    isa: Isa,
    count: usize,
    source: Source,
    sink: Sink,
    observer: &mut dyn FnMut(usize, Symptoms<f64>),
) {
    let mut left = 0..count;
    while !left.is_empty() {
        let (mut queue, mut sink) =
            (Queue::default(), |instance, flat: &[f64]| sink(instance, flat));
        let mut observer = |instance, symptoms| observer(instance, symptoms);
        run_pass(Pass {
            observer: Some(&mut observer),
            ..Pass::new(plan, isa, &mut left, &mut queue, source, &mut sink)
        });
    }
}

/// Solves the instances of `queue` in the later passes, and empties it.
#[inline(never)]
pub(super) fn retry(
    plan: &Plan,
    isa: Isa,
    queue: &mut Queue,
    source: Source,
    sink: Sink,
) -> Retries {
    let instances = queue.take();
    let (mut left, mut retries) =
        (0..instances.len(), Retries { precise: instances.len(), exhaustive: 0 });
    let queued = |place: usize, flat: &mut [f64]| source(instances[place], flat);
    while !left.is_empty() {
        let mut deliver = |place: usize, flat: &[f64]| sink(instances[place], flat);
        run_pass(Pass {
            precise: true,
            ..Pass::new(plan, isa, &mut left, queue, &queued, &mut deliver)
        });
        for place in queue.take() {
            exhaustive::solve_real(plan, isa, &|flat| queued(place, flat), &mut |flat| {
                deliver(place, flat)
            });
            retries.exhaustive += 1;
        }
    }
    retries
}

/// Solves instances off the front of `left`, until none is left or the `queue` of doubtful ones is full.
struct Pass<'a, 'b> {
    problem: General<'a>,
    precise: bool,
    left: &'a mut Range<usize>,
    queue: &'a mut Queue,
    source: Source<'a>,
    sink: Sink<'a, 'b>,
    observer: Option<Observer<'a>>,
}

#[inline(never)]
fn run_pass(pass: Pass) {
    pass.problem.isa.run(pass);
}

impl<'a, 'b> Pass<'a, 'b> {
    fn new(
        plan: &'a Plan<'a>,
        isa: Isa,
        left: &'a mut Range<usize>,
        queue: &'a mut Queue,
        source: Source<'a>,
        sink: Sink<'a, 'b>,
    ) -> Self {
        let problem = General { plan, isa: plan.layout.affordable(isa) };
        Self { problem, precise: false, left, queue, source, sink, observer: None }
    }

    #[inline(never)]
    fn run_on<L: Lane>(self) {
        let Self { problem, left, queue, source, sink, observer, .. } = self;
        let registers = problem.plan.tapes.registers();
        let values = problem.plan.layout.group_len(registers);
        with_scratch(super::workspace::blocks::<L>(values), |scratch| {
            L::outline(
                #[inline(always)]
                || {
                    solve_groups::<L, _, false>(
                        &problem,
                        (cast_slice_mut(scratch), registers),
                        left,
                        queue,
                        source,
                        sink,
                        observer,
                    )
                },
            );
        });
    }
}

impl Task for Pass<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        if self.precise { self.run_on::<Wide<L>>() } else { self.run_on::<L>() }
    }
}
