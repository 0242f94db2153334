//! What ties a generated module's unrolled code to the passes. Only what is generic over [`Compiled`] is compiled
//! again for each solver.

use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};

use super::group::{Groups, Pass, solve_group, solve_groups};
use super::layout::Layout;
use super::packing::Order;
use super::pipeline::{retry, solve};
use super::problem::{Call, Plan, Problem, Routine};
use super::queue::Queue;
use super::workspace::Workspace;
use crate::lane::{Block, Isa, Lane, Task, with_scratch, with_stack_scratch};
use crate::roots::HIGHEST_CLOSED_FORM;
use crate::solver::{Retries, Sink, Source, Stage};

/// A generated module.
pub trait Compiled: Sized {
    /// Its sizes and tables.
    const LAYOUT: &'static Layout<'static>;
    /// The working room of its routines that are not unrolled.
    const REGISTERS: usize;

    /// Its plan.
    fn plan() -> &'static Plan<'static>;

    /// Runs a routine if it is unrolled, and tells whether it is. Mark it `#[inline(always)]`.
    fn run<L: Lane>(routine: Routine, shared: &[L], argument: &[L], results: &mut [L]) -> bool;
}

/// The value of [`Plan::compiled`].
pub fn call_compiled<C: Compiled>(call: Call) -> bool {
    struct Unrolled<'a, C>(Call<'a>, PhantomData<C>);

    impl<C: Compiled> Task for Unrolled<'_, C> {
        type Output = bool;

        #[inline(always)]
        fn run<L: Lane>(self) -> bool {
            let Call { routine, shared, argument, results, .. } = self.0;
            C::run::<L>(routine, cast_slice(shared), cast_slice(argument), cast_slice_mut(results))
        }
    }

    let (isa, task) = (call.isa, Unrolled::<C>(call, PhantomData));
    // Where there are vectors, scalars are only a fallback, and not worth a copy of the code.
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        isa.run_on_vectors(task).unwrap_or(false)
    } else {
        isa.run(task)
    }
}

/// The same for a second template, which has only the routines on a root in common with the module's own.
pub fn call_compiled_on_roots<C: Compiled>(call: Call) -> bool {
    !matches!(call.routine, Routine::Prepare | Routine::Polynomial | Routine::Unknowns)
        && call_compiled::<C>(call)
}

/// [`solve`] with a first attempt that is compiled for the module's own sizes. Its `STACK` blocks of working memory
/// are on the stack, or come from the pool if that is 0.
#[inline(always)]
pub fn solve_specialised<C: Compiled, const STACK: usize>(
    isa: Isa,
    last: Stage,
    count: usize,
    source: Source,
    sink: Sink,
) -> Retries {
    if const { C::LAYOUT.basis <= HIGHEST_CLOSED_FORM && STACK > 0 }
        && count == 1
        && last == Stage::Fallback
    {
        let task = OneInstance::<C, STACK> { source, sink: &mut *sink, module: PhantomData };
        if let Ok(true) = isa.run_on_narrow_vectors(task) {
            return Retries::default();
        }
    }
    solve_batch::<C, STACK>(isa, last, count, source, sink)
}

#[inline(never)]
fn solve_batch<C: Compiled, const STACK: usize>(
    isa: Isa,
    last: Stage,
    count: usize,
    source: Source,
    sink: Sink,
) -> Retries {
    if last == Stage::Unknowns {
        return solve(C::plan(), isa, last, count, source, sink);
    }
    let (mut left, mut queue, mut retries) = (0..count, Queue::default(), Retries::default());
    while !left.is_empty() {
        let run = |scratch: &mut [Block]| {
            let groups = Groups { left: &mut left, queue: &mut queue, last, source, sink };
            isa.narrowed_to(count)
                .run_on_vectors(FirstAttempt { groups, scratch, module: PhantomData::<C> })
                .is_ok()
        };
        let has_vectors = match STACK {
            0 => with_scratch(const { C::LAYOUT.group_len(C::REGISTERS) }, run),
            _ => with_stack_scratch::<STACK, _>(run),
        };
        if !has_vectors {
            return solve(C::plan(), isa, last, count, source, sink);
        }
        if !queue.is_empty() {
            retries += retry(C::plan(), isa, last, &mut queue, source, sink);
            queue.take();
        }
    }
    retries
}

struct FirstAttempt<'a, 'b, C> {
    groups: Groups<'a, 'b>,
    scratch: &'a mut [Block],
    module: PhantomData<C>,
}

impl<C: Compiled> Task for FirstAttempt<'_, '_, C> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lane>(self) {
        let (problem, scratch) = (Specialised(self.module), cast_slice_mut::<_, L>(self.scratch));
        solve_groups::<L, _, true>(&problem, scratch, C::REGISTERS, self.groups);
    }
}

/// The first attempt on one instance whose eigenvalues have a closed form, as straight-line code. It tells whether that
/// passed the check.
struct OneInstance<'a, 'b, C, const STACK: usize> {
    source: Source<'a>,
    sink: Sink<'a, 'b>,
    module: PhantomData<C>,
}

impl<C: Compiled, const STACK: usize> Task for OneInstance<'_, '_, C, STACK> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lane>(self) -> bool {
        let Self { source, sink, module } = self;
        with_stack_scratch::<STACK, _>(
            #[inline(always)]
            |scratch| {
                let mut space =
                    Workspace::<L>::new(C::LAYOUT, C::REGISTERS, &mut cast_slice_mut(scratch));
                let pass = Pass { order: Order::OneInstance, last: Stage::Check };
                solve_group::<L, true>(
                    &Specialised(module),
                    &mut space,
                    &(0..1),
                    pass,
                    source,
                    sink,
                ) == 0
            },
        )
    }
}

struct Specialised<C>(PhantomData<C>);

impl<L: Lane, C: Compiled> Problem<L> for Specialised<C> {
    #[inline(always)]
    fn layout(&self) -> &Layout<'_> {
        C::LAYOUT
    }

    #[inline(always)]
    fn run(
        &self,
        routine: Routine,
        shared: &[L],
        argument: &[L],
        results: &mut [L],
        registers: &mut [L],
    ) {
        if !C::run(routine, shared, argument, results) {
            C::plan().tapes.routines[routine as usize].run(shared, argument, results, registers);
        }
    }
}
