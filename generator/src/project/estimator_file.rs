//! An estimator file without compiling, and loading a file that may be either that or a spec.

use std::path::Path;

use minsolve_core::estimate::internal::Job;
use minsolve_core::estimate::{self, Estimate};

use super::options::document_with;
use super::tables::Tables;
use super::{Interpreter, Options, Written, stores_of};
use crate::emit::estimate::EstimatorPlan;
use crate::error::Result;

/// The estimator of an estimator file, with its solvers interpreted. It is for the command and the bindings.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct InterpretedEstimator {
    tables: Tables,
    solvers: Vec<Interpreter>,
}

/// What a file gives.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Loaded {
    Solver(Box<Interpreter>),
    Estimator(Box<InterpretedEstimator>),
}

impl Loaded {
    pub fn load(path: &Path, options: &Options) -> Result<Self> {
        Self::new(options.read_either(path)?, Some(path), options)
    }

    /// An estimator's paths start from the working directory.
    pub fn from_text(text: &str, options: &Options) -> Result<Self> {
        Self::new(options.parse_either(document_with(text)?)?, None, options)
    }

    pub(crate) fn new(written: Written, path: Option<&Path>, options: &Options) -> Result<Self> {
        Ok(match written {
            Written::Spec(problem) => Self::Solver(Box::new(Interpreter::new(
                *problem,
                path.map(stores_of).unwrap_or_default(),
                options,
            )?)),
            Written::Estimator(file) => {
                let tables = Tables::new(&EstimatorPlan::of_file(&file));
                let solvers = file
                    .solvers
                    .into_iter()
                    .map(|(path, problem)| Interpreter::new(problem, stores_of(&path), options));
                Self::Estimator(Box::new(InterpretedEstimator {
                    tables,
                    solvers: solvers.collect::<Result<_>>()?,
                }))
            }
        })
    }

    pub fn run_estimator(
        &self,
        job: &Job,
    ) -> std::result::Result<Estimate<Vec<f64>>, estimate::Error> {
        match self {
            Self::Solver(solver) => solver.run_estimator(job),
            Self::Estimator(estimator) => estimator.run(job),
        }
    }
}

impl InterpretedEstimator {
    /// As `minsolve_core::solver::Estimator` has it.
    pub fn interface(&self) -> &str {
        self.tables.interface()
    }

    /// Those of its solvers, each with its name.
    pub fn warnings(&self) -> Vec<String> {
        self.solvers
            .iter()
            .flat_map(|solver| {
                solver.warnings().into_iter().map(|text| format!("{}: {text}", solver.name()))
            })
            .collect()
    }

    pub fn run(&self, job: &Job) -> std::result::Result<Estimate<Vec<f64>>, estimate::Error> {
        self.tables.run(&Vec::from_iter(self.solvers.iter().map(|solver| &solver.plan)), job)
    }
}
