//! The exhaustive pass: all complex roots of one instance, in twice the working precision.
//!
//! It is complete once it has as many different roots as a general instance. If it has fewer, the instance is
//! special: a pivot vanishes, two roots share an eigenvalue, or a root is multiple or at infinity. A slightly
//! perturbed instance is none of these, and its roots are good [`starts`] for polishing on the true one; those of a
//! further one need [`tracking`]. Roots that cluster far from the origin are found from an origin among them. What all
//! [`attempts`] find is merged into one [`list`].

mod attempts;
mod list;
mod merge;
mod real;
mod search;
mod starts;
mod tracking;

use bytemuck::cast_slice_mut;

use super::problem::{General, Plan};
use super::workspace::blocks;
use crate::ComplexRoot;
use crate::lane::{Isa, Lane, Task, Wide, with_scratch};
pub use real::Census;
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
pub fn census(plan: &Plan, isa: Isa, input: &[f64]) -> Census {
    run(Job { plan, isa, source: &|flat| flat.copy_from_slice(input), wanted: Wanted::Census })
}

/// All complex roots of one instance that pass `nonzero`.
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
    Census,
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
fn run(job: Job) -> Census {
    job.plan.layout.affordable(job.isa).run_rare(job)
}

impl Task for Job<'_> {
    type Output = Census;

    #[inline(always)]
    fn run<L: Lane>(self) -> Census {
        let problem = General { plan: self.plan, isa: self.isa };
        with_scratch(blocks::<Wide<L>>(Search::<L>::len(self.plan)), |scratch| {
            let Some(mut search) = Search::<L>::new(problem, cast_slice_mut(scratch), self.source)
            else {
                return Census::default();
            };
            match self.wanted {
                Wanted::Census => search.real_solutions(&mut |_| {}),
                Wanted::Real(sink) => {
                    search.real_only = true;
                    search.real_solutions(sink)
                }
                Wanted::Complex(roots) => {
                    *roots = search.complex_roots();
                    Census::default()
                }
            }
        })
    }
}
