//! A compiled solver on flat arrays.

use super::flat_io::{ComplexRoot, Field, from_slice};
use super::paths::{Options, Report};
use super::routines::Routines;
use super::scene::Scene;
use super::stage::{Retries, Stage};
use super::unknowns::{RootVisitor, visit_roots};
#[cfg(feature = "estimate")]
pub use crate::estimate::internal::Estimator;
use crate::lane::Isa;

/// Without the feature, no solver has one.
#[cfg(not(feature = "estimate"))]
#[derive(Clone, Copy, Debug)]
pub enum Estimator {}

/// What generated code says of its solver; see [`Solver`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub name: &'static str,
    pub doc: &'static str,
    pub backend: &'static str,
    pub warnings: &'static [&'static str],
    pub inputs: &'static [Field],
    pub returns: &'static [Field],
    pub max_solutions: usize,
    pub estimator: Option<&'static Estimator>,
}

/// A solver on flat arrays, for bindings, tests and benchmarks. Each generated module has one, `SOLVER`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Solver {
    /// The spec's name.
    pub name: &'static str,
    /// The spec's documentation.
    pub doc: &'static str,
    /// `action-matrix` or `homotopy`.
    pub backend: &'static str,
    /// Reasons not to rely on it: roots that it leaves out, or scenes that it was measured to miss.
    pub warnings: &'static [&'static str],
    /// The inputs, in order.
    pub inputs: &'static [Field],
    /// The fields of a solution, in order.
    pub returns: &'static [Field],
    /// The most solutions of one instance.
    pub max_solutions: usize,
    #[doc(hidden)]
    pub estimator: Option<&'static Estimator>,
    #[doc(hidden)]
    pub routines: Routines,
    input_len: usize,
}

impl Solver {
    #[doc(hidden)]
    pub const fn new(description: Description, routines: Routines) -> Self {
        let Description { name, doc, backend, warnings, inputs, returns, max_solutions, estimator } =
            description;
        let (mut input_len, mut index) = (0, 0);
        while index < inputs.len() {
            (input_len, index) = (input_len + inputs[index].size(), index + 1);
        }
        Self {
            name,
            doc,
            backend,
            warnings,
            inputs,
            returns,
            max_solutions,
            estimator,
            routines,
            input_len,
        }
    }

    /// Numbers in one instance.
    pub fn input_len(&self) -> usize {
        self.input_len
    }

    /// Numbers in one solution.
    pub fn solution_len(&self) -> usize {
        self.returns.iter().map(Field::size).sum()
    }

    /// Solves `count` instances that lie one after another in `inputs`, and calls `visit` with an
    /// instance's number and each of its solutions. Instances need not be visited in order.
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Solver::input_len`] long.
    pub fn solve(&self, count: usize, inputs: &[f64], visit: impl FnMut(usize, &[f64])) {
        self.solve_on(Isa::best(), count, inputs, visit);
    }

    /// [`Solver::solve`] on one instruction set, or on scalars if the processor lacks it.
    pub fn solve_on(
        &self,
        isa: Isa,
        count: usize,
        inputs: &[f64],
        visit: impl FnMut(usize, &[f64]),
    ) {
        self.solve_until(isa, Stage::Fallback, count, inputs, visit);
    }

    /// [`Solver::solve`] without its polishing, check or retries, for a caller who scores the results anyway. They
    /// are finite and pass `keep`, but may be rough or false, and a special instance may give none. For a homotopy
    /// this is the same as [`Solver::solve`].
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Solver::input_len`] long.
    pub fn candidates(&self, count: usize, inputs: &[f64], visit: impl FnMut(usize, &[f64])) {
        self.solve_until(Isa::best(), Stage::Candidates, count, inputs, visit);
    }

    /// [`Solver::solve_on`] as far as the `last` stage, for tests and benchmarks.
    #[doc(hidden)]
    pub fn solve_until(
        &self,
        isa: Isa,
        last: Stage,
        count: usize,
        inputs: &[f64],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Retries {
        let source = from_slice(inputs, count, self.input_len);
        (self.routines.solve)(isa, last, count, &source, &mut visit)
    }

    /// [`Solver::solve`] with the unknowns of each solution, for derivatives.
    #[doc(hidden)]
    pub fn solve_roots(&self, count: usize, inputs: &[f64], visit: RootVisitor) {
        let input = |index: usize| &inputs[index * self.input_len..][..self.input_len];
        visit_roots(
            self.solution_len(),
            &|sink| _ = self.solve_until(Isa::best(), Stage::Unknowns, count, inputs, sink),
            &|index| self.solve_complex(input(index)),
            visit,
        );
    }

    /// [`Solver::solve`] in a homotopy's fast mode, which tracks one path for each instance and so finds the true solution
    /// of only some. `None` if this is not a homotopy solver.
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Solver::input_len`] long.
    pub fn solve_fast(
        &self,
        count: usize,
        inputs: &[f64],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Option<()> {
        let source = from_slice(inputs, count, self.input_len);
        self.routines.homotopy?.run_fast(Isa::best(), count, &source, &mut visit);
        Some(())
    }

    /// All complex roots of one instance.
    ///
    /// # Panics
    /// If `input` is not [`Solver::input_len`] long.
    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        assert_eq!(input.len(), self.input_len(), "wrong number of inputs for {}", self.name);
        (self.routines.solve_complex)(input)
    }

    /// Solves one instance with a homotopy's options, and tells how its paths ended. `None` if this is
    /// not a homotopy solver.
    ///
    /// # Panics
    /// If `input` is not [`Solver::input_len`] long.
    pub fn solve_with(
        &self,
        input: &[f64],
        options: &Options,
        mut visit: impl FnMut(&[f64]) + Send,
    ) -> Option<Report> {
        assert_eq!(input.len(), self.input_len(), "wrong number of inputs for {}", self.name);
        let mut go_on = |solution: &[f64]| {
            visit(solution);
            true
        };
        Some(self.routines.homotopy?.solve(input, options, &mut go_on))
    }

    /// The random instance of `seed`, the same on every machine.
    pub fn sample(&self, seed: u64) -> Scene {
        Scene::draw(self.routines.draws, self.routines.scene, self.input_len(), seed)
    }

    /// How far `solution` is from the scene's truth, as `docs/spec.md` defines it; 0 if there is none.
    pub fn error(&self, scene: &Scene, solution: &[f64]) -> f64 {
        super::distance::error(self.returns.iter().map(Field::size), &scene.truth, solution)
    }
}
