//! What an interpreted solver tells beyond its solutions: its fields' texts, and how its paths ended.

use minsolve_core::homotopy::{Options, Report};

use super::interpreter::Interpreter;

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
}
