//! Takes instances through the three passes. Nothing here is generic, so it is compiled once for all solvers.

use bytemuck::cast_slice_mut;

use super::exhaustive;
use super::group::{Groups, solve_groups};
use super::layout::{LARGE, Layout};
use super::perturbation::Perturbation;
use super::problem::{General, Plan};
use super::queue::Queue;
use super::symptoms::Symptoms;
use crate::lane::{Isa, Lane, MAX_WIDTH, Task, Wide, with_scratch};
use crate::solver::{Sink, Source};

/// It makes a singular template regular with twenty digits to spare, and moves a root by too little to slow polishing.
const NEARBY: Perturbation = Perturbation { size: 1e-9, seed: 1 };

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
        run_pass(plan, isa, false, Groups::new(&mut left, &mut queue, source, sink));
        retries += retry(plan, isa, &mut queue, source, sink);
    }
    retries
}

/// For trying a plan out: [`solve`] without the exhaustive pass, whose instances go to `left_over` instead, and
/// without the `fast` one unless that is wanted. Gives how many took the precise pass.
pub fn rehearse(
    plan: &Plan,
    isa: Isa,
    fast: bool,
    count: usize,
    source: Source,
    sink: Sink,
    left_over: &mut Vec<usize>,
) -> usize {
    let (mut left, mut queue, mut precise) = (0..count, Queue::default(), 0);
    while !left.is_empty() {
        match fast {
            true => run_pass(plan, isa, false, Groups::new(&mut left, &mut queue, source, sink)),
            false => left.by_ref().take(MAX_WIDTH).for_each(|instance| queue.push(instance)),
        }
        precise += queue.len();
        precise_passes(plan, isa, &mut queue, source, sink);
        left_over.extend(queue.take());
    }
    precise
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
        let groups = Groups::new(&mut left, &mut queue, source, &mut sink);
        run_pass(plan, isa, false, Groups { observer: Some(&mut observer), ..groups });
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
    let precise = queue.len();
    precise_passes(plan, isa, queue, source, sink);
    let exhaustive = queue.len();
    for instance in queue.take() {
        exhaustive::solve_real(plan, isa, &|flat| source(instance, flat), &mut |flat| {
            sink(instance, flat)
        });
    }
    Retries { precise, exhaustive }
}

/// Leaves in `queue` those of its instances that are still in doubt.
fn precise_passes(plan: &Plan, isa: Isa, queue: &mut Queue, source: Source, sink: Sink) {
    let with = |selective| Plan { layout: Layout { selective, ..plan.layout }, ..*plan };
    // In this precision a root that polishes badly, wanted or not, is the one sign of a singular template.
    precise_pass(&with(false), isa, None, queue, source, sink);
    if plan.layout.basis >= LARGE {
        // A rig whose rays share origins is special in every frame: its template is singular, for a curve of false roots.
        // Those fail `keep`, and the others are regular.
        precise_pass(&with(true), isa, Some(NEARBY), queue, source, sink);
    }
}

fn precise_pass(
    plan: &Plan,
    isa: Isa,
    perturbation: Option<Perturbation>,
    queue: &mut Queue,
    source: Source,
    sink: Sink,
) {
    let instances = queue.take();
    let (mut left, mut places) = (0..instances.len(), Queue::default());
    while !left.is_empty() {
        let source = |place: usize, flat: &mut [f64]| source(instances[place], flat);
        let mut sink = |place: usize, flat: &[f64]| sink(instances[place], flat);
        run_pass(
            plan,
            isa,
            true,
            Groups { perturbation, ..Groups::new(&mut left, &mut places, &source, &mut sink) },
        );
        places.take().into_iter().for_each(|place| queue.push(instances[place]));
    }
}

#[inline(never)]
fn run_pass(plan: &Plan, isa: Isa, precise: bool, groups: Groups) {
    let count = groups.left.len();
    let isa = if plan.layout.runs_along_rows(count) { isa } else { isa.narrowed_to(count) };
    let problem = General { plan, isa: plan.layout.affordable(isa) };
    problem.isa.run(Pass { problem, precise, groups });
}

struct Pass<'p, 'a, 'b> {
    problem: General<'p>,
    precise: bool,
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
        if self.precise { self.run_on::<Wide<L>>() } else { self.run_on::<L>() }
    }
}
