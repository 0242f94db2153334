//! Robust estimation without compiling: the core's estimator, with a spec's programs as tables.

use minsolve_core::estimate::internal::{Body, Job, MinimalSolver, Programs, RowProgram, Task};
use minsolve_core::estimate::{Error, Estimate, Options};
use minsolve_core::program::Tape;
use minsolve_core::solver::{Sink, Source};

use super::interpreter::Interpreter;
use crate::emit::estimate::{SplitProgram, fitted_names};
use crate::graph::Field;
use crate::plan::Engine;

/// How an estimator's flat arrays are laid out, for the bindings.
#[derive(Clone, Debug)]
pub struct EstimatorLayout<'a> {
    /// For each input, its axis that runs over measurements, unless they share it.
    pub axes: &'a [Option<usize>],
    /// The names of the fitted values, in the order of the covariance.
    pub fitted: Vec<&'a str>,
}

impl Interpreter {
    /// Fits the model of the spec's `estimate` section to measurements with outliers.
    ///
    /// `measurements` lie one after another, each with its part of every data input in the order of the
    /// inputs. `shared` holds the other inputs. The solution has the fields of [`Interpreter::model`].
    ///
    /// ```
    /// let spec = "
    /// name: level
    /// inputs: {heights: [1]}
    /// unknowns: [level]
    /// equations: ['level = heights[0]']
    /// estimate: {data: [heights], model: {level: []}, residual: heights - level}";
    /// let solver = minsolve::Interpreter::from_text(spec, &minsolve::Options::default())?;
    /// let options = minsolve_core::estimate::Options::new(0.5);
    /// let estimate = solver.estimate(&[2.1, 9.0, 1.9, 2.0], &[], &options)?;
    /// assert_eq!(estimate.inliers, [true, false, true, true]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn estimate(
        &self,
        measurements: &[f64],
        shared: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        self.run_estimator(&Job::new(
            Task::Estimate { initial: None },
            measurements,
            shared,
            options,
        ))
    }

    /// [`Interpreter::estimate`] with a model for the search to beat.
    pub fn estimate_from(
        &self,
        measurements: &[f64],
        shared: &[f64],
        initial: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        let task = Task::Estimate { initial: Some(initial) };
        self.run_estimator(&Job::new(task, measurements, shared, options))
    }

    /// The fit of [`Interpreter::estimate`] alone, from `model`.
    pub fn refine(
        &self,
        measurements: &[f64],
        shared: &[f64],
        model: &[f64],
        options: &Options,
    ) -> Result<Estimate<Vec<f64>>, Error> {
        self.run_estimator(&Job::new(Task::Refine(model), measurements, shared, options))
    }

    /// The name and shape of each field of an estimate: the returned values that are fitted, or follow
    /// from those. There are none without an `estimate` section.
    pub fn model(&self) -> impl Iterator<Item = (&str, &[usize])> {
        let follows = self.problem.estimation.iter().flat_map(|estimation| &estimation.returns);
        let fields = self.problem.returns.iter().zip(follows).filter(|(_, nodes)| nodes.is_some());
        fields.map(|(Field { name, shape, .. }, _)| (name.as_str(), shape.as_slice()))
    }

    #[doc(hidden)]
    pub fn estimator_layout(&self) -> Option<EstimatorLayout<'_>> {
        let estimation = self.problem.estimation.as_ref()?;
        let fitted = fitted_names(&self.problem, estimation);
        Some(EstimatorLayout { axes: &estimation.axes, fitted })
    }

    #[doc(hidden)]
    pub fn run_estimator(&self, job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
        let plan = self.estimator.as_ref().ok_or(Error::NoEstimator)?;
        let (score, linearise) = (SplitTapes::new(&plan.score), SplitTapes::new(&plan.linearise));
        let programs = Programs {
            sample_size: plan.sample_size,
            inputs: &plan.inputs,
            parts: &plan.parts,
            columns: &plan.columns.tape(),
            score: score.program(),
            linearise: linearise.program(),
            equations: &plan.equations.tape(),
            report: &plan.report.tape(),
        };
        let solve = |isa, last, count, source: Source, sink: Sink| {
            self.plan.solve(isa, last, count, source, sink)
        };
        match &self.plan.engine {
            Engine::Homotopy(plan) => job.run(&programs, MinimalSolver::Homotopy(plan)),
            Engine::Action(_) => job.run(&programs, MinimalSolver::action(&solve)),
        }
    }
}

struct SplitTapes {
    prepare: Tape,
    body: Tape,
}

impl SplitTapes {
    fn new(program: &SplitProgram) -> Self {
        Self { prepare: program.prepare.tape(), body: program.body.tape() }
    }

    fn program(&self) -> RowProgram<'_> {
        RowProgram { prepare: &self.prepare, body: Body::Interpreted(&self.body) }
    }
}
