//! A compiled estimator on flat arrays.

use super::descriptor::Solver;
use crate::estimate::internal::{Job, MinimalSolver, Programs};
use crate::estimate::{Error, Estimate};

/// The estimator of a spec or of an estimator file, as generated code and the bindings see it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Estimator {
    /// The names and shapes of what a caller gives and gets, as JSON for the Python package.
    pub interface: &'static str,
    pub programs: Programs<'static>,
    pub solvers: &'static [&'static Solver],
}

impl Estimator {
    pub fn run(&self, job: &Job) -> Result<Estimate<Vec<f64>>, Error> {
        let solvers: Vec<MinimalSolver> =
            self.solvers.iter().map(|solver| solver.for_estimator()).collect();
        job.run(&self.programs, &solvers)
    }
}
