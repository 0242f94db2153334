//! Solving a spec without compiling it: the generated solver's plan and core, with its programs as tables.

use std::path::{Path, PathBuf};

use minsolve_core::solver::{Sink, Stage};
use minsolve_core::{ComplexRoot, Isa, Scene};

use super::options::Options;
use super::tables::Tables;
use crate::emit::estimate::EstimatorPlan;
use crate::error::Result;
use crate::graph::{Field, Problem};
use crate::plan::{self, Plan};
use crate::program::Scenes;

/// A solver made from a spec at run time. Its methods are those of [`minsolve_core::Solver`].
///
/// ```
/// let spec = "{name: roots, inputs: {a: []}, unknowns: [x], equations: [x^2 = a], keep: [x > 0]}";
/// let solver = minsolve::Interpreter::from_text(spec, &minsolve::Options::default())?;
/// let mut roots = Vec::new();
/// solver.solve(1, &[9.0], |_, solution| roots.push(solution[0]));
/// assert!(roots.len() == 1 && (roots[0] - 3.0).abs() < 1e-12);
/// # Ok::<(), minsolve::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interpreter {
    pub(crate) problem: Problem,
    pub(crate) plan: Plan,
    pub(super) estimator: Option<Tables>,
    scenes: Scenes,
}

impl Interpreter {
    /// From a spec file, using its record in the folder `records` beside it if there is one.
    pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::new(options.read(path.as_ref())?, super::stores_of(path.as_ref()), options)
    }

    /// From a spec's text.
    pub fn from_text(text: &str, options: &Options) -> Result<Self> {
        Self::new(options.parse_text(text)?, Vec::new(), options)
    }

    pub(crate) fn new(problem: Problem, records: Vec<PathBuf>, options: &Options) -> Result<Self> {
        let plan = plan::plan(&problem, &options.provisional_request(records), &options.budget())?;
        Ok(Self {
            scenes: Scenes::new(&problem),
            estimator: EstimatorPlan::of_spec(&problem).as_ref().map(Tables::new),
            problem,
            plan,
        })
    }

    /// The spec's name.
    pub fn name(&self) -> &str {
        &self.problem.name
    }

    /// The spec's documentation.
    pub fn doc(&self) -> &str {
        self.problem.doc.trim()
    }

    /// The back end that was chosen.
    pub fn backend(&self) -> crate::Backend {
        self.plan.record.figures.backend
    }

    /// Reasons not to rely on this solver: roots that it leaves out, or scenes that it was measured to miss.
    pub fn warnings(&self) -> Vec<String> {
        self.plan.record.figures.warnings()
    }

    /// The name and shape of each input, in order.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &[usize])> {
        self.problem.inputs.iter().map(name_and_shape)
    }

    /// The name and shape of each field of a solution, in order.
    pub fn returns(&self) -> impl Iterator<Item = (&str, &[usize])> {
        self.problem.returns.iter().map(name_and_shape)
    }

    /// Numbers in one instance.
    pub fn input_len(&self) -> usize {
        self.problem.input_len()
    }

    /// The most solutions of one instance.
    pub fn max_solutions(&self) -> usize {
        self.plan.capacity()
    }

    /// Solves `count` instances that lie one after another in `inputs`, and calls `visit` with an
    /// instance's number and each of its solutions. Instances need not be visited in order.
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Interpreter::input_len`] long.
    pub fn solve(&self, count: usize, inputs: &[f64], mut visit: impl FnMut(usize, &[f64])) {
        self.solve_until(Stage::Fallback, count, inputs, &mut visit);
    }

    /// [`Interpreter::solve`] without its polishing, check or retries; see [`minsolve_core::Solver::candidates`].
    ///
    /// # Panics
    /// If `inputs` is not `count` times [`Interpreter::input_len`] long.
    pub fn candidates(&self, count: usize, inputs: &[f64], mut visit: impl FnMut(usize, &[f64])) {
        self.solve_until(Stage::Candidates, count, inputs, &mut visit);
    }

    // It runs for each instance, so it is compiled with the caller's optimisation.
    #[inline]
    pub(super) fn solve_until(&self, last: Stage, count: usize, inputs: &[f64], sink: Sink) {
        let source = minsolve_core::solver::from_slice(inputs, count, self.input_len());
        self.plan.solve(Isa::best(), last, count, &source, sink);
    }

    /// All complex roots of one instance.
    ///
    /// # Panics
    /// If `input` is not [`Interpreter::input_len`] long.
    pub fn solve_complex(&self, input: &[f64]) -> Vec<ComplexRoot> {
        assert_eq!(input.len(), self.input_len(), "wrong number of inputs for {}", self.name());
        self.plan.solve_complex(input)
    }

    /// The random instance of `seed`.
    pub fn sample(&self, seed: u64) -> Scene {
        self.scenes.draw(seed)
    }
}

fn name_and_shape(field: &Field) -> (&str, &[usize]) {
    (&field.name, &field.shape)
}
