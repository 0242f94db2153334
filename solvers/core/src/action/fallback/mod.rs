//! The fallback: all complex roots of one instance, in twice the working precision.
//!
//! It is complete once it has as many different roots as a general instance. If the instance's own [`eigenvalues`] give
//! fewer, it is special: a pivot vanishes, two roots share an eigenvalue, a root is multiple or at infinity, or a rewriting
//! does not hold for it. A nearby instance is none of these, so Newton's method starts from its roots. It works on the
//! [`equations`] as the spec states them. What all [`attempts`] find is [`merge`]d into one [`list`].

mod attempts;
mod eigenvalues;
mod equations;
mod list;
mod merge;
mod real;
mod search;

use bytemuck::cast_slice_mut;

use super::layout::LARGE;
use super::problem::{General, Plan};
use super::workspace::blocks;
use crate::ComplexRoot;
use crate::lane::{Isa, Lane, Task, Wide, with_scratch};
pub use real::RootCount;
use search::Search;

/// Gives `sink` the real solutions of the instance that `source` writes.
pub(super) fn solve_real(
    plan: &Plan,
    isa: Isa,
    source: &dyn Fn(&mut [f64]),
    sink: &mut dyn FnMut(&[f64]),
) {
    run(Job { plan, isa, source, wanted: Wanted::Real(sink) });
}

/// What becomes of each root of one instance.
pub fn count_roots(plan: &Plan, isa: Isa, input: &[f64]) -> RootCount {
    run(Job { plan, isa, source: &|flat| flat.copy_from_slice(input), wanted: Wanted::Count })
}

/// All complex roots of one instance that pass `nonzero`, in the unknowns of the spec.
pub fn solve_complex(plan: &Plan, isa: Isa, input: &[f64]) -> Vec<ComplexRoot> {
    let mut roots = Vec::new();
    run(Job {
        plan,
        isa,
        source: &|flat| flat.copy_from_slice(input),
        wanted: Wanted::Complex(&mut roots),
    });
    roots
}

enum Wanted<'a> {
    Count,
    Real(&'a mut dyn FnMut(&[f64])),
    Complex(&'a mut Vec<ComplexRoot>),
}

struct Job<'a> {
    plan: &'a Plan<'a>,
    isa: Isa,
    source: &'a dyn Fn(&mut [f64]),
    wanted: Wanted<'a>,
}

#[inline(never)]
fn run(job: Job) -> RootCount {
    job.plan.layout.affordable(job.isa).run_rare(job)
}

impl Task for Job<'_> {
    type Output = RootCount;

    #[inline(always)]
    fn run<L: Lane>(self) -> RootCount {
        let problem = General { plan: self.plan, isa: self.isa };
        with_scratch(blocks::<Wide<L>>(Search::<L>::len(self.plan)), |scratch| {
            let Some(mut search) = Search::<L>::new(problem, cast_slice_mut(scratch), self.source)
            else {
                return RootCount::default();
            };
            match self.wanted {
                Wanted::Count => search.real_solutions(&mut |_| {}),
                Wanted::Real(sink) => {
                    search.real_only = self.plan.layout.basis >= LARGE;
                    search.real_solutions(sink)
                }
                Wanted::Complex(roots) => {
                    *roots = search.complex_roots();
                    RootCount::default()
                }
            }
        })
    }
}
