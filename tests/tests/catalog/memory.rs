//! Solvers need little stack, and read nothing from their working memory that they did not write.

use std::hint::black_box;

use minsolve_catalog::{Isa, SOLVERS, Solver};
use minsolve_core::lane::fill_scratch_with_noise;

const STACK: usize = 128 << 10;
/// A larger homotopy runs the same code for longer.
const MOST_PATHS: usize = 700;

/// An ordinary scene, and one with whole numbers, which takes the retries and the fallback.
fn solutions(solver: &Solver, isa: Isa) -> Vec<Vec<f64>> {
    let ordinary = solver.sample(0).input;
    let inputs: Vec<f64> = ordinary
        .iter()
        .copied()
        .chain(ordinary.iter().map(|value| (3.0 * value).round()))
        .collect();
    let mut found = Vec::new();
    solver.solve_on(isa, 1, &ordinary, |_, solution| found.push(solution.to_vec()));
    if solver.backend == "action-matrix" {
        solver.solve_on(isa, 2, &inputs, |_, solution| found.push(solution.to_vec()));
    }
    found
}

#[test]
fn every_solver_runs_on_a_small_stack() {
    for &solver in SOLVERS {
        let work = || {
            let is_quick = solver.max_solutions <= MOST_PATHS;
            let mut sets = Isa::available().filter(|&isa| is_quick || isa == Isa::best());
            sets.all(|isa| !solutions(solver, isa).is_empty())
                && (!is_quick || !solver.solve_complex(&solver.sample(0).input).is_empty())
        };
        let thread = std::thread::Builder::new().name(solver.name.to_owned()).stack_size(STACK);
        assert!(
            std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap()),
            "{}",
            solver.name
        );
    }
}

#[inline(never)]
fn fill_stack_with(value: f64) {
    black_box(&mut [value; STACK / size_of::<f64>()]);
}

#[test]
fn noise_in_working_memory_changes_nothing() {
    for &solver in SOLVERS.iter().filter(|solver| solver.max_solutions <= MOST_PATHS) {
        for isa in Isa::available() {
            let expected = solutions(solver, isa);
            for (seed, value) in [(1, f64::NAN), (2, 1e300)] {
                fill_scratch_with_noise(seed);
                fill_stack_with(value);
                assert_eq!(solutions(solver, isa), expected, "{} on {isa:?}", solver.name);
            }
        }
    }
}
