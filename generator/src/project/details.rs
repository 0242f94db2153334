//! What an interpreted solver tells beyond its solutions: its fields' texts, how its paths ended, and its roots.

use minsolve_core::Isa;
use minsolve_core::homotopy::{Options, Report};
use minsolve_core::solver::{RootVisitor, Stage, from_slice, visit_roots};

use super::interpreter::Interpreter;
use crate::emit::cpp;
use crate::plan::Engine;

impl Interpreter {
    /// What the spec's `describe` says of an input or a returned value; empty if nothing.
    pub fn describe(&self, name: &str) -> &str {
        let mut fields = self.problem.inputs.iter().chain(&self.problem.returns);
        fields.find(|field| field.name == name).map_or("", |field| &field.doc)
    }

    /// Solves one instance with a homotopy's options, and tells how its paths ended. `None` if this is not
    /// a homotopy solver, or has `spare: fit`.
    ///
    /// # Panics
    /// If `input` is not [`Interpreter::input_len`] long.
    pub fn solve_with(
        &self,
        input: &[f64],
        options: &Options,
        mut visit: impl FnMut(&[f64]) + Send,
    ) -> Option<Report> {
        assert_eq!(input.len(), self.input_len(), "wrong number of inputs for {}", self.name());
        Some(self.plan.tracker()?.solve(input, options, &mut |solution| {
            visit(solution);
            true
        }))
    }

    /// Solves many instances in a homotopy's fast mode; see [`minsolve_core::Solver::solve_fast`].
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Interpreter::input_len`] long.
    pub fn solve_fast(
        &self,
        count: usize,
        inputs: &[f64],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Option<()> {
        let source = from_slice(inputs, count, self.input_len());
        self.plan.tracker()?.run_fast(Isa::best(), count, &source, &mut visit);
        Some(())
    }

    /// [`Interpreter::solve`] with the unknowns of each solution, for derivatives.
    #[doc(hidden)]
    #[inline]
    pub fn solve_roots(&self, count: usize, inputs: &[f64], visit: RootVisitor) {
        let length = self.input_len();
        visit_roots(
            self.problem.sample.returns.len(),
            &|sink| self.solve_until(Stage::Unknowns, count, inputs, sink),
            &|index| self.solve_complex(&inputs[index * length..][..length]),
            visit,
        );
    }

    /// The solver as a C++ header, for this project's tests and benchmarks. A homotopy has none.
    #[doc(hidden)]
    pub fn cpp_header(&self) -> Option<Vec<u8>> {
        let Engine::Action(engine) = &self.plan.engine else { return None };
        Some(cpp::header(&self.problem, &self.plan, engine, "its spec").bytes)
    }

    /// The spec with its imports, as a compiled Python package keeps it.
    #[doc(hidden)]
    pub fn spec_copy(&self) -> String {
        super::derivatives::spec_copy(&self.problem)
    }
}
