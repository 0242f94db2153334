//! A compiled estimator on flat arrays.

use super::minimal::MinimalSolver;
use super::outcome::{Error, Estimate};
use super::programs::Programs;
use super::run::Job;
use crate::solver::Routines;

/// The estimator of a spec or of an estimator file, as generated code and the bindings see it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Estimator {
    /// The names and shapes of what a caller gives and gets, as JSON for the Python package.
    pub interface: &'static str,
    pub programs: Programs<'static>,
    pub solvers: &'static [&'static Routines],
}

impl Estimator {
    pub fn run(&self, job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
        let minimal = |solver: &&'static Routines| {
            MinimalSolver::new(&solver.solve, solver.homotopy, solver.operations)
        };
        let solvers: Vec<MinimalSolver> = self.solvers.iter().map(minimal).collect();
        job.run(&self.programs, &solvers)
    }
}
